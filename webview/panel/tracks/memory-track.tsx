/** Memory over time: the levels, the same by space and by site, the rates, and how the allocator found room. */
import type { ComponentChildren, JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { LiveWindow } from '../../../collector/analysis/queries/live';
import type { MemoryWindow } from '../../../collector/analysis/queries/memory';
import type { Overview } from '../../../collector/analysis/queries/overview';
import { firstAtLeast } from '../../../collector/run/columns/search';
import { formatValue, type Unit } from '../../../collector/run/format';
import type { Hit, Line, Pointer } from '../../kit/chart';
import { Menu } from '../../kit/controls';
import { Figure } from '../../kit/figure';
import { placeOf } from '../../kit/link';
import { NEUTRAL, series } from '../../kit/palette';
import type { AxisSpec } from '../../kit/scales';
import { rowNumbers, Table } from '../../kit/table';
import { nameOf, openSource } from '../links';
import { useQuery } from '../loading';
import { Failure } from '../missing';
import { hasMuchOffHeap, spacePaint, useAxis, useRun } from '../run-context';
import { setView, useView, type View } from '../view';
import { TimeChart, useViewport } from './time-chart';

type ChartName = NonNullable<View['memoryChart']>;
type Level = NonNullable<View['spaceLevel']>;

const LEVELS = { reservedBytes: 'Reserved', allocatedBytes: 'Allocated', liveBytes: 'Live' } as const;

interface MemoryChart {
  readonly choice: string;
  readonly title: string;
  readonly y: AxisSpec & { readonly unit: Unit };
  /** They share their positions. */
  readonly lines: readonly Line[];
  /** What a click does, at a row of the lines and a height on the vertical axis. */
  activate?(row: number, height: number): void;
}

const present = (lines: readonly (Omit<Line, 'y'> & { y?: Float64Array })[]): Line[] =>
  lines.flatMap(({ y, ...line }) => (y?.some(Number.isFinite) ? [{ ...line, y }] : []));

/** Until a collection has measured it, the live heap is unknown, not zero. */
function onceKnown(liveBytes: Float64Array): Float64Array {
  const first = liveBytes.findIndex((bytes) => bytes > 0);
  return liveBytes.slice().fill(NaN, 0, first < 0 ? undefined : first);
}

function chartsOf(run: Overview, memory: MemoryWindow, level: Level): Record<Exclude<ChartName, 'sites'>, MemoryChart> {
  const { position: x, rates, spaces } = memory;
  const rate = { x: rates.position, holds: 'backward', filled: true } as const;
  const offHeap = memory.offHeap.map(({ name, allocatedBytes: y }, part) => ({
    label: name,
    paint: series(3 + part),
    x,
    y,
  }));
  return {
    levels: {
      choice: 'Levels',
      title: memory.reservedBytes ? 'Reserved and allocated memory' : 'Allocated memory',
      y: { title: 'Memory', unit: 'bytes' },
      lines: present([
        { label: 'Reserved', paint: series(1), x, y: memory.reservedBytes },
        { label: 'Allocated', paint: series(0), x, y: memory.allocatedBytes, filled: true },
        {
          label: 'Live',
          paint: series(2),
          x,
          y: memory.liveBytes && onceKnown(memory.liveBytes),
          dashed: true,
          holds: 'onward',
        },
        ...(hasMuchOffHeap(run) ? offHeap : []),
      ]),
    },
    spaces: {
      choice: 'By space',
      title: `${LEVELS[level]} memory by space`,
      y: { title: LEVELS[level], unit: 'bytes', stacked: true },
      lines: present(
        spaces.map((space) => ({
          label: space.name,
          paint: spacePaint(run, space.name),
          x,
          y: space[level],
          filled: true,
        })),
      ),
    },
    offHeap: {
      choice: 'Outside the heap',
      title: 'Memory outside the heap',
      y: { title: 'Memory', unit: 'bytes' },
      lines: present(offHeap.map((line) => ({ ...line, filled: true }))),
    },
    rates: {
      choice: 'Rates',
      title: rates.promotedBytesPerSecond ? 'Allocation and promotion rates' : 'Allocation rate',
      y: { title: 'Rate', unit: 'bytes', suffix: '/s' },
      lines: present([
        { label: 'Allocation', paint: series(0), ...rate, y: rates.allocatedBytesPerSecond },
        { label: 'Promotion', paint: series(1), ...rate, y: rates.promotedBytesPerSecond },
      ]),
    },
    allocator: {
      choice: 'Bump and fit',
      title: 'Bump against fit allocation',
      y: { title: 'Allocations', unit: 'share', max: 1, stacked: true },
      lines: present([
        { label: 'Bump', paint: series(0), ...rate, y: rates.bumpShare },
        { label: 'Fit', paint: series(1), ...rate, y: rates.bumpShare?.map((share) => 1 - share) },
      ]),
    },
  };
}

function siteChart({ position: x, layers }: LiveWindow): MemoryChart {
  return {
    choice: 'Live by site',
    title: 'Live bytes by site',
    y: { title: 'Live', unit: 'bytes', stacked: true },
    lines: layers.map(({ source, bytes: y }, rank) => ({
      label: source ? placeOf(source) || nameOf(source) : 'other sites',
      paint: source ? series(rank) : NEUTRAL,
      x,
      y,
      filled: true,
    })),
    // The layer under the pointer, counting up from the axis.
    activate(row, height) {
      let top = 0;
      const { source } = layers.find(({ bytes }) => (top += bytes[row]) >= height) ?? layers[0];
      if (source) setView({ site: source.site, tab: 'sites' });
      openSource(source);
    },
  };
}

interface ChartTrackProps {
  readonly chart?: MemoryChart;
  readonly label: string;
  readonly heading: string;
  readonly controls?: ComponentChildren;
  readonly error?: string;
}

function ChartTrack({ chart, label, heading, controls, error }: ChartTrackProps): JSX.Element {
  const { format, spec } = useAxis();
  const { lines = [], title = heading } = chart ?? {};
  const positions = lines.at(0)?.x ?? [];
  const valueOf = (line: Line, row: number): string =>
    chart && Number.isFinite(line.y[row]) ? formatValue(line.y[row], chart.y.unit) + (chart.y.suffix ?? '') : '–';

  const hitAt = ({ x, y }: Pointer): Hit | undefined => {
    const next = Math.min(positions.length - 1, firstAtLeast(positions, x));
    const nearerBefore = next > 0 && lines[0].holds !== 'backward' && x - positions[next - 1] < positions[next] - x;
    const row = nearerBefore ? next - 1 : next;
    if (row < 0) return undefined;
    return {
      lines: [format(positions[row]), ...lines.map((line) => `${line.label}: ${valueOf(line, row)}`)],
      activate: chart?.activate && (() => chart.activate?.(row, y)),
    };
  };
  const table = (): JSX.Element => (
    <Table<number>
      label={title}
      rows={rowNumbers(positions.length)}
      columns={[
        { label: spec.title, value: (row) => positions[row], render: (row) => format(positions[row]) },
        ...lines.map((line) => ({
          label: line.label,
          unit: chart?.y.unit,
          value: (row: number) => line.y[row],
          render: (row: number) => valueOf(line, row),
        })),
      ]}
    />
  );
  return (
    <Figure title={title} track="memory" heading={heading} legend={lines} controls={controls} table={table}>
      <TimeChart label={label} drawing={chart} hitAt={hitAt} />
      <Failure error={error} />
    </Figure>
  );
}

function useSiteChart(wanted: boolean): Pick<ChartTrackProps, 'chart' | 'error'> {
  const viewport = useViewport();
  const { answer, error } = useQuery(wanted ? { kind: 'liveWindow', ...viewport } : undefined);
  return { chart: useMemo(() => (answer ? siteChart(answer) : undefined), [answer]), error };
}

export const LiveTrack = (): JSX.Element => (
  <ChartTrack label="Live bytes by site" heading="Live by site" {...useSiteChart(true)} />
);

export function MemoryTrack({ offersSites }: { readonly offersSites: boolean }): JSX.Element {
  const run = useRun();
  const { answer: memory, error } = useQuery({ kind: 'memoryWindow', ...useViewport() });
  const levels = (Object.keys(LEVELS) as Level[]).filter((name) => memory?.spaces.some((space) => space[name]));
  const wanted = { level: useView('spaceLevel'), chart: useView('memoryChart') };
  const level = levels.find((name) => name === wanted.level) ?? 'allocatedBytes';
  const charts = useMemo(() => memory && chartsOf(run, memory, level), [memory, level]);
  const choices = Object.entries(charts ?? {}).flatMap(([key, { lines, choice }]) =>
    lines.length > 0 ? [[key as ChartName, choice] as const] : [],
  );
  if (offersSites) choices.splice(1, 0, ['sites', 'Live by site']);
  const name = choices.find(([key]) => key === wanted.chart)?.[0] ?? 'levels';
  const bySite = useSiteChart(name === 'sites');
  const controls = (
    <>
      <Menu label="Memory chart" choices={choices} value={name} onChange={(memoryChart) => setView({ memoryChart })} />
      {name === 'spaces' && (
        <Menu
          label="Level"
          choices={levels.map((key) => [key, LEVELS[key]])}
          value={level}
          onChange={(spaceLevel) => setView({ spaceLevel })}
        />
      )}
    </>
  );
  const heading = run.input.kind === 'trace' ? 'Simulated heap' : 'Memory';
  return (
    <ChartTrack
      label="Memory over time"
      heading={heading}
      controls={controls}
      {...(name === 'sites' ? bySite : { chart: charts?.[name], error })}
    />
  );
}
