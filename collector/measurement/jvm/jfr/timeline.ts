/** Tells a recording's pauses, heap levels and intervals to the Readings, in order of time as a log would. */
import { CPU_REAL, CPU_SYSTEM, CPU_USER, HEAP_AFTER, HEAP_BEFORE, PROMOTED, WORKERS } from '../../../run/counters';
import { type TrackRole, TRAIT } from '../../../run/pauses';
import { thinSamples } from '../../measured-run';
import type { Readings } from '../../readings';
import { concurrentTrackOf } from '../causes';
import { DIRECT_BUFFERS } from './direct-buffers';
import type { Collection, GcEvents, HeapState, Interval, SpaceLevel } from './gc-events';
import { byStart, endOf, type Pause } from './pauses';
import type { Recording } from './recording';

export const STALLS = 'Allocation stalls';
const CONCURRENT_COLLECTOR = /^(G1Old|ConcurrentMarkSweep|Z|Shenandoah)/;
/** The recorder stops the program too, above all to find what holds the survivors. */
const RECORDER_OPERATION = /^JFR/;
/** As it starts, it rewrites the classes that it instruments. */
const RECORDER_START = { operation: 'RedefineClasses', ms: 3000 };

/** G1 reports its young spaces, and the rest is old. */
function spacesOf({ spaces, usedBytes }: HeapState): SpaceLevel[] {
  if (spaces.length !== 2) return spaces;
  const oldBytes = Math.max(0, usedBytes - spaces[0].usedBytes - spaces[1].usedBytes);
  return [...spaces, { name: 'Old and humongous', usedBytes: oldBytes, committedBytes: NaN }];
}

function promotedBytes({ before, after, copiedToOldBytes, youngType }: Collection): number {
  // A mixed collection also copies from old regions to old regions.
  if (copiedToOldBytes !== undefined) return youngType === 'Mixed' ? NaN : copiedToOldBytes;
  const [was, is] = [before, after].map((heap) => heap?.spaces.find(({ name }) => name === 'Old')?.usedBytes ?? NaN);
  return Math.max(0, is - was);
}

function tellPause(readings: Readings, pause: Pause): void {
  const { collection, cpu } = pause;
  readings.pause(pause.kind, pause.startMs, pause.durationMs);
  if (pause.cause) readings.cause(pause.cause);
  readings.traits(pause.traits);
  for (const [name, ms] of pause.phases) readings.phase(name, ms);
  if (cpu) {
    readings.counter(CPU_USER, cpu.userMs);
    readings.counter(CPU_SYSTEM, cpu.systemMs);
    readings.counter(CPU_REAL, cpu.realMs);
  }
  if (!pause.isWhole) return;
  readings.counter(HEAP_BEFORE, collection.before?.usedBytes ?? NaN);
  readings.counter(HEAP_AFTER, collection.after?.usedBytes ?? NaN);
  readings.counter(WORKERS, collection.workers ?? NaN);
  if (pause.traits & TRAIT.minor) readings.counter(PROMOTED, promotedBytes(collection));
}

function tellHeap(readings: Readings, timeMs: number, heap: HeapState, isAfter: boolean, pause?: Pause): void {
  const { usedBytes, committedBytes, metaspace } = heap;
  const spaces = spacesOf(heap);
  if (!isAfter) readings.heapBefore(timeMs, usedBytes, committedBytes);
  else readings.heapAfter(timeMs, usedBytes, committedBytes, pause && pause.traits & TRAIT.full ? usedBytes : NaN);
  for (const space of spaces) readings.space(space.name, space.usedBytes, space.committedBytes);
  if (metaspace) readings.space(metaspace.name, metaspace.usedBytes, metaspace.committedBytes, readings.offHeap);
  if (isAfter && spaces.length > 0 && spaces.every((space) => space.committedBytes >= space.usedBytes)) {
    readings.snapshot(
      spaces.map(({ name: space, usedBytes: allocatedBytes, committedBytes: sizeBytes }, address) => ({
        ...{ address, space, sizeBytes, allocatedBytes },
        freeBytes: sizeBytes - allocatedBytes,
      })),
    );
  }
}

function tellCollections(readings: Readings, { gc, directBuffers }: Recording, pauses: readonly Pause[]): void {
  const directBytesAt = directBuffers.levels();
  const wholePauses = new Map(pauses.filter(({ isWhole }) => isWhole).map((pause) => [pause.collection, pause]));
  const steps = pauses.map((pause) => ({ startMs: pause.startMs, tell: () => tellPause(readings, pause) }));
  for (const collection of gc.collections.values()) {
    const pause = wholePauses.get(collection);
    for (const heap of [collection.before, collection.after]) {
      const startMs = heap?.timeMs;
      if (!heap || startMs === undefined) continue;
      const isAfter = heap === collection.after;
      // The JVM reads the heap just within the pause. At its very edges, the levels can be matched with it.
      const timeMs = !pause ? Math.max(readings.originMs, startMs) : isAfter ? endOf(pause) : pause.startMs;
      const tell = (): void => {
        tellHeap(readings, timeMs, heap, isAfter, pause);
        if (directBytesAt) readings.space(DIRECT_BUFFERS, directBytesAt(startMs), NaN, readings.offHeap);
        thinSamples(readings);
      };
      steps.push({ startMs, tell });
    }
  }
  for (const { tell } of steps.sort(byStart)) tell();
}

/** What was under way when the recording began is cut off there. */
function tellInterval(readings: Readings, track: string, interval: Interval, role?: TrackRole, label?: string): void {
  const earlyMs = Math.max(0, readings.originMs - interval.startMs);
  readings.interval(
    track,
    Math.max(readings.originMs, interval.startMs),
    Math.max(0, interval.durationMs - earlyMs),
    role,
    label,
  );
}

function tellConcurrentWork(readings: Readings, { collections, concurrent }: GcEvents): void {
  for (const { cycle, cause } of collections.values()) {
    if (!cycle || !CONCURRENT_COLLECTOR.test(cycle.name)) continue;
    const scope = /M(aj|in)or/.exec(cycle.name)?.[0] ?? 'Concurrent';
    tellInterval(readings, `${scope} cycles`, cycle, undefined, cause);
  }
  // Shenandoah reports the parts of a phase as phases too.
  const busyUntilMs = new Map<number, number>();
  for (const phase of concurrent.sort(byStart)) {
    if (endOf(phase) <= (busyUntilMs.get(phase.gcId) ?? -Infinity)) continue;
    busyUntilMs.set(phase.gcId, endOf(phase));
    tellInterval(readings, concurrentTrackOf(phase.name), phase, undefined, phase.name);
  }
}

/** Either half of a safepoint may have been shorter than the recorder's threshold, and so be absent. */
function tellSafepoints(readings: Readings, { safepoints }: GcEvents): void {
  for (const { arrival, operation } of safepoints.values()) {
    const first = arrival ?? operation;
    if (!first) continue;
    const name = operation?.name;
    const whole = { ...first, durationMs: Math.max(endOf(first), endOf(operation ?? first)) - first.startMs };
    const isStart = name === RECORDER_START.operation && first.startMs < readings.originMs + RECORDER_START.ms;
    if (isStart || RECORDER_OPERATION.test(name ?? '')) {
      tellInterval(readings, 'Stops for the recorder', whole, 'forced', name);
      continue;
    }
    tellInterval(readings, 'Safepoints', whole, 'safepoint', name);
    if (arrival) tellInterval(readings, 'Time to safepoint', arrival, 'time-to-safepoint', name);
  }
}

/** Afterwards the recording's stalls are in the order of their track. */
export function tellTimeline(readings: Readings, recording: Recording, pauses: readonly Pause[]): void {
  const events = recording.gc;
  tellCollections(readings, recording, pauses);
  tellConcurrentWork(readings, events);
  tellSafepoints(readings, events);
  for (const stall of events.stalls.sort(byStart)) {
    tellInterval(readings, STALLS, stall, 'stall', stall.name);
  }
}
