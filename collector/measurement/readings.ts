/**
 * What a log has said so far, in columns, on the log's own clock.
 * Invariant: samples never go back in time, and pauses never overlap, however the log rounded its times.
 */
import { Column } from '../run/columns/column';
import { Mean } from '../run/columns/mean';
import type { CounterLabel } from '../run/counters';
import type { TrackRole } from '../run/pauses';
import { IntColumn } from './int-column';
import { fileOfLine, lineInFile } from './logs/line-numbers';
import type { Clocks } from './logs/log';
import { type LoggedArena, Snapshots } from './snapshots';

export type { LoggedArena };

/** Names come from the file, and each costs a column, so there is a limit to how many are told apart. */
const MAX_COLUMNS = 64;
const MAX_KINDS = 256;
const NONE = -1;
/** How far the rounding of times can put a sample before the one that it follows. */
const ROUNDING_MS = 2;

/** A stretch of which the log says nothing, and the line that follows it. */
export interface Gap {
  readonly startMs: number;
  readonly endMs: number;
  readonly line: number;
}

/** A track's columns. `label` is an id in `labels`. */
export interface LoggedTrack {
  readonly role: TrackRole | undefined;
  readonly startMs: Column;
  readonly durationMs: Column;
  readonly line: IntColumn;
  readonly file: IntColumn;
  readonly label: IntColumn;
  readonly labels: Map<string, number>;
}

type Levels = Record<'allocatedBytes' | 'reservedBytes', Column>;

/** Past the limit, every new name is `other`. */
function idOf(names: Map<string, number>, name: string): number {
  let id = names.get(name);
  if (id === undefined) names.set(names.size < MAX_KINDS ? name : 'other', (id = Math.min(names.size, MAX_KINDS)));
  return id;
}

/** Rows that are skipped hold a value that was not logged. */
function put(column: Column, row: number, value: number): void {
  while (column.length < row) column.push(NaN);
  if (column.length === row) column.push(value);
  else column.set(row, value);
}

/** Gives nothing if there is no room for another. */
const added = <Key, Value>(map: Map<Key, Value>, key: Key, value: Value): Value | undefined =>
  map.size < MAX_COLUMNS ? map.set(key, value).get(key) : undefined;

/** Lengthens a space's columns with its latest level, or with none. */
function carried({ allocatedBytes, reservedBytes }: Levels, length: number): void {
  const last = allocatedBytes.length - 1;
  const allocated = last < 0 ? NaN : allocatedBytes.at(last);
  const reserved = last < 0 ? NaN : reservedBytes.at(last);
  while (allocatedBytes.length < length) {
    allocatedBytes.push(allocated);
    reservedBytes.push(reserved);
  }
}

function newTrack(role: TrackRole | undefined): LoggedTrack {
  const [line, file, label] = [0, 0, NONE].map((filler) => new IntColumn(filler));
  return { role, startMs: new Column(), durationMs: new Column(), line, file, label, labels: new Map() };
}

function setLine(columns: Pick<LoggedTrack, 'line' | 'file'>, row: number, line: number): void {
  columns.line.set(row, lineInFile(line));
  if (fileOfLine(line) > 0) columns.file.set(row, fileOfLine(line));
}

export class Readings {
  /** The line being read, with its file. */
  line = 0;
  /** Where the log begins, if that is later than the process did. */
  originMs = 0;
  endMs = 0;
  /** How often the clock started again. */
  restarts = 0;
  /** What to add to a reading of the run's own clock, and of the wall clock, for the time here. */
  offsetMs = 0;
  wallOffsetMs = NaN;
  /** The time of a last line that may turn out to be of the next run. */
  tailMs = 0;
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
    kind: new IntColumn(),
    /** An id in `causes`. This and `traits` end with the last pause that has any. */
    cause: new IntColumn(NONE),
    traits: new IntColumn(),
    clockBytes: new Column(),
    line: new IntColumn(),
    /** Ends with the last pause that is not in the input itself. */
    file: new IntColumn(),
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
  /** A row for each sample, up to the last that gave it. A space keeps its level until the log gives another. */
  readonly spaces = new Map<string, Levels>();
  /** Likewise, for memory beside the heap. */
  readonly offHeap = new Map<string, Levels>();
  readonly snapshots = new Snapshots();

  private lastKind: string | undefined = undefined;
  private lastCause = { name: '', id: 0 };
  private pauseEndMs = -Infinity;
  private sampleMs = -Infinity;
  private allocatedBytes = 0;
  private liveBytes = NaN;

  /** `where` puts a value of `line` into words. */
  constructor(readonly where = (line: number): string => `line ${line}`) {}

  /** The log lacks the start of the run, so what the heap holds at first was not allocated within it. */
  beginAt(timeMs: number): void {
    this.originMs = timeMs;
    this.forgetHeap();
  }

  /** The log has the start of the run after all. */
  beginWhole(): void {
    if (this.restarts === 0) this.originMs = 0;
    if (Number.isNaN(this.allocatedBytes)) this.allocatedBytes = 0;
  }

  /** The heap may have changed unseen, so its next level is no growth. */
  forgetHeap(): void {
    this.allocatedBytes = NaN;
  }

  /** Another run follows, on an empty heap. Its clock reads zero where the last one ended. */
  restart(): void {
    this.restarts++;
    this.offsetMs = this.endMs;
    this.allocatedBytes = this.tailMs = 0;
    this.liveBytes = NaN;
  }

  /** Gives every space a row for each sample. */
  carrySpaces(): void {
    for (const space of [...this.spaces.values(), ...this.offHeap.values()]) carried(space, this.samples.timeMs.length);
  }

  /** Drops every sample but these, which are in ascending order and end with the latest. */
  keepSamples(rows: readonly number[]): void {
    this.carrySpaces();
    for (const columns of [this.samples, ...this.spaces.values(), ...this.offHeap.values()]) {
      for (const column of Object.values(columns)) column.keep(rows);
    }
  }

  /** The file was replaced, so the lines that were read from it are no longer there. */
  forgetLines(place: number): void {
    for (const { line, file } of [this.pauses, ...this.tracks.values()]) {
      for (let row = 0; row < line.length; row++) if (file.at(row) === place) line.set(row, 0);
    }
  }

  /** The run lasts at least until this time, which is given back. */
  reach(timeMs: number): number {
    if (timeMs > this.endMs) this.endMs = timeMs;
    return timeMs;
  }

  /** The time here of a reading of the run's own clock. */
  timeOf(readingMs: number): number {
    return this.reach(readingMs + this.offsetMs);
  }

  /** The time here at which a line's clocks read so. NaN if it has none. */
  timeAt(clocks: Clocks): number {
    const { uptimeMs } = clocks;
    if (!Number.isNaN(uptimeMs)) return this.timeOf(uptimeMs);
    const { wallMs } = clocks;
    if (Number.isNaN(this.wallOffsetMs)) this.wallOffsetMs = this.endMs - wallMs;
    return this.reach(wallMs + this.wallOffsetMs);
  }

  /** Gives the time at which the pause is taken to start. */
  pause(kind: string, startMs: number, durationMs: number, line = this.line): number {
    const { pauses, kinds } = this;
    // Most pauses are of the same kind as the last, and comparing a name costs less than hashing it.
    const row = pauses.kind.length;
    const index = kind === this.lastKind ? pauses.kind.at(row - 1) : idOf(kinds, kind);
    this.lastKind = kind;
    const placedMs = Math.max(startMs, this.pauseEndMs);
    this.pauseEndMs = this.reach(placedMs + durationMs);
    pauses.startMs.push(placedMs);
    pauses.durationMs.push(durationMs);
    pauses.kind.set(row, index);
    pauses.clockBytes.push(this.clockBytes);
    setLine(pauses, row, line);
    return placedMs;
  }

  /** Why the latest pause began, in the runtime's words. */
  cause(name: string): void {
    if (name !== this.lastCause.name) this.lastCause = { name, id: idOf(this.causes, name) };
    this.pauses.cause.set(this.pauses.kind.length - 1, this.lastCause.id);
  }

  /** Adds `TRAIT` bits to the latest pause. */
  traits(bits: number): void {
    const { traits, kind } = this.pauses;
    if (bits !== 0) traits.set(kind.length - 1, traits.at(kind.length - 1) | bits);
  }

  /** A part of the latest pause. */
  phase(name: string, durationMs: number): void {
    const { phases, pauses } = this;
    if (durationMs > 0)
      (phases.get(name) ?? added(phases, name, new Column()))?.add(pauses.kind.length - 1, durationMs);
  }

  /** A figure of the latest pause. */
  counter(label: CounterLabel, value: number): void {
    if (!Number.isFinite(value)) return;
    const column = this.counters.get(label) ?? added(this.counters, label, new Column());
    if (column) put(column, this.pauses.kind.length - 1, value);
  }

  /** A track has the role that its first interval gave. One with a role keeps the line of each interval. */
  interval(name: string, startMs: number, durationMs: number, role?: TrackRole, label?: string): void {
    const track = this.tracks.get(name) ?? added(this.tracks, name, newTrack(role));
    if (!track) return;
    const row = track.startMs.length;
    track.startMs.push(startMs);
    track.durationMs.push(durationMs);
    if (label !== undefined) track.label.set(row, idOf(track.labels, label));
    if (role && this.line > 0) setLine(track, row, this.line);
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
    const columns =
      among.get(name) ?? added(among, name, { allocatedBytes: new Column(), reservedBytes: new Column() });
    if (!columns) return;
    carried(columns, row);
    put(columns.allocatedBytes, row, allocatedBytes);
    put(columns.reservedBytes, row, reservedBytes);
  }

  /** The arenas after the latest pause, and before it if known. */
  snapshot(after: readonly LoggedArena[], before?: readonly LoggedArena[]): void {
    const pause = this.pauses.kind.length - 1;
    if (pause < 0) return;
    const { clockBytes } = this;
    const snapshots = [{ label: 'after collection', timeMs: this.pauseEndMs, clockBytes, pause, arenas: after }];
    if (before) {
      const timeMs = this.pauses.startMs.at(pause);
      snapshots.unshift({ label: 'before collection', timeMs, clockBytes, pause, arenas: before });
    }
    this.snapshots.add(snapshots);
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
  }
}
