/** A column of small whole numbers while it is being filled. It takes half the room of a `Column`. */
import { grown } from '../run/columns/grown';

export class IntColumn {
  private values = new Int32Array(64);
  length = 0;

  at(index: number): number {
    return index < this.length ? this.values[index] : 0;
  }

  /** Writes at any index; rows that are skipped hold zero. */
  set(index: number, value: number): void {
    if (index >= this.values.length) this.values = grown(this.values, index + 1);
    if (index >= this.length) this.length = index + 1;
    this.values[index] = value;
  }

  /** The rows so far, without copying. */
  view(): Int32Array {
    return this.values.subarray(0, this.length);
  }
}
