/**
 * Cyclone's collection cycle: a handshake that takes the roots, concurrent tracing, and a handshake that condemns what
 * is still white. Invariant: whatever was reachable at the first handshake, or allocated since, is black at the second.
 */
import type { CollectorContext, Counter } from '../../heap/collector';
import { NULL, type Ref } from '../../heap/layout';
import type { PageHeap } from '../../spaces/page-heap';
import type { PageSpace } from '../../spaces/page-space';
import type { Colors } from './colors';
import type { Tracer } from './marker';
import type { CycloneOptions } from './options';

export class Cycle {
  readonly counters: readonly Counter[] = [
    { key: 'cycles', label: 'Collection cycles', unit: 'count', read: () => this.count },
    { key: 'concurrentWork', label: 'Concurrent marking work', unit: 'count', read: () => this.concurrentWork },
    { key: 'forcedSweepWork', label: 'Sweeping work on overdue pages', unit: 'count', read: () => this.forcedWork },
  ];
  private count = 0;
  private concurrentWork = 0;
  private forcedWork = 0;
  private capacityBytes: number;
  /** Bytes of the whole run that tracing has found dead, swept or not. */
  private condemnedBytes = 0;
  /** The allocation clock at the first handshake, and as far as the tracer has kept up with it. */
  private startClockBytes = 0;
  private tracedClockBytes = 0;
  private isSweeping = false;

  constructor(
    private readonly context: CollectorContext,
    private readonly options: CycloneOptions,
    private readonly parts: { space: PageSpace; heaps: readonly PageHeap[]; colors: Colors; tracer: Tracer },
  ) {
    this.capacityBytes = this.capacityFor(0);
  }

  /** What a mutator does on its slow path: starts a cycle, lets it advance, or ends it. */
  cooperate(requestBytes: number): void {
    const { events } = this.context;
    const { space, colors, tracer } = this.parts;
    const { pageBytes } = space.classes;
    const occupiedBytes = this.clockBytes() - this.condemnedBytes + requestBytes;
    const freePages = Math.floor((this.capacityBytes - occupiedBytes) / pageBytes);
    if (colors.isTracing) {
      this.traceConcurrently();
      if (!tracer.isDue(freePages)) return;
      events.pauseStarted('cycle end');
      this.finishTracing();
      if (this.options.eagerSweep) this.sweepAll();
      events.pauseEnded();
    } else if (freePages <= (this.options.freePageShare * this.capacityBytes) / pageBytes) {
      events.pauseStarted('cycle start');
      this.startTracing();
      events.pauseEnded();
      this.traceConcurrently();
    }
  }

  /** The cycle under way would keep what has died since it started, so a whole new one follows it. */
  collectFully(): void {
    const { events } = this.context;
    events.pauseStarted('full');
    if (this.parts.colors.isTracing) this.finishTracing();
    this.startTracing();
    this.finishTracing();
    this.sweepAll();
    events.pauseEnded();
  }

  /** Call it after sweeping any page. */
  noteSwept(): void {
    if (this.parts.space.unsweptPages === 0) this.endSweep();
  }

  private startTracing(): void {
    const { roots, events } = this.context;
    const { colors, tracer } = this.parts;
    const forcedWork = this.sweepOverdue(this.options.maxUnsweptCycles);
    if (forcedWork > 0) events.phaseEnded('sweep', forcedWork);
    this.forcedWork += forcedWork;
    this.noteSwept();

    this.count++;
    this.startClockBytes = this.tracedClockBytes = this.clockBytes();
    colors.startTracing();
    tracer.start(colors.black);
    const shade = (ref: Ref): Ref => {
      tracer.shade(ref);
      return ref;
    };
    events.phaseEnded('roots', roots.visitAll(shade));
  }

  private traceConcurrently(): void {
    const { events } = this.context;
    const { markRate, markingThread } = this.options;
    const budget = (this.clockBytes() - this.tracedClockBytes) * markRate;
    // A real thread is told of the roots at once; a simulated one waits until allocation has paid for its turn.
    if (budget <= 0 && !markingThread) return;
    events.concurrentStarted();
    const work = this.parts.tracer.advance(budget);
    this.tracedClockBytes += work / markRate;
    this.concurrentWork += work;
    events.phaseEnded('mark', work);
    events.concurrentEnded();
  }

  private finishTracing(): void {
    const { context } = this;
    const { space, heaps, colors, tracer } = this.parts;
    context.events.phaseEnded('mark', tracer.finish());
    colors.finishTracing();
    context.events.phaseEnded(
      'weak',
      context.updateWeak((ref) => (colors.survives(ref) ? ref : NULL), 'all'),
    );

    this.condemnedBytes = this.startClockBytes - tracer.markedBytes;
    space.survivingBytes = this.clockBytes() - this.condemnedBytes;
    this.capacityBytes = this.capacityFor(tracer.markedBytes);
    // The allocator may never come to some pages, so a sweep lasts at most until the next takes over.
    this.endSweep();
    this.isSweeping = true;
    context.events.sweepStarting();
    context.events.phaseEnded(
      'pages',
      heaps.reduce((work, heap) => work + heap.condemnAll(), 0),
    );
  }

  private sweepAll(): void {
    this.context.events.phaseEnded('sweep', this.sweepOverdue(1));
    this.endSweep();
  }

  private sweepOverdue(cycles: number): number {
    return this.parts.heaps.reduce((work, heap) => work + heap.sweepOverdue(cycles, this.parts.colors), 0);
  }

  private endSweep(): void {
    if (this.isSweeping) this.context.events.sweepFinished();
    this.isSweeping = false;
  }

  private capacityFor(markedBytes: number): number {
    const { heapSize, growthFactor } = this.options;
    return Math.min(this.context.memory.limitBytes, Math.max(heapSize, markedBytes * growthFactor));
  }

  /** The bytes of all the blocks ever allocated. */
  private clockBytes(): number {
    return this.parts.space.usedBytes + this.parts.space.freedBytes;
  }
}
