/**
 * Whether a noisy series is that of a cache which fills at random: it closes on a level, by the same share of what is
 * left in each step. That curve is fitted by least squares, and set against those of a leak.
 */
import { sum } from '../../run/columns/sum';

/** Fewer points fit any curve. */
const LEAST_POINTS = 8;
/** Over the whole series, the curve's slope falls by e to one of these powers. */
const RATES = [1.5, 2, 2.7, 3.6, 5, 7, 10, 15, 25];
/** The shares of the series at which a warm-up may end, or a leak begin. */
const KNEES = Array.from({ length: 19 }, (_, index) => (index + 1) / 20);
/** One fit is better than another if it saves this many times the variance of the noise: two standard deviations. */
const SIGNIFICANT = 4;

const dot = (a: readonly number[], b: readonly number[]): number => sum(a.map((value, at) => value * b[at]));

function centred(values: readonly number[]): number[] {
  const mean = sum(values) / values.length;
  return values.map((value) => value - mean);
}

/** What no multiple of the shape explains. */
function without(values: readonly number[], shape: readonly number[]): number[] {
  const times = dot(values, shape) / dot(shape, shape) || 0;
  return values.map((value, at) => value - times * shape[at]);
}

function misfit(values: readonly number[], shape: readonly number[]): number {
  const rest = without(values, shape);
  return dot(rest, rest);
}

export function saturates(ats: readonly number[], levels: readonly number[]): boolean {
  if (ats.length < LEAST_POINTS) return false;
  const shares = ats.map((at) => (at - ats[0]) / (ats[ats.length - 1] - ats[0]));
  const fills = RATES.map((rate) => centred(shares.map((share) => Math.exp(-rate * share))));
  const knees = KNEES.map((knee) => centred(shares.map((share) => Math.min(share, knee))));
  const [values, line] = [centred(levels), centred(shares)];
  const ofCache = Math.min(...fills.map((fill) => misfit(values, fill)));
  // A leak is a line, alone or on top of a warm-up or a cache.
  const offLine = without(values, line);
  const ofLeak = Math.min(...[...fills, ...knees].map((shape) => misfit(offLine, without(shape, line))));
  const margin = (SIGNIFICANT * Math.min(ofCache, ofLeak)) / (ats.length - 4);
  return ofCache < dot(offLine, offLine) - margin && ofCache < ofLeak + margin;
}
