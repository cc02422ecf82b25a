/** The heap at one moment: its arenas, the cells of one of them, and one object. */
import type { JSX } from 'preact';
import { hasCells } from '../../../collector/analysis/statistics/arena-usage';
import { formatAddress } from '../../../collector/run/format';
import { isMeasured } from '../../../collector/run/run';
import { Notice } from '../../kit/controls';
import { Failure } from '../missing';
import { useRun } from '../run-context';
import { useView } from '../view';
import { ArenaBars } from './arena-bars';
import { ArenaList } from './arena-list';
import { CellMap } from './cell-map';
import { HeapStepper } from './heap-stepper';
import { ObjectCard } from './object-card';
import { type ShownHeap, useShownHeap } from './shown-heap';

function Cells({ heap, alone }: { readonly heap: ShownHeap; readonly alone: boolean }): JSX.Element | null {
  const run = useRun();
  const { missing, status } = run;
  const { cells } = heap.snapshot;
  if (heap.row < 0 || isMeasured(run)) return null;
  if (cells && hasCells(heap.snapshot, heap.row)) return <CellMap heap={heap} cells={cells} alone={alone} />;
  if (heap.rerunning) return null;
  const reason =
    status === 'running' ? 'The cell map comes when the run ends.' : 'No cell map was kept for this snapshot.';
  return <p class="muted">{missing.cells ?? reason}</p>;
}

/** With `only`, the panel of that one arena. */
export function ArenaInspector({ only }: { readonly only?: number }): JSX.Element | null {
  const heap = useShownHeap(only);
  const object = useView('object');
  if (!heap) return null;
  const isEmpty = heap.snapshot.address.length === 0;
  return (
    <div class="split">
      <div class="stack">
        <HeapStepper heap={heap} />
        <Failure error={heap.error} />
        {only === undefined && isEmpty && <Notice kind="info">No arena holds an object here.</Notice>}
        {only !== undefined && heap.row < 0 && (
          <Notice kind="info">Arena {formatAddress(only)} holds no object here.</Notice>
        )}
        <div class="columns">
          <Cells heap={heap} alone={only !== undefined} />
          {only === undefined && !isEmpty && (
            <>
              <ArenaBars heap={heap} />
              <ArenaList heap={heap} />
            </>
          )}
        </div>
      </div>
      {object !== undefined && (
        <aside>
          <ObjectCard address={object} point={heap.point} />
        </aside>
      )}
    </div>
  );
}
