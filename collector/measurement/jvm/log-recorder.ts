/** What the JVM's text logs have in common once they are parsed, and how that becomes Readings. */
import {
  type CounterTotal,
  CPU_REAL,
  CPU_SYSTEM,
  CPU_USER,
  HEAP_AFTER,
  HEAP_BEFORE,
  PROMOTED,
} from '../../run/counters';
import { TRAIT } from '../../run/pauses';
import type { LogFacts } from '../logs/log';
import { remembering } from '../logs/remembering';
import type { Readings } from '../readings';
import type { LoggedArena } from '../snapshots';
import { concurrentTrackOf } from './causes';
import type { Change } from './figures';
import { MemoryErrors } from './memory-errors';
import type { PauseName } from './pause-names';

/** What a collection says of memory. */
export interface Sizes {
  heap: Change | undefined;
  spaces: readonly Change[];
  /** Metaspace, or the permanent generation. */
  metadata: Change | undefined;
}

const trackOf = remembering(concurrentTrackOf);
const isOld = remembering((space) => /Old|^Tenure|^CMS/.test(space));
const isYoung = remembering((space) => /New$|^Young$/.test(space));
const EVACUATION_FAILURE = /Evacuation Failure|to-space/i;

export class LogRecorder {
  readonly runtime: { version?: string; heapLimitBytes?: number; cpus?: number } = {};
  /** Whether memory was freed outside pauses. */
  freesConcurrently = false;
  /** Whether the young generation's sizes are logged, whose growth no concurrent sweep hides. */
  knowsYoung = false;
  readonly errors: MemoryErrors;
  private evacuationFailures = 0;
  private committedBytes = NaN;
  /** CMS logs no size when it has swept. The next young collection is the first to show what is left. */
  private justSwept = false;
  private safepointEndMs = 0;
  private young = { leftBytes: NaN, clockBytes: 0 };
  /** Of the latest pause. */
  private startMs = 0;
  private durationMs = 0;
  private name: PauseName = { kind: '', cause: undefined, traits: 0 };

  constructor(readonly readings: Readings) {
    this.errors = new MemoryErrors(readings);
  }

  /** A time that is not logged is that of the latest event, so that pauses without a clock are laid end to end. */
  orLatest(timeMs: number): number {
    return Number.isNaN(timeMs) ? this.readings.endMs : timeMs;
  }

  /** Gives the time at which the pause is taken to end. */
  pause(name: PauseName, startMs: number, durationMs: number, line?: number): number {
    const { readings } = this;
    this.startMs = readings.pause(name.logged ?? name.kind, this.orLatest(startMs), durationMs, line);
    this.durationMs = durationMs;
    this.name = name;
    if (name.cause !== undefined) readings.cause(name.cause);
    readings.traits(name.traits);
    if (name.traits & TRAIT.failure && EVACUATION_FAILURE.test(name.kind)) this.evacuationFailures++;
    return this.startMs + durationMs;
  }

  /** Of the latest pause. What it left is live only if a trace of the whole heap has just ended. */
  sizes({ heap, spaces, metadata }: Sizes, endsTrace = false): void {
    if (!heap) return;
    const { readings, startMs, name } = this;
    const tracedAll = endsTrace || name.traits & TRAIT.full || (this.justSwept && name.traits === TRAIT.minor);
    this.justSwept = false;
    readings.counter(HEAP_BEFORE, heap.before);
    readings.counter(HEAP_AFTER, heap.after);
    this.before(startMs, heap);
    for (const space of spaces) readings.space(space.name, space.before, capacityBefore(space));
    if (metadata) readings.space(metadata.name, metadata.before, capacityBefore(metadata), readings.offHeap);
    if (spaces.length > 0) this.generations(spaces);
    readings.heapAfter(startMs + this.durationMs, heap.after, heap.capacityAfter, tracedAll ? heap.after : NaN);
    for (const space of spaces) readings.space(space.name, space.after, space.capacityAfter);
    if (metadata) this.metadata(metadata);
    if (spaces.length > 1 && spaces.every(({ capacityAfter }) => capacityAfter > 0)) this.snapshot(spaces);
  }

  /** The level at the latest sample. */
  metadata({ name, after, capacityAfter }: Change): void {
    this.readings.space(name, after, capacityAfter, this.readings.offHeap);
  }

  /** Of the latest pause. */
  cpu(userMs: number, systemMs: number, realMs: number): void {
    this.readings.counter(CPU_USER, userMs);
    this.readings.counter(CPU_SYSTEM, systemMs);
    this.readings.counter(CPU_REAL, realMs);
  }

  /** `name` begins with `Concurrent`. `suffix` tells the generations' tracks apart. */
  concurrent(name: string, startMs: number, durationMs: number, heap?: Change, liveBytes = NaN, suffix = ''): void {
    const { readings } = this;
    const track = trackOf(name);
    readings.interval(track + suffix, this.orLatest(startMs), durationMs);
    this.justSwept ||= track === 'Concurrent sweeping';
    this.freesConcurrently ||= heap !== undefined || this.justSwept;
    if (!heap) return;
    this.before(this.orLatest(startMs), heap);
    readings.heapAfter(this.orLatest(startMs + durationMs), heap.after, heap.capacityAfter, liveBytes);
  }

  /** `reachingMs` is the part of it that threads took to stop, or NaN. */
  safepoint(loggedStartMs: number, durationMs: number, reachingMs: number, operation?: string): void {
    const { readings } = this;
    // Without a time, it ends with the pause that it holds, or else follows the safepoint before it.
    const pauseEndMs = this.startMs + this.durationMs;
    const likelyMs = Math.max(this.safepointEndMs, pauseEndMs - durationMs);
    const startMs = Number.isNaN(loggedStartMs) ? likelyMs : loggedStartMs;
    this.safepointEndMs = startMs + durationMs;
    readings.interval('Safepoints', startMs, durationMs, 'safepoint', operation);
    if (reachingMs <= durationMs)
      readings.interval('Time to safepoint', startMs, reachingMs, 'time-to-safepoint', operation);
  }

  /** Whether a pause's kind or cause, or a space, has had such a name. */
  hasNamed(pattern: RegExp): boolean {
    const { kinds, causes, spaces } = this.readings;
    return [...kinds.all, ...causes.all, ...spaces.keys()].some((name) => pattern.test(name));
  }

  /** What follows is of another run, or comes after a gap. */
  interrupt(): void {
    this.committedBytes = NaN;
    this.justSwept = false;
    this.young = { leftBytes: NaN, clockBytes: 0 };
  }

  facts(): Pick<LogFacts, 'runtime' | 'outOfMemory' | 'notes'> & { counters: CounterTotal[] } {
    const { runtime, errors, readings, evacuationFailures: value } = this;
    const roles = Array.from(readings.tracks.values(), ({ role }) => role);
    return {
      runtime: { ...runtime },
      outOfMemory: errors.kept,
      notes: [
        ...(roles.includes('safepoint') ? ['Safepoints enclose pauses, so the two must not be added.'] : []),
        ...(roles.includes('stall') ? ['A stall blocks one thread, and is not a pause.'] : []),
      ],
      counters: value > 0 ? [{ key: 'evacuationFailures', label: 'Evacuation failures', unit: 'count', value }] : [],
    };
  }

  /** Mostly only the capacity afterwards is logged. The one before is that of the last, unless the heap has outgrown it. */
  private before(timeMs: number, heap: Change): void {
    const isKept = Number.isNaN(heap.capacityBefore) && this.committedBytes >= heap.before;
    this.readings.heapBefore(timeMs, heap.before, isKept ? this.committedBytes : capacityBefore(heap));
    this.committedBytes = heap.capacityAfter;
  }

  private generations(spaces: readonly Change[]): void {
    const { readings, name } = this;
    // A mixed or failed collection also frees old regions, or relabels young ones.
    if ((name.traits & (TRAIT.minor | TRAIT.failure)) === TRAIT.minor && !name.kind.includes('Mixed')) {
      const old = spaces.find((space) => isOld(space.name));
      if (old) readings.counter(PROMOTED, Math.max(0, old.after - old.before));
    }
    const [young] = spaces;
    if (!isYoung(young.name)) return;
    this.knowsYoung = true;
    const clockBytes = this.young.clockBytes + young.before - this.young.leftBytes;
    if (this.freesConcurrently && clockBytes > readings.clockBytes) readings.clockBytes = clockBytes;
    this.young = { leftBytes: young.after, clockBytes: readings.clockBytes };
  }

  private snapshot(spaces: readonly Change[]): void {
    this.readings.snapshotIfKept(() => ({ after: spaces.map(arenaOf) }));
  }
}

function arenaOf({ name: space, after: allocatedBytes, capacityAfter }: Change, address: number): LoggedArena {
  const sizeBytes = Math.max(allocatedBytes, capacityAfter);
  return { address, space, sizeBytes, allocatedBytes, freeBytes: sizeBytes - allocatedBytes };
}

function capacityBefore(change: Change): number {
  return Number.isNaN(change.capacityBefore) ? Math.max(change.before, change.capacityAfter) : change.capacityBefore;
}
