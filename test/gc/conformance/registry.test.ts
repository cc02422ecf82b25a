/** What every collector of the registry must do, whatever its algorithm. */
import { describe, expect, it } from 'vitest';
import { HEAP_START, NULL } from '../../../collector/gc/heap/layout';
import { type Plan, resolvePlanOptions } from '../../../collector/gc/heap/plan';
import { findPlan, PLANS } from '../../../collector/gc/plans/registry';
import { OutOfMemoryError, VerificationError } from '../../../collector/run/errors';
import { GB, KB, MB } from '../../../collector/run/units';
import { checkRandomPrograms, mirroredHeap, runProgram } from './harness';
import { heldSerials, type MirroredHeap, NONE } from './mirrored-heap';
import { mixedProgram } from './program';

/** Reading a weak reference is left out, because what it gives depends on when the collector ran. */
const COMMON_PROGRAM = mixedProgram(7, 1500, { revive: 0 });
const commonGraph = runProgram(findPlan('tracing'), COMMON_PROGRAM).graph;

/** Adds a node to the list on top of the shadow stack. */
function prepend(mirror: MirroredHeap, sizeBytes: number) {
  const node = mirror.allocate(sizeBytes, 1);
  mirror.store(node, 0, mirror.pop());
  mirror.push(node);
}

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
  it('agrees with the reachability model on random programs', () => checkRandomPrograms(plan, { runs: 3 }));

  it('gives the same graph as the others, and repeats address for address and pause for pause', () => {
    const [first, second] = [1, 2].map(() => runProgram(plan, COMMON_PROGRAM));
    expect(first.graph.length).toBeGreaterThan(50);
    expect(first.graph).toEqual(commonGraph);
    expect(second.addresses).toEqual(first.addresses);
    expect(second.protocol.pauses).toEqual(first.protocol.pauses);
    expect(second.counters).toEqual(first.counters);
  });

  it('collects unasked, so that garbage of many times the limit fits, and reports its sweeps', () => {
    const mirror = mirroredHeap(plan, { options: { heapLimit: MB } });
    for (let count = 0; count < 600; count++) mirror.allocate(count % 20 === 0 ? 100 * KB : 2 * KB, 2);
    expect(mirror.protocol.sweepsFinished).toBeGreaterThan(2);
    mirror.collect();
    expect(mirror.protocol.sweepsFinished).toBe(mirror.protocol.sweepsStarted);
    expect(mirror.heap.collector.spaces.map((space) => space.allocatedBytes()).filter(Boolean)).toEqual([]);
  });

  it('grows to many times its starting size, and takes an object larger than all of it', () => {
    const mirror = mirroredHeap(plan);
    mirror.push(NONE);
    for (let count = 0; count < 150; count++) prepend(mirror, 2 * KB);
    prepend(mirror, MB);
    mirror.collect();
    expect(mirror.readGraph()).toHaveLength(151);
  });

  it.each([2 * KB, 40 * KB])('survives running out of memory on objects of %i bytes', (sizeBytes) => {
    const mirror = mirroredHeap(plan, { options: { heapLimit: 512 * KB } });
    mirror.push(NONE);
    expect(() => {
      for (let bytes = 0; bytes <= 512 * KB; bytes += sizeBytes) prepend(mirror, sizeBytes);
    }).toThrow(OutOfMemoryError);
    mirror.protocol.assertIdle();
    mirror.verifier.check();
    expect(mirror.readGraph().length * sizeBytes).toBeGreaterThan(64 * KB);
    expect(mirror.heap.memory.takenBytes).toBeLessThanOrEqual(512 * KB);

    mirror.setStack(0, NONE);
    prepend(mirror, sizeBytes);
    mirror.collect();
    expect(heldSerials(mirror.heap)).toHaveLength(1);
  });

  it('keeps what only a prebuilt object holds, and clears a weak reference once that lets go', () => {
    const mirror = mirroredHeap(plan);
    const prebuilt = mirror.allocate(32, 1, true);
    const child = mirror.allocate(32, 0);
    mirror.store(prebuilt, 0, child);
    mirror.addWeak(child);
    mirror.collect();
    expect(mirror.getWeak(0).node).toBe(child.node);
    mirror.store(prebuilt, 0, NONE);
    mirror.collect();
    expect(mirror.heap.getWeak(0)).toBe(NULL);
  });

  it('does the same under the cache clock, and is charged for it', () => {
    const program = mixedProgram(3, 250, { allocateHuge: 0 });
    const [plain, metered] = [false, true].map((cacheClock) =>
      runProgram(plan, program, { options: { cacheClock }, heapBytes: 4 * KB }),
    );
    expect(metered.addresses).toEqual(plain.addresses);
    expect(metered.protocol.pauses).toEqual(plain.protocol.pauses);
    expect(metered.heap.cacheClock?.cycles).toBeGreaterThan(0);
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
    expect(() => {
      for (let seed = 0; seed < 10; seed++) runProgram(withoutBarrier(plan), mixedProgram(seed, 6000, { collect: 0 }));
    }).toThrow(VerificationError);
  });
});
