/**
 * What a log has said so far, in columns, on the log's own clock.
 * Invariant: samples never go back in time, and the pauses of one heap never overlap, however the log rounded its times.
 */
import { Column } from '../run/columns/column';
import { Mean } from '../run/columns/mean';
import type { CounterLabel } from '../run/counters';
import type { TrackRole } from '../run/pauses';
import type { Clocks } from './logs/log';

/** Names come from the file, and each costs a column, so there is a limit to how many are told apart. */
const MAX_COLUMNS = 64;
const MAX_KINDS = 256;
const MAX_SNAPSHOTS = 256;
/** Threads log slightly out of order. A clock that goes back further than this belongs to another process. */
const RESTART_MS = 1000;
/** How far the rounding of times can put a sample before the one that it follows. */
const ROUNDING_MS = 2;

/** A region or a space. */
export interface LoggedArena {
  readonly address: number;
  readonly space: string;
  readonly sizeBytes: number;
  readonly allocatedBytes: number;
  readonly freeBytes: number;
}

export interface LoggedSnapshot {
  readonly label: string;
  readonly timeMs: number;
  readonly clockBytes: number;
  readonly pause: number;
  readonly arenas: readonly LoggedArena[];
}

/** A track's columns. `label` is 1 more than an id in `labels`, so that rows which were never written mean none. */
export interface LoggedTrack {
  readonly role: TrackRole | undefined;
  readonly startMs: Column;
  readonly durationMs: Column;
  readonly line: Column;
  readonly file: Column;
  readonly label: Column;
  readonly labels: Map<string, number>;
}

type Levels = Record<'allocatedBytes' | 'reservedBytes', Column>;

/** Past the limit, every new name is `other`. */
function idOf(names: Map<string, number>, name: string): number {
  let id = names.get(name);
  if (id === undefined) names.set(names.size < MAX_KINDS ? name : 'other', (id = Math.min(names.size, MAX_KINDS)));
  return id;
}

/** Lengthens a column with values that were not logged. */
function padded(column: Column, length: number): Column {
  while (column.length < length) column.push(NaN);
  return column;
}

function entry<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value | undefined {
  let value = map.get(key);
  if (value === undefined && map.size < MAX_COLUMNS) map.set(key, (value = create()));
  return value;
}

const newColumn = (): Column => new Column();

function repeatLevels({ allocatedBytes, reservedBytes }: Levels): void {
  allocatedBytes.push(allocatedBytes.at(allocatedBytes.length - 1));
  reservedBytes.push(reservedBytes.at(reservedBytes.length - 1));
}

function newTrack(role: TrackRole | undefined): LoggedTrack {
  const [startMs, durationMs, line, file, label] = Array.from({ length: 5 }, newColumn);
  return { role, startMs, durationMs, line, file, label, labels: new Map() };
}

export class Readings {
  /** The line being read. */
  line = 0;
  /** Where the log begins, if that is later than the process did. */
  originMs = 0;
  endMs = 0;
  /** How often the clock started again. */
  restarts = 0;
  /** Set when pauses of several heaps are recorded together. */
  pausesOverlap = false;
  /** The heap's growth between collections, summed. */
  clockBytes = 0;
  peakAllocatedBytes = 0;
  /** The most that any collection left. */
  peakLeftBytes = 0;
  readonly utilization = new Mean();
  readonly fragmentation = new Mean();

  readonly kinds = new Map<string, number>();
  readonly causes = new Map<string, number>();
  readonly pauses = {
    startMs: new Column(),
    durationMs: new Column(),
    kind: new Column(),
    /** 1 more than an id in `causes`. This and `traits` end with the last pause that has any. */
    cause: new Column(),
    traits: new Column(),
    clockBytes: new Column(),
    line: new Column(),
    /** Ends with the last pause that is not in the input itself. */
    file: new Column(),
  };
  readonly phases = new Map<string, Column>();
  readonly counters = new Map<CounterLabel, Column>();
  readonly tracks = new Map<string, LoggedTrack>();
  readonly samples = {
    timeMs: new Column(),
    clockBytes: new Column(),
    allocatedBytes: new Column(),
    reservedBytes: new Column(),
    liveBytes: new Column(),
  };
  /** A row for each sample. A space keeps its level until the log gives another. */
  readonly spaces = new Map<string, Levels>();
  /** Likewise, for memory beside the heap. */
  readonly offHeap = new Map<string, Levels>();

  private file = 0;
  private firstPauseOfFile = 0;
  private lastKind: string | undefined;
  private offsetMs = 0;
  private zeroMs: number | undefined;
  private pauseEndMs = -Infinity;
  private sampleMs = -Infinity;
  private allocatedBytes = 0;
  private liveBytes = NaN;
  private keptSnapshots: (readonly LoggedSnapshot[])[] = [];
  private latestSnapshots: readonly LoggedSnapshot[] = [];
  private snapshotCalls = 0;
  private snapshotStride = 1;

  /** The log lacks the start of the run, so what the heap holds at first was not allocated within it. */
  beginAt(timeMs: number): void {
    this.originMs = timeMs;
    this.allocatedBytes = NaN;
  }

  /** Drops every sample but these, which are in ascending order and end with the latest. */
  keepSamples(rows: readonly number[]): void {
    for (const columns of [this.samples, ...this.spaces.values(), ...this.offHeap.values()]) {
      for (const column of Object.values(columns)) column.keep(rows);
    }
  }

  /** `place` is the file's place in the request: 0 for the input, then its companions. */
  beginFile(place: number): void {
    this.file = place;
    this.firstPauseOfFile = this.pauses.kind.length;
    this.line = 0;
  }

  /** The file was replaced, so the lines that were read from it are no longer there. */
  forgetLines(): void {
    this.pauses.line.view().fill(0, this.firstPauseOfFile);
    this.beginFile(this.file);
  }

  /** From a reading of the process's clock to a time in the readings, where a later process follows on the last. */
  timeOf(readingMs: number, isNewProcess = false): number {
    const backMs = this.endMs - (readingMs + this.offsetMs);
    if (!this.pausesOverlap && (isNewProcess || backMs > RESTART_MS)) {
      this.restarts++;
      if (backMs > 0) this.offsetMs += backMs + (isNewProcess ? Math.max(0, readingMs) : 0);
      this.allocatedBytes = 0;
    }
    const timeMs = readingMs + this.offsetMs;
    if (timeMs > this.endMs) this.endMs = timeMs;
    return timeMs;
  }

  /** The time in the readings at which a line's clocks read so. NaN if it has none. */
  timeAt({ uptimeMs, zeroUnknown, wallMs }: Clocks): number {
    const hasUptime = !Number.isNaN(uptimeMs);
    const readingMs = hasUptime ? uptimeMs : wallMs;
    if (Number.isNaN(readingMs)) return NaN;
    return this.timeOf(hasUptime && !zeroUnknown ? readingMs : readingMs - (this.zeroMs ??= readingMs));
  }

  /** Gives the time at which the pause is taken to start. */
  pause(kind: string, startMs: number, durationMs: number, line = this.line): number {
    const { pauses, kinds } = this;
    // Most pauses are of the same kind as the last, and comparing a name costs less than hashing it.
    const index = kind === this.lastKind ? pauses.kind.at(pauses.kind.length - 1) : idOf(kinds, kind);
    this.lastKind = kind;
    const placedMs = this.pausesOverlap ? startMs : Math.max(startMs, this.pauseEndMs);
    this.pauseEndMs = placedMs + durationMs;
    if (this.pauseEndMs > this.endMs) this.endMs = this.pauseEndMs;
    pauses.startMs.push(placedMs);
    pauses.durationMs.push(durationMs);
    pauses.kind.push(index);
    pauses.clockBytes.push(this.clockBytes);
    pauses.line.push(line);
    if (this.file > 0) pauses.file.set(pauses.kind.length - 1, this.file);
    return placedMs;
  }

  /** Why the latest pause began, in the runtime's words. */
  cause(name: string): void {
    this.pauses.cause.set(this.pauses.kind.length - 1, idOf(this.causes, name) + 1);
  }

  /** Adds `TRAIT` bits to the latest pause. */
  traits(bits: number): void {
    const { traits, kind } = this.pauses;
    if (bits !== 0) traits.set(kind.length - 1, traits.at(kind.length - 1) | bits);
  }

  /** A part of the latest pause. */
  phase(name: string, durationMs: number): void {
    if (durationMs > 0) entry(this.phases, name, newColumn)?.add(this.pauses.kind.length - 1, durationMs);
  }

  /** A figure of the latest pause. */
  counter(label: CounterLabel, value: number): void {
    const column = Number.isFinite(value) && entry(this.counters, label, newColumn);
    const row = this.pauses.kind.length - 1;
    if (column) padded(column, row).set(row, value);
  }

  /** A track has the role that its first interval gave. One with a role keeps the line of each interval. */
  interval(name: string, startMs: number, durationMs: number, role?: TrackRole, label?: string): void {
    const track = entry(this.tracks, name, () => newTrack(role));
    if (!track) return;
    const row = track.startMs.length;
    track.startMs.push(startMs);
    track.durationMs.push(durationMs);
    if (label !== undefined) track.label.set(row, idOf(track.labels, label) + 1);
    if (role && this.line > 0) track.line.set(row, this.line);
    if (role && this.file > 0) track.file.set(row, this.file);
  }

  /** The heap as the program left it for a collection. A pause that began here is already recorded. */
  heapBefore(timeMs: number, allocatedBytes: number, reservedBytes = NaN): void {
    if (allocatedBytes > this.allocatedBytes) this.clockBytes += allocatedBytes - this.allocatedBytes;
    if (this.pauseEndMs >= timeMs) this.pauses.clockBytes.set(this.pauses.kind.length - 1, this.clockBytes);
    this.utilization.add(allocatedBytes / reservedBytes);
    this.sample(timeMs, allocatedBytes, reservedBytes);
  }

  /** The heap as a collection left it. Only one that traced the whole heap knows what is live. */
  heapAfter(timeMs: number, allocatedBytes: number, reservedBytes = NaN, liveBytes = NaN): void {
    if (!Number.isNaN(liveBytes)) this.liveBytes = liveBytes;
    this.peakLeftBytes = Math.max(this.peakLeftBytes, allocatedBytes);
    this.sample(timeMs, allocatedBytes, reservedBytes);
  }

  /** The level in the latest sample of one of the heap's spaces, or of one among `offHeap`. */
  space(name: string, allocatedBytes: number, reservedBytes: number, among = this.spaces): void {
    const row = this.samples.timeMs.length - 1;
    if (row < 0) return;
    const columns = entry(among, name, () => ({ allocatedBytes: new Column(), reservedBytes: new Column() }));
    if (!columns) return;
    padded(columns.allocatedBytes, row).set(row, allocatedBytes);
    padded(columns.reservedBytes, row).set(row, reservedBytes);
  }

  /** The arenas after the latest pause, and before it if known. An even spread of pauses is kept, and the last. */
  snapshot(after: readonly LoggedArena[], before?: readonly LoggedArena[]): void {
    const pause = this.pauses.kind.length - 1;
    if (pause < 0) return;
    const { clockBytes } = this;
    const snapshots = [{ label: 'after collection', timeMs: this.pauseEndMs, clockBytes, pause, arenas: after }];
    if (before) {
      const timeMs = this.pauses.startMs.at(pause);
      snapshots.unshift({ label: 'before collection', timeMs, clockBytes, pause, arenas: before });
    }
    this.latestSnapshots = snapshots;
    if (this.snapshotCalls++ % this.snapshotStride !== 0) return;
    if (this.keptSnapshots.push(snapshots) < MAX_SNAPSHOTS / 2) return;
    this.keptSnapshots = this.keptSnapshots.filter((_, index) => index % 2 === 0);
    this.snapshotStride *= 2;
  }

  get snapshots(): LoggedSnapshot[] {
    return [...new Set([...this.keptSnapshots, this.latestSnapshots])].flat();
  }

  private sample(timeMs: number, allocatedBytes: number, reservedBytes: number): void {
    const { samples } = this;
    this.peakAllocatedBytes = Math.max(this.peakAllocatedBytes, allocatedBytes);
    // A long cycle tells its size at the start only after the shorter ones within it have told theirs.
    if (timeMs < this.sampleMs - ROUNDING_MS) return;
    this.sampleMs = Math.max(this.sampleMs, timeMs);
    this.allocatedBytes = allocatedBytes;
    samples.timeMs.push(this.sampleMs);
    samples.clockBytes.push(this.clockBytes);
    samples.allocatedBytes.push(allocatedBytes);
    samples.reservedBytes.push(reservedBytes);
    samples.liveBytes.push(Math.min(this.liveBytes, allocatedBytes));
    if (this.spaces.size > 0) this.spaces.forEach(repeatLevels);
    if (this.offHeap.size > 0) this.offHeap.forEach(repeatLevels);
  }
}
