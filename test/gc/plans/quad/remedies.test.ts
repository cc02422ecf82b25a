import { describe, expect, it } from 'vitest';
import { NULL } from '../../../../collector/gc/heap/layout';
import { resolvePlanOptions } from '../../../../collector/gc/heap/plan';
import { findPlan } from '../../../../collector/gc/plans/registry';
import type { OptionValues } from '../../../../collector/run/options';
import { KB, MB } from '../../../../collector/run/units';
import { quadHeap } from './support';

const SMALL = { arenaSize: 64 * KB, stepBytes: 16 * KB, stepWork: 1000, youngBytes: 128 * KB };
const STOP_THE_WORLD = { ...SMALL, stepsPerCollection: 1 };
const SLOTS = 50_000;
/** A step may overshoot by an arena's bitmap, swept and then searched. */
const STEP_LIMIT = 1000 + 2 * 128;

type Quad = ReturnType<typeof quadHeap>;

/** The scenario's figure without the remedy, and with it. */
function offAndOn<T>(base: OptionValues, remedy: OptionValues, scenario: (quad: Quad) => T) {
  return [base, { ...base, ...remedy }].map((options) => scenario(quadHeap(options)));
}

/** Fills arenas with nodes, keeps the given share of each, and collects. Gives each arena's address. */
function thinOut({ heap, node }: Quad, keepEvery: number[]) {
  const nodes = keepEvery.map(() => Array.from({ length: 2016 }, node));
  nodes.forEach((arena, index) => arena.forEach((ref, at) => at % keepEvery[index] === 0 && heap.push(ref)));
  heap.collect();
  return nodes.map(([first]) => first - KB);
}

const arenaOf = (ref: number) => ref - (ref % (64 * KB));

describe('each remedy, alone', () => {
  it('storeBuffer holds dirtied objects back until it is full', () => {
    const { heap, collector, node, untilPause, pauses } = quadHeap({
      ...SMALL,
      storeBuffer: true,
      storeBufferEntries: 3,
    });
    const objects = [node(), node(), node()];
    objects.forEach((ref) => heap.push(ref));
    untilPause();
    const tablesAfterStore = (ref: number) => (
      heap.store(ref, 0, NULL, 0),
      collector.sideTables().map(({ entries }) => entries.length)
    );
    expect(objects.map(tablesAfterStore)).toEqual([
      [0, 1],
      [0, 2],
      [3, 0],
    ]);
    expect(pauses.at(-1)?.kind).toBe('store buffer');
  });

  it.each([
    ['after', ['second', 'first']],
    ['before', ['second', 'second']],
  ])('markInOrder goes on with the nearer of two children made %s their parent', (when, expected) => {
    const next = offAndOn({}, { markInOrder: true }, ({ heap, node, parts }) => {
      const made = [node(), node(), node()];
      const [parent, first, second] = when === 'after' ? made : [made[2], made[0], made[1]];
      heap.store(parent, 0, first, 0);
      heap.store(parent, 1, second, 0);
      parts.marker.shade(parent);
      parts.marker.drain(1);
      return { [first]: 'first', [second]: 'second' }[parts.marker.gray.pop()];
    });
    expect(next).toEqual(expected);
  });

  it('leafArenas marks leaves without scanning them', () => {
    const markWork = offAndOn({}, { leafArenas: true }, ({ heap, work }) => {
      for (let i = 0; i < 100; i++) heap.push(heap.allocate(24, 0, 0));
      heap.collect();
      return work('mark')[0];
    });
    expect(markWork).toEqual([100, 0]);
  });

  it('lazyBins files only the holes that a short scan finds', () => {
    const filed = offAndOn({ arenaSize: 64 * KB, binScanWords: 4 }, { lazyBins: true }, (quad) => {
      thinOut(quad, [2]);
      quad.node();
      let holes = 0;
      quad.parts.arenas.pools[0].bins.forEach(() => holes++);
      return holes + 1;
    });
    // A word covers 32 cells: eight survivors and eight holes.
    expect(filed).toEqual([1008, 4 * 8]);
  });

  it('the adaptive allocator fits while the heap is fragmented, and bumps again when it is not', () => {
    const quad = quadHeap({ arenaSize: 64 * KB, allocator: 'adaptive' });
    const { heap, node, counter } = quad;
    const [fragmented] = thinOut(quad, [2, 5000]);
    expect([arenaOf(node()), counter('fitAllocations')]).toEqual([fragmented, 1]);
    while (heap.stackDepth > 1) heap.pop();
    heap.collect();
    node();
    expect(counter('fitAllocations')).toBe(1);
  });

  it('autoGenerational goes on when young objects die, and off when they survive', () => {
    const { parts, churn, keepList, counter } = quadHeap({ ...STOP_THE_WORLD, autoGenerational: true });
    keepList(64 * KB);
    expect([parts.generations.isOn, counter('minorCollections')]).toEqual([false, 0]);
    churn(96 * KB);
    expect(parts.generations.isOn).toBe(true);
    expect(counter('minorCollections')).toBeGreaterThan(0);
    keepList(64 * KB);
    expect([parts.generations.isOn, counter('modeSwitches')]).toEqual([false, 2]);
  });

  it('lazySweep keeps sweep pauses short on a large heap', () => {
    const [eager, lazy] = offAndOn({ ...SMALL, stepsPerCollection: 40 }, { lazySweep: true }, ({ keepList, work }) => {
      keepList(4 * MB);
      return Math.max(...work('sweep'));
    });
    expect(eager).toBeGreaterThan(7000);
    expect(lazy).toBeLessThan(STEP_LIMIT);
  });

  it('lazySweep with lazyBins reuses an arena however small the steps', () => {
    const { heap, parts, node, churn } = quadHeap({ ...STOP_THE_WORLD, stepWork: 16, lazySweep: true, lazyBins: true });
    for (let i = 0; i < 20; i++) {
      heap.push(node());
      churn(16 * KB);
    }
    expect(parts.arenas.reservedBytes()).toBe(64 * KB);
  });

  it('cardMarking scans one card again, not the whole block, and blames the store', () => {
    const figures = offAndOn({ stepBytes: 32 * KB }, { cardMarking: true }, ({ heap, node, untilPause, work }) => {
      const site = heap.sites.declare({ file: 'list', line: 1, function: null });
      const list = heap.allocate(0, 5000, 0);
      heap.push(list);
      untilPause();
      heap.store(list, 3000, node(), site);
      untilPause();
      return [work('mark').at(-1), heap.sites.rescanWork[site], heap.sites.barrierSlowPaths[site]];
    });
    // The block or the card, its slots, and the stored node with its two.
    expect(figures).toEqual([
      [1 + 5000 + 3, 5000, 1],
      [1 + 128 + 3, 128, 1],
    ]);
  });

  it('sliceObjects stops a step in the middle of a huge block', () => {
    const firstStep = offAndOn({ stepWork: 1000 }, { sliceObjects: true }, ({ heap, untilPause, work }) => {
      heap.push(heap.allocate(0, SLOTS, 0));
      untilPause();
      return work('mark')[0];
    });
    expect(firstStep).toEqual([1 + SLOTS, 1000]);
  });

  it('sliceRoots spreads the root table and prebuilt objects over steps', () => {
    const longest = offAndOn({ ...SMALL, pacer: true }, { sliceRoots: true }, ({ heap, churn, work, counter }) => {
      for (let i = 0; i < 10_000; i++) heap.addRoot(NULL);
      heap.store(heap.allocatePrebuilt(0, 10_000, 0), 0, NULL, 0);
      churn(200 * KB);
      expect(counter('majorCollections')).toBe(1);
      return Math.max(...work('roots'));
    });
    expect(longest).toEqual([20_000, 1000]);
  });

  it('sliceRoots keeps an object that is moved to an entry that the scan has passed', () => {
    const { heap, node, untilPause } = quadHeap({ ...SMALL, sliceRoots: true });
    const entries = Array.from({ length: 3000 }, () => heap.addRoot(NULL));
    const object = node();
    const weak = heap.addWeak(object);
    heap.setRoot(entries[2999], object);
    untilPause();
    heap.setRoot(entries[0], object);
    heap.setRoot(entries[2999], NULL);
    untilPause('full');
    expect(heap.getWeak(weak)).toBe(object);
  });

  it('sizeClasses keeps survivors of one size from pinning the arenas of another', () => {
    const reservedKB = offAndOn({ arenaSize: 64 * KB }, { sizeClasses: true }, ({ heap, parts }) => {
      for (let i = 0; i < 8000; i++) {
        heap.allocate(64, 1, 0);
        if (i % 100 === 0) heap.push(heap.allocate(32, 1, 0));
      }
      heap.collect();
      return parts.arenas.reservedBytes() / KB;
    });
    expect(reservedKB).toEqual([8 * 64, 64]);
  });

  it('denseFirst fills the fullest arena first', () => {
    const chosen = offAndOn({ arenaSize: 64 * KB }, { denseFirst: true }, (quad) =>
      thinOut(quad, [500, 2, 20]).indexOf(arenaOf(quad.node())),
    );
    expect(chosen).toEqual([0, 1]);
  });

  it('releaseArenas gives back the arenas that a whole cycle did not need', () => {
    const takenKB = offAndOn({ arenaSize: 64 * KB }, { releaseArenas: true }, ({ heap, churn, node }) => {
      churn(630 * KB);
      heap.collect();
      node();
      heap.collect();
      return heap.memory.takenBytes / KB;
    });
    expect(takenKB).toEqual([640, 64]);
  });

  it('the pacer finishes cycles in steps, however large the heap', () => {
    const [fixed, paced] = offAndOn({ ...SMALL, lazySweep: true }, { pacer: true }, ({ keepList, work, counter }) => {
      keepList(2 * MB);
      expect(counter('majorCollections')).toBeGreaterThan(2);
      return Math.max(...work());
    });
    expect(fixed).toBeGreaterThan(100_000);
    expect(paced).toBeLessThan(STEP_LIMIT);
  });

  it.each([false, true])(
    'the pacer ends a cycle whose huge block is dirtied all the time (sliced: %s)',
    (sliceObjects) => {
      const { heap, node, work, counter } = quadHeap({ ...SMALL, pacer: true, sliceObjects });
      const list = heap.allocate(0, SLOTS, 0);
      heap.push(list);
      while (counter('majorCollections') !== 2) heap.store(list, 0, node(), 0);
      expect(work('mark').reduce((sum, step) => sum + step)).toBeLessThan(20 * SLOTS);
    },
  );

  it('quad-tuned follows the live heap when entries all over a table keep being replaced', () => {
    const { heap, parts, work } = quadHeap({}, 'quad-tuned');
    const table = heap.allocate(0, 20_000, 0);
    heap.push(table);
    let peakBytes = 0;
    for (let i = 0; i < 1_500_000; i++) {
      heap.store(table, (i * 7919) % 20_000, heap.allocate(64, 2, 0), 0);
      peakBytes = Math.max(peakBytes, parts.arenas.reservedBytes());
    }
    // 1.3 MB live, a young generation of 8 MB, and as much again promoted before a major cycle is due.
    expect(peakBytes).toBeLessThan(22 * MB);
    expect(Math.max(...work())).toBeLessThan(100_000);
  });

  it('the pacer bounds the heap of a program that outruns it', () => {
    const { heap, parts, keepList } = quadHeap({ ...SMALL, pacer: true, workPerKB: 1 });
    keepList(MB);
    let peakBytes = 0;
    for (let i = 0; i < 300; i++) {
      heap.allocate(256 * KB, 0, 0);
      peakBytes = Math.max(peakBytes, parts.huge.reservedBytes());
    }
    expect(peakBytes).toBeLessThan(8 * MB);
  });
});

describe('the remedies offered for findings', () => {
  const offered = (preset: string, options = {}) =>
    findPlan(preset).remedies(resolvePlanOptions(findPlan(preset), options));

  it('are those that are not on already', () => {
    expect(offered('quad')['rescanned-object']?.options).toEqual({ cardMarking: true, mediumCards: true });
    expect(offered('quad', { cardMarking: true, mediumCards: true })['rescanned-object']).toBeUndefined();
    expect(Object.values(offered('quad-tuned')).filter(({ collector }) => !collector)).toEqual([]);
  });
});
