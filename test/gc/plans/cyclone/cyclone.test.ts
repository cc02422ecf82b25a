import { describe, expect, it } from 'vitest';
import { NULL } from '../../../../collector/gc/heap/layout';
import { PRICE } from '../../../../collector/gc/heap/work';
import { findPlan } from '../../../../collector/gc/plans/registry';
import type { OptionValues } from '../../../../collector/run/options';
import { KB } from '../../../../collector/run/units';
import { checkRandomPrograms, heldSerials, mirroredHeap } from '../../conformance/harness';
import { type MirroredHeap, NONE } from '../../../../collector/gc/conformance/mirrored-heap';

const cyclone = findPlan('cyclone');

/** 16 pages of 1 KB, each of which holds 8 blocks of `BLOCK` bytes. */
const smallHeap = (options: OptionValues = {}) => mirroredHeap(cyclone, { options, heapBytes: 16 * KB });
const BLOCK = 128;

const pausesOf = ({ protocol }: MirroredHeap, kind: string) => protocol.pauses.filter((pause) => pause.kind === kind);
const counter = ({ heap }: MirroredHeap, key: string) => heap.collector.counters.find((c) => c.key === key)?.read();

/** Allocates garbage until there have been this many more pauses of a kind. */
function churnUntil(mirror: MirroredHeap, kind: string, more = 1) {
  const { pauses } = mirror.protocol;
  for (let seen = pauses.length; more > 0;) {
    mirror.allocate(BLOCK, 0);
    for (; seen < pauses.length; seen++) if (pauses[seen].kind === kind) more--;
  }
}

describe('cyclone', () => {
  it.each([
    { eagerSweep: true },
    { markRate: 0.01, freePageShare: 1 },
    { maxUnsweptCycles: 1, freePageShare: 0, pageSize: 4 * KB },
  ])('agrees with the model with %o', (options) => checkRandomPrograms(cyclone, { options, runs: 2, seed: 2 }));

  it('starts a cycle when no more than the given share of pages is free', () => {
    const mirror = smallHeap({ freePageShare: 0.5 });
    churnUntil(mirror, 'cycle start');
    // Seven pages are full and the request is for the eighth, which leaves eight.
    expect(mirror.heap.lastSerial).toBe(7 * 8 + 1);
  });

  it('marks in concurrent slices, one unit an object and one a slot, and none of it in a pause', () => {
    const mirror = smallHeap({ markRate: 0.01 });
    mirror.push(NONE);
    for (let count = 0; count < 20; count++) {
      const node = mirror.allocate(32, 2);
      mirror.store(node, 0, mirror.getStack(0));
      mirror.setStack(0, node);
    }
    churnUntil(mirror, 'cycle end');
    const { concurrent, pauses } = mirror.protocol;
    expect(concurrent.length).toBeGreaterThan(3);
    expect(concurrent.reduce((work, { phases }) => work + phases[0].work, 0)).toBe(20 * 3);
    expect(pauses.flatMap(({ phases }) => phases).filter(({ phase, work }) => phase === 'mark' && work > 0)).toEqual(
      [],
    );
  });

  it('takes an object from white through gray to black, and leaves garbage purple until its page is needed', () => {
    const mirror = smallHeap();
    const [parent, child, garbage] = [1, 0, 0].map((slots) => mirror.allocate(32, slots));
    mirror.push(parent);
    mirror.store(parent, 0, child);
    mirror.addWeak(garbage);
    const colors = () => [parent, child, garbage].map(({ ref }) => mirror.heap.collector.colorOf(ref));
    churnUntil(mirror, 'cycle start');
    expect(colors()).toEqual(['gray', 'white', 'white']);
    churnUntil(mirror, 'cycle end');
    expect(colors()).toEqual(['black', 'black', 'purple']);
    expect(mirror.heap.getWeak(0)).toBe(NULL);
    expect(mirror.heap.collector.holds(garbage.ref)).toBe(false);
    expect(heldSerials(mirror.heap)).toContain(3);
    expect(mirror.allocate(32, 0).ref).toBe(garbage.ref);
  });

  it('spares white objects when it sweeps during tracing', () => {
    const mirror = smallHeap({ markRate: 0.001 });
    const [parent, child, grandchild, garbage] = [1, 1, 0, 0].map((slots) => mirror.allocate(32, slots));
    mirror.push(parent);
    mirror.store(parent, 0, child);
    mirror.store(child, 0, grandchild);
    churnUntil(mirror, 'cycle start', 2);
    expect(mirror.allocate(32, 0).ref).toBe(garbage.ref);
    expect(mirror.heap.collector.colorOf(grandchild.ref)).toBe('white');
    expect(heldSerials(mirror.heap)).toContain(3);
  });

  it('keeps a white object that is moved to the stack, or read from a weak reference, during tracing', () => {
    const mirror = smallHeap();
    const [parent, child, weak] = [1, 0, 0].map((slots) => mirror.allocate(32, slots));
    mirror.push(parent);
    mirror.store(parent, 0, child);
    mirror.addWeak(weak);
    churnUntil(mirror, 'cycle start');
    mirror.push(child);
    mirror.store(parent, 0, NONE);
    mirror.push(mirror.getWeak(0));
    churnUntil(mirror, 'cycle end');
    expect([child, weak].map(({ ref }) => mirror.heap.collector.colorOf(ref))).toEqual(['black', 'black']);
    expect(mirror.heap.sites.barrierSlowPaths[1]).toBe(1);
  });

  it('sweeps a page a pause when lazy, and every page at the end of the cycle when eager', () => {
    const [lazy, eager] = [false, true].map((eagerSweep) => smallHeap({ eagerSweep }));
    for (const mirror of [lazy, eager]) churnUntil(mirror, 'cycle end', 3);
    const sweepWork = (mirror: MirroredHeap) =>
      mirror.protocol.pauses
        .flatMap(({ phases }) => phases.filter(({ phase }) => phase === 'sweep'))
        .map((p) => p.work);
    // The one page filled during tracing is black, so its sweep goes on to the next. The allocator's search
    // comes to each twice, before and after.
    expect(Math.max(...sweepWork(lazy))).toBe(2 * (8 * 2 + 3 * PRICE.region));
    expect(pausesOf(eager, 'lazy sweep')).toEqual([]);
    expect(sweepWork(eager)).toHaveLength(3);
    expect(Math.min(...sweepWork(eager))).toBeGreaterThanOrEqual(12 * 8);
  });

  it('gives each thread pages of its own, which no other sweeps', () => {
    const mirror = smallHeap();
    const garbage = mirror.allocate(BLOCK, 0);
    mirror.heap.switchThread(1);
    churnUntil(mirror, 'cycle end', 3);
    expect(mirror.addresses.filter((ref) => ref >= garbage.ref && ref < garbage.ref + KB)).toHaveLength(1);
    expect(heldSerials(mirror.heap)).toContain(1);
    mirror.heap.switchThread(0);
    expect(mirror.allocate(BLOCK, 0).ref).toBe(garbage.ref);
    expect(counter(mirror, 'threadHeaps')).toBe(2);
  });

  it('sweeps an idle page just before the colours wrap round to that of its garbage', () => {
    const mirror = smallHeap({ freePageShare: 0.75 });
    const garbage = mirror.allocate(32, 0);
    mirror.push(mirror.allocate(48, 0));
    for (let cycle = 0; cycle < 127; cycle++) {
      churnUntil(mirror, 'cycle end');
      expect(mirror.heap.collector.colorOf(garbage.ref)).toBe('purple');
    }
    expect(heldSerials(mirror.heap)).toContain(1);
    churnUntil(mirror, 'cycle start');
    expect(heldSerials(mirror.heap)).not.toContain(1);
    churnUntil(mirror, 'cycle end', 5);
    expect(mirror.readGraph()).toHaveLength(1);
  });
});
