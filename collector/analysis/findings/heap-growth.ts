/** Growth in the level of a runtime's whole heap, as its collections prove it. */
import type { MemorySeries } from '../../run/memory';
import type { Run } from '../../run/run';
import { MB } from '../../run/units';
import { liveReadings, type Reading } from '../statistics/live-readings';
import { isOutOfRoom } from './exhaustion-rule';
import { type Growth, growthOf, type Point } from './growth';

/** The least growth that counts, in bytes and as a share of where it ends. */
const LEAST = { bytes: 4 * MB, share: 0.1 };
/** What is proved alive must cover this share of the run, unless the whole heap was traced this often. */
const PROVED = { share: 0.5, readings: 3 };
/** Any program's first few readings rise. */
const FIRST_READINGS = { readings: 6, ms: 5000 };
const NEARLY_FULL_SHARE = 0.85;
const START_SHARE = 0.05;

export const pointsOf = ({ timeMs, clockBytes = timeMs }: MemorySeries, readings: readonly Reading[]): Point[] =>
  readings.map(({ row, bytes }) => ({ at: clockBytes[row], timeMs: timeMs[row], bytes }));

export const leastGrowthTo = (bytes: number): number => Math.max(LEAST.bytes, LEAST.share * bytes);

export const growthIn = (points: readonly Point[]): Growth | undefined =>
  growthOf(points, leastGrowthTo(points.at(-1)?.bytes ?? 0));

/**
 * A heap that fills up slows the program down, and then levels off for lack of room, so only the way there is judged. But
 * a program that goes on to allocate many times as much, in a heap that it filled at its start, has stopped growing.
 */
function growthUntilFull(points: readonly Point[], mayCarryOn: boolean): Growth | undefined {
  const peak = points.reduce((most, point) => (point.bytes > most.bytes ? point : most));
  const nearlyFull = points.findIndex(({ bytes }) => bytes >= NEARLY_FULL_SHARE * peak.bytes);
  if (mayCarryOn && points[nearlyFull].at < START_SHARE * points[points.length - 1].at) return undefined;
  const growth = growthIn(points.slice(0, nearlyFull + 1));
  return growth && { ...growth, to: peak, bytes: peak.bytes - growth.from.bytes };
}

export function provedGrowth(run: Run, memory: MemorySeries): Growth | undefined {
  const { traced, confirmed, unconfirmed } = liveReadings(run);
  if (confirmed.length === 0) return undefined;
  const points = pointsOf(memory, confirmed);
  if (isOutOfRoom(run)) return growthUntilFull(points, !run.outOfMemory && memory.clockBytes !== undefined);
  const growth = growthIn(points);
  // A profile's one reading comes at its end, and so confirms all of it.
  if (!growth || (traced.length < 2 && !run.liveHistory)) return undefined;
  if (points.length < FIRST_READINGS.readings && growth.to.timeMs < FIRST_READINGS.ms) return undefined;
  const later = pointsOf(memory, unconfirmed);
  const last = later.at(-1);
  if (!last) return growth;
  const isProved = traced.length >= PROVED.readings || growth.to.at >= PROVED.share * last.at;
  // Later levels include garbage, so they cannot show that it went on; but they can show that it stopped.
  return isProved && growthIn([...points, ...later]) ? growth : undefined;
}

/** The lowest point of each equal part of the clock from one place to another. A part without any is left out. */
export function lowsOf(points: readonly Point[], parts: number, from: number, to: number): Point[] {
  const lows: Point[] = [];
  for (const point of points) {
    if (point.at < from || point.at > to) continue;
    const part = Math.min(parts - 1, Math.floor((parts * (point.at - from)) / (to - from)));
    if (point.bytes < (lows[part]?.bytes ?? Infinity)) lows[part] = point;
  }
  return lows.filter(Boolean);
}
