/** A table of numbers that is filled a row at a time, often enough for one `Column` a field to be a cost. */
import { grown } from './grown';

const FIRST_ROWS = 64;

export class Rows {
  /** Row after row. Replaced when the table grows: do not keep it across an `add`. */
  values: Float64Array;
  length = 0;

  constructor(readonly width: number) {
    this.values = new Float64Array(FIRST_ROWS * width);
  }

  /** Gives where the new row starts in `values`. It is zero, unless rows have been dropped. */
  add(): number {
    const start = this.length++ * this.width;
    if (start === this.values.length) this.values = grown(this.values, start + this.width);
    return start;
  }

  at(row: number, field: number): number {
    return this.values[row * this.width + field];
  }

  /** A copy of one field of every row. */
  column(field: number): Float64Array {
    const { values, width } = this;
    const column = new Float64Array(this.length);
    for (let row = 0; row < column.length; row++) column[row] = values[row * width + field];
    return column;
  }

  /** Drops every row but these, which ascend. */
  keep(rows: readonly number[]): void {
    const { values, width } = this;
    for (let to = 0; to < rows.length; to++) values.copyWithin(to * width, rows[to] * width, (rows[to] + 1) * width);
    this.length = rows.length;
  }
}
