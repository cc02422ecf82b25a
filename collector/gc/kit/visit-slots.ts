import { firstSlotWord, HEAP_START, type Ref, slotCountOf } from '../heap/layout';
import type { RootVisitor } from '../heap/roots';
import { scanWork } from '../heap/work';

/** Does for an object's slots what `Roots` does for the roots. */
export function visitSlots(words: Int32Array, ref: Ref, visit: RootVisitor): number {
  const first = firstSlotWord(ref);
  const count = slotCountOf(words, ref);
  for (let word = first; word < first + count; word++) {
    const target = words[word];
    if (target >= HEAP_START) words[word] = visit(target);
  }
  return scanWork(count);
}
