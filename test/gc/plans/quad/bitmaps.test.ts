import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { GrayQueue } from '../../../../collector/gc/plans/quad/gray-set';
import { ArenaBitmaps } from '../../../../collector/gc/spaces/arenas/bitmaps';
import { KB, MB } from '../../../../collector/run/units';

const ARENA_BYTES = 64 * KB;
const FIRST_CELL = 64;
const CELLS = 4096;
const BITMAP_WORDS = 128;

type Block = readonly [state: 'white' | 'black' | 'free', cells: number];

/** One arena at address 0. The last block runs to its end. */
function arenaOf(blocks: readonly Block[]) {
  const words = new Int32Array(ARENA_BYTES / 4);
  const bitmaps = new ArenaBitmaps(words, ARENA_BYTES);
  let cell = FIRST_CELL;
  for (const [state, cells] of blocks) {
    if (state === 'free') bitmaps.startHole(cell * 16);
    else bitmaps.startObject(cell * 16);
    if (state === 'black') bitmaps.mark(cell * 16);
    cell += cells;
  }
  const bit = (base: number, at: number) => (words[base + (at >> 5)] >>> (at & 31)) & 1;
  const pairs = (count = CELLS - FIRST_CELL) =>
    Array.from({ length: count }, (_, i) => `${bit(0, FIRST_CELL + i)}${bit(BITMAP_WORDS, FIRST_CELL + i)}`).join(' ');
  return { bitmaps, pairs };
}

describe('arena bitmaps', () => {
  it("write Pall's example: three white cells, a free one, two black", () => {
    const { pairs } = arenaOf([
      ['white', 3],
      ['free', 1],
      ['black', 2],
    ]);
    expect(pairs(6)).toBe('10 00 00 01 11 00');
  });

  it.each([
    [64 * KB, 64],
    [MB, 1024],
  ])('take the first 1/64 of an arena of %i bytes', (arenaBytes, firstCell) => {
    expect(new ArenaBitmaps(new Int32Array(0), arenaBytes).metadataBytes).toBe(firstCell * 16);
  });

  it('start a run of equal blocks as they would start each, and touch no other cell', () => {
    const run = [
      fc.integer({ min: 1, max: 70 }),
      fc.integer({ min: 1, max: 32 }),
      fc.integer({ min: 1, max: 100 }),
    ] as const;
    fc.assert(
      fc.property(...run, (before, cells, count) => {
        const { bitmaps, pairs } = arenaOf([['free', before]]);
        const start = (FIRST_CELL + before) * 16;
        bitmaps.startObjects(start, start + count * cells * 16, cells * 16);
        expect(pairs()).toBe(arenaOf([['free', before], ...Array<Block>(count).fill(['white', cells])]).pairs());
      }),
    );
  });

  it('sweep a word at a time to what a block-by-block sweep with coalescing gives', () => {
    const block = fc.tuple(
      fc.constantFrom('white', 'black', 'free'),
      fc.oneof(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 100 })),
    );
    const sweepsLikeTheModel = (blocks: Block[], keepMarks: boolean) => {
      const expected: [Block[0], number][] = [];
      for (const [state, cells] of blocks) {
        const last = expected.at(-1);
        if (state === 'black') expected.push([keepMarks ? 'black' : 'white', cells]);
        else if (last?.[0] === 'free') last[1] += cells;
        else expected.push(['free', cells]);
      }
      expected[expected.length - 1][1] += CELLS - FIRST_CELL - blocks.reduce((sum, [, cells]) => sum + cells, 0);
      const holes = expected.filter(([state]) => state === 'free');

      const { bitmaps, pairs } = arenaOf(blocks);
      const found = { freeBytes: 0, holeCount: 0 };
      bitmaps.sweep(0, keepMarks, found);
      expect(pairs()).toBe(arenaOf(expected).pairs());
      expect(found).toEqual({
        freeBytes: holes.reduce((sum, [, cells]) => sum + cells * 16, 0),
        holeCount: holes.length,
      });
    };
    const blocks = fc.array(block, { minLength: 1, maxLength: 40, size: 'max' });
    fc.assert(fc.property(blocks, fc.boolean(), sweepsLikeTheModel), { seed: 1, numRuns: 150 });
  });
});

describe('the gray queue', () => {
  it('takes the largest stack, and stays on its arena until that is empty', () => {
    const queue = new GrayQueue(16);
    const at = (arena: number, cell: number) => arena * ARENA_BYTES + cell * 16;
    for (const [arena, count] of [
      [1, 1],
      [2, 3],
      [3, 2],
    ])
      for (let i = 0; i < count; i++) queue.push(at(arena, 100 + i));
    const order = [queue.pop()];
    for (let i = 1; i < 5; i++) queue.push(at(1, 100 + i));
    while (!queue.isEmpty()) order.push(queue.pop());
    expect(order.map((ref) => Math.floor(ref / ARENA_BYTES))).toEqual([2, 2, 2, 1, 1, 1, 1, 1, 3, 3]);
  });
});
