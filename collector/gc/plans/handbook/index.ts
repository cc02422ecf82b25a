import type { Remedy } from '../../../run/finding';
import { definePlan, type Plan } from '../../heap/plan';
import { PAGE_OPTIONS, PAGE_TUNING, pagesSizedFor } from '../../spaces/page-options';
import { DeferredCounting, FullCounting } from './counting';
import { COUNTING_OPTIONS, type CountingOptions } from './options';
import { Tracing } from './tracing';

const HANDBOOK = 'Richard Jones, Antony Hosking and Eliot Moss, "The Garbage Collection Handbook"';

const SWEEP_LAZILY: Remedy = { label: 'lazy sweeping', collector: 'cyclone', options: {} };
const TRACE_PARTIALLY: Remedy = { label: 'partial tracing', options: { partialTracing: true } };

const COUNTING = {
  moving: false,
  collectsCycles: false,
  options: COUNTING_OPTIONS,
  sizedFor: pagesSizedFor,
  remedies: ({ partialTracing }: CountingOptions) => ({
    'sweep-dominates': SWEEP_LAZILY,
    ...(!partialTracing && { 'cyclic-garbage': TRACE_PARTIALLY }),
  }),
  tuning: { ...PAGE_TUNING, bufferEntries: [1 << 16, 1 << 20], partialTracing: [false, true] },
};

export const handbookPlans: readonly Plan[] = [
  definePlan({
    name: 'tracing',
    description: 'Stop-the-world mark-sweep, cast as counting references up from the roots.',
    source: `${HANDBOOK}, algorithm 6.1`,
    moving: false,
    collectsCycles: true,
    options: PAGE_OPTIONS,
    create: (context, options) => new Tracing(context, options),
    sizedFor: pagesSizedFor,
    remedies: () => ({ 'sweep-dominates': SWEEP_LAZILY }),
    tuning: PAGE_TUNING,
  }),
  definePlan<typeof COUNTING_OPTIONS>({
    ...COUNTING,
    name: 'refcount',
    description: 'Reference counting of slots and roots, buffered and applied in pauses. Keeps garbage cycles.',
    source: `${HANDBOOK}, algorithm 6.2`,
    create: (context, options) => new FullCounting(context, options),
  }),
  definePlan<typeof COUNTING_OPTIONS>({
    ...COUNTING,
    name: 'refcount-deferred',
    description: 'Buffered reference counting that counts the roots only during a collection. Keeps garbage cycles.',
    source: `${HANDBOOK}, algorithm 6.3`,
    create: (context, options) => new DeferredCounting(context, options),
  }),
];
