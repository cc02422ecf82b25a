/** Weighs what can be reached, in the middle of a run. It reads the heap and changes nothing. */
import type { Heap } from '../../gc/heap/heap';
import { IntStack } from '../../gc/heap/int-stack';
import { CELL_SHIFT, HEAP_START, MAX_SITES, type Ref, siteOf, sizeOf, slotCountOf } from '../../gc/heap/layout';
import { outOfLine } from '../../gc/heap/out-of-line';
import { startOfSlots, stepThroughSlots } from '../../gc/heap/slot-order';

/** A word of marks covers 32 cells. */
const MARK_WORD_SHIFT = CELL_SHIFT + 5;
const OBJECTS_A_CALL = 256;
const TOP_ENTRIES = 256;

/** Returns whether the object was unmarked until now. */
function mark(marks: Int32Array, ref: Ref): boolean {
  const bits = marks[ref >> MARK_WORD_SHIFT];
  return bits !== (marks[ref >> MARK_WORD_SHIFT] = bits | (1 << (ref >> CELL_SHIFT)));
}

/** V8 takes the whole length of a plain buffer, touched or not, as a reason to collect its own heap. A shared one is exempt. */
const sparseBuffer = (bytes: number): ArrayBufferLike => new SharedArrayBuffer(bytes);

export class LiveTracer {
  /** A bit a cell. The host backs only the pages that are touched, here and in `bySite`. Both are zero between traces. */
  private readonly marks: Int32Array;
  private readonly bySite = new Float64Array(sparseBuffer(MAX_SITES * Float64Array.BYTES_PER_ELEMENT));
  private readonly gray = new IntStack(16);
  /** The top of that stack during a call of `followSome`. */
  private readonly top = new Int32Array(TOP_ENTRIES);

  constructor(private readonly heap: Heap) {
    const markWords = (heap.memory.bytes.length >> MARK_WORD_SHIFT) + 1;
    this.marks = new Int32Array(sparseBuffer(markWords * Int32Array.BYTES_PER_ELEMENT));
  }

  bytesBySite(): Float64Array {
    const { heap, marks, gray } = this;
    for (const roots of heap.roots.views()) {
      for (let at = 0; at < roots.length; at++)
        if (roots[at] >= HEAP_START && mark(marks, roots[at])) gray.push(roots[at]);
    }
    while (gray.length > 0) this.followSome();
    marks.fill(0, 0, (heap.memory.untouched >> MARK_WORD_SHIFT) + 1);
    const bySite = this.bySite.slice(0, heap.sites.sources.length);
    this.bySite.fill(0, 0, bySite.length);
    return bySite;
  }

  /** It is a closure that returns often, so that V8 soon compiles it whole, with the arrays as constants. */
  private readonly followSome = outOfLine((): void => {
    const { top, gray, marks, bySite } = this;
    const { words } = this.heap;
    top[0] = gray.pop();
    let length = 1;
    for (let objects = 0; objects < OBJECTS_A_CALL && length > 0; objects++) {
      const object = top[(length = (length - 1) | 0)];
      const slotCount = slotCountOf(words, object);
      bySite[siteOf(words, object)] += sizeOf(words, object);
      const step = stepThroughSlots(words, object, slotCount);
      for (
        let word = startOfSlots(object, slotCount, step), left = slotCount;
        left > 0;
        left = (left - 1) | 0, word = (word + step) | 0
      ) {
        const target = words[word];
        if (target < HEAP_START || !mark(marks, target)) continue;
        if (length < TOP_ENTRIES) top[length++] = target;
        else gray.push(target);
      }
    }
    for (let at = 0; at < length; at++) gray.push(top[at]);
  });
}
