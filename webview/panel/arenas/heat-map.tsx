/** Every arena over time. A snapshot is drawn from the moment at which it was taken up to the next. */
import { color as parseColor } from 'chart.js/helpers';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { HeatMap as HeatMapData } from '../../../collector/analysis/queries/arenas';
import { formatCount, formatValue } from '../../../collector/run/format';
import type { Hit, Pointer } from '../../kit/chart';
import { Choice } from '../../kit/controls';
import { Figure } from '../../kit/figure';
import { faded, useTheme } from '../../kit/palette';
import { Table } from '../../kit/table';
import { useQuery } from '../loading';
import { Failure } from '../missing';
import { useAxis, useRun } from '../run-context';
import { TimeChart, type TimeDrawing, useViewport } from '../time-chart';
import { setView } from '../view';
import { METRICS, useArenaMetric } from './metric';

const ROWS = 128;
/** The snapshot at the very end of a run has no time after it, and borrows this much from before. */
const LAST_COLUMN_PX = 10;
const CHANNELS = 4;
const OPAQUE = 255;
/** An arena at zero must still differ from no arena. */
const alphaOf = (share: number): number => 0.14 + 0.86 * share;

/** One pixel for each row of each column, the last row on top. */
function imageOf({ columns, rowAddress }: HeatMapData, color: string): OffscreenCanvas {
  const image = new OffscreenCanvas(Math.max(1, columns.length), Math.max(1, rowAddress.length));
  const pixels = new ImageData(image.width, image.height);
  const { r, g, b } = parseColor(color).rgb;
  columns.forEach(({ values }, column) => {
    for (let row = 0; row < values.length; row++) {
      if (Number.isNaN(values[row])) continue;
      const at = ((image.height - 1 - row) * image.width + column) * CHANNELS;
      pixels.data[at] = r;
      pixels.data[at + 1] = g;
      pixels.data[at + 2] = b;
      pixels.data[at + 3] = OPAQUE * alphaOf(values[row]);
    }
  });
  image.getContext('2d')?.putImageData(pixels, 0, 0);
  return image;
}

export function HeatMap(): JSX.Element {
  const { arenas } = useRun();
  const { format, spec } = useAxis();
  const theme = useTheme();
  const viewport = useViewport();
  const wanted = useArenaMetric();
  const { answer: data, asked, error } = useQuery({ kind: 'heatMap', metric: wanted, rows: ROWS, ...viewport });
  const { name, paint } = METRICS[asked?.metric ?? wanted];

  const drawing = useMemo((): TimeDrawing | undefined => {
    if (!data) return undefined;
    const image = imageOf(data, theme.color(paint));
    return {
      y: { title: 'Arena', unit: 'count', max: Math.max(1, data.arenaCount) },
      crowded: true,
      paint({ context, area, x, y }) {
        const top = y(data.rowAddress.length * data.arenasPerRow);
        context.imageSmoothingEnabled = false;
        let right = Math.ceil(area.right);
        for (let column = data.columns.length - 1; column >= 0; column--) {
          const latestPx = column === data.columns.length - 1 ? area.right - LAST_COLUMN_PX : right;
          const left = Math.round(Math.max(area.left, Math.min(latestPx, x(data.columns[column].position))));
          if (left < right) context.drawImage(image, column, 0, 1, image.height, left, top, right - left, y(0) - top);
          right = left;
        }
      },
    };
  }, [data, theme]);

  const hitAt = ({ x, y, xPerPixel }: Pointer): Hit | undefined => {
    const atEnd = x > viewport.span.to - LAST_COLUMN_PX * xPerPixel;
    const column = data?.columns.findLast(({ position }) => atEnd || position <= x);
    if (!data || !column) return undefined;
    const row = Math.floor(y / data.arenasPerRow);
    const [first, last] = [row * data.arenasPerRow, Math.min(data.arenaCount, (row + 1) * data.arenasPerRow) - 1];
    const which =
      first === last
        ? `Arena ${formatCount(first)} (${data.spaceNames[column.spaces[row]]})`
        : `Arenas ${formatCount(first)} to ${formatCount(last)}`;
    const value = column.values[row];
    return {
      lines: [
        value >= 0 ? `${which}: ${formatValue(value, 'share')} ${name.toLowerCase()}` : 'Empty, or not reserved',
        `${column.label}, at ${format(column.position)}`,
      ],
      activate: () => setView({ heap: { snapshot: column.snapshot }, arena: data.rowAddress[row], object: undefined }),
    };
  };
  const table = (): JSX.Element => (
    <Table
      label="Snapshots in view"
      rows={data?.columns ?? []}
      onSelect={({ snapshot }) => setView({ heap: { snapshot }, object: undefined })}
      columns={[
        { label: spec.title, value: ({ position }) => position, render: ({ position }) => format(position) },
        { label: 'Taken', value: ({ label }) => label },
        { label: 'Arenas', unit: 'count', value: ({ arenaCount }) => arenaCount },
        { label: `Mean ${name.toLowerCase()}`, unit: 'share', value: ({ mean }) => mean },
      ]}
    />
  );
  const controls = arenas?.hasHoles && (
    <Choice
      label="Draw arenas by"
      choices={(['fragmentation', 'utilization'] as const).map((metric) => [metric, METRICS[metric].name])}
      value={wanted}
      onChange={(arenaMetric) => setView({ arenaMetric })}
    />
  );
  const legend = [0, 0.5, 1].map((share) => ({
    label: formatValue(share, 'share'),
    paint: faded(paint, alphaOf(share)),
  }));
  return (
    <Figure title={`Arena ${name.toLowerCase()} over time`} legend={legend} controls={controls} table={table}>
      <TimeChart label="Arena heat map" heightPx={170} drawing={drawing} hitAt={hitAt} />
      <Failure error={error} />
    </Figure>
  );
}
