/** One metric against one factor: lines where the factor's levels are numbers, else bars. Whiskers span the repeats. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { formatSpread } from '../../../collector/lab/model/describe';
import { groupBy } from '../../../collector/lab/model/group';
import type { Metric } from '../../../collector/lab/model/metrics';
import { describeLevels } from '../../../collector/lab/model/ratios';
import type { ExperimentPoint, Factor, Spread } from '../../../collector/lab/model/results';
import { ChartCanvas, type Drawing, type Hit, type Line, type Plot, type Pointer } from '../../kit/chart';
import { Figure } from '../../kit/figure';
import { faded, TEXT } from '../../kit/palette';
import type { AxisSpec } from '../../kit/scales';
import { largest, styleOf } from '../parts';

const HEIGHT_PX = 220;
/** The share of a level's width that its bars fill. */
const GROUP_WIDTH = 0.7;
const WHISKER_PX = 3;
/** Levels that span this factor or more are spaced by their logarithms. */
const LOG_SPAN = 16;

export interface PlotProps {
  readonly title: string;
  readonly points: readonly ExperimentPoint[];
  readonly metric: Metric;
  readonly across: Factor;
  /** The factors that tell one series from another. */
  readonly seriesFactors: readonly Factor[];
  /** Every series of the experiment, so that each has one colour on all charts. */
  readonly seriesLabels: readonly string[];
  readonly logarithmic: boolean;
}

interface Series extends Omit<Line, 'x' | 'y'> {
  /** By level. */
  readonly spreads: readonly (Spread | undefined)[];
}

function seriesOf({ points, metric, across, seriesFactors, seriesLabels }: PlotProps): Series[] {
  return [...groupBy(points, ({ at }) => describeLevels(at, seriesFactors))].map(([label, own]) => ({
    label: label || metric.label,
    ...styleOf(seriesLabels.indexOf(label)),
    // A collector without the option has the one figure at every level.
    spreads: across.levels.map(
      (level) => own.find(({ at }) => (at[across.name] ?? level.label) === level.label)?.figures[metric.key],
    ),
  }));
}

function placesOf({ levels }: Factor): { readonly places: number[]; readonly numeric: boolean } {
  const positions = levels.flatMap(({ position }) => position ?? []);
  if (positions.length < Math.max(2, levels.length)) return { places: levels.map((_, index) => index), numeric: false };
  const least = Math.min(...positions);
  return {
    places: least > 0 && largest(positions) >= LOG_SPAN * least ? positions.map(Math.log) : positions,
    numeric: true,
  };
}

function verticalAxis({ metric, logarithmic }: PlotProps, all: readonly Series[]): AxisSpec {
  const values = all.flatMap(({ spreads }) => spreads.flatMap((spread) => (spread ? [spread.min, spread.max] : [])));
  const axis = { title: metric.label, unit: metric.unit };
  const most = largest(values);
  if (!logarithmic || most === 0) return { ...axis, max: metric.unit === 'share' ? 1 : 1.08 * most || 1 };
  return { ...axis, logarithmic, min: Math.min(...values.filter((value) => value > 0)) / 2, max: 2 * most };
}

function drawingOf(props: PlotProps, all: readonly Series[]): Drawing {
  const { name, levels } = props.across;
  const { places, numeric } = placesOf(props.across);
  const [first, last] = [Math.min(...places), Math.max(...places)];
  const margin = numeric ? (last - first) / 16 : 0.5;
  const ticks = levels.map(({ label }, level) => ({ label, value: places[level] })).sort((a, b) => a.value - b.value);
  const y = verticalAxis(props, all);
  const barWidth = numeric ? 0 : GROUP_WIDTH / all.length;

  const paint = (plot: Plot): void => {
    const { context, theme, area } = plot;
    const height = (value: number): number => plot.y(Math.max(value, y.min ?? 0));
    all.forEach(({ paint: color, dashed, spreads }, index) =>
      spreads.forEach((spread, level) => {
        if (!spread) return;
        const middle = places[level] + (index - (all.length - 1) / 2) * barWidth;
        const [left, center, right] = [-0.45, 0, 0.45].map((offset) => plot.x(middle + offset * barWidth));
        context.fillStyle = theme.color(faded(color, dashed ? 0.45 : 1));
        context.fillRect(left, height(spread.median), right - left, area.bottom - height(spread.median));
        if (spread.min === spread.max) return;
        context.fillStyle = theme.color(numeric ? color : TEXT);
        context.fillRect(center - 0.5, height(spread.max), 1, height(spread.min) - height(spread.max));
        for (const end of [spread.min, spread.max])
          context.fillRect(center - WHISKER_PX, height(end), 2 * WHISKER_PX, 1);
      }),
    );
  };
  const lineOf = ({ spreads, ...style }: Series): Line => {
    const known = places.flatMap((x, level) => (spreads[level] ? [{ x, y: spreads[level].median }] : []));
    known.sort((a, b) => a.x - b.x);
    return { ...style, dotted: true, x: known.map((point) => point.x), y: known.map((point) => point.y) };
  };
  return {
    x: { title: name.replace(/^args\./, ''), unit: 'count', min: first - margin, max: last + margin, ticks },
    y,
    paint,
    lines: numeric ? all.map(lineOf) : [],
  };
}

export function ExperimentPlot(props: PlotProps): JSX.Element {
  const { title, metric, across, points, logarithmic } = props;
  const all = seriesOf(props);
  const drawing = useMemo(() => drawingOf(props, all), [points, metric, across, logarithmic]);
  const hitAt = ({ x }: Pointer): Hit => {
    const distances = placesOf(across).places.map((place) => Math.abs(place - x));
    const level = distances.indexOf(Math.min(...distances));
    const figures = all.map(({ label, spreads }) => `${label}: ${formatSpread(spreads[level], metric.unit)}`);
    return { lines: [describeLevels({ [across.name]: across.levels[level].label }, [across]), ...figures] };
  };
  return (
    <Figure title={title} legend={props.seriesFactors.length > 0 ? all : []}>
      <ChartCanvas label={title} heightPx={HEIGHT_PX} drawing={drawing} hitAt={hitAt} />
    </Figure>
  );
}
