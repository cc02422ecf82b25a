/** Which heap the arena panel shows: a stored snapshot at once, and the exact heap from a re-run where that adds to it. */
import { mostScatteredRow, type StoredArenas } from '../../../collector/analysis/queries/arenas';
import type { HeapPoint, Inspections } from '../../../collector/run/inspection';
import type { ArenaSnapshot } from '../../../collector/run/memory';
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

  const storedPoint = canInspect && stored.answer ? pointOf(stored.answer.snapshot, status === 'complete') : undefined;
  const atPause = canInspect && choice && 'pause' in choice ? choice : undefined;
  // A re-run is costly, so it goes by the snapshot that has come, and not by one that stood in for a pause.
  const lacksCells = storedPoint && !stored.answer?.snapshot.cells && stored.asked && !('pause' in stored.asked);
  const wanted = atPause
    ? { point: atPause, arena }
    : lacksCells
      ? { point: storedPoint, arena: stored.asked?.cellsOf }
      : undefined;
  const exact = useLoaded(wanted, exactHeap);
  if (!stored.answer) return undefined;

  const progress = { rerunning: exact.pending, pending: exact.pending || stored.pending, error: exact.error };
  const rowIn = (snapshot: ArenaSnapshot, address = NaN): number =>
    only !== undefined || snapshot.address.includes(address)
      ? snapshot.address.indexOf(address)
      : mostScatteredRow(snapshot);
  const { index, snapshot } = stored.answer;
  // While stepping, the exact heap before stays on show. For a chosen snapshot, its stored figures come first.
  if (exact.answer && exact.asked && (atPause || JSON.stringify(exact.asked.point) === JSON.stringify(storedPoint))) {
    const { point } = exact.asked;
    const found = 'end' in point ? { ...exact.answer.snapshot, label: snapshot.label } : exact.answer.snapshot;
    return { ...exact.answer, snapshot: found, index, row: rowIn(found, exact.asked.arena), point, ...progress };
  }
  // What survives a collector that moves nothing was at the same address before the final collection.
  const survivorsStayed = canInspect && !moving && snapshot.label === 'after final collection';
  const point = survivorsStayed ? ({ end: true } as const) : storedPoint;
  return { ...stored.answer, row: rowIn(snapshot, stored.asked?.cellsOf), point, ...progress };
}
