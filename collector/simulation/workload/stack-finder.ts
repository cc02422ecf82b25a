/**
 * Finds an object on the shadow stack by its serial number, without watching pushes and pops. Invariant: a remembered
 * place is only a hint, and is checked before it is used.
 */
import type { Heap } from '../../gc/heap/heap';
import { type Ref, serialOf } from '../../gc/heap/layout';

const HINT_ENTRIES = 1 << 12;
const HINT_MASK = HINT_ENTRIES - 1;
/** Listing an entry in a `Map` costs about as much as passing over this many. */
const LISTING_COST = 16;
/** A `Map` holds at most 2^24 entries. */
const MAX_LISTED = 1 << 23;

export class StackFinder {
  /** Where each was last found. */
  private readonly hints = new Int32Array(HINT_ENTRIES);
  /** Where each was when the whole stack was last listed, so that a deep stack is not searched for every object. */
  private readonly listed = new Map<number, number>();
  private passedSinceListing = 0;

  constructor(private readonly heap: Heap) {}

  find(serial: number): Ref | undefined {
    let index = this.hints[serial & HINT_MASK];
    if (!this.holds(index, serial)) index = this.listed.get(serial) ?? index;
    if (!this.holds(index, serial)) index = this.search(serial);
    if (index < 0) return undefined;
    this.hints[serial & HINT_MASK] = index;
    return this.heap.getStack(index);
  }

  private serialAt(index: number): number {
    return serialOf(this.heap.words, this.heap.getStack(index));
  }

  private holds(index: number, serial: number): boolean {
    return index < this.heap.stackDepth && this.serialAt(index) === serial;
  }

  private search(serial: number): number {
    const depth = this.heap.stackDepth;
    let index = depth - 1;
    while (index >= 0 && this.serialAt(index) !== serial) index--;
    this.passedSinceListing += depth - index;
    if (this.passedSinceListing > LISTING_COST * Math.max(depth, HINT_ENTRIES)) this.list(Math.min(depth, MAX_LISTED));
    return index;
  }

  private list(count: number): void {
    this.listed.clear();
    for (let index = 0; index < count; index++) this.listed.set(this.serialAt(index), index);
    this.passedSinceListing = 0;
  }
}
