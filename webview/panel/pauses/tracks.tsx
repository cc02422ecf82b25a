/** Intervals that are not pauses, a lane each: concurrent work, safepoints, allocation stalls. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Timeline } from '../../../collector/analysis/queries/pauses';
import { formatCount, formatValue } from '../../../collector/run/format';
import type { Hit, Pointer } from '../../kit/chart';
import { Figure } from '../../kit/figure';
import { series, TEXT } from '../../kit/palette';
import { Table } from '../../kit/table';
import { useAxis, useRun } from '../run-context';
import { TimeChart, type TimeDrawing } from '../time-chart';
import { barAt, barOf, LEAST_HEIGHT_PX } from './bars';

const TITLE = 'Outside the pauses';
const LANE_PX = 30;
const LABEL_PX = 15;
const AXIS_PX = 46;

export function Tracks({ tracks }: { readonly tracks?: Timeline['tracks'] }): JSX.Element | null {
  const totals = useRun().tracks;
  const { format } = useAxis();
  const drawing = useMemo(
    (): TimeDrawing | undefined =>
      tracks && {
        y: {
          title: '',
          unit: 'count',
          max: tracks.length,
          reverse: true,
          ticks: tracks.map((_, value) => ({ value, label: '' })),
        },
        crowded: true,
        paint(plot) {
          const { context, theme, area, y } = plot;
          context.textBaseline = 'top';
          tracks.forEach((track, lane) => {
            const longest = track.length.reduce((most, length) => (length > most ? length : most), 0);
            context.fillStyle = theme.color(TEXT);
            const { count = 0, maxMs } = totals[lane] ?? {};
            context.fillText(
              `${track.name}: ${formatCount(count)}, longest ${formatValue(maxMs, 'ms')}`,
              area.left + 4,
              y(lane) + 3,
            );
            context.fillStyle = theme.color(series(lane));
            track.length.forEach((length, row) => {
              const [left, width] = barOf(plot, track, row);
              const height = Math.max(LEAST_HEIGHT_PX, ((y(lane + 1) - y(lane) - LABEL_PX) * length) / longest || 0);
              context.fillRect(left, y(lane + 1) - height, width, height);
            });
          });
        },
      },
    [tracks],
  );
  if (totals.length === 0) return null;

  const hitAt = (pointer: Pointer): Hit | undefined => {
    const track = tracks?.[Math.floor(pointer.y)];
    const row = track ? barAt(track, { ...pointer, y: Infinity }) : -1;
    if (!track || row < 0) return undefined;
    return { lines: [`${track.name}: ${formatValue(track.length[row], 'ms')}`, `At ${format(track.start[row])}`] };
  };
  const table = (): JSX.Element => (
    <Table
      label={TITLE}
      rows={totals}
      columns={[
        { label: 'Series, over the whole run', value: ({ name }) => name },
        { label: 'Count', unit: 'count', value: ({ count }) => count },
        { label: 'Total', unit: 'ms', value: ({ totalMs }) => totalMs },
        { label: 'Longest', unit: 'ms', value: ({ maxMs }) => maxMs },
      ]}
    />
  );
  return (
    <Figure title={TITLE} table={table}>
      <TimeChart label={TITLE} heightPx={totals.length * LANE_PX + AXIS_PX} drawing={drawing} hitAt={hitAt} />
    </Figure>
  );
}
