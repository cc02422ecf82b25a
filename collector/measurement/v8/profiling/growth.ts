/**
 * When the objects of a snapshot were born, which V8 does not record. Two things bound it. A function cannot have had
 * more alive than it had allocated by then, and no more was alive than a later collection left.
 * Invariant: objects count as old unless one of the two shows them to be young, so a full cache shows no growth.
 */
import { firstAbove, interpolate } from '../../../run/columns/search';
import { sum } from '../../../run/columns/sum';
import { bytesBorn, SAMPLING_SLACK } from './allocators';
import type { Level } from './protocol';
import type { Births } from './samples';
import type { Ceiling, Timeline } from './timeline';

/** Between two full collections the live heap is taken to change evenly, unless they are over this share of the run apart. */
const MAX_EVEN_SHARE = 0.6;

export interface Survivors {
  readonly bytes: number;
  /** The part of those that the sampler could see, and its samples of such objects at their site. */
  readonly heapBytes: number;
  readonly births: Births;
  /** Whether any line of the program removes from their holder. */
  readonly isEverEmptied: boolean;
}

/** The lowest that a level was from a time to the end. */
function lowestSince(ceiling: Ceiling, timeMs: number, endMs: number): number {
  const [times, bytes] = [ceiling.timeMs.view(), ceiling.bytes.view()];
  let lowest = interpolate(times, bytes, timeMs);
  for (let at = firstAbove(times, timeMs); times[at] <= endMs; at++) lowest = Math.min(lowest, bytes[at]);
  return lowest;
}

/** The fewest and the most of its bytes that can have been born after a time. */
function boundsSince({ bytes, heapBytes, births }: Survivors, timeMs: number): [least: number, most: number] {
  const allBytes = bytesBorn(births);
  if (allBytes * SAMPLING_SLACK < heapBytes || allBytes === 0) return [0, bytes];
  const keptBytes = allBytes < SAMPLING_SLACK * heapBytes ? allBytes : heapBytes;
  const laterBytes = bytesBorn(births.filter(([bornMs]) => bornMs > timeMs));
  return [bytes * Math.max(0, 1 - (allBytes - laterBytes) / keptBytes), bytes * Math.min(1, laterBytes / keptBytes)];
}

/** For each time, the bytes of each group that were alive. The last time is that of the snapshot, which left `end`. */
export function aliveAt(
  timesMs: readonly number[],
  groups: readonly Survivors[],
  timeline: Timeline,
  end: Level,
): number[][] {
  const { heap, live, external } = timeline;
  const endMs = timesMs[timesMs.length - 1];
  const fullBefore = (timeMs: number): number => Math.max(0, firstAbove(live.timeMs.view(), timeMs) - 1);
  const riseSince = (timeMs: number): number => {
    const between = timesMs.filter((other) => fullBefore(other) === fullBefore(timeMs));
    const ceilings = between.length <= MAX_EVEN_SHARE * timesMs.length ? [heap, live] : [heap];
    const heapBytes = Math.min(end.usedBytes, ...ceilings.map((ceiling) => lowestSince(ceiling, timeMs, endMs)));
    return end.usedBytes - heapBytes + Math.max(0, end.externalBytes - lowestSince(external, timeMs, endMs));
  };
  // Compiled code and small holders grow too, and are taken to do so evenly.
  const otherBytes = Math.max(0, riseSince(0) - sum(groups.map(({ bytes }) => bytes)));

  const alive = groups.map(() => 0);
  return timesMs.map((timeMs, reading) => {
    // Samples of other objects of the same sizes must not make a group younger than the last full collection allows.
    const possibleBytes = Math.max(0, end.usedBytes - live.bytes.at(fullBefore(timeMs)));
    const bounds = groups.map((group) => {
      const [least, most] = boundsSince(group, timeMs);
      return { born: Math.min(least, (possibleBytes * group.bytes) / group.heapBytes || 0), most };
    });
    // What those leave unexplained goes first to holders that nothing removes from.
    const grownBytes = riseSince(timeMs) - otherBytes * (1 - (reading + 1) / timesMs.length);
    for (const isEverEmptied of [false, true]) {
      const takers = bounds.filter((_, at) => groups[at].isEverEmptied === isEverEmptied);
      const leftBytes = Math.max(0, grownBytes - sum(bounds.map(({ born }) => born)));
      const share = Math.min(1, leftBytes / sum(takers.map(({ born, most }) => most - born))) || 0;
      for (const taker of takers) taker.born += share * (taker.most - taker.born);
    }
    return bounds.map(({ born }, at) => (alive[at] = Math.max(alive[at], Math.round(groups[at].bytes - born))));
  });
}
