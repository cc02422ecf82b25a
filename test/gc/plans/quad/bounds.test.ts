/** Each cure of an unbounded pause or heap, switched off and on, and the bound itself as a property of all shapes. */
import { describe, expect, it } from 'vitest';
import { NULL } from '../../../../collector/gc/heap/layout';
import type { OptionValues } from '../../../../collector/run/options';
import { KB, MB } from '../../../../collector/run/units';
import { measureShape, shapeOf, verifyShape } from './shapes';
import { quadHeap } from './support';

const STEP_WORK = 2000;
const SMALL = { arenaSize: 64 * KB, stepWork: STEP_WORK, youngBytes: 256 * KB };
/** A step may overshoot by an arena's bitmap, or by an object that is not worth slicing. */
const STEP_LIMIT = STEP_WORK + 500;

type Quad = ReturnType<typeof quadHeap>;

/** The scenario's figure on `quad-tuned` without the option, and with it. */
function offAndOn<T>(option: string, scenario: (quad: Quad) => T, options: OptionValues = {}) {
  return [false, true].map((isOn) => scenario(quadHeap({ ...SMALL, ...options, [option]: isOn }, 'quad-tuned')));
}

function expectBoundedBy(option: string, scenario: (quad: Quad) => void, options?: OptionValues) {
  const [off, on] = offAndOn(option, (quad) => (scenario(quad), Math.max(...quad.work())), options);
  expect(off).toBeGreaterThan(3 * STEP_WORK);
  expect(on).toBeLessThan(STEP_LIMIT);
}

/** Roots an array of new objects, and gives it. */
function keepArray({ heap }: Quad, count: number, make: () => number) {
  const array = heap.allocate(0, count, 0);
  heap.push(array);
  for (let slot = 0; slot < count; slot++) heap.store(array, slot, make(), 0);
  return array;
}

describe('a pause stays within a step', () => {
  it('on a deep stack, by sliceStack', () => {
    expectBoundedBy('sliceStack', ({ heap, node }) => {
      for (let frame = 0; frame < 30_000; frame++) heap.push(node());
    });
  });

  it('with many weak references, by sliceWeak', () => {
    expectBoundedBy('sliceWeak', ({ heap, node }) => {
      for (let count = 0; count < 30_000; count++) heap.addWeak(node());
    });
  });

  it('when many huge blocks die at once, by sliceHuge', () => {
    expectBoundedBy('sliceHuge', (quad) => {
      keepArray(quad, 500, () => quad.heap.allocate(17 * KB, 0, 0));
      quad.heap.pop();
      for (let count = 0; count < 1000; count++) quad.heap.allocate(17 * KB, 0, 0);
    });
  });

  it.each([1, 200])('with %i stores to each allocation, by paceByStores', (stores) => {
    expectBoundedBy('paceByStores', (quad) => {
      const table = keepArray(quad, 20_000, quad.node);
      for (let store = 0; store < 1200 * stores + 40_000;) {
        const value = quad.heap.allocate(stores * 32, 0, 0);
        for (let each = 0; each < stores; each++) quad.heap.store(table, (store++ * 7919) % 20_000, value, 0);
      }
    });
  });

  it('in a queue that fills 87% of the heap limit, by paceByRoom', () => {
    const queue = ({ heap, node }: Quad) => {
      const [head, tail] = [heap.push(node()), heap.push(heap.getStack(0))];
      const length = (0.87 * 2 * MB) / 32;
      for (let count = 1; count < 2 * length; count++) {
        const next = node();
        heap.store(heap.getStack(tail), 0, next, 0);
        heap.setStack(tail, next);
        if (count >= length) heap.setStack(head, heap.load(heap.getStack(head), 0));
      }
    };
    expectBoundedBy('paceByRoom', queue, { heapLimit: 2 * MB });
  });

  it('in a table near the heap limit whose entries give way to another kind, by shareArenas', () => {
    const quad = quadHeap({ ...SMALL, heapLimit: 2 * MB }, 'quad-tuned');
    const table = keepArray(quad, 24_000, () => quad.heap.allocate(64, 0, 0));
    for (let count = 0; count < 24_000; count++) {
      for (let garbage = 0; garbage < 4; garbage++) quad.heap.allocate(128, 0, 0);
      quad.heap.store(table, (count * 7919) % 24_000, quad.heap.allocate(64, 1, 0), 0);
    }
    expect(Math.max(...quad.work())).toBeLessThan(2 * STEP_WORK);
  });
});

describe('the cures', () => {
  it('mediumCards scans a card again, not the array, though two arrays share the card', () => {
    const rescans = offAndOn('mediumCards', ({ heap, node, untilPause, parts, collector }) => {
      const arrays = [0, 1].map(() => heap.getStack(heap.push(heap.allocate(0, 1000, 0))));
      while (!parts.generations.isMinor) untilPause();
      const stored = [999, 0].map((slot, index) => {
        const value = node();
        heap.store(arrays[index], slot, value, 0);
        return heap.addWeak(value);
      });
      collector.checkInvariants();
      while (parts.generations.minorCount === 0) untilPause();
      expect(stored.map((weak) => heap.getWeak(weak))).not.toContain(NULL);
      return parts.barrier.rescanWork;
    });
    expect(rescans).toEqual([2 * 1000, 2 * 128]);
  });

  it('sliceStack keeps an object that moves below the watermark, by a store or by popping and pushing', () => {
    const { heap, node, untilPause, parts, collector } = quadHeap(SMALL, 'quad-tuned');
    for (let frame = 0; frame < 10_000; frame++) heap.push(NULL);
    const weaks = [5000, 5001].map((index) => (heap.setStack(index, node()), heap.addWeak(heap.getStack(index))));
    untilPause();
    expect(heap.roots.stack.watermark).toBe(STEP_WORK);
    const [stored, pushed] = [heap.getStack(5000), heap.getStack(5001)];
    heap.setStack(0, stored);
    while (heap.stackDepth > 1) heap.pop();
    heap.push(pushed);
    while (heap.stackDepth < 10_000) heap.push(NULL);
    collector.checkInvariants();
    while (parts.generations.majorCount === 0) untilPause();
    expect(weaks.map((weak) => heap.getWeak(weak))).toEqual([stored, pushed]);
  });

  it('sliceWeak never hands out a dead object, nor clears a newborn, while it is clearing', () => {
    const { heap, node, untilPause, parts } = quadHeap(SMALL, 'quad-tuned');
    const weaks = Array.from({ length: 5000 }, () => heap.addWeak(node()));
    untilPause();
    expect([heap.weaks.isUpdating, heap.getWeak(4999)]).toEqual([true, NULL]);
    heap.removeWeak(4998);
    const newborn = heap.getStack(heap.push(node()));
    expect(heap.addWeak(newborn)).toBe(4998);
    while (parts.generations.minorCount === 0) untilPause();
    expect(weaks.map((weak) => heap.getWeak(weak)).filter(Boolean)).toEqual([newborn]);
  });

  it('shareArenas runs out of memory only when no class has a hole that fits', () => {
    const outcomes = offAndOn(
      'shareArenas',
      ({ heap }) => {
        const fill = (sizeBytes: number) => {
          const before = heap.stackDepth;
          expect(() => {
            for (;;) heap.push(heap.allocate(sizeBytes, 1, 0));
          }).toThrow('Out of memory');
          return heap.stackDepth - before;
        };
        // Single holes all over, and one run of ten.
        for (let index = fill(32) - 1; index >= 0; index--)
          if (index % 50 === 25 || index < 10) heap.setStack(index, NULL);
        return fill(64);
      },
      { heapLimit: MB },
    );
    expect(outcomes).toEqual([0, 5]);
  });

  it('paceByBytes holds the heap near twice its live size under a run of large buffers', () => {
    const [off, on] = offAndOn('paceByBytes', ({ heap, keepList, parts }) => {
      keepList(2 * MB);
      let peakBytes = 0;
      for (let count = 0; count < 200; count++) {
        heap.allocate(256 * KB, 0, 0);
        peakBytes = Math.max(peakBytes, parts.huge.reservedBytes() + parts.arenas.reservedBytes());
      }
      return peakBytes / MB;
    });
    expect(off).toBeGreaterThan(10);
    expect(on).toBeLessThan(6);
  });

  it('paceByBytes leaves the cost of a table that doubles to the small allocations after it', () => {
    const { heap, keepList, churn, work } = quadHeap(SMALL, 'quad-tuned');
    keepList(MB);
    for (let slots = 1 << 16; slots <= 1 << 19; slots *= 2) {
      for (let array = 0; array < 2; array++) heap.push(heap.allocate(0, slots, 0));
      churn(256 * KB);
    }
    expect(Math.max(...work())).toBeLessThan(STEP_LIMIT);
  });

  it.each([0, 1])('shareArenas fills the arenas that another size pins, with objects of %i slots', (slots) => {
    const reservedKB = offAndOn('shareArenas', ({ heap, parts, collector }) => {
      for (let count = 0; count < 2000; count++) {
        const ref = heap.allocate(128, 1 - slots, 0);
        if (count % 100 === 0) heap.push(ref);
      }
      heap.collect();
      for (let count = 0; count < 3500; count++) heap.push(heap.allocate(64, slots, 0));
      collector.checkInvariants();
      heap.collect();
      collector.checkInvariants();
      return parts.arenas.reservedBytes() / KB;
    });
    expect(reservedKB).toEqual([8 * 64, 4 * 64]);
  });
});

/** Set SHAPES in the environment for a longer search. */
const SEEDS = Array.from({ length: Number(process.env.SHAPES ?? 8) }, (_, seed) => seed);

it.each(SEEDS)('at ten times the heap, shape %i has at most 1.5 times the longest pause', (seed) => {
  const [small, large] = [0.5, 5].map((scale) => measureShape(shapeOf(seed), scale, 'quad-tuned').longestPause);
  expect(large / small).toBeLessThanOrEqual(1.5);
  expect(large).toBeLessThanOrEqual(40_000);
});

describe('under the verifier', () => {
  const CURES = [
    'sliceStack',
    'sliceWeak',
    'sliceHuge',
    'mediumCards',
    'shareArenas',
    'paceByBytes',
    'paceByStores',
    'paceByRoom',
  ];
  const sizes = { least: 32, spread: 32, slotShare: 0.5 };
  const busy = {
    kept: sizes,
    garbage: sizes,
    weakPercent: 100,
    replacePercent: 30,
    swaps: 4,
    recursion: 20_000,
    keepEvery: 4,
  };

  it.each(['stack', 'medium arrays'])('all the cures keep what is moved about in the %s', (holder) => {
    expect(verifyShape({ seed: 1, phases: [{ ...busy, holder }] }, {})).toBeGreaterThan(20);
  });

  it.each(SEEDS)('shape %i is intact with one cure off', (seed) => {
    expect(verifyShape(shapeOf(seed), { [CURES[seed % CURES.length]]: false })).toBeGreaterThan(2);
  });
});
