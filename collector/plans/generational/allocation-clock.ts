/** Paces incremental tracing: each byte that enters the old generation earns `rate` bytes of tracing. */
import { CELL_BYTES } from '../../heap/layout';
import type { TracingRate } from './options';

export class AllocationClock {
  /** Until a cycle has measured it, live data is taken to be a third of the old generation. */
  rate = 1;
  /** Allocated in the old generation since the last round. */
  pendingBytes = 0;

  constructor(private readonly formula: TracingRate) {}

  /** The bytes that the round now starting should trace. */
  takeBudget(): number {
    const budgetBytes = this.pendingBytes * this.rate;
    this.pendingBytes = 0;
    return budgetBytes;
  }

  /** Called after each cycle, with M and L. */
  adjust(sizeBytes: number, liveBytes: number): void {
    const rate = Math.max(sizeBytes - liveBytes, CELL_BYTES) / (2 * Math.max(liveBytes, CELL_BYTES));
    this.rate = this.formula === 'thesis' ? rate : 1 / rate;
  }
}
