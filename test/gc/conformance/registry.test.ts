/** What every collector of the registry must do, whatever its algorithm. */
import { describe, expect, it } from 'vitest';
import { mixedProgram } from '../../../collector/gc/conformance/program';
import { checksOf } from '../../../collector/gc/conformance/suite';
import { HEAP_START } from '../../../collector/gc/heap/layout';
import { type Plan, resolvePlanOptions } from '../../../collector/gc/heap/plan';
import { findPlan, PLANS } from '../../../collector/gc/plans/registry';
import { VerificationError } from '../../../collector/run/errors';
import { GB, KB } from '../../../collector/run/units';
import { runProgram } from './harness';

/** Reading a weak reference is left out, because what it gives depends on when the collector ran. */
const COMMON_PROGRAM = mixedProgram(7, 1500, { revive: 0 });
const commonGraph = runProgram(findPlan('tracing'), COMMON_PROGRAM).graph;

/** The same collector, whose stores go straight to memory. Prebuilt objects keep their barrier, which is easier to miss. */
function withoutBarrier(plan: Plan): Plan {
  return {
    ...plan,
    create(context, options) {
      const collector = plan.create(context, options);
      const store = collector.store.bind(collector);
      collector.store = (object, slotWord, value, site) => {
        if (object < HEAP_START) store(object, slotWord, value, site);
        else context.memory.words[slotWord] = value;
      };
      return collector;
    },
  };
}

describe.each(PLANS)('$name', (plan) => {
  for (const { title, run } of checksOf(plan, {}, 2)) it(title, () => expect(run()).toBeUndefined());

  it('gives the same graph as the others', () => {
    expect(commonGraph.length).toBeGreaterThan(50);
    expect(runProgram(plan, COMMON_PROGRAM).graph).toEqual(commonGraph);
  });

  it('is charged by the cache clock', () => {
    const { heap } = runProgram(plan, mixedProgram(3, 50), { options: { cacheClock: true }, heapBytes: 4 * KB });
    expect(heap.cacheClock?.cycles).toBeGreaterThan(0);
  });

  it('offers only sizes, tunings and remedies that are valid options', () => {
    const defaults = resolvePlanOptions(plan);
    expect(() => {
      for (const heapBytes of [1, 3000, 1e6 / 3, 4 * GB]) resolvePlanOptions(plan, {}, heapBytes);
      for (const [name, values = []] of Object.entries(plan.tuning)) {
        for (const value of values) resolvePlanOptions(plan, { [name]: value });
      }
      for (const { collector = plan.name, options } of Object.values(plan.remedies(defaults))) {
        resolvePlanOptions(findPlan(collector), options);
      }
    }).not.toThrow();
  });

  // A collector that stops the world and traces all of it has no barrier to switch off.
  it.skipIf(plan.name === 'tracing')('is caught when its write barrier is switched off', () => {
    const setup = { options: 'sticky' in plan.options ? { sticky: true } : {} };
    expect(() => {
      for (let seed = 0; seed < 10; seed++)
        runProgram(withoutBarrier(plan), mixedProgram(seed, 6000, { collect: 0 }), setup);
    }).toThrow(VerificationError);
  });
});
