/** Leaks in an input that has readings of live bytes by site. */
import { sumAndMax } from '../../run/columns/percentiles';
import { interpolate } from '../../run/columns/search';
import { sum } from '../../run/columns/sum';
import { formatCount, formatShare } from '../../run/format';
import { isMeasured, type Run } from '../../run/run';
import type { LiveHistory } from '../../run/sites';
import { KB, MB } from '../../run/units';
import { type Growth, growthOf } from './growth';
import { leak, outgrowsHeap, WARNING_SHARE } from './leak';
import { START_UP_MS, type Symptom, topSites } from './rule';

/** The least growth that counts, in bytes and as a share of all that is alive, by how well it is known. */
const EXACT = { bytes: 64 * KB, share: 0.01 };
const ESTIMATED = { bytes: MB, share: 0.03 };
/** A line of a real program that leaks this share of its memory is critical before the heap is full. */
const CRITICAL_SHARE = 0.5;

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

export function leaksBySite(run: Run, history: LiveHistory): Symptom[] {
  const { timeMs, clockBytes, firstEntry, site, bytes } = history;
  // Without an allocation clock, profiles go by the time at which they were taken, and collections by their count.
  const ats = clockBytes?.every(Number.isFinite)
    ? clockBytes
    : run.basis.live === 'sampled'
      ? timeMs
      : timeMs.map((_, index) => index);
  const totals = timeMs.map((_, at) => sum(bytes.subarray(firstEntry[at], firstEntry[at + 1])));
  const peakBytes = sumAndMax(totals).max;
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
  const isBuilding = ({ from, to, bytes: grownBytes }: Growth): boolean => {
    const keptBytes = interpolate(ats, totals, to.at) - interpolate(ats, totals, from.at);
    return ats === clockBytes && keptBytes >= (to.at - from.at) / 2 && grownBytes >= peakBytes / 4;
  };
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
    // A compiler or a bundler, with none of the user's code on the stack, keeps what it has read until it ends.
    const isBriefTool = isMeasured(run) && source.file === null && growth.to.timeMs < START_UP_MS && !run.outOfMemory;
    const symptom = leak(run, growth, {
      subject: `Live objects${source.file || source.function ? ' from this line' : ''}`,
      wholeBytes: peakBytes,
      retention: run.retention?.findIndex((each) => each.site === id),
      isBuilding: isBriefTool || isBuilding(growth),
      isOffHeap: outgrowsHeap(run, growth.bytes),
    });
    const evidence = {
      ...symptom.evidence,
      'Share of live memory': formatShare(growth.to.bytes / peakBytes),
      'Alive at the end':
        source.liveObjects && source.count
          ? `${formatCount(source.liveObjects)} of ${formatCount(source.count)} objects`
          : undefined,
    };
    const isMost = isMeasured(run) && !isBriefTool && symptom.cost.share >= CRITICAL_SHARE;
    return [{ ...symptom, ...(isMost && { severity: 'critical' }), site: id, evidence }];
  });
}
