/** A run's measured clocks. Invariant: neither advances while bookkeeping runs. */
import type { CacheClock } from '../../gc/heap/cache-clock';

export class Stopwatch {
  /** The host's time at which this clock read zero, moved later by every stop. */
  private originMs = performance.now();
  private stoppedAtMs = 0;
  private stops = 0;

  constructor(private readonly cacheClock: CacheClock | undefined) {}

  get cycles(): number {
    return this.cacheClock?.cycles ?? 0;
  }

  nowMs(): number {
    return (this.stops > 0 ? this.stoppedAtMs : performance.now()) - this.originMs;
  }

  /** Stops nest. */
  stop(): void {
    if (this.stops++ > 0) return;
    this.stoppedAtMs = performance.now();
    if (this.cacheClock) this.cacheClock.running = false;
  }

  resume(): void {
    if (--this.stops > 0) return;
    this.originMs += performance.now() - this.stoppedAtMs;
    if (this.cacheClock) this.cacheClock.running = true;
  }
}
