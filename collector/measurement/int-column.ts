/** A column of small whole numbers while it is being filled. It takes half the room of a `Column`. */
import { grown } from '../run/columns/grown';

export class IntColumn {
  private values = new Int32Array(64);
  length = 0;

  /** `filler` is what a row holds that was not written. */
  constructor(readonly filler = 0) {}

  at(index: number): number {
    return index < this.length ? this.values[index] : this.filler;
  }

  set(index: number, value: number): void {
    if (index >= this.values.length) this.values = grown(this.values, index + 1);
    while (this.length <= index) this.values[this.length++] = this.filler;
    this.values[index] = value;
  }

  /** Makes room for this many times the rows so far. Room that is never written takes no memory. */
  reserve(factor: number): void {
    this.values = grown(this.values, Math.ceil(factor * this.length));
  }

  /** The rows so far, without copying. */
  view(): Int32Array {
    return this.values.subarray(0, this.length);
  }
}
