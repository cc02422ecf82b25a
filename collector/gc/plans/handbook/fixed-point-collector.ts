/**
 * What tracing and counting share: allocate until the heap is full, stop, bring every count to a fixed point, and
 * sweep the objects whose count is zero. They differ in which fixed point they reach, and from which side.
 */
import type { Collector, CollectorContext, Counter, Space } from '../../heap/collector';
import { NULL, type Ref, type SiteId } from '../../heap/layout';
import type { Sweeper } from '../../spaces/page';
import { PageHeap } from '../../spaces/page-heap';
import { createPageSpace, type PageOptions } from '../../spaces/page-options';
import type { PageSpace } from '../../spaces/page-space';
import { Counts } from './counts';

export abstract class FixedPointCollector implements Collector, Sweeper {
  abstract readonly birthByte: number;
  readonly spaces: readonly Space[];
  readonly counters: Counter[];
  protected readonly words: Int32Array;
  protected readonly counts: Counts;
  protected readonly space: PageSpace;
  private readonly heap: PageHeap;
  private capacityBytes: number;
  private collections = 0;

  constructor(
    protected readonly context: CollectorContext,
    private readonly sizing: PageOptions,
  ) {
    this.words = context.memory.words;
    this.counts = new Counts(context.memory.bytes);
    this.space = createPageSpace(context.memory, sizing);
    this.heap = new PageHeap(this.space);
    this.capacityBytes = sizing.heapSize;
    this.spaces = [this.space];
    this.counters = [
      { key: 'collections', label: 'Collections', unit: 'count', read: () => this.collections },
      ...this.space.counters,
    ];
  }

  abstract store(object: Ref, slotWord: number, value: Ref, site: SiteId): void;
  abstract colorOf(ref: Ref): string;

  /** Leaves a count of zero on exactly the objects to free. */
  protected abstract reachFixedPoint(): void;
  protected abstract checkCounts(): void;
  protected afterSweep?(): void;

  allocate(blockBytes: number): Ref {
    const ref = this.heap.tryAllocate(blockBytes);
    return ref === NULL ? this.allocateSlowly(blockBytes) : ref;
  }

  collect(): void {
    const { context, space, heap, counts } = this;
    const { events } = context;
    events.pauseStarted('full');
    this.collections++;
    this.reachFixedPoint();
    events.phaseEnded(
      'weak',
      context.updateWeak((ref) => (counts.isZero(ref) ? NULL : ref), 'all'),
    );

    events.sweepStarting();
    heap.condemnAll();
    events.phaseEnded('sweep', heap.sweepOverdue(1, this));
    space.survivingBytes = space.usedBytes;
    this.capacityBytes = Math.max(this.sizing.heapSize, space.usedBytes * this.sizing.growthFactor);
    events.sweepFinished();
    this.afterSweep?.();
    events.pauseEnded();
  }

  survives(ref: Ref): boolean {
    return !this.counts.isZero(ref);
  }

  holds(ref: Ref): boolean {
    return this.space.hasObjectAt(ref);
  }

  checkInvariants(): void {
    this.space.checkFreeLists();
    this.checkCounts();
  }

  private allocateSlowly(blockBytes: number): Ref {
    const { heap } = this;
    // Blocks count, not pages: free blocks of other sizes, which no collection can help, must not bring one on.
    const mayGrow = this.space.usedBytes + blockBytes <= this.capacityBytes;
    if (!heap.seek(blockBytes) && !(mayGrow && heap.grow(blockBytes))) {
      this.collect();
      if (!heap.seek(blockBytes) && !heap.grow(blockBytes)) throw this.context.memory.exhausted(blockBytes);
    }
    return heap.tryAllocate(blockBytes);
  }
}
