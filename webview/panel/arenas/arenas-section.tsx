/** The arenas: all of them over time, then those of one moment. */
import type { JSX } from 'preact';
import { Section } from '../../kit/controls';
import { Missing } from '../missing';
import { useRun } from '../run-context';
import { ArenaInspector } from './arena-inspector';
import { HeatMap } from './heat-map';

export function ArenasSection(): JSX.Element {
  const hasArenas = !!useRun().arenas?.snapshotCount;
  return (
    <Section title="Arenas" titled={!hasArenas}>
      {hasArenas ? (
        <>
          <HeatMap />
          <ArenaInspector />
        </>
      ) : (
        <Missing part="arenas" />
      )}
    </Section>
  );
}
