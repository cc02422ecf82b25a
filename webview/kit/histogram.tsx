/** A histogram whose bins are drawn equally wide, with their edges on the axis. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Bin } from '../../collector/run/columns/histogram';
import { formatCount, formatShort, type Unit } from '../../collector/run/format';
import { ChartCanvas, type Drawing } from './chart';
import { Figure } from './figure';
import { series } from './palette';
import { HEADROOM } from './scales';
import { Table } from './table';

/** A bin with one member must show beside one with a million. */
const LEAST_HEIGHT_PX = 2;
/** A lone bin should look like a bar, not fill the chart. */
const LEAST_BINS = 5;

interface HistogramProps {
  readonly title: string;
  /** Absent until they are known. */
  readonly bins?: readonly Bin[];
  /** The title of the horizontal axis. */
  readonly measure: string;
  readonly unit: Unit;
  /** The title of the vertical axis. */
  readonly counted: string;
  readonly heightPx: number;
}

export function Histogram({ title, bins, measure, unit, counted, heightPx }: HistogramProps): JSX.Element {
  const rangeOf = ({ from, to }: Bin): string => `${formatShort(from, unit)} to ${formatShort(to, unit)}`;
  const drawing = useMemo((): Drawing | undefined => {
    if (!bins) return undefined;
    const edges = [...bins.map(({ from }) => from), ...bins.slice(-1).map(({ to }) => to)];
    const ticks = edges.map((edge, value) => ({ value, label: formatShort(edge, unit) }));
    return {
      x: { title: measure, unit, max: Math.max(LEAST_BINS, bins.length), ticks },
      y: { title: counted, unit: 'count', max: HEADROOM * Math.max(1, ...bins.map(({ count }) => count)) },
      paint({ context, theme, x, y }) {
        context.fillStyle = theme.color(series(0));
        bins.forEach(({ count }, bin) => {
          const height = count > 0 ? Math.max(LEAST_HEIGHT_PX, y(0) - y(count)) : 0;
          context.fillRect(x(bin) + 1, y(0) - height, x(bin + 1) - x(bin) - 2, height);
        });
      },
    };
  }, [bins, measure, unit]);
  return (
    <Figure
      title={title}
      table={() => (
        <Table
          label={title}
          rows={bins ?? []}
          columns={[
            { label: measure, value: ({ from }) => from, render: rangeOf },
            { label: counted, unit: 'count', value: ({ count }) => count },
          ]}
        />
      )}
    >
      <ChartCanvas
        label={title}
        heightPx={heightPx}
        drawing={drawing}
        hitAt={({ x }) => {
          const bin = bins?.[Math.floor(x)];
          return bin && { lines: [rangeOf(bin), `${counted}: ${formatCount(bin.count)}`] };
        }}
      />
    </Figure>
  );
}
