/** Holds a run to stated limits and to a saved run. A figure that the run cannot give fails: it never passes unseen. */
import { InputError, UsageError } from '../run/errors';
import type { Unit } from '../run/format';
import type { Run } from '../run/run';
import { parseBytes } from '../run/units';
import { COMMON_METRICS, DETAIL_METRIC, measure, type Metric } from './model/metrics';

/** All in work and bytes, which are the same on every machine. */
const REGRESSION_METRICS = [
  'pauses.maxWork',
  'pauses.totalWork',
  'collectorWork',
  'memory.peakReservedBytes',
  'memory.peakAllocatedBytes',
  'allocations.bytes',
  'live.bytes',
];

export interface Limit {
  readonly metric: string;
  readonly bound: 'max' | 'min';
  readonly limit: number;
  /** The saved run's figure, where the limit comes from one. */
  readonly baseline?: number;
}

export interface Check extends Limit, Pick<Metric, 'unit' | 'timed'> {
  readonly value: number | null;
  readonly passed: boolean;
}

/** `0.05` or `5%`; NaN for anything else. */
export function parseShare(text: string): number {
  const [, amount, percent] = /^(\d*\.?\d+)\s*(%?)$/.exec(text.trim()) ?? [];
  return Number(amount) / (percent ? 100 : 1);
}

const parsePlain = (text: string): number => (/^\d*\.?\d+(e\d+)?$/i.test(text) ? Number(text) : NaN);

/** How each unit may be written. `64K` is a size only: as a count it could mean 64,000. */
function parseAmount(text: string, unit: Unit): [amount: number, examples: string] {
  if (unit === 'bytes') return [parseBytes(text), 'a size such as 64MB'];
  if (unit === 'share') return [parseShare(text) <= 1 ? parseShare(text) : NaN, 'a share such as 80% or 0.8'];
  if (unit === 'ms') return [parsePlain(text.replace(/\s*ms$/, '')), 'milliseconds, such as 2.5'];
  return [parsePlain(text), 'a number such as 50000 or 5e4'];
}

export function parseLimit(metric: string, bound: Limit['bound'], text: string): Limit {
  const common = COMMON_METRICS.find(({ key }) => key === metric);
  if (!common && !DETAIL_METRIC.test(metric)) {
    const known = COMMON_METRICS.map(({ key }) => key).join(', ');
    throw new UsageError(`Unknown metric "${metric}". The metrics are: ${known}, phases.NAME.totalWork, counters.KEY.`);
  }
  const unit = common?.unit ?? (/Bytes(\.p50)?$/.test(metric) ? 'bytes' : metric.endsWith('Ms') ? 'ms' : 'count');
  const [limit, examples] = parseAmount(text.trim(), unit);
  if (!Number.isFinite(limit)) throw new UsageError(`The limit on ${metric} must be ${examples}, not "${text}".`);
  return { metric, bound, limit };
}

/** A limit for each of the saved run's figures in work and bytes, higher by the share `tolerance`. */
export function limitsFrom(baseline: Run, file: string, tolerance: number): Limit[] {
  if (baseline.status !== 'complete') throw new InputError('A run that did not finish is no baseline.', { file });
  const { figures } = measure(baseline);
  const limits = REGRESSION_METRICS.flatMap((metric): Limit[] => {
    const value = figures[metric];
    return value === undefined ? [] : [{ metric, bound: 'max', limit: value + value * tolerance, baseline: value }];
  });
  if (limits.length === 0) throw new InputError('This baseline has no figures in work or bytes.', { file });
  return limits;
}

export function checkLimits(run: Run, limits: readonly Limit[]): Check[] {
  const { metrics, figures } = measure(run);
  return limits.map((each) => {
    const { unit = 'count', timed } = [...metrics, ...COMMON_METRICS].find(({ key }) => key === each.metric) ?? {};
    const value = figures[each.metric] ?? null;
    const passed = value !== null && (each.bound === 'max' ? value <= each.limit : value >= each.limit);
    return { ...each, unit, timed, value, passed };
  });
}
