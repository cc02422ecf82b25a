/**
 * Growth that a heap's readings are too few or too rough to prove, and that sampled survivors bear out. The samples are
 * spread evenly over the bytes allocated, so a leak's were born all through its growth, up to the end. A warm-up's births
 * stop. A cache's older entries are gone, or are no longer reached from a root.
 */
import { interpolate } from '../../run/columns/search';
import type { MemorySeries } from '../../run/memory';
import type { Run } from '../../run/run';
import { isHeld, NO_SITE } from '../../run/sites';
import { liveReadings } from '../statistics/live-readings';
import { floorOf, type Growth, type Point } from './growth';
import { growthIn, leastGrowthTo, lowsOf, pointsOf } from './heap-growth';

/** So many samples are no chance: a few reached from a root, if the heap grows steadily; more if not; or many. */
const CROWD = { steady: 6, held: 10, rough: 24 };
/** A line has turnover if this many of its samples are garbage for each one that is held. */
const TURNOVER = 0.2;
/**
 * The last third of the growth has this share of its births, as samples come more rarely once the young generation has
 * grown. This last share of it has one, or it is within so many mean gaps.
 */
const GOES_ON = { births: 0.1, share: 0.15, gaps: 3 };
/** Held objects must be born over this share of the run, and its last third gain this share of what the first did. */
const HELD = { share: 0.25, pace: 0.6 };
/** The heap's level follows a line that has this share of the samples. */
const MAIN_SHARE = 0.7;
/** With this share, the sampler has seen nothing else that could be growing. */
const SOLE_SHARE = 0.9;
/**
 * Over rough readings, births must span this share of the run, and the last gain be this share of the one before. Growth
 * ends at the lowest reading in the last of so many parts.
 */
const ROUGH = { share: 0.5, pace: 0.8, endParts: 8 };
/** Some collectors report only what outlived their last reading, so one this late in the run stands for its end. */
const LATE_SHARE = 0.8;
/** Nothing has been evicted if the oldest survivor is from this first share of the run. */
const EARLY_SHARE = 0.2;

/** The samples of one line, or of one type where the line is not known. Births are on the clock of the points. */
export interface Crowd {
  /** Indexes the Run's `retention`: its largest part. */
  readonly retention: number;
  /** Of those that were reached from a root, in order. */
  readonly held: number[];
  /** Of the rest: garbage, if there was a search. */
  readonly unreached: number[];
}

export function crowdsOf({ retention = [] }: Run, { timeMs, clockBytes = timeMs }: MemorySeries): Crowd[] {
  const crowds = new Map<number | string | null, Crowd>();
  retention.forEach((group, index) => {
    const key = group.site === NO_SITE ? group.type : group.site;
    const crowd = crowds.get(key) ?? { retention: index, held: [], unreached: [] };
    const births = isHeld(group) ? crowd.held : crowd.unreached;
    for (const ms of group.birthsMs ?? []) births.push(interpolate(timeMs, clockBytes, ms));
    births.sort((a, b) => a - b);
    crowds.set(key, crowd);
  });
  return [...crowds.values()];
}

export const hasTurnover = ({ held, unreached }: Crowd): boolean =>
  held.length > 0 && unreached.length > TURNOVER * held.length;

const between = (births: readonly number[], from: number, to: number): number[] =>
  births.filter((at) => at >= from && at <= to);

/** Whether enough of them were born between these places, and still were towards the end. */
function goOn(allBirths: readonly number[], least: number, from: number, to: number): boolean {
  const births = between(allBirths, from, to);
  const silentShare = (to - births[births.length - 1]) / (to - from);
  return (
    births.length >= least &&
    between(births, to - (to - from) / 3, to).length >= GOES_ON.births * births.length &&
    silentShare <= Math.max(GOES_ON.share, GOES_ON.gaps / births.length)
  );
}

const growthBetween = (from: Point, to: Point): Growth => ({ from, to, bytes: to.bytes - from.bytes, released: false });

/** The lowest reading must rise into the last third of the births, hardly slower than before: a cache levels it off. */
function roughGrowth(points: readonly Point[], births: readonly number[], endAt: number): Growth | undefined {
  const last = points.at(-1);
  const startAt = births[0];
  if (!last || !goOn(births, CROWD.rough, startAt, endAt) || last.at - startAt < ROUGH.share * last.at)
    return undefined;
  const lows = lowsOf(points, 3, startAt, endAt);
  if (lows.length < 2) return undefined;
  const [before, low] = lows.slice(-2);
  const earlierGain = before.bytes - lows[0].bytes;
  if (low.bytes - before.bytes < Math.max(leastGrowthTo(low.bytes), ROUGH.pace * earlierGain)) return undefined;
  // Two readings cannot show a cache levelling off, so it must not have evicted anything.
  if (lows.length < 3 && startAt > EARLY_SHARE * last.at) return undefined;
  return growthBetween(
    earlierGain > 0 ? lows[0] : before,
    lowsOf(points, ROUGH.endParts, startAt, last.at).at(-1) ?? low,
  );
}

/** Over the time in which held objects were born. It must keep its pace, if the level is mostly theirs. */
function growthOver(levels: readonly Point[], held: readonly number[], share: number): Growth | undefined {
  const [from, to] = [levels.findLast(({ at }) => at <= held[0]) ?? levels[0], levels[levels.length - 1]];
  const width = to.at - held[0];
  if (width < HELD.share * to.at || !goOn(held, CROWD.held, held[0], to.at)) return undefined;
  const [ats, floor] = [levels.map(({ at }) => at), floorOf(levels.map(({ bytes }) => bytes))];
  const cuts = [0, 1, 2, 3].map((third) => interpolate(ats, floor, held[0] + (third * width) / 3));
  const lastGain = cuts[3] - cuts[2];
  const keepsPace = share < MAIN_SHARE || lastGain >= HELD.pace * (cuts[1] - cuts[0]);
  return lastGain > 0 && keepsPace ? growthBetween({ ...from, bytes: floor[levels.indexOf(from)] }, to) : undefined;
}

/** Where the search found a line's samples held, what minor collections leave is alive, as far as it is that line's. */
function heldGrowth(
  levels: readonly Point[],
  held: readonly number[],
  everyBirth: readonly number[],
): Growth | undefined {
  if (held.length < CROWD.steady || levels.length === 0) return undefined;
  const shareSince = (at: number): number =>
    between(held, at, Infinity).length / between(everyBirth, at, Infinity).length;
  const steady = growthIn(levels);
  const bearsOut = ({ from, to }: Growth): boolean => {
    if (goOn(held, CROWD.steady, from.at, to.at)) return true;
    // The JVM's sampler can fill up, and then takes few more. A heap that keeps the pace of these births is still theirs.
    const births = between(held, from.at, to.at);
    const spread = births[births.length - 1] - births[0];
    return (
      births.length >= CROWD.rough && spread >= HELD.share * (to.at - from.at) && shareSince(from.at) >= SOLE_SHARE
    );
  };
  const growth = steady && bearsOut(steady) ? steady : growthOver(levels, held, shareSince(held[0]));
  if (!growth) return undefined;
  const { from, to } = growth;
  const toBytes = from.bytes + growth.bytes * shareSince(from.at);
  return toBytes - from.bytes >= leastGrowthTo(toBytes) ? growthBetween(from, { ...to, bytes: toBytes }) : undefined;
}

/** Gives the growth, and the index of the survivors that show it. */
export function survivorGrowth(run: Run, memory: MemorySeries): { growth: Growth; retention: number } | undefined {
  const { traced, unconfirmed, sinceLastCycle } = liveReadings(run);
  const levels = pointsOf(memory, [...traced, ...unconfirmed]);
  const lastAt = levels.at(-1)?.at ?? 0;
  const readings = pointsOf(memory, traced);
  const readAt = readings.at(-1)?.at ?? 0;
  const isReadLate = readAt >= LATE_SHARE * lastAt;
  if (!isReadLate && sinceLastCycle) readings.push(...pointsOf(memory, [sinceLastCycle]));
  const crowds = crowdsOf(run, memory);
  const everyBirth = crowds.flatMap(({ held, unreached }) => [...held, ...unreached]);
  for (const { held, unreached, retention } of crowds.filter((crowd) => !hasTurnover(crowd))) {
    const growth =
      roughGrowth(readings, held.length > 0 ? held : unreached, isReadLate ? readAt : lastAt) ??
      heldGrowth(levels, held, everyBirth);
    if (growth) return { growth, retention };
  }
  return undefined;
}
