/** The messages that report a pause, concurrent work or a cycle. Each is written when what it reports has ended. */
import { HEAP_AFTER, HEAP_BEFORE } from '../../../run/counters';
import type { Readings } from '../../readings';
import { decimal } from './decorators';
import { type PauseDetails, SIZE, sizeAt } from './details';

/** Name, heap before, after and committed, and duration. Up to Java 11, some also give their start and end. */
export const TIMED = new RegExp(
  String.raw`^([^ ]+(?: [^ ]*)*?)(?: ${SIZE}->${SIZE}\(${SIZE}\))?(?: \([\d.,]+s, [\d.,]+s\))? (\d{1,12}[.,]\d+) ?ms$`,
);
const [BEFORE, AFTER, COMMITTED, DURATION] = [2, 4, 6, 8];
/** ZGC's summary. The brackets hold percentages, and only the generational collector gives a duration. */
export const Z_CYCLE = new RegExp(
  String.raw`^(Garbage|Major|Minor) Collection \(.*?\)(?: ${SIZE}\(\d+%\)->${SIZE}\(\d+%\)(?: (\d{1,9}[.,]\d+)s)?)?$`,
);
/** A row of ZGC's heap table, whose last columns are the end of the cycle, the highest and the lowest. */
const Z_ROW = /^ *(Capacity|Live): /;
const Z_CELL = new RegExp(String.raw` ${SIZE} \(\d+%\)| -(?= |$)`, 'g');
const Z_START_COLUMN = 0;
const Z_END_COLUMN = 3;

/** Collectors have dozens of names for concurrent phases. A track gathers those that do one job. */
const CONCURRENT_TRACKS: readonly (readonly [RegExp, string])[] = [
  [/ Cycle$/, 'Concurrent cycles'],
  [/^Concurrent (?:mark(?:ing)?\b(?! Free)|(?:Abortable )?Preclean)/i, 'Concurrent marking'],
  [/^Concurrent (?:evacuation|relocate|update|remap)/i, 'Concurrent relocation'],
  [/^Concurrent sweep/i, 'Concurrent sweeping'],
];

export class Collections {
  /** Whether memory was freed outside pauses. */
  freesConcurrently = false;
  sawZgc = false;
  generational = false;
  private committedBytes = NaN;
  private lastFull = { id: -1, durationMs: 0 };
  /** The G1 cycle whose marking has been recorded in parts. */
  private markedInParts = -1;
  /** A major and a minor cycle can be under way at once. */
  private readonly cycleStarts = new Map<string, { id: number; timeMs: number }>();
  private table = { id: -1, startCapacityBytes: NaN, endCapacityBytes: NaN, liveBytes: NaN };

  constructor(
    private readonly readings: Readings,
    private readonly details: PauseDetails,
  ) {}

  /** `endMs` is NaN in a log without a clock, where pauses are laid end to end. */
  pause(id: number, generation: string, match: RegExpExecArray, endMs: number): void {
    const { readings, details, lastFull } = this;
    const kind = match[1].slice('Pause '.length) + generation;
    const loggedMs = decimal(match[DURATION]);
    // In older versions a young pause of Serial or CMS that turns into a full one is reported around it.
    const enclosesFull = lastFull.id === id + 1 && kind.startsWith('Young') && loggedMs >= lastFull.durationMs;
    const durationMs = enclosesFull ? loggedMs - lastFull.durationMs : loggedMs;
    const isFull = kind.startsWith('Full');
    lastFull.id = isFull ? id : -1;
    lastFull.durationMs = durationMs;

    const startMs = readings.pause(kind, Number.isNaN(endMs) ? readings.endMs : endMs - durationMs, durationMs);
    if (match[BEFORE] && !enclosesFull) {
      const [beforeBytes, afterBytes] = [sizeAt(match, BEFORE), sizeAt(match, AFTER)];
      readings.counter(HEAP_BEFORE, beforeBytes);
      readings.counter(HEAP_AFTER, afterBytes);
      readings.heapBefore(startMs, beforeBytes, this.committedBefore(beforeBytes, sizeAt(match, COMMITTED)));
      details.recordSpaces(id, 'before', beforeBytes);
      readings.heapAfter(startMs + durationMs, afterBytes, this.committedBytes, isFull ? afterBytes : NaN);
      details.recordSpaces(id, 'after', beforeBytes);
    }
    details.recordPause(id);
  }

  /** Only the size after a collection is logged. The one before is that of the last, unless the heap has outgrown it. */
  private committedBefore(usedBytes: number, committedAfterBytes: number): number {
    const lastBytes = this.committedBytes;
    this.committedBytes = committedAfterBytes;
    return lastBytes >= usedBytes ? lastBytes : Math.max(usedBytes, committedAfterBytes);
  }

  concurrent(id: number, generation: string, match: RegExpExecArray, endMs: number): void {
    const { readings } = this;
    const name = match[1];
    if (name === 'Concurrent Mark From Roots') this.markedInParts = id;
    if (name === 'Concurrent Mark' && id === this.markedInParts) return;
    const durationMs = decimal(match[DURATION]);
    const track = CONCURRENT_TRACKS.find(([pattern]) => pattern.test(name))?.[1] ?? 'Other concurrent work';
    this.interval(track + generation, endMs, durationMs);
    this.freesConcurrently ||= match[BEFORE] !== undefined || track === 'Concurrent sweeping';
    if (!match[BEFORE]) return;
    const beforeBytes = sizeAt(match, BEFORE);
    const committedBytes = this.committedBefore(beforeBytes, sizeAt(match, COMMITTED));
    readings.heapBefore(this.orLatest(endMs - durationMs), beforeBytes, committedBytes);
    readings.heapAfter(this.orLatest(endMs), sizeAt(match, AFTER), this.committedBytes);
  }

  interval(track: string, endMs: number, durationMs: number): void {
    this.readings.interval(track, this.orLatest(endMs - durationMs), durationMs);
  }

  private orLatest(timeMs: number): number {
    return Number.isNaN(timeMs) ? this.readings.endMs : timeMs;
  }

  /** The line that starts a ZGC cycle, or the one that ends it. */
  zCycle(id: number, match: RegExpExecArray, timeMs: number): void {
    const { readings } = this;
    const scope = match[1];
    this.sawZgc = this.freesConcurrently = true;
    this.generational ||= scope !== 'Garbage';
    if (!match[BEFORE]) return void this.cycleStarts.set(scope, { id, timeMs });
    const start = this.cycleStarts.get(scope);
    const durationMs = start?.id === id ? timeMs - start.timeMs : match[6] ? decimal(match[6]) * 1000 : NaN;
    if (durationMs >= 0)
      this.interval(scope === 'Garbage' ? 'Concurrent cycles' : `${scope} cycles`, timeMs, durationMs);
    const table = this.table.id === id ? this.table : undefined;
    readings.heapBefore(this.orLatest(timeMs - (durationMs || 0)), sizeAt(match, BEFORE), table?.startCapacityBytes);
    const liveBytes = this.generational ? NaN : table?.liveBytes;
    readings.heapAfter(this.orLatest(timeMs), sizeAt(match, AFTER), table?.endCapacityBytes, liveBytes);
  }

  /** Whether the message was a row that is of use. */
  zTableRow(id: number, message: string): boolean {
    const row = Z_ROW.exec(message)?.[1];
    if (!row) return false;
    const cells = Array.from(message.matchAll(Z_CELL), (cell) => sizeAt(cell, 1));
    if (cells.length <= Z_END_COLUMN) return false;
    if (this.table.id !== id) {
      this.table = { id, startCapacityBytes: cells[Z_START_COLUMN], endCapacityBytes: NaN, liveBytes: NaN };
    }
    this.table[row === 'Live' ? 'liveBytes' : 'endCapacityBytes'] = cells[Z_END_COLUMN];
    return true;
  }
}
