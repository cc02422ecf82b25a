/** What a finding's rule is given and what it gives. Rules read work and bytes, never time, so findings repeat. */
import type { SiteId } from '../../heap/layout';
import type { FindingKind, Remedy } from '../../heap/plan';
import type { Finding, PauseTable, Site, Totals, Track } from '../../run/run';
import type { Pinning } from '../pinning';

export interface Facts {
  readonly totals: Omit<Totals, 'result'>;
  readonly pauses: PauseTable;
  readonly tracks: readonly Track[];
  readonly sites: readonly Site[];
  readonly pinning: Pinning;
  /** These two need the final collection. */
  readonly heldCyclicBytes: Float64Array | undefined;
  readonly survivorsByBirth: ReadonlyMap<SiteId, readonly number[]> | undefined;
  readonly remedies: Partial<Record<FindingKind, Remedy>>;
}

export interface Symptom extends Pick<Finding, 'site' | 'message'> {
  /** Figures by their labels. */
  readonly evidence: Readonly<Record<string, string>>;
}

export type Rule = (facts: Facts) => Symptom[];

const SITES_PER_KIND = 3;

/** The few sites with the most of something, among those with at least `floor` of it, most first. */
export function topSites(
  facts: Facts,
  amountOf: (site: Site, id: SiteId) => number,
  floor: number,
): { id: SiteId; site: Site; amount: number }[] {
  return facts.sites
    .map((site, id) => ({ id, site, amount: amountOf(site, id) }))
    .filter(({ amount }) => amount > 0 && amount >= floor)
    .sort((a, b) => b.amount - a.amount)
    .slice(0, SITES_PER_KIND);
}
