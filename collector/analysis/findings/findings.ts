/** Applies every rule to a finished run. */
import { type Finding, FINDING_TITLES, type FindingKind, type Remedy } from '../../run/finding';
import type { Run } from '../../run/run';
import { cyclicGarbage, growingLiveSet, pinnedArenas } from './memory-rules';
import type { Rule } from './rule';
import { prematurePromotion, rescannedObject, sweepDominates } from './work-rules';

/** In the order that views show them. */
const RULES: Partial<Record<FindingKind, Rule>> = {
  'rescanned-object': rescannedObject,
  'pinned-arenas': pinnedArenas,
  'cyclic-garbage': cyclicGarbage,
  'growing-live-set': growingLiveSet,
  'premature-promotion': prematurePromotion,
  'sweep-dominates': sweepDominates,
};

export function findingsOf(run: Run, remedies: Partial<Record<FindingKind, Remedy>>): Finding[] {
  return (Object.keys(RULES) as FindingKind[]).flatMap((kind) =>
    (RULES[kind]?.(run) ?? []).map(({ site, message, evidence }): Finding => {
      const { file = null, line = null } = (site !== null && run.sites?.[site]) || {};
      const remedy = remedies[kind];
      const figures = Object.entries(evidence).map(([label, value]) => ({ label, value }));
      return {
        kind,
        title: FINDING_TITLES[kind],
        severity: 'warning',
        site,
        file,
        line,
        message,
        evidence: figures,
        ...(remedy && { remedy }),
      };
    }),
  );
}
