/** Each test damages a sound heap behind the verifier's back, as a faulty collector would. */
import { describe, expect, it } from 'vitest';
import { firstSlotWord, NULL } from '../../../collector/gc/heap/layout';
import type { Plan } from '../../../collector/gc/heap/plan';
import { findPlan } from '../../../collector/gc/plans/registry';
import { VerificationError } from '../../../collector/run/errors';
import { mirroredHeap } from '../conformance/harness';
import { NONE } from '../../../collector/gc/conformance/mirrored-heap';

const tracing = findPlan('tracing');

/** A parent on the stack, with two children; the first is also held weakly, and the second from the root table. */
function family() {
  const mirror = mirroredHeap(tracing);
  const [parent, first, second] = [2, 0, 0].map((slots) => mirror.allocate(32, slots));
  mirror.push(parent);
  mirror.store(parent, 0, first);
  mirror.store(parent, 1, second);
  mirror.write(first, 1, 42);
  mirror.addWeak(first);
  mirror.addRoot(second);
  mirror.collect();
  const { heap, verifier } = mirror;
  return { mirror, heap, parent, first, second, slot: firstSlotWord(parent.ref), check: () => verifier.check() };
}

describe('the verifier', () => {
  it('follows writes of every width, also those that overlap', () => {
    const { heap, first, check } = family();
    heap.writeFloat(first.ref, 0, Math.PI);
    heap.writeByte(first.ref, 5, 200);
    heap.writeInt(first.ref, 0, -1);
    heap.writeByte(first.ref, 15, 1);
    expect(check).not.toThrow();
  });

  it('notices one changed bit of data, and names the line that allocated the object', () => {
    const { heap, first, check } = family();
    heap.memory.bytes[heap.dataAddress(first.ref) + 9] ^= 1;
    expect(check).toThrow(expect.objectContaining({ location: { file: 'program', line: 3 } }));
    expect(check).toThrow(/Object 2 .* no longer holds what the program wrote/);
  });

  it('notices slots that have changed places', () => {
    const { heap, first, second, slot, check } = family();
    heap.words.set([second.ref, first.ref], slot);
    expect(check).toThrow(/Object 1 .* no longer holds/);
  });

  it('is not fooled by a later store over the damaged slot', () => {
    const { heap, parent, second, slot, check } = family();
    heap.words[slot + 1] = NULL;
    heap.store(parent.ref, 1, second.ref, 1);
    expect(check).toThrow(VerificationError);
  });

  it('notices a reachable object that was freed, as soon as that collection returns', () => {
    const { mirror, heap } = family();
    heap.roots.visitAll = heap.roots.visitStack;
    mirror.addRoot(mirror.allocate(32, 0));
    expect(() => heap.collect()).toThrow(/Entry 1 of the root table .* freed/);
  });

  it('notices a prebuilt object that the collector never registered', () => {
    const { mirror, heap } = family();
    heap.roots.prebuilt.register = () => undefined;
    mirror.store(mirror.allocate(32, 1, true), 0, mirror.allocate(32, 0));
    expect(() => heap.collect()).toThrow(/Object -1 .* its slot 0 holds .* freed/);
  });

  it('notices a root that leads to another object', () => {
    const { heap, first, check } = family();
    heap.roots.stack.items[0] = first.ref;
    expect(check).toThrow(/Entry 0 of the shadow stack should hold object 1/);
  });

  it('notices a weak reference cleared too early', () => {
    const { heap, check } = family();
    heap.weaks.set(0, NULL);
    expect(check).toThrow(/Object 2 .* weak reference was cleared/);
  });

  it('notices a weak reference left to a freed object', () => {
    const { mirror, heap, parent } = family();
    heap.weaks.startUpdate = () => undefined;
    mirror.store(parent, 0, NONE);
    expect(() => heap.collect()).toThrow(/Entry 0 of the weak table .* freed/);
  });

  it('notices a weak reference to another object when it is read', () => {
    const { heap, second } = family();
    heap.weaks.set(0, second.ref);
    expect(() => heap.getWeak(0)).toThrow(/should hold object 2/);
  });

  it('notices totals that differ from the arenas', () => {
    const { heap, check } = family();
    heap.collector.spaces[0].allocatedBytes = () => 64;
    expect(check).toThrow(/reports 64 bytes allocated .* add up to 96/);
  });

  it('notices a space that leaves out reachable objects', () => {
    const { heap, check } = family();
    Object.assign(heap.collector, { spaces: [] });
    expect(check).toThrow(/list 0 of the 3 reachable/);
  });

  it('notices a free list that has lost a block', () => {
    const { heap, second, check } = family();
    heap.memory.zero(second.ref, 32);
    expect(check).toThrow(/has lost the free block/);
  });

  it('checks after every pause of a small run, and after fewer once that costs more than allocation pays for', () => {
    let checks = 0;
    const counted: Plan = {
      ...tracing,
      create: (...given) => Object.assign(tracing.create(...given), { checkInvariants: () => checks++ }),
    };
    const { heap, verifier } = mirroredHeap(counted);
    for (let pause = 0; pause < 100; pause++) heap.collect();
    expect(checks).toBe(100);

    heap.push(heap.allocate(4_000_000, 0, 1));
    verifier.check();
    for (let pause = 0; pause < 1000; pause++) verifier.afterPause();
    expect(checks).toBeLessThan(200);
    const exhausted = checks;
    for (let count = 0; count < 100_000; count++) heap.allocate(16, 0, 1);
    verifier.afterPause();
    expect(checks).toBeGreaterThan(exhausted);
  });
});
