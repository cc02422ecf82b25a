/** When the collector works, and how much. Schedules go by allocation alone, never by time, so runs repeat. */
import { KB } from '../../../run/units';
import { type Cycle, UNBOUNDED } from './cycle';
import type { Generations } from './generations';
import type { QuadOptions } from './options';

export interface Schedule {
  /** Called on the allocator's slow path. Takes at most one pause. */
  poll(): void;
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

  poll(): void {
    const { cycle, options } = this;
    if (this.countedFrom !== cycle.markingEndedAt) {
      this.countedFrom = cycle.markingEndedAt;
      this.lastInterval = 0;
    }
    const sinceBytes = cycle.clockBytes - this.countedFrom;
    if (sinceBytes < (this.lastInterval + 1) * options.stepBytes) return;
    this.lastInterval = Math.floor(sinceBytes / options.stepBytes);
    if (this.lastInterval >= options.stepsPerCollection) cycle.finish();
    else cycle.step(options.stepWork, false);
  }
}

/** A minor cycle scans every root and visits every arena, so a large heap gets at least this share between two. */
const YOUNG_SHARE_OF_LIVE = 1 / 8;

/**
 * Starts a cycle when the heap has grown enough, then takes equal steps at a rate tied to allocation. Only a mutator
 * that outruns the collector makes the steps larger, which bounds the heap and guarantees that the cycle ends.
 */
export class Pacer implements Schedule {
  private nextStepAt = 0;
  /** Past this point on the clock, the cycle has been outrun and its steps double. */
  private overdueAt = 0;
  private budget = 0;
  private rescanWorkAtStep = 0;
  private readonly intervalBytes: number;

  constructor(
    private readonly cycle: Cycle,
    private readonly generations: Generations,
    private readonly options: QuadOptions,
    private readonly limitBytes: number,
  ) {
    this.intervalBytes = stepIntervalBytes(options);
  }

  poll(): void {
    const { cycle, options } = this;
    const now = cycle.clockBytes;
    if (cycle.phase === 'idle') {
      const allowanceBytes = this.allowanceBytes();
      if (now - cycle.markingEndedAt < allowanceBytes) return;
      this.nextStepAt = now;
      this.overdueAt = now + this.generations.liveBytes + allowanceBytes;
      this.budget = options.stepWork;
    }
    if (now < this.nextStepAt) return;
    // A huge block runs up a debt of many steps. Later allocations pay it, one step each.
    this.nextStepAt += this.intervalBytes;
    const isOverdue = now > this.overdueAt;
    // A cycle that is behind only on its debt gets time to pay; one that does not converge doubles at every step.
    if (isOverdue) this.overdueAt = now + Math.min(options.youngBytes, now - this.nextStepAt);
    // Marking gains on the program only while stores undo well under a step's work between two steps.
    const isUndone = cycle.phase === 'marking' && cycle.rescanWork - this.rescanWorkAtStep > this.budget / 2;
    if (isOverdue || isUndone) this.budget = Math.min(UNBOUNDED, 2 * this.budget);
    this.rescanWorkAtStep = cycle.rescanWork;
    cycle.step(this.budget, true);
  }

  /** The allocation from the end of one marking to the start of the next. */
  private allowanceBytes(): number {
    const { isMinor, liveBytes, majorDueBytes } = this.generations;
    const youngBytes = Math.max(this.options.youngBytes, liveBytes * YOUNG_SHARE_OF_LIVE);
    // A major cycle waits only for the heap to reach its due size: old garbage is not kept for a whole further round.
    const wanted = isMinor ? youngBytes : majorDueBytes - liveBytes;
    // Half of what the heap limit leaves is kept for what is allocated during the cycle.
    return Math.max(this.intervalBytes, Math.min(wanted, (this.limitBytes - liveBytes) / 2));
  }
}
