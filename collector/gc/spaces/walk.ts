/** Plain walks over a space, for invariant checks and rare slow paths. */
import type { Space } from '../heap/collector';
import { firstSlotWord, type Ref, slotCountOf } from '../heap/layout';

export function forEachObjectIn(space: Space, visit: (ref: Ref) => void): void {
  space.forEachArena(({ address }) => space.forEachObject(address, visit));
}

export function forEachSlotIn(space: Space, words: Int32Array, visit: (object: Ref, slotWord: number) => void): void {
  forEachObjectIn(space, (object) => {
    const first = firstSlotWord(object);
    const end = first + slotCountOf(words, object);
    for (let slotWord = first; slotWord < end; slotWord++) visit(object, slotWord);
  });
}
