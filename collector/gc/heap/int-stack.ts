/** A growable stack of 32-bit integers: gray stacks, work lists, free lists of table entries. */
import { grown } from '../../run/columns/grown';

export class IntStack {
  /** Replaced when the stack grows: do not keep it across a push. */
  items: Int32Array;
  length = 0;

  constructor(capacity = 1024) {
    this.items = new Int32Array(capacity);
  }

  push(value: number): void {
    if (this.length === this.items.length) this.grow();
    this.items[this.length++] = value;
  }

  pop(): number {
    return this.items[--this.length];
  }

  /** The contents, bottom first, without copying. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }

  private grow(): void {
    this.items = grown(this.items, this.length + 1);
  }
}
