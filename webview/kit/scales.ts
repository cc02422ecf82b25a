/** Chart axes whose ticks are round in the unit that they are printed in, and stay distinct at any zoom. */
import type { Scale, ScaleOptions } from 'chart.js';
import { durationUnit, formatShort, type Unit } from '../../collector/run/format';
import { GB, KB, MB } from '../../collector/run/units';
import { GRID, MUTED, type Theme } from './palette';

export const FONT_SIZE_PX = 11;
/** Room above the highest value, for markers and labels. */
export const HEADROOM = 1.16;
export const TICK_SPACING_PX = { horizontal: 80, vertical: 20 };
/** With room for this many steps, a round one always fits, so even a low track has a tick above zero. */
const LEAST_STEPS = 2.5;
const SECOND_MS = 1000;
const CLOCK_STEPS_MS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200, 86_400].map(
  (seconds) => seconds * SECOND_MS,
);

export interface AxisSpec {
  readonly title: string;
  readonly unit: Unit;
  /** Follows each tick's unit: `/s`. */
  readonly suffix?: string;
  readonly min?: number;
  /** Absent to fit the datasets. */
  readonly max?: number;
  /** Of times: print the time of day, given the milliseconds since 1970 at zero. */
  readonly epochMs?: number;
  readonly logarithmic?: boolean;
  readonly reverse?: boolean;
  readonly stacked?: boolean;
  /** Ticks of the caller's choosing. */
  readonly ticks?: readonly Tick[];
  /** Of a vertical axis: a fixed width, so that charts above one another line up. */
  readonly widthPx?: number;
  /** It scales the chart, but is not drawn: charts above one another share one ruler. */
  readonly hidden?: boolean;
  /** Its ticks name rows, and get no lines. */
  readonly gridless?: boolean;
}

export interface Tick {
  readonly value: number;
  readonly label: string;
}

function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return ([1, 2, 5].find((step) => step * power >= least) ?? 10) * power;
}

function multiples(step: number, min: number, max: number): number[] {
  const first = Math.ceil(min / step - 1e-9);
  const count = Math.floor(max / step + 1e-9) - first + 1;
  return Array.from({ length: Number.isFinite(count) ? count : 0 }, (_, index) => (first + index) * step + 0);
}

function printedUnit(unit: Unit, max: number): [size: number, symbol: string] {
  if (unit === 'share') return [0.01, '%'];
  if (unit === 'ms') {
    const [size, symbol] = durationUnit(max);
    return [size, ` ${symbol}`];
  }
  if (unit === 'bytes')
    return max >= 2 * GB ? [GB, ' GB'] : max >= 2 * MB ? [MB, ' MB'] : max >= 2 * KB ? [KB, ' KB'] : [1, ' B'];
  return max >= 2e9 ? [1e9, 'B'] : max >= 2e6 ? [1e6, 'M'] : max >= 1e4 ? [1e3, 'K'] : [1, ''];
}

const decimalsOf = (step: number): number => Math.max(0, -Math.floor(Math.log10(step) + 1e-9));

/** `14:03:07.250`, in the reader's time zone. */
export function timeOfDay(epochMs: number, withMilliseconds = true): string {
  const fractionalSecondDigits = withMilliseconds ? 3 : undefined;
  const parts = { hour: '2-digit', minute: '2-digit', second: '2-digit', fractionalSecondDigits } as const;
  return new Date(Math.round(epochMs)).toLocaleTimeString('en-GB', parts);
}

export function ticksOf(
  { unit, suffix = '', epochMs, logarithmic }: AxisSpec,
  min: number,
  max: number,
  room: number,
): Tick[] {
  if (logarithmic) {
    const powers = multiples(Math.ceil(Math.log10(max / min) / room), Math.log10(min), Math.log10(max));
    const steps = powers.length * 3 <= room ? [1, 2, 5] : [1];
    const values = [Math.floor(Math.log10(min)), ...powers].flatMap((power) => steps.map((step) => step * 10 ** power));
    return [...new Set(values)]
      .filter((value) => value >= min && value <= max)
      .map((value) => ({ value, label: formatShort(value, unit) }));
  }
  const least = (max - min) / room;
  if (epochMs !== undefined) {
    const step =
      (least > SECOND_MS / 2 && CLOCK_STEPS_MS.find((size) => size >= least)) || roundStep(Math.max(1, least));
    return multiples(step, epochMs + min, epochMs + max).map((time) => ({
      value: time - epochMs,
      label: timeOfDay(time, step < SECOND_MS),
    }));
  }
  const [size, symbol] = printedUnit(unit, max);
  const step = roundStep(Math.max(least, unit === 'ms' || unit === 'share' ? 0 : 1) / size);
  return multiples(step, min / size, max / size).map((value) => ({
    value: value * size,
    label: value === 0 && unit !== 'share' ? '0' : `${value.toFixed(decimalsOf(step))}${symbol}${suffix}`,
  }));
}

export function scaleOptions(spec: AxisSpec, direction: 'horizontal' | 'vertical', theme: Theme): ScaleOptions {
  const font = { family: theme.fontFamily, size: FONT_SIZE_PX };
  const color = theme.color(MUTED);
  const horizontal = direction === 'horizontal';
  let ticks: readonly Tick[] = [];
  return {
    type: spec.logarithmic ? 'logarithmic' : 'linear',
    display: !spec.hidden,
    bounds: 'data',
    offset: false,
    min: spec.min ?? 0,
    max: spec.max,
    reverse: spec.reverse,
    stacked: spec.stacked,
    title: { display: spec.title !== '', text: spec.title, color, font, padding: 0 },
    border: { color: theme.color(GRID) },
    grid: {
      display: !spec.gridless,
      color: theme.color(GRID),
      offset: false,
      drawOnChartArea: !horizontal,
      tickLength: 4,
    },
    ticks: {
      color,
      font,
      autoSkip: horizontal && spec.ticks !== undefined,
      maxRotation: 0,
      autoSkipPadding: 10,
      callback: (value: unknown) => ticks.find((tick) => tick.value === value)?.label,
    },
    afterDataLimits(scale: Scale) {
      if (spec.max === undefined) scale.max *= HEADROOM;
    },
    afterBuildTicks(scale: Scale) {
      const lengthPx = horizontal ? scale.chart.width : scale.chart.height;
      const room = Math.max(LEAST_STEPS, lengthPx / TICK_SPACING_PX[direction] - 1);
      ticks = spec.ticks ?? ticksOf(spec, scale.min, scale.max, room);
      scale.ticks = ticks.map(({ value }) => ({ value }));
    },
    afterFit(scale: Scale) {
      if (horizontal) scale.paddingLeft = scale.paddingRight = 0;
      else scale.width = spec.widthPx ?? scale.width;
      // The chart's own padding has room for the outermost labels.
      if (spec.widthPx) scale.paddingTop = scale.paddingBottom = 0;
    },
  } as ScaleOptions;
}
