/** A run's measured clocks. Invariant: neither advances while bookkeeping runs. */
// The global of this name is reached through a getter.
import { performance } from 'node:perf_hooks';
import type { CacheClock } from '../../gc/heap/cache-clock';
import { outOfLine } from '../../gc/heap/out-of-line';
import { coreWaitMs } from './core-waits';

/** Asking for the waits takes microseconds, so a shorter stretch than this is taken to have had none. */
const LEAST_WAIT_MS = 0.1;
const MOST_TRIES = 3;

export class Stopwatch {
  /** The host's time at which this clock read zero, moved later by every stop. */
  private originMs = performance.now();
  private stoppedAtMs = NaN;
  private stops = 0;
  private isCollecting = false;
  /** What has been taken off `collectingMs`, and the thread's waits in all when they were last asked for. */
  private waitedMs = 0;
  private readonly asked = { atMs: 0, waitMs: 0 };

  constructor(
    private readonly cacheClock: CacheClock | undefined,
    private readonly waitsSoFarMs: () => number = coreWaitMs,
  ) {}

  get cycles(): number {
    return this.cacheClock?.cycles ?? 0;
  }

  nowMs(): number {
    return (this.stops > 0 ? this.stoppedAtMs : performance.now()) - this.originMs;
  }

  /** Call it while the clocks are stopped. */
  setCollecting(isCollecting: boolean): void {
    this.isCollecting = isCollecting;
  }

  /** A clock for the lengths of pauses: while collecting, it leaves out the waits for a core. */
  collectingMs(): number {
    if (this.isCollecting && this.stops === 0) this.discountWaits();
    return this.nowMs() - this.waitedMs;
  }

  /** Stops nest. */
  stop(): void {
    if (this.stops++ > 0) return;
    if (this.isCollecting) this.discountWaits();
    this.stoppedAtMs = performance.now();
    if (this.cacheClock) this.cacheClock.running = false;
  }

  resume(): void {
    if (--this.stops > 0) return;
    if (this.isCollecting) this.askAfresh();
    this.originMs += performance.now() - this.stoppedAtMs;
    if (this.cacheClock) this.cacheClock.running = true;
  }

  /** A wait during the asking itself would be taken off a clock that never counted it. */
  private readonly askAfresh = outOfLine((): void => {
    const { asked } = this;
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const beforeMs = performance.now();
      asked.waitMs = this.waitsSoFarMs();
      asked.atMs = performance.now();
      if (asked.atMs - beforeMs < LEAST_WAIT_MS) return;
    }
  });

  private readonly discountWaits = outOfLine((): void => {
    const { asked } = this;
    if (performance.now() - asked.atMs < LEAST_WAIT_MS) return;
    const waitMs = this.waitsSoFarMs();
    const atMs = performance.now();
    this.waitedMs += Math.min(waitMs - asked.waitMs, atMs - asked.atMs);
    asked.waitMs = waitMs;
    asked.atMs = atMs;
  });
}
