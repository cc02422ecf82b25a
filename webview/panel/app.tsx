/** The page of a run: the verdict, the tracks on their one axis, and one pane for whatever is clicked. It never scrolls. */
import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Overview } from '../../collector/analysis/queries/overview';
import { SaveImage } from '../kit/figure';
import { useStore } from '../kit/store';
import { ArenaInspector } from './arenas/arena-inspector';
import { DetailPane, useIsMaximized } from './details/detail-pane';
import { Header } from './header';
import { Headline } from './headline';
import { panelState, send } from './host';
import { useQuery } from './loading';
import { Failure } from './missing';
import { RunContext } from './run-context';
import { Tracks, useHasTracks } from './tracks/tracks';

const saveImage = (name: string, png: Uint8Array): void => send({ type: 'saveImage', name, png });

function Analysis(): JSX.Element {
  const hasTracks = useHasTracks();
  const isMaximized = useIsMaximized();
  return (
    <>
      <Headline />
      {hasTracks && !isMaximized && <Tracks />}
      <DetailPane alone={!hasTracks} />
    </>
  );
}

/** The run's status, from the moment that every chart on the page has been drawn. */
function useDrawnStatus(run: Overview | undefined): Overview['status'] | undefined {
  const [drawn, setDrawn] = useState<Overview>();
  useEffect(() => {
    let frame = 0;
    const check = (): void => {
      if (document.querySelector('canvas:not([data-drawn])')) frame = requestAnimationFrame(check);
      else setDrawn(run);
    };
    check();
    return () => cancelAnimationFrame(frame);
  }, [run]);
  return drawn?.status;
}

export function App(): JSX.Element | null {
  const state = useStore(panelState, (current) => current);
  const { answer: run, error } = useQuery(state?.revision ? { kind: 'overview' } : undefined);
  const status = useDrawnStatus(run);
  const { onlyArena } = state ?? {};
  // The same element each time, so that a tick of progress does not render the analysis again.
  const body = useMemo(
    () =>
      onlyArena === undefined ? (
        <Analysis />
      ) : (
        <div class="pane">
          <ArenaInspector only={onlyArena} />
        </div>
      ),
    [onlyArena],
  );
  if (!state) return null;
  return (
    <main class="run" data-status={status}>
      <Header state={state} run={run} />
      <Failure error={error} />
      <SaveImage.Provider value={saveImage}>
        {run && <RunContext.Provider value={run}>{body}</RunContext.Provider>}
      </SaveImage.Provider>
    </main>
  );
}
