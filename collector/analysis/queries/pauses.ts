/** Questions about pauses. One belongs to a span if it starts there; throughput and the MMU clip it to the span. */
import { type Bin, roundHistogram } from '../../run/columns/histogram';
import { percentiles, sumAndMax } from '../../run/columns/percentiles';
import { firstAtLeast, indexesIn, type Span } from '../../run/columns/search';
import { type PauseTable, type Track, TRAIT } from '../../run/pauses';
import type { Run } from '../../run/run';
import { windowLengths, type WorstWindow } from '../statistics/mmu';
import { pausesByKind, type PauseKind } from '../statistics/pause-kinds';
import { PeakIndex } from '../statistics/peaks';
import { type Stalls, stallsOf, standstill, throughputOf } from '../statistics/standstill';
import { convertPosition, convertSpan, extents, positionsOf } from './axis';
import type { Selection, Viewport } from './axis';
import { cached } from './cached';

export type PauseUnit = 'ms' | 'work' | 'cycles';

const NO_PAUSES: PauseTable = {
  count: 0,
  startMs: new Float64Array(),
  durationMs: new Float64Array(),
  kind: new Int32Array(),
  kindNames: [],
  phases: [],
  counters: [],
};

const peakIndex = cached((values: Float64Array) => new PeakIndex(values));

const lengthsOf = (pauses: PauseTable, unit: PauseUnit): Float64Array =>
  (unit === 'ms' ? undefined : pauses[unit]) ?? pauses.durationMs;

const pick = (column: ArrayLike<number>, rows: readonly number[]): Float64Array =>
  Float64Array.from(rows, (row) => column[row]);

/** Intervals on an axis: the longest of each column. */
export interface Intervals {
  readonly start: Float64Array;
  readonly end: Float64Array;
  readonly length: Float64Array;
}

export interface Timeline extends Intervals {
  readonly pause: Float64Array;
  /** How many pauses start in the viewport. */
  readonly inView: number;
  readonly kind: Float64Array;
  readonly kindNames: readonly string[];
  /** 1 for a full collection or a failure. */
  readonly alarming: Uint8Array;
  readonly phases: readonly { readonly name: string; readonly length: Float64Array }[];
  readonly tracks: readonly (Intervals & Pick<Track, 'name' | 'role'> & { readonly row: Float64Array })[];
}

const ALARMING = TRAIT.full | TRAIT.failure | TRAIT.lastResort;

/** An embedded collector's pauses, and those of older saved runs, have only their name to go by. */
export const isAlarming = ({ traits, kind, kindNames }: PauseTable, pause: number): boolean =>
  ((traits?.[pause] ?? 0) & ALARMING) !== 0 || /^full\b/i.test(kindNames[kind[pause]]);

function visibleRows(positions: Float64Array, lengths: Float64Array, { span, columns }: Viewport): number[] {
  const rows = peakIndex(lengths).peaksByColumn(positions, span, columns);
  // The one before may reach into the viewport.
  const before = firstAtLeast(positions, span.from) - 1;
  return before < 0 ? rows : [before, ...rows];
}

export function timeline(run: Run, query: Viewport & { readonly unit: PauseUnit }): Timeline {
  const { pauses = NO_PAUSES } = run;
  const { axis, unit } = query;
  const positions = positionsOf(run, axis, pauses.startMs, pauses.clockBytes);
  const lengths = lengthsOf(pauses, unit);
  const rows = visibleRows(positions, lengths, query);
  const [first, end] = indexesIn(positions, query.span);
  return {
    pause: Float64Array.from(rows),
    inView: end - first,
    start: pick(positions, rows),
    end: Float64Array.from(rows, (row) => positions[row] + (axis === 'time' ? pauses.durationMs[row] || 0 : 0)),
    length: pick(lengths, rows),
    kind: pick(pauses.kind, rows),
    kindNames: pauses.kindNames,
    alarming: Uint8Array.from(rows, (row) => Number(isAlarming(pauses, row))),
    phases: pauses.phases.flatMap((phase) => {
      const column = phase[unit];
      return column ? [{ name: phase.name, length: pick(column, rows) }] : [];
    }),
    tracks: run.tracks.map(({ name, role, startMs, durationMs, clockBytes }) => {
      const starts = positionsOf(run, axis, startMs, clockBytes);
      const shown = visibleRows(starts, durationMs, query);
      const endOf = (row: number): number => convertPosition(run, startMs[row] + durationMs[row], 'time', axis);
      return {
        name,
        role,
        row: Float64Array.from(shown),
        start: pick(starts, shown),
        end: Float64Array.from(shown, (row) => Math.max(starts[row], endOf(row) || 0)),
        length: pick(durationMs, shown),
      };
    }),
  };
}

function selectedRows(run: Run, { axis, span }: Selection): [start: number, end: number] {
  const { pauses = NO_PAUSES } = run;
  return span ? indexesIn(positionsOf(run, axis, pauses.startMs, pauses.clockBytes), span) : [0, pauses.count];
}

const selectedTime = (run: Run, { axis, span }: Selection): Span =>
  span ? convertSpan(run, { axis, span, to: 'time' }) : extents(run).time;

export interface PauseStatistics {
  readonly count: number;
  readonly total: number;
  readonly p50: number | null;
  readonly p90: number | null;
  readonly p99: number | null;
  readonly p999: number | null;
  readonly max: number | null;
  /** The longest pause; -1 if there is none. */
  readonly longest: number;
  /** The mutator's share of the time; `null` for a log without timestamps. */
  readonly throughput: number | null;
  readonly stalls: Stalls | null;
  readonly histogram: readonly Bin[];
}

export function pauseStatistics(run: Run, query: Selection & { readonly unit: PauseUnit }): PauseStatistics {
  const { pauses = NO_PAUSES } = run;
  const [start, end] = selectedRows(run, query);
  const lengths = lengthsOf(pauses, query.unit);
  const selected = lengths.subarray(start, end);
  const [p50, p90, p99, p999] = percentiles(selected, [0.5, 0.9, 0.99, 0.999]);
  const longest = peakIndex(lengths).peak(start, end);
  const time = selectedTime(run, query);
  return {
    count: selected.length,
    total: sumAndMax(selected).sum,
    ...{ p50, p90, p99, p999 },
    max: longest < 0 ? null : lengths[longest],
    longest,
    throughput: throughputOf(run, time),
    stalls: stallsOf(run, time),
    histogram: roundHistogram(selected),
  };
}

/** The MMU curve, as the worst window of each length. Empty without pauses or timestamps. */
export function mmu(run: Run, query: Selection): WorstWindow[] {
  const { pauses = NO_PAUSES } = run;
  const longest = peakIndex(pauses.durationMs).peak(...selectedRows(run, query));
  if (longest < 0 || run.missing.time !== undefined) return [];
  const time = selectedTime(run, query);
  return windowLengths(pauses.durationMs[longest], time.to - time.from).map((windowMs) =>
    standstill(run).worstWindow(windowMs, time),
  );
}

export const pauseKinds = (run: Run, query: Selection): PauseKind[] =>
  pausesByKind(run, query.span && selectedTime(run, query));
