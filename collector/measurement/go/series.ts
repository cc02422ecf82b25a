/**
 * Heap profiles of one process as allocations and live bytes over time. Go counts from the start of the process, so
 * each profile's share is its difference from the one before. Invariant: the shares add up to the last profile.
 */
import path from 'node:path';
import type { InputListener } from '../../files/format';
import { Column } from '../../run/columns/column';
import type { Run } from '../../run/run';
import { AllocationLog, type SiteIndex } from '../allocation-log';
import { addAmounts, type HeapProfile, NO_AMOUNTS, totalOf } from './heap-profile';

/** The two forms of a profile round differently, and may be written in either order. */
const LOST_SHARE = 0.05;

/** No process takes back what it has allocated. */
function mayFollow(earlier: HeapProfile, later: HeapProfile): boolean {
  let lostBytes = 0;
  for (const [stack, { bytes }] of earlier.byStack)
    lostBytes += Math.max(0, bytes - (later.byStack.get(stack)?.bytes ?? 0));
  return lostBytes <= LOST_SHARE * totalOf(earlier, 'bytes');
}

/** In order of time, each counting from the start, and without those of processes before the last. */
export function seriesOf(profiles: readonly HeapProfile[], listener: InputListener): HeapProfile[] {
  const isTimed = profiles.every(({ takenAtMs }) => takenAtMs > 0);
  const keyOf = (profile: HeapProfile): number => (isTimed ? profile.takenAtMs : totalOf(profile, 'bytes'));
  const ordered = profiles.toSorted((a, b) => keyOf(a) - keyOf(b));
  ordered.forEach(({ isDelta, byStack }, at) => {
    if (!isDelta || at === 0) return;
    for (const [stack, { bytes, count }] of ordered[at - 1].byStack)
      addAmounts(byStack, stack, { ...NO_AMOUNTS, bytes, count });
  });
  const start = ordered.findLastIndex((profile, at) => at === 0 || !mayFollow(ordered[at - 1], profile));
  if (start > 0) {
    const [before, first] = [ordered[start - 1], ordered[start]].map(({ file }) => path.basename(file));
    listener.warn(
      `${first} is not of the same process as ${before}, which is left out${start > 1 ? ' with those before it' : ''}. ` +
        'To see two processes side by side, compare them.',
    );
  }
  return ordered.slice(Math.max(0, start));
}

/**
 * Go does not say when live objects were allocated, so a profile's `liveBytes` is the growth since the one before that
 * was never given back.
 */
function logAllocations(series: readonly HeapProfile[], timesMs: readonly number[], hasLive: boolean): AllocationLog {
  const log = new AllocationLog();
  for (const [stack, last] of series[series.length - 1].byStack) {
    for (let at = series.length - 1, after = last; at >= 0; at--) {
      const own = series[at - 1]?.byStack.get(stack) ?? NO_AMOUNTS;
      const [bytes, count, liveBytes] = (['bytes', 'count', 'liveBytes'] as const).map((key) =>
        Math.max(0, after[key] - own[key]),
      );
      if (bytes + count + liveBytes > 0)
        log.add({ timeMs: timesMs[at], stack, bytes, count, ...(hasLive && { liveBytes }) });
      after = {
        ...after,
        bytes: after.bytes - bytes,
        count: after.count - count,
        liveBytes: after.liveBytes - liveBytes,
      };
    }
  }
  return log;
}

function liveHistoryOf(
  series: readonly HeapProfile[],
  timesMs: readonly number[],
  index: SiteIndex,
): Run['liveHistory'] {
  const [firstEntry, site, bytes] = [new Column(), new Column(), new Column()];
  for (const { byStack } of series) {
    firstEntry.push(site.length);
    const entries = new Map<number, number>();
    for (const [stack, { liveBytes }] of byStack) {
      if (liveBytes === 0) continue;
      const id = index.siteOf(stack);
      const entry = entries.get(id) ?? site.length;
      entries.set(id, entry);
      site.set(entry, id);
      bytes.add(entry, liveBytes);
    }
  }
  firstEntry.push(site.length);
  return {
    timeMs: Float64Array.from(timesMs),
    clockBytes: Float64Array.from(series, (profile) => totalOf(profile, 'bytes')),
    ...{ firstEntry: firstEntry.toInt32(), site: site.toInt32(), bytes: bytes.toFloat64() },
  };
}

/** The Run with what the profiles know, each at its time on the Run's axis. */
export function withSeries(
  run: Run,
  series: readonly HeapProfile[],
  timesMs: readonly number[],
  index: SiteIndex,
): Run {
  const last = series[series.length - 1];
  const hasLive = series.every(({ isDelta }) => !isDelta);
  const liveHistory = hasLive && series.length > 1 ? liveHistoryOf(series, timesMs, index) : undefined;
  const parts = logAllocations(series, timesMs, hasLive).parts(index);
  const liveObjects = new Column();
  for (const [stack, { liveCount }] of last.byStack) liveObjects.add(index.siteOf(stack), liveCount);
  const basis = last.isExact ? 'exact' : 'sampled';
  const { sites: _, stacks: __, ...missing } = run.missing;
  return {
    ...run,
    ...parts,
    sites: parts.sites.map((site, id) => (hasLive ? { ...site, liveObjects: liveObjects.at(id) } : site)),
    liveHistory,
    basis: { ...run.basis, allocations: basis, ...(hasLive && { live: basis }) },
    missing: {
      ...missing,
      retention: "Go's profiles say where live objects were allocated, not what keeps them.",
      ...(!hasLive && { survivors: 'A profile taken with ?seconds= does not say what is live. Take one without.' }),
    },
    totals: {
      ...run.totals,
      allocations: { count: totalOf(last, 'count'), bytes: totalOf(last, 'bytes') },
      ...(hasLive && { live: { objects: totalOf(last, 'liveCount'), bytes: totalOf(last, 'liveBytes') } }),
    },
  };
}
