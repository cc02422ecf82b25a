/** Leaks that show in the level of a runtime's whole heap, or of the memory beside it. */
import { sum } from '../../run/columns/sum';
import { formatCount } from '../../run/format';
import type { MemorySeries } from '../../run/memory';
import type { Run } from '../../run/run';
import { NO_SITE, type Retention } from '../../run/sites';
import { MB } from '../../run/units';
import { liveReadings, type Reading } from '../statistics/live-readings';
import { METASPACE, START_UP_MS } from './cause-rules';
import { isOutOfRoom } from './exhaustion-rule';
import { type Growth, growthOf, type Point } from './growth';
import { leak } from './leak';
import type { Symptom } from './rule';

/** The least growth that counts, in bytes and as a share of where it ends. */
const LEAST = { bytes: 4 * MB, share: 0.1 };
/** A line is named when this many of its sampled objects are alive, born over this share of the growth. */
const WITNESS = { objects: 3, share: 0.5 };

/** The survivors that hold most of the growth, or were born all through it. */
function witnessOf({ retention = [] }: Run, { from, to, bytes }: Growth): number {
  const spreadMs = ({ born }: Retention): number =>
    born ? Math.min(born.toMs, to.timeMs) - Math.max(born.fromMs, from.timeMs) : 0;
  const fits = (each: Retention): boolean =>
    (each.retainedBytes ?? 0) >= WITNESS.share * bytes ||
    (each.objects >= WITNESS.objects && spreadMs(each) >= WITNESS.share * (to.timeMs - from.timeMs));
  const named = retention.findIndex((each) => fits(each) && each.site !== NO_SITE);
  return named < 0 ? retention.findIndex(fits) : named;
}

/** What is proved alive must cover this share of the run, unless the whole heap was traced this often. */
const PROVED = { share: 0.5, readings: 3 };
/** Any program's first few readings rise. */
const FIRST_READINGS = { readings: 6, ms: 5000 };
const NEARLY_FULL_SHARE = 0.85;

const pointsOf = ({ timeMs, clockBytes = timeMs }: MemorySeries, readings: readonly Reading[]): Point[] =>
  readings.map(({ row, bytes }) => ({ at: clockBytes[row], timeMs: timeMs[row], bytes }));

const growthIn = (points: readonly Point[]): Growth | undefined =>
  growthOf(points, Math.max(LEAST.bytes, LEAST.share * (points.at(-1)?.bytes ?? 0)));

/** A heap that fills up slows the program down, and then levels off for lack of room, so only the way there is judged. */
function growthUntilFull(points: readonly Point[]): Growth | undefined {
  const peak = points.reduce((most, point) => (point.bytes > most.bytes ? point : most));
  const growth = growthIn(
    points.slice(0, points.findIndex(({ bytes }) => bytes >= NEARLY_FULL_SHARE * peak.bytes) + 1),
  );
  return growth && { ...growth, to: peak, bytes: peak.bytes - growth.from.bytes };
}

function provedGrowth(run: Run, memory: MemorySeries): Growth | undefined {
  const { traced, confirmed, unconfirmed } = liveReadings(run);
  if (confirmed.length === 0) return undefined;
  const points = pointsOf(memory, confirmed);
  if (isOutOfRoom(run)) return growthUntilFull(points);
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

/**
 * So many sampled objects of one kind, born over this share of the run and all still alive, are no chance. The youngest
 * must come this close to the last collection, or the growth has stopped.
 */
const CROWD = { objects: 24, share: 0.5, until: 0.85, pace: 0.8 };
/** What minor collections leave is taken to be alive if this share of the sampled objects was reached from a root. */
const REACHED_SHARE = 0.8;
const THIRDS = [0, 1, 2];

/** A search from the roots can stand in for the collections of the whole heap that a run never had. */
function witnessedReadings(run: Run): readonly Reading[] {
  const { traced, unconfirmed } = liveReadings(run);
  const { retention = [] } = run;
  const objectsIn = (groups: readonly Retention[]): number => sum(groups.map(({ objects }) => objects));
  const reached = retention.filter(({ root, path }) => root !== null || path.length > 0);
  const isReached = objectsIn(reached) >= REACHED_SHARE * objectsIn(retention);
  return isReached && !run.liveHistory && traced.length < PROVED.readings ? [...traced, ...unconfirmed] : traced;
}

/**
 * Readings of a concurrent collector can be too rough to show a trend. Survivors born all through the run show one, if
 * the lowest reading still rises into the last third of that time, hardly slower than before: a cache levels it off.
 */
function witnessedGrowth(run: Run, memory: MemorySeries): Growth | undefined {
  const points = pointsOf(memory, witnessedReadings(run));
  for (const { objects, born } of run.retention ?? []) {
    const ms = born ? born.toMs - born.fromMs : 0;
    if (!born || objects < CROWD.objects || ms < CROWD.share * (run.totals.elapsedMs ?? Infinity)) continue;
    if (born.toMs < CROWD.until * (points.at(-1)?.timeMs ?? 0)) continue;
    const floors = THIRDS.flatMap((third) =>
      points
        .filter(({ timeMs }) => Math.floor((THIRDS.length * (timeMs - born.fromMs)) / ms) === third)
        .sort((a, b) => a.bytes - b.bytes)
        .slice(0, 1),
    );
    if (floors.length < THIRDS.length) continue;
    const [first, middle, to] = floors;
    const leastBytes = Math.max(LEAST.bytes, LEAST.share * to.bytes, CROWD.pace * (middle.bytes - first.bytes));
    if (to.bytes - middle.bytes < leastBytes) continue;
    const from = first.bytes < middle.bytes ? first : middle;
    return { from, to, bytes: to.bytes - from.bytes, released: false };
  }
  return undefined;
}

function leakInHeap(run: Run, growth: Growth, wholeBytes: number): Symptom {
  const holder = witnessOf(run, growth);
  const site = run.retention?.[holder]?.site ?? NO_SITE;
  const subject = `Live objects${site === NO_SITE ? '' : ', above all from this line,'}`;
  const { from, to, bytes } = growth;
  const isBuilding = run.memory?.clockBytes !== undefined && bytes >= (to.at - from.at) / 2;
  const { message, evidence, ...symptom } = leak(run, growth, { subject, wholeBytes, retention: holder, isBuilding });
  const mayBeStarting = !isOutOfRoom(run) && holder < 0 && to.timeMs < START_UP_MS && from.timeMs < to.timeMs / 4;
  return {
    ...symptom,
    ...(site !== NO_SITE && { site }),
    message:
      message + (mayBeStarting ? ' A program that is still starting up grows too: a longer run would tell.' : ''),
    evidence: { ...evidence, 'Collections of the whole heap': formatCount(liveReadings(run).traced.length) },
  };
}

export function leaksOfHeap(run: Run): Symptom[] {
  const { memory, totals } = run;
  if (!memory) return [];
  const wholeBytes = totals.memory.peakReservedBytes ?? totals.memory.peakAllocatedBytes ?? 0;
  const inHeap = provedGrowth(run, memory) ?? witnessedGrowth(run, memory);
  const beside = (memory.offHeap ?? []).flatMap(({ name, allocatedBytes }): Symptom[] => {
    const readings = liveReadings(run).traced.map(({ row }) => ({ row, bytes: allocatedBytes[row] }));
    const growth = METASPACE.test(name)
      ? undefined
      : growthIn(pointsOf(memory, readings).filter(({ bytes }) => bytes >= 0));
    const subject = `Objects outside the heap (${name})`;
    return growth ? [leak(run, growth, { subject, wholeBytes: wholeBytes + growth.to.bytes, isOffHeap: true })] : [];
  });
  return [...(inHeap ? [leakInHeap(run, inHeap, wholeBytes)] : []), ...beside];
}
