/**
 * Whether a series of live bytes is a leak's: it rises to the end, keeps what it gains, and does not slow down.
 * A warm-up stops, a cache slows as it fills, and a batch falls back. Noise is mostly garbage that a reading took for
 * live, so growth is taken on the floor of the series: the level that it never again goes below.
 */
import { interpolate } from '../../run/columns/search';
import { sum } from '../../run/columns/sum';
import { saturates } from './saturation';

export interface Point {
  /** On the allocation clock where there is one, so that neither idling nor thrashing looks like levelling off. */
  readonly at: number;
  readonly timeMs: number;
  readonly bytes: number;
}

export interface Growth {
  readonly from: Point;
  readonly to: Point;
  readonly bytes: number;
  /** Most of it was let go at the very end. */
  readonly released: boolean;
}

export const MIN_POINTS = 3;
/** Each of this many stretches of a long series is stood for by its lowest point. */
const STRETCHES = 48;
/** A fall to under half within this last share of the series is the program's clean-up. */
const EXIT_SHARE = 0.15;
/** The last shares of the series in which steady growth is looked for. A warm-up may come before. */
const WINDOWS = [1, 0.75, 0.5, 0.33, 0.2];
/** Of a window's growth, the floor of each third gains at least this share, and so does the mean of each quarter. */
const LEAST_SHARE = 0.1;
/** Fewer rises than this show little: they must lie close to a straight line, and be exact or the whole series. */
const FEW = { steps: 5, leastShare: 0.25 };
/** The last gain of the quarters' means is at least this share of the first; less over all of a rough series. */
const STEADY_PACE = 0.8;
const ROUGH_PACE = 0.55;
/** Any curve is straight over a short stretch, so in windows under this the growth must be no slower than before. */
const LONG_WINDOW = 0.5;
/** A series that gave back half as much before, later than this share of its length, goes in cycles. */
const START_UP_SHARE = 0.2;
/** A series that also falls must rise by this many standard deviations of the Mann-Kendall statistic. */
const TREND_DEVIATIONS = 3;
const JITTER = 3;
/** A start that is this many times as fast as the growth after it is a warm-up. */
const WARM_UP_PACE = 4;
/** A curve is levelling off if each fifth gains under this share of the one before, and the last this of the first. */
const SLOWING = { each: 0.9, inAll: 0.45 };
/** A mean is taken at this many even points. */
const PROBES = 16;

function withoutCleanUp(points: readonly Point[]): readonly Point[] {
  const [first, last] = [points[0], points[points.length - 1]];
  const ending = points.findLastIndex(({ at }) => at < last.at - EXIT_SHARE * (last.at - first.at));
  let peak = Math.max(0, ending);
  for (let index = peak; index < points.length; index++) if (points[index].bytes > points[peak].bytes) peak = index;
  return last.bytes < points[peak].bytes / 2 ? points.slice(0, peak + 1) : points;
}

function thinned(points: readonly Point[]): readonly Point[] {
  if (points.length <= STRETCHES) return points;
  const [first, last] = [points[0], points[points.length - 1]];
  const lowest = new Map<number, Point>();
  for (const point of points) {
    const stretch = Math.floor((STRETCHES * (point.at - first.at)) / (last.at - first.at));
    if (point.bytes <= (lowest.get(stretch)?.bytes ?? Infinity)) lowest.set(stretch, point);
  }
  return [...lowest.values()];
}

/** Whether later levels are the higher ones too often for chance. */
function trendsUp(levels: readonly number[]): boolean {
  const count = levels.length;
  const signs = levels.flatMap((level, index) => levels.slice(index + 1).map((later) => Math.sign(later - level)));
  return (
    !signs.includes(-1) || sum(signs) >= TREND_DEVIATIONS * Math.sqrt((count * (count - 1) * (2 * count + 5)) / 18)
  );
}

/** For each level, the least of it and those after it. */
export function floorOf(levels: readonly number[]): number[] {
  const floor = [...levels];
  for (let index = floor.length - 2; index >= 0; index--) floor[index] = Math.min(floor[index], floor[index + 1]);
  return floor;
}

class Curve {
  readonly ats: number[];
  readonly levels: number[];
  readonly floor: number[];
  readonly end: number;
  readonly length: number;

  constructor(points: readonly Point[]) {
    this.ats = points.map(({ at }) => at);
    this.levels = points.map(({ bytes }) => bytes);
    this.floor = floorOf(this.levels);
    this.end = this.ats[points.length - 1];
    this.length = this.end - this.ats[0];
  }

  /** Of the floor. */
  rise(from: number, to: number): number {
    return interpolate(this.ats, this.floor, to) - interpolate(this.ats, this.floor, from);
  }

  /** Whether it grows by at least so much, and steadily, over this last share of its length. */
  growsOver(share: number, leastBytes: number, isExact: boolean): boolean {
    const { ats, levels, floor, end } = this;
    const width = share * this.length;
    const start = end - width;
    const bytes = this.rise(start, end);
    const first = ats.findLastIndex((at, index) => at <= start || index === 0);
    // Exact readings may be far apart, so the rise that leads into the window counts too.
    const firstStep = isExact ? first : first + 1;
    const steps = floor.filter((level, index) => index >= firstStep && level > floor[index - 1]).length;
    if (!(bytes >= leastBytes) || steps < (share === 1 ? MIN_POINTS - 1 : isExact ? MIN_POINTS : FEW.steps))
      return false;

    const thirds = [0, 1, 2].map((third) => this.rise(start + (third * width) / 3, start + ((third + 1) * width) / 3));
    const gains = this.gains(start, 4);
    const garbage = levels.map((level, index) => level - floor[index]);
    // About the error of a gain.
    const jitterBytes = (JITTER * sum(garbage.slice(first))) / (levels.length - first) ** 1.5;
    const givenBack = garbage.filter(
      (_, index) => index <= first && ats[index] >= ats[0] + START_UP_SHARE * this.length,
    );
    return (
      Math.min(...thirds) >= (steps < FEW.steps ? FEW.leastShare : LEAST_SHARE) * bytes &&
      Math.min(...gains) + jitterBytes >= LEAST_SHARE * bytes &&
      gains[2] + jitterBytes >= (share === 1 && !isExact ? ROUGH_PACE : STEADY_PACE) * gains[0] &&
      Math.max(...givenBack) <= bytes / 2 &&
      (share >= LONG_WINDOW || this.rise(start - width, start) <= bytes) &&
      trendsUp(levels.slice(first))
    );
  }

  /** The point at which the floor began to rise at the pace that it has from `start` on. */
  onset(start: number): number {
    const { ats, floor, end } = this;
    const pace = this.rise(start, end) / (end - start);
    const paceFrom = (index: number, to = index + 1): number =>
      (floor[to] - floor[index]) / (ats[to] - ats[index]) / pace;
    const first = ats.findLastIndex((at, index) => at <= start || index === 0);
    const fits = (index: number): boolean => index === first || Math.abs(Math.log2(paceFrom(index, first))) < 1;
    let onset = ats.findIndex((_, index) => fits(index));
    // Neither the level before it nor a warm-up belongs to it.
    while (onset < first && !(paceFrom(onset) > 0 && paceFrom(onset) < WARM_UP_PACE)) onset++;
    onset = this.endOfWarmUp(onset);
    while (floor[onset + 1] === floor[onset]) onset++;
    return onset;
  }

  /** Where, in the first third from here on, the floor is furthest ahead of a much faster pace than the rest has. */
  private endOfWarmUp(start: number): number {
    const { ats, floor, end } = this;
    const latest = ats[start] + (end - ats[start]) / 3;
    const pace = (WARM_UP_PACE * this.rise(latest, end)) / (end - latest);
    const leadAt = (index: number): number => floor[index] - pace * ats[index];
    let furthest = start;
    for (let index = start; ats[index] <= latest; index++) if (leadAt(index) > leadAt(furthest)) furthest = index;
    return furthest;
  }

  /** Whether it slows down all along, as a cache does while it fills. */
  slows(): boolean {
    const gains = this.gains(this.ats[0], 5);
    const slowsEach = gains.every((gain, index) => index === 0 || gain < SLOWING.each * gains[index - 1]);
    return slowsEach && gains[gains.length - 1] < SLOWING.inAll * gains[0];
  }

  /** From the mean of each equal part of the rest of the curve to that of the next. */
  private gains(start: number, parts: number): number[] {
    const step = (this.end - start) / (parts * PROBES);
    const probes = Array.from({ length: parts * PROBES }, (_, at) =>
      interpolate(this.ats, this.levels, start + (at + 0.5) * step),
    );
    const meanOf = (part: number): number => sum(probes.slice(part * PROBES, (part + 1) * PROBES)) / PROBES;
    return Array.from({ length: parts - 1 }, (_, part) => meanOf(part + 1) - meanOf(part));
  }
}

/** `leastBytes` is the least growth that is more than rounding. */
export function growthOf(series: readonly Point[], leastBytes: number, { isExact = false } = {}): Growth | undefined {
  if (series.length < MIN_POINTS) return undefined;
  const kept = withoutCleanUp(series);
  const points = thinned(kept);
  const curve = new Curve(points);
  const share = WINDOWS.find((each) => curve.growsOver(each, leastBytes, isExact));
  if (share === undefined || curve.slows() || saturates(curve.ats, curve.levels)) return undefined;
  const onset = curve.onset(curve.end - share * curve.length);
  const from = { ...points[onset], bytes: curve.floor[onset] };
  const to = points[points.length - 1];
  const bytes = to.bytes - from.bytes;
  // The clean-up may have let go of other memory, and left all that grew.
  const leftBytes = series[series.length - 1].bytes;
  return { from, to, bytes, released: kept.length < series.length && leftBytes < bytes / 2 };
}
