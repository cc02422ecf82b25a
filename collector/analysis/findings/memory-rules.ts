/** Findings about memory that is held for nothing. */
import { formatCount, formatShare, plural } from '../../run/format';
import type { Site } from '../../run/sites';
import { formatBytes, KB } from '../../run/units';
import { extents } from '../queries/axis';
import { costOf, type Rule, topSites } from './rule';

/** A line is named when it has this share of a finding's bytes. */
const LINE_SHARE = 0.2;

/** Any heap has a few sparse arenas. It takes this many, leaving this share of the peak reserved memory idle. */
const PINNED_ARENAS = 8;
const PINNED_SHARE = 0.5;

export const pinnedArenas: Rule = (run) => {
  if (!run.pinning) return [];
  const { arenas, freeBytes, idleBytes, survivorBytes, reservedBytes, span } = run.pinning;
  const { peakReservedBytes } = run.totals.memory;
  if (arenas < PINNED_ARENAS || idleBytes < PINNED_SHARE * (peakReservedBytes ?? 0)) return [];
  return topSites(run, (site) => site.pinnedBytes, LINE_SHARE * freeBytes).map(({ id, amount }) => ({
    site: id,
    severity: 'warning',
    cost: costOf(amount, 'bytes', peakReservedBytes),
    span,
    message: `A few survivors from this line keep ${formatBytes(amount)} of nearly empty arenas reserved.`,
    evidence: {
      'Sparse arenas': formatCount(arenas),
      'Alive in them': formatBytes(survivorBytes),
      'Free in them': formatBytes(freeBytes),
      'Reserved at the time': formatBytes(reservedBytes),
    },
  }));
};

export const cyclicGarbage: Rule = (run) => {
  const held = (run.sites ?? []).map((site) => site.heldCyclicBytes ?? 0);
  const most = held.reduce((largest, bytes) => Math.max(largest, bytes), 0);
  return topSites(run, (_, id) => held[id], LINE_SHARE * most).map(({ id, site, amount }) => ({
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
