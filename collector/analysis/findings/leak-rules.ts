/** Findings about leaks: growth by site where there are readings by site, else growth of the whole heap. */
import { interpolate } from '../../run/columns/search';
import { sum } from '../../run/columns/sum';
import { formatCount, formatMs, formatShare } from '../../run/format';
import { isMeasured, type Run } from '../../run/run';
import { type LiveHistory, NO_SITE, type Retention } from '../../run/sites';
import { formatBytes, KB, MB } from '../../run/units';
import { liveReadings, type Reading } from '../statistics/live-readings';
import { METASPACE, START_UP_MS } from './cause-rules';
import { lineAt } from './episode';
import { isOutOfRoom } from './exhaustion-rule';
import { type Growth, growthOf, type Point } from './growth';
import { costOf, heapLimitOf, ifKnown, type Rule, type Symptom, topSites } from './rule';

/** The least growth that counts, in bytes and as a share of all that is alive, by how well it is known. */
const EXACT = { bytes: 64 * KB, share: 0.01 };
const ESTIMATED = { bytes: MB, share: 0.03 };
const WHOLE_HEAP = { bytes: 4 * MB, share: 0.1 };
/** Shares of the peak memory. A line of a real program that leaks most of it is critical before the heap is full. */
const CRITICAL_SHARE = 0.5;
const WARNING_SHARE = 0.05;
const PATH_STEPS = 5;

/** `SESSIONS → table → value`. */
export function pathWords({ path }: Retention): string {
  const names = path.map(({ name, repeats = 1 }) => (repeats > 1 ? `${name} ×${formatCount(repeats)}` : name));
  return (names.length > PATH_STEPS ? [...names.slice(0, PATH_STEPS - 1), '…', ...names.slice(-1)] : names).join(' → ');
}

function holderWords(holder: Retention | undefined): string {
  if (!holder || holder.path.length === 0) return 'If that is not meant, something keeps them that should let go.';
  const { file, line } = holder.path.find(({ source }) => source)?.source ?? {};
  return `They ${holder.retainedBytes ? `retain ${formatBytes(holder.retainedBytes)}, and ` : ''}are held by ${pathWords(holder)}${file && line ? ` (${file.replace(/.*[\\/]/, '')}:${line})` : ''}.`;
}

function leak(run: Run, growth: Growth, subject: string, wholeBytes: number, retention = -1): Symptom {
  const { from, to, bytes, released } = growth;
  const cost = costOf(bytes, 'bytes', wholeBytes);
  const ms = isMeasured(run) && run.missing.time === undefined ? to.timeMs - from.timeMs : NaN;
  const roomBytes = (heapLimitOf(run) ?? NaN) - to.bytes;
  return {
    severity: cost.share < WARNING_SHARE ? 'info' : isOutOfRoom(run) ? 'critical' : 'warning',
    ...lineAt(run, to.timeMs),
    cost,
    span: { from: from.timeMs, to: to.timeMs },
    ...(retention >= 0 && { retention }),
    message:
      `${subject} grew from ${formatBytes(from.bytes)} to ${formatBytes(to.bytes)}${ms > 0 ? ` in ${formatMs(ms)}` : ''} ` +
      `without levelling off, as a leak does. ${holderWords(run.retention?.[retention])}`,
    evidence: {
      Growth: formatBytes(bytes),
      Rate: ifKnown((1000 * bytes) / ms, (rate) =>
        rate < MB ? `${formatBytes(3600 * rate)}/h` : `${formatBytes(rate)}/s`,
      ),
      'At that rate the heap is full in':
        roomBytes > 0 && !isOutOfRoom(run) ? ifKnown((roomBytes * ms) / bytes, formatMs) : undefined,
      Released: released ? 'only at the end' : undefined,
    },
  };
}

/** The bytes of a site at each reading. */
function seriesBySite(
  { timeMs, firstEntry, site, bytes }: LiveHistory,
  isWanted: (site: number) => boolean,
): Map<number, Float64Array> {
  const series = new Map<number, Float64Array>();
  for (let reading = 0; reading < timeMs.length; reading++) {
    for (let entry = firstEntry[reading]; entry < firstEntry[reading + 1]; entry++) {
      if (!isWanted(site[entry])) continue;
      const own = series.get(site[entry]) ?? new Float64Array(timeMs.length);
      own[reading] += bytes[entry];
      series.set(site[entry], own);
    }
  }
  return series;
}

function leaksBySite(run: Run, history: LiveHistory): Symptom[] {
  const { timeMs, clockBytes, firstEntry, site, bytes } = history;
  // Without an allocation clock, profiles go by the time at which they were taken, and collections by their count.
  const ats = clockBytes?.every(Number.isFinite)
    ? clockBytes
    : run.basis.live === 'sampled'
      ? timeMs
      : timeMs.map((_, index) => index);
  const peakBytes = timeMs.reduce(
    (most, _, at) => Math.max(most, sum(bytes.subarray(firstEntry[at], firstEntry[at + 1]))),
    0,
  );
  const isExact = run.basis.live === 'exact';
  const least = isExact ? EXACT : ESTIMATED;
  const leastBytes = Math.max(least.bytes, least.share * peakBytes);
  const large = new Set(site.filter((_, entry) => bytes[entry] >= leastBytes / 4));
  const series = seriesBySite(history, (id) => large.has(id));

  /** What other lines lose steadily meanwhile. The entries of a cache of fixed size take the place of older ones. */
  const replacedBytes = ({ from, to }: Growth): number =>
    sum(
      Array.from(series.values(), (levels) => {
        const cuts = [0, 1, 2, 3].map((third) => interpolate(ats, levels, from.at + (third * (to.at - from.at)) / 3));
        return cuts.every((level, cut) => cut === 0 || level < cuts[cut - 1]) ? cuts[0] - cuts[3] : 0;
      }),
    );
  /** A program that keeps most of what it allocates may well be building something. If it then drops it, it was. */
  const isBuilding = ({ from, to, bytes: grownBytes }: Growth): boolean =>
    ats === clockBytes && peakBytes >= (to.at - from.at) / 2 && grownBytes >= peakBytes / 4;
  const growths = new Map<number, Growth>();
  for (const [id, levels] of series) {
    const growth = growthOf(
      Array.from(levels, (level, at) => ({ at: ats[at], timeMs: timeMs[at], bytes: level })),
      leastBytes,
      { isExact },
    );
    if (!growth || replacedBytes(growth) >= growth.bytes / 2) continue;
    if (growth.released && isBuilding(growth)) continue;
    growths.set(id, growth);
  }
  return topSites(run, (_, id) => growths.get(id)?.bytes ?? 0, 0).flatMap(({ id, site: source }, rank) => {
    const growth = growths.get(id);
    // Beside a larger leak, one that is slight or has no source adds nothing.
    if (!growth || (rank > 0 && (source.file === null || growth.bytes < WARNING_SHARE * peakBytes))) return [];
    const holder = run.retention?.findIndex((each) => each.site === id);
    const symptom = leak(
      run,
      growth,
      `Live objects${source.file === null ? '' : ' from this line'}`,
      peakBytes,
      holder,
    );
    const evidence = {
      ...symptom.evidence,
      'Share of the live heap': formatShare(growth.to.bytes / peakBytes),
      'Alive at the end':
        source.liveObjects && source.count
          ? `${formatCount(source.liveObjects)} of ${formatCount(source.count)} objects`
          : undefined,
    };
    const isMost = isMeasured(run) && symptom.cost.share >= CRITICAL_SHARE;
    return [
      {
        ...symptom,
        ...(isMost && { severity: 'critical' }),
        site: id,
        evidence,
        ...(isBuilding(growth) && { title: 'The live set keeps growing' }),
      },
    ];
  });
}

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

function leakOfHeap(run: Run): Symptom[] {
  const { memory, totals } = run;
  const { traced, confirmed, unconfirmed } = liveReadings(run);
  if (!memory || confirmed.length === 0) return [];
  const { timeMs, clockBytes = timeMs } = memory;
  const pointOf = ({ row, bytes }: Reading): Point => ({ at: clockBytes[row], timeMs: timeMs[row], bytes });
  // A heap that fills up slows the program down, and then levels off for lack of room.
  const fills = isOutOfRoom(run);
  const peak = confirmed.reduce((most, reading) => (reading.bytes > most.bytes ? reading : most));
  const nearlyFull = fills
    ? confirmed.findIndex(({ bytes }) => bytes >= NEARLY_FULL_SHARE * peak.bytes) + 1
    : undefined;
  const points = confirmed.slice(0, nearlyFull).map(pointOf);
  const leastBytes = Math.max(WHOLE_HEAP.bytes, WHOLE_HEAP.share * (points.at(-1)?.bytes ?? 0));
  const rise = growthOf(points, leastBytes);
  const growth = rise && fills ? { ...rise, to: pointOf(peak), bytes: peak.bytes - rise.from.bytes } : rise;
  const later = fills ? [] : unconfirmed.map(pointOf);
  const wholeBytes = totals.memory.peakReservedBytes ?? totals.memory.peakAllocatedBytes ?? 0;
  const symptoms: Symptom[] = [];

  const last = later.at(-1);
  const isProved = !growth || !last || traced.length >= PROVED.readings || growth.to.at >= PROVED.share * last.at;
  // Later levels include garbage, so they cannot show that it went on; but they can show that it stopped.
  const wentOn = later.length === 0 || growthOf([...points, ...later], leastBytes) !== undefined;
  const isStartUp = !fills && points.length < FIRST_READINGS.readings && (growth?.to.timeMs ?? 0) < FIRST_READINGS.ms;
  if (growth && isProved && wentOn && !isStartUp && (fills || traced.length > 1 || run.liveHistory)) {
    const holder = witnessOf(run, growth);
    const site = run.retention?.[holder]?.site ?? NO_SITE;
    const symptom = leak(
      run,
      growth,
      `Live objects${site === NO_SITE ? '' : ', above all from this line,'}`,
      wholeBytes,
      holder,
    );
    const evidence = { ...symptom.evidence, 'Collections of the whole heap': formatCount(traced.length) };
    const mayBeStarting =
      !fills && holder < 0 && growth.to.timeMs < START_UP_MS && growth.from.timeMs < growth.to.timeMs / 4;
    const message =
      symptom.message +
      (mayBeStarting ? ' A program that is still starting up grows too: a longer run would tell.' : '');
    symptoms.push({ ...symptom, message, evidence, ...(site !== NO_SITE && { site }) });
  }
  for (const { name, allocatedBytes } of memory.offHeap ?? []) {
    if (METASPACE.test(name)) continue;
    const levels = traced
      .map(({ row }) => pointOf({ row, bytes: allocatedBytes[row] }))
      .filter(({ bytes }) => bytes >= 0);
    const beside = growthOf(levels, Math.max(WHOLE_HEAP.bytes, WHOLE_HEAP.share * (levels.at(-1)?.bytes ?? 0)));
    if (beside)
      symptoms.push({
        ...leak(run, beside, `Objects outside the heap (${name})`, wholeBytes + beside.to.bytes),
        topic: 'off-heap-leak',
      });
  }
  return symptoms;
}

export const growingLiveSet: Rule = (run) => {
  const bySite = run.liveHistory ? leaksBySite(run, run.liveHistory) : [];
  return bySite.length > 0 ? bySite : leakOfHeap(run);
};
