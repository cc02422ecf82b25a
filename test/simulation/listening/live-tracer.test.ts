import { expect, it } from 'vitest';
import { Heap } from '../../../collector/gc/heap/heap';
import { findPlan } from '../../../collector/gc/plans/registry';
import { LiveTracer } from '../../../collector/simulation/survey/live-tracer';

it('weighs each reachable object once, however wide its holder, and starts afresh each time', () => {
  const heap = new Heap(findPlan('quad'), { heapLimit: '64MB' });
  const [holder, item, garbage] = [1, 2, 3].map((line) => heap.sites.declare({ file: 'a', line, function: null }));
  const table = heap.allocate(8016, 2000, holder);
  heap.push(table);
  heap.push(table);
  for (let slot = 0; slot < 2000; slot += 2) {
    const ref = heap.allocate(40, 2, item);
    heap.store(ref, 1, table, 0);
    for (const each of [slot, slot + 1]) heap.store(table, each, ref, 0);
    heap.allocate(24, 0, garbage);
  }
  const tracer = new LiveTracer(heap);
  expect([...tracer.bytesBySite()]).toEqual([0, 8016, 40_000, 0]);
  for (const slot of [0, 1, 2]) heap.store(table, slot, 0, 0);
  expect([...tracer.bytesBySite()]).toEqual([0, 8016, 39_960, 0]);
});
