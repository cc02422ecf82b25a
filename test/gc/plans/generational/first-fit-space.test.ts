import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CELL_BYTES, HEAP_START, NULL, WORD_SHIFT } from '../../../../collector/gc/heap/layout';
import { Memory } from '../../../../collector/gc/heap/memory';
import { BLACK, FirstFitSpace, WHITE } from '../../../../collector/gc/spaces/first-fit-space';

const CELLS = 400;

function arena() {
  const memory = new Memory(CELLS * CELL_BYTES);
  const space = new FirstFitSpace('old', memory);
  space.grow(CELLS * CELL_BYTES);
  const place = (cells: number, color: number) => {
    const ref = space.allocate(cells * CELL_BYTES);
    if (ref !== NULL) memory.words.set([color, cells * CELL_BYTES, 0], ref >> WORD_SHIFT);
    return ref;
  };
  const sweep = (releaseEmpty = false) => {
    space.startSweep();
    return space.sweep(Infinity, releaseEmpty);
  };
  return { memory, space, place, sweep };
}

describe('the first-fit space', () => {
  it('takes the lowest run of free cells that fits, across sweeps in steps of any size', () => {
    const request = fc.tuple(fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 60, max: 70 })), fc.boolean());
    const rounds = fc.array(fc.array(request, { maxLength: 40, size: 'max' }), { maxLength: 5 });
    fc.assert(
      fc.property(rounds, fc.integer({ min: 1, max: 100 }), (requests, stepCells) => {
        const { space, place } = arena();
        // A character a cell: free, to die at the next sweep, or to survive it once.
        let map = '.'.repeat(CELLS);
        for (const round of requests) {
          for (const [cells, survives] of round) {
            const at = map.indexOf('.'.repeat(cells));
            expect(place(cells, survives ? BLACK : WHITE)).toBe(at < 0 ? NULL : HEAP_START + at * CELL_BYTES);
            if (at >= 0) map = map.slice(0, at) + (survives ? 'b' : 'w').repeat(cells) + map.slice(at + cells);
          }
          for (space.startSweep(); space.isSweeping; space.checkFreeList()) space.sweep(stepCells * CELL_BYTES);
          map = map.replaceAll('w', '.').replaceAll('b', 'w');
        }
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  it('visits each block once in a sweep, and a joined hole as one block in the next', () => {
    const { space, place, sweep } = arena();
    const refs = [WHITE, WHITE, WHITE, BLACK].map((color) => place(2, color));
    // The rest of the arena is one large hole.
    expect(sweep()).toBe(4 + 9);
    expect(refs.map((ref) => space.holds(ref))).toEqual([false, false, false, true]);
    expect(sweep()).toBe(2 + 9);
  });

  it('allocates on both sides of a sweep under way, and holds nothing that awaits freeing', () => {
    const { space, place } = arena();
    const refs = [WHITE, BLACK, WHITE, BLACK].map((color) => place(2, color));
    space.startSweep();
    expect(space.sweep(4 * CELL_BYTES)).toBe(2);
    expect(refs.map((ref) => space.holds(ref))).toEqual([false, true, false, true]);
    expect([place(2, WHITE), place(2, WHITE)]).toEqual([refs[0], NULL]);
    expect(space.allocateUnswept(2 * CELL_BYTES)).toBe(HEAP_START + 8 * CELL_BYTES);
  });

  it('gives an empty arena back when asked', () => {
    const { memory, space, place, sweep } = arena();
    place(2, WHITE);
    sweep(true);
    expect([memory.takenBytes, space.sizeBytes, place(1, WHITE)]).toEqual([0, 0, NULL]);
  });
});
