/**
 * The mark-sweep generation: its tracing rounds, its sweep and its growth.
 * Invariant: when incremental, a cycle is always under way, and objects enter black.
 */
import type { CollectorContext } from '../../heap/collector';
import { type Address, NULL, type Ref } from '../../heap/layout';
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
  readonly birthColor: number;
  rounds = 0;
  cycles = 0;
  /** It has had to grow since the last sweep, for want of a hole that fits. */
  ranOut = false;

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
    this.birthColor = this.clock ? BLACK : WHITE;
  }

  /** A block that is not zeroed, or `NULL` if no hole fits. */
  allocate(blockBytes: number): Ref {
    const ref = this.space.allocate(blockBytes);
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

  /** Ends a cycle whose marking is complete, and starts the next. */
  sweep(releaseEmptyArenas = false): void {
    const { context, space, marker, sizing } = this;
    const { events, memory } = context;
    const isLive = (ref: Ref): boolean => memory.bytes[ref] !== WHITE;
    const relocate = (ref: Ref): Ref => (isLive(ref) ? ref : NULL);
    events.sweepStarting();
    events.phaseEnded('weak', context.updateWeak(relocate, 'all'));
    const work = this.table.retain(isLive) + space.sweep(releaseEmptyArenas);
    const neededBytes = Math.max(marker.tracedBytes * sizing.growthFactor, space.allocatedBytes());
    const wantedBytes = Math.max(sizing.initialBytes, neededBytes + sizing.headroomBytes);
    if (wantedBytes > space.sizeBytes && !releaseEmptyArenas) this.grow(wantedBytes - space.sizeBytes, 1);
    events.phaseEnded('sweep', work);
    events.sweepFinished();
    this.clock?.adjust(space.sizeBytes, marker.tracedBytes);
    marker.restart();
    this.ranOut = false;
    this.cycles++;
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
