/** Puts a sampled Run on the axis of bytes allocated, so that its pauses, memory and sites agree on where a moment lies. */
import { firstAbove } from '../run/columns/search';
import type { Run } from '../run/run';

export function withAllocationClock(run: Run): Run {
  const { allocations, pauses, memory, arenas } = run;
  if (!allocations) return run;
  let total = 0;
  const clockBytes = allocations.bytes.map((bytes) => (total += bytes));
  const clockAt = (timeMs: number): number => clockBytes[firstAbove(allocations.timeMs, timeMs) - 1] ?? 0;
  return {
    ...run,
    allocations: { ...allocations, clockBytes },
    pauses: pauses && { ...pauses, clockBytes: pauses.startMs.map(clockAt) },
    memory: memory && { ...memory, clockBytes: memory.timeMs.map(clockAt) },
    arenas: arenas && {
      ...arenas,
      snapshots: arenas.snapshots.map((snapshot) => ({ ...snapshot, clockBytes: clockAt(snapshot.timeMs) })),
    },
  };
}
