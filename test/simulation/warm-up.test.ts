import { describe, expect, it } from 'vitest';
import { Heap } from '../../collector/gc/heap/heap';
import { resolvePlanOptions } from '../../collector/gc/heap/plan';
import { PLANS } from '../../collector/gc/plans/registry';
import { warmedUp } from '../../collector/simulation/warm-up';

describe('the warm-up', () => {
  it.each(PLANS.map((plan) => [plan.name, plan] as const))(
    'fails no run of %s, with any one size at its largest, which the scratch heap has no room for',
    (_, plan) => {
      for (const [name, option] of Object.entries(plan.options)) {
        if (option.type !== 'bytes') continue;
        const options = resolvePlanOptions(plan, { [name]: option.max });
        const real = {} as Heap;
        // A plan is warmed once, so each try gets a copy.
        expect(
          warmedUp(Heap, { ...plan }, options, () => real),
          name,
        ).toBe(real);
      }
    },
  );
});
