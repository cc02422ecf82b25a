import { describe, expect, it } from 'vitest';
import { variantChecksOf } from '../../../../collector/gc/conformance/suite';
import { Heap } from '../../../../collector/gc/heap/heap';
import { findPlan } from '../../../../collector/gc/plans/registry';
import { sum } from '../../../../collector/run/columns/sum';
import type { Run } from '../../../../collector/run/run';
import { KB, MB } from '../../../../collector/run/units';
import { execute } from '../../../lab/support';
import { workloadFile } from '../../../support/run';
import { hasShared, sharedFile } from '../../../support/shared';
import { checkRandomPrograms, mirroredHeap } from '../../conformance/harness';

const immix = findPlan('immix');
const LINE = 128;
const BLOCK = 32 * KB;
/** After the block's marks. */
const FIRST = 4 * LINE;

const heapOf = (options = {}) => new Heap(immix, { heapLimit: 8 * MB, ...options });
const counter = (heap: Heap, key: string) => heap.collector.counters.find((each) => each.key === key)?.read();
const reservedAtEnd = ({ arenas }: Run) => sum(arenas.snapshots.find(({ label }) => label === 'end of run').sizeBytes);

/** One block in which only an object at the start of every fourth line is left. Gives the block's address. */
function withHoles(heap: Heap) {
  const start = heap.allocate(LINE, 0, 0) - FIRST;
  for (let line = 5; line < 256; line++) {
    const ref = heap.allocate(LINE, 0, 0);
    if (line % 4 === 0) heap.push(ref);
  }
  heap.collect();
  return start;
}

describe('allocation', () => {
  it.each([
    [false, [4, 5, 6, 7, 10, 11, 14]],
    [true, [4, 5, 6, 7, 9, 10, 11]],
  ])('bumps through the holes in address order, with exactLines=%s', (exactLines, lines) => {
    const heap = heapOf({ evacuate: false, exactLines });
    const start = withHoles(heap);
    expect(lines.map(() => (heap.allocate(LINE, 0, 0) - start) / LINE)).toEqual(lines);
  });

  it('sends an object that does not fit the hole to a free block, and goes on in the hole', () => {
    const heap = heapOf({ evacuate: false });
    const start = withHoles(heap);
    const [first, medium, second] = [16, KB, 16].map((bytes) => heap.allocate(bytes, 0, 0) - start);
    expect([first, second]).toEqual([FIRST, FIRST + 16]);
    expect(medium).toBe(BLOCK + FIRST);
  });

  it('keeps objects over 8 KB out of the blocks', () => {
    const heap = heapOf();
    for (const bytes of [8 * KB, 8 * KB + 16]) heap.allocate(bytes, 0, 0);
    expect(heap.collector.spaces.map((space) => space.allocatedBytes())).toEqual([8 * KB, 8 * KB + 16]);
  });
});

describe('evacuation', () => {
  /** 4 MB are built up, and all but one object in 200 dropped. The program then goes on, and never asks to collect. */
  function reservedAfterThinning(options: object) {
    const heap = heapOf({ heapSize: 256 * KB, ...options });
    for (let count = 0; count < 64 * KB; count++) heap.push(heap.allocate(64, 0, 0));
    for (let index = 0; index < 64 * KB; index++) if (index % 200 > 0) heap.setStack(index, 0);
    for (let count = 0; count < 128 * KB; count++) heap.allocate(64, 0, 0);
    return heap.collector.spaces[0].reservedBytes();
  }

  it('empties sparse blocks unasked, once they go unused', () => {
    expect(reservedAfterThinning({ evacuate: false })).toBeGreaterThanOrEqual(4 * MB);
    expect(reservedAfterThinning({})).toBeLessThan(512 * KB);
  });

  it('marks objects where they are once the room has run out', () => {
    const heap = heapOf({ heapLimit: 5 * BLOCK });
    const before = Array.from({ length: 4 * 252 }, () => heap.getStack(heap.push(heap.allocate(LINE, 0, 0))));
    heap.collect();
    expect(before.filter((ref, index) => heap.getStack(index) !== ref)).toHaveLength(252);
    expect(counter(heap, 'evacuatedBytes')).toBe(252 * LINE);
  });
});

it('traces only what is new in a minor collection, with sticky marks', () => {
  const mirror = mirroredHeap(immix, { options: { sticky: true }, heapBytes: 256 * KB });
  for (let count = 0; count < 1000; count++) mirror.push(mirror.allocate(32, 1));
  mirror.collect();
  while (mirror.protocol.pauses.length < 2) mirror.allocate(KB, 0);
  const [full, minor] = mirror.protocol.pauses.map(({ kind, phases }) => [
    kind,
    phases.find(({ phase }) => phase === 'mark').work,
  ]);
  expect(full[1]).toBeGreaterThan(1000);
  expect(minor).toEqual(['minor', 0]);
});

describe('conformance', () => {
  for (const { title, run } of variantChecksOf(immix)) it(title, () => expect(run()).toBeUndefined());

  it('holds with every option changed at once, close to the heap limit', () =>
    checkRandomPrograms(immix, {
      runs: 3,
      options: { sticky: true, exactLines: true, headroom: 0.3, heapGrowth: 1.1, heapLimit: 2 * MB },
    }));
});

describe('targets', () => {
  it("ends pinning with at most a tenth of quad's reserved memory, and tells the cell map its lines", async () => {
    const [quad, run] = [
      await execute({ input: 'pinning', collector: 'quad' }),
      await execute({ input: 'pinning', collector: 'immix' }),
    ];
    expect(run.totals.result).toEqual(quad.totals.result);
    expect(reservedAtEnd(run)).toBeLessThanOrEqual(reservedAtEnd(quad) / 10);
    expect(run.arenas.snapshots.at(-1).lineBytes[0]).toBe(LINE);
  });

  it.each(['quad', 'quad-tuned', 'tracing'])(
    'is offered for the arenas that %s leaves pinned, and frees them',
    async (collector) => {
      // The survivors have the size of the dead, so size classes do not part them.
      const input = workloadFile(
        'const lists = [heap.push(NULL), heap.push(NULL)];',
        'for (let i = 0; i < 150_000; i++) {',
        '  const [node, list] = [heap.allocate(1, 40), lists[i % 300 ? 1 : 0]];',
        '  heap.store(node, 0, heap.getStack(list));',
        '  heap.setStack(list, node);',
        '}',
        'heap.pop();',
        'heap.collect();',
      );
      const request = { input, trusted: true };
      const before = await execute({ ...request, collector });
      const remedy = before.findings.find(({ kind }) => kind === 'pinned-arenas')?.remedy;
      expect(remedy?.collector).toBe('immix');
      const after = await execute({ ...request, collector: remedy.collector, options: remedy.options });
      expect(reservedAtEnd(after)).toBeLessThan(reservedAtEnd(before) / 10);
    },
  );

  it.skipIf(!hasShared)('reserves at most 90 MB on size-phases at mb=40', async () => {
    const input = sharedFile('data/faults/workloads/size-phases.workload.ts');
    const run = await execute({ input, args: { mb: 40 }, collector: 'immix', trusted: true });
    expect(run.status).toBe('complete');
    expect(run.totals.memory.peakReservedBytes).toBeLessThanOrEqual(90 * MB);
  });
});
