/** A chart.js chart as a component. It is redrawn at most once a frame, and only when its inputs or the theme change. */
import { Chart, type ChartDataset, Filler, LinearScale, LineController, LineElement } from 'chart.js';
import { type ChartOptions, LogarithmicScale, PointElement } from 'chart.js';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { countDrawing, useNextFrame } from './canvas';
import { faded, type Paint, type Theme, useTheme } from './palette';
import { type AxisSpec, FONT_SIZE_PX, scaleOptions } from './scales';
import { Tooltip } from './tooltip';

Chart.register(Filler, LinearScale, LineController, LineElement, LogarithmicScale, PointElement);

/** Room for half of the last tick's label. */
export const PADDING_RIGHT_PX = 24;
/** Room for half of a tick's label, above the plot and, without a horizontal axis, below it. */
const PADDING_PX = 6;
const FILL_ALPHA = 0.18;

export interface Line {
  readonly label: string;
  readonly paint: Paint;
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  readonly dashed?: boolean;
  /** Fills down to the axis, or on a stacked axis to the line before. */
  readonly filled?: boolean;
  /** Each value holds from its point to the next, or over the interval that ends at its point. */
  readonly holds?: 'onward' | 'backward';
  readonly dotted?: boolean;
}

/** The plotting area, for marks that are too many to be chart.js elements. */
export interface Plot {
  readonly context: CanvasRenderingContext2D;
  readonly theme: Theme;
  readonly area: Chart['chartArea'];
  /** From a value to its pixel. */
  x(value: number): number;
  y(value: number): number;
}

export interface Drawing {
  readonly x: AxisSpec;
  readonly y: AxisSpec;
  readonly lines?: readonly Line[];
  /** Paints under the lines, clipped to the plotting area. */
  paint?(plot: Plot): void;
  /** No room is left above or below the plot. */
  readonly flush?: boolean;
}

/** Where the pointer is, in the units of the axes. */
export interface Pointer {
  readonly x: number;
  readonly y: number;
  readonly xPerPixel: number;
}

/** What is under the pointer: a heading and details for the tooltip, and what a click does. */
export interface Hit {
  readonly lines: readonly string[];
  activate?(): void;
}

export interface ChartProps {
  /** The accessible name. */
  readonly label: string;
  /** Absent to fill a flex column. */
  readonly heightPx?: number;
  /** Memoize it: a new one redraws the chart. Absent while there is nothing to draw yet. */
  readonly drawing: Drawing | undefined;
  readonly hitAt?: (pointer: Pointer) => Hit | undefined;
}

function datasetOf(line: Line, index: number, { y }: Drawing, theme: Theme): ChartDataset<'line'> {
  return {
    label: line.label,
    data: Array.from(line.x, (x, point) => ({ x, y: line.y[point] })),
    borderColor: theme.color(line.paint),
    backgroundColor: theme.color(faded(line.paint, y.stacked ? 3 * FILL_ALPHA : FILL_ALPHA)),
    pointBackgroundColor: theme.color(line.paint),
    borderWidth: 1.5,
    borderJoinStyle: 'bevel',
    borderDash: line.dashed ? [5, 3] : [],
    pointRadius: line.dotted || line.x.length === 1 ? 2 : 0,
    stepped: line.holds && (line.holds === 'onward' ? 'before' : 'after'),
    fill: line.filled ? (y.stacked && index > 0 ? '-1' : 'origin') : false,
    spanGaps: line.holds !== 'backward',
  };
}

function optionsOf({ x, y, flush }: Drawing, theme: Theme): ChartOptions<'line'> {
  const top = flush ? 0 : PADDING_PX;
  return {
    animation: false,
    parsing: false,
    responsive: true,
    maintainAspectRatio: false,
    events: [],
    layout: { autoPadding: false, padding: { top, right: PADDING_RIGHT_PX, bottom: x.hidden ? top : 0 } },
    scales: { x: scaleOptions(x, 'horizontal', theme), y: scaleOptions(y, 'vertical', theme) },
  } as ChartOptions<'line'>;
}

function paintMarks({ ctx: context, chartArea: area, scales, canvas }: Chart, drawing: Drawing, theme: Theme): void {
  context.save();
  context.beginPath();
  context.rect(area.left, area.top, area.width, area.height);
  context.clip();
  context.font = `${FONT_SIZE_PX}px ${theme.fontFamily}`;
  const toPixel = (scale: Chart['scales'][string]) => (value: number) => scale.getPixelForValue(value);
  drawing.paint?.({ context, theme, area, x: toPixel(scales.x), y: toPixel(scales.y) });
  context.restore();
  countDrawing(canvas);
}

export function ChartCanvas({ label, heightPx, drawing, hitAt }: ChartProps): JSX.Element {
  const theme = useTheme();
  const canvas = useRef<HTMLCanvasElement>(null);
  const chart = useRef<Chart<'line'> | undefined>(undefined);
  const paint = useRef<((chart: Chart) => void) | undefined>(undefined);
  const [hover, setHover] = useState<{ readonly hit: Hit; readonly at: PointerEvent }>();

  useNextFrame(() => {
    if (!drawing || !canvas.current) return;
    paint.current = (self) => paintMarks(self, drawing, theme);
    const data = { datasets: (drawing.lines ?? []).map((line, index) => datasetOf(line, index, drawing, theme)) };
    const options = optionsOf(drawing, theme);
    if (chart.current) {
      Object.assign(chart.current, { data, options }).update('none');
    } else {
      const marks = { id: 'marks', beforeDatasetsDraw: (self: Chart) => paint.current?.(self) };
      chart.current = new Chart(canvas.current, { type: 'line', data, options, plugins: [marks] });
    }
  }, [drawing, theme]);
  useLayoutEffect(() => () => chart.current?.destroy(), []);

  const hitBy = ({ clientX, clientY }: MouseEvent): Hit | undefined => {
    if (!chart.current) return undefined;
    // A click comes in whole pixels and a move does not, yet a click must choose what the tooltip names.
    const { left, top } = chart.current.canvas.getBoundingClientRect();
    const [offsetX, offsetY] = [Math.floor(clientX) - left, Math.floor(clientY) - top];
    const { chartArea: area, scales } = chart.current;
    if (offsetX < area.left || offsetY > area.bottom) return undefined;
    const [x = NaN, nextX = NaN] = [offsetX, offsetX + 1].map((pixel) => scales.x.getValueForPixel(pixel));
    return hitAt?.({ x, y: scales.y.getValueForPixel(offsetY) ?? NaN, xPerPixel: nextX - x });
  };
  const onPointerMove = (event: PointerEvent): void => {
    const hit = event.buttons === 0 ? hitBy(event) : undefined;
    setHover(hit && { hit, at: event });
  };

  return (
    <div
      class={heightPx === undefined ? 'chart filling' : 'chart'}
      style={heightPx === undefined ? undefined : { height: `${heightPx}px` }}
    >
      <canvas
        ref={canvas}
        role="img"
        aria-label={label}
        class={hover?.hit.activate && 'clickable'}
        onPointerMove={onPointerMove}
        onPointerLeave={() => setHover(undefined)}
        onWheel={() => setHover(undefined)}
        onClick={(event) => hitBy(event)?.activate?.()}
      />
      {hover && <Tooltip lines={hover.hit.lines} at={hover.at} />}
    </div>
  );
}
