import { describe, expect, it } from 'vitest';
import { NULL } from '../../../../collector/gc/heap/layout';
import { OutOfMemoryError } from '../../../../collector/run/errors';
import { KB, MB } from '../../../../collector/run/units';
import { quadHeap } from './support';

const SMALL = { arenaSize: 64 * KB, stepBytes: 4 * KB };

describe('the colours', () => {
  it('go from light gray to black to white, and back under the barrier', () => {
    const { heap, collector, node, untilPause, counter } = quadHeap(SMALL);
    const object = node();
    heap.push(object);
    heap.store(object, 0, NULL, 0);
    expect([collector.colorOf(object), counter('barrierSlowPaths')]).toEqual(['light gray', 0]);
    untilPause();
    expect(collector.colorOf(object)).toBe('black');
    heap.store(object, 0, NULL, 0);
    heap.store(object, 1, NULL, 0);
    expect([collector.colorOf(object), counter('barrierSlowPaths')]).toEqual(['dark gray', 1]);
    expect(collector.sideTables()[0].entries).toEqual([object]);
    untilPause('full');
    expect(collector.colorOf(object)).toBe('white');
    heap.store(object, 0, NULL, 0);
    expect(collector.colorOf(object)).toBe('light gray');
    expect(collector.sideTables()[0].entries).toEqual([]);
  });

  it('keep a white object that is moved into a black one during marking', () => {
    const { heap, collector, node, untilPause } = quadHeap({ ...SMALL, stepWork: 16 });
    const hidden = node();
    let chain = hidden;
    let holder = NULL;
    for (let i = 0; i < 20; i++) {
      const link = node();
      heap.store(link, 0, chain, 0);
      holder ||= link;
      chain = link;
    }
    heap.push(chain);
    untilPause();
    expect([collector.colorOf(chain), collector.colorOf(holder)]).toEqual(['black', 'light gray']);
    heap.store(chain, 1, hidden, 0);
    heap.store(holder, 0, NULL, 0);
    const weak = heap.addWeak(hidden);
    untilPause('full');
    expect(heap.getWeak(weak)).toBe(hidden);
  });

  it.each([
    ['quad-generational', 'white'],
    ['quad-tricolor', 'light gray'],
  ])('of %s stay black through minor sweeps, and turn %s before a major collection', (preset, unmarked) => {
    const { heap, collector, node, untilPause } = quadHeap({ ...SMALL, stepsPerCollection: 1 }, preset);
    const object = node();
    heap.push(object);
    const colors = Array.from({ length: 6 }, () => (untilPause(), collector.colorOf(object)));
    expect(colors).toEqual(['black', 'black', 'black', 'black', unmarked, 'black']);
  });
});

describe("the thesis's schedule", () => {
  it('takes a step for each 1 MB, and makes every tenth a full collection', () => {
    const { pauses, churn } = quadHeap();
    churn(20 * MB + KB);
    const cycle = [...new Array(9).fill('incremental'), 'full'];
    expect(pauses.map(({ kind }) => kind)).toEqual([...cycle, ...cycle]);
  });

  it('makes every fifth collection major in generational mode', () => {
    const { pauses, churn } = quadHeap({ ...SMALL, stepsPerCollection: 1 }, 'quad-generational');
    churn(41 * KB);
    const round = ['full', 'minor', 'minor', 'minor', 'minor'];
    expect(pauses.map(({ kind }) => kind)).toEqual([...round, ...round]);
  });
});

describe('allocation', () => {
  /** A full 64 KB arena whose only holes have these sizes in cells. */
  function withHoles(holeCells: number[], options = {}) {
    const quad = quadHeap({ arenaSize: 64 * KB, ...options });
    const { heap } = quad;
    let cellsLeft = 4096 - 64;
    const holes = holeCells.map((cells) => {
      const hole = heap.allocate(cells * 16, 0, 0);
      heap.push(heap.allocate(16, 0, 0));
      cellsLeft -= cells + 1;
      return hole;
    });
    while (cellsLeft-- > 0) heap.push(heap.allocate(16, 0, 0));
    heap.collect();
    return { ...quad, holes, allocateCells: (cells: number) => heap.allocate(cells * 16, 0, 0) };
  }

  it('bumps through a hole of 256 cells, though a smaller one fits exactly', () => {
    const { holes, allocateCells, counter } = withHoles([2, 256]);
    expect([allocateCells(2), allocateCells(2)]).toEqual([holes[1], holes[1] + 32]);
    expect(counter('fitAllocations')).toBe(0);
  });

  it('otherwise takes the best fit, then splits the first fit', () => {
    const { holes, allocateCells, counter } = withHoles([255, 3, 8]);
    expect([3, 3, 5, 3].map(allocateCells)).toEqual([holes[1], holes[2], holes[2] + 48, holes[0]]);
    expect(counter('fitAllocations')).toBe(4);
  });

  it('never bumps when told to fit only', () => {
    const { holes, allocateCells, counter } = withHoles([2, 256], { allocator: 'fit' });
    expect(allocateCells(2)).toBe(holes[0]);
    expect(counter('bumpAllocations')).toBe(0);
  });

  it('makes a huge block of anything over 16 KB', () => {
    const { heap, parts } = quadHeap();
    expect([16 * KB, 16 * KB + 1].map((bytes) => parts.huge.holds(heap.allocate(bytes, 0, 0)))).toEqual([false, true]);
  });

  it.each([
    ['quad', MB],
    ['quad-tuned', MB],
    ['quad', 8 * KB],
    ['quad-tuned', 8 * KB],
  ])('on %s fills a heap limit of %i bytes before it gives up, and recovers', (preset, heapLimit) => {
    const { heap, collector, parts, keepList } = quadHeap({ heapLimit }, preset);
    expect(() => keepList(2 * heapLimit)).toThrow(OutOfMemoryError);
    expect(parts.arenas.allocatedBytes()).toBe((heapLimit * 63) / 64);
    collector.checkInvariants();
    heap.pop();
    expect(collector.holds(heap.allocate(heapLimit, 0, 0))).toBe(true);
  });

  it('holds objects of many sizes under a limit too small for an arena a size', () => {
    const { heap, collector } = quadHeap({ heapLimit: 8 * KB }, 'quad-tuned');
    for (let i = 0; i < 2000; i++) {
      const ref = heap.allocate(32 + 16 * (i % 7), i % 2, 0);
      if (i < 28) heap.push(ref);
    }
    collector.checkInvariants();
    expect([...heap.roots.stack.view()].filter((ref) => collector.holds(ref))).toHaveLength(28);
  });
});

describe.each(['quad', 'quad-generational', 'quad-tricolor', 'quad-tuned'])("QCGC's faults, on %s", (preset) => {
  it('frees dead objects in the arena being bump-allocated, and clears weak references to them', () => {
    const { heap, parts, node } = quadHeap({}, preset);
    heap.push(node());
    const weak = heap.addWeak(node());
    heap.collect();
    expect([heap.getWeak(weak), parts.arenas.allocatedBytes()]).toEqual([NULL, 32]);
  });

  it('never leaves a weak target that points to a freed child', () => {
    const { heap, collector, node, churn } = quadHeap({ arenaSize: 64 * KB }, preset);
    const child = node();
    churn(64 * KB);
    const parent = node();
    heap.store(parent, 0, child, 0);
    const weak = heap.addWeak(parent);
    heap.collect();
    expect([collector.holds(child), heap.getWeak(weak)]).toEqual([false, NULL]);
  });

  it('loses no free block when the bump region is refilled', () => {
    const { heap, collector, parts } = quadHeap({ arenaSize: 64 * KB }, preset);
    // Three blocks of 1,024 cells leave 960 of the arena, too few for the fourth.
    const blocks = [0, 1, 2, 3].map(() => heap.allocate(16 * KB, 0, 0));
    collector.checkInvariants();
    const listed: number[][] = [];
    parts.arenas.pools[0].bins.forEach((hole, sizeBytes) => listed.push([hole, sizeBytes / 16]));
    expect(listed).toEqual([[blocks[2] + 16 * KB, 960]]);
  });

  it.each([0, 1])('registers a prebuilt object at its first store, after %i collections', (collections) => {
    const { heap, collector, node } = quadHeap({ majorEvery: 1 }, preset);
    if (collections > 0) heap.collect();
    const prebuilt = heap.allocatePrebuilt(32, 1, 0);
    const child = node();
    heap.store(prebuilt, 0, child, 0);
    heap.collect();
    expect(collector.holds(child)).toBe(true);
  });
});

describe('the invariant check', () => {
  function marking() {
    const quad = quadHeap(SMALL);
    const black = quad.node();
    quad.heap.push(black);
    quad.node();
    quad.heap.push(quad.node());
    quad.heap.collect();
    quad.untilPause();
    quad.collector.checkInvariants();
    return { ...quad, black };
  }

  it.each<[string, (quad: ReturnType<typeof marking>) => unknown, RegExp]>([
    ['a store that skips the barrier', ({ heap, black, node }) => (heap.words[black / 4 + 4] = node()), /black object/],
    [
      'a dark gray object off the stack',
      ({ heap, black, collector }) => (heap.memory.bytes[black] = collector.birthByte),
      /not on the gray stack/,
    ],
    ['a black object on the stack', ({ parts, black }) => parts.marker.revisit(black), /not a dark gray object/],
    ['a lost free block', ({ parts }) => parts.arenas.pools[0].bins.clear(), /0 in the free lists/],
    ['an object in the free lists', ({ parts, black }) => parts.arenas.pools[0].bins.add(black, 32), /no free block/],
    ['a stray block bit', ({ parts, black }) => parts.arenas.bitmaps.startObject(black + 16), /disagree on the size/],
  ])('finds %s', (_fault, damage, message) => {
    const quad = marking();
    damage(quad);
    expect(() => quad.collector.checkInvariants()).toThrow(message);
  });
});
