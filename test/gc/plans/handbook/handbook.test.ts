import { describe, expect, it } from 'vitest';
import { execute } from '../../../../collector/engine/execute';
import { Counts } from '../../../../collector/gc/plans/handbook/counts';
import { PRICE } from '../../../../collector/gc/heap/work';
import { findPlan } from '../../../../collector/gc/plans/registry';
import { workloadFile } from '../../../support/run';
import { checkRandomPrograms, heldSerials, mirroredHeap } from '../../conformance/harness';
import { type MirroredHeap, NONE } from '../../../../collector/gc/conformance/mirrored-heap';

const counter = ({ heap }: MirroredHeap, key: string) => heap.collector.counters.find((c) => c.key === key)?.read();
const lastWork = ({ protocol }: MirroredHeap) =>
  Object.fromEntries(protocol.pauses.at(-1)?.phases.map(({ phase, work }) => [phase, work]) ?? []);

/** Objects 1 and 2 refer to each other, and 2 to 3. Only 1 is in a root. */
function cycleWithTail(mirror: MirroredHeap) {
  const [a, b, tail] = [1, 2, 0].map((slots) => mirror.allocate(32, slots));
  mirror.push(a);
  mirror.store(a, 0, b);
  mirror.store(b, 0, a);
  mirror.store(b, 1, tail);
}

it('keeps counts exact far past what a byte holds, apart from the mark', () => {
  const counts = new Counts(new Uint8Array(1));
  counts.mark(0);
  for (let count = 1; count <= 1000; count++) expect([counts.increment(0), counts.of(0)]).toEqual([count === 1, count]);
  for (let count = 999; count >= 0; count--) expect([counts.decrement(0), counts.of(0)]).toEqual([count === 0, count]);
  expect([counts.unmark(0), counts.unmark(0)]).toEqual([true, false]);
});

describe('tracing', () => {
  it('does one unit of work a root, a reference, a slot and a block, and frees a cycle', () => {
    const mirror = mirroredHeap(findPlan('tracing'));
    cycleWithTail(mirror);
    mirror.collect();
    expect(lastWork(mirror)).toEqual({ roots: 1, mark: 4 + 3, weak: 0, sweep: PRICE.region + 1024 / 32 });
    mirror.pop();
    mirror.collect();
    expect(heldSerials(mirror.heap)).toEqual([]);
  });
});

describe.each(['refcount', 'refcount-deferred'])('%s', (name) => {
  const plan = findPlan(name);

  it.each([{ partialTracing: true }, { bufferEntries: 40 }, { partialTracing: true, bufferEntries: 40 }])(
    'agrees with the model with %o',
    (options) => checkRandomPrograms(plan, { options, runs: 2, maxSteps: 2500, seed: 3 }),
  );

  it('keeps a garbage cycle and what hangs from it, unless it traces partially', () => {
    const held = [false, true].map((partialTracing) => {
      const mirror = mirroredHeap(plan, { options: { partialTracing } });
      cycleWithTail(mirror);
      mirror.collect();
      mirror.pop();
      mirror.collect();
      return heldSerials(mirror.heap);
    });
    expect(held).toEqual([[1, 2, 3], []]);
  });

  it('frees the children of an object that nothing ever referred to', () => {
    const mirror = mirroredHeap(plan);
    mirror.store(mirror.allocate(32, 1), 0, mirror.allocate(32, 0));
    mirror.collect();
    expect(heldSerials(mirror.heap)).toEqual([]);
  });

  it('frees an object when the last of a thousand references goes', () => {
    const mirror = mirroredHeap(plan);
    const array = mirror.allocate(4016, 1000);
    mirror.push(array);
    const shared = mirror.allocate(32, 0);
    for (let slot = 0; slot < 1000; slot++) mirror.store(array, slot, shared);
    mirror.collect();
    for (let slot = 1; slot < 1000; slot++) mirror.store(array, slot, NONE);
    mirror.collect();
    expect(heldSerials(mirror.heap)).toEqual([1, 2]);
    mirror.store(array, 0, NONE);
    mirror.collect();
    expect(heldSerials(mirror.heap)).toEqual([1]);
  });

  it('applies full buffers in a pause that frees nothing', () => {
    const mirror = mirroredHeap(plan, { options: { bufferEntries: 10 } });
    const [holder, loose] = [1, 0].map((slots) => mirror.allocate(32, slots));
    for (let count = 0; count < 20; count++) mirror.store(holder, 0, count % 2 ? NONE : loose);
    expect(mirror.protocol.pauses.map(({ kind }) => kind)).toEqual(['counts', 'counts']);
    expect(lastWork(mirror)).toEqual({ increments: 5, decrements: 5 });
    expect(heldSerials(mirror.heap)).toEqual([1, 2]);
  });

  it('leaves out of partial tracing a live structure that has not changed', () => {
    const mirror = mirroredHeap(plan, { options: { partialTracing: true } });
    cycleWithTail(mirror);
    mirror.collect();
    expect(lastWork(mirror)['partial trace']).toBeGreaterThan(0);
    mirror.collect();
    expect(lastWork(mirror)['partial trace']).toBe(0);
  });

  it.each([false, true])('reports cyclic garbage by site, with partialTracing %s', async (partialTracing) => {
    const input = workloadFile(
      'for (let i = 0; i < 100; i++) {',
      '  const ring = heap.allocate(1);',
      '  heap.store(ring, 0, ring);',
      '  heap.allocate(1);',
      '}',
    );
    const run = await execute({ input, collector: name, options: { partialTracing }, trusted: true });
    expect(run.errors).toEqual([]);
    const cyclic = run.sites.filter((site) => site.cyclicBytes > 0);
    expect(cyclic.map(({ line, cyclicBytes }) => [line, cyclicBytes])).toEqual([[4, 100 * 24]]);
    expect(run.totals.live.objects).toBe(partialTracing ? 0 : 100);
  });
});

it('counts every push with refcount, and each root once a collection with refcount-deferred', () => {
  const increments = ['refcount', 'refcount-deferred'].map((name) => {
    const mirror = mirroredHeap(findPlan(name));
    const object = mirror.allocate(32, 0);
    mirror.push(object);
    for (let count = 0; count < 50; count++) mirror.push(mirror.pop());
    mirror.collect();
    return counter(mirror, 'increments');
  });
  expect(increments).toEqual([51, 1]);
});
