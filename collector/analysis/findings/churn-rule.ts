/** The finding that one line's garbage drives a runtime's collections. */
import { percentiles, sumAndMax } from '../../run/columns/percentiles';
import { sum } from '../../run/columns/sum';
import { formatRate, formatShare } from '../../run/format';
import { TRAIT } from '../../run/pauses';
import { isMeasured, type Run } from '../../run/run';
import type { Site } from '../../run/sites';
import { formatBytes, MB } from '../../run/units';
import { extents } from '../queries/axis';
import { allocatedBesideHeap, ratesOf } from '../statistics/rates';
import { observedMs, stallsOf } from '../statistics/standstill';
import { isOutOfRoom } from './exhaustion-rule';
import { cpuShareOf } from './load-rules';
import { costOf, ifKnown, isBriefProfile, type Rule, timeCost, timeSeverity, timeWords, topSites } from './rule';

/** The line makes this much and keeps next to none of it, in a run with this many pauses. */
const CHURN = { bytes: 45 * MB, keptShare: 0.1, pauses: 10 };
/**
 * The line's share of all bytes, and the share of the time that pauses take, or else concurrent work. Nearly every busy
 * program has such a line, so it is a warning only at some cost.
 */
const USUAL = { lineShare: 0.3, timeShare: 0.02, concurrentShare: 0.1, warningShare: 0.05 };
/** Start-up swamps the time of a brief profile, so its line must stand out more. */
const BRIEF = { lineShare: 0.75, timeShare: 0.005, concurrentShare: Infinity, warningShare: 0.01 };
/** A pause this many times the upper quartile is long for another reason, such as a busy machine. */
const OUTLIER = 2;

/** The lengths of those pauses that allocating less would put off. */
function drivenPauses({ pauses }: Run): Float64Array {
  const isDriven = (row: number): boolean => !((pauses?.traits?.[row] ?? 0) & (TRAIT.explicit | TRAIT.metaspace));
  return pauses?.durationMs.filter((ms, row) => ms > 0 && isDriven(row)) ?? new Float64Array();
}

function withoutOutliers(durationMs: Float64Array): Float64Array {
  const longestMs = OUTLIER * (percentiles(durationMs, [0.75])[0] ?? 0);
  return durationMs.map((ms) => Math.min(ms, longestMs));
}

/** With stalls; or the runtime's own count, if that is more. */
function collectingMs(run: Run, pauseMs: Float64Array): number {
  const runMs = observedMs(run) ?? 0;
  return Math.max(sum(pauseMs) + (stallsOf(run)?.share ?? 0) * runMs, (cpuShareOf(run) ?? 0) * runMs);
}

export const allocationChurn: Rule = (run, earlier) => {
  const { pauses, sites = [], tracks } = run;
  // A full heap is collected for lack of room, whoever allocates.
  if (!isMeasured(run) || sites.length === 0 || isOutOfRoom(run)) return [];
  const least = isBriefProfile(run) ? BRIEF : USUAL;
  const driven = drivenPauses(run);
  const concurrent = timeCost(
    run,
    Math.max(0, ...tracks.map(({ role, durationMs }) => (role ? 0 : sumAndMax(durationMs).sum))),
  );
  const isCostly = timeCost(run, collectingMs(run, withoutOutliers(driven))).share >= least.timeShare;
  if (pauses && (pauses.count < CHURN.pauses || !(isCostly || concurrent.share >= least.concurrentShare))) return [];

  // What the pauses lost to a busy machine is not the line's doing.
  const starvedMs = sum((earlier.get('cpu-starvation') ?? []).map(({ cost }) => cost.amount));
  const ownMs = collectingMs(run, driven) * Math.max(0, 1 - (starvedMs / (run.totals.pauses.totalMs ?? 0) || 0));
  const allocatedBytes = sum(sites.map(({ bytes }) => bytes || 0));
  // Buffers set off collections too, and no line is known for them.
  if (allocatedBesideHeap(run) > allocatedBytes) return [];
  const named = new Set([...earlier.values()].flat().map(({ site }) => site));
  const garbageOf = ({ file, bytes, liveBytes = 0 }: Site, id: number): number =>
    file === null || named.has(id) || liveBytes > CHURN.keptShare * bytes ? 0 : bytes;
  return topSites(run, garbageOf, Math.max(CHURN.bytes, least.lineShare * allocatedBytes)).map(({ id, site }) => {
    const share = site.bytes / allocatedBytes;
    const cost = pauses ? timeCost(run, share * ownMs) : costOf(site.bytes, 'bytes', null);
    const effect = isCostly
      ? `drives the collections, at a cost of about ${timeWords(cost)}`
      : `keeps the collector at work beside the program for ${timeWords(concurrent)}`;
    return {
      site: id,
      severity: cost.share >= least.warningShare ? timeSeverity(cost) : 'info',
      cost,
      span: extents(run).time,
      message:
        `This line churns through ${formatBytes(site.bytes)}, ${formatShare(share)} of all that is allocated` +
        `${pauses ? `, and so ${effect}` : ''}.`,
      evidence: {
        'Allocated here': formatBytes(site.bytes),
        'Alive at the end': ifKnown(site.liveBytes, formatBytes),
        'Allocation rate': ifKnown(ratesOf(run).allocatedBytesPerSecond, formatRate),
      },
    };
  });
};
