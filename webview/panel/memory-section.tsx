/** Memory over time: the levels, the same by space, the rates, and how the allocator found room. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { MemoryWindow } from '../../collector/analysis/queries/memory';
import type { Overview } from '../../collector/analysis/queries/overview';
import { firstAtLeast } from '../../collector/run/columns/search';
import { formatValue, type Unit } from '../../collector/run/format';
import type { Hit, Line, Pointer } from '../kit/chart';
import { Choice, Section } from '../kit/controls';
import { Figure } from '../kit/figure';
import { series } from '../kit/palette';
import type { AxisSpec } from '../kit/scales';
import { rowNumbers, Table } from '../kit/table';
import { useQuery } from './loading';
import { Failure, Missing } from './missing';
import { spacePaint, useAxis, useRun } from './run-context';
import { TimeChart, useViewport } from './time-chart';
import { setView, useView, type View } from './view';

type ChartName = NonNullable<View['memoryChart']>;
type Level = NonNullable<View['spaceLevel']>;

const LEVELS = { reservedBytes: 'Reserved', allocatedBytes: 'Allocated', liveBytes: 'Live' } as const;

interface MemoryChart {
  readonly choice: string;
  readonly title: string;
  readonly y: AxisSpec & { readonly unit: Unit };
  /** They share their positions. */
  readonly lines: readonly Line[];
}

const present = (lines: readonly (Omit<Line, 'y'> & { y?: Float64Array })[]): Line[] =>
  lines.flatMap(({ y, ...line }) => (y?.some(Number.isFinite) ? [{ ...line, y }] : []));

function chartsOf(run: Overview, memory: MemoryWindow, level: Level): Record<ChartName, MemoryChart> {
  const { position: x, rates, spaces } = memory;
  const rate = { x: rates.position, holds: 'backward', filled: true } as const;
  // Until a collection has measured it, the live heap is unknown, not zero.
  const liveBytes = run.input.kind !== 'log' && run.totals.memory.peakLiveBytes === null ? undefined : memory.liveBytes;
  return {
    levels: {
      choice: 'Levels',
      title: memory.reservedBytes ? 'Reserved and allocated memory' : 'Allocated memory',
      y: { title: 'Memory', unit: 'bytes' },
      lines: present([
        { label: 'Reserved', paint: series(1), x, y: memory.reservedBytes },
        { label: 'Allocated', paint: series(0), x, y: memory.allocatedBytes, filled: true },
        { label: 'Live', paint: series(2), x, y: liveBytes, dashed: true, holds: 'onward' },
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

function MemoryFigure(): JSX.Element {
  const run = useRun();
  const { format, spec } = useAxis();
  const { answer: memory, error } = useQuery({ kind: 'memoryWindow', ...useViewport() });
  const levels = (Object.keys(LEVELS) as Level[]).filter((name) => memory?.spaces.some((space) => space[name]));
  const wanted = { level: useView('spaceLevel'), chart: useView('memoryChart') };
  const level = levels.find((name) => name === wanted.level) ?? 'allocatedBytes';
  const charts = useMemo(() => memory && chartsOf(run, memory, level), [memory, level]);
  const offered = Object.entries(charts ?? {}).filter(([, { lines }]) => lines.length > 0) as [
    ChartName,
    MemoryChart,
  ][];
  const name = offered.find(([key]) => key === wanted.chart)?.[0] ?? 'levels';
  const chart = charts?.[name];
  const { lines = [], title = 'Memory' } = chart ?? {};
  const positions = lines.at(0)?.x ?? [];
  const valueOf = (line: Line, row: number): string =>
    chart && Number.isFinite(line.y[row]) ? formatValue(line.y[row], chart.y.unit) + (chart.y.suffix ?? '') : '–';

  const hitAt = ({ x }: Pointer): Hit | undefined => {
    const next = Math.min(positions.length - 1, firstAtLeast(positions, x));
    const nearerBefore = next > 0 && lines[0].holds !== 'backward' && x - positions[next - 1] < positions[next] - x;
    const row = nearerBefore ? next - 1 : next;
    if (row < 0) return undefined;
    return { lines: [format(positions[row]), ...lines.map((line) => `${line.label}: ${valueOf(line, row)}`)] };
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
  const controls = (
    <>
      <Choice
        label="Memory chart"
        choices={offered.map(([key, { choice }]) => [key, choice])}
        value={name}
        onChange={(memoryChart) => setView({ memoryChart })}
      />
      {name === 'spaces' && (
        <Choice
          label="Level"
          choices={levels.map((key) => [key, LEVELS[key]])}
          value={level}
          onChange={(spaceLevel) => setView({ spaceLevel })}
        />
      )}
    </>
  );
  return (
    <Figure title={title} legend={lines} controls={controls} table={table}>
      <TimeChart label="Memory over time" heightPx={170} drawing={chart} hitAt={hitAt} />
      <Failure error={error} />
    </Figure>
  );
}

export function MemorySection(): JSX.Element {
  const { hasMemory, missing } = useRun();
  return (
    <Section title="Memory" titled={!hasMemory}>
      {hasMemory ? <MemoryFigure /> : <Missing part="memory" />}
      {hasMemory && missing.reserved && <p class="muted">{missing.reserved}</p>}
    </Section>
  );
}
