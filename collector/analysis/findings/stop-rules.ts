/** Findings about time that the program lost to something other than the collector's own work. */
import { sumAndMax } from '../../run/columns/percentiles';
import { sumAt } from '../../run/columns/sum';
import { CPU_REAL, CPU_SYSTEM, CPU_USER, WORKERS } from '../../run/counters';
import type { Cost } from '../../run/finding';
import { formatCount, formatMs, formatShare } from '../../run/format';
import { pauseCounter } from '../../run/pause-counter';
import type { Track } from '../../run/pauses';
import type { Run } from '../../run/run';
import { overrunsOf, pausesIn, stallsOf, throughputOf, tracksOf } from '../statistics/standstill';
import { commonest, type Episode, episodeOf, mainSite, rowsWhere } from './episode';
import {
  costOf,
  ifKnown,
  LONG_STOP_MS,
  type Rule,
  type Symptom,
  timeCost,
  times,
  timeSeverity,
  timeWords,
} from './rule';

/** Every runtime spends a little at safepoints. It takes this much in all, or one long stop. */
const SAFEPOINTS = { totalMs: 100, share: 0.05 };
/** The span of a finding takes in the intervals that are at least this share of its longest. */
const TELLING_SHARE = 0.05;

/** `countedMs` has the part of each row's time that counts. */
function telling(track: Track, countedMs: Float64Array): Episode {
  const msOf = (row: number): number => countedMs[row];
  const { rows, totalMs, longestMs, place } = episodeOf(
    track,
    rowsWhere(track, (row) => msOf(row) > 0),
    msOf,
  );
  const { span: _, ...line } = place;
  const tells = (row: number): boolean => msOf(row) >= TELLING_SHARE * longestMs;
  const ends = [rows.find(tells), rows.findLast(tells)].filter((row) => row !== undefined);
  const { span } = episodeOf(track, ends).place;
  return { rows, totalMs, longestMs, place: { ...(span && { span }), ...line } };
}

const labelOf = ({ label, labelNames, durationMs }: Track, rows: readonly number[]): string | undefined =>
  labelNames?.[commonest(label, rows, durationMs)?.id ?? -1];

function isSlow(run: Run, countedMs: Float64Array): boolean {
  const { sum, max } = sumAndMax(countedMs);
  return max >= LONG_STOP_MS || (sum >= SAFEPOINTS.totalMs && timeCost(run, sum).share >= SAFEPOINTS.share);
}

function atSafepoints(run: Run, track: Track, countedMs: Float64Array): Omit<Symptom, 'message'>[] {
  if (!isSlow(run, countedMs)) return [];
  const { rows, totalMs, longestMs, place } = telling(track, countedMs);
  const cost = timeCost(run, totalMs);
  const evidence = {
    Safepoints: formatCount(rows.length),
    Longest: formatMs(longestMs),
    Operation: labelOf(track, rows),
    'Collection pauses': ifKnown(run.totals.pauses.totalMs, formatMs),
    Throughput: ifKnown(throughputOf(run), formatShare),
  };
  return [{ severity: timeSeverity(cost, longestMs), cost, evidence, ...place }];
}

/** For each safepoint that holds no pause, its time once it was reached. */
function besidePausesMs(run: Run, safepoints: Track): Float64Array {
  const { heldMs } = pausesIn(safepoints, run.pauses);
  const countedMs = safepoints.durationMs.slice();
  for (let row = 0; row < countedMs.length; row++) if (heldMs[row] > 0) countedMs[row] = 0;
  // Most logs have too little of it either way, and matching takes time.
  if (!isSlow(run, countedMs)) return countedMs;
  const reachingMs = pausesIn(safepoints, tracksOf(run, 'time-to-safepoint').at(0)).heldMs;
  return countedMs.map((ms, row) => Math.max(0, ms - reachingMs[row]));
}

export const slowSafepoints: Rule = (run) => {
  const slowToReach = tracksOf(run, 'time-to-safepoint').flatMap((track) =>
    atSafepoints(run, track, track.durationMs).map((symptom): Symptom => ({
      ...symptom,
      title: 'Slow time to safepoint',
      topic: 'time-to-safepoint',
      message:
        `The program stood still for ${timeWords(symptom.cost)}, waiting for its threads to reach safepoints. ` +
        'All the others wait for one that does not poll, or has no CPU, and no GC pause shows that time.',
    })),
  );
  // Without the pauses, a collection's safepoint cannot be told from any other.
  const others = (run.pauses ? tracksOf(run, 'safepoint') : []).flatMap((track) =>
    atSafepoints(run, track, besidePausesMs(run, track)).map((symptom): Symptom => {
      const { Operation: operation } = symptom.evidence;
      return {
        ...symptom,
        title: 'Safepoints that are not collections',
        message:
          `The program stood still for ${timeWords(symptom.cost)}, at safepoints that are not collections` +
          `${operation ? `, most of all ${operation}` : ''}. No setting of the collector will shorten them.`,
      };
    }),
  );
  return [...slowToReach, ...others];
};

/** Less waiting than this in all is no finding. Some marking by the program's threads is by design. */
const LEAST_STALL_MS = 10;
const ASSIST_SHARE = 0.1;

function waits(run: Run, role: 'stall' | 'assist', verb: string): Symptom[] {
  const episodes = tracksOf(run, role).map((track) => ({ track, ...telling(track, track.durationMs) }));
  const worst = episodes.toSorted((a, b) => b.totalMs - a.totalMs).at(0);
  const { count, totalMs, maxMs, share } = stallsOf(run, undefined, role) ?? {};
  if (!worst || !count || !totalMs || totalMs < LEAST_STALL_MS) return [];
  // Threads wait side by side, so their sum may be more than the run.
  const cost: Cost = { amount: totalMs, unit: 'ms', share: share ?? 0 };
  if (role === 'assist' && cost.share < ASSIST_SHARE) return [];
  const site = mainSite(worst.track.site, worst.rows);
  return [
    {
      site,
      severity: timeSeverity(cost, maxMs),
      cost,
      ...worst.place,
      message:
        `Threads ${verb} ${times(count)}${site === undefined ? '' : ', mostly on this line,'} for ` +
        `${timeWords(cost)}. The program allocates faster than the collector frees, and no pause shows that time.`,
      evidence: {
        ...Object.fromEntries(
          episodes.map((each) => [each.track.name, `${formatCount(each.rows.length)}, ${formatMs(each.totalMs)}`]),
        ),
        Longest: ifKnown(maxMs, formatMs),
        'Thread most held up': labelOf(worst.track, worst.rows),
        'Collection pauses': ifKnown(run.totals.pauses.totalMs, formatMs),
      },
    },
  ];
}

export const allocationStalls: Rule = (run) => [
  ...waits(run, 'stall', 'stalled for lack of memory'),
  ...waits(run, 'assist', 'were made to help the collector, or to wait for it,'),
];

/** CPU times are counted in ticks, so each may be short by one. */
const TICK_MS = 10;
/** A pause is starved when all its threads together ran for less than this share of it. */
const STARVED_SHARE = 0.7;
/** It takes this much lost time, in this many pauses and as this share of all pause time; or a second in one pause. */
const LOST = { ms: 100, pauses: 3, share: 0.2, aloneMs: 1000 };

export const cpuStarvation: Rule = (run, earlier) => {
  const { pauses, runtime, totals } = run;
  const [user, system, real, workers] = [CPU_USER, CPU_SYSTEM, CPU_REAL, WORKERS].map((label) =>
    pauseCounter(run, label),
  );
  if (!pauses || !user || !system || !real) return [];
  // It lengthens pauses, whatever their cause, so a cause that the program can remove comes first.
  const hasCause = [...earlier.values()].flat().some(({ severity }) => severity === 'critical');
  // The line of CPU times may cover more than the pause.
  const wallMs = (row: number): number => Math.min(real[row], pauses.durationMs[row]);
  const cpuMs = (row: number): number => user[row] + system[row];
  const isStarved = (row: number): boolean => cpuMs(row) + TICK_MS < STARVED_SHARE * wallMs(row);

  function symptomOf(holds: (row: number) => boolean, lostMs: (row: number) => number): Omit<Symptom, 'message'>[] {
    if (!pauses || !user || !system || !real) return [];
    const { rows, totalMs, longestMs, place } = episodeOf(pauses, rowsWhere(pauses, holds), lostMs);
    const isHabit = rows.length >= LOST.pauses && costOf(totalMs, 'ms', totals.pauses.totalMs).share >= LOST.share;
    if (!(isHabit && totalMs >= LOST.ms) && longestMs < LOST.aloneMs) return [];
    const total = (column: Float64Array): string => formatMs(sumAt(column, rows));
    const cost = timeCost(run, totalMs);
    const evidence = {
      Pauses: `${formatCount(rows.length)} of ${formatCount(pauses.count)}`,
      User: total(user),
      Sys: total(system),
      Real: total(real),
      Workers: ifKnown(workers?.[rows[0]], formatCount),
      CPUs: ifKnown(runtime?.cpus, formatCount),
    };
    const severity = timeSeverity(cost, longestMs);
    return [{ severity: severity === 'critical' && hasCause ? 'warning' : severity, cost, evidence, ...place }];
  }

  const starved = symptomOf(isStarved, (row) => wallMs(row) - cpuMs(row)).map((symptom) => ({
    ...symptom,
    message:
      `The collector waited for a CPU during its pauses for ${timeWords(symptom.cost)}. Its threads ran for far ` +
      'less than the pauses lasted, so the machine is busy, throttled or swapping.',
  }));
  const inKernel = symptomOf(
    (row) => !isStarved(row) && system[row] > 2 * (user[row] + TICK_MS),
    (row) => (Math.min(wallMs(row), cpuMs(row)) * system[row]) / cpuMs(row),
  ).map((symptom): Symptom => ({
    ...symptom,
    title: 'The collector waits for the kernel',
    topic: 'kernel-time',
    message:
      `The collector's pauses spent ${timeWords(symptom.cost)}, in the kernel. Sys is more than twice User, which ` +
      'points to page faults, huge pages or swapping.',
  }));
  const overruns = overrunsOf(run);
  const isTold = Boolean(earlier.get('slow-safepoints')?.length);
  const held = symptomOf(
    (row) => !isTold && overruns.size > 0 && overruns.has(row),
    (row) => overruns.get(row) ?? 0,
  ).map((symptom): Symptom => ({
    ...symptom,
    title: 'Pauses last longer than they say',
    message:
      `Collections held the program for ${timeWords(symptom.cost)}, beyond the pauses that they report. Real is far ` +
      'above both the pause and its CPU time, as when the log is written to a busy disk or the machine is swapping.',
  }));
  return [...starved, ...inKernel, ...held];
};
