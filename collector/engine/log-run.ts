/** From what a log recorded to a Run. What the log lacks is absent or `null`, never zero. */
import { pauseTotals } from '../analysis/statistics/pause-totals';
import { keepExtremes } from '../analysis/thin';
import type { LogFacts } from '../formats/logs/log';
import type { LoggedArena, Recording } from '../formats/logs/recording';
import type { Column } from '../run/column';
import type { RunRequest } from '../run/request';
import type { ArenaHistory, MemorySeries, PauseTable, Run, RunPart, Track } from '../run/run';

const MAX_MEMORY_SAMPLES = 8192;

const NEVER_LOGGED: Run['missing'] = {
  work: 'Work is not logged: it is counted only when GC Lens runs the collector.',
  cells: 'The places of objects are not logged.',
  sites: 'Allocation sites are not logged. Record an allocation trace to see them.',
};

interface Source {
  readonly request: RunRequest;
  readonly name: string;
  readonly format: string;
  readonly status: Run['status'];
}

/** How the Run's axes relate to the Recording's. */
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

function peakOf(column: Column): number | null {
  const peak = column.view().reduce((most, value) => (value > most ? value : most), -1);
  return peak < 0 ? null : peak;
}

function pauseTable({ pauses, kinds, phases, counters }: Recording, axes: Axes): PauseTable {
  const pick = inOrderOf(pauses.startMs);
  const logLine = new Int32Array(pick(pauses.line));
  return {
    count: pauses.startMs.length,
    startMs: since(axes.originMs, pick(pauses.startMs)),
    durationMs: pick(pauses.durationMs),
    kind: new Int32Array(pick(pauses.kind)),
    kindNames: [...kinds.keys()],
    clockBytes: axes.hasAllocationClock ? pick(pauses.clockBytes) : undefined,
    phases: Array.from(phases, ([name, column]) => ({ name, ms: pick(column) })),
    counters: Array.from(counters, ([label, column]) => ({ ...label, values: pick(column, NaN) })),
    logLine: logLine.some((line) => line > 0) ? logLine : undefined,
    logFile: pauses.file.length > 0 ? new Int32Array(pick(pauses.file)) : undefined,
  };
}

function tracksOf({ tracks }: Recording, { originMs }: Axes): Track[] {
  return Array.from(tracks, ([name, { startMs, durationMs }]) => {
    const pick = inOrderOf(startMs);
    return { name, startMs: since(originMs, pick(startMs)), durationMs: pick(durationMs) };
  });
}

function extremeSamples({ samples }: Recording): number[] {
  const levels = [samples.allocatedBytes.view(), samples.reservedBytes.view()];
  return keepExtremes(samples.timeMs.view(), levels, MAX_MEMORY_SAMPLES);
}

/** To be called as a log is read, so that its samples never take much more room than those that a Run keeps. */
export function thinSamples(recording: Recording): void {
  if (recording.samples.timeMs.length > 8 * MAX_MEMORY_SAMPLES) recording.keepSamples(extremeSamples(recording));
}

function memorySeries(recording: Recording, axes: Axes): MemorySeries | undefined {
  const { samples, spaces } = recording;
  if (samples.timeMs.length === 0) return undefined;
  const pick = picking(extremeSamples(recording));
  return {
    timeMs: since(axes.originMs, pick(samples.timeMs)),
    clockBytes: axes.hasAllocationClock ? pick(samples.clockBytes) : undefined,
    allocatedBytes: pick(samples.allocatedBytes),
    reservedBytes: ifLogged(pick(samples.reservedBytes)),
    liveBytes: ifLogged(pick(samples.liveBytes)),
    spaces: Array.from(spaces, ([name, space]) => ({
      name,
      allocatedBytes: pick(space.allocatedBytes),
      reservedBytes: ifLogged(pick(space.reservedBytes)),
    })),
    counters: [],
  };
}

function arenaHistory({ snapshots }: Recording, axes: Axes): ArenaHistory | undefined {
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
function originOf(recording: Recording): number {
  const starts = [recording.pauses.startMs, recording.samples.timeMs];
  for (const { startMs } of recording.tracks.values()) starts.push(startMs);
  return starts.reduce((least, column) => column.view().reduce((a, b) => Math.min(a, b), least), recording.originMs);
}

export function logRun(recording: Recording, facts: LogFacts, { request, name, format, status }: Source): Run {
  const { samples, restarts } = recording;
  const originMs = originOf(recording);
  const axes = { originMs, hasAllocationClock: facts.growthIsAllocation && recording.clockBytes > 0 };
  const pauses = facts.logsPauses ? pauseTable(recording, axes) : undefined;
  const memory = facts.severalHeaps ? undefined : memorySeries(recording, axes);
  const arenas = facts.severalHeaps ? undefined : arenaHistory(recording, axes);

  const missing = { ...NEVER_LOGGED };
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
    input: { name, kind: 'log', format, streams: facts.streams },
    collector: facts.collector === null ? null : { name: facts.collector, options: {} },
    status,
    errors: [],
    warnings,
    notes,
    missing,
    startedAtMs: facts.startedAtMs === undefined ? undefined : facts.startedAtMs + originMs,
    totals: {
      result: null,
      elapsedMs: parts.time ? recording.endMs - originMs : null,
      allocations: facts.allocations ?? { count: null, bytes: axes.hasAllocationClock ? recording.clockBytes : null },
      live: { objects: null, bytes: null },
      pauses: pauseTotals(pauses),
      memory: {
        peakAllocatedBytes: memory ? recording.peakAllocatedBytes : null,
        peakReservedBytes: memory ? peakOf(samples.reservedBytes) : null,
        meanUtilization: memory ? recording.utilization.value : null,
        meanFragmentation: recording.fragmentation.value,
        peakLiveBytes: memory ? recording.peakLeftBytes : null,
      },
    },
    pauses,
    tracks: tracksOf(recording, axes),
    phases: [],
    memory,
    arenas,
    counters: facts.counters ?? [],
    findings: [],
  };
}
