/** How fast the program allocates, and how much of that reaches the oldest generation. */
import { sumAndMax } from '../../run/columns/percentiles';
import { sum } from '../../run/columns/sum';
import { PROMOTED } from '../../run/counters';
import { pauseCounter } from '../../run/pause-counter';
import type { Run } from '../../run/run';
import { observedMs } from './standstill';

/** `null` where the input cannot give one. */
export interface Rates {
  readonly allocatedBytesPerSecond: number | null;
  readonly promotedBytesPerSecond: number | null;
}

export function promotedBytes(run: Run): number | null {
  const byPause = pauseCounter(run, PROMOTED);
  if (byPause) return sumAndMax(byPause).sum;
  return sum((run.sites ?? []).map((site) => site.promotedBytes || 0)) || null;
}

export function ratesOf(run: Run): Rates {
  const ms = run.totals.elapsedMs ? observedMs(run) : null;
  const perSecond = (bytes: number | null): number | null =>
    bytes === null || ms === null ? null : (1000 * bytes) / ms;
  return {
    allocatedBytesPerSecond: perSecond(run.totals.allocations.bytes),
    promotedBytesPerSecond: perSecond(promotedBytes(run)),
  };
}

/** At least this much was allocated outside the heap: all that its levels rose by. */
export function allocatedBesideHeap({ memory }: Run): number {
  let bytes = 0;
  for (const { allocatedBytes: levels } of memory?.offHeap ?? []) {
    for (let row = 1; row < levels.length; row++)
      if (levels[row] > levels[row - 1]) bytes += levels[row] - levels[row - 1];
  }
  return bytes;
}
