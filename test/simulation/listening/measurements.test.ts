import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { answerQuery } from '../../../collector/analysis/queries/answer';
import { execute } from '../../../collector/engine/execute';
import { keepExtremes } from '../../../collector/run/columns/thin';
import { workloadFile } from '../../support/run';

const sum = (values) => [...values].reduce((total, value) => total + value, 0);
const onQuad = (options, ...body: string[]) =>
  execute({ input: workloadFile(...body), trusted: true, collector: 'quad', options });

describe('the metrics', () => {
  it('follow their definitions on a heap laid out by hand', async () => {
    // In one 64 KB arena, of which 63 KB are cells: ten blocks of 1 KB, and the 2nd, 6th and 10th survive.
    const run = await onQuad(
      { arenaSize: '64K' },
      'for (let i = 0; i < 10; i++) { const block = heap.allocate(0, 1000); if (i % 4 === 1) heap.push(block); }',
      'heap.collect();',
    );
    expect(run.totals.allocations).toEqual({ count: 10, bytes: 10 * 1016 });
    expect(run.totals.live).toEqual({ objects: 3, bytes: 3 * 1016 });
    expect(run.totals.pauses.count).toBe(1);
    expect(run.sites[run.pauses.triggerSite[0]].line).toBe(4);
    expect(run.totals.memory).toMatchObject({
      peakAllocatedBytes: 10 * 1024,
      peakReservedBytes: 64 * 1024,
      meanUtilization: 10 / 64,
      meanFragmentation: 1 - 53 / 60,
      meanArenaFragmentation: 1 - 53 / 60,
    });
    expect(run.sites[1]).toMatchObject({ survival: 0.3, pinnedBytes: 60 * 1024 });
    // Sizes 512 to 1023 are bucket 10. The dead had 9, 7, 6, 5, 3, 2 and 1 blocks allocated after them.
    expect(run.sites[1].sizes[10]).toBe(10);
    expect(run.sites[1].lifetimes.slice(10)).toEqual([1, 1, 1, 3, 1]);
  });

  it('are null, not zero, where no collection gave them', async () => {
    const { totals } = await onQuad({}, 'heap.allocate(1);');
    expect(totals.pauses).toMatchObject({ count: 0, p99Ms: null });
    expect(totals.memory).toMatchObject({ meanUtilization: null, meanFragmentation: null });
  });

  it("estimate a busy site's survival from samples, and count it exactly", async () => {
    const run = await onQuad(
      {},
      'for (let i = 0; i < 400000; i++) { const o = heap.allocate(2); if (i % 4 === 0) heap.push(o); }',
    );
    expect(run.sites[1]).toMatchObject({ count: 400000, liveObjects: 100000 });
    expect(Math.abs(run.sites[1].survival - 0.25)).toBeLessThan(0.04);
    expect(sum(run.siteHistory.count)).toBe(400000);
    expect(sum(run.siteHistory.bytes)).toBe(400000 * 24);
  });

  it('tell for a range what was born in it, and what was worked on in it', async () => {
    // Line 3 keeps all of its first 1.6 MB and none of its second. Line 5 allocates 1.6 MB more, between collections.
    const run = await onQuad(
      { stepBytes: '1G' },
      'for (let i = 0; i < 100000; i++) { const o = heap.allocate(4); if (i < 50000) heap.push(o); }',
      'heap.collect();',
      'for (let i = 0; i < 50000; i++) { heap.allocate(4); if (i === 25000) heap.collect(); }',
    );
    const rows = (from: number, to: number) => {
      const page = answerQuery(run, { kind: 'sitePage', axis: 'bytes', span: { from, to }, sortBy: 'bytes', limit: 9 });
      expect(page.wholeRun).toEqual(['pinnedBytes']);
      return page.rows;
    };
    const [kept] = rows(200_000, 1_400_000);
    expect(kept).toMatchObject({ line: 3, survival: 1, liveBytes: 32 * kept.count, work: 0 });
    expect(rows(1_800_000, 3_000_000)).toMatchObject([{ line: 3, survival: 0, liveBytes: 0, work: 0 }]);
    // One collection marks each kept object and scans its four slots.
    expect(rows(3_600_000, 4_400_000)).toMatchObject([
      { line: 5, liveBytes: 0, work: 0 },
      { line: 3, count: 0, survival: null, work: 5 * 50000 },
    ]);
    expect(sum(run.siteHistory.liveBytes)).toBe(32 * 50000);
  });

  it('keep every pause and the peaks of a long run, within their budgets', async () => {
    const run = await onQuad(
      { arenaSize: '64K' },
      'for (let i = 0; i < 7000; i++) { if (i === 4321) heap.allocate(0, 1 << 20); heap.allocate(1); heap.collect(); }',
    );
    expect(run.pauses.count).toBeGreaterThanOrEqual(7000);
    expect(run.memory.timeMs.length).toBeLessThan(16384);
    expect(run.arenas.snapshots.length).toBeLessThan(260);
    expect(Math.max(...run.memory.allocatedBytes)).toBeGreaterThan(1 << 20);
    expect(sum(run.pauses.phases.flatMap(({ work }) => [...work]))).toBe(run.totals.pauses.totalWork);
  });

  it('repeat exactly in work, and the cache clock changes none of it', async () => {
    const request = { input: 'nqueens', args: { n: 7 }, heapBytes: 65536 };
    const [plain, metered] = [await execute(request), await execute({ ...request, options: { cacheClock: true } })];
    expect(metered.pauses.work).toEqual(plain.pauses.work);
    expect(plain.pauses.cycles).toBeUndefined();
    expect(metered.totals.pauses.totalCycles).toBeGreaterThan(0);
    expect(metered.totals.elapsedCycles).toBeGreaterThan(metered.totals.pauses.totalCycles);
  });
});

describe('thinning', () => {
  it('keeps the ends and the extremes, in order and within the budget', () => {
    const property = fc.property(
      fc.array(fc.integer(), { minLength: 1, maxLength: 300, size: 'max' }),
      fc.integer({ min: 4, max: 40 }),
      (values, budget) => {
        const kept = keepExtremes(
          values.map((_, index) => index * index),
          [values],
          budget,
        );
        expect(kept.length).toBeLessThanOrEqual(budget);
        expect(kept).toEqual([...new Set(kept)].sort((a, b) => a - b));
        expect([kept[0], kept.at(-1)]).toEqual([0, values.length - 1]);
        expect(kept.map((index) => values[index])).toEqual(
          expect.arrayContaining([Math.min(...values), Math.max(...values)]),
        );
      },
    );
    fc.assert(property, { seed: 1 });
  });
});
