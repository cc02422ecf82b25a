/** Findings about where the collector's work went. */
import { sum } from '../../run/columns/sum';
import { formatCount, formatShare } from '../../run/format';
import { TRAIT } from '../../run/pauses';
import type { Site } from '../../run/sites';
import { formatBytes } from '../../run/units';
import { extents } from '../queries/axis';
import { episodeOf } from './episode';
import { costOf, type Rule, topSites } from './rule';

/** A store line is blamed when its rescans are this share of all pause work, and each is of a large object. */
const RESCAN_SHARE = 0.25;
const CRITICAL_RESCANS = { share: 0.5, work: 1_000_000 };
const LARGE_OBJECT_SLOTS = 256;

export const rescannedObject: Rule = (run) => {
  const totalWork = run.totals.pauses.totalWork ?? 0;
  return topSites(run, (site) => site.rescanWork, RESCAN_SHARE * totalWork)
    .filter(({ site }) => site.rescanWork >= LARGE_OBJECT_SLOTS * site.barrierSlowPaths)
    .map(({ id, site }) => ({
      site: id,
      severity:
        site.rescanWork >= Math.max(CRITICAL_RESCANS.work, CRITICAL_RESCANS.share * totalWork) ? 'critical' : 'warning',
      cost: costOf(site.rescanWork, 'work', totalWork),
      span: extents(run).time,
      message:
        'Stores on this line keep dirtying a large object, and the collector scans all of it again each time: ' +
        `${formatShare(site.rescanWork / totalWork)} of its work.`,
      evidence: {
        'Slots scanned again': formatCount(site.rescanWork),
        'Barrier slow paths': formatCount(site.barrierSlowPaths),
        'Work in all pauses': formatCount(totalWork),
      },
    }));
};

/**
 * Sweeping dominates when it is this share of the collector's work, concurrent marking included, and of the longest
 * pause, unless that one is trifling.
 */
const SWEEP_SHARE = 0.5;
/** Above one step of a lazy sweep, which does not grow with the heap. */
const TRIFLING_WORK = 20_000;

export const sweepDominates: Rule = (run) => {
  const { pauses } = run;
  const { work, phases } = pauses ?? {};
  const { totalWork, maxWork } = run.totals.pauses;
  const sweep = phases?.find(({ name }) => name === 'sweep')?.work;
  if (!pauses || !work || !sweep || !totalWork || !maxWork) return [];
  // An explicit collection leaves nothing unswept, however lazy the collector is.
  if ((pauses.traits?.[work.indexOf(maxWork)] ?? 0) & TRAIT.explicit) return [];
  const sweepWork = sum(sweep);
  const allWork = totalWork + sum(run.tracks.map((track) => sum(track.work ?? [])));
  const inLongest = sweep[work.indexOf(maxWork)];
  if (sweepWork < SWEEP_SHARE * allWork || inLongest < Math.max(TRIFLING_WORK, SWEEP_SHARE * maxWork)) return [];
  return topSites(run, (site) => site.bytes, 0)
    .slice(0, 1)
    .map(({ id, site }) => ({
      site: id,
      severity: 'warning',
      cost: costOf(sweepWork, 'work', allWork),
      ...episodeOf(pauses, [work.indexOf(maxWork)]).place,
      message:
        `Sweeping is ${formatShare(sweepWork / allWork)} of the collector's work, so pauses grow with the heap, ` +
        'however little is alive. This line allocates the most of what is swept.',
      evidence: {
        'Sweep work': formatCount(sweepWork),
        'Its share of the longest pause': formatShare(inLongest / maxWork),
        'Allocated here': formatBytes(site.bytes),
      },
    }));
};

/** Promotion is premature when this share of all that was allocated got promoted only to die, mostly from a few lines. */
const WASTED_SHARE = 0.1;
const LINE_SHARE = 0.2;

/** Of an embedded collector, which counts what it promotes by site. */
export const promotedSites: Rule = (run, earlier) => {
  // A heap that is full has no room for a larger young generation.
  if (earlier.get('heap-exhausted')?.length) return [];
  // Without the final collection, nothing is known to have died.
  const diedOld = ({ promotedBytes, liveBytes = Infinity, bytes, count, liveObjects = 0 }: Site): number =>
    count > liveObjects ? Math.max(0, Math.min(promotedBytes, bytes) - liveBytes) : 0;
  const wastedBytes = sum((run.sites ?? []).map(diedOld));
  const { allocations, memory } = run.totals;
  // One large structure that lives long and then dies belongs in the old generation; turnover does not.
  if (wastedBytes < Math.max(WASTED_SHARE * (allocations.bytes ?? 0), memory.peakLiveBytes ?? 0)) return [];
  return topSites(run, diedOld, LINE_SHARE * wastedBytes).map(({ id, site, amount }) => ({
    site: id,
    severity: 'warning',
    cost: costOf(amount, 'bytes', allocations.bytes),
    span: extents(run).time,
    message:
      `${formatBytes(amount)} from this line lived just long enough to be promoted, then died in the old ` +
      'generation, where only a major collection can free it.',
    evidence: {
      'Allocated here': formatBytes(site.bytes),
      Promoted: formatBytes(site.promotedBytes),
      'Alive at the end': formatBytes(site.liveBytes ?? 0),
    },
  }));
};
