/**
 * The time that the program lost. It stands still in pauses and safepoints, and a safepoint mostly holds a pause, which
 * then counts once. Stretches that the profiler caused or did not see are no part of the run's time.
 */
import { sumAndMax } from '../../run/columns/percentiles';
import { indexesIn, type Span } from '../../run/columns/search';
import { CPU_REAL, CPU_SYSTEM, CPU_USER } from '../../run/counters';
import { pauseCounter } from '../../run/pause-counter';
import type { Track, TrackRole } from '../../run/pauses';
import type { Run } from '../../run/run';
import { joinedHeaps } from '../heaps';
import { extents, searchable } from '../queries/axis';
import { cached } from '../queries/cached';
import { PausedTime } from './mmu';

export type Intervals = Pick<Track, 'startMs' | 'durationMs'>;

/** A log rounds its times, and writes a pause and its safepoint on separate lines. */
const ROUNDING_MS = 2;
const NO_INTERVALS: Intervals = { startMs: new Float64Array(), durationMs: new Float64Array() };

export const tracksOf = ({ tracks }: Run, ...roles: TrackRole[]): Track[] =>
  tracks.filter(({ role }) => role !== undefined && roles.includes(role));

/** In order of their starts, as each of the two is. */
function merged(a: Intervals, b: Intervals): Intervals {
  if (a.startMs.length === 0 || b.startMs.length === 0) return a.startMs.length === 0 ? b : a;
  const startMs = new Float64Array(a.startMs.length + b.startMs.length);
  const durationMs = new Float64Array(startMs.length);
  for (let row = 0, inA = 0, inB = 0; row < startMs.length; row++) {
    const fromA = inB === b.startMs.length || a.startMs[inA] <= b.startMs[inB];
    startMs[row] = fromA ? a.startMs[inA] : b.startMs[inB];
    durationMs[row] = fromA ? a.durationMs[inA++] : b.durationMs[inB++];
  }
  return { startMs, durationMs };
}

function coverage(parts: readonly Intervals[]): PausedTime {
  const { startMs, durationMs } = parts.reduce(merged, NO_INTERVALS);
  return new PausedTime(searchable(startMs), durationMs);
}

/** Kept with the table, since it is as large as one of its columns. */
export const pausedTime = cached((pauses: Intervals): PausedTime => coverage([pauses]));

/** For each safepoint, the time of the pauses that it holds; and the pauses that none holds. */
interface Matching {
  readonly heldMs: Float64Array;
  readonly others: Intervals;
}

const matchings = cached((safepoints: Intervals) => cached((pauses: Intervals) => match(safepoints, pauses)));
export const pausesIn = (safepoints: Intervals, pauses = NO_INTERVALS): Matching => matchings(safepoints)(pauses);

function match(safepoints: Intervals, pauses: Intervals): Matching {
  const { startMs, durationMs } = safepoints;
  const heldMs = new Float64Array(startMs.length);
  const othersMs = pauses.durationMs.slice();
  for (let pause = 0, first = 0; pause < othersMs.length; pause++) {
    const from = pauses.startMs[pause];
    const to = from + othersMs[pause];
    while (first < startMs.length && startMs[first] + durationMs[first] < from - ROUNDING_MS) first++;
    let holder = -1;
    let mostMs = -Infinity;
    for (let row = first; row < startMs.length && startMs[row] <= to + ROUNDING_MS; row++) {
      const overlapMs = Math.min(to, startMs[row] + durationMs[row]) - Math.max(from, startMs[row]);
      const hasRoom = heldMs[row] + othersMs[pause] / 2 <= durationMs[row];
      if (!hasRoom || overlapMs <= mostMs) continue;
      holder = row;
      mostMs = overlapMs;
    }
    if (holder < 0) continue;
    heldMs[holder] += othersMs[pause];
    othersMs[pause] = 0;
  }
  return { heldMs, others: { startMs: pauses.startMs, durationMs: othersMs } };
}

/** Real time this far beyond a pause is no rounding, and no other thread's work. */
const LEAST_OVERRUN_MS = 1000;

/** By row, how much longer some pauses held the program than they report: their Real is far above them and their CPU time. */
export const overrunsOf = cached((run: Run): ReadonlyMap<number, number> => {
  const overruns = new Map<number, number>();
  const [user, system, real] = [CPU_USER, CPU_SYSTEM, CPU_REAL].map((label) => pauseCounter(run, label));
  if (!run.pauses || !user || !system || !real) return overruns;
  const { durationMs } = run.pauses;
  // A pause without a line of CPU times may share its neighbour's.
  const sharedMs = (row: number): number => (real[row] >= 0 ? 0 : durationMs[row] || 0);
  for (let row = 0; row < real.length; row++) {
    if (!(real[row] >= LEAST_OVERRUN_MS)) continue;
    const ms = real[row] - Math.max(user[row] + system[row], sharedMs(row - 1) + durationMs[row] + sharedMs(row + 1));
    if (ms >= LEAST_OVERRUN_MS) overruns.set(row, ms);
  }
  return overruns;
});

/** The pauses with their overruns, which a safepoint would include. */
function wholePauses(run: Run): Intervals {
  const pauses = run.pauses ?? NO_INTERVALS;
  const { startMs, durationMs } = pauses;
  const overruns = overrunsOf(run);
  if (overruns.size === 0) return pauses;
  return { startMs, durationMs: durationMs.map((ms, row) => ms + (overruns.get(row) ?? 0)) };
}

/** When the whole program stood still. */
export const standstill = cached((run: Run): PausedTime => {
  const safepoints = tracksOf(run, 'safepoint').reduce(merged, NO_INTERVALS);
  if (safepoints.startMs.length === 0) return pausedTime(wholePauses(run));
  const { heldMs, others } = pausesIn(safepoints, run.pauses);
  const durationMs = heldMs.map((ms, row) => Math.max(ms, safepoints.durationMs[row]));
  return coverage([others, { startMs: safepoints.startMs, durationMs }]);
});

const unobserved = cached((run: Run) => coverage(tracksOf(run, 'forced', 'gap')));

/** The time that shares and rates are taken of; `null` for a log without a clock. */
export function observedMs(run: Run, span: Span = extents(run).time): number | null {
  const ms = span.to - span.from - unobserved(run).within(span);
  return run.missing.time === undefined && ms > 0 ? ms : null;
}

/**
 * The share of the time in which the program was not stopped; of several heaps, the worst one's. Stalls hold up single
 * threads, and stand beside it.
 */
export function throughputOf(run: Run, span: Span = extents(run).time): number | null {
  const ofEach = joinedHeaps(run).flatMap((heap) => throughputOf(heap) ?? []);
  if (ofEach.length > 0) return Math.min(...ofEach);
  const ms = run.pauses || tracksOf(run, 'safepoint').length > 0 ? observedMs(run, span) : null;
  return ms === null ? null : Math.max(0, 1 - standstill(run).within(span) / ms);
}

export interface Stalls {
  readonly count: number;
  /** Summed over the threads. */
  readonly totalMs: number;
  readonly maxMs: number;
  /** Of the time, that in which some thread waited. */
  readonly share: number | null;
}

/** Threads' waits for memory; `null` where the input does not tell of them. */
export function stallsOf(run: Run, span: Span = extents(run).time, role: TrackRole = 'stall'): Stalls | null {
  const tracks = tracksOf(run, role);
  if (tracks.length === 0) return null;
  const { startMs, durationMs } = tracks.reduce(merged, NO_INTERVALS);
  const selected = durationMs.subarray(...indexesIn(searchable(startMs), span));
  const { sum, max } = sumAndMax(selected);
  const ms = observedMs(run, span);
  const share = ms === null ? null : Math.min(1, coverage([{ startMs, durationMs }]).within(span) / ms);
  return { count: selected.length, totalMs: sum, maxMs: max, share };
}
