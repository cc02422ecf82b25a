/** Questions about memory over time: levels, thinned with their extremes kept, and the rates behind them. */
import { indexesIn, interpolate } from '../../run/columns/search';
import { keepExtremes } from '../../run/columns/thin';
import type { MemoryLevels } from '../../run/memory';
import type { Run } from '../../run/run';
import { positionsOf, searchable, type Viewport } from './axis';

const MS_PER_SECOND = 1000;
/** A rate is averaged over this many columns, or over the gap between two samples where that is wider. */
const COLUMNS_PER_RATE = 8;

/** Each entry covers the interval that ends at its position. A column is absent if the run did not count it. */
export interface MemoryRates {
  readonly position: Float64Array;
  readonly allocatedBytesPerSecond?: Float64Array;
  readonly promotedBytesPerSecond?: Float64Array;
  /** The share of allocations that were made by bumping a pointer, and not by a search for a fit. */
  readonly bumpShare?: Float64Array;
}

export interface MemoryWindow extends MemoryLevels {
  readonly position: Float64Array;
  readonly spaces: readonly (MemoryLevels & { readonly name: string })[];
  readonly offHeap: MemoryWindow['spaces'];
  readonly rates: MemoryRates;
}

export function memoryWindow(run: Run, { axis, span, columns }: Viewport): MemoryWindow | null {
  const { memory } = run;
  if (!memory) return null;
  const positions = positionsOf(run, axis, memory.timeMs, memory.clockBytes);
  const inView = indexesIn(positions, span);
  // One sample beyond each edge carries the lines out of the chart.
  const [start, end] = [Math.max(0, inView[0] - 1), Math.min(positions.length, inView[1] + 1)];
  const visible = (column: Float64Array): Float64Array => column.subarray(start, end);
  const totals = [memory.allocatedBytes, memory.reservedBytes, memory.liveBytes].filter((column) => !!column);
  const rows = keepExtremes(visible(positions), totals.map(visible), 2 * columns);
  const thin = (column: Float64Array): Float64Array => Float64Array.from(rows, (row) => column[start + row]);
  const levels = ({ allocatedBytes, reservedBytes, liveBytes }: MemoryLevels): MemoryLevels => ({
    allocatedBytes: thin(allocatedBytes),
    reservedBytes: reservedBytes && thin(reservedBytes),
    liveBytes: liveBytes && thin(liveBytes),
  });

  const steps = Math.max(1, Math.min(Math.ceil(columns / COLUMNS_PER_RATE), (end - start) >> 1));
  const [from, to] = [Math.max(span.from, positions[start]), Math.min(span.to, positions[end - 1])];
  const edges = Float64Array.from({ length: steps + 1 }, (_, edge) => from + ((to - from) * edge) / steps);
  const growth = (runningTotal: Float64Array | undefined): Float64Array | undefined => {
    const atEdges = runningTotal && edges.map((edge) => interpolate(positions, searchable(runningTotal), edge));
    // The first entry repeats the second, so that a stepped line starts at the first edge.
    return atEdges?.map((_, edge) => atEdges[edge || 1] - atEdges[(edge || 1) - 1]);
  };
  const counted = (key: string): Float64Array | undefined =>
    growth(memory.counters.find((counter) => counter.key === key)?.values);
  const elapsedMs = run.missing.time === undefined ? growth(memory.timeMs) : undefined;
  const perSecond = (amounts: Float64Array | undefined): Float64Array | undefined =>
    elapsedMs && amounts?.map((amount, step) => (elapsedMs[step] > 0 ? amount / elapsedMs[step] : NaN) * MS_PER_SECOND);
  const fits = counted('fitAllocations');

  return {
    position: thin(positions),
    ...levels(memory),
    spaces: memory.spaces.map((space) => ({ name: space.name, ...levels(space) })),
    offHeap: (memory.offHeap ?? []).map((part) => ({ name: part.name, ...levels(part) })),
    rates: {
      position: edges,
      allocatedBytesPerSecond: perSecond(growth(memory.clockBytes)),
      promotedBytesPerSecond: perSecond(counted('promotedBytes')),
      bumpShare: fits && counted('bumpAllocations')?.map((bumps, step) => bumps / (bumps + fits[step])),
    },
  };
}
