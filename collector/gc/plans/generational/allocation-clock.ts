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
    return this.takePending() * this.rate;
  }

  takePending(): number {
    const { pendingBytes } = this;
    this.pendingBytes = 0;
    return pendingBytes;
  }

  /** Called after each cycle, with M and L. */
  adjust(sizeBytes: number, liveBytes: number): void {
    const rate = Math.max(sizeBytes - liveBytes, CELL_BYTES) / (2 * Math.max(liveBytes, CELL_BYTES));
    this.rate = this.formula === 'thesis' ? rate : 1 / rate;
  }

  /** Raises the rate, if need be, to one that traces this many bytes before that many more have entered. */
  keepUp(traceBytes: number, roomBytes: number): void {
    this.rate = Math.max(this.rate, traceBytes / Math.max(roomBytes, CELL_BYTES));
  }
}
