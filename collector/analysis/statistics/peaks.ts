/** Thins a long series to its highest value in each column of a chart, so that a spike shows at every zoom. */
import { firstAtLeast, indexesIn, type Span } from '../../run/columns/search';

const BLOCK_SHIFT = 6;
const BLOCK_LENGTH = 1 << BLOCK_SHIFT;
const BLOCK_MASK = BLOCK_LENGTH - 1;

/** Finds the highest value of a range while reading only its ragged ends and one value a block. */
export class PeakIndex {
  private readonly blockPeaks: Int32Array;

  constructor(private readonly values: Float64Array) {
    this.blockPeaks = Int32Array.from({ length: values.length >> BLOCK_SHIFT }, (_, block) => {
      const start = block << BLOCK_SHIFT;
      let peak = start;
      let highest = -Infinity;
      for (let index = start; index < start + BLOCK_LENGTH; index++) {
        if (values[index] > highest) highest = values[(peak = index)];
      }
      return peak;
    });
  }

  /** The index of the first highest value from `start` up to `end`; -1 if none there is known. */
  peak(start: number, end: number): number {
    let peak = -1;
    let highest = -Infinity;
    for (let index = start; index < end;) {
      const wholeBlock = (index & BLOCK_MASK) === 0 && index + BLOCK_LENGTH <= end;
      const candidate = wholeBlock ? this.blockPeaks[index >> BLOCK_SHIFT] : index;
      if (this.values[candidate] > highest) highest = this.values[(peak = candidate)];
      index += wholeBlock ? BLOCK_LENGTH : 1;
    }
    return peak;
  }

  /** The peak of each of `columns` equal parts of the span, ascending. Every index, if they are no more than that. */
  peaksByColumn(positions: Float64Array, span: Span, columns: number): number[] {
    const [first, last] = indexesIn(positions, span);
    if (last - first <= columns) return Array.from({ length: last - first }, (_, offset) => first + offset);
    const width = (span.to - span.from) / columns;
    const peaks = [];
    for (let column = 1, start = first; column <= columns; column++) {
      const end = column === columns ? last : Math.min(last, firstAtLeast(positions, span.from + column * width));
      const peak = this.peak(start, end);
      if (peak >= 0) peaks.push(peak);
      start = end;
    }
    return peaks;
  }
}
