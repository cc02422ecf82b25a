/** Findings about where the collector's work went. */
import { formatBytes } from '../../heap/units';
import type { Site } from '../../run/run';
import { formatCount, formatShare } from '../statistics/format';
import { sum } from '../sum';
import { type Rule, topSites } from './rule';

/** A store line is blamed when its rescans are this share of all pause work, and each is of a large object. */
const RESCAN_SHARE = 0.25;
const LARGE_OBJECT_SLOTS = 256;

export const rescannedObject: Rule = (facts) => {
  const totalWork = facts.totals.pauses.totalWork ?? 0;
  return topSites(facts, (site) => site.rescanWork, RESCAN_SHARE * totalWork)
    .filter(({ site }) => site.rescanWork >= LARGE_OBJECT_SLOTS * site.barrierSlowPaths)
    .map(({ id, site }) => ({
      site: id,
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

export const sweepDominates: Rule = (facts) => {
  const { work, phases } = facts.pauses;
  const { totalWork, maxWork } = facts.totals.pauses;
  const sweep = phases.find(({ name }) => name === 'sweep')?.work;
  if (!work || !sweep || !totalWork || !maxWork) return [];
  const sweepWork = sum(sweep);
  const allWork = totalWork + sum(facts.tracks.map((track) => sum(track.work ?? [])));
  const inLongest = sweep[work.indexOf(maxWork)];
  if (sweepWork < SWEEP_SHARE * allWork || inLongest < Math.max(TRIFLING_WORK, SWEEP_SHARE * maxWork)) return [];
  return topSites(facts, (site) => site.bytes, 0)
    .slice(0, 1)
    .map(({ id, site }) => ({
      site: id,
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

export const prematurePromotion: Rule = (facts) => {
  // Without the final collection, nothing is known to have died.
  const diedOld = ({ promotedBytes, liveBytes = Infinity, bytes, count, liveObjects = 0 }: Site): number =>
    count > liveObjects ? Math.max(0, Math.min(promotedBytes, bytes) - liveBytes) : 0;
  const wastedBytes = sum(facts.sites.map(diedOld));
  const { allocations, memory } = facts.totals;
  // One large structure that lives long and then dies belongs in the old generation; turnover does not.
  if (wastedBytes < Math.max(WASTED_SHARE * (allocations.bytes ?? 0), memory.peakLiveBytes ?? 0)) return [];
  return topSites(facts, diedOld, LINE_SHARE * wastedBytes).map(({ id, site, amount }) => ({
    site: id,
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
