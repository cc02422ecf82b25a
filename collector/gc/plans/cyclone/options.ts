import type { OptionTable, ValuesOf } from '../../../run/options';
import { PAGE_OPTIONS } from '../../spaces/page-options';
import { MAX_UNSWEPT_CYCLES } from './colors';

export const CYCLONE_OPTIONS = {
  ...PAGE_OPTIONS,
  // A cycle starts well before the heap is full, so it needs more room than a collector that stops the world.
  growthFactor: { ...PAGE_OPTIONS.growthFactor, default: 3 },
  freePageShare: {
    type: 'number',
    default: 0.25,
    min: 0,
    max: 1,
    description: "A cycle starts when no more than this share of the heap's pages is free.",
  },
  markRate: {
    type: 'number',
    default: 0.5,
    min: 0.001,
    max: 1000,
    description: 'The work that the simulated collector thread does for each byte that the mutator allocates.',
  },
  markingThread: {
    type: 'boolean',
    default: false,
    description: 'Mark on a real second thread over shared memory, instead of in slices between allocations.',
  },
  eagerSweep: {
    type: 'boolean',
    default: false,
    description: 'Sweep the whole heap in the pause that ends a cycle, instead of a page at a time in the allocator.',
  },
  maxUnsweptCycles: {
    type: 'integer',
    default: MAX_UNSWEPT_CYCLES,
    min: 1,
    max: MAX_UNSWEPT_CYCLES,
    description: 'A page that no allocation has swept for this many cycles is swept when the next one starts.',
  },
} as const satisfies OptionTable;

export type CycloneOptions = ValuesOf<typeof CYCLONE_OPTIONS>;
