/** From what a log recorded to a Run. What the log lacks is absent or `null`, never zero. */
import type { Column } from '../run/columns/column';
import { sumAndMax } from '../run/columns/percentiles';
import type { ArenaHistory, MemorySeries } from '../run/memory';
import { pauseTotals } from '../run/pause-totals';
import type { RunRequest } from '../run/request';
import type { Run, RunPart } from '../run/run';
import { fileOfLine } from './logs/line-numbers';
import type { LogFacts } from './logs/log';
import { type Axes, gapTrack, pauseTable, since, tracksOf } from './measured-pauses';
import type { Readings } from './readings';
import type { LoggedArena } from './snapshots';

const NEVER_LOGGED: Run['missing'] = {
  work: 'Work is not logged: it is counted only when GC Lens runs the collector.',
  cells: 'The places of objects are not logged.',
};
const NO_SITES = 'Allocation sites are not logged. Record an allocation trace to see them.';

export interface Source {
  readonly request: RunRequest;
  readonly name: string;
  /** A log, unless it is said otherwise. */
  readonly kind?: 'log' | 'profile';
  readonly format: string;
  readonly runtime: string;
  readonly status: Run['status'];
}

const ifLogged = (values: Float64Array): Float64Array | undefined =>
  values.some((value) => !Number.isNaN(value)) ? values : undefined;

/** To be called as a log is read, so that its samples never take much more room than those that a Run keeps. */
export const thinSamples = ({ samples }: Readings): void => samples.thin();

function memorySeries(readings: Readings, axes: Axes): MemorySeries | undefined {
  const { samples, spaces, offHeap } = readings;
  if (samples.timeMs.length === 0) return undefined;
  const rows = samples.extremeRows();
  const pick = (column: Column): Float64Array => column.pick(rows);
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

function arenaHistory(readings: Readings, axes: Axes): ArenaHistory | undefined {
  const snapshots = readings.snapshots.all();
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
function originOf({ originMs, pauses, samples, tracks }: Readings): number {
  const firstsMs = [pauses.startMs, samples.timeMs].flatMap((column) => (column.length > 0 ? column.at(0) : []));
  return Math.min(originMs, ...firstsMs, ...Array.from(tracks.values(), ({ earliestMs }) => earliestMs));
}

/** The Run has no place for the file of this line, so only one of the input itself is kept. */
function endOf({ logLine, ...end }: NonNullable<Run['outOfMemory']>, { originMs }: Axes): Run['outOfMemory'] {
  return { ...end, timeMs: end.timeMs - originMs, ...(logLine && fileOfLine(logLine) === 0 && { logLine }) };
}

export function logRun(readings: Readings, facts: LogFacts, source: Source): Run {
  const { request, name, kind = 'log', format, runtime, status } = source;
  const { restarts } = readings;
  const { outOfMemory } = facts;
  const originMs = originOf(readings);
  const axes = { originMs, hasAllocationClock: facts.growthIsAllocation && readings.clockBytes > 0 };
  const grownBytes = axes.hasAllocationClock ? readings.clockBytes : null;
  const pauses = facts.logsPauses ? pauseTable(readings, axes, status !== 'running') : undefined;
  const memory = memorySeries(readings, axes);
  const arenas = arenaHistory(readings, axes);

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
    input: { name, kind, format },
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
      elapsedMs: parts.time ? Math.max(readings.endMs, readings.tailMs) - originMs : null,
      allocations: facts.allocations ?? { count: null, bytes: facts.allocatedBytes ?? grownBytes },
      live: { objects: null, bytes: null },
      pauses: pauseTotals(pauses),
      memory: {
        peakAllocatedBytes: memory ? readings.peakAllocatedBytes : null,
        peakReservedBytes: memory?.reservedBytes ? sumAndMax(memory.reservedBytes).max : null,
        meanUtilization: memory ? readings.utilization.value : null,
        meanFragmentation: readings.fragmentation.value,
        peakLiveBytes: memory ? (facts.peakLiveBytes ?? readings.peakLeftBytes) : null,
      },
    },
    pauses,
    tracks: [...tracksOf(readings, axes), ...gapTrack(facts.gaps ?? [], readings, axes)],
    phases: [],
    memory,
    arenas,
    ...(outOfMemory && { outOfMemory: endOf(outOfMemory, axes) }),
    counters: facts.counters ?? [],
    findings: [],
  };
}
