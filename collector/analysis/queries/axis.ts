/** The two axes that every chart of a run shares, time and bytes allocated, and the way from one to the other. */
import { interpolate, nonDecreasing, type Span } from '../../run/columns/search';
import type { Moment } from '../../run/memory';
import type { Run } from '../../run/run';
import { cached } from './cached';

export type Axis = 'time' | 'bytes';

/** A selected stretch of the run; without a span, all of it. */
export interface Selection {
  readonly axis: Axis;
  readonly span?: Span;
}

/** What a chart shows, and how many columns it has room for. */
export interface Viewport extends Required<Selection> {
  readonly columns: number;
}

export const searchable = cached(nonDecreasing);

export const positionOf = (moment: Moment, axis: Axis): number => (axis === 'time' ? moment.timeMs : moment.clockBytes);

/** Times and allocation clocks that were read together. */
const clockPairs = cached((run: Run) => {
  const [timeMs, clockBytes] = run.memory?.clockBytes
    ? [run.memory.timeMs, run.memory.clockBytes]
    : [run.pauses?.startMs, run.pauses?.clockBytes];
  return timeMs && clockBytes && { time: searchable(timeMs), bytes: searchable(clockBytes) };
});

/** The same point of the run on another axis, by interpolation; NaN if the run has no allocation clock. */
export function convertPosition(run: Run, position: number, from: Axis, to: Axis): number {
  if (from === to) return position;
  const pairs = clockPairs(run);
  return pairs ? interpolate(pairs[from], pairs[to], position) : NaN;
}

export function convertSpan(run: Run, { axis, span, to }: Required<Selection> & { readonly to: Axis }): Span {
  return { from: convertPosition(run, span.from, axis, to), to: convertPosition(run, span.to, axis, to) };
}

const estimatedClocks = cached((run: Run) =>
  cached((timeMs: Float64Array) => timeMs.map((time) => convertPosition(run, time, 'time', 'bytes'))),
);

/** Where each row of a table lies on an axis, never decreasing. */
export function positionsOf(run: Run, axis: Axis, timeMs: Float64Array, clockBytes?: Float64Array): Float64Array {
  return searchable(axis === 'time' ? timeMs : (clockBytes ?? estimatedClocks(run)(timeMs)));
}

const last = (column: Float64Array | undefined): number => (column && searchable(column).at(-1)) ?? 0;

/** The whole run on each axis. `bytes` is absent if the input has no allocation clock. */
export const extents = cached((run: Run): { readonly time: Span; readonly bytes?: Span } => {
  const intervals = [...(run.pauses ? [run.pauses] : []), ...run.tracks];
  const endMs = Math.max(
    run.totals.elapsedMs ?? 0,
    last(run.memory?.timeMs),
    last(run.liveHistory?.timeMs),
    last(run.allocations?.timeMs),
    run.arenas?.snapshots.at(-1)?.timeMs || 0,
    ...intervals.map(({ startMs, durationMs }) => last(startMs) + (durationMs.at(-1) || 0)),
  );
  const endBytes = Math.max(...[run.memory, run.pauses, run.liveHistory].map((part) => last(part?.clockBytes)));
  return {
    time: { from: 0, to: endMs || 1 },
    ...(endBytes > 0 && { bytes: { from: 0, to: endBytes } }),
  };
});
