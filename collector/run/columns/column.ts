/** A column of a Run while it is being filled. */
import { grown } from './grown';

export class Column {
  private values = new Float64Array(64);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 1);
    this.values[this.length++] = value;
  }

  at(index: number): number {
    return index < this.length ? this.values[index] : 0;
  }

  /** Writes at any index; rows that are skipped hold zero. */
  set(index: number, value: number): void {
    if (index >= this.length) {
      this.values = grown(this.values, index + 1);
      this.length = index + 1;
    }
    this.values[index] = value;
  }

  add(index: number, amount: number): void {
    this.set(index, this.at(index) + amount);
  }

  /** A copy of these rows. */
  pick(indexes: ArrayLike<number>): Float64Array {
    const picked = new Float64Array(indexes.length);
    for (let row = 0; row < indexes.length; row++) picked[row] = this.values[indexes[row]];
    return picked;
  }

  /** Drops every row but these. */
  keep(indexes: ArrayLike<number>): void {
    this.values.set(this.pick(indexes));
    this.values.fill(0, indexes.length, this.length);
    this.length = indexes.length;
  }

  /** Makes room for this many times the rows so far. Room that is never written takes no memory. */
  reserve(factor: number): void {
    this.values = grown(this.values, Math.ceil(factor * this.length));
  }

  /** The rows so far, without copying. */
  view(): Float64Array {
    return this.values.subarray(0, this.length);
  }

  /** A copy, padded with zeros to `length`. */
  toFloat64(length: number = this.length): Float64Array {
    const copy = new Float64Array(length);
    copy.set(this.values.subarray(0, Math.min(length, this.length)));
    return copy;
  }

  toInt32(length: number = this.length): Int32Array {
    return new Int32Array(this.toFloat64(length));
  }
}
