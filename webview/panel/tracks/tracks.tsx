/** Everything that is drawn on the shared axis, between the overview and the one ruler. */
import type { JSX } from 'preact';
import { Missing } from '../missing';
import { useRun } from '../run-context';
import { AxisBar } from './axis-bar';
import { HeatMap } from './heat-map';
import { LiveTrack, MemoryTrack } from './memory-track';
import { NoPauses } from './no-pauses';
import { OverviewStrip } from './overview-strip';
import { PauseTrack } from './pause-track';
import { Ruler } from './ruler';

/** Whether anything of the run lies along an axis. A lone snapshot or profile is all of one moment. */
export function useHasTracks(): boolean {
  const { pauses, tracks, hasMemory, hasLiveHistory, status } = useRun();
  return pauses !== undefined || tracks.length > 0 || hasMemory || hasLiveHistory || status === 'running';
}

export function Tracks(): JSX.Element {
  const { pauses, tracks, hasMemory, hasLiveHistory, arenas, input } = useRun();
  // A trace's own memory comes before what an embedded collector makes of it.
  const leadsWithLive = hasLiveHistory && (!hasMemory || input.kind === 'trace');
  return (
    <section class="tracks" aria-label="Tracks">
      <AxisBar />
      <OverviewStrip />
      <div class="track-list">
        {leadsWithLive && <LiveTrack />}
        {!pauses && <Missing title="Pauses" part="pauses" />}
        {pauses?.count === 0 && <NoPauses />}
        {(!!pauses?.count || tracks.length > 0) && <PauseTrack />}
        {hasMemory ? (
          <MemoryTrack offersSites={hasLiveHistory && !leadsWithLive} />
        ) : (
          !leadsWithLive && <Missing title="Memory" part="memory" />
        )}
        {/* With nothing before the end of the run, there is no history to draw. */}
        {arenas?.snapshotCount ? arenas.endSnapshot > 0 && <HeatMap /> : <Missing title="Heap layout" part="arenas" />}
      </div>
      <Ruler />
    </section>
  );
}
