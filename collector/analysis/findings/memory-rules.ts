/** Findings about memory that is held for nothing. */
import { formatBytes, KB } from '../../heap/units';
import type { Site } from '../../run/run';
import { formatCount, formatShare } from '../statistics/format';
import { sum } from '../sum';
import { type Rule, topSites } from './rule';

/** A line is named when it has this share of a finding's bytes. */
const LINE_SHARE = 0.2;

/** Any heap has a few sparse arenas. It takes this many, leaving this share of the peak reserved memory idle. */
const PINNED_ARENAS = 8;
const PINNED_SHARE = 0.5;

export const pinnedArenas: Rule = (facts) => {
  const { arenas, freeBytes, idleBytes, survivorBytes, reservedBytes } = facts.pinning;
  if (arenas < PINNED_ARENAS || idleBytes < PINNED_SHARE * (facts.totals.memory.peakReservedBytes ?? 0)) return [];
  return topSites(facts, (site) => site.pinnedBytes, LINE_SHARE * freeBytes).map(({ id, amount }) => ({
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

export const cyclicGarbage: Rule = (facts) => {
  const held = facts.heldCyclicBytes ?? new Float64Array(facts.sites.length);
  const most = held.reduce((largest, bytes) => Math.max(largest, bytes), 0);
  return topSites(facts, (_, id) => held[id], LINE_SHARE * most).map(({ id, site, amount }) => ({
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

export const growingLiveSet: Rule = (facts) => {
  const liveBytes = facts.totals.live.bytes ?? 0;
  const growth = (site: Site, id: number): number => {
    const periods = facts.survivorsByBirth?.get(id) ?? [];
    const sampled = sum(periods);
    const steady = sampled > 0 && periods.every((bytes) => bytes >= PERIOD_SHARE * sampled);
    return steady && (site.liveObjects ?? 0) >= GROWN_OBJECTS
      ? (site.liveBytes ?? 0) - (facts.heldCyclicBytes?.[id] ?? 0)
      : 0;
  };
  return topSites(facts, growth, Math.max(GROWN_BYTES, LINE_SHARE * liveBytes)).map(({ id, site, amount }) => ({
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
