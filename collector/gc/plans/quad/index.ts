/** Pall's quad-colour collector: as the thesis measured it, in the thesis's two variants, and with its faults cured. */
import type { FindingKind, Remedy } from '../../../run/finding';
import { KB, MB } from '../../../run/units';
import { definePlan, definePreset, type Plan } from '../../heap/plan';
import { QuadCollector } from './collector';
import { MIN_ARENA_BYTES, QUAD_OPTIONS, type QuadOptions } from './options';
import { fittedToLimit, sizedFor } from './sizing';

/** Each finding's cure, offered unless the run had all of it already. */
const REMEDIES: readonly (Remedy & { readonly finding: FindingKind; readonly options: Partial<QuadOptions> })[] = [
  { finding: 'rescanned-object', label: 'card marking', options: { cardMarking: true, mediumCards: true } },
  { finding: 'sweep-dominates', label: 'lazy sweeping', options: { lazySweep: true, sliceHuge: true } },
];

function remedies(options: QuadOptions): Partial<Record<FindingKind, Remedy>> {
  const untried = REMEDIES.filter((remedy) =>
    Object.entries(remedy.options).some(([name, value]) => options[name as keyof QuadOptions] !== value),
  );
  return Object.fromEntries(untried.map(({ finding, ...remedy }) => [finding, remedy]));
}

const TUNING = {
  arenaSize: [MIN_ARENA_BYTES, 256 * KB, MB],
  hugeThreshold: [4 * KB, 16 * KB],
  stepWork: [4096, 16384, 65536],
  workPerKB: [128, 512, 2048],
};

const quad = definePlan({
  name: 'quad',
  description: 'Non-moving, incremental mark and sweep with four colours and bitmap arenas, as the thesis measured it.',
  source:
    'Nicolas Trüssel, "Implementation of a Non-Moving, Incremental, and Generational Garbage Collector", ' +
    'after Mike Pall, "New Garbage Collector"',
  moving: false,
  collectsCycles: true,
  options: QUAD_OPTIONS,
  create: (context, options) => new QuadCollector(context, fittedToLimit(options, context.memory.limitBytes)),
  sizedFor,
  remedies,
  tuning: {
    ...TUNING,
    stepBytes: [256 * KB, MB, 4 * MB],
    generational: [false, true],
    lazySweep: [false, true],
    cardMarking: [false, true],
    sliceObjects: [false, true],
    sliceStack: [false, true],
    sliceWeak: [false, true],
    pacer: [false, true],
  },
});

export const quadPlans: readonly Plan[] = [
  quad,
  definePreset(quad, {
    name: 'quad-generational',
    description:
      'The quad-colour collector in generational mode: survivors stay black, and every fifth cycle is major.',
    defaults: { generational: true },
  }),
  definePreset(quad, {
    name: 'quad-tricolor',
    description: 'The generational collector without white: a major sweep flips the meaning of the gray bit.',
    defaults: { generational: true, tricolor: true },
  }),
  definePreset(quad, {
    name: 'quad-tuned',
    description:
      "The quad-colour collector with the rest of Pall's design, card marking, a pacer, and all of its work in slices.",
    defaults: {
      arenaSize: 256 * KB,
      allocator: 'adaptive',
      generational: true,
      autoGenerational: true,
      majorEvery: 32,
      markInOrder: true,
      leafArenas: true,
      lazyBins: true,
      lazySweep: true,
      cardMarking: true,
      mediumCards: true,
      sliceObjects: true,
      sliceRoots: true,
      sliceStack: true,
      sliceWeak: true,
      sliceHuge: true,
      sizeClasses: true,
      shareArenas: true,
      denseFirst: true,
      releaseArenas: true,
      pacer: true,
      paceByBytes: true,
      paceByStores: true,
      paceByRoom: true,
    },
    tuning: {
      ...TUNING,
      largeWorkPerKB: [16, 80, 320],
      youngBytes: [2 * MB, 8 * MB, 32 * MB],
      heapGrowth: [1.25, 1.5, 2, 3],
      sizeClasses: [false, true],
    },
  }),
];
