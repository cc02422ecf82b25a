/** Pall's quad-colour collector: as the thesis measured it, in the thesis's two variants, and with its faults cured. */
import type { FindingKind, Remedy } from '../../../run/finding';
import { KB, MB } from '../../../run/units';
import { definePlan, definePreset, type Plan } from '../../heap/plan';
import { QuadCollector } from './collector';
import { MIN_ARENA_BYTES, QUAD_OPTIONS, type QuadOptions } from './options';
import { fittedToLimit, sizedFor } from './sizing';

/** Each finding's cure, offered unless the run had all of it already. */
const REMEDIES: readonly (Remedy & { readonly finding: FindingKind; readonly options: Partial<QuadOptions> })[] = [
  { finding: 'rescanned-object', label: 'card marking', options: { cardMarking: true } },
  {
    finding: 'pinned-arenas',
    label: 'size-class arenas, filled densest first',
    options: { sizeClasses: true, denseFirst: true },
  },
  { finding: 'sweep-dominates', label: 'lazy sweeping', options: { lazySweep: true } },
];

function remedies(options: QuadOptions): Partial<Record<FindingKind, Remedy>> {
  const untried = REMEDIES.filter((remedy) =>
    Object.entries(remedy.options).some(([name, value]) => options[name as keyof QuadOptions] !== value),
  );
  return Object.fromEntries(untried.map(({ finding, ...remedy }) => [finding, remedy]));
}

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
    arenaSize: [MIN_ARENA_BYTES, 256 * KB, MB],
    stepBytes: [256 * KB, MB, 4 * MB],
    stepWork: [4096, 16384, 65536],
    generational: [false, true],
    lazySweep: [false, true],
    cardMarking: [false, true],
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
    description: "The quad-colour collector with the rest of Pall's design, lazy sweeping, card marking and a pacer.",
    defaults: {
      arenaSize: 256 * KB,
      allocator: 'adaptive',
      generational: true,
      autoGenerational: true,
      majorEvery: 32,
      leafArenas: true,
      lazyBins: true,
      lazySweep: true,
      cardMarking: true,
      sliceObjects: true,
      sliceRoots: true,
      sizeClasses: true,
      denseFirst: true,
      releaseArenas: true,
      pacer: true,
    },
    tuning: {
      arenaSize: [MIN_ARENA_BYTES, 256 * KB, MB],
      stepWork: [4096, 16384, 65536],
      youngBytes: [2 * MB, 8 * MB, 32 * MB],
      heapGrowth: [1.25, 1.5, 2, 3],
      sizeClasses: [false, true],
    },
  }),
];
