/** Which heap the arena panel shows: a stored snapshot at once, and the exact heap from a re-run where that adds to it. */
import { mostScatteredRow, type StoredArenas } from '../../../collector/analysis/queries/arenas';
import type { HeapPoint, Inspections } from '../../../collector/run/inspection';
import type { ArenaSnapshot } from '../../../collector/run/run';
import { inspect, panelState } from '../host';
import { useLoaded, useQuery } from '../loading';
import { useCanInspect, useRun } from '../run-context';
import { useView } from '../view';

export interface ShownHeap extends StoredArenas {
  /** The chosen arena's row; -1 if there is none. */
  readonly row: number;
  /** Where a re-run finds this heap's objects; absent if none can. */
  readonly point?: HeapPoint;
  /** A re-run is under way, and the heap on show is not yet the one asked for. */
  readonly rerunning: boolean;
  readonly pending: boolean;
  readonly error?: string;
}

function pointOf({ label, pause }: ArenaSnapshot, complete: boolean): HeapPoint | undefined {
  // A run that was stopped has no end that a re-run would reach, and none goes past the final collection.
  if (label === 'end of run') return complete ? { end: true } : undefined;
  return label === 'after final collection' || pause < 0 ? undefined : { pause };
}

async function exactHeap({
  point,
  arena,
}: {
  point: HeapPoint;
  arena?: number;
}): Promise<Inspections['arenas']['answer']> {
  const { answer } = await inspect(point, { kind: 'arenas', cellsOf: arena });
  const { address } = answer.snapshot;
  if (address.length === 0 || address.includes(arena ?? NaN)) return answer;
  return (await inspect(point, { kind: 'arenas', cellsOf: address[mostScatteredRow(answer.snapshot)] })).answer;
}

/** With `only`, no other arena stands in for that one while it is not in use. */
export function useShownHeap(only: number | undefined): ShownHeap | undefined {
  const { status, collector } = useRun();
  const moving = panelState.value?.collectors.find(({ name }) => name === collector?.name)?.moving ?? true;
  const canInspect = useCanInspect();
  const choice = useView('heap');
  const chosenArena = useView('arena');
  const arena = only ?? chosenArena;
  const stored = useQuery({ kind: 'storedArenas', ...choice, cellsOf: arena, holding: only });

  const atPause = choice && 'pause' in choice ? choice : undefined;
  const storedPoint = stored.answer ? pointOf(stored.answer.snapshot, status === 'complete') : undefined;
  const point = canInspect ? (atPause ?? storedPoint) : undefined;
  const exact = useLoaded(
    point && (atPause || !stored.answer?.snapshot.cells) ? { point, arena } : undefined,
    exactHeap,
  );
  if (!stored.answer) return undefined;

  // What survives a collector that moves nothing was at the same address before the final collection.
  const survivorsPoint =
    !moving && stored.answer.snapshot.label === 'after final collection' ? ({ end: true } as const) : undefined;
  const shown = exact.answer ? { ...exact.answer, index: stored.answer.index } : stored.answer;
  const asked = exact.answer ? exact.asked?.arena : stored.asked?.cellsOf;
  const row = shown.snapshot.address.indexOf(asked ?? NaN);
  return {
    ...shown,
    row: row < 0 && only === undefined ? mostScatteredRow(shown.snapshot) : row,
    point: exact.answer ? exact.asked?.point : canInspect ? (storedPoint ?? survivorsPoint) : undefined,
    rerunning: exact.pending,
    pending: exact.pending || stored.pending,
    error: exact.error,
  };
}
