/** Findings about why a runtime collected, from the traits of its pauses. */
import type { Severity } from '../../run/finding';
import { formatCount, formatMs, plural } from '../../run/format';
import { type PauseTable, TRAIT } from '../../run/pauses';
import { isMeasured, type Run } from '../../run/run';
import { formatBytes } from '../../run/units';
import { cached } from '../queries/cached';
import { commonest, type Episode, episodeOf, mainSite, rowsWhere } from './episode';
import { ifKnown, LONG_STOP_MS, type Rule, type Symptom, timeCost, times, timeSeverity, timeWords } from './rule';

/** Fewer are incidents, not a habit. */
export const HABIT = 3;
/** A cause is worth a warning, however short its pauses, once it starts this many collections and this share of all. */
const DOMINANT = { count: 5, share: 0.1 };
/** A full collection this soon after a pause is part of the same stop. */
const SEQUEL_MS = 5;

export const has = ({ traits }: PauseTable, row: number, bits: number): boolean => ((traits?.[row] ?? 0) & bits) !== 0;

const isSequel = (pauses: PauseTable, row: number): boolean =>
  has(pauses, row, TRAIT.full) &&
  !has(pauses, row - 1, TRAIT.full) &&
  pauses.startMs[row] - (pauses.startMs[row - 1] + pauses.durationMs[row - 1]) <= SEQUEL_MS;

/** The traits that any pause has. */
const anyOf = cached((traits: Int32Array): number => {
  let bits = 0;
  for (let row = 0; row < traits.length; row++) bits |= traits[row];
  return bits;
});

/** A concurrent cycle has several pauses, and gives its cause on one. */
const countCaused = cached(({ cause, count }: PauseTable): number => {
  if (!cause) return count;
  let caused = 0;
  for (let row = 0; row < cause.length; row++) if (cause[row] >= 0) caused++;
  return caused;
});

interface Blame extends Episode {
  readonly pauses: PauseTable;
  /** A minor pause and the full one that follows it are one collection. */
  readonly collections: number;
  readonly shareOfPauses: number;
  readonly symptom: Omit<Symptom, 'message'>;
}

/** The pauses with a trait, and the full collections that they led to. */
export function blame(run: Run, trait: number): Blame | undefined {
  const { pauses } = run;
  const { traits } = pauses ?? {};
  if (!isMeasured(run) || !pauses || !traits || !(anyOf(traits) & trait)) return undefined;
  const follows = (row: number): boolean => (traits[row - 1] & trait) !== 0 && isSequel(pauses, row);
  const episode = episodeOf(
    pauses,
    rowsWhere(pauses, (row) => (traits[row] & trait) !== 0 || follows(row)),
  );
  const { rows, totalMs, longestMs, place } = episode;
  const collections = rows.reduce((count, row) => count + Number(!follows(row)), 0);
  const shareOfPauses = rows.length / Math.max(rows.length, countCaused(pauses));
  const cost = timeCost(run, totalMs);
  const byCost = timeSeverity(cost, longestMs);
  const isDominant = collections >= DOMINANT.count && shareOfPauses >= DOMINANT.share;
  const severity: Severity = byCost === 'info' && isDominant ? 'warning' : byCost;
  const evidence = {
    Pauses: `${formatCount(rows.length)} of ${formatCount(pauses.count)}`,
    'In all': formatMs(totalMs),
    Longest: formatMs(longestMs),
    Cause: pauses.causeNames?.[commonest(pauses.cause, rows)?.id ?? -1],
  };
  return { ...episode, pauses, collections, shareOfPauses, symptom: { severity, cost, evidence, ...place } };
}

export const explicitCollections: Rule = (run) => {
  const found = blame(run, TRAIT.explicit);
  if (!found || (found.collections < HABIT && found.longestMs < LONG_STOP_MS)) return [];
  const { pauses, rows, collections, symptom } = found;
  const site = mainSite(pauses.triggerSite, rows);
  const asker = site === undefined ? (symptom.evidence.Cause ? ` (${symptom.evidence.Cause})` : '') : ' from this line';
  const message =
    `${plural(collections, 'explicit collection')}${asker} stopped the program for ${timeWords(symptom.cost)}. ` +
    'The heap did not need them: the program, a library or a tool asked.';
  return [{ ...symptom, site, message }];
};

/**
 * The time in the later pauses of the concurrent cycles that pauses with a trait began. Those are neither minor nor
 * full, and a cycle has each kind once.
 */
function restOfCyclesMs(pauses: PauseTable, trait: number): number {
  const { count, kind, durationMs } = pauses;
  /** For each kind, the pause that began the cycle in which it last came. */
  const cycleOf = pauses.kindNames.map(() => -1);
  let cycle = -1;
  let totalMs = 0;
  for (let row = 0; row < count; row++) {
    if (has(pauses, row, TRAIT.full)) cycle = -1;
    else if (has(pauses, row, trait)) cycle = row;
    else if (cycle >= 0 && !has(pauses, row, TRAIT.minor)) {
      if (cycleOf[kind[row]] === cycle) cycle = -1;
      else totalMs += durationMs[row];
      cycleOf[kind[row]] = cycle;
    }
  }
  return totalMs;
}

/** Any program has a few large arrays. */
const HUMONGOUS_SHARE = 0.1;

export const humongousAllocations: Rule = (run) => {
  const found = blame(run, TRAIT.humongous);
  if (!found || found.collections < HABIT) return [];
  const { pauses, rows, collections, shareOfPauses, totalMs, symptom } = found;
  if (shareOfPauses < HUMONGOUS_SHARE && symptom.severity === 'info') return [];
  const restMs = restOfCyclesMs(pauses, TRAIT.humongous);
  const cost = timeCost(run, totalMs + restMs);
  const severity = timeSeverity(cost) === 'info' ? symptom.severity : timeSeverity(cost);
  const evidence = { ...symptom.evidence, 'Later pauses of their cycles': ifKnown(restMs || null, formatMs) };
  const site = mainSite(pauses.triggerSite, rows);
  const message =
    `Humongous allocations${site === undefined ? '' : ' on this line'} set off ${plural(collections, 'collection')}, ` +
    `which took ${timeWords(cost)}. Such objects are too large for the young generation, and each takes ` +
    'whole regions of the old one.';
  return [{ ...symptom, cost, severity, evidence, site, message }];
};

/** Falling back on full collections again and again is critical from this share of the time. */
const ROUT_SHARE = 0.05;

export const evacuationFailure: Rule = (run) => {
  const found = blame(run, TRAIT.failure);
  if (!found) return [];
  const { pauses, rows, collections, symptom } = found;
  const fullCount = rows.filter((row) => has(pauses, row, TRAIT.full)).length;
  const message =
    `The collector ran out of room for survivors ${times(collections)}, which cost ` +
    `${timeWords(symptom.cost)}. The heap fills before the old generation has been collected.`;
  const evidence = {
    ...symptom.evidence,
    Kind: pauses.kindNames[commonest(pauses.kind, rows)?.id ?? -1],
    'Full collections among them': formatCount(fullCount),
    'Heap limit': ifKnown(run.runtime?.heapLimitBytes, formatBytes),
  };
  const isRout = fullCount >= DOMINANT.count && symptom.cost.share >= ROUT_SHARE;
  return [{ ...symptom, ...(isRout && { severity: 'critical' }), message, evidence }];
};
