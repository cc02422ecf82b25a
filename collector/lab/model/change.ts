/** A figure against its baseline, in words. */
import { formatCount } from '../../run/format';
import type { Metric } from './metrics';

/** A smaller change in a measured time is taken for noise, and called neither better nor worse. */
const TIMING_NOISE = 0.1;

export function formatRatio(ratio: number | undefined): string {
  if (ratio === undefined) return '';
  return `${ratio >= 1000 ? formatCount(ratio) : Number(ratio.toPrecision(ratio < 0.1 ? 2 : 3))}×`;
}

export function ratioOf(value: number | undefined, baseline: number | undefined): number | undefined {
  if (value === undefined || baseline === undefined) return undefined;
  return value === baseline ? 1 : baseline === 0 ? undefined : value / baseline;
}

/** `+12%`, `-35%`, `4.2×`; nothing if the two are equal or one is missing. */
export function formatChange(value: number | undefined, baseline: number | undefined): string {
  const ratio = ratioOf(value, baseline);
  if (ratio === undefined) return value !== undefined && baseline === 0 ? 'from 0' : '';
  if (ratio === 1) return '';
  if (ratio >= 2 || (ratio > 0 && ratio < 0.1)) return formatRatio(ratio);
  const percent = Math.abs(ratio - 1) * 100;
  if (percent < 0.1) return '≈0%';
  return `${ratio > 1 ? '+' : '-'}${Number(percent.toFixed(percent < 10 ? 1 : 0))}%`;
}

export function verdictOn(
  { better, timed }: Pick<Metric, 'better' | 'timed'>,
  value: number | undefined,
  baseline: number | undefined,
): 'better' | 'worse' | undefined {
  if (!better || value === undefined || baseline === undefined) return undefined;
  if (Math.abs(value - baseline) <= (timed ? TIMING_NOISE * baseline : 0)) return undefined;
  return value < baseline === (better === 'lower') ? 'better' : 'worse';
}
