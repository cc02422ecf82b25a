/** Intervals that are not pauses, a thin lane each: concurrent work, safepoints, allocation stalls. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Timeline } from '../../../collector/analysis/queries/pauses';
import { sumAndMax } from '../../../collector/run/columns/percentiles';
import { formatValue } from '../../../collector/run/format';
import type { TrackRole } from '../../../collector/run/pauses';
import type { Hit, Pointer } from '../../kit/chart';
import { ALARM, calmSeries, faded, NEUTRAL, type Paint } from '../../kit/palette';
import { openInterval } from '../pauses/interval-card';
import { useAxis } from '../run-context';
import { barAt, barOf, LEAST_HEIGHT_PX } from './bars';
import { TimeChart, type TimeDrawing } from './time-chart';

const LANE_PX = 13;
/** Tracks share a lane by their role. Of two in one lane, the later is drawn over the earlier. */
const ROLES: Record<TrackRole | 'concurrent', { lane: string; paint: Paint; byLength?: true }> = {
  safepoint: { lane: 'Safepoints', paint: calmSeries(2), byLength: true },
  'time-to-safepoint': { lane: 'Safepoints', paint: calmSeries(3), byLength: true },
  stall: { lane: 'Stalls', paint: ALARM, byLength: true },
  assist: { lane: 'Assists', paint: calmSeries(3), byLength: true },
  concurrent: { lane: 'Concurrent', paint: faded(calmSeries(1), 0.6) },
  forced: { lane: 'Left out', paint: NEUTRAL },
  gap: { lane: 'Left out', paint: NEUTRAL },
};

type Tracks = Timeline['tracks'];

function lanesOf(tracks: Tracks): { name: string; members: number[] }[] {
  const lanes = new Map<string, number[]>();
  for (const [role, { lane }] of Object.entries(ROLES)) {
    const members = [...tracks.keys()].filter((track) => (tracks[track].role ?? 'concurrent') === role);
    if (members.length > 0) lanes.set(lane, [...(lanes.get(lane) ?? []), ...members]);
  }
  return Array.from(lanes, ([name, members]) => ({ name, members }));
}

export function Lanes({ tracks }: { readonly tracks?: Tracks }): JSX.Element | null {
  const { format } = useAxis();
  const lanes = useMemo(() => lanesOf(tracks ?? []), [tracks]);
  const drawing = useMemo(
    (): TimeDrawing | undefined =>
      tracks && {
        y: {
          title: '',
          unit: 'count',
          max: lanes.length,
          reverse: true,
          gridless: true,
          ticks: lanes.map(({ name }, lane) => ({ value: lane + 0.5, label: name })),
        },
        crowded: true,
        flush: true,
        paint(plot) {
          const { context, theme, y } = plot;
          lanes.forEach(({ members }, lane) => {
            const longest = Math.max(...members.map((member) => sumAndMax(tracks[member].length).max));
            for (const track of members.map((member) => tracks[member])) {
              const { paint, byLength } = ROLES[track.role ?? 'concurrent'];
              context.fillStyle = theme.color(paint);
              track.length.forEach((length, row) => {
                const [left, width] = barOf(plot, track, row);
                const height = Math.max(LEAST_HEIGHT_PX, (LANE_PX - 2) * (byLength ? length / longest || 0 : 1));
                context.fillRect(left, y(lane + 1) - 1 - height, width, height);
              });
            }
          });
        },
      },
    [tracks],
  );
  if (!tracks || lanes.length === 0) return null;

  const hitAt = (pointer: Pointer): Hit | undefined => {
    const hits = (lanes[Math.floor(pointer.y)]?.members ?? [])
      .map((track) => ({ track, at: barAt(tracks[track], { ...pointer, y: Infinity }) }))
      .filter(({ at }) => at >= 0);
    if (hits.length === 0) return undefined;
    const [{ track, at }] = hits;
    return {
      lines: [
        ...hits.map((hit) => `${tracks[hit.track].name}: ${formatValue(tracks[hit.track].length[hit.at], 'ms')}`),
        `At ${format(tracks[track].start[at])}`,
      ],
      activate: () => void openInterval(track, tracks[track].row[at]),
    };
  };
  return <TimeChart label="Outside the pauses" heightPx={lanes.length * LANE_PX} drawing={drawing} hitAt={hitAt} />;
}
