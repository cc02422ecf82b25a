/**
 * A growable table of records of 32-bit fields. A record's fields lie side by side: replay visits objects in no order,
 * so an array for each field would cost a cache miss for each field.
 */
import { grown } from '../../run/columns/grown';

export class Records {
  private words: Int32Array;

  /** Record 0 is there from the start. */
  constructor(private readonly fieldCount: number) {
    this.words = new Int32Array(fieldCount);
  }

  /** Makes room for this record and those before it. New ones are all zero. */
  reserve(record: number): void {
    const length = (record + 1) * this.fieldCount;
    if (length > this.words.length) this.words = grown(this.words, length);
  }

  get(record: number, field: number): number {
    return this.words[record * this.fieldCount + field];
  }

  set(record: number, field: number, value: number): void {
    this.words[record * this.fieldCount + field] = value;
  }

  /** Gives the new value. */
  add(record: number, field: number, amount: number): number {
    return (this.words[record * this.fieldCount + field] += amount);
  }
}
