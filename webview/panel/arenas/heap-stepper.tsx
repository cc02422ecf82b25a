/** Moves the arena panel through the run: pause by pause where a re-run gives the exact heap, else by stored snapshot. */
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { formatCount, plural } from '../../../collector/run/format';
import type { ArenaSnapshot } from '../../../collector/run/memory';
import { Button, Icon } from '../../kit/controls';
import { formatMoment, useArenaNoun, useCanInspect, useRun } from '../run-context';
import { setView, useView } from '../view';
import type { ShownHeap } from './shown-heap';

const PLAY_INTERVAL_MS = 400;

function titleOf({ label, pause, timeMs }: ArenaSnapshot): string {
  // The runtime lists its heap by the clock, so that several such snapshots may follow one pause.
  if (label === 'as listed') return `Heap at ${formatMoment(timeMs)}`;
  if (label === 'at pause') return `Exact heap after pause ${formatCount(pause + 1)}`;
  return label === 'end of run' || label === 'after final collection' || pause < 0
    ? `Heap ${label === 'end of run' ? 'at the end of the run' : label}`
    : `Heap ${label}, pause ${formatCount(pause + 1)}`;
}

export function HeapStepper({ heap }: { readonly heap: ShownHeap }): JSX.Element {
  const { pauses, arenas } = useRun();
  const parts = useArenaNoun().noun;
  const choice = useView('heap');
  const [playing, setPlaying] = useState(false);
  const byPause = useCanInspect() && !!pauses?.count;

  // The steps are the pauses, where there are exact heaps to show, and then the stored snapshots that remain.
  const pauseSteps = byPause ? (pauses?.count ?? 0) : 0;
  const firstSnapshot = byPause ? (arenas?.endSnapshot ?? 0) : 0;
  const last = pauseSteps + (arenas?.snapshotCount ?? 1) - 1 - firstSnapshot;
  const storedStep = heap.index < firstSnapshot ? heap.snapshot.pause : pauseSteps + heap.index - firstSnapshot;
  const step = byPause && choice && 'pause' in choice ? choice.pause : storedStep;
  const goTo = (next: number): void => {
    if (next < pauseSteps) setView({ heap: { pause: next }, pause: next, object: undefined });
    else setView({ heap: { snapshot: firstSnapshot + next - pauseSteps }, object: undefined });
  };

  useEffect(() => {
    if (!playing || heap.pending) return undefined;
    const timer = setTimeout(() => (step < last && !heap.error ? goTo(step + 1) : setPlaying(false)), PLAY_INTERVAL_MS);
    return () => clearTimeout(timer);
  }, [playing, heap.pending, step]);
  const play = (): void => {
    if (!playing && step >= last) goTo(0);
    setPlaying(!playing);
  };

  const noun = byPause ? 'pause' : 'snapshot';
  return (
    <div class="bar stepper" role="toolbar" aria-label="Step through the heap">
      <h3>{titleOf(heap.snapshot)}</h3>
      <span class="muted" role="status">
        {heap.rerunning ? (
          <>
            <Icon name="loading codicon-modifier-spin" /> Re-running for the exact heap…
          </>
        ) : (
          plural(heap.snapshot.address.length, parts)
        )}
      </span>
      {last > 0 && (
        <span class="tools">
          <Button
            look="icon"
            icon="chevron-left"
            label={`Heap at previous ${noun}`}
            disabled={step <= 0}
            onClick={() => goTo(step - 1)}
          />
          <Button
            look="icon"
            icon={playing ? 'debug-pause' : 'play'}
            label={playing ? 'Stop playing' : 'Play'}
            onClick={play}
          />
          <Button
            look="icon"
            icon="chevron-right"
            label={`Heap at next ${noun}`}
            disabled={step >= last}
            onClick={() => goTo(step + 1)}
          />
          <input
            type="range"
            aria-label={`Heap at ${noun}`}
            min={0}
            max={last}
            value={step}
            onInput={({ currentTarget }) => goTo(currentTarget.valueAsNumber)}
          />
        </span>
      )}
    </div>
  );
}
