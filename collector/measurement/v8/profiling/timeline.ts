/** A thread's ticks as Readings: V8's own collections are the pauses, and those that the probe forced are a track. */
import { constants } from 'node:perf_hooks';
import { Column } from '../../../run/columns/column';
import { interpolate } from '../../../run/columns/search';
import { HEAP_AFTER, HEAP_BEFORE, PROMOTED } from '../../../run/counters';
import { TRAIT } from '../../../run/pauses';
import { thinSamples } from '../../measured-run';
import { Readings } from '../../readings';
import { type Collection, FULL_COLLECTION, type Level, oldBytes, type Tick, type Timing } from './protocol';

const FORCED_TRACK = 'Forced by the profiler';
/** As `--trace-gc` names them. */
const KINDS: Readonly<Record<string, string>> = { [FULL_COLLECTION]: 'Mark-Compact', Scavenge: 'Scavenge' };
const CAUSES = [
  [constants.NODE_PERFORMANCE_GC_FLAGS_FORCED, 'gc()', TRAIT.explicit],
  [constants.NODE_PERFORMANCE_GC_FLAGS_ALL_AVAILABLE_GARBAGE, 'last resort', TRAIT.lastResort],
  [constants.NODE_PERFORMANCE_GC_FLAGS_ALL_EXTERNAL_MEMORY, 'external memory pressure', 0],
] as const;
/** The two clocks that time a collection start and stop a little apart. */
const SAME_DURATION_MS = 0.25;

/** A level over time. No more than that was alive. */
export class Ceiling {
  readonly timeMs = new Column();
  readonly bytes = new Column();

  add(timeMs: number, bytes: number): void {
    this.timeMs.push(timeMs);
    this.bytes.push(bytes);
  }
}

export class Timeline {
  readonly readings = new Readings();
  /** The heap at the start and after each collection, and external memory at every look. */
  readonly heap = new Ceiling();
  readonly external = new Ceiling();
  /** The heap at the start and after each full collection. */
  readonly live = new Ceiling();
  last: Tick | undefined;
  /** Whether any pause's start had to be estimated. */
  hasEstimatedStarts = false;
  /** The allocation clock at each of `external`'s times. */
  private readonly clockBytes = new Column();
  private readonly spaceIds = new Map<string, number>();
  private nextTiming = 0;

  constructor(private readonly timings: readonly Timing[]) {}

  add(tick: Tick): void {
    const { readings, last } = this;
    const { timeMs, level, collections, forcedBy } = tick;
    if (!last) {
      readings.beginAt(0);
      this.noteLevel(timeMs, level, 'after');
      this.heap.add(timeMs, level.usedBytes);
      this.live.add(timeMs, level.usedBytes);
    } else if (forcedBy) this.addForced(last.timeMs, tick, forcedBy);
    else {
      const startsMs = estimatedStarts(last, tick);
      collections.forEach((collection, index) => {
        const timing = this.timingOf(collection, last.timeMs, timeMs);
        this.hasEstimatedStarts ||= !timing;
        this.addPause(collection, timing?.[0] ?? startsMs[index], timing?.[2]);
      });
      this.noteLevel(timeMs, level, 'before');
    }
    readings.timeOf(timeMs);
    thinSamples(readings);
    this.last = tick;
  }

  /** When so many bytes had been allocated. */
  timeAt(clockBytes: number): number {
    return interpolate(this.clockBytes.view(), this.external.timeMs.view(), clockBytes);
  }

  private addForced(fromMs: number, { timeMs, level, collections }: Tick, cause: string): void {
    this.readings.interval(FORCED_TRACK, fromMs, timeMs - fromMs, 'forced', cause);
    const full = collections.find(({ type }) => type === FULL_COLLECTION);
    if (full) this.noteCollected(Math.min(timeMs, fromMs + full.durationMs), full.after, true);
    // What the probe allocated meanwhile is not the program's.
    this.noteLevel(timeMs, level, 'after');
  }

  private addPause({ type, durationMs, before, after }: Collection, atMs: number, flags: number | undefined): void {
    const { readings, spaceIds } = this;
    const isFull = type === FULL_COLLECTION;
    const startMs = readings.pause(KINDS[type] ?? 'Minor Mark-Sweep', atMs, durationMs);
    const [, cause = 'allocation', traits = 0] = CAUSES.find(([flag]) => (flags ?? 0) & flag) ?? [];
    if (flags !== undefined) readings.cause(cause);
    readings.traits((isFull ? TRAIT.full : TRAIT.minor) | traits);
    readings.counter(HEAP_BEFORE, before.usedBytes);
    readings.counter(HEAP_AFTER, after.usedBytes);
    if (!isFull) readings.counter(PROMOTED, Math.max(0, oldBytes(after) - oldBytes(before)));
    this.noteLevel(startMs, before, 'before');
    this.noteCollected(startMs + durationMs, after, isFull);
    const [arenasAfter, arenasBefore] = [after, before].map(({ spaces }) =>
      spaces.map(([name, allocatedBytes, committedBytes]) => {
        const address = spaceIds.get(name) ?? spaceIds.set(name, spaceIds.size).size - 1;
        const sizeBytes = Math.max(allocatedBytes, committedBytes);
        return { address, space: spaceName(name), sizeBytes, allocatedBytes, freeBytes: sizeBytes - allocatedBytes };
      }),
    );
    readings.snapshot(arenasAfter, arenasBefore);
  }

  private noteCollected(timeMs: number, level: Level, isFull: boolean): void {
    this.noteLevel(timeMs, level, 'after', isFull ? level.usedBytes : NaN);
    this.heap.add(timeMs, level.usedBytes);
    if (isFull) this.live.add(timeMs, level.usedBytes);
  }

  /** Only a level `before` a collection, or between two, counts as allocation. */
  private noteLevel(timeMs: number, level: Level, side: 'before' | 'after', liveBytes = NaN): void {
    const { readings } = this;
    if (side === 'before') readings.heapBefore(timeMs, level.usedBytes, level.committedBytes);
    else readings.heapAfter(timeMs, level.usedBytes, level.committedBytes, liveBytes);
    for (const name of readings.spaces.keys()) readings.space(name, 0, 0);
    for (const [name, usedBytes, committedBytes] of level.spaces)
      readings.space(spaceName(name), usedBytes, committedBytes);
    readings.space('external', level.externalBytes, NaN, readings.offHeap);
    this.external.add(timeMs, level.externalBytes);
    this.clockBytes.push(readings.clockBytes);
  }

  /** Timings also come for the steps of a collection, so they are told apart by their length. */
  private timingOf({ durationMs }: Collection, fromMs: number, toMs: number): Timing | undefined {
    const { timings } = this;
    while (this.nextTiming < timings.length && timings[this.nextTiming][0] < fromMs) this.nextTiming++;
    for (let at = this.nextTiming; at < timings.length && timings[at][0] <= toMs; at++) {
      if (Math.abs(timings[at][1] - durationMs) > SAME_DURATION_MS + durationMs / 10) continue;
      this.nextTiming = at + 1;
      return timings[at];
    }
    return undefined;
  }
}

/** `Old space`, of `old_space`. */
const spaceName = (name: string): string => name[0].toUpperCase() + name.slice(1).replaceAll('_', ' ');

/** Takes the program to have allocated at an even rate between two ticks. */
function estimatedStarts(last: Tick, { timeMs, level, collections }: Tick): number[] {
  const ends = [...collections.map(({ before }) => before), level];
  const grownBytes = ends.map(({ usedBytes }, index) =>
    Math.max(1, usedBytes - (collections[index - 1]?.after ?? last.level).usedBytes),
  );
  const runningMs = collections.reduce((ms, { durationMs }) => ms - durationMs, timeMs - last.timeMs);
  const msPerByte = Math.max(0, runningMs) / grownBytes.reduce((a, b) => a + b);
  let atMs = last.timeMs;
  return collections.map(
    (_, index) => (atMs += grownBytes[index] * msPerByte + (collections[index - 1]?.durationMs ?? 0)),
  );
}
