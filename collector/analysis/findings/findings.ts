/** Applies every rule to a finished run. */
import type { FindingKind } from '../../heap/plan';
import type { Finding } from '../../run/run';
import { cyclicGarbage, growingLiveSet, pinnedArenas } from './memory-rules';
import type { Facts, Rule } from './rule';
import { prematurePromotion, rescannedObject, sweepDominates } from './work-rules';

/** In the order that views show them. */
const RULES: Readonly<Record<FindingKind, Rule>> = {
  'rescanned-object': rescannedObject,
  'pinned-arenas': pinnedArenas,
  'cyclic-garbage': cyclicGarbage,
  'growing-live-set': growingLiveSet,
  'premature-promotion': prematurePromotion,
  'sweep-dominates': sweepDominates,
};

export function findingsOf(facts: Facts): Finding[] {
  return (Object.keys(RULES) as FindingKind[]).flatMap((kind) =>
    RULES[kind](facts).map(({ site, message, evidence }) => {
      const { file = null, line = null } = site === null ? {} : facts.sites[site];
      const remedy = facts.remedies[kind];
      const figures = Object.entries(evidence).map(([label, value]) => ({ label, value }));
      return { kind, site, file, line, message, evidence: figures, ...(remedy && { remedy }) };
    }),
  );
}
