/** The page of a run: the answer first, then the three charts on their one axis, then the detail. */
import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Overview } from '../../collector/analysis/queries/overview';
import { SaveImage } from '../kit/figure';
import { useStore } from '../kit/store';
import { ArenaInspector } from './arenas/arena-inspector';
import { ArenasSection } from './arenas/arenas-section';
import { AxisBar } from './axis-bar';
import { Header } from './header';
import { panelState, send } from './host';
import { useQuery } from './loading';
import { MemorySection } from './memory-section';
import { Failure } from './missing';
import { DistributionSection } from './pauses/distribution-section';
import { PausesSection } from './pauses/pauses-section';
import { RunContext } from './run-context';
import { SitesSection } from './sites/sites-section';
import { CountersSection, Findings, Summary } from './summary';
import { WordsSection } from './words/words-section';

const saveImage = (name: string, png: Uint8Array): void => send({ type: 'saveImage', name, png });

const Analysis = (): JSX.Element => (
  <>
    <Summary />
    <Findings />
    <AxisBar />
    <PausesSection />
    <MemorySection />
    <ArenasSection />
    <DistributionSection />
    <SitesSection />
    <WordsSection />
    <CountersSection />
  </>
);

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
    () => (onlyArena === undefined ? <Analysis /> : <ArenaInspector only={onlyArena} />),
    [onlyArena],
  );
  if (!state) return null;
  return (
    <main data-status={status}>
      <Header state={state} run={run} />
      <Failure error={error} />
      <SaveImage.Provider value={saveImage}>
        {run && <RunContext.Provider value={run}>{body}</RunContext.Provider>}
      </SaveImage.Provider>
    </main>
  );
}
