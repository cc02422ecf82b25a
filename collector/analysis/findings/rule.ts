/** What a finding's rule is given and what it gives. Of an embedded collector, rules read work and bytes, never time. */
import type { AdviceTopic, Cost, Finding, FindingKind, Severity } from '../../run/finding';
import { formatCount, formatMs, formatShare } from '../../run/format';
import type { Run } from '../../run/run';
import type { Site } from '../../run/sites';
import type { SourceFrame } from '../../run/stacks';
import { observedMs } from '../statistics/standstill';

export interface Symptom
  extends
    Pick<Finding, 'message' | 'severity' | 'span' | 'logLine' | 'logFile' | 'retention'>,
    Partial<Pick<Finding, 'site' | 'title'>> {
  /** Its line, in an input that has no sites. */
  readonly source?: SourceFrame;
  readonly cost: Cost;
  /** Figures by their labels. Those that the input lacks are left out. */
  readonly evidence: Readonly<Record<string, string | undefined>>;
  /** Absent for the advice of its kind. */
  readonly topic?: AdviceTopic;
}

/** A message says `this line` for its site. `earlier` holds what the rules before this one found. */
export type Rule = (run: Run, earlier: ReadonlyMap<FindingKind, readonly Symptom[]>) => Symptom[];

const SITES_PER_KIND = 3;

/** The few sites with the most of something, among those with at least `floor` of it, most first. */
export function topSites(
  run: Run,
  amountOf: (site: Site, id: number) => number,
  floor: number,
): { id: number; site: Site; amount: number }[] {
  return (run.sites ?? [])
    .map((site, id) => ({ id, site, amount: amountOf(site, id) }))
    .filter(({ amount }) => amount > 0 && amount >= floor)
    .sort((a, b) => b.amount - a.amount)
    .slice(0, SITES_PER_KIND);
}

/** The most that the heap may grow to, where that is known. */
export function heapLimitOf({ runtime, collector }: Run): number | undefined {
  const limit = runtime?.heapLimitBytes ?? collector?.options.heapLimit;
  return typeof limit === 'number' ? limit : undefined;
}

export const costOf = (amount: number, unit: Cost['unit'], whole: number | null): Cost => ({
  amount,
  unit,
  share: whole ? Math.min(1, amount / whole) : 0,
});

export const timeCost = (run: Run, ms: number): Cost => costOf(ms, 'ms', observedMs(run));

/** `456 ms, 21.6% of the run`. */
export const timeWords = ({ amount, share }: Cost): string =>
  formatMs(amount) + (share > 0 ? `, ${formatShare(share)} of the run` : '');

export const times = (count: number): string => ['once', 'twice'][count - 1] ?? `${formatCount(count)} times`;

const BRIEF_MS = 3000;

/** In so short a profile, start-up and the profiler itself swamp the share of time in collection. */
export const isBriefProfile = (run: Run): boolean =>
  run.input.kind === 'profile' && (run.totals.elapsedMs ?? Infinity) < BRIEF_MS;

export const CRITICAL_SHARE = 0.25;
const WARNING_SHARE = 0.01;
/** A stop that users notice, however rare. */
export const LONG_STOP_MS = 200;
/** A program loads its classes and its data as it starts, for up to this long. */
export const START_UP_MS = 120_000;

export function timeSeverity({ amount, share }: Cost, longestMs = 0): Severity {
  if (share >= CRITICAL_SHARE) return 'critical';
  // A log without a clock gives no share.
  return share >= WARNING_SHARE || (share > 0 ? longestMs : amount) >= LONG_STOP_MS ? 'warning' : 'info';
}

/** For a figure that the input may lack. */
export const ifKnown = (value: number | null | undefined, format: (value: number) => string): string | undefined =>
  typeof value === 'number' && Number.isFinite(value) ? format(value) : undefined;
