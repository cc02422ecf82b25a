/** Measures an input's live heap: the most that is left by full collections at even steps of its allocation. */
import { QUAD_OPTIONS } from '../../gc/plans/quad/options';
import type { RunRequest } from '../../run/request';
import type { Problem } from '../../run/run';
import type { Batch } from '../pool';

const COLLECTIONS = 64;
export const RUNS_PER_LIVE_HEAP = 2;

export type LiveHeap = { readonly bytes: number } | { readonly errors: readonly Problem[] };

/** Gives nothing if it is cancelled. */
export async function measureLiveHeap(
  batch: Batch,
  { input, args }: RunRequest,
  label: string,
): Promise<LiveHeap | undefined> {
  const what = `${label}, for its live heap`;
  const first = (await batch.run({ input, args }, what, { timed: false }))?.run;
  if (first?.status !== 'complete') return first && { errors: first.errors };

  const { min, max } = QUAD_OPTIONS.stepBytes;
  const stepBytes = Math.min(max, Math.max(min, Math.round((first.totals.allocations.bytes ?? 0) / COLLECTIONS)));
  const options = { stepBytes, stepsPerCollection: 1 };
  const second = (await batch.run({ input, args, collector: 'quad', options }, what, { timed: false }))?.run;
  if (second?.status !== 'complete') return second && { errors: second.errors };
  return { bytes: Math.max(1, second.totals.memory.peakLiveBytes ?? 0, second.totals.live.bytes ?? 0) };
}
