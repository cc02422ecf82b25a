import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CELL_BYTES, HEAP_START, NULL, WORD_SHIFT } from '../../collector/heap/layout';
import { Memory } from '../../collector/heap/memory';
import { BLACK, FirstFitSpace, WHITE } from '../../collector/spaces/first-fit-space';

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
  return { memory, space, place };
}

describe('the first-fit space', () => {
  it('takes the lowest run of free cells that fits, across sweeps', () => {
    const request = fc.tuple(fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 60, max: 70 })), fc.boolean());
    const rounds = fc.array(fc.array(request, { maxLength: 40, size: 'max' }), { maxLength: 5 });
    fc.assert(
      fc.property(rounds, (requests) => {
        const { space, place } = arena();
        // A character a cell: free, to die at the next sweep, or to survive it once.
        let map = '.'.repeat(CELLS);
        for (const round of requests) {
          for (const [cells, survives] of round) {
            const at = map.indexOf('.'.repeat(cells));
            expect(place(cells, survives ? BLACK : WHITE)).toBe(at < 0 ? NULL : HEAP_START + at * CELL_BYTES);
            if (at >= 0) map = map.slice(0, at) + (survives ? 'b' : 'w').repeat(cells) + map.slice(at + cells);
          }
          space.sweep(false);
          map = map.replaceAll('w', '.').replaceAll('b', 'w');
          space.checkFreeList();
        }
      }),
      { seed: 1, numRuns: 30 },
    );
  });

  it('visits each block once in a sweep, and a joined hole as one block in the next', () => {
    const { space, place } = arena();
    const refs = [WHITE, WHITE, WHITE, BLACK].map((color) => place(2, color));
    expect(space.sweep(false)).toBe(5);
    expect(refs.map((ref) => space.holds(ref))).toEqual([false, false, false, true]);
    expect(space.sweep(false)).toBe(3);
  });

  it('gives an empty arena back when asked', () => {
    const { memory, space, place } = arena();
    place(2, WHITE);
    space.sweep(true);
    expect([memory.takenBytes, space.sizeBytes, place(1, WHITE)]).toEqual([0, 0, NULL]);
  });
});
