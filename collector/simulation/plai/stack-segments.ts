/**
 * Moves the bottom of a deep shadow stack onto the heap, a segment at a time, and back as calls return.
 * Collectors scan the whole stack in every pause, which would make deep recursion on a small heap quadratic.
 * Invariant: an entry's place in the whole stack is its shadow-stack index plus `spilled`.
 */
import { NULL } from '../../gc/heap/layout';
import { Tag, type Values } from './data/values';

const SEGMENT_ENTRIES = 1 << 14;
/** A whole segment stays behind, so calls and returns around the threshold do not move it to and fro. */
export const SPILL_THRESHOLD = 2 * SEGMENT_ENTRIES;

export class StackSegments {
  /** The number of entries that are on the heap. */
  spilled = 0;
  /** Each segment's index in the root table, oldest first. */
  private readonly roots: number[] = [];

  constructor(private readonly values: Values) {}

  /** Allocates. Gives the distance by which the remaining entries have moved down. */
  spill(): number {
    const { heap } = this.values;
    this.roots.push(heap.addRoot(this.values.makeFrom(Tag.Frames, 0, 0, SEGMENT_ENTRIES)));
    const kept = heap.stackDepth - SEGMENT_ENTRIES;
    for (let index = 0; index < kept; index++) heap.setStack(index, heap.getStack(index + SEGMENT_ENTRIES));
    while (heap.stackDepth > kept) heap.pop();
    this.spilled += SEGMENT_ENTRIES;
    return SEGMENT_ENTRIES;
  }

  /** Cuts the whole stack to `depth` entries, and brings back those from `frame` up. Never allocates. */
  restore(frame: number, depth: number): void {
    const { heap } = this.values;
    for (;;) {
      while (heap.stackDepth > Math.max(0, depth - this.spilled)) heap.pop();
      if (frame >= this.spilled) return;
      const root = this.roots.pop() as number;
      const kept = heap.stackDepth;
      for (let index = 0; index < SEGMENT_ENTRIES; index++) heap.push(NULL);
      for (let index = kept - 1; index >= 0; index--) heap.setStack(index + SEGMENT_ENTRIES, heap.getStack(index));
      for (let index = 0; index < SEGMENT_ENTRIES; index++) heap.setStack(index, heap.load(heap.getRoot(root), index));
      heap.removeRoot(root);
      this.spilled -= SEGMENT_ENTRIES;
    }
  }
}
