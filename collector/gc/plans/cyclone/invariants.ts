/** The weak tricolour invariant, checked without the marker's code. */
import { VerificationError } from '../../../run/errors';
import type { CollectorContext } from '../../heap/collector';
import { firstSlotWord, HEAP_START, type Ref, serialOf, slotCountOf } from '../../heap/layout';
import type { PageSpace } from '../../spaces/page-space';
import type { Colors } from './colors';

/**
 * What a root or a black object refers to is black, or else white and at the end of a white path from a gray object.
 * Between cycles nothing is gray, so it is all black.
 */
export function checkColors({ memory, roots }: CollectorContext, space: PageSpace, colors: Colors, grays: Ref[]): void {
  const { words, bytes } = memory;
  const forEachTarget = (ref: Ref, visit: (target: Ref) => void): void => {
    const first = firstSlotWord(ref);
    for (let slot = first; slot < first + slotCountOf(words, ref); slot++) {
      if (words[slot] >= HEAP_START) visit(words[slot]);
    }
  };

  const awaited = space.createTally();
  const follow = (target: Ref): void => {
    if (bytes[target] !== colors.safeWhite || awaited.get(target)) return;
    awaited.add(target, 1);
    grays.push(target);
  };
  for (let ref = grays.pop(); ref !== undefined; ref = grays.pop()) forEachTarget(ref, follow);

  const expectSafe = (ref: Ref): Ref => {
    if (bytes[ref] === colors.black || awaited.get(ref)) return ref;
    throw new VerificationError(
      `A root or a black object refers to object ${serialOf(words, ref)} at address ${ref}, which marking will not reach.`,
    );
  };
  roots.visitAll(expectSafe);
  space.forEachBlock((ref) => {
    if (bytes[ref] === colors.black) forEachTarget(ref, expectSafe);
  });
}
