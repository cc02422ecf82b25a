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

/** The heap as it was seen at a tick, or on either side of a collection. */
export interface Look extends Pick<Level, 'usedBytes' | 'externalBytes'> {
  readonly timeMs: number;
  /** The heap's own clock: all that has been allocated in it. */
  readonly clockBytes: number;
  /** The collection that has just ended. */
  readonly after?: 'minor' | 'full';
}

export class Timeline {
  readonly readings = new Readings();
  last: Tick | undefined;
  /** Whether any pause's start had to be estimated. */
  hasEstimatedStarts = false;
  private readonly looks: Look[] = [];
  /** Those of the looks, to search in. */
  private readonly timesMs = new Column();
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

  /** When the heap's clock showed so many bytes. */
  timeAt(clockBytes: number): number {
    return interpolate(this.clockBytes.view(), this.timesMs.view(), clockBytes);
  }

  looksUntilLastFull(): Look[] {
    return this.looks.slice(0, this.looks.findLastIndex(({ after }) => after === 'full') + 1 || undefined);
  }

  private addForced(fromMs: number, { timeMs, level, collections }: Tick, cause: string): void {
    this.readings.interval(FORCED_TRACK, fromMs, timeMs - fromMs, 'forced', cause);
    const full = collections.find(({ type }) => type === FULL_COLLECTION);
    if (full) this.noteLevel(Math.min(timeMs, fromMs + full.durationMs), full.after, 'after', 'full');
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
    this.noteLevel(startMs + durationMs, after, 'after', isFull ? 'full' : 'minor');
    const [arenasAfter, arenasBefore] = [after, before].map(({ spaces }) =>
      spaces.map(([name, allocatedBytes, committedBytes]) => {
        const address = spaceIds.get(name) ?? spaceIds.set(name, spaceIds.size).size - 1;
        const sizeBytes = Math.max(allocatedBytes, committedBytes);
        return { address, space: spaceName(name), sizeBytes, allocatedBytes, freeBytes: sizeBytes - allocatedBytes };
      }),
    );
    readings.snapshot(arenasAfter, arenasBefore);
  }

  /** Only a level `before` a collection, or between two, counts as allocation. */
  private noteLevel(timeMs: number, level: Level, side: 'before' | 'after', after?: Look['after']): void {
    const { readings } = this;
    const { usedBytes, externalBytes } = level;
    if (side === 'before') readings.heapBefore(timeMs, usedBytes, level.committedBytes);
    else readings.heapAfter(timeMs, usedBytes, level.committedBytes, after === 'full' ? usedBytes : NaN);
    for (const name of readings.spaces.keys()) readings.space(name, 0, 0);
    for (const [name, ...sizesBytes] of level.spaces) readings.space(spaceName(name), ...sizesBytes);
    readings.space('external', externalBytes, NaN, readings.offHeap);
    this.looks.push({ timeMs, clockBytes: readings.clockBytes, usedBytes, externalBytes, after });
    this.timesMs.push(timeMs);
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
