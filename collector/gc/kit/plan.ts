/** Makes a plan of what `collector({ ... })` declares. */
import type { Definition, Options, Values } from 'gclens/collector';
import { GB, KB, MB } from '../../run/units';
import { choicesOf, definePlan, type Plan } from '../heap/plan';
import { KitCollector } from './kit-collector';

const HEAP_SIZE = {
  type: 'bytes',
  default: 16 * MB,
  min: KB,
  max: GB,
  description: 'The size that the heap starts at.',
} as const;
const HEAP_SIZES = [MB, 4 * MB, 16 * MB, 64 * MB];

export function planOf<Own extends Options>(name: string, definition: Definition<Own>): Plan {
  const { description = '', source = '', moving = false, collectsCycles = true, options: own = {} } = definition;
  const options = { heapSize: HEAP_SIZE, ...own } as { heapSize: typeof HEAP_SIZE };
  const { min, max } = options.heapSize;
  // So that halves and quarters of it are whole cells, and no collector need think of the limit at the start.
  const valuesOf = (values: { heapSize: number }, limitBytes = Infinity): Values<Own> =>
    ({ ...values, heapSize: KB * Math.floor(Math.min(values.heapSize, limitBytes) / KB) }) as Values<Own>;
  return definePlan<typeof options>({
    ...{ name, description, source, moving, collectsCycles, options },
    create: (context, values) =>
      new KitCollector(context, (given) => definition.create(given, valuesOf(values, context.memory.limitBytes))),
    sizedFor: (heapBytes) => ({ heapSize: Math.min(max, Math.max(min, Math.round(heapBytes))) }),
    remedies: (values) => definition.remedies?.(valuesOf(values)) ?? {},
    tuning: definition.tuning ?? {
      heapSize: HEAP_SIZES.filter((bytes) => bytes >= min && bytes <= max),
      ...choicesOf(own),
    },
  });
}
