/** Weighs what can be reached, in the middle of a run. It reads the heap and changes nothing. */
import type { Heap } from '../../gc/heap/heap';
import { IntStack } from '../../gc/heap/int-stack';
import {
  CELL_SHIFT,
  firstSlotWord,
  HEAP_START,
  NULL,
  type Ref,
  siteOf,
  sizeOf,
  slotCountOf,
} from '../../gc/heap/layout';
import { outOfLine } from '../../gc/heap/out-of-line';

/** A word of marks covers 32 cells. */
const MARK_WORD_SHIFT = CELL_SHIFT + 5;
const OBJECTS_A_CALL = 256;

export class LiveTracer {
  /** A bit a cell, all clear between traces. The host backs only the pages that are touched. */
  private readonly marks: Int32Array;
  private readonly gray = new IntStack(16);

  constructor(private readonly heap: Heap) {
    this.marks = new Int32Array((heap.memory.bytes.length >> MARK_WORD_SHIFT) + 1);
  }

  bytesBySite(): Float64Array {
    const { heap, marks, gray } = this;
    const bySite = new Float64Array(heap.sites.sources.length);
    for (const roots of heap.roots.views()) {
      for (let at = 0; at < roots.length; at++)
        if (roots[at] >= HEAP_START && this.mark(roots[at])) gray.push(roots[at]);
    }
    let highest = NULL;
    while (gray.length > 0) highest = Math.max(highest, this.followSome(bySite));
    marks.fill(0, 0, (highest >> MARK_WORD_SHIFT) + 1);
    return bySite;
  }

  /**
   * Goes from each object to its nearest unmarked child, and leaves the others gray: the caches can foresee a walk through
   * memory. Gives the highest address passed. It is a closure that returns often, so that V8 soon compiles it whole,
   * with the arrays as constants.
   */
  private readonly followSome = outOfLine((bySite: Float64Array): Ref => {
    const { gray } = this;
    const { words } = this.heap;
    let highest = NULL;
    let object = NULL;
    for (let left = OBJECTS_A_CALL; left > 0 && (object !== NULL || gray.length > 0); left--) {
      if (object === NULL) object = gray.pop();
      if (object > highest) highest = object;
      bySite[siteOf(words, object)] += sizeOf(words, object);
      const first = firstSlotWord(object);
      let nearest = NULL;
      for (let word = first, end = (first + slotCountOf(words, object)) | 0; word < end; word++) {
        const target = words[word];
        if (target < HEAP_START || !this.mark(target)) continue;
        // Children that lie above their parent were mostly made first to last, and those below it before it.
        const isNearer = nearest === NULL || target < object;
        if (nearest !== NULL) gray.push(isNearer ? nearest : target);
        if (isNearer) nearest = target;
      }
      object = nearest;
    }
    if (object !== NULL) gray.push(object);
    return highest;
  });

  /** Returns whether the object was unmarked until now. */
  private mark(ref: Ref): boolean {
    const bits = this.marks[ref >> MARK_WORD_SHIFT];
    return bits !== (this.marks[ref >> MARK_WORD_SHIFT] = bits | (1 << (ref >> CELL_SHIFT)));
  }
}
