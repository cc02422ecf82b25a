import type { Remedy } from '../../../run/finding';
import { formatBytes, KB, MB } from '../../../run/units';
import { definePlan, type Plan } from '../../heap/plan';
import { FactorCollector } from './factor';
import { divideHeap, FACTOR_OPTIONS, type FactorOptions } from './options';

function laterPromotion({ generations, promotion, agingSize }: FactorOptions): Remedy | undefined {
  if (generations === 2 || promotion === 'always') {
    return { label: 'aging', options: { generations: 3, promotion: 'aging' } };
  }
  const larger = 4 * agingSize;
  if (larger > FACTOR_OPTIONS.agingSize.max) return undefined;
  return { label: `an aging space of ${formatBytes(larger)}`, options: { agingSize: larger } };
}

const factor = definePlan({
  name: 'factor',
  description: 'Generational copying with an aging space, and cards that tell nursery from aging references.',
  source: 'Slava Pestov, "Garbage collector improvements" (2007)',
  moving: true,
  collectsCycles: true,
  options: FACTOR_OPTIONS,
  create: (context, options) => new FactorCollector(context, options),
  sizedFor: (heapBytes) => divideHeap(Math.min(heapBytes, 2 * FACTOR_OPTIONS.tenuredSize.max)),
  remedies(options) {
    const remedy = laterPromotion(options);
    return remedy ? { 'premature-promotion': remedy } : {};
  },
  tuning: {
    generations: [2, 3],
    nurserySize: [256 * KB, MB, 2 * MB, 8 * MB],
    agingSize: [8 * MB, 32 * MB],
    growthFactor: [1.5, 2, 3],
  },
});

export const factorPlans: readonly Plan[] = [factor];
