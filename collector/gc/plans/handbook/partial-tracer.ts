/**
 * Partial tracing by trial deletion: takes the counts from the greatest fixed point down to the least, looking only at
 * what the candidates lead to. Invariant: every garbage cycle is, or hangs from, a cycle with a candidate in it.
 */
import type { CollectorContext, Counter } from '../../heap/collector';
import { IntStack } from '../../heap/int-stack';
import { type Ref, siteOf, sizeOf } from '../../heap/layout';
import { PRICE } from '../../heap/work';
import type { Counts } from './counts';
import { addTargets } from './graph';

export class PartialTracer {
  readonly counters: readonly Counter[] = [
    { key: 'cyclicBytes', label: 'Cyclic garbage freed', unit: 'bytes', perPause: true, read: () => this.cyclicBytes },
  ];
  private cyclicBytes = 0;
  private readonly candidates = new IntStack();
  /** The objects on trial, which are marked until they are found alive. */
  private readonly members = new IntStack();
  private readonly workList = new IntStack();

  constructor(
    private readonly context: CollectorContext,
    private readonly counts: Counts,
  ) {}

  /** The object is new or has lost a reference, and still has some. */
  consider(ref: Ref): void {
    this.candidates.push(ref);
  }

  /** Zeroes the counts of all that only garbage cycles hold, and returns the work. No object may be marked. */
  run(): number {
    return this.subtractInternalReferences() + this.restoreLive() + this.condemnRest();
  }

  private subtractInternalReferences(): number {
    const { context, counts, candidates, members, workList } = this;
    let work = candidates.length * PRICE.entry;
    while (candidates.length > 0) {
      const ref = candidates.pop();
      // Counting may have found it dead since, and then has already taken its references away.
      if (!counts.isZero(ref) && counts.mark(ref)) members.push(ref);
    }
    for (let index = 0; index < members.length; index++) {
      for (work += addTargets(context, members.items[index], workList); workList.length > 0; work += PRICE.entry) {
        const target = workList.pop();
        counts.decrement(target);
        if (counts.mark(target)) members.push(target);
      }
    }
    return work;
  }

  /** A member with any count left is referred to from outside, so it and all that it leads to are alive. */
  private restoreLive(): number {
    const { context, counts, members, workList } = this;
    let work = members.length * PRICE.visit;
    for (let index = 0; index < members.length; index++) {
      const ref = members.items[index];
      if (counts.isZero(ref) || !counts.unmark(ref)) continue;
      for (work += addTargets(context, ref, workList); workList.length > 0; work += PRICE.entry) {
        const target = workList.pop();
        counts.increment(target);
        if (counts.unmark(target)) work += addTargets(context, target, workList);
      }
    }
    return work;
  }

  private condemnRest(): number {
    const { counts, members } = this;
    const { memory, sites } = this.context;
    const work = members.length * PRICE.visit;
    while (members.length > 0) {
      const ref = members.pop();
      if (!counts.unmark(ref)) continue;
      const sizeBytes = sizeOf(memory.words, ref);
      sites.cyclicBytes[siteOf(memory.words, ref)] += sizeBytes;
      this.cyclicBytes += sizeBytes;
    }
    return work;
  }
}
