/** The arenas: all of them over time, then those of one moment. */
import type { JSX } from 'preact';
import { Section } from '../../kit/controls';
import { Missing } from '../missing';
import { useRun } from '../run-context';
import { ArenaInspector } from './arena-inspector';
import { HeatMap } from './heat-map';

export function ArenasSection(): JSX.Element {
  const { arenas } = useRun();
  const hasArenas = !!arenas?.snapshotCount;
  // With nothing before the end of the run, there is no history to draw.
  const hasHistory = hasArenas && arenas.endSnapshot > 0;
  return (
    <Section title="Arenas" titled={!hasHistory}>
      {hasArenas ? (
        <>
          {hasHistory && <HeatMap />}
          <ArenaInspector />
        </>
      ) : (
        <Missing part="arenas" />
      )}
    </Section>
  );
}
