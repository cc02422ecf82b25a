import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CacheClock } from '../../../collector/gc/heap/cache-clock';
import { HEAP_START, NULL } from '../../../collector/gc/heap/layout';
import { Memory } from '../../../collector/gc/heap/memory';

describe('the memory manager', () => {
  it('hands out aligned, zeroed extents that never overlap, and joins what comes back', () => {
    const step = fc.record({
      cells: fc.integer({ min: 1, max: 300 }),
      shift: fc.integer({ min: 4, max: 12 }),
      drop: fc.nat(),
    });
    const property = fc.property(fc.array(step, { maxLength: 60 }), (steps) => {
      const memory = new Memory(1 << 20);
      const held = [];
      for (const { cells, shift, drop } of steps) {
        const size = cells * 16;
        const start = memory.take(size, 1 << shift);
        expect(start % (1 << shift)).toBe(0);
        // Held extents are filled with ones, so this also shows that none overlaps.
        expect(memory.bytes.subarray(start, start + size).includes(1)).toBe(false);
        memory.bytes.fill(1, start, start + size);
        expect(held.some((other) => start < other.start + other.size && other.start < start + size)).toBe(false);
        held.push({ start, size });
        if (drop % 3 === 0)
          for (const gone of held.splice(drop % held.length, 1)) memory.release(gone.start, gone.size);
      }
      for (const { start, size } of held) memory.release(start, size);
      expect(memory.take(1 << 20)).toBe(HEAP_START);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it('gives the lowest address that fits, as a search of every cell does', () => {
    const step = fc.record({ cells: fc.integer({ min: 1, max: 20 }), shift: fc.constantFrom(0, 2, 4), drop: fc.nat() });
    const property = fc.property(fc.array(step, { minLength: 100, maxLength: 200 }), (steps) => {
      const memory = new Memory(1 << 20);
      const isTaken = new Uint8Array(1 << 14);
      const held = [];
      for (const { cells, shift, drop } of steps) {
        let cell = 0;
        while (isTaken.subarray(cell, cell + cells).includes(1)) cell += 1 << shift;
        expect(memory.take(cells * 16, 16 << shift)).toBe(HEAP_START + cell * 16);
        isTaken.fill(1, cell, cell + cells);
        held.push({ cell, cells });
        for (const gone of held.splice(drop % (2 * held.length), 1)) {
          memory.release(HEAP_START + gone.cell * 16, gone.cells * 16);
          isTaken.fill(0, gone.cell, gone.cell + gone.cells);
        }
      }
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it.each([
    ['too small', 80, 16],
    ['misaligned', 64, 128],
  ])('passes a hundred times as many holes that are %s for under three times the work', (_why, size, align) => {
    const [few, many] = [200, 20_000].map((holes) => {
      const memory = new Memory(1 << 23);
      const start = memory.take(holes * 128, align);
      for (let hole = 0; hole < holes; hole++) memory.release(start + hole * 128 + 16, 64);
      const taken = Array.from({ length: holes }, () => memory.take(size, align));
      expect(Math.min(...taken)).toBe(start + holes * 128);
      return memory.meter.total / holes;
    });
    expect(many / few).toBeLessThan(3);
  });

  it('refuses what would pass the limit, until something is released', () => {
    const memory = new Memory(8192);
    const first = memory.take(8000);
    expect(memory.take(208)).toBe(NULL);
    memory.release(first, 16);
    expect(memory.take(208)).not.toBe(NULL);
  });
});

describe('the memory-hierarchy clock', () => {
  /** Two lines of L1 and four of L2, of two words each. Gives what each access costs. */
  function costs(...accesses: [word: number, writes?: 'write'][]) {
    const clock = new CacheClock({ l1Words: 4, l2Words: 8, lineWords: 2 });
    const words = clock.meter(new Int32Array(64));
    return accesses.map(([word, writes]) => {
      const before = clock.cycles;
      if (writes) words[word] = 7;
      else expect(words[word]).toBeTypeOf('number');
      return clock.cycles - before;
    });
  }

  it('charges 100 for memory, 10 for L2 and 1 for L1', () => {
    expect(costs([0], [1], [4], [0], [0])).toEqual([100, 1, 100, 10, 1]);
  });

  it('writes a dirty line back only when it is displaced, level by level', () => {
    // Word 4 pushes the dirty line 0 into L2 (10); word 8 then pushes it out of L2 (100).
    expect(costs([0, 'write'], [1, 'write'], [4], [8])).toEqual([100, 1, 110, 200]);
  });

  it('meters bulk fills and copies word by word, and keeps their effect', () => {
    const clock = new CacheClock({ l1Words: 64, l2Words: 64, lineWords: 2 });
    const plain = new Int32Array(8);
    const words = clock.meter(plain);
    words.fill(5, 0, 4);
    expect(clock.cycles).toBe(202);
    words.copyWithin(4, 0, 2);
    expect(clock.cycles).toBe(202 + 2 + 101);
    expect([...plain]).toEqual([5, 5, 5, 5, 5, 5, 0, 0]);
  });
});
