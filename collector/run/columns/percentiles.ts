/** Exact order statistics in linear time. NaN stands for a value that was not logged, and takes no part. */
import { Column } from './column';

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

const rankOf = (share: number, count: number): number => Math.max(0, Math.ceil(share * count - RANK_TOLERANCE) - 1);

/** A column this long is not copied whole, which would add a seventh to the memory of its Run. */
const LONG = 2 ** 17;
const SAMPLE_LENGTH = 8192;
/** Some four times the error of a share in such a sample. */
const SAMPLE_MARGIN = 0.02;

/** Copies only the values near the percentile of a sample. Gives nothing if the true one is not among them. */
function percentileNear(values: Float64Array, sample: Float64Array, share: number): number | undefined {
  const [low, high] = percentiles(sample, [Math.max(0, share - SAMPLE_MARGIN), Math.min(1, share + SAMPLE_MARGIN)]);
  if (low === null || high === null) return undefined;
  const between = new Column();
  let [below, atLow, atHigh, above] = [0, 0, 0, 0];
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value < low) below++;
    else if (value > high) above++;
    else if (value === low) atLow++;
    else if (value === high) atHigh++;
    else if (!Number.isNaN(value)) between.push(value);
  }
  const rank = rankOf(share, below + atLow + between.length + atHigh + above) - below - atLow;
  if (rank < -atLow || rank >= between.length + atHigh) return undefined;
  if (rank < 0 || rank >= between.length) return rank < 0 ? low : high;
  placeRank(between.view(), rank, 0);
  return between.at(rank);
}

/** The nearest-rank percentile for each share from 0 to 1, which must ascend. All `null` if no value is known. */
export function percentiles(values: Float64Array, shares: readonly number[]): (number | null)[] {
  if (values.length >= LONG) {
    const sample = Float64Array.from(
      { length: SAMPLE_LENGTH },
      () => values[Math.floor(Math.random() * values.length)],
    );
    const found = shares.map((share) => percentileNear(values, sample, share));
    if (found.every((value) => value !== undefined)) return found;
  }
  return percentilesInPlace(knownValues(values), shares);
}

/** The same without a copy, for values that are all known and may be put in another order. */
export function percentilesInPlace(known: Float64Array, shares: readonly number[]): (number | null)[] {
  let placed = 0;
  return shares.map((share) => {
    if (known.length === 0) return null;
    const rank = rankOf(share, known.length);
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
