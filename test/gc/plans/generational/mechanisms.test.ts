/** The heap starts at 16 KB: two young spaces of 2 KB, and an old generation of 12 KB. */
import { describe, expect, it } from 'vitest';
import { forwardingAddressOf, isForwarded, NULL } from '../../../../collector/gc/heap/layout';
import { AllocationClock } from '../../../../collector/gc/plans/generational/allocation-clock';
import { OutOfMemoryError } from '../../../../collector/run/errors';
import { PRICE } from '../../../../collector/gc/heap/work';
import { KB } from '../../../../collector/run/units';
import { rig, workOf } from './rig';

describe('the young generation', () => {
  it('is divided from the old one by the size ratio', () => {
    const { heap, rooted } = rig('gen-batch', { initialHeap: '22K', sizeRatio: 10 });
    rooted();
    heap.collect();
    expect(heap.collector.spaces.map((space) => space.reservedBytes())).toEqual([2 * KB, 20 * KB]);
  });

  it('promotes survivors, and keeps their forwarding addresses while the other space fills', () => {
    const { heap, rooted, nextPause, count, site } = rig('gen-batch');
    const root = rooted();
    const before = heap.getRoot(root);
    // A move of 32 bytes, and a visit to 2 slots.
    expect(workOf(nextPause(), 'copy')).toBe(3 + 1 + 1 + 2);
    for (let filled = 1; filled < 60; filled++) heap.allocate(32, 0, site);
    expect(isForwarded(heap.words, before)).toBe(true);
    expect(forwardingAddressOf(heap.words, before)).toBe(heap.getRoot(root));
    expect(heap.collector.holds(before)).toBe(false);
    expect([count('promotedBytes'), heap.sites.promotedBytes[site]]).toEqual([32, 32]);
  });

  it('visits only the root table entries written since the last copy', () => {
    const { rooted, nextPause } = rig('gen-batch');
    for (let count = 0; count < 200; count++) rooted();
    nextPause();
    rooted();
    // The entry, and the hole that its object goes to.
    expect(workOf(nextPause(), 'roots')).toBe(1 + 1);
  });

  it('leaves an object larger than a young space to the old generation', () => {
    const { rooted, colorOfRoot, count } = rig('gen-batch');
    expect([rooted(0, 2 * KB + 1), rooted(0, 2 * KB)].map(colorOfRoot)).toEqual(['white', 'young']);
    expect(count('promotedBytes')).toBe(0);
  });

  it.each(['gen-batch', 'gen-interleaved', 'gen-optimized'])('keeps what a full old generation refuses: %s', (name) => {
    const { heap, list, verifier, rooted } = rig(name, { heapLimit: '16K' });
    expect(() => list(1000)).toThrow(OutOfMemoryError);
    verifier.check();
    heap.collect();
    expect(heap.collector.spaces.map((space) => space.allocatedBytes())).toEqual([2 * KB, 12 * KB]);
    heap.removeRoot(0);
    rooted();
    expect(heap.collector.spaces.map((space) => space.allocatedBytes())).toEqual([32, 0]);
  });
});

describe('the indirection table', () => {
  it('lists a slot once, keeps its referent alive, and is empty after the copy', () => {
    const { heap, rooted, attach, nextPause, table, site } = rig('gen-batch');
    const holder = rooted();
    nextPause();
    attach(holder, 0);
    attach(holder, 0);
    expect(table('Indirection table')).toEqual([heap.getRoot(holder)]);
    expect(heap.sites.barrierSlowPaths[site]).toBe(1);
    nextPause();
    expect(heap.collector.colorOf(heap.load(heap.getRoot(holder), 0))).toBe('white');
    expect(table('Indirection table')).toEqual([]);
  });

  it('overflows without moving anything, and is emptied by the next allocation', () => {
    const { heap, rooted, nextPause, pauses, count, site } = rig('gen-batch', { tableEntries: 4 });
    const holder = rooted(10);
    nextPause();
    const child = heap.allocate(32, 0, site);
    for (let slot = 0; slot < 10; slot++) heap.store(heap.getRoot(holder), slot, child, site);
    expect(pauses).toHaveLength(1);
    heap.allocate(32, 0, site);
    expect(workOf(pauses[1], 'table')).toBe(10 + PRICE.hole);
    expect(count('tableOverflows')).toBe(1);
  });

  it('stays small when a program stores without allocating', () => {
    const { heap, rooted, nextPause, table, verifier, site } = rig('gen-batch', { tableEntries: 4 });
    const holder = rooted();
    nextPause();
    const child = heap.allocate(32, 0, site);
    heap.store(heap.getRoot(holder), 1, child, site);
    for (let step = 1; step <= 1000; step++) heap.store(heap.getRoot(holder), 0, step % 2 ? NULL : child, site);
    expect(table('Indirection table')?.length).toBeLessThanOrEqual(8);
    verifier.check();
  });
});

describe('marking', () => {
  /** Keeps each object for two young spaces' worth of allocation, beside 3 KB that stay. */
  function churn(name: string, options = {}) {
    const scene = rig(name, options);
    scene.list(100);
    const ring = scene.rooted(32);
    for (let count = 0; count < 800; count++) {
      scene.attach(ring, count % 32);
      scene.heap.allocate(96, 0, scene.site);
    }
    const phases = scene.pauses.map((pause) => pause.phases.map(({ phase }) => phase).join());
    return { ...scene, phases };
  }

  it('waits in gen-batch until the old generation is full, and then scans the young one', () => {
    const { pauses, phases } = churn('gen-batch');
    const majors = phases.filter((_, index) => pauses[index].kind === 'major');
    expect(majors.length).toBeGreaterThan(0);
    expect(phases.filter((list) => list.includes('mark'))).toEqual(majors);
    for (const list of majors) expect(list).toMatch(/^roots,young scan,mark,weak,(sweep,)+roots,table,copy/);
  });

  it('scans the young generation in the middle of the copy in gen-interleaved', () => {
    const { phases } = churn('gen-interleaved', { sweep: 'one-pass' });
    expect(phases.filter((list) => /copy,roots,young scan,mark,.*copy/.test(list)).length).toBeGreaterThan(40);
  });

  it('follows the copy in gen-optimized, and finishes cycles without a young scan or a major pause', () => {
    const { phases, pauses, count } = churn('gen-optimized', { sweep: 'one-pass' });
    for (const list of phases) expect(list).toMatch(/^roots,table,copy,weak,roots,mark/);
    expect(new Set(pauses.map(({ kind }) => kind))).toEqual(new Set(['minor']));
    expect(count('oldCycles')).toBeGreaterThan(3);
  });

  it.each(['gen-interleaved', 'gen-optimized'])('takes turns with a sweep that is spread over pauses: %s', (name) => {
    const { pauses, count } = churn(name);
    expect(count('oldCycles')).toBeGreaterThan(2);
    // A step passes a young space's worth and what was promoted: at most 2 KB each, in blocks of 32 bytes.
    expect(Math.max(...pauses.map((pause) => workOf(pause, 'sweep')))).toBeLessThanOrEqual(128);
    expect(pauses.filter((pause) => workOf(pause, 'sweep') > 0 && workOf(pause, 'mark') > 0)).toEqual([]);
  });

  it('runs after every other copy with batch-up', () => {
    const { phases } = churn('gen-optimized', { sweep: 'one-pass', batchUp: 2, initialHeap: '44K', sizeRatio: 10 });
    expect(phases.map((list) => list.includes('mark'))).toEqual(phases.map((_, index) => index % 2 === 1));
  });

  /** A cycle that has traced the head of a long list, and no more. */
  function midCycle() {
    const scene = rig('gen-optimized');
    const { heap } = scene;
    const head = scene.list(120);
    heap.collect();
    heap.collect();
    scene.rooted();
    scene.nextPause();
    let last = heap.getRoot(head);
    let beforeLast = NULL;
    while (heap.load(last, 0) !== NULL) [beforeLast, last] = [last, heap.load(last, 0)];
    expect([scene.colorOfRoot(head), heap.collector.colorOf(last)]).toEqual(['black', 'white']);
    return { ...scene, head, last, beforeLast };
  }

  it('grays a white object stored into a black one, and keeps it', () => {
    const { heap, head, last, beforeLast, table, list, count, site } = midCycle();
    heap.store(heap.getRoot(head), 1, last, site);
    heap.store(beforeLast, 0, NULL, site);
    expect(heap.collector.colorOf(last)).toBe('gray');
    expect(table('Tracing stack')).toContain(last);
    list(200);
    expect(count('oldCycles')).toBeGreaterThan(2);
    expect(heap.collector.holds(last)).toBe(true);
  });

  it('grays a white object put in a root that has been scanned', () => {
    const { heap, head, last } = midCycle();
    heap.setRoot(head, last);
    expect(heap.collector.colorOf(last)).toBe('gray');
  });

  it('paces itself by the rate that the last cycle measured', () => {
    const { heap, list, nextPause } = rig('gen-optimized');
    const head = heap.push(heap.getRoot(list(64)));
    heap.removeRoot(0);
    heap.collect();
    heap.collect();
    nextPause();
    const blackCount = (node: number): number =>
      heap.collector.colorOf(node) === 'black' ? 1 + blackCount(heap.load(node, 0)) : 0;
    heap.collect();
    heap.push(heap.allocate(128, 0, 1));
    nextPause();
    // M = 12 KB and L = 2 KB give a rate of 2.5, so 128 bytes promoted pay for ten nodes of 32.
    expect(blackCount(heap.getStack(head))).toBe(10);
  });
});

describe('the allocation clock', () => {
  it.each([
    ['thesis', 900, 300, 100],
    ['thesis', 900, 100, 400],
    ['inverse', 900, 100, 25],
  ] as const)('by the %s formula, with M = %i and L = %i, earns %i bytes for 100', (formula, size, live, budget) => {
    const clock = new AllocationClock(formula);
    clock.pendingBytes = 100;
    expect(clock.takeBudget()).toBe(100);
    clock.adjust(size, live);
    clock.pendingBytes += 100;
    expect(clock.takeBudget()).toBe(budget);
  });
});
