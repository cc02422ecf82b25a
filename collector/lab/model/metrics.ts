/**
 * The figures of a Run under the names that experiments, budgets and exports use. A name that the summary also has is
 * its path there. A figure that the input cannot give is absent.
 */
import { collectorWork } from '../../analysis/remedy';
import { footprintOf } from '../../analysis/statistics/footprint';
import { type Rates, ratesOf } from '../../analysis/statistics/rates';
import { type Stalls, stallsOf, throughputOf } from '../../analysis/statistics/standstill';
import { percentiles, sumAndMax } from '../../run/columns/percentiles';
import type { Unit } from '../../run/format';
import { isMeasured, type Run } from '../../run/run';

export interface Metric {
  readonly key: string;
  readonly label: string;
  readonly unit: Unit;
  /** Absent where neither more nor less is a gain in itself. */
  readonly better?: 'lower' | 'higher';
  /** Read from a real clock, so that it differs from run to run. */
  readonly timed?: boolean;
  /** A phase or a counter, which only some collectors have. */
  readonly detail?: boolean;
}

export type Figures = Readonly<Record<string, number | undefined>>;

interface Gauge extends Metric {
  read(run: Run): number | null | undefined;
}

function gauge(key: string, label: string, unit: Unit, read: Gauge['read'], traits: Partial<Metric> = {}): Gauge {
  return { key, label, unit, better: 'lower', timed: unit === 'ms', ...traits, read };
}

/** A runtime that logs its pauses and no stall had none, which is what it wins by in a comparison. */
const stalls = (name: keyof Stalls, label: string, unit: Unit): Gauge =>
  gauge(`stalls.${name}`, label, unit, (run) => stallsOf(run)?.[name] ?? (isMeasured(run) && run.pauses ? 0 : null), {
    timed: true,
  });
const rate = (name: keyof Rates, label: string): Gauge =>
  gauge(`rates.${name}`, label, 'bytes', (run) => ratesOf(run)[name], { timed: true, better: undefined });
const pauses = (name: keyof Run['totals']['pauses'], label: string, unit: Unit, traits?: Partial<Metric>): Gauge =>
  gauge(`pauses.${name}`, label, unit, ({ totals }) => totals.pauses[name], traits);
const memory = (name: keyof Run['totals']['memory'], label: string, unit: Unit, traits?: Partial<Metric>): Gauge =>
  gauge(`memory.${name}`, label, unit, ({ totals }) => totals.memory[name], traits);

const GAUGES: readonly Gauge[] = [
  gauge('throughput', 'Throughput', 'share', (run) => throughputOf(run), { better: 'higher', timed: true }),
  stalls('totalMs', 'Total stall', 'ms'),
  stalls('maxMs', 'Longest stall', 'ms'),
  pauses('maxMs', 'Longest pause', 'ms'),
  pauses('p99Ms', 'p99 pause', 'ms'),
  pauses('p50Ms', 'Median pause', 'ms'),
  pauses('totalMs', 'Total pause', 'ms'),
  gauge('elapsedMs', 'Run time', 'ms', ({ totals }) => totals.elapsedMs),
  pauses('count', 'Pauses', 'count', { better: undefined }),
  stalls('count', 'Stalls', 'count'),
  pauses('maxWork', 'Longest pause, in work', 'work'),
  pauses('totalWork', 'Total pause, in work', 'work'),
  gauge('collectorWork', 'All work, concurrent too', 'work', collectorWork),
  pauses('maxCycles', 'Longest pause, in cycles', 'cycles'),
  pauses('totalCycles', 'Total pause, in cycles', 'cycles'),
  gauge('elapsedCycles', 'Run time, in cycles', 'cycles', ({ totals }) => totals.elapsedCycles),
  memory('peakReservedBytes', 'Peak reserved', 'bytes'),
  gauge('memory.atEnd.reservedBytes', 'Reserved at the end', 'bytes', (run) => footprintOf(run)?.end.reservedBytes),
  memory('peakAllocatedBytes', 'Peak allocated', 'bytes'),
  memory('peakLiveBytes', 'Most left by a collection', 'bytes', { better: undefined }),
  memory('meanUtilization', 'Utilization', 'share', { better: 'higher' }),
  memory('meanFragmentation', 'Fragmentation, heap-wide', 'share', { better: undefined }),
  memory('meanArenaFragmentation', 'Fragmentation, per arena', 'share'),
  gauge('allocations.count', 'Objects allocated', 'count', ({ totals }) => totals.allocations.count),
  gauge('allocations.bytes', 'Bytes allocated', 'bytes', ({ totals }) => totals.allocations.bytes),
  rate('allocatedBytesPerSecond', 'Allocated a second'),
  rate('promotedBytesPerSecond', 'Promoted a second'),
  gauge('live.objects', 'Objects live at the end', 'count', ({ totals }) => totals.live.objects),
  gauge('live.bytes', 'Bytes live at the end', 'bytes', ({ totals }) => totals.live.bytes),
];

/** Those that do not depend on the collector. */
export const COMMON_METRICS: readonly Metric[] = GAUGES.map(({ read: _, ...metric }) => metric);

/** The names of those that do. */
export const DETAIL_METRIC = /^(phases\..+\.(total|max)(Work|Ms)|counters\..+|perPause\..+\.p50)$/;

function detailGauges({ pauses: table, counters }: Run): Gauge[] {
  const detail = { detail: true, better: undefined };
  return [
    ...(table?.phases ?? []).flatMap(({ name, ms, work }) =>
      (
        [
          ['Work', 'work', work, ', in work'],
          ['Ms', 'ms', ms, ''],
        ] as const
      ).flatMap(([suffix, unit, column, words]) => {
        if (!column) return [];
        const { sum, max } = sumAndMax(column);
        return [
          gauge(`phases.${name}.total${suffix}`, `Total ${name}${words}`, unit, () => sum, detail),
          gauge(`phases.${name}.max${suffix}`, `Longest ${name}${words}`, unit, () => max, detail),
        ];
      }),
    ),
    ...counters.map(({ key, label, unit, value }) => gauge(`counters.${key}`, label, unit, () => value, detail)),
    ...(table?.counters ?? []).map(({ key, label, unit, values }) =>
      gauge(`perPause.${key}.p50`, `${label}, median of the pauses`, unit, () => percentiles(values, [0.5])[0], detail),
    ),
  ];
}

export interface Measurement {
  /** Those that have a figure. */
  readonly metrics: readonly Metric[];
  readonly figures: Figures;
}

/** Without `timed`, what was read from a real clock is left out. */
export function measure(run: Run, { timed = true } = {}): Measurement {
  const known = [...GAUGES, ...detailGauges(run)].flatMap(({ read, ...metric }) => {
    const value = metric.timed && !timed ? null : read(run);
    return typeof value === 'number' && Number.isFinite(value) ? [{ metric, value }] : [];
  });
  return {
    metrics: known.map(({ metric }) => metric),
    figures: Object.fromEntries(known.map(({ metric, value }) => [metric.key, value])),
  };
}

/** Each metric once: the common ones in their own order, then the rest as they were met. */
export function mergeMetrics(measurements: readonly Pick<Measurement, 'metrics'>[]): Metric[] {
  const met = new Map(measurements.flatMap(({ metrics }) => metrics.map((metric) => [metric.key, metric] as const)));
  return [...COMMON_METRICS.filter(({ key }) => met.has(key)), ...[...met.values()].filter(({ detail }) => detail)];
}
