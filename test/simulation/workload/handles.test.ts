import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Heap } from '../../../collector/gc/heap/heap';
import { findPlan } from '../../../collector/gc/plans/registry';
import { CheckedHeap } from '../../../collector/simulation/workload/checked-heap';

const steps = fc.array(
  fc.tuple(fc.constantFrom('allocate', 'push', 'pop', 'store', 'load', 'collect'), fc.nat(3), fc.nat(3)),
  {
    size: 'max',
    maxLength: 60,
  },
);

it('accepts a reference if and only if it is rooted or was obtained since the collector could last run', () => {
  const plan = findPlan('factor');
  const agrees = (program) => {
    const heap = new CheckedHeap(new Heap(plan, { ...plan.sizedFor(4096), heapLimit: '1MB' }));
    const [born, stack, slots] = [[], [], new Map()];
    let inHand = new Set();
    const isValid = (ref) => inHand.has(ref) || stack.includes(ref);
    const obtained = (ref, expected) => {
      expect(ref).toBe(expected);
      inHand.add(ref);
    };
    for (const [operation, ...ages] of program) {
      const [object, value] = ages.map((age) => born.at(-1 - age));
      if (operation === 'allocate' || object === undefined || value === undefined) {
        const ref = heap.allocate(1, 4);
        heap.writeInt(ref, 0, born.push(ref));
        inHand = new Set([ref]);
      } else if (operation === 'collect') {
        heap.collect();
        inHand.clear();
      } else if (operation === 'pop') {
        if (stack.length > 0) obtained(heap.pop(), stack.pop());
      } else if (!isValid(object)) {
        expect(() => heap.readInt(object, 0)).toThrow(/Stale reference/);
      } else if (operation === 'push') {
        heap.push(object);
        stack.push(object);
      } else if (operation === 'load') {
        obtained(heap.load(object, 0), slots.get(object) ?? 0);
      } else if (isValid(value)) {
        heap.store(object, 0, value);
        slots.set(object, value);
        expect(heap.readInt(value, 0)).toBe(born.indexOf(value) + 1);
      }
    }
  };
  fc.assert(fc.property(steps, agrees), { seed: 3, numRuns: 300 });
});
