/** Intervals that are not pauses, a thin lane each: concurrent work, safepoints, allocation stalls. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Timeline } from '../../../collector/analysis/queries/pauses';
import { formatValue } from '../../../collector/run/format';
import type { TrackRole } from '../../../collector/run/pauses';
import type { Hit, Pointer } from '../../kit/chart';
import { ALARM, calmSeries, faded, NEUTRAL, type Paint } from '../../kit/palette';
import { openInterval } from '../pauses/interval-card';
import { useAxis } from '../run-context';
import { barAt, barOf, LEAST_HEIGHT_PX } from './bars';
import { paintLabel, TimeChart, type TimeDrawing } from './time-chart';

const LANE_PX = 14;
const CONCURRENT = 'Concurrent work';
const ROLE_PAINTS: Record<TrackRole, Paint> = {
  safepoint: calmSeries(2),
  'time-to-safepoint': calmSeries(3),
  stall: ALARM,
  assist: calmSeries(3),
  forced: NEUTRAL,
  gap: NEUTRAL,
};

type Tracks = Timeline['tracks'];

/** A runtime may name a dozen phases of concurrent work. They share a lane; every other track has its own. */
function lanesOf(tracks: Tracks): { name: string; members: number[] }[] {
  const concurrent = [...tracks.keys()].filter((track) => !tracks[track].role);
  return [
    ...tracks.flatMap(({ name, role }, track) => (role ? [{ name, members: [track] }] : [])),
    ...(concurrent.length > 0
      ? [{ name: concurrent.length > 1 ? CONCURRENT : tracks[concurrent[0]].name, members: concurrent }]
      : []),
  ];
}

export function Lanes({ tracks }: { readonly tracks?: Tracks }): JSX.Element | null {
  const { format } = useAxis();
  const lanes = useMemo(() => lanesOf(tracks ?? []), [tracks]);
  const drawing = useMemo(
    (): TimeDrawing | undefined =>
      tracks && {
        y: { title: '', unit: 'count', max: lanes.length, reverse: true, ticks: [] },
        crowded: true,
        flush: true,
        paint(plot) {
          const { context, theme, y } = plot;
          lanes.forEach(({ name, members }, lane) => {
            for (const track of members.map((member) => tracks[member])) {
              const longest = track.length.reduce((most, length) => (length > most ? length : most), 0);
              context.fillStyle = theme.color(track.role ? ROLE_PAINTS[track.role] : faded(calmSeries(1), 0.6));
              track.length.forEach((length, row) => {
                const [left, width] = barOf(plot, track, row);
                const height = Math.max(LEAST_HEIGHT_PX, (LANE_PX - 2) * (track.role ? length / longest || 0 : 1));
                context.fillRect(left, y(lane + 1) - 1 - height, width, height);
              });
            }
            paintLabel(plot, name, y(lane + 0.5));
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
