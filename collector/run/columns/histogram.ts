/** Histograms on a logarithmic scale, which is where pause lengths and block sizes spread out. */

export interface Bin {
  /** Included. */
  readonly from: number;
  /** Not included. */
  readonly to: number;
  readonly count: number;
}

const STEPS = [1, 2, 5];
const DECADES = 15;
/** 0, then 1, 2, 5, 10, 20, 50 and so on, from far below a nanosecond to far above any count of work. */
const EDGES = Float64Array.from([
  0,
  ...Array.from({ length: 2 * DECADES }, (_, power) =>
    STEPS.map((step) => Number(`${step}e${power - DECADES}`)),
  ).flat(),
  Infinity,
]);

const HIGH_HALF = 1;
const EXPONENT_SHIFT = 20;
const EXPONENT_BIAS = 1023;
/** The bin of each power of two. Edges are at least twofold apart, so a value is in that of its exponent, or the next. */
const BIN_OF_EXPONENT = new Uint8Array(2 * EXPONENT_BIAS + 1);
for (let bin = 1; bin < EDGES.length - 1; bin++) {
  BIN_OF_EXPONENT.fill(bin, EXPONENT_BIAS + Math.ceil(Math.log2(EDGES[bin])));
}

/** Bins with round edges, from the lowest that holds a value to the highest. Zeros join the lowest; NaN is left out. */
export function roundHistogram(values: Float64Array): Bin[] {
  const counts = new Float64Array(EDGES.length - 1);
  let zeros = 0;
  const halves = new Uint32Array(values.buffer, values.byteOffset, 2 * values.length);
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value === 0) zeros++;
    if (!(value > 0 && value < Infinity)) continue;
    const bin = BIN_OF_EXPONENT[halves[2 * index + HIGH_HALF] >>> EXPONENT_SHIFT];
    counts[bin + +(value >= EDGES[bin + 1])]++;
  }
  const bins = trimmed(Array.from(counts, (count, index) => ({ from: EDGES[index], to: EDGES[index + 1], count })));
  if (zeros > 0) bins[0] = { from: 0, to: bins[0]?.to ?? 1, count: zeros + (bins[0]?.count ?? 0) };
  return bins;
}

/** The bucket of a whole number, as a Run's histograms count them. */
export const bucketOf = (value: number): number =>
  value < 2 ** 32 ? 32 - Math.clz32(value) : Math.floor(Math.log2(value)) + 1;

/** The bins of one of a Run's histograms. */
export function bucketBins(buckets: readonly number[]): Bin[] {
  return trimmed(
    Array.from(buckets, (count = 0, bucket) => ({ from: bucket && 2 ** (bucket - 1), to: 2 ** bucket, count })),
  );
}

function trimmed(bins: Bin[]): Bin[] {
  const filled = (bin: Bin): boolean => bin.count > 0;
  return bins.slice(Math.max(0, bins.findIndex(filled)), bins.findLastIndex(filled) + 1);
}
