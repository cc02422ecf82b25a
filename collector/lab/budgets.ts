/** Holds a run to stated limits and to a saved run. A figure that the run cannot give fails: it never passes unseen. */
import { heapName, joinedHeaps } from '../analysis/heaps';
import { InputError, UsageError } from '../run/errors';
import { FINDING_KINDS, type FindingKind } from '../run/finding';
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
  /** Of several heaps, the one whose figure this is: the worst. */
  readonly stream?: string;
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

/** Work that was counted at other prices is another unit. */
export const hasOtherPrices = (a: Run, b: Run): boolean =>
  a.totals.pauses.totalWork !== null && b.totals.pauses.totalWork !== null && a.priceList !== b.priceList;

export const isInWork = (metric: string): boolean =>
  COMMON_METRICS.some(({ key, unit }) => key === metric && unit === 'work');

/** `any`, or kinds of finding with commas between them. */
export function parseKinds(text: string): FindingKind[] {
  return text.split(',').flatMap((name) => {
    const kinds = FINDING_KINDS.filter((kind) => [kind, 'any'].includes(name.trim()));
    if (kinds.length > 0) return kinds;
    throw new UsageError(`Unknown kind of finding "${name}". The kinds are: any, ${FINDING_KINDS.join(', ')}.`);
  });
}

/** A limit for each of the saved run's figures in work and bytes, higher by the share `tolerance`. */
export function limitsFrom(baseline: Run, file: string, tolerance: number): Limit[] {
  if (baseline.status !== 'complete') throw new InputError('A run that did not finish is no baseline.', { file });
  const measured = checkedHeaps(baseline, false).map((heap) => measure(heap).figures);
  const limits = REGRESSION_METRICS.flatMap((metric): Limit[] => {
    const value = Math.max(...measured.flatMap((figures) => figures[metric] ?? []));
    return value < 0 ? [] : [{ metric, bound: 'max', limit: value + value * tolerance, baseline: value }];
  });
  if (limits.length === 0) throw new InputError('This baseline has no figures in work or bytes.', { file });
  return limits;
}

/** The heaps that a check is of: each of an input's, unless one was chosen. */
export function checkedHeaps(run: Run, isChosen: boolean): readonly Run[] {
  if (joinedHeaps(run).length > 0) return joinedHeaps(run);
  return isChosen ? [run] : [run, ...(run.otherStreams ?? [])];
}

/** Each limit holds for each heap. One that does not give the figure is passed over, if another does. */
export function checkLimits(heaps: readonly Run[], limits: readonly Limit[]): Check[] {
  const measured = heaps.map((heap) => ({ heap, ...measure(heap) }));
  const metrics = [...measured.flatMap((each) => each.metrics), ...COMMON_METRICS];
  return limits.map((each) => {
    const { unit = 'count', timed } = metrics.find(({ key }) => key === each.metric) ?? {};
    const sign = each.bound === 'max' ? 1 : -1;
    const given = measured.flatMap(({ heap, figures: { [each.metric]: value } }) =>
      value === undefined ? [] : { heap, value },
    );
    const { heap, value = null } = given.sort((a, b) => sign * (b.value - a.value)).at(0) ?? {};
    const passed = value !== null && sign * value <= sign * each.limit;
    return { ...each, unit, timed, value, passed, ...(heap && heaps.length > 1 && { stream: heapName(heap) }) };
  });
}
