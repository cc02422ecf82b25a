/**
 * Cyclone's mutator side: each thread allocates from a heap of its own and sweeps it lazily, and a barrier keeps the
 * concurrent tracer from losing an object. Invariant: no block is allocated from a page that is unswept.
 */
import type { SideTable } from '../../../run/inspection';
import type { Collector, CollectorContext, Counter, Space } from '../../heap/collector';
import { HEAP_START, NULL, type Ref, type SiteId } from '../../heap/layout';
import { PageHeap } from '../../spaces/page-heap';
import { createPageSpace } from '../../spaces/page-options';
import type { PageSpace } from '../../spaces/page-space';
import { Colors } from './colors';
import { Cycle } from './cycle';
import { checkColors } from './invariants';
import { Marker, type Tracer } from './marker';
import { MarkerThread } from './marker-thread';
import type { CycloneOptions } from './options';

export class Cyclone implements Collector {
  readonly spaces: readonly Space[];
  readonly counters: readonly Counter[];
  private readonly words: Int32Array;
  private readonly space: PageSpace;
  private readonly colors: Colors;
  private readonly tracer: Tracer;
  private readonly cycle: Cycle;
  /** By mutator thread. */
  private readonly heaps: PageHeap[];
  private heap: PageHeap;
  private slowAllocations = 0;

  constructor(
    private readonly context: CollectorContext,
    options: CycloneOptions,
  ) {
    const { memory, sites } = context;
    const space = createPageSpace(memory, options);
    this.words = memory.words;
    this.space = space;
    this.heap = new PageHeap(space);
    this.heaps = [this.heap];
    this.colors = new Colors(memory.bytes);
    this.tracer = options.markingThread
      ? new MarkerThread(memory, space.classes.pageBytes, sites)
      : new Marker(memory, space.classes, sites);
    this.cycle = new Cycle(context, options, { space, heaps: this.heaps, colors: this.colors, tracer: this.tracer });
    this.spaces = [space];
    this.counters = [
      ...this.cycle.counters,
      ...space.counters,
      { key: 'slowAllocations', label: 'Slow-path allocations', unit: 'count', read: () => this.slowAllocations },
      { key: 'threadHeaps', label: 'Thread heaps', unit: 'count', read: () => this.heaps.length },
    ];
  }

  get birthByte(): number {
    return this.colors.black;
  }

  allocate(blockBytes: number): Ref {
    const ref = this.heap.tryAllocate(blockBytes);
    return ref === NULL ? this.allocateSlowly(blockBytes) : ref;
  }

  store(object: Ref, slotWord: number, value: Ref, site: SiteId): void {
    if (object < HEAP_START) this.context.roots.prebuilt.register(object);
    if (this.colors.isTracing) this.shadeOnStore(this.words[slotWord], value, site);
    this.words[slotWord] = value;
  }

  collect(): void {
    this.cycle.collectFully();
  }

  rootWritten(_index: number, _previous: Ref, value: Ref): void {
    if (this.isWhite(value)) this.tracer.shade(value);
  }

  weakRead(ref: Ref): void {
    if (this.isWhite(ref)) this.tracer.shade(ref);
  }

  switchThread(thread: number): void {
    this.heap = this.heaps[thread] ??= new PageHeap(this.space);
  }

  dispose(): void {
    this.tracer.dispose?.();
  }

  holds(ref: Ref): boolean {
    return this.space.hasObjectAt(ref) && this.colors.survives(ref);
  }

  colorOf(ref: Ref): string {
    if (!this.colors.survives(ref)) return 'purple';
    if (this.isWhite(ref)) return 'white';
    return this.tracer.isGray?.(ref) ? 'gray' : 'black';
  }

  checkInvariants(): void {
    this.space.checkFreeLists();
    const { grays } = this.tracer;
    // Colours that another thread is changing cannot be checked.
    if (grays || !this.colors.isTracing) checkColors(this.context, this.space, this.colors, [...(grays?.view() ?? [])]);
  }

  sideTables(): SideTable[] {
    const { grays } = this.tracer;
    return grays ? [{ name: 'mark stack', entries: [...grays.view()] }] : [];
  }

  private allocateSlowly(blockBytes: number): Ref {
    this.slowAllocations++;
    this.cycle.cooperate(blockBytes);
    if (!this.findRoom(blockBytes)) {
      this.collect();
      if (!this.findRoom(blockBytes)) throw this.context.memory.exhausted(blockBytes);
    }
    return this.heap.tryAllocate(blockBytes);
  }

  /** Makes a page with room current: one that has some, one that sweeping gives some, or else a new one. */
  private findRoom(blockBytes: number): boolean {
    const { heap } = this;
    if (heap.seek(blockBytes)?.unsweptCycles) {
      const { events } = this.context;
      events.pauseStarted('lazy sweep');
      events.phaseEnded('sweep', heap.sweepUntilRoom(blockBytes, this.colors));
      this.cycle.noteSwept();
      events.pauseEnded();
    }
    return heap.seek(blockBytes) !== undefined || heap.grow(blockBytes);
  }

  /**
   * Shading the old value keeps all that was reachable when the cycle started. The new one then needs no shading,
   * unless a trace held it in no root at that moment; it costs no floating garbage, and keeps such traces safe.
   */
  private shadeOnStore(previous: Ref, value: Ref, site: SiteId): void {
    const losesWhite = this.isWhite(previous);
    const gainsWhite = this.isWhite(value);
    if (losesWhite) this.tracer.shade(previous);
    if (gainsWhite) this.tracer.shade(value);
    if (losesWhite || gainsWhite) this.context.sites.barrierSlowPaths[site]++;
  }

  private isWhite(ref: Ref): boolean {
    const { colors } = this;
    return colors.isTracing && ref >= HEAP_START && this.context.memory.bytes[ref] === colors.safeWhite;
  }
}
