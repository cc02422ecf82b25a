/** A plan is a collector as users choose it: a name, capabilities and options as data, and a way to build it. */
import type { FindingKind, Remedy } from '../../run/finding';
import {
  type OptionTable,
  type OptionValue,
  type OptionValues,
  resolveOptions,
  type ValuesOf,
  withDefaults,
} from '../../run/options';
import { GB, KB, MB } from '../../run/units';
import type { Collector, CollectorContext } from './collector';
import { MAX_HEAP_LIMIT_BYTES } from './memory';

/** The options that every collector has. */
export const HEAP_OPTIONS = {
  heapLimit: {
    type: 'bytes',
    default: GB,
    min: 4 * KB,
    max: MAX_HEAP_LIMIT_BYTES,
    description: 'The most memory that the collector may take. A run that needs more stops, and keeps what it has.',
  },
  cacheClock: {
    type: 'boolean',
    default: false,
    description: 'Also time the run in cycles of a simulated L1, L2 and memory (1, 10 and 100 cycles). Slow.',
  },
  cacheL1Words: {
    type: 'integer',
    default: 64,
    min: 1,
    max: 1 << 20,
    powerOfTwo: true,
    description: 'Size of the simulated L1, in 4-byte words.',
  },
  cacheL2Words: {
    type: 'integer',
    default: 256,
    min: 1,
    max: 1 << 24,
    powerOfTwo: true,
    description: 'Size of the simulated L2, in 4-byte words.',
  },
  cacheLineWords: {
    type: 'integer',
    default: 8,
    min: 1,
    max: 256,
    powerOfTwo: true,
    description: 'Length of a simulated cache line, in 4-byte words.',
  },
} as const satisfies OptionTable;

interface PlanFacts {
  readonly name: string;
  /** The absolute path of a user's collector, by which requests name it. Absent for a built-in one. */
  readonly file?: string;
  readonly description: string;
  /** The published source, by author and title. */
  readonly source: string;
  readonly moving: boolean;
  /** At its default options. */
  readonly collectsCycles: boolean;
}

/** The part of a plan that is plain data, and can be sent to a view. */
export interface PlanInfo extends PlanFacts {
  readonly options: OptionTable;
  readonly tuning: Tuning<OptionValues>;
}

/** The values worth trying when tuning, by option. */
type Tuning<Values> = { readonly [Name in keyof Values]?: readonly Values[Name][] };

interface PlanBehaviour<Values> {
  create(context: CollectorContext, options: Values): Collector;
  /** The options under which the heap starts at about this size, and collects as it fills. Always within range. */
  sizedFor(heapBytes: number): Partial<Values>;
  /** What to offer for each finding, given the options that the run had. */
  remedies(options: Values): Partial<Record<FindingKind, Remedy>>;
  /** Whether a second thread will read the heap. */
  sharesMemory?(options: Values): boolean;
  readonly tuning: Tuning<Values>;
}

/** Its methods take resolved options. */
export interface Plan extends PlanInfo, PlanBehaviour<OptionValues> {
  /** Changes when a user's collector does, so that a re-run can tell whether it repeats a run. */
  readonly fingerprint?: string;
}

/** No collector that leaves objects where they are can empty an arena that a few survivors pin. Memory is the complaint, so it stays small. */
const EVACUATE: Remedy = {
  label: 'immix, which moves the survivors out',
  collector: 'immix',
  options: { heapSize: 2 * MB, heapGrowth: 1.25 },
};

/** Adds what every plan has to a collector's own, and forgets its options' types so that plans fit one registry. */
export function definePlan<Table extends OptionTable>(
  plan: PlanFacts & { readonly options: Table } & PlanBehaviour<ValuesOf<Table>>,
): Plan {
  const remedies: typeof plan.remedies = (options) => ({
    ...(!plan.moving && { 'pinned-arenas': EVACUATE }),
    ...plan.remedies(options),
  });
  return { ...plan, remedies, options: { ...plan.options, ...HEAP_OPTIONS } } as unknown as Plan;
}

/** The same collector under another name, with other defaults. */
export function definePreset(
  base: Plan,
  { defaults, ...facts }: Pick<PlanFacts, 'name' | 'description'> & Partial<Plan> & { readonly defaults: OptionValues },
): Plan {
  return { ...base, ...facts, options: withDefaults(base.options, defaults) };
}

/** Every value of the options that have few. */
export function choicesOf(options: OptionTable): Record<string, readonly OptionValue[]> {
  return Object.fromEntries(
    Object.entries(options).flatMap(([name, spec]): [string, readonly OptionValue[]][] => {
      if (spec.type === 'boolean') return [[name, [false, true]]];
      return spec.type === 'choice' ? [[name, spec.choices]] : [];
    }),
  );
}

export function infoOf({ name, file, description, source, moving, collectsCycles, options, tuning }: Plan): PlanInfo {
  return { name, ...(file !== undefined && { file }), description, source, moving, collectsCycles, options, tuning };
}

/** All of a plan's options. Those given win over those implied by a starting heap size. */
export function resolvePlanOptions(plan: Plan, given: OptionValues = {}, heapBytes?: number): OptionValues {
  const sizing = heapBytes === undefined ? {} : (plan.sizedFor(heapBytes) as OptionValues);
  return resolveOptions(plan.options, { ...sizing, ...given });
}
