/** The exact pause figures of a whole run. */
import { percentiles, sumAndMax } from './columns/percentiles';
import type { PauseTable } from './pauses';
import type { PauseTotals } from './run';

export function pauseTotals(pauses: PauseTable | undefined): PauseTotals {
  if (!pauses) {
    return { count: null, totalMs: null, maxMs: null, p50Ms: null, p99Ms: null, totalWork: null, maxWork: null };
  }
  const time = sumAndMax(pauses.durationMs);
  const work = pauses.work && sumAndMax(pauses.work);
  const cycles = pauses.cycles && sumAndMax(pauses.cycles);
  const [p50Ms, p99Ms] = percentiles(pauses.durationMs, [0.5, 0.99]);
  return {
    count: pauses.count,
    totalMs: time.sum,
    maxMs: time.max,
    p50Ms,
    p99Ms,
    totalWork: work?.sum ?? null,
    maxWork: work?.max ?? null,
    ...(cycles && { totalCycles: cycles.sum, maxCycles: cycles.max }),
  };
}
