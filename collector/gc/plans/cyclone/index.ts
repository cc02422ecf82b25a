import { definePlan, type Plan } from '../../heap/plan';
import { PAGE_TUNING, pagesSizedFor } from '../../spaces/page-options';
import { MAX_UNSWEPT_CYCLES } from './colors';
import { Cyclone } from './cyclone';
import { CYCLONE_OPTIONS } from './options';

export const cyclonePlans: readonly Plan[] = [
  definePlan<typeof CYCLONE_OPTIONS>({
    name: 'cyclone',
    description: 'Concurrent marking; each thread sweeps its own pages lazily, as it allocates.',
    source: 'Justin Ethier, "Lazy Sweeping" (Cyclone Scheme)',
    moving: false,
    collectsCycles: true,
    options: CYCLONE_OPTIONS,
    create: (context, options) => new Cyclone(context, options),
    sizedFor: pagesSizedFor,
    sharesMemory: (options) => options.markingThread,
    remedies: (options) =>
      options.eagerSweep ? { 'sweep-dominates': { label: 'lazy sweeping', options: { eagerSweep: false } } } : {},
    tuning: { ...PAGE_TUNING, freePageShare: [0.1, 0.25, 0.4], maxUnsweptCycles: [2, MAX_UNSWEPT_CYCLES] },
  }),
];
