/**
 * The mark-sweep generation: its tracing rounds, its sweep and its growth.
 * Invariant: when incremental, a cycle is always under way. Objects enter black, except behind its sweep.
 */
import type { CollectorContext } from '../../heap/collector';
import { type Address, NULL, type Ref } from '../../heap/layout';
import { PRICE } from '../../heap/work';
import { wholeCells } from '../../spaces/copy-space';
import { BLACK, FirstFitSpace, WHITE } from '../../spaces/first-fit-space';
import { AllocationClock } from './allocation-clock';
import type { IndirectionTable } from './indirection-table';
import { Marker } from './marker';
import type { Schedule } from './options';

/** A new arena adds at least this share, which keeps arenas few. */
const MIN_GROWTH_SHARE = 1 / 8;

interface Sizing {
  readonly initialBytes: number;
  /** The room that a copy needs before it starts, which the cycle cannot count on. */
  readonly headroomBytes: number;
  readonly growthFactor: number;
}

export class OldGeneration {
  readonly space: FirstFitSpace;
  readonly marker: Marker;
  /** Absent in the batch collector. */
  readonly clock: AllocationClock | undefined;
  readonly sweepsInSteps: boolean;
  /** The colour for the block that was last allocated. */
  birthColor = WHITE;
  rounds = 0;
  cycles = 0;
  /** It has had to grow since the last sweep, for want of a hole that fits. */
  ranOut = false;
  /** What the last marking traced. */
  private liveBytes = 0;

  constructor(
    private readonly context: CollectorContext,
    private readonly table: IndirectionTable,
    private readonly sizing: Sizing,
    schedule: Schedule,
  ) {
    this.space = new FirstFitSpace('old', context.memory);
    this.space.grow(sizing.initialBytes);
    this.marker = new Marker(context);
    this.clock = schedule.timing === 'when full' ? undefined : new AllocationClock(schedule.tracingRate);
    this.sweepsInSteps = schedule.timing !== 'when full' && schedule.sweep === 'incremental';
  }

  /** Whether marking is under way between pauses, so that black objects must not come to refer to white ones. */
  get isMarking(): boolean {
    return this.clock !== undefined && !this.space.isSweeping;
  }

  /** A block that is not zeroed, or `NULL` if no hole fits. */
  allocate(blockBytes: number): Ref {
    let ref = this.space.allocate(blockBytes);
    this.birthColor = this.isMarking || ref === NULL ? BLACK : WHITE;
    if (ref === NULL) ref = this.space.allocateUnswept(blockBytes);
    if (this.clock && ref !== NULL) this.clock.pendingBytes += blockBytes;
    return ref;
  }

  /** For when `allocate` has failed. Gives `NULL` at the heap limit. */
  growAndAllocate(blockBytes: number): Ref {
    this.ranOut = true;
    return this.grow(blockBytes, blockBytes) ? this.allocate(blockBytes) : NULL;
  }

  /** One tracing round, with the young objects in this range as roots. Returns whether marking is complete. */
  trace(budgetBytes: number, youngStart: Address = NULL, youngEnd: Address = NULL): boolean {
    const { marker } = this;
    const { events } = this.context;
    this.rounds++;
    events.phaseEnded('roots', marker.scanRoots());
    if (youngStart < youngEnd) events.phaseEnded('young scan', marker.scanYoung(youngStart, youngEnd));
    events.phaseEnded('mark', marker.trace(budgetBytes));
    return marker.isDrained;
  }

  /** Condemns what a complete marking has left white. */
  startSweep(): void {
    const { context, marker } = this;
    const { events, memory } = context;
    const isLive = (ref: Ref): boolean => memory.bytes[ref] !== WHITE;
    const relocate = (ref: Ref): Ref => (isLive(ref) ? ref : NULL);
    events.sweepStarting();
    events.phaseEnded('weak', context.updateWeak(relocate, 'all'));
    events.phaseEnded('sweep', this.table.retain(isLive) * PRICE.entry);
    this.liveBytes = marker.tracedBytes;
    marker.restart();
    this.space.startSweep();
  }

  /** Goes on with the sweep. Its end is that of the cycle, and the start of the next. */
  sweep(budgetBytes: number, releaseEmptyArenas = false): void {
    const { space, sizing, liveBytes } = this;
    const { events } = this.context;
    events.phaseEnded('sweep', space.sweep(budgetBytes, releaseEmptyArenas));
    if (space.isSweeping) return;
    const neededBytes = Math.max(liveBytes * sizing.growthFactor, space.allocatedBytes());
    const wantedBytes = Math.max(sizing.initialBytes, neededBytes + sizing.headroomBytes);
    if (wantedBytes > space.sizeBytes && !releaseEmptyArenas) this.grow(wantedBytes - space.sizeBytes, 1);
    events.sweepFinished();
    this.clock?.adjust(space.sizeBytes, liveBytes);
    // The formula counts on room that was used up while the sweep went on.
    if (this.sweepsInSteps) this.clock?.keepUp(space.allocatedBytes(), space.freeBytes - sizing.headroomBytes);
    this.ranOut = false;
    this.cycles++;
  }

  /** Runs the cycle to its end, with the young objects in this range as roots. */
  finishCycle(youngStart: Address, youngEnd: Address, releaseEmptyArenas = false): void {
    if (!this.space.isSweeping) {
      this.trace(Infinity, youngStart, youngEnd);
      this.startSweep();
    }
    this.sweep(Infinity, releaseEmptyArenas);
  }

  /** Adds an arena of the size wanted or, near the heap limit, of no less than the size needed. */
  private grow(wantedBytes: number, neededBytes: number): boolean {
    const { space, sizing } = this;
    const { limitBytes, takenBytes } = this.context.memory;
    const stepBytes = Math.max(wantedBytes, sizing.headroomBytes, space.sizeBytes * MIN_GROWTH_SHARE);
    const sizeBytes = wholeCells(Math.min(stepBytes, limitBytes - takenBytes));
    return sizeBytes >= neededBytes && space.grow(sizeBytes);
  }
}
