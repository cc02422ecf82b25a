import { expect, test } from 'vitest';
import { SILENT } from '../../../collector/gc/heap/events';
import { Heap } from '../../../collector/gc/heap/heap';
import { resolvePlanOptions } from '../../../collector/gc/heap/plan';
import { findPlan } from '../../../collector/gc/plans/registry';
import { StackFinder } from '../../../collector/simulation/workload/stack-finder';

class CountingHeap extends Heap {
  reads = 0;

  override getStack(index: number) {
    this.reads++;
    return super.getStack(index);
  }
}

test('finds every object of a deep stack in linear time, and none that has left it', () => {
  const plan = findPlan('tracing');
  const heap = new CountingHeap(plan, resolvePlanOptions(plan), SILENT);
  const refs = Array.from({ length: 10_000 }, () => heap.getStack(heap.push(heap.allocate(16, 0, 0))));
  const finder = new StackFinder(heap);
  expect(refs.map((_, index) => finder.find(index + 1))).toEqual(refs);
  // A search from the top for each would read 50 million entries.
  expect(heap.reads).toBeLessThan(50 * refs.length);

  heap.setStack(0, heap.pop());
  expect([finder.find(1), finder.find(refs.length)]).toEqual([undefined, refs.at(-1)]);
  heap.dispose();
});
