/**
 * A leak into one array: a list of numbers, a string builder, an output buffer. Its live bytes are a staircase whose last
 * step can be half of the run, which reads as levelling off. But each step is an allocation too large for a sampler to miss.
 */
import { sum, sumAt } from '../../run/columns/sum';
import { formatCount } from '../../run/format';
import { isMeasured, type Run } from '../../run/run';
import { isHeld, type Retention } from '../../run/sites';
import type { AllocationTable } from '../../run/stacks';
import { KB } from '../../run/units';
import { afterCollections } from '../statistics/live-readings';
import type { Point } from './growth';
import { leastGrowthTo } from './heap-growth';
import { leak } from './leak';
import type { Symptom } from './rule';

const LARGE_BYTES = 256 * KB;
/** Each array is this many times as large as the one that it replaces. */
const STEP = { least: 1.2, most: 2.5 };
/** The last so many arrays are judged. They must span this share of the run. */
const CHAIN = { arrays: 4, share: 0.25 };
/** The last step keeps this share of the pace of the one before. */
const STEADY_PACE = 0.6;
/** Growth has stopped once the last array has lasted this many times as long as the pace would allow. */
const OVERDUE = 1.25;
/** A program that allocates under this many times the array in all may well be building it. */
const BUILDING_TIMES = 4;
/** A survivor is a sample's object if it was born within this share of the run. */
const SAME_BIRTH = 0.01;

/** For each site, the rows that were each a step above its largest until then. */
function chainsIn({ bytes, site, stack }: AllocationTable): number[][] {
  const chains = new Map<number, number[]>();
  const largeBytesByStack = new Map<number, number>();
  for (let row = 0; row < bytes.length; row++) {
    if (bytes[row] < LARGE_BYTES) continue;
    largeBytesByStack.set(stack[row], (largeBytesByStack.get(stack[row]) ?? 0) + bytes[row]);
    const rows = chains.get(site[row]);
    if (!rows) chains.set(site[row], [row]);
    else if (bytes[row] >= STEP.least * bytes[rows[rows.length - 1]]) rows.push(row);
  }
  // The heaviest samples of a line that churns rise too, but are few among its others.
  const standsOut = (rows: number[]): boolean =>
    2 * sumAt(bytes, rows) >= (largeBytesByStack.get(stack[rows[rows.length - 1]]) ?? 0);
  return [...chains.values()].filter((rows) => rows.length >= CHAIN.arrays && standsOut(rows));
}

/** The clock is what else was allocated, so that idling is no levelling off; or time, if that is too little. */
function pointsOf(
  { bytes, timeMs }: AllocationTable,
  rows: readonly number[],
  endMs: number,
): { points: Point[]; end: number } {
  const ats: number[] = [];
  let otherBytes = 0;
  for (let row = 0; row < bytes.length; row++) {
    if (row === rows[ats.length]) ats.push(otherBytes);
    else otherBytes += bytes[row];
  }
  const isByBytes = otherBytes >= bytes[rows[rows.length - 1]];
  const points = rows.map((row, at) => ({
    at: isByBytes ? ats[at] : timeMs[row],
    timeMs: timeMs[row],
    bytes: bytes[row],
  }));
  return { points, end: isByBytes ? otherBytes : endMs };
}

function goesOn(points: readonly Point[], end: number): boolean {
  const chain = points.slice(-CHAIN.arrays);
  const [first, second, third, last] = chain;
  // An array is replaced when it is full, so what was added while it lasted is the step up to it.
  const pace = (third.bytes - second.bytes) / (last.at - third.at);
  return (
    chain.every(({ bytes }, at) => at === 0 || bytes <= STEP.most * chain[at - 1].bytes) &&
    last.at - first.at >= CHAIN.share * end &&
    pace * (third.at - second.at) >= STEADY_PACE * (second.bytes - first.bytes) &&
    pace * (end - last.at) <= OVERDUE * (last.bytes - third.bytes)
  );
}

export function leaksIntoArrays(run: Run): Symptom[] {
  const { allocations, retention, memory } = run;
  if (!isMeasured(run) || !allocations || !retention || !memory) return [];
  const chains = chainsIn(allocations);
  if (chains.length === 0) return [];
  const leftBytes = memory.allocatedBytes[afterCollections(memory).at(-1) ?? -1] as number | undefined;
  const endMs = Math.max(memory.timeMs.at(-1) ?? 0, allocations.timeMs.at(-1) ?? 0);
  return chains.flatMap((rows) => {
    const site = allocations.site[rows[0]];
    if (!run.sites?.[site].file) return [];
    const { points, end } = pointsOf(allocations, rows, endMs);
    const [from, to] = [points[points.length - CHAIN.arrays], points[points.length - 1]];
    const isLastArray = ({ objects, retainedBytes, birthsMs = [] }: Retention): boolean =>
      objects === 1 &&
      (STEP.least * (retainedBytes ?? 0) >= to.bytes || Math.abs(birthsMs[0] - to.timeMs) <= SAME_BIRTH * endMs);
    const holder = retention.findIndex((each) => each.site === site && isHeld(each) && isLastArray(each));
    const wholeBytes = Math.max(to.bytes, leftBytes ?? 0);
    const growth = { from, to, bytes: to.bytes - from.bytes, released: false };
    if (holder < 0 || growth.bytes < leastGrowthTo(wholeBytes) || !goesOn(points, end)) return [];
    const symptom = leak(run, growth, {
      subject: 'The elements of one array from this line',
      wholeBytes,
      retention: holder,
      isBuilding: to.bytes >= sum(allocations.bytes) / BUILDING_TIMES,
    });
    const evidence = {
      ...symptom.evidence,
      'Copied to a larger array': `at least ${formatCount(rows.length - 1)} times`,
    };
    return { ...symptom, site, evidence };
  });
}
