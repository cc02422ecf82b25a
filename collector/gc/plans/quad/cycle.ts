/**
 * One collection after another: idle, marking, sweeping. Each public method is one pause; a schedule says when.
 * Invariant: marking starts only once every arena is swept, and ends only in a pause that has scanned the unguarded
 * roots and left nothing gray.
 */
import type { CollectorContext } from '../../heap/collector';
import type { CollectorEvents } from '../../heap/events';
import { NULL } from '../../heap/layout';
import type { Relocate } from '../../heap/weak-table';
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
  private readonly events: CollectorEvents;
  private readonly survivorOrNull: Relocate;

  constructor(private readonly parts: QuadParts) {
    this.events = parts.context.events;
    this.survivorOrNull = (ref) => (parts.colors.isMarked(ref) ? ref : NULL);
  }

  /** All the bytes of blocks allocated so far. */
  get clockBytes(): number {
    return this.parts.arenas.totals.placedBytes + this.hugeBytes;
  }

  /** All the slots that stores have so far handed back to the marker. */
  get rescanWork(): number {
    return this.parts.barrier.rescanWork;
  }

  /** A bounded step of whatever is to be done next. If `mayEndMarking`, it starts the sweep once nothing is gray. */
  step(budget: number, mayEndMarking: boolean): void {
    const sweeps = this.phase === 'sweeping';
    this.events.pauseStarted(sweeps ? 'sweep' : 'incremental');
    if (sweeps) this.sweep(budget);
    else if (this.mark(budget, mayEndMarking)) this.reclaim(this.parts.options.lazySweep, false);
    this.events.pauseEnded();
  }

  /** Marks all that is left at once, and starts the sweep. */
  finish(): void {
    this.events.pauseStarted(this.parts.generations.isMinor ? 'minor' : 'full');
    this.markAll();
    this.reclaim(this.parts.options.lazySweep, false);
    this.events.pauseEnded();
  }

  /** Frees every dead object. */
  collectAll(): void {
    this.events.pauseStarted('full');
    // What is marked already may have died since, so that collection is ended first and a fresh one follows.
    if (this.parts.colors.marksCount) {
      this.markAll();
      this.reclaim(false, true);
    }
    this.markAll();
    this.reclaim(false, false);
    this.events.pauseEnded();
  }

  /** The allocator has run dry, and looks for room among the arenas that are unswept or not yet in the bins. */
  refill(pool: Pool, blockBytes: number, budget: number): void {
    this.events.pauseStarted('refill');
    pool.refill(blockBytes, budget);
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
      rootScanner.start();
    }
    // The unguarded roots are outside the budget: were they to use it up, marking would never advance.
    const unguardedWork = starts ? rootScanner.scanUnguarded() : 0;
    let work = rootScanner.scanSlice(budget);
    this.events.phaseEnded('roots', unguardedWork + work);
    const flushWork = barrier.flush();
    const markWork = flushWork + marker.drain(Math.max(1, budget - work - flushWork));
    this.events.phaseEnded('mark', markWork);
    work += markWork;
    if (!wantsToEnd || !marker.isDone() || !rootScanner.isDone()) return false;
    if (starts) return true;
    this.events.phaseEnded('roots', rootScanner.scanUnguarded());
    this.events.phaseEnded('mark', marker.drain(budget - work));
    return marker.isDone();
  }

  private reclaim(lazily: boolean, majorMustFollow: boolean): void {
    const { context, arenas, huge, colors, rootScanner, generations } = this.parts;
    rootScanner.stop();
    this.events.phaseEnded('weak', context.updateWeak(this.survivorOrNull, generations.isMinor ? 'recent' : 'all'));
    this.events.sweepStarting();
    for (const pool of arenas.pools) pool.region.settle();
    const keepMarks = generations.markingEnded(this.clockBytes - this.markingEndedAt, majorMustFollow);
    this.markingEndedAt = this.clockBytes;
    if (!keepMarks) colors.unmarkAll();
    this.phase = 'sweeping';
    const work = huge.sweep(keepMarks);
    arenas.startSweep(keepMarks);
    if (!lazily) arenas.sweep(UNBOUNDED);
    this.swept(work);
  }

  private sweep(budget: number): void {
    this.parts.arenas.sweep(budget);
    this.swept(0);
  }

  private swept(work: number): void {
    const { arenas, huge, generations } = this.parts;
    this.events.phaseEnded('sweep', work);
    if (this.phase !== 'sweeping' || arenas.isSweeping) return;
    this.phase = 'idle';
    arenas.finishSweep();
    generations.sweepEnded(arenas.liveBytes() + huge.liveBytes());
    this.events.sweepFinished();
  }
}
