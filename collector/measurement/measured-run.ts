/** From what a log recorded to a Run. What the log lacks is absent or `null`, never zero. */
import type { Column } from '../run/columns/column';
import { keepExtremes } from '../run/columns/thin';
import type { ArenaHistory, MemorySeries } from '../run/memory';
import { pauseTotals } from '../run/pause-totals';
import type { PauseTable, Track } from '../run/pauses';
import type { RunRequest } from '../run/request';
import type { Run, RunPart } from '../run/run';
import type { LogFacts } from './logs/log';
import type { LoggedArena, Readings } from './readings';

const MAX_MEMORY_SAMPLES = 8192;

const NEVER_LOGGED: Run['missing'] = {
  work: 'Work is not logged: it is counted only when GC Lens runs the collector.',
  cells: 'The places of objects are not logged.',
};
const NO_SITES = 'Allocation sites are not logged. Record an allocation trace to see them.';

interface Source {
  readonly request: RunRequest;
  readonly name: string;
  /** A log, unless it is said otherwise. */
  readonly kind?: 'log' | 'profile';
  readonly format: string;
  readonly runtime: string;
  readonly status: Run['status'];
}

/** How the Run's axes relate to the log's own. */
interface Axes {
  readonly originMs: number;
  readonly hasAllocationClock: boolean;
}

/** Copies a column's rows in a chosen order. Rows past its end hold `filler`. */
type Pick = (column: Column, filler?: number) => Float64Array;

function picking(rows: readonly number[]): Pick {
  return (column, filler = 0) => {
    const values = new Float64Array(rows.length);
    rows.forEach((row, index) => (values[index] = row < column.length ? column.at(row) : filler));
    return values;
  };
}

function inOrderOf(startMs: Column): Pick {
  const starts = startMs.view();
  if (starts.every((start, row) => row === 0 || starts[row - 1] <= start)) {
    return (column, filler = 0) => column.toFloat64(starts.length).fill(filler, column.length);
  }
  return picking(Array.from(starts.keys()).sort((a, b) => starts[a] - starts[b]));
}

const since = (originMs: number, timesMs: Float64Array): Float64Array =>
  originMs === 0 ? timesMs : timesMs.map((timeMs) => timeMs - originMs);

const ifLogged = (values: Float64Array): Float64Array | undefined =>
  values.some((value) => !Number.isNaN(value)) ? values : undefined;

const idsOf = (idsPlusOne: Float64Array): Int32Array => Int32Array.from(idsPlusOne, (id) => id - 1);

function peakOf(column: Column): number | null {
  const peak = column.view().reduce((most, value) => (value > most ? value : most), -1);
  return peak < 0 ? null : peak;
}

function pauseTable({ pauses, kinds, causes, phases, counters }: Readings, axes: Axes): PauseTable {
  const pick = inOrderOf(pauses.startMs);
  const logLine = new Int32Array(pick(pauses.line));
  return {
    count: pauses.startMs.length,
    startMs: since(axes.originMs, pick(pauses.startMs)),
    durationMs: pick(pauses.durationMs),
    kind: new Int32Array(pick(pauses.kind)),
    kindNames: [...kinds.keys()],
    ...(causes.size > 0 && { cause: idsOf(pick(pauses.cause)), causeNames: [...causes.keys()] }),
    ...(pauses.traits.length > 0 && { traits: new Int32Array(pick(pauses.traits)) }),
    clockBytes: axes.hasAllocationClock ? pick(pauses.clockBytes) : undefined,
    phases: Array.from(phases, ([name, column]) => ({ name, ms: pick(column) })),
    counters: Array.from(counters, ([label, column]) => ({ ...label, values: pick(column, NaN) })),
    logLine: logLine.some((line) => line > 0) ? logLine : undefined,
    logFile: pauses.file.length > 0 ? new Int32Array(pick(pauses.file)) : undefined,
  };
}

function tracksOf({ tracks }: Readings, { originMs }: Axes): Track[] {
  return Array.from(tracks, ([name, { role, startMs, durationMs, line, file, label, labels }]) => {
    const pick = inOrderOf(startMs);
    return {
      name,
      ...(role && { role }),
      startMs: since(originMs, pick(startMs)),
      durationMs: pick(durationMs),
      ...(labels.size > 0 && { label: idsOf(pick(label)), labelNames: [...labels.keys()] }),
      ...(line.length > 0 && { logLine: new Int32Array(pick(line)) }),
      ...(file.length > 0 && { logFile: new Int32Array(pick(file)) }),
    };
  });
}

function extremeSamples({ samples }: Readings): number[] {
  const levels = [samples.allocatedBytes.view(), samples.reservedBytes.view()];
  return keepExtremes(samples.timeMs.view(), levels, MAX_MEMORY_SAMPLES);
}

/** To be called as a log is read, so that its samples never take much more room than those that a Run keeps. */
export function thinSamples(readings: Readings): void {
  if (readings.samples.timeMs.length > 8 * MAX_MEMORY_SAMPLES) readings.keepSamples(extremeSamples(readings));
}

function memorySeries(readings: Readings, axes: Axes): MemorySeries | undefined {
  const { samples, spaces, offHeap } = readings;
  if (samples.timeMs.length === 0) return undefined;
  const pick = picking(extremeSamples(readings));
  const levelsOf = (named: Readings['spaces']): MemorySeries['spaces'] =>
    Array.from(named, ([name, space]) => ({
      name,
      allocatedBytes: pick(space.allocatedBytes),
      reservedBytes: ifLogged(pick(space.reservedBytes)),
    }));
  return {
    timeMs: since(axes.originMs, pick(samples.timeMs)),
    clockBytes: axes.hasAllocationClock ? pick(samples.clockBytes) : undefined,
    allocatedBytes: pick(samples.allocatedBytes),
    reservedBytes: ifLogged(pick(samples.reservedBytes)),
    liveBytes: ifLogged(pick(samples.liveBytes)),
    spaces: levelsOf(spaces),
    ...(offHeap.size > 0 && { offHeap: levelsOf(offHeap) }),
    counters: [],
  };
}

function arenaHistory({ snapshots }: Readings, axes: Axes): ArenaHistory | undefined {
  if (snapshots.length === 0) return undefined;
  const spaces = new Map<string, number>();
  const spaceOf = ({ space }: LoggedArena): number => spaces.get(space) ?? spaces.set(space, spaces.size).size - 1;
  const tables = snapshots.map(({ label, pause, timeMs, clockBytes, arenas }) => ({
    label,
    pause,
    timeMs: timeMs - axes.originMs,
    clockBytes: axes.hasAllocationClock ? clockBytes : NaN,
    address: Float64Array.from(arenas, (arena) => arena.address),
    space: Int32Array.from(arenas, spaceOf),
    sizeBytes: Float64Array.from(arenas, (arena) => arena.sizeBytes),
    allocatedBytes: Float64Array.from(arenas, (arena) => arena.allocatedBytes),
    freeBytes: Float64Array.from(arenas, (arena) => arena.freeBytes),
  }));
  return { spaceNames: [...spaces.keys()], snapshots: tables };
}

/** A line is written when its event ends, so the first event may have begun before the first line. */
function originOf(readings: Readings): number {
  const starts = [readings.pauses.startMs, readings.samples.timeMs];
  for (const { startMs } of readings.tracks.values()) starts.push(startMs);
  return starts.reduce((least, column) => column.view().reduce((a, b) => Math.min(a, b), least), readings.originMs);
}

export function logRun(readings: Readings, facts: LogFacts, source: Source): Run {
  const { request, name, kind = 'log', format, runtime, status } = source;
  const { samples, restarts } = readings;
  const { outOfMemory } = facts;
  const originMs = originOf(readings);
  const axes = { originMs, hasAllocationClock: facts.growthIsAllocation && readings.clockBytes > 0 };
  const pauses = facts.logsPauses ? pauseTable(readings, axes) : undefined;
  const memory = facts.severalHeaps ? undefined : memorySeries(readings, axes);
  const arenas = facts.severalHeaps ? undefined : arenaHistory(readings, axes);

  const { sites } = facts.missing;
  const missing: Run['missing'] = { ...NEVER_LOGGED, ...(kind === 'log' ? { sites: NO_SITES } : sites && { sites }) };
  const parts = { pauses, memory, arenas, reserved: memory?.reservedBytes, time: !facts.missing.time };
  for (const [part, present] of Object.entries(parts) as [RunPart, unknown][]) {
    const reason = facts.missing[part === 'reserved' && !memory ? 'memory' : part];
    if (!present) missing[part] = reason ?? 'Not logged.';
  }
  const notes = [...facts.notes];
  if (axes.hasAllocationClock)
    notes.push('Bytes allocated are worked out from the growth of the heap between collections.');
  if (originMs > 0) {
    notes.push(`The log begins ${(originMs / 1000).toFixed(3)} s into the run, and times count from there.`);
  }
  const warnings = [...(facts.warnings ?? [])];
  if (restarts > 0) {
    const clock = facts.startedAtMs === undefined ? '' : ', so wall-clock times hold for the first only';
    warnings.push(`The log seems to hold ${restarts + 1} runs. They are shown one after another${clock}.`);
  }

  return {
    request,
    input: { name, kind, format, streams: facts.streams },
    collector: facts.collector === null ? null : { name: facts.collector, options: {} },
    runtime: { name: runtime, ...facts.runtime },
    basis: { pauses: 'exact', memory: 'exact', allocations: facts.allocations ? 'exact' : 'derived' },
    status,
    errors: [],
    warnings,
    notes,
    missing,
    startedAtMs: facts.startedAtMs === undefined ? undefined : facts.startedAtMs + originMs,
    totals: {
      result: null,
      elapsedMs: parts.time ? readings.endMs - originMs : null,
      allocations: facts.allocations ?? { count: null, bytes: axes.hasAllocationClock ? readings.clockBytes : null },
      live: { objects: null, bytes: null },
      pauses: pauseTotals(pauses),
      memory: {
        peakAllocatedBytes: memory ? readings.peakAllocatedBytes : null,
        peakReservedBytes: memory ? peakOf(samples.reservedBytes) : null,
        meanUtilization: memory ? readings.utilization.value : null,
        meanFragmentation: readings.fragmentation.value,
        peakLiveBytes: memory ? readings.peakLeftBytes : null,
      },
    },
    pauses,
    tracks: tracksOf(readings, axes),
    phases: [],
    memory,
    arenas,
    ...(outOfMemory && { outOfMemory: { ...outOfMemory, timeMs: outOfMemory.timeMs - originMs } }),
    counters: facts.counters ?? [],
    findings: [],
  };
}
