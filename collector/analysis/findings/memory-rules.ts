/** Findings about memory that is held for nothing. */
import { sumAndMax } from '../../run/columns/percentiles';
import { formatCount, formatShare, plural } from '../../run/format';
import type { Site } from '../../run/sites';
import { formatBytes, KB } from '../../run/units';
import { extents } from '../queries/axis';
import { costOf, type Rule, topSites } from './rule';

/** A line is named when it has this share of a finding's bytes. */
export const LINE_SHARE = 0.2;

export const cyclicGarbage: Rule = (run) => {
  const held = Float64Array.from(run.sites ?? [], (site) => site.heldCyclicBytes ?? 0);
  return topSites(run, (_, id) => held[id], LINE_SHARE * sumAndMax(held).max).map(({ id, site, amount }) => ({
    site: id,
    severity: 'warning',
    cost: costOf(amount, 'bytes', run.totals.memory.peakAllocatedBytes),
    span: extents(run).time,
    message: `${formatBytes(amount)} from this line is unreachable but never freed: cycles keep its counts above zero.`,
    evidence: {
      'Held by garbage cycles': formatBytes(amount),
      'Share of what the line allocates': formatShare(amount / site.bytes),
    },
  }));
};

/** A few blocks that last as long as the program, such as streams' buffers, are no leak unless they are large. */
const LEAKED = { blocks: 10, bytes: 64 * KB };

export const neverFreed: Rule = (run) => {
  if (!run.program) return [];
  const { neverFreedBytes, neverFreedBlocks, peakBytes } = run.program;
  const leaked = ({ liveBytes = 0, liveObjects = 0 }: Site): number =>
    liveObjects >= LEAKED.blocks || liveBytes >= LEAKED.bytes ? liveBytes : 0;
  return topSites(run, leaked, 0).map(({ id, site: { liveObjects = 0, count, file, function: name }, amount }) => ({
    site: id,
    severity: liveObjects > 1 ? 'warning' : 'info',
    cost: costOf(amount, 'bytes', peakBytes),
    span: extents(run).time,
    message: `${formatBytes(amount)} in ${plural(liveObjects, 'block')}${file || name ? ' from this line' : ''} ${liveObjects === 1 ? 'was' : 'were'} never freed.`,
    evidence: {
      'Never freed here': `${formatCount(liveObjects)} of ${plural(count, 'block')}`,
      'Never freed in all': `${formatBytes(neverFreedBytes)} in ${plural(neverFreedBlocks, 'block')}`,
      "The program's peak": formatBytes(peakBytes),
    },
  }));
};
