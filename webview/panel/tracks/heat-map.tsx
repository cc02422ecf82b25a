/** Every arena over time. A snapshot is drawn from the moment at which it was taken up to the next. */
import { color as parseColor } from 'chart.js/helpers';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Band, HeatMap as HeatMapData } from '../../../collector/analysis/queries/arenas';
import { formatCount, formatValue } from '../../../collector/run/format';
import type { Hit, Plot, Pointer } from '../../kit/chart';
import { Menu } from '../../kit/controls';
import { Figure } from '../../kit/figure';
import { BACKGROUND, faded, NEUTRAL, TEXT, useTheme } from '../../kit/palette';
import { FONT_SIZE_PX } from '../../kit/scales';
import { Table } from '../../kit/table';
import { METRICS, useArenaMetric } from '../arenas/metric';
import { useQuery } from '../loading';
import { Failure } from '../missing';
import { spacePaint, useArenaNoun, useAxis, useRun } from '../run-context';
import { setView } from '../view';
import { TimeChart, type TimeDrawing, useViewport } from './time-chart';

const ROWS = 128;
/** The snapshot at the very end of a run has no time after it, and borrows this much from before. */
const LAST_COLUMN_PX = 10;
/** The heap before a pause lasts only as long as the pause, and borrows this much. */
const LEAST_COLUMN_PX = 3;
const LEAST_NAMED_PX = 9;
const NAME_PADDING_PX = 4;
const CHANNELS = 4;
const OPAQUE = 255;
/** An arena at zero must still differ from no arena. */
const alphaOf = (share: number): number => 0.14 + 0.86 * share;

/** One pixel for each row of each column, the last row on top. */
function imageOf({ columns, rowAddress }: HeatMapData, colorsBySpace: readonly string[]): OffscreenCanvas {
  const image = new OffscreenCanvas(Math.max(1, columns.length), Math.max(1, rowAddress.length));
  const pixels = new ImageData(image.width, image.height);
  const colors = colorsBySpace.map((color) => parseColor(color).rgb);
  columns.forEach(({ values, spaces }, column) => {
    for (let row = 0; row < values.length; row++) {
      if (Number.isNaN(values[row])) continue;
      const at = ((image.height - 1 - row) * image.width + column) * CHANNELS;
      const { r, g, b } = colors[spaces[row]];
      pixels.data[at] = r;
      pixels.data[at + 1] = g;
      pixels.data[at + 2] = b;
      pixels.data[at + 3] = OPAQUE * alphaOf(values[row]);
    }
  });
  image.getContext('2d')?.putImageData(pixels, 0, 0);
  return image;
}

/** The left edge of each column. One that would be too thin to see starts early. */
function edgesOf({ columns }: HeatMapData, toPx: (position: number) => number, endPx: number): number[] {
  const takenPx = columns.map(({ position }) => toPx(position));
  return takenPx.map((px, column) =>
    Math.min(px, column + 1 < takenPx.length ? takenPx[column + 1] - LEAST_COLUMN_PX : endPx - LAST_COLUMN_PX),
  );
}

function nameBands({ context, theme, area, y }: Plot, bands: readonly Band[]): void {
  context.textBaseline = 'middle';
  for (const { name, from, to } of bands) {
    context.fillStyle = theme.color(BACKGROUND);
    context.fillRect(area.left, Math.round(y(to)), area.width, 1);
    if (y(from) - y(to) < LEAST_NAMED_PX) continue;
    const [middle, widthPx] = [y((from + to) / 2), context.measureText(name).width + 2 * NAME_PADDING_PX];
    const heightPx = Math.min(y(from) - y(to), FONT_SIZE_PX + NAME_PADDING_PX);
    context.fillStyle = theme.color(faded(BACKGROUND, 0.8));
    context.fillRect(area.left, middle - heightPx / 2, widthPx, heightPx);
    context.fillStyle = theme.color(TEXT);
    context.fillText(name, area.left + NAME_PADDING_PX, middle + 1);
  }
}

export function HeatMap(): JSX.Element {
  const run = useRun();
  const { arenas } = run;
  const { noun, Noun } = useArenaNoun();
  const { format, spec } = useAxis();
  const theme = useTheme();
  const viewport = useViewport();
  const wanted = useArenaMetric();
  const { answer: data, asked, error } = useQuery({ kind: 'heatMap', metric: wanted, rows: ROWS, ...viewport });
  const { name, paint } = METRICS[asked?.metric ?? wanted];

  // A region changes its space, so no row can be named for one. The colour does that, and the shade gives the figure.
  const bySpace = data && noun === 'region';
  const paints = data?.spaceNames.map((space) => (bySpace ? spacePaint(run, space) : paint)) ?? [];

  const drawing = useMemo((): TimeDrawing | undefined => {
    if (!data) return undefined;
    const image = imageOf(
      data,
      paints.map((each) => theme.color(each)),
    );
    return {
      y: { title: Noun, unit: 'count', max: Math.max(1, data.arenaCount), ticks: noun === 'space' ? [] : undefined },
      crowded: true,
      paint(plot) {
        const { context, area, x, y } = plot;
        const top = y(data.rowAddress.length * data.arenasPerRow);
        context.imageSmoothingEnabled = false;
        const edges = edgesOf(data, x, area.right);
        let right = Math.ceil(area.right);
        for (let column = data.columns.length - 1; column >= 0; column--) {
          const left = Math.round(Math.max(area.left, Math.min(right, edges[column])));
          if (left < right) context.drawImage(image, column, 0, 1, image.height, left, top, right - left, y(0) - top);
          right = left;
        }
        if (data.bands.length > 1) nameBands(plot, data.bands);
      },
    };
  }, [data, theme]);

  const hitAt = ({ x, y, xPerPixel }: Pointer): Hit | undefined => {
    const toPx = (position: number): number => position / xPerPixel;
    const column = data?.columns[edgesOf(data, toPx, toPx(viewport.span.to)).findLastIndex((px) => px <= toPx(x))];
    if (!data || !column) return undefined;
    const row = Math.floor(y / data.arenasPerRow);
    const [first, last] = [row * data.arenasPerRow, Math.min(data.arenaCount, (row + 1) * data.arenasPerRow) - 1];
    const space = data.spaceNames[column.spaces[row]];
    const numbered =
      first === last ? `${Noun} ${formatCount(first)}` : `${Noun}s ${formatCount(first)} to ${formatCount(last)}`;
    const which = noun === 'space' ? space : `${numbered} (${space})`;
    const value = column.values[row];
    return {
      lines: [
        value >= 0 ? `${which}: ${formatValue(value, 'share')} ${name.toLowerCase()}` : 'Empty, or not reserved',
        `${column.label}, at ${format(column.position)}`,
      ],
      activate: () =>
        setView({ heap: { snapshot: column.snapshot }, arena: data.rowAddress[row], object: undefined, tab: 'arenas' }),
    };
  };
  const table = (): JSX.Element => (
    <Table
      label="Snapshots in view"
      rows={data?.columns ?? []}
      onSelect={({ snapshot }) => setView({ heap: { snapshot }, object: undefined, tab: 'arenas' })}
      columns={[
        { label: spec.title, value: ({ position }) => position, render: ({ position }) => format(position) },
        { label: 'Taken', value: ({ label }) => label },
        { label: `${Noun}s`, unit: 'count', value: ({ arenaCount }) => arenaCount },
        { label: `Mean ${name.toLowerCase()}`, unit: 'share', value: ({ mean }) => mean },
      ]}
    />
  );
  const controls = arenas?.hasHoles && (
    <Menu
      label="Draw arenas by"
      choices={(['fragmentation', 'utilization'] as const).map((metric) => [metric, METRICS[metric].name])}
      value={wanted}
      onChange={(arenaMetric) => setView({ arenaMetric })}
    />
  );
  const legend = bySpace
    ? data.spaceNames.map((label, space) => ({ label, paint: paints[space] })).filter(({ paint }) => paint !== NEUTRAL)
    : [0, 0.5, 1].map((share) => ({ label: formatValue(share, 'share'), paint: faded(paint, alphaOf(share)) }));
  const title = `${Noun} ${name.toLowerCase()} over time`;
  const heading = controls || bySpace ? `${Noun}s` : `${Noun}s, by use`;
  // Each space needs a row tall enough for its name.
  const leastPx =
    noun === 'space' && data ? { minHeight: `${(data.bands.length + 1) * (LEAST_NAMED_PX + 2)}px` } : undefined;
  return (
    <Figure title={title} track="heat" heading={heading} legend={legend} controls={controls} table={table}>
      <div class="filling" style={leastPx}>
        <TimeChart label={`${Noun} heat map`} drawing={drawing} hitAt={hitAt} />
      </div>
      <Failure error={error} />
    </Figure>
  );
}
