/** When the collector works, and how much. Schedules go by allocation alone, never by time, so runs repeat. */
import { KB } from '../../../run/units';
import type { Cycle } from './cycle';
import type { QuadOptions } from './options';

export interface Schedule {
  /** Called on the allocator's slow path, for this block. Takes at most one pause, and returns whether it did. */
  poll(blockBytes: number, slotCount: number): boolean;
}

/** The allocation that pays for one step. */
export function stepIntervalBytes({ pacer, stepBytes, stepWork, workPerKB, youngBytes }: QuadOptions): number {
  return pacer ? Math.min(youngBytes, Math.ceil((stepWork * KB) / workPerKB)) : stepBytes;
}

/** The thesis's: a step at fixed intervals, and every so many a collection that is finished at once. */
export class FixedSchedule implements Schedule {
  /** The interval, counted from the end of the last marking, in which the last step was taken. */
  private lastInterval = 0;
  private countedFrom = 0;

  constructor(
    private readonly cycle: Cycle,
    private readonly options: QuadOptions,
  ) {}

  poll(): boolean {
    const { cycle, options } = this;
    if (this.countedFrom !== cycle.markingEndedAt) {
      this.countedFrom = cycle.markingEndedAt;
      this.lastInterval = 0;
    }
    const sinceBytes = cycle.clockBytes - this.countedFrom;
    if (sinceBytes < (this.lastInterval + 1) * options.stepBytes) return false;
    this.lastInterval = Math.floor(sinceBytes / options.stepBytes);
    if (this.lastInterval >= options.stepsPerCollection) cycle.finish();
    else cycle.step(options.stepWork, false);
    return true;
  }
}
