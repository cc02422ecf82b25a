import type { FindingKind, Remedy } from '../../../run/finding';
import { formatBytes, MB } from '../../../run/units';
import { definePlan, type Plan } from '../../heap/plan';
import { GenerationalCollector } from './generational';
import { BATCH_OPTIONS, INTERLEAVED_OPTIONS, OPTIMIZED_OPTIONS, SIZE_OPTIONS, type SizeOptions } from './options';

const HEAP_BYTES_PER_TABLE_ENTRY = SIZE_OPTIONS.initialHeap.default / SIZE_OPTIONS.tableEntries.default;

function sizedFor(heapBytes: number): Pick<SizeOptions, 'initialHeap' | 'tableEntries'> {
  const { min, max } = SIZE_OPTIONS.initialHeap;
  const initialHeap = Math.min(max, Math.max(min, Math.round(heapBytes)));
  return { initialHeap, tableEntries: Math.ceil(initialHeap / HEAP_BYTES_PER_TABLE_ENTRY) };
}

function remedies({ initialHeap }: SizeOptions): Partial<Record<FindingKind, Remedy>> {
  const larger = sizedFor(4 * initialHeap);
  return {
    'premature-promotion': {
      label: `a starting heap of ${formatBytes(larger.initialHeap)}, for a larger young generation`,
      options: larger,
    },
    'sweep-dominates': { label: 'a copying collector, which never sweeps', collector: 'factor', options: {} },
  };
}

const family = {
  source: 'Yixi Zhang, "Investigation of Generational Incremental Garbage Collector" (2013)',
  moving: true,
  collectsCycles: true,
  sizedFor,
  remedies,
};

const tuning = { initialHeap: [4 * MB, 16 * MB, 64 * MB], sizeRatio: [1, 3, 10], growthFactor: [2, 3, 4] };

export const generationalPlans: readonly Plan[] = [
  definePlan<typeof BATCH_OPTIONS>({
    ...family,
    name: 'gen-batch',
    description: 'A copied young generation over an old one that is marked and swept in one pause when it is full.',
    options: BATCH_OPTIONS,
    create: (context, options) => new GenerationalCollector(context, options, { ...options, timing: 'when full' }),
    tuning,
  }),
  definePlan<typeof INTERLEAVED_OPTIONS>({
    ...family,
    name: 'gen-interleaved',
    description: 'Generational, with the old generation marked in rounds during the copy; each scans the young one.',
    options: INTERLEAVED_OPTIONS,
    create: (context, options) => new GenerationalCollector(context, options, { ...options, timing: 'during copy' }),
    tuning: { ...tuning, tracingRate: ['thesis', 'inverse'], roundsPerNursery: [2, 8, 32] },
  }),
  definePlan<typeof OPTIMIZED_OPTIONS>({
    ...family,
    name: 'gen-optimized',
    description: 'Generational, with the old generation marked in rounds just after the copy, when nothing is young.',
    options: OPTIMIZED_OPTIONS,
    create: (context, options) => new GenerationalCollector(context, options, { ...options, timing: 'after copy' }),
    tuning: { ...tuning, tracingRate: ['thesis', 'inverse'], batchUp: [1, 2, 4] },
  }),
];
