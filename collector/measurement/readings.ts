/**
 * What a log has said so far, in columns, on the log's own clock.
 * Invariant: samples never go back in time, and pauses never overlap, however the log rounded its times.
 */
import { Column } from '../run/columns/column';
import { Mean } from '../run/columns/mean';
import type { CounterLabel } from '../run/counters';
import type { TrackRole } from '../run/pauses';
import type { OutOfMemory } from '../run/run';
import { IntColumn } from './int-column';
import { added, LineColumns, Names, NO_NAME, put } from './logged-columns';
import { LoggedSamples } from './logged-samples';
import { LoggedTrack } from './logged-track';
import type { Clocks } from './logs/log';
import { type ArenasAround, type LoggedArena, Snapshots } from './snapshots';

/** How far the rounding of times can put a sample before the one that it follows. */
const ROUNDING_MS = 2;

/** How many pauses first show how many more to expect, by what factor they grow until the next estimate, and how far one may be out. */
const PAUSES_TO_JUDGE_BY = 512;
const GROWTH_TO_JUDGE_AGAIN = 32;
const SPARE_ROOM = 1.25;

/** A stretch of which the log says nothing, and the line that follows it. */
export interface Gap {
  readonly startMs: number;
  readonly endMs: number;
  readonly line: number;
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
  /** Where a run that lacks its start is joined on, until its first pause. That may have begun before the run's first line. */
  seamMs = NaN;
  /** The heap's growth between collections, summed. */
  clockBytes = NaN;
  peakAllocatedBytes = 0;
  /** The most that any collection left. */
  peakLeftBytes = 0;
  readonly utilization = new Mean();
  readonly fragmentation = new Mean();

  readonly kinds = new Names();
  readonly causes = new Names();
  readonly pauses = {
    startMs: new Column(),
    durationMs: new Column(),
    kind: new IntColumn(),
    /** An id in `causes`. This and `traits` end with the last pause that has any. */
    cause: new IntColumn(NO_NAME),
    traits: new IntColumn(),
    clockBytes: new Column(),
    lines: new LineColumns(),
  };
  readonly phases = new Map<string, Column>();
  readonly counters = new Map<CounterLabel, Column>();
  readonly tracks = new Map<string, LoggedTrack>();
  readonly samples = new LoggedSamples();
  readonly spaces = this.samples.spaces;
  readonly offHeap = this.samples.offHeap;
  readonly snapshots = new Snapshots();

  private pausesToJudgeBy = PAUSES_TO_JUDGE_BY;
  private pauseEndMs = -Infinity;
  private sampleMs = -Infinity;
  private allocatedBytes = 0;
  private liveBytes = NaN;

  /** `where` puts a value of `line` into words. */
  constructor(readonly where = (line: number): string => `line ${line}`) {
    // Declared as a double. A small integer that outgrew 2 GB would have V8 compile the readers again, well into the log.
    this.clockBytes = 0;
  }

  /** The log lacks the start of the run, so what the heap holds at first was not allocated within it. */
  beginAt(timeMs: number): void {
    this.originMs = this.reach(timeMs);
    this.forgetHeap();
  }

  /** The log has the start of the run after all. */
  beginWhole(): void {
    if (this.restarts === 0) this.originMs = 0;
    if (Number.isNaN(this.allocatedBytes)) this.allocatedBytes = 0;
  }

  /** The line being read tells of this error, which came after all that has been read. */
  errorHere(message: string): OutOfMemory {
    return { timeMs: this.endMs, message, logLine: this.line };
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

  /** Makes room for a long log at once. Columns that kept doubling would be held twice, and their garbage costs full collections. */
  reserve(shareRead: number): void {
    if (this.pauses.kind.length < this.pausesToJudgeBy) return;
    const { lines, ...columns } = this.pauses;
    this.pausesToJudgeBy *= GROWTH_TO_JUDGE_AGAIN;
    const factor = SPARE_ROOM / shareRead;
    for (const column of [...Object.values(columns), lines.line, ...this.counters.values(), ...this.phases.values()])
      column.reserve(factor);
    for (const table of [this.samples, ...this.tracks.values()]) table.reserve(factor);
  }

  /** The file was replaced, so the lines that were read from it are no longer there. */
  forgetLines(place: number): void {
    for (const { lines } of [this.pauses, ...this.tracks.values()]) lines.forget(place);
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
    const { pauses } = this;
    const row = pauses.kind.length;
    const placedMs = Math.max(Number.isNaN(this.seamMs) ? startMs : this.pastSeam(startMs), this.pauseEndMs);
    this.pauseEndMs = this.reach(placedMs + durationMs);
    pauses.startMs.push(placedMs);
    pauses.durationMs.push(durationMs);
    pauses.kind.set(row, this.kinds.idOf(kind));
    pauses.clockBytes.push(this.clockBytes);
    pauses.lines.set(row, line);
    return placedMs;
  }

  /** Why the latest pause began, in the runtime's words. */
  cause(name: string): void {
    this.pauses.cause.set(this.pauses.kind.length - 1, this.causes.idOf(name));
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
    const track = this.tracks.get(name) ?? added(this.tracks, name, new LoggedTrack(role));
    track?.add(startMs, durationMs, label, role ? this.line : 0);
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
    this.samples.setSpace(among, name, allocatedBytes, reservedBytes);
  }

  /** The arenas after the latest pause, and before it if known. */
  snapshot(after: readonly LoggedArena[], before?: readonly LoggedArena[]): void {
    this.snapshotIfKept(() => ({ after, before }));
  }

  /** The same, for arenas that take time to work out. Few pauses of a long log keep theirs. */
  snapshotIfKept(arenas: () => ArenasAround): void {
    const { pauses, pauseEndMs: endMs, clockBytes } = this;
    const pause = pauses.kind.length - 1;
    if (pause >= 0) this.snapshots.add({ pause, startMs: pauses.startMs.at(pause), endMs, clockBytes, arenas });
  }

  /** Moves the run's clocks on, so that its first pause starts no earlier than the seam. */
  private pastSeam(startMs: number): number {
    const earlyMs = Math.max(0, this.seamMs - startMs);
    this.seamMs = NaN;
    this.offsetMs += earlyMs;
    this.wallOffsetMs += earlyMs;
    return startMs + earlyMs;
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
