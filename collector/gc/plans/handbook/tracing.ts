/**
 * Algorithm 6.1: tracing as counting up from zero, which reaches the least fixed point.
 * Invariant: between collections every count is zero.
 */
import { VerificationError } from '../../../run/errors';
import { IntStack } from '../../heap/int-stack';
import { HEAP_START, type Ref } from '../../heap/layout';
import { PRICE } from '../../heap/work';
import { FixedPointCollector } from './fixed-point-collector';
import { addingTo, addTargets } from './graph';

export class Tracing extends FixedPointCollector {
  readonly birthByte = 0;
  private readonly workList = new IntStack();

  store(object: Ref, slotWord: number, value: Ref): void {
    if (object < HEAP_START) this.context.roots.prebuilt.register(object);
    this.words[slotWord] = value;
  }

  colorOf(ref: Ref): string {
    return this.counts.isZero(ref) ? 'white' : 'black';
  }

  override survives(ref: Ref): boolean {
    if (this.counts.isZero(ref)) return false;
    this.counts.reset(ref);
    return true;
  }

  protected reachFixedPoint(): void {
    const { events, roots } = this.context;
    events.phaseEnded('roots', roots.visitAll(addingTo(this.workList)));
    events.phaseEnded('mark', this.scan());
  }

  protected checkCounts(): void {
    this.space.forEachBlock((ref) => {
      if (this.counts.of(ref) !== 0) throw new VerificationError(`The sweep left a count on the object at ${ref}.`);
    });
  }

  /** An object whose count leaves zero passes increments on to all that it refers to. */
  private scan(): number {
    const { context, counts, workList } = this;
    let work = 0;
    for (; workList.length > 0; work += PRICE.entry) {
      const ref = workList.pop();
      if (counts.increment(ref)) work += addTargets(context, ref, workList);
    }
    return work;
  }
}
