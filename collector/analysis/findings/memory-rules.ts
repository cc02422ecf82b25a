/** Findings about memory that is held for nothing. */
import { sum } from '../../run/columns/sum';
import { formatCount, formatShare } from '../../run/format';
import type { Site } from '../../run/sites';
import { formatBytes, KB } from '../../run/units';
import { type Rule, topSites } from './rule';

/** A line is named when it has this share of a finding's bytes. */
const LINE_SHARE = 0.2;

/** Any heap has a few sparse arenas. It takes this many, leaving this share of the peak reserved memory idle. */
const PINNED_ARENAS = 8;
const PINNED_SHARE = 0.5;

export const pinnedArenas: Rule = (run) => {
  if (!run.pinning) return [];
  const { arenas, freeBytes, idleBytes, survivorBytes, reservedBytes } = run.pinning;
  if (arenas < PINNED_ARENAS || idleBytes < PINNED_SHARE * (run.totals.memory.peakReservedBytes ?? 0)) return [];
  return topSites(run, (site) => site.pinnedBytes, LINE_SHARE * freeBytes).map(({ id, amount }) => ({
    site: id,
    message: `A few survivors from this line keep ${formatBytes(amount)} of nearly empty arenas reserved.`,
    evidence: {
      'Sparse arenas': formatCount(arenas),
      'Alive in them': formatBytes(survivorBytes),
      'Free in them': formatBytes(freeBytes),
      'Reserved at the time': formatBytes(reservedBytes),
    },
  }));
};

export const cyclicGarbage: Rule = (run) => {
  const held = (run.sites ?? []).map((site) => site.heldCyclicBytes ?? 0);
  const most = held.reduce((largest, bytes) => Math.max(largest, bytes), 0);
  return topSites(run, (_, id) => held[id], LINE_SHARE * most).map(({ id, site, amount }) => ({
    site: id,
    message: `${formatBytes(amount)} from this line is unreachable but never freed: cycles keep its counts above zero.`,
    evidence: {
      'Held by garbage cycles': formatBytes(amount),
      'Share of what the line allocates': formatShare(amount / site.bytes),
    },
  }));
};

/**
 * A line's live set grows when every part of the run gave it at least this share of its survivors. A bounded cache keeps
 * only recent objects, and a table built at the start only early ones.
 */
const PERIOD_SHARE = 0.1;
const GROWN_BYTES = 64 * KB;
const GROWN_OBJECTS = 100;

export const growingLiveSet: Rule = (run) => {
  const liveBytes = run.totals.live.bytes ?? 0;
  const growth = (site: Site): number => {
    const periods = site.survivorsByBirth ?? [];
    const sampled = sum(periods);
    const steady = sampled > 0 && periods.every((bytes) => bytes >= PERIOD_SHARE * sampled);
    return steady && (site.liveObjects ?? 0) >= GROWN_OBJECTS ? (site.liveBytes ?? 0) - (site.heldCyclicBytes ?? 0) : 0;
  };
  return topSites(run, growth, Math.max(GROWN_BYTES, LINE_SHARE * liveBytes)).map(({ id, site, amount }) => ({
    site: id,
    message:
      `Objects from this line pile up throughout the run, and ${formatBytes(amount)} of them are still reachable at ` +
      'the end. If that is not meant, it is a leak.',
    evidence: {
      'Alive at the end': `${formatCount(site.liveObjects ?? 0)} of ${formatCount(site.count)} objects`,
      'Share of the live heap': formatShare(amount / liveBytes),
    },
  }));
};
