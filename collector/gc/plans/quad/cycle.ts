/**
 * One collection after another: idle, marking, sweeping. Each public method is one pause; a schedule says when.
 * Invariant: marking starts only once every arena is swept, and ends only in a pause that has scanned the unguarded
 * roots and left nothing gray. Nothing is freed until the weak references are cleared.
 */
import type { CollectorContext } from '../../heap/collector';
import type { CollectorEvents } from '../../heap/events';
import { NULL, type Ref } from '../../heap/layout';
import type { Relocate, WeakUpdate } from '../../heap/weak-table';
import type { ArenaSpace } from '../../spaces/arenas/arena-space';
import type { Pool } from '../../spaces/arenas/pool';
import type { HugeBlocks } from '../../spaces/huge-blocks';
import type { Barrier } from './barrier';
import type { Colors } from './colors';
import type { Generations } from './generations';
import type { Marker } from './marker';
import type { QuadOptions } from './options';
import type { RootScanner } from './root-scanner';

/** More work than any heap holds, and still a small integer. */
export const UNBOUNDED = 2 ** 30 - 1;

export interface QuadParts {
  readonly context: CollectorContext;
  readonly options: QuadOptions;
  readonly arenas: ArenaSpace;
  readonly huge: HugeBlocks;
  readonly colors: Colors;
  readonly marker: Marker;
  readonly rootScanner: RootScanner;
  readonly barrier: Barrier;
  readonly generations: Generations;
}

export class Cycle {
  phase: 'idle' | 'marking' | 'sweeping' = 'idle';
  /** Bytes of blocks ever asked for as huge. The arenas keep their own count. */
  hugeBytes = 0;
  /** On `clockBytes`. */
  markingEndedAt = 0;
  /** Of the marking under way or last ended, and of the last major one. */
  markWork = 0;
  lastMajorWork = 0;
  private weaks: WeakUpdate | undefined = undefined;
  private readonly events: CollectorEvents;
  private readonly survivorOrNull: Relocate;

  constructor(private readonly parts: QuadParts) {
    this.events = parts.context.events;
    this.survivorOrNull = (ref) => (this.holds(ref) ? ref : NULL);
  }

  /** All the bytes of blocks allocated so far. */
  get clockBytes(): number {
    return this.parts.arenas.totals.placedBytes + this.hugeBytes;
  }

  /** Until it is over no hole may be used. */
  get isClearingWeak(): boolean {
    return this.weaks !== undefined;
  }

  /** Whether an object starts here that no finished marking has condemned. */
  holds(ref: Ref): boolean {
    return this.parts.arenas.holds(ref) || this.parts.huge.holds(ref);
  }

  /** A bounded step of whatever is to be done next. If `mayEndMarking`, it starts the sweep once nothing is gray. */
  step(budget: number, mayEndMarking: boolean): void {
    const sweeps = this.phase === 'sweeping';
    this.events.pauseStarted(sweeps ? 'sweep' : 'incremental');
    const workBefore = this.phase === 'marking' ? this.markWork : 0;
    if (sweeps) this.sweep(budget);
    else if (this.mark(budget, mayEndMarking)) this.reclaim(budget - (this.markWork - workBefore), false);
    this.events.pauseEnded();
  }

  /** Marks all that is left at once, and starts the sweep. */
  finish(): void {
    this.events.pauseStarted(this.parts.generations.isMinor ? 'minor' : 'full');
    this.markAll();
    this.reclaim(0, false);
    this.events.pauseEnded();
  }

  /** Frees every dead object. */
  collectAll(): void {
    this.events.pauseStarted('full');
    // What is marked already may have died since, so that collection is ended first and a fresh one follows.
    if (this.parts.colors.marksCount) {
      this.markAll();
      this.reclaim(UNBOUNDED, true);
    }
    this.markAll();
    this.reclaim(UNBOUNDED, false);
    this.events.pauseEnded();
  }

  /** The allocator has run dry, and looks for room among the arenas that are unswept or not yet in the bins. */
  refill(pool: Pool, blockBytes: number, budget: number): void {
    this.events.pauseStarted('refill');
    const left = budget - this.clearWeak(budget);
    if (!this.weaks) pool.refill(blockBytes, left);
    this.swept(0);
    this.events.pauseEnded();
  }

  private markAll(): void {
    if (this.phase === 'sweeping') this.sweep(UNBOUNDED);
    this.mark(UNBOUNDED, true);
  }

  /** Returns whether marking may end now. */
  private mark(budget: number, wantsToEnd: boolean): boolean {
    const { colors, marker, rootScanner, barrier } = this.parts;
    const starts = this.phase === 'idle';
    if (starts) {
      this.phase = 'marking';
      colors.marksCount = true;
      this.markWork = 0;
      rootScanner.start();
    }
    // The unguarded roots are outside the budget: were they to use it up, marking would never advance.
    const unguardedWork = starts ? rootScanner.scanUnguarded() : 0;
    let work = rootScanner.scanSlice(budget);
    this.marked('roots', unguardedWork + work);
    const flushWork = barrier.flush();
    const markWork = flushWork + marker.drain(Math.max(1, budget - work - flushWork));
    this.marked('mark', markWork);
    work += markWork;
    if (!wantsToEnd || !marker.isDone() || !rootScanner.isDone()) return false;
    if (starts) return true;
    this.marked('roots', rootScanner.scanUnguarded());
    this.marked('mark', marker.drain(budget - work));
    return marker.isDone();
  }

  private marked(phase: string, work: number): void {
    this.markWork += work;
    this.events.phaseEnded(phase, work);
  }

  /** Condemns what is unmarked, and sweeps for what is left of the budget. */
  private reclaim(budget: number, majorMustFollow: boolean): void {
    const { context, arenas, huge, colors, rootScanner, barrier, generations } = this.parts;
    const wasMinor = generations.isMinor;
    if (!wasMinor) this.lastMajorWork = this.markWork;
    rootScanner.stop();
    barrier.shadesValues = false;
    this.events.sweepStarting();
    for (const pool of arenas.pools) pool.region.settle();
    const keepMarks = generations.markingEnded(this.clockBytes - this.markingEndedAt, majorMustFollow);
    this.markingEndedAt = this.clockBytes;
    if (!keepMarks) colors.unmarkAll();
    this.phase = 'sweeping';
    huge.startSweep(keepMarks);
    arenas.startSweep(keepMarks);
    this.weaks = context.startWeakUpdate(this.survivorOrNull, wasMinor ? 'recent' : 'all');
    this.sweep(budget);
  }

  /** Returns the work done. */
  private clearWeak(budget: number): number {
    if (!this.weaks) return 0;
    const work = this.weaks.continueUpdate(this.parts.options.sliceWeak ? budget : UNBOUNDED);
    if (!this.weaks.isUpdating) this.weaks = undefined;
    this.events.phaseEnded('weak', work);
    return work;
  }

  private sweep(budget: number): void {
    const { arenas, huge, options, context } = this.parts;
    const { meter } = context.memory;
    const until = meter.total + budget - this.clearWeak(budget);
    if (this.weaks) return;
    const work = huge.continueSweep(options.sliceHuge ? until - meter.total : UNBOUNDED);
    arenas.sweep(options.lazySweep ? until - meter.total - work : UNBOUNDED);
    this.swept(work);
  }

  private swept(work: number): void {
    const { arenas, huge, generations } = this.parts;
    this.events.phaseEnded('sweep', work);
    if (this.phase !== 'sweeping' || this.weaks || huge.isSweeping || arenas.isSweeping) return;
    this.phase = 'idle';
    arenas.finishSweep();
    generations.sweepEnded(arenas.liveBytes() + huge.liveBytes());
    this.events.sweepFinished();
  }
}
