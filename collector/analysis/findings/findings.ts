/** Applies every rule to a run, and ranks what they find. */
import {
  type AdviceTable,
  type Finding,
  FINDING_TITLES,
  type FindingKind,
  type Remedy,
  SEVERITIES,
} from '../../run/finding';
import { isMeasured, type Run } from '../../run/run';
import { NO_SITE, type Site } from '../../run/sites';
import { GENERAL_ADVICE } from './advice';
import { leaksIntoArrays } from './array-leaks';
import { evacuationFailure, explicitCollections, humongousAllocations } from './cause-rules';
import { allocationChurn } from './churn-rule';
import { metaspacePressure } from './class-rule';
import { heapExhausted } from './exhaustion-rule';
import { leaksOfHeap } from './heap-leaks';
import { gcOverhead, promotedGarbage } from './load-rules';
import { cyclicGarbage, neverFreed } from './memory-rules';
import { pinnedArenas } from './pinned-rule';
import type { Rule, Symptom } from './rule';
import { leaksBySite } from './site-leaks';
import { allocationStalls, cpuStarvation, slowSafepoints } from './stop-rules';
import { promotedSites, rescannedObject, sweepDominates } from './work-rules';

const growingLiveSet: Rule = (run) => {
  const bySite = run.liveHistory ? leaksBySite(run, run.liveHistory) : [];
  const inArrays = leaksIntoArrays(run).filter(({ site }) => bySite.every((each) => each.site !== site));
  if (bySite.length > 0) return [...bySite, ...inArrays];
  const ofHeap = leaksOfHeap(run);
  const whole = ofHeap.find(({ topic }) => topic === undefined);
  // An array is the more exact account of the heap's growth, unless it is only the list of what leaks.
  const isMostlyArrays = !whole || inArrays.some(({ cost }) => cost.amount >= whole.cost.amount / 2);
  return isMostlyArrays ? [...inArrays, ...ofHeap.filter((each) => each !== whole)] : ofHeap;
};

/** In the order in which they run: a rule may build on those before it. */
const RULES: Readonly<Record<FindingKind, Rule>> = {
  'never-freed': neverFreed,
  'growing-live-set': growingLiveSet,
  'heap-exhausted': heapExhausted,
  'allocation-stalls': allocationStalls,
  'slow-safepoints': slowSafepoints,
  'evacuation-failure': evacuationFailure,
  'explicit-collections': explicitCollections,
  'humongous-allocations': humongousAllocations,
  'metaspace-pressure': metaspacePressure,
  'premature-promotion': (run, earlier) => (isMeasured(run) ? promotedGarbage : promotedSites)(run, earlier),
  'cpu-starvation': cpuStarvation,
  'allocation-churn': allocationChurn,
  'gc-overhead': gcOverhead,
  'rescanned-object': rescannedObject,
  'pinned-arenas': pinnedArenas,
  'cyclic-garbage': cyclicGarbage,
  'sweep-dominates': sweepDominates,
};

/** What a recorded program does on any heap. The other findings of a replay are the embedded collector's. */
const PROGRAMS_OWN: readonly FindingKind[] = ['never-freed', 'growing-live-set'];

/** What the run's runtime or collector declares. */
export interface Cures {
  readonly advice?: AdviceTable;
  readonly remedies?: Partial<Record<FindingKind, Remedy>>;
}

/** Rules speak of "this line". A site may be a whole function, or have no source and be known only by its name. */
function worded(message: string, site: Site | undefined): string {
  const name = site?.file === null ? site.function : null;
  if (!name && !site?.wholeFunction) return message;
  return message.replace(/(on )?(this) line/i, (_, on, word) => `${on ? 'in ' : ''}${name ?? `${word} function`}`);
}

function toFinding(run: Run, kind: FindingKind, symptom: Symptom, cures: Cures): Finding {
  const {
    title = FINDING_TITLES[kind],
    site = null,
    source: named,
    message,
    evidence,
    topic = kind,
    ...rest
  } = symptom;
  const source = run.sites?.[site ?? NO_SITE];
  const { file = null, line = null } = source ?? named ?? {};
  const embeddedOnly = run.input.kind === 'trace' && !PROGRAMS_OWN.includes(kind);
  const caveat = embeddedOnly ? ' This concerns only the embedded collector, not the runtime that was recorded.' : '';
  const optional = {
    ...rest,
    advice: cures.advice?.[topic] ?? GENERAL_ADVICE[topic],
    remedy: cures.remedies?.[kind],
    embeddedOnly: embeddedOnly || undefined,
  };
  return {
    ...(Object.fromEntries(Object.entries(optional).filter(([, value]) => value !== undefined)) as typeof optional),
    ...{ kind, title, site, file, line },
    message: worded(message, source) + caveat,
    evidence: Object.entries(evidence).flatMap(([label, value]) => (value === undefined ? [] : { label, value })),
  };
}

/** The program's own problems first, then by severity, then by the share of time or memory that they cost. */
export const ranked = (findings: readonly Finding[]): Finding[] =>
  findings.toSorted(
    (a, b) =>
      Number(a.embeddedOnly ?? false) - Number(b.embeddedOnly ?? false) ||
      SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
      (b.cost?.share ?? 0) - (a.cost?.share ?? 0),
  );

export function findingsOf(run: Run, cures: Cures = {}): Finding[] {
  const found = new Map<FindingKind, Symptom[]>();
  for (const kind of Object.keys(RULES) as FindingKind[]) found.set(kind, RULES[kind](run, found));
  return ranked(
    [...found].flatMap(([kind, symptoms]) => symptoms.map((symptom) => toFinding(run, kind, symptom, cures))),
  );
}
