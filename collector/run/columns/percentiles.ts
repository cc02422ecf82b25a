/** Exact order statistics in linear time. NaN stands for a value that was not logged, and takes no part. */

/** A copy of the values that are known. */
function knownValues(values: Float64Array): Float64Array {
  const known = new Float64Array(values.length);
  let count = 0;
  for (let index = 0; index < values.length; index++) {
    if (!Number.isNaN(values[index])) known[count++] = values[index];
  }
  return known.subarray(0, count);
}

/**
 * Moves the values below the pivot, or with `orEqual` also those equal to it, to the front of a range, and gives where
 * they end. It swaps every value, since a branch on random data costs more than the swap.
 */
function partition(values: Float64Array, start: number, end: number, pivot: number, orEqual: boolean): number {
  let front = start;
  for (let index = start; index < end; index++) {
    const value = values[index];
    values[index] = values[front];
    values[front] = value;
    front += orEqual ? +(value <= pivot) : +(value < pivot);
  }
  return front;
}

/** Quickselect: moves the value of this rank into place, with none larger before it and none smaller after. */
function placeRank(values: Float64Array, rank: number, start: number): void {
  let end = values.length;
  while (start <= rank) {
    // A random pivot keeps a sawtooth from taking quadratic time. The result does not depend on it.
    const pivot = values[start + Math.floor(Math.random() * (end - start))];
    const below = partition(values, start, end, pivot, false);
    if (rank < below) end = below;
    else start = below > start ? below : partition(values, start, end, pivot, true);
  }
}

/** Absorbs the rounding that would lift a whole product, such as 0.07 x 100, to the next rank. */
const RANK_TOLERANCE = 1e-7;

/** The nearest-rank percentile for each share from 0 to 1, which must ascend. All `null` if no value is known. */
export const percentiles = (values: Float64Array, shares: readonly number[]): (number | null)[] =>
  percentilesInPlace(knownValues(values), shares);

/** The same without a copy, for values that are all known and may be put in another order. */
export function percentilesInPlace(known: Float64Array, shares: readonly number[]): (number | null)[] {
  let placed = 0;
  return shares.map((share) => {
    if (known.length === 0) return null;
    const rank = Math.max(0, Math.ceil(share * known.length - RANK_TOLERANCE) - 1);
    placeRank(known, rank, placed);
    placed = rank;
    return known[rank];
  });
}

/** Of values that are never negative; both are zero if there are none. */
export function sumAndMax(values: ArrayLike<number>): { sum: number; max: number } {
  let sum = 0;
  let max = 0;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value > 0) sum += value;
    if (value > max) max = value;
  }
  return { sum, max };
}
