/** What keeps a run without a leak finding from being cleared of one: memory that was still rising when the input ended. */
import { interpolate } from '../run/columns/search';
import type { FindingKind } from '../run/finding';
import { formatPlace } from '../run/format';
import type { MemorySeries } from '../run/memory';
import type { Run } from '../run/run';
import { formatBytes, MB } from '../run/units';
import { classSpaceOf, METASPACE } from './findings/class-rule';
import { floorOf, growthOf, type Point } from './findings/growth';
import { lowsOf, pointsOf } from './findings/heap-growth';
import { outgrowsHeap, pathWords } from './findings/leak';
import { type Crowd, crowdsOf, hasTurnover } from './findings/survivor-growth';
import { afterCollections, liveReadings } from './statistics/live-readings';
import { allocatedBesideHeap } from './statistics/rates';

/** Less growth is not worth a doubt. */
const LEAST_BYTES = 16 * MB;
/** Minor collections that leave this many times as much may hide a leak, given few readings or none for half the run. */
const UNTRACED = { times: 2, readings: 3, share: 0.5 };
/** A level is still rising if its last part gained this share of its growth. */
const LAST_GAIN = 0.15;
/** The lowest reading of the last of so many parts is this many times that of half a run before. */
const RISING = { parts: 6, times: 1.3 };
/** Classes are worth a doubt when they gain this much, and this share of where they end. */
const CLASSES = { bytes: 8 * MB, share: 0.5 };
/** A buffer that has doubled all along has had twice its size allocated for it, of which some goes unseen. */
const REPLACED_TIMES = 1.4;

/** An array that doubles rises in steps, each larger than the last by this much, and then lasts up to twice as long. */
const STAIRS = { leastShare: 0.05, larger: 1.2, longer: 2 };

/** Whether the last three rises are such steps, and the next is not overdue. */
function climbsStairs(ats: readonly number[], levels: readonly number[]): boolean {
  const leastBytes = STAIRS.leastShare * (levels[levels.length - 1] - levels[0]);
  const rises = ats.map((at, index) => ({ at, bytes: levels[index] - levels[index - 1] }));
  const [first, second, last] = rises.filter(({ bytes }) => bytes >= leastBytes).slice(-3);
  return (
    last?.bytes >= STAIRS.larger * second?.bytes &&
    second.bytes >= STAIRS.larger * first.bytes &&
    ats[ats.length - 1] - last.at <= STAIRS.longer * (last.at - second.at)
  );
}

/** The last level, if it is far above the early one, or what was last known to be alive, and still rising. */
function builtUp(points: readonly Point[], aliveBytes = Infinity): number | undefined {
  const [ats, levels] = [points.map(({ at }) => at), floorOf(points.map(({ bytes }) => bytes))];
  const [earlyBytes, lateBytes, toBytes] = [0.2, 0.75, 1].map((share) =>
    interpolate(ats, levels, ats[0] + share * (ats[ats.length - 1] - ats[0])),
  );
  const fromBytes = Math.min(earlyBytes, aliveBytes);
  const isFarAbove = toBytes >= Math.max(fromBytes + LEAST_BYTES, UNTRACED.times * fromBytes);
  const isRising = toBytes - lateBytes >= LAST_GAIN * (toBytes - fromBytes) || climbsStairs(ats, levels);
  return isFarAbove && isRising ? toBytes : undefined;
}

/** A line's oldest objects have gone, but those still held were born over this share of the run. */
const BACKLOG_SHARE = 0.6;

/** Of a line that lets go of its oldest objects. One search cannot tell whether as many come as go. */
function backlog({ retention = [], sites }: Run, crowd: Crowd, endAt: number): string | undefined {
  const { held, unreached } = crowd;
  if (held.length <= unreached.length || held[held.length - 1] - held[0] < BACKLOG_SHARE * endAt) return undefined;
  const { file, line = null } = sites?.[retention[crowd.retention].site] ?? {};
  const source = file ? ` from ${formatPlace(file, line)}` : '';
  return `most of the objects${source} that have built up are still held, and only a longer run can tell a growing queue from a full cache`;
}

/** Of a heap that has grown unchecked. Sampled survivors tell which line filled it, or that it holds evicted objects. */
function untraced(run: Run, memory: MemorySeries): string | undefined {
  const { traced, unconfirmed } = liveReadings(run);
  const points = pointsOf(memory, unconfirmed);
  if (points.length === 0) return undefined;
  if (traced.length >= UNTRACED.readings && points[0].at > UNTRACED.share * points[points.length - 1].at)
    return undefined;
  const toBytes = builtUp(points, traced.at(-1)?.bytes);
  if (toBytes === undefined) return undefined;
  const [crowd] = crowdsOf(run, memory);
  if (crowd && hasTurnover(crowd)) return backlog(run, crowd, points[points.length - 1].at);
  const halfwayMs = (points[0].timeMs + points[points.length - 1].timeMs) / 2;
  const main = run.retention
    ?.filter(({ birthsMs = [] }) => birthsMs.some((ms) => ms > halfwayMs))
    .map(({ site }) => run.sites?.[site])
    .find((site) => (site?.liveBytes ?? 0) > toBytes / 2);
  const source = main?.file ? `, mostly from ${formatPlace(main.file, main.line)},` : '';
  return `no collection of the whole heap has shown whether the ${formatBytes(toBytes)} that has built up${source} is garbage`;
}

/** Of readings that rise, but too roughly or too briefly to prove anything. */
function rising(run: Run, memory: MemorySeries): string | undefined {
  const points = pointsOf(memory, liveReadings(run).traced);
  const lows = lowsOf(points, RISING.parts, 0, points.at(-1)?.at ?? 0);
  if (lows.length <= RISING.parts / 2) return undefined;
  const [last, ...earlier] = lows.toReversed().map(({ bytes }) => bytes);
  const fromBytes = Math.min(...earlier.slice(0, RISING.parts / 2));
  const hasRisen = last >= Math.max(RISING.times * fromBytes, fromBytes + LEAST_BYTES);
  if (!hasRisen || last - Math.max(...earlier) < LAST_GAIN * (last - fromBytes)) return undefined;
  return `the least that collections leave rose from ${formatBytes(fromBytes)} to ${formatBytes(last)}, and only a longer run can show whether that goes on`;
}

/** Of buffers and the like. */
function besideHeap(memory: MemorySeries): string | undefined {
  for (const { name, allocatedBytes } of memory.offHeap ?? []) {
    if (METASPACE.test(name)) continue;
    const readings = afterCollections(memory).map((row) => ({ row, bytes: allocatedBytes[row] }));
    const toBytes = builtUp(pointsOf(memory, readings).filter(({ bytes }) => bytes >= 0));
    if (toBytes)
      return `${formatBytes(toBytes)} has built up outside the heap (${name}), and no collection has freed it`;
  }
  return undefined;
}

/** Of classes, which a program that is starting up loads at a steady pace too. */
function classes(memory: MemorySeries): string | undefined {
  const { name, points } = classSpaceOf(memory);
  const growth = growthOf(points, Math.max(CLASSES.bytes, CLASSES.share * (points.at(-1)?.bytes ?? 0)));
  if (!growth) return undefined;
  const [from, to] = [growth.from, growth.to].map(({ bytes }) => formatBytes(bytes));
  return `${name} grew from ${from} to ${to} without levelling off, and only a longer run can tell a class leak from start-up`;
}

/** Of a snapshot's largest holder, if that is one buffer which may have replaced smaller ones. No sampler sees those. */
function oneBuffer(run: Run): string | undefined {
  const holder = run.retention?.at(0);
  const bytes = holder?.retainedBytes ?? 0;
  const isBesideHeap = bytes >= LEAST_BYTES && outgrowsHeap(run, bytes);
  if (holder?.objects !== 1 || !isBesideHeap || allocatedBesideHeap(run) < REPLACED_TIMES * bytes) return undefined;
  return `${formatBytes(bytes)} is in one buffer, held by ${pathWords(holder)}, which may still be growing`;
}

/** A clause, without a capital or a full stop. */
export function doubtAbout(run: Run): string | undefined {
  const { memory, liveHistory, findings } = run;
  const isTold = (kind: FindingKind): boolean => findings.some((each) => each.kind === kind);
  if (!memory || isTold('growing-live-set')) return undefined;
  if (liveHistory) return oneBuffer(run);
  // Promoted garbage is then known to be what builds up.
  const isExplained = isTold('premature-promotion');
  return (
    (isExplained ? undefined : untraced(run, memory)) ??
    rising(run, memory) ??
    besideHeap(memory) ??
    (isTold('metaspace-pressure') ? undefined : classes(memory))
  );
}
