/**
 * Algorithms 6.2 and 6.3: buffered reference counting, which counts down to the greatest fixed point.
 * Invariant: an object's count, with the buffers applied, is the number of counted references to it; and one that may
 * have become garbage with no decrement left in the buffer to show it is a suspect, listed once and marked.
 */
import { VerificationError } from '../../../run/errors';
import type { SideTable } from '../../../run/inspection';
import type { CollectorContext } from '../../heap/collector';
import { IntStack } from '../../heap/int-stack';
import { firstSlotWord, HEAP_START, type Ref, serialOf, type SiteId, slotCountOf } from '../../heap/layout';
import type { RootVisitor } from '../../heap/roots';
import { PRICE } from '../../heap/work';
import { MARK_BIT } from './counts';
import { FixedPointCollector } from './fixed-point-collector';
import { addingTo, addTargets } from './graph';
import type { CountingOptions } from './options';
import { PartialTracer } from './partial-tracer';

/** Few enough for a legend. */
const COUNT_NAMES = ['count 0', 'count 1', 'count 2', 'count 3 or more'];

abstract class Counting extends FixedPointCollector {
  /** Nothing refers to a new object, so it starts as a suspect. */
  readonly birthByte = MARK_BIT;
  protected readonly increments = new IntStack();
  protected readonly decrements = new IntStack();
  private readonly suspects = new IntStack();
  private readonly partialTracer: PartialTracer | undefined;
  private readonly bufferEntries: number;
  private incrementsApplied = 0;
  private decrementsApplied = 0;

  constructor(context: CollectorContext, options: CountingOptions) {
    super(context, options);
    this.bufferEntries = options.bufferEntries;
    this.partialTracer = options.partialTracing ? new PartialTracer(context, this.counts) : undefined;
    this.counters.push(
      { key: 'increments', label: 'Increments', unit: 'count', perPause: true, read: () => this.incrementsApplied },
      { key: 'decrements', label: 'Decrements', unit: 'count', perPause: true, read: () => this.decrementsApplied },
      ...(this.partialTracer?.counters ?? []),
    );
  }

  /** Visits the roots that the counts include between collections. */
  protected abstract visitCountedRoots(visit: RootVisitor): void;

  override allocate(blockBytes: number): Ref {
    const ref = super.allocate(blockBytes);
    this.suspects.push(ref);
    return ref;
  }

  store(object: Ref, slotWord: number, value: Ref, site: SiteId): void {
    if (object < HEAP_START) this.context.roots.prebuilt.register(object);
    const previous = this.words[slotWord];
    this.words[slotWord] = value;
    if (previous >= HEAP_START || value >= HEAP_START) this.context.sites.barrierSlowPaths[site]++;
    this.buffer(previous, value);
  }

  colorOf(ref: Ref): string {
    return COUNT_NAMES[Math.min(this.counts.of(ref), COUNT_NAMES.length - 1)];
  }

  sideTables(): SideTable[] {
    return [
      { name: 'buffered increments', entries: [...this.increments.view()] },
      { name: 'buffered decrements', entries: [...this.decrements.view()] },
      { name: 'suspects', entries: [...this.suspects.view()] },
    ];
  }

  protected buffer(previous: Ref, value: Ref): void {
    const { increments, decrements } = this;
    if (value >= HEAP_START) increments.push(value);
    if (previous >= HEAP_START) decrements.push(previous);
    if (increments.length + decrements.length >= this.bufferEntries) this.emptyBuffers();
  }

  protected reachFixedPoint(): void {
    const { events } = this.context;
    events.phaseEnded('increments', this.applyIncrements());
    events.phaseEnded('decrements', this.settleSuspects() + this.scan());
    if (this.partialTracer) events.phaseEnded('partial trace', this.partialTracer.run());
  }

  /** Lowers counts and follows nothing: an object that loses a reference becomes a suspect instead. */
  protected applyDecrements(): number {
    const { counts, decrements } = this;
    const count = decrements.length;
    while (decrements.length > 0) {
      const ref = decrements.pop();
      const mayBeDead = counts.decrement(ref) || this.partialTracer !== undefined;
      if (mayBeDead && counts.mark(ref)) this.suspects.push(ref);
    }
    this.decrementsApplied += count;
    return count * PRICE.entry;
  }

  protected checkCounts(): void {
    const { words, space, counts } = this;
    const expected = space.createTally();
    const note = (ref: Ref): Ref => {
      if (ref >= HEAP_START) expected.add(ref, 1);
      return ref;
    };
    this.visitCountedRoots(note);
    space.forEachBlock((ref) => {
      for (let slot = 0; slot < slotCountOf(words, ref); slot++) note(words[firstSlotWord(ref) + slot]);
    });
    for (const ref of this.increments.view()) expected.add(ref, -1);
    for (const ref of this.decrements.view()) expected.add(ref, 1);
    space.forEachBlock((ref) => {
      if (counts.of(ref) === expected.get(ref) && (counts.isMarked(ref) || !counts.isZero(ref))) return;
      const fault = counts.of(ref) === expected.get(ref) ? 'but is no suspect' : `not ${expected.get(ref)}`;
      throw new VerificationError(`Object ${serialOf(words, ref)} at ${ref} has count ${counts.of(ref)}, ${fault}.`);
    });
  }

  /** The mutator may hold references that no count shows, so this pause frees nothing. */
  private emptyBuffers(): void {
    const { events } = this.context;
    events.pauseStarted('counts');
    events.phaseEnded('increments', this.applyIncrements());
    events.phaseEnded('decrements', this.applyDecrements());
    events.pauseEnded();
  }

  private applyIncrements(): number {
    const { counts, increments } = this;
    const count = increments.length;
    while (increments.length > 0) counts.increment(increments.pop());
    this.incrementsApplied += count;
    return count * PRICE.entry;
  }

  /** A suspect whose count is zero is dead, though no decrement will say so: it too must give up its references. */
  private settleSuspects(): number {
    const { context, counts, suspects } = this;
    let work = suspects.length * PRICE.visit;
    while (suspects.length > 0) {
      const ref = suspects.pop();
      if (!counts.unmark(ref)) continue;
      if (counts.isZero(ref)) work += addTargets(context, ref, this.decrements);
      else this.partialTracer?.consider(ref);
    }
    return work;
  }

  /** An object whose count reaches zero passes decrements on to all that it refers to. */
  private scan(): number {
    const { context, counts, decrements } = this;
    let applied = 0;
    let slotWork = 0;
    for (; decrements.length > 0; applied++) {
      const ref = decrements.pop();
      if (counts.decrement(ref)) slotWork += addTargets(context, ref, decrements);
      else this.partialTracer?.consider(ref);
    }
    this.decrementsApplied += applied;
    return applied * PRICE.entry + slotWork;
  }
}

/** Algorithm 6.2: writes to the roots are counted like any other. */
export class FullCounting extends Counting {
  rootWritten(_index: number, previous: Ref, value: Ref): void {
    this.buffer(previous, value);
  }

  stackWritten(previous: Ref, value: Ref): void {
    this.buffer(previous, value);
  }

  protected visitCountedRoots(visit: RootVisitor): void {
    this.context.roots.visitAll(visit);
  }
}

/** Algorithm 6.3: the roots are counted only for the length of a collection. Prebuilt objects count as heap. */
export class DeferredCounting extends Counting {
  protected override reachFixedPoint(): void {
    const { counts, increments } = this;
    const work = this.visitDeferredRoots((ref) => {
      increments.push(ref);
      // A root is alive, so partial tracing need not start from it.
      counts.unmark(ref);
      return ref;
    });
    this.context.events.phaseEnded('roots', work);
    super.reachFixedPoint();
  }

  protected override afterSweep(): void {
    const work = this.visitDeferredRoots(addingTo(this.decrements)) + this.applyDecrements();
    this.context.events.phaseEnded('roots', work);
  }

  protected visitCountedRoots(visit: RootVisitor): void {
    this.context.roots.visitPrebuilt(visit);
  }

  private visitDeferredRoots(visit: RootVisitor): number {
    return this.context.roots.visitStack(visit) + this.context.roots.visitTable(visit);
  }
}
