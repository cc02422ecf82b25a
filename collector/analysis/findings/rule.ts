/** What a finding's rule is given and what it gives. Rules read work and bytes, never time, so findings repeat. */
import type { Finding } from '../../run/finding';
import type { Run } from '../../run/run';
import type { Site } from '../../run/sites';

export interface Symptom extends Pick<Finding, 'site' | 'message'> {
  /** Figures by their labels. */
  readonly evidence: Readonly<Record<string, string>>;
}

export type Rule = (run: Run) => Symptom[];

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
