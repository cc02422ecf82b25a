/**
 * When the objects of a snapshot were born, which V8 does not record. Two things bound it. A function cannot have had
 * more alive than it had allocated by then, and no more was alive than a later collection left. "Then" is always on the
 * program's clock, never a time.
 * Invariant: objects count as old unless one of the two shows them to be young, so a full cache shows no growth.
 */
import { firstAbove, interpolate } from '../../../run/columns/search';
import { sum } from '../../../run/columns/sum';
import { accountsFor, bytesBorn, SAMPLING_SLACK } from './allocators';
import { HeapGrowth } from './heap-growth';
import { ProgramClock } from './program-clock';
import type { Births, Samples } from './samples';
import type { Look } from './timeline';

const READINGS = 16;
/** By this one, a quarter of the way, tables have been built and most caches are full. */
export const WARM_READING = READINGS / 4;
/** Kolmogorov's bound: 99 in 100 even series of n samples stay within this over √n of a straight line. */
const EVEN_DEVIATION = 1.63;
/** An even series is taken to reach this many of its gaps beyond its outermost samples. */
const UNSEEN_GAPS = 2;

export interface Survivors {
  readonly bytes: number;
  /** The part of those that the sampler could see, and its samples of such objects. */
  readonly heapBytes: number;
  readonly births: Births;
  /** No line of the program removes from their holder, and there is a line that adds to it or a function that made them. */
  readonly isSuspect: boolean;
  /** A suspect that has both, so that the samples are surely of these objects. */
  readonly isCertain: boolean;
}

/** The share of some samples that came after a point. Where chance alone explains their unevenness, it is taken out. */
function shareAfter(births: Births, clock: ProgramClock): (at: number) => number {
  const allBytes = bytesBorn(births);
  const sorted = births.toSorted(([a], [b]) => a - b);
  const ats = sorted.map(([heapClockBytes]) => clock.of(heapClockBytes));
  const weights = sorted.map(([, bytes]) => bytes / allBytes);
  let soFar = 0;
  const shares = weights.map((weight) => (soFar += weight));

  const last = ats.length - 1;
  const reach = UNSEEN_GAPS * (ats[last] - ats[0]);
  const from = Math.max(0, ats[0] - reach * weights[0]);
  const to = Math.min(clock.endBytes, ats[last] + reach * weights[last]);
  const evenShare = (at: number): number => interpolate([from, to], [0, 1], at);
  const tolerance = EVEN_DEVIATION * Math.sqrt(sum(weights.map((weight) => weight ** 2)));
  const isEven = ats.every((at, index) => Math.abs(shares[index] - evenShare(at)) <= tolerance);
  return (at) => 1 - (isEven ? evenShare(at) : (shares[firstAbove(ats, at) - 1] ?? 0));
}

/** The fewest and the most of its bytes that can have been born after a point. */
function boundsOf(
  { bytes, heapBytes, births }: Survivors,
  clock: ProgramClock,
): (at: number) => [least: number, most: number] {
  if (!accountsFor(births, heapBytes)) return () => [0, bytes];
  const allBytes = bytesBorn(births);
  const timesKept = allBytes < SAMPLING_SLACK * heapBytes ? 1 : allBytes / heapBytes;
  const after = shareAfter(births, clock);
  return (at) => [bytes * Math.max(0, 1 - timesKept * (1 - after(at))), bytes * Math.min(1, timesKept * after(at))];
}

export interface History {
  /** Evenly spread on the program's clock. The last is that of the snapshot. */
  readonly timesMs: readonly number[];
  /** For each time, the bytes of each group that were alive. */
  readonly alive: readonly (readonly number[])[];
}

/** What the samples show a group to have gained since a point, and how much more they would allow. */
interface Claim {
  readonly shownBytes: number;
  readonly roomBytes: number;
  readonly isSuspect: boolean;
}

/** Growth that the samples do not show goes to the suspects first. Gives each group's part. */
function divide(unshownBytes: number, claims: readonly Claim[]): number[] {
  const roomOf = (isSuspect: boolean): number =>
    sum(claims.map((claim) => (claim.isSuspect === isSuspect ? claim.roomBytes : 0)));
  return claims.map(({ roomBytes, isSuspect }) => {
    const leftBytes = Math.max(0, unshownBytes - (isSuspect ? 0 : roomOf(true)));
    return roomBytes * Math.min(1, leftBytes / roomOf(isSuspect)) || 0;
  });
}

/** The last look must be the full collection that came just before the snapshot. */
export function historyOf(groups: readonly Survivors[], looks: readonly Look[], samples: Samples): History {
  const [first, last] = [looks[0], looks[looks.length - 1]];
  const grownBytes = last.usedBytes - first.usedBytes + Math.max(0, last.externalBytes - first.externalBytes);
  const unheldBytes = Math.max(0, grownBytes - sum(groups.map(({ bytes }) => bytes)));
  const clock = new ProgramClock(looks, samples, unheldBytes);
  const heap = new HeapGrowth(looks, clock, samples, unheldBytes);
  const boundsSince = groups.map((group) => boundsOf(group, clock));

  const readings = Array.from({ length: READINGS }, (_, reading) => {
    const at = (clock.endBytes * (reading + 1)) / READINGS;
    const claims = groups.map(({ bytes, heapBytes, isCertain, isSuspect }, group): Claim => {
      const [least, most] = boundsSince[group](at);
      // The samples may be of other objects of the same sizes, or of those that took an evicted one's place.
      const shownBytes = Math.min(least, isCertain ? bytes : (heap.mostSince(at) * bytes) / heapBytes || 0);
      return { shownBytes, roomBytes: most - shownBytes, isSuspect };
    });
    const unshownBytes = Math.max(0, heap.leastSince(at) - sum(claims.map(({ shownBytes }) => shownBytes)));
    return { at, claims, unshownBytes, parts: divide(unshownBytes, claims) };
  });

  // Were it divided anew at each reading, a small holder would take the last of the growth, and a leak would seem to stop.
  const settled = readings[WARM_READING];
  const alive = [groups.map(({ bytes }) => bytes)];
  for (const { at, claims, unshownBytes, parts } of readings.slice(0, -1).reverse()) {
    const aliveOf = ({ shownBytes, roomBytes }: Claim, group: number): number => {
      const partBytes =
        at > settled.at ? settled.parts[group] * (unshownBytes / settled.unshownBytes) || 0 : parts[group];
      // What was not yet born at one reading was not at any earlier one.
      return Math.min(alive[0][group], Math.round(groups[group].bytes - shownBytes - Math.min(roomBytes, partBytes)));
    };
    alive.unshift(claims.map(aliveOf));
  }
  return { timesMs: readings.map(({ at }) => clock.timeAt(at)), alive };
}
