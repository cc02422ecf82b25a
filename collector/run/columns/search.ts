/** Searches in columns that never decrease. */

/** A stretch of an axis, both ends included. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

function bisect(values: ArrayLike<number>, bound: number, takesEqual: boolean): number {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (takesEqual ? values[middle] >= bound : values[middle] > bound) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The index of the first value that is at least `bound`, or the length. */
export const firstAtLeast = (values: ArrayLike<number>, bound: number): number => bisect(values, bound, true);

/** The index of the first value that is greater than `bound`, or the length. */
export const firstAbove = (values: ArrayLike<number>, bound: number): number => bisect(values, bound, false);

/** The indexes of the values in a span: from `start` up to but not including `end`. */
export function indexesIn(values: ArrayLike<number>, span: Span): [start: number, end: number] {
  return [firstAtLeast(values, span.from), firstAbove(values, span.to)];
}

/** The line through the samples, level beyond both ends. NaN if there are none. */
export function interpolate(xs: ArrayLike<number>, ys: ArrayLike<number>, x: number): number {
  const next = firstAbove(xs, x);
  if (next === 0 || next === xs.length) return ys[Math.max(0, next - 1)] ?? NaN;
  const share = (x - xs[next - 1]) / (xs[next] - xs[next - 1]);
  return ys[next - 1] + share * (ys[next] - ys[next - 1]);
}

/** The column made fit to search: a value that is unknown, or that steps back, repeats the one before. */
export function nonDecreasing(values: Float64Array): Float64Array {
  let result = values;
  let highest = 0;
  for (let index = 0; index < values.length; index++) {
    if (values[index] >= highest) {
      highest = values[index];
    } else {
      if (result === values) result = values.slice();
      result[index] = highest;
    }
  }
  return result;
}
