/** Stands in for the pause track of a run that never paused. */
import type { JSX } from 'preact';
import { isMeasured } from '../../../collector/run/run';
import { formatBytes, KB } from '../../../collector/run/units';
import { Link } from '../../kit/link';
import { send } from '../host';
import { Absent } from '../missing';
import { useCanInspect, useRun } from '../run-context';

/** A heap that the input fills about this many times over has pauses to look at. */
const SUGGESTED_FILLS = 16;
const LEAST_SUGGESTED_HEAP_BYTES = 4 * KB;

export function NoPauses(): JSX.Element {
  const run = useRun();
  const { totals, request, status } = run;
  const canRerun = useCanInspect() && status === 'complete';
  if (status === 'running') return <Absent title="Pauses" why="None yet." />;
  if (isMeasured(run)) return <Absent title="Pauses" why={`The ${run.input.kind} reports none.`} />;
  const bytes = totals.allocations.bytes ?? 0;
  const heapBytes = Math.max(LEAST_SUGGESTED_HEAP_BYTES, 2 ** Math.floor(Math.log2(bytes / SUGGESTED_FILLS)));
  return (
    <Absent title="Pauses" why={`None: ${formatBytes(bytes)} of allocation was too little to start a collection.`}>
      {canRerun && heapBytes < bytes && heapBytes < (request.heapBytes ?? Infinity) && (
        <Link onClick={() => send({ type: 'rerun', changes: { heapBytes } })}>
          Re-run with a heap of {formatBytes(heapBytes)}
        </Link>
      )}
    </Absent>
  );
}
