/**
 * Starts a cycle when the heap has grown enough. From then on the program runs up a debt of work, and pays it a step at
 * a time. Invariant: an allocation takes at most one step, and the debt grows ever faster until the cycle ends.
 */
import { KB } from '../../../run/units';
import { PRICE } from '../../heap/work';
import { type Cycle, type QuadParts, UNBOUNDED } from './cycle';
import type { QuadOptions } from './options';
import { type Schedule, stepIntervalBytes } from './schedule';

/** A minor cycle scans every root and visits every arena, so a large heap gets at least this share between two. */
const YOUNG_SHARE_OF_LIVE = 1 / 8;
/** Stores owe twice what they undo, so that half of each step goes forward. */
const DEBT_PER_RESCAN = 2;
/** A table that doubles takes a large block or two, and the small allocations that follow can pay for those. */
const LARGE_BLOCKS_ON_CREDIT = 2;
/** At this rate marking uses half of the room, which leaves the rest for its floating garbage. */
const ROOM_SAFETY = 1.5;

export class Pacer implements Schedule {
  /** Between cycles: until the clock is here, only a large block can start one. */
  private quietUntil = 0;
  private debt = 0;
  /** How far the allocation clock and the rescans have been turned into debt. */
  private clockBytes = 0;
  private rescanWork = 0;
  private rescanWorkAtStep = 0;
  /** Large blocks allocated since the debt was last paid off. */
  private largeOnCredit = 0;
  /** Doubles whenever the cycle has been outrun, which is once its marking, done or owed, reaches `outrunAt`. */
  private urgency = 1;
  private outrunAt = 0;
  private runwayWork = 0;
  private readonly options: QuadOptions;
  private readonly intervalBytes: number;
  /** Rates are in work a byte. */
  private readonly baseRate: number;

  constructor(
    private readonly cycle: Cycle,
    private readonly parts: QuadParts,
  ) {
    this.options = parts.options;
    if (parts.options.paceByRoom) parts.generations.limitBytes = parts.context.memory.limitBytes;
    this.intervalBytes = stepIntervalBytes(this.options);
    this.baseRate = this.options.stepWork / this.intervalBytes;
  }

  poll(blockBytes: number, slotCount: number): boolean {
    const { cycle, options } = this;
    if (cycle.phase === 'idle') {
      const isQuiet = cycle.clockBytes < this.quietUntil && blockBytes <= this.intervalBytes;
      if (isQuiet || !this.start(blockBytes)) return false;
    }
    const roomRate = this.roomRate();
    const haste = options.paceByStores ? this.urgency : 1;
    const rate = Math.max(this.baseRate * haste, roomRate);
    // A large block pays at a lower rate, since it pays all at once, and for its own slots.
    const share = blockBytes * Math.max((options.largeWorkPerKB / KB) * haste, roomRate) + slotCount;
    const rebate = options.paceByBytes ? Math.max(0, blockBytes * rate - Math.max(options.stepWork, share)) : 0;
    this.accrue(rate, rebate);
    const isDue = this.debt >= options.stepWork;
    if (isDue) this.step(options.paceByBytes ? share : 0);
    this.setAlarms(rate);
    return isDue;
  }

  /** Starts a cycle if one is due. */
  private start(blockBytes: number): boolean {
    const { cycle, options } = this;
    const { generations, context, barrier } = this.parts;
    const { isMinor, liveBytes } = generations;
    const halfRoomBytes = (context.memory.limitBytes - liveBytes) / 2;
    if (options.paceByBytes) {
      const rate = Math.min(this.baseRate, Math.max(options.stepWork / blockBytes, options.largeWorkPerKB / KB));
      generations.leadBytes = cycle.lastMajorWork / rate;
    }
    const youngBytes = Math.max(options.youngBytes, liveBytes * YOUNG_SHARE_OF_LIVE);
    // A major cycle waits only for the heap to reach its due size: old garbage is not kept for a whole further round.
    const wantedBytes = isMinor ? youngBytes : generations.majorDueBytes - liveBytes;
    const allowanceBytes = Math.max(this.intervalBytes, Math.min(wantedBytes, halfRoomBytes));
    const sinceBytes = cycle.clockBytes - cycle.markingEndedAt;
    const waitBytes = Math.min(allowanceBytes, options.paceByRoom ? this.roomBytes() : Infinity) - sinceBytes;
    // The room shrinks as the clock advances, so only a part of the wait is certain.
    this.quietUntil = cycle.clockBytes + Math.ceil(waitBytes / 4);
    if (waitBytes > 0) {
      // The last cycle may have ended in a refill or an explicit collection, with its alarms still set.
      this.setAlarms(this.baseRate);
      return false;
    }
    this.debt = options.stepWork;
    this.clockBytes = cycle.clockBytes - blockBytes;
    this.rescanWork = this.rescanWorkAtStep = barrier.rescanWork;
    this.largeOnCredit = 0;
    this.urgency = 1;
    this.outrunAt = this.runwayWork = (liveBytes + allowanceBytes) * this.baseRate;
    return true;
  }

  private accrue(rate: number, rebate: number): void {
    const { cycle } = this;
    const { rescanWork } = this.parts.barrier;
    this.debt += (cycle.clockBytes - this.clockBytes) * rate - rebate;
    if (this.watchesStores) this.debt += (rescanWork - this.rescanWork) * DEBT_PER_RESCAN;
    this.clockBytes = cycle.clockBytes;
    this.rescanWork = rescanWork;
  }

  /** `share` is what the allocation under way may be made to pay, if that is more than a step. */
  private step(share: number): void {
    const { cycle, options } = this;
    const { barrier } = this.parts;
    const isInArrears = share > options.stepWork && ++this.largeOnCredit > LARGE_BLOCKS_ON_CREDIT;
    const payment = isInArrears ? Math.max(options.stepWork, Math.min(share, this.debt)) : options.stepWork;
    this.debt -= payment;
    if (this.debt < options.stepWork) this.largeOnCredit = 0;
    if (cycle.phase === 'marking') this.keepUp(barrier.rescanWork - this.rescanWorkAtStep);
    this.rescanWorkAtStep = barrier.rescanWork;
    cycle.step(Math.min(UNBOUNDED, Math.ceil(options.paceByStores ? payment : payment * this.urgency)), true);
  }

  /** Marking gains on the program only while stores undo well under a step between two steps. */
  private keepUp(undoneWork: number): void {
    const { paceByStores, stepWork } = this.options;
    // Steps cannot come more often than allocations. Past that, the barrier has to stop undoing.
    if (paceByStores && undoneWork > (3 / 4) * stepWork) this.parts.barrier.shadesValues = true;
    const isUndone = !paceByStores && undoneWork > (stepWork * this.urgency) / 2;
    const owedWork = this.cycle.markWork + this.debt;
    if (!isUndone && owedWork < this.outrunAt) return;
    this.urgency = Math.min(UNBOUNDED, 2 * this.urgency);
    this.outrunAt = owedWork + this.runwayWork;
  }

  /** Sees to it that the allocator takes its slow path by the time that the next step is due. */
  private setAlarms(rate: number): void {
    const { arenas, barrier } = this.parts;
    const { stepWork } = this.options;
    const isIdle = this.cycle.phase === 'idle';
    arenas.narrowWindows(isIdle ? Infinity : this.debt >= stepWork ? 0 : stepWork / rate / 2);
    barrier.alarmAt = this.watchesStores ? barrier.rescanWork + (stepWork - this.debt) / DEBT_PER_RESCAN : Infinity;
  }

  private get watchesStores(): boolean {
    return this.options.paceByStores && this.cycle.phase === 'marking';
  }

  /** The rate at which a whole marking, and the clearing after it, fit in the room left. It rises as the room shrinks, should that be wrong. */
  private roomRate(): number {
    if (!this.options.paceByRoom) return 0;
    const { lastMajorWork, markWork } = this.cycle;
    const weakWork = this.parts.context.weakCount() * PRICE.weak;
    return (ROOM_SAFETY * (Math.max(lastMajorWork, markWork) + weakWork)) / this.roomBytes();
  }

  /** Under the heap limit. Holes may be of the wrong size or pool, so they count for half. */
  private roomBytes(): number {
    const { arenas, huge, context } = this.parts;
    const holeBytes = arenas.supply.inUseCount * arenas.bitmaps.usableBytes - arenas.totals.allocatedBytes;
    return Math.max(
      1,
      context.memory.limitBytes -
        arenas.reservedBytes() -
        huge.reservedBytes() +
        (this.cycle.isClearingWeak ? 0 : holeBytes / 2),
    );
  }
}
