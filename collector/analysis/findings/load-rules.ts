/** Findings about how much a runtime has to collect. */
import { sumAndMax } from '../../run/columns/percentiles';
import { indexesIn } from '../../run/columns/search';
import { sum } from '../../run/columns/sum';
import { HEAP_AFTER, PROMOTED } from '../../run/counters';
import type { Cost } from '../../run/finding';
import { formatCount, formatMs, formatRate, formatShare } from '../../run/format';
import { pauseCounter } from '../../run/pause-counter';
import { TRAIT } from '../../run/pauses';
import { isMeasured, type Run } from '../../run/run';
import { formatBytes } from '../../run/units';
import { extents, searchable } from '../queries/axis';
import { liveReadings } from '../statistics/live-readings';
import { ratesOf } from '../statistics/rates';
import { observedMs, pausedTime } from '../statistics/standstill';
import { episodeOf, longestPauseWords, rowsWhere } from './episode';
import {
  CRITICAL_SHARE,
  heapLimitOf,
  ifKnown,
  isBriefProfile,
  type Rule,
  type Symptom,
  timeCost,
  timeSeverity,
  timeWords,
  topSites,
} from './rule';

const mostAlive = (run: Run): number => liveReadings(run).traced.reduce((most, { bytes }) => Math.max(most, bytes), 0);
export const cpuShareOf = ({ counters }: Run): number | undefined =>
  counters.find(({ key }) => key === 'gcCpuShare')?.value;

/** Too much: this share of the time or of the CPU, once there is enough of a run to judge. */
const OVERHEAD = { share: 0.1, ms: 100, pauses: 3 };
/** In a long run that is well on the whole, a window of this length that is mostly pauses. */
const STORM = { windowMs: 60_000, share: 0.5 };

/** The findings whose cost is part of the time in pauses. */
const PAUSE_CAUSES = [
  'explicit-collections',
  'humongous-allocations',
  'evacuation-failure',
  'metaspace-pressure',
  'premature-promotion',
  'allocation-churn',
  'cpu-starvation',
] as const;

/** It is the sum of the causes that other rules name, so its own cost is what they leave unexplained. */
export const gcOverhead: Rule = (run, earlier) => {
  const { pauses, totals } = run;
  const runMs = observedMs(run);
  if (!isMeasured(run) || !pauses || pauses.count < OVERHEAD.pauses || runMs === null || isBriefProfile(run)) return [];
  const { time } = extents(run);
  const startMs = searchable(pauses.startMs);
  const paused = pausedTime(pauses);
  const evidence = {
    Pauses: formatCount(pauses.count),
    Longest: ifKnown(totals.pauses.maxMs, formatMs),
    'Allocation rate': ifKnown(ratesOf(run).allocatedBytesPerSecond, formatRate),
    'Most alive': ifKnown(mostAlive(run) || null, formatBytes),
    'Heap limit': ifKnown(heapLimitOf(run), formatBytes),
  };
  const symptom = (cost: Cost, message: string, span = time): Symptom[] => {
    const [start, end] = indexesIn(startMs, span);
    const lengths = pauses.durationMs.subarray(start, end);
    const longest = start + Math.max(0, lengths.indexOf(sumAndMax(lengths).max));
    // These three give the place of all, of which there may be millions.
    const { place } = episodeOf(pauses, end > start ? [start, longest, end - 1] : []);
    return [{ ...place, severity: cost.share >= CRITICAL_SHARE ? 'critical' : 'warning', cost, message, evidence }];
  };

  const cost = timeCost(run, paused.within(time));
  const cpuShare = cpuShareOf(run) ?? 0;
  if (cpuShare >= Math.max(OVERHEAD.share, cost.share)) {
    const message =
      `Garbage collection took ${formatShare(cpuShare)} of the program's CPU time, by the runtime's own count. ` +
      `Its pauses show only ${formatMs(cost.amount)} of that.`;
    return symptom(timeCost(run, cpuShare * runMs), message);
  }
  if (cost.share >= OVERHEAD.share && cost.amount >= OVERHEAD.ms) {
    const causes = PAUSE_CAUSES.flatMap((kind) => earlier.get(kind) ?? []);
    const explainedMs = Math.min(
      cost.amount,
      sum(causes.map((cause) => (cause.cost.unit === 'ms' ? cause.cost.amount : 0))),
    );
    const message =
      `Garbage collection paused the program for ${timeWords(cost)}.` +
      (explainedMs > 0 ? ` Other findings explain ${formatMs(explainedMs)} of that.` : '');
    return symptom(timeCost(run, cost.amount - explainedMs), message);
  }
  if (runMs < STORM.windowMs) return [];
  const { startMs: from, utilization } = paused.worstWindow(STORM.windowMs, time, STORM.share * STORM.windowMs);
  if (1 - utilization < STORM.share) return [];
  const message =
    `Garbage collection paused the program for ${formatShare(1 - utilization)} of the minute that begins at ` +
    `${formatMs(from)}, and ${longestPauseWords(run)}. Over the whole run it took ${formatShare(cost.share)}.`;
  return symptom(timeCost(run, (1 - utilization) * STORM.windowMs), message, { from, to: from + STORM.windowMs });
};

/** This share of what was allocated is promoted only to die, and that is more than is ever alive. */
const DIED_OLD_SHARE = 0.15;
/** With this share of the heap alive, objects are promoted for want of room, not too soon. */
const CROWDED_SHARE = 0.7;

/** For each pause, what it promoted. A log that does not say shows it in what successive minor collections leave. */
function promotedByPause(run: Run): Float64Array | undefined {
  const after = pauseCounter(run, HEAP_AFTER);
  const traits = run.pauses?.traits;
  const added = (bytes: number, row: number): number =>
    traits && after && traits[row] & TRAIT.minor ? bytes - after[row - 1] : 0;
  return pauseCounter(run, PROMOTED) ?? after?.map(added);
}

/** Of a real runtime. An embedded collector tells it by site. */
export const promotedGarbage: Rule = (run) => {
  const { pauses, memory } = run;
  const { traced } = liveReadings(run);
  const last = traced.at(-1);
  const traits = pauses?.traits;
  if (!pauses || !traits || !memory?.clockBytes || !last || traced.length < 2) return [];
  const promoted = promotedByPause(run);
  if (!promoted) return [];
  const [, end] = indexesIn(searchable(pauses.startMs), { from: 0, to: memory.timeMs[last.row] });
  const promotedBytes = sumAndMax(promoted.subarray(0, end)).sum;
  const allocatedBytes = memory.clockBytes[last.row];
  const liveBytes = mostAlive(run);
  const diedBytes = promotedBytes - liveBytes;
  if (diedBytes < Math.max(DIED_OLD_SHARE * allocatedBytes, liveBytes)) return [];
  if (liveBytes >= CROWDED_SHARE * (heapLimitOf(run) ?? NaN)) return [];

  const isMajor = (row: number): boolean => (traits[row] & (TRAIT.minor | TRAIT.explicit | TRAIT.metaspace)) === 0;
  // A minor collection's time goes on what survives it.
  const { totalMs, longestMs, place } = episodeOf(
    pauses,
    rowsWhere(pauses, (row) => isMajor(row) || promoted[row] > 0),
    (row) => pauses.durationMs[row] * (isMajor(row) ? 1 : diedBytes / promotedBytes),
  );
  const cost = timeCost(run, totalMs);
  const [survivor] = topSites(run, (site) => site.promotedBytes - (site.liveBytes ?? 0), diedBytes / 2);
  return [
    {
      site: survivor?.id,
      severity: timeSeverity(cost, longestMs),
      cost,
      ...place,
      message:
        `${formatShare(Math.min(1, diedBytes / allocatedBytes))} of what the program allocates is promoted and then ` +
        `dies in the old generation, which cost ${timeWords(cost)}. Objects live a little longer than the young ` +
        'generation keeps them.',
      evidence: {
        Allocated: formatBytes(allocatedBytes),
        Promoted: formatBytes(promotedBytes),
        'Most alive': formatBytes(liveBytes),
        'Promotion rate': ifKnown(ratesOf(run).promotedBytesPerSecond, formatRate),
      },
    },
  ];
};
