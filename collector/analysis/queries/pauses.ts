/** Questions about pauses. One belongs to a span if it starts there; throughput and the MMU clip it to the span. */
import { type Bin, roundHistogram } from '../../run/columns/histogram';
import { percentiles, sumAndMax } from '../../run/columns/percentiles';
import { firstAtLeast, indexesIn, type Span } from '../../run/columns/search';
import type { CounterLabel } from '../../run/counters';
import { type PauseTable, SITES_PER_PAUSE } from '../../run/pauses';
import type { Run } from '../../run/run';
import { NO_SITE } from '../../run/sites';
import { PausedTime, windowLengths, type WorstWindow } from '../statistics/mmu';
import { PeakIndex } from '../statistics/peaks';
import { type Axis, convertPosition, convertSpan, extents, positionsOf, searchable } from './axis';
import type { Selection, Viewport } from './axis';
import { cached } from './cached';
import { type NamedSite, namedSite } from './sites';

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
const pausedTime = cached((pauses: PauseTable) => new PausedTime(searchable(pauses.startMs), pauses.durationMs));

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
  readonly phases: readonly { readonly name: string; readonly length: Float64Array }[];
  readonly tracks: readonly (Intervals & { readonly name: string })[];
}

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
    phases: pauses.phases.flatMap((phase) => {
      const column = phase[unit];
      return column ? [{ name: phase.name, length: pick(column, rows) }] : [];
    }),
    tracks: run.tracks.map(({ name, startMs, durationMs, clockBytes }) => {
      const starts = positionsOf(run, axis, startMs, clockBytes);
      const shown = visibleRows(starts, durationMs, query);
      const endOf = (row: number): number => convertPosition(run, startMs[row] + durationMs[row], 'time', axis);
      return {
        name,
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
  const timed = run.missing.time === undefined && time.to > time.from;
  return {
    count: selected.length,
    total: sumAndMax(selected).sum,
    ...{ p50, p90, p99, p999 },
    max: longest < 0 ? null : lengths[longest],
    longest,
    throughput: timed ? 1 - pausedTime(pauses).within(time) / (time.to - time.from) : null,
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
    pausedTime(pauses).worstWindow(windowMs, time),
  );
}

export type PauseLengths = { readonly [Unit in PauseUnit]?: number };

export interface PauseDetail extends PauseLengths {
  readonly pause: number;
  readonly kind: string;
  readonly position: Readonly<Record<Axis, number>>;
  readonly phases: readonly (PauseLengths & { readonly name: string })[];
  readonly trigger?: NamedSite;
  /** Present if it took far longer than the other pauses that did as much work. */
  readonly stall?: { readonly peers: number; readonly medianMs: number };
  readonly topSites: readonly (NamedSite & { readonly work: number })[];
  readonly counters: readonly (CounterLabel & { readonly value: number })[];
  readonly logLine?: number;
  /** Where the line is not in the input itself: its file's name, and its index among the request's companions. */
  readonly companion?: { readonly index: number; readonly name: string };
}

const STALL = { minMs: 1, times: 10, minPeers: 10, peerWorkShare: 0.9 };

/** A simulated pause is timed on a shared machine, so its milliseconds can hold more than the collector's work. */
function stallOf({ durationMs, work }: PauseTable, pause: number): PauseDetail['stall'] {
  if (!work || durationMs[pause] < STALL.minMs) return undefined;
  const peers = durationMs.filter((_, other) => other !== pause && work[other] >= STALL.peerWorkShare * work[pause]);
  const medianMs = percentiles(peers, [0.5])[0] ?? NaN;
  const stalled = peers.length >= STALL.minPeers && durationMs[pause] >= STALL.times * medianMs;
  return stalled ? { peers: peers.length, medianMs } : undefined;
}

export function pauseDetail(run: Run, { pause }: { readonly pause: number }): PauseDetail | null {
  const { pauses = NO_PAUSES } = run;
  if (!(pause >= 0 && pause < pauses.count)) return null;
  const { startMs, clockBytes, topSites } = pauses;
  const trigger = pauses.triggerSite?.[pause] ?? NO_SITE;
  const index = (pauses.logFile?.[pause] ?? 0) - 1;
  const companion = run.request.companions?.[index];
  const entries = Array.from({ length: SITES_PER_PAUSE }, (_, rank) => pause * SITES_PER_PAUSE + rank);
  return {
    pause,
    kind: pauses.kindNames[pauses.kind[pause]],
    position: { time: searchable(startMs)[pause], bytes: clockBytes ? searchable(clockBytes)[pause] : NaN },
    ms: pauses.durationMs[pause],
    work: pauses.work?.[pause],
    cycles: pauses.cycles?.[pause],
    phases: pauses.phases
      .map(({ name, ms, work, cycles }) => ({ name, ms: ms[pause], work: work?.[pause], cycles: cycles?.[pause] }))
      .filter(({ ms, work = 0 }) => ms > 0 || work > 0),
    trigger: trigger === NO_SITE ? undefined : namedSite(run, trigger),
    stall: stallOf(pauses, pause),
    topSites: entries.flatMap((entry) =>
      !topSites || topSites.site[entry] === NO_SITE
        ? []
        : [{ ...namedSite(run, topSites.site[entry]), work: topSites.work[entry] }],
    ),
    counters: pauses.counters
      .map(({ values, ...label }) => ({ ...label, value: values[pause] }))
      .filter(({ value }) => !Number.isNaN(value)),
    logLine: pauses.logLine?.[pause] || undefined,
    companion: companion === undefined ? undefined : { index, name: companion.replace(/.*[\\/]/, '') },
  };
}
