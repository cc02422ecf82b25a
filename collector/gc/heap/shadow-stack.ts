/**
 * The references that the mutator's frames hold. It is no `IntStack`, so that V8 can treat `items` as a constant for as
 * long as this stack has not grown, whatever the others do.
 */
import { grown } from '../../run/columns/grown';
import type { Ref } from './layout';

const INITIAL_ENTRIES = 1 << 14;

export class ShadowStack {
  /** Replaced when the stack grows: do not keep it across a push. */
  items = new Int32Array(INITIAL_ENTRIES);
  length = 0;
  /** For a collector that scans the stack in slices: the entries below this one are scanned. Popping lowers it. */
  watermark = 0;
  /** V8 folds this into the code, which it does not do with the length of `items`. */
  private capacity = INITIAL_ENTRIES;

  /** Gives the entry's index. */
  push(ref: Ref): number {
    const index = this.length;
    if (index === this.capacity) this.grow();
    this.length = (index + 1) | 0;
    this.items[index] = ref | 0;
    return index;
  }

  pop(): Ref {
    const index = (this.length = (this.length - 1) | 0);
    if (index < this.watermark) this.watermark = index;
    return this.items[index];
  }

  /** The contents, bottom first, without copying. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }

  private grow(): void {
    this.items = grown(this.items, this.length + 1);
    this.capacity = this.items.length;
  }
}
