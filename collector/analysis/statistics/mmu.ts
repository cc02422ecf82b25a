/**
 * Minimum mutator utilization: the least share of mutator time in any window of a given length. It is exact.
 *
 * A window that starts between pauses loses nothing by sliding on to the next one, and a window that starts inside a
 * pause loses nothing by sliding back to its start. So only the starts of pauses and the two ends need to be tried.
 */
import { sumAndMax } from '../../run/columns/percentiles';
import { firstAbove, indexesIn, type Span } from '../../run/columns/search';

export interface WorstWindow {
  readonly windowMs: number;
  readonly startMs: number;
  /** The mutator's share of it, from 0 to 1. */
  readonly utilization: number;
}

/** Starts are bounded a block at a time, and only the blocks that might hold the worst window are tried one by one. */
const BLOCK_SHIFT = 5;

/** The time spent in pauses, as a function of time. Pauses that overlap, as rounded ones in a log can, count once. */
export class PausedTime {
  /** Entry `i` is the time paused before pause `i` starts; one more entry holds the total. */
  private readonly pausedBefore: Float64Array;
  /** The share of all time that is paused. */
  private readonly rate: number;
  /**
   * The least and the most, in each block, by which the time paused so far is ahead of that steady rate. A window holds
   * its steady share plus the lead at its end less the lead at its start, which bounds it closely even in an even run.
   */
  private readonly leastLead: Float64Array;
  private readonly mostLead: Float64Array;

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

    const rate = (this.rate = pausedBefore[count] / (endMs - startMs[0]) || 0);
    const blocks = ((count - 1) >> BLOCK_SHIFT) + 1;
    const leastLead = (this.leastLead = new Float64Array(blocks).fill(Infinity));
    const mostLead = (this.mostLead = new Float64Array(blocks).fill(-Infinity));
    for (let index = 0; index < count; index++) {
      const block = index >> BLOCK_SHIFT;
      const atStart = pausedBefore[index] - rate * startMs[index];
      const atEnd = atStart + (1 - rate) * (pausedBefore[index + 1] - pausedBefore[index]);
      leastLead[block] = Math.min(leastLead[block], atStart);
      mostLead[block] = Math.max(mostLead[block], atEnd);
    }
  }

  within({ from, to }: Span): number {
    return this.until(to) - this.until(from);
  }

  /** `windowMs` must be positive, and no longer than the span. Where none is paused for `leastMs`, any may be given. */
  worstWindow(windowMs: number, span: Span, leastMs = 0): WorstWindow {
    const { startMs, pausedBefore } = this;
    const lastFrom = Math.max(span.from, span.to - windowMs);
    const [first, last] = [span.from, lastFrom].map((from) => ({
      from,
      pausedMs: this.within({ from, to: from + windowMs }),
    }));
    const worst = last.pausedMs > first.pausedMs ? last : first;

    const [start, end] = indexesIn(startMs, { from: span.from, to: lastFrom });
    const tryBlock = (block: number): void => {
      const [from, to] = [Math.max(start, block << BLOCK_SHIFT), Math.min(end, (block + 1) << BLOCK_SHIFT)];
      let reached = firstAbove(startMs, startMs[from] + windowMs) - 1;
      for (let index = from; index < to; index++) {
        const endMs = startMs[index] + windowMs;
        while (reached + 1 < startMs.length && startMs[reached + 1] <= endMs) reached++;
        const pausedMs = this.untilFrom(reached, endMs) - pausedBefore[index];
        if (pausedMs <= worst.pausedMs) continue;
        worst.from = startMs[index];
        worst.pausedMs = pausedMs;
      }
    };
    if (start < end) {
      const firstBlock = start >> BLOCK_SHIFT;
      const bounds = this.bounds(windowMs, firstBlock, (end - 1) >> BLOCK_SHIFT);
      // The most promising block goes first, so that it may rule out the others.
      tryBlock(firstBlock + bounds.indexOf(sumAndMax(bounds).max));
      for (let block = 0; block < bounds.length; block++)
        if (bounds[block] > worst.pausedMs && bounds[block] >= leastMs) tryBlock(firstBlock + block);
    }
    return { windowMs, startMs: worst.from, utilization: Math.max(0, 1 - worst.pausedMs / windowMs) };
  }

  /** For each of these blocks, no less than the time paused in any window that starts with one of its pauses. */
  private bounds(windowMs: number, firstBlock: number, lastBlock: number): Float64Array {
    const { startMs, pausedBefore, leastLead, mostLead } = this;
    const bounds = new Float64Array(lastBlock - firstBlock + 1);
    const endOf = (block: number): number => Math.min(startMs.length, (block + 1) << BLOCK_SHIFT);
    const startsBy = (block: number, timeMs: number): boolean =>
      block < mostLead.length && startMs[block << BLOCK_SHIFT] <= timeMs;
    // The windows of a block end in the blocks from `nearest` to `farthest`.
    for (let block = firstBlock, nearest = firstBlock; block <= lastBlock; block++) {
      while (startsBy(nearest + 1, startMs[block << BLOCK_SHIFT] + windowMs)) nearest++;
      let farthest = nearest;
      let lead = mostLead[nearest];
      while (startsBy(farthest + 1, startMs[endOf(block) - 1] + windowMs)) lead = Math.max(lead, mostLead[++farthest]);
      const touchedMs = pausedBefore[endOf(farthest)] - pausedBefore[block << BLOCK_SHIFT];
      bounds[block - firstBlock] = Math.max(
        0,
        Math.min(windowMs, touchedMs, this.rate * windowMs + lead - leastLead[block]),
      );
    }
    return bounds;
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
