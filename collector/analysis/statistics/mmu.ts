/**
 * Minimum mutator utilization: the least share of mutator time in any window of a given length. It is exact.
 *
 * A window that starts between pauses loses nothing by sliding on to the next one, and a window that starts inside a
 * pause loses nothing by sliding back to its start. So only the starts of pauses and the two ends need to be tried.
 */
import { firstAbove, indexesIn, type Span } from './search';

export interface WorstWindow {
  readonly windowMs: number;
  readonly startMs: number;
  /** The mutator's share of it, from 0 to 1. */
  readonly utilization: number;
}

/** Runs of starts no longer than this are tried one by one; longer ones are first bounded, and often ruled out. */
const SCAN_LENGTH = 16;

/** The time spent in pauses, as a function of time. Pauses that overlap, as rounded ones in a log can, count once. */
export class PausedTime {
  /** Entry `i` is the time paused before pause `i` starts; one more entry holds the total. */
  private readonly pausedBefore: Float64Array;

  /** `startMs` must not decrease. */
  constructor(
    private readonly startMs: Float64Array,
    durationMs: Float64Array,
  ) {
    const count = startMs.length;
    const pausedBefore = (this.pausedBefore = new Float64Array(count + 1));
    let endMs = 0;
    for (let index = 0; index < count; index++) {
      const start = startMs[index];
      if (start > endMs) endMs = start;
      if (start + durationMs[index] > endMs) endMs = start + durationMs[index];
      const until = index + 1 < count && startMs[index + 1] < endMs ? startMs[index + 1] : endMs;
      pausedBefore[index + 1] = pausedBefore[index] + (until - start);
    }
  }

  within({ from, to }: Span): number {
    return this.until(to) - this.until(from);
  }

  /** `windowMs` must be positive, and no longer than the span. */
  worstWindow(windowMs: number, span: Span): WorstWindow {
    const { startMs, pausedBefore } = this;
    let worstStartMs = span.from;
    let mostMs = -1;
    const consider = (from: number, pausedMs: number): void => {
      if (pausedMs <= mostMs) return;
      mostMs = pausedMs;
      worstStartMs = from;
    };
    const lastFrom = Math.max(span.from, span.to - windowMs);
    for (const from of [span.from, lastFrom]) consider(from, this.within({ from, to: from + windowMs }));

    const bound = (start: number, end: number): number =>
      Math.min(windowMs, this.until(startMs[end - 1] + windowMs) - pausedBefore[start]);
    const search = (start: number, end: number): void => {
      if (end - start <= SCAN_LENGTH) {
        let last = firstAbove(startMs, startMs[start] + windowMs) - 1;
        for (let index = start; index < end; index++) {
          const to = startMs[index] + windowMs;
          while (last + 1 < startMs.length && startMs[last + 1] <= to) last++;
          consider(startMs[index], this.untilFrom(last, to) - pausedBefore[index]);
        }
        return;
      }
      const middle = (start + end) >>> 1;
      const [early, late] = [bound(start, middle), bound(middle, end)];
      // The more promising half goes first, so that it may rule out the other.
      if (late > early && late > mostMs) search(middle, end);
      if (early > mostMs) search(start, middle);
      if (late <= early && late > mostMs) search(middle, end);
    };
    search(...indexesIn(startMs, { from: span.from, to: lastFrom }));
    return { windowMs, startMs: worstStartMs, utilization: Math.max(0, 1 - mostMs / windowMs) };
  }

  private until(timeMs: number): number {
    const last = firstAbove(this.startMs, timeMs) - 1;
    return last < 0 ? 0 : this.untilFrom(last, timeMs);
  }

  /** `last` is the last pause that starts no later than `timeMs`. */
  private untilFrom(last: number, timeMs: number): number {
    return Math.min(this.pausedBefore[last + 1], this.pausedBefore[last] + (timeMs - this.startMs[last]));
  }
}

const WINDOW_STEPS = [1, 1.5, 2, 3, 5, 7];
const SHORTEST_WINDOW_MS = 1e-4;

/** Round window lengths, from just under the longest pause, up to which the MMU is zero, to the whole span. */
export function windowLengths(longestPauseMs: number, spanMs: number): number[] {
  if (!(spanMs > 0)) return [];
  const shortestMs = Math.max(SHORTEST_WINDOW_MS, longestPauseMs / 2);
  const lengths = [];
  for (let power = Math.floor(Math.log10(shortestMs)); 10 ** power < spanMs; power++) {
    lengths.push(...WINDOW_STEPS.map((step) => Number(`${step}e${power}`)));
  }
  return [...lengths.filter((length) => length >= shortestMs && length < spanMs), spanMs];
}
