import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { answerQuery } from '../../../collector/analysis/queries/answer';
import { freeBlockSizes } from '../../../collector/analysis/statistics/arena-usage';
import { execute } from '../../../collector/engine/execute';
import type { Run } from '../../../collector/run/run';
import { ARENA_BYTES, BYTES_PER_MS, pauseTable, site, SPIKE_MS, syntheticRun } from './synthetic';

const SEEDED = { seed: 5, numRuns: 40 };
const { run, spike } = syntheticRun({ pauses: 10_000, arenas: 10, snapshots: 12, samples: 3000 });
const { pauses, memory, arenas } = run as Required<Run>;
const whole = answerQuery(run, { kind: 'overview' }).extents.time;
const spans = fc.tuple(fc.nat(1000), fc.integer({ min: 1, max: 1000 })).map(([start, width]) => ({
  from: (whole.to * start) / 1001,
  to: (whole.to * Math.min(1001, start + width)) / 1001,
}));
const sum = (values: Iterable<number>) => [...values].reduce((total, value) => total + value, 0);
const pausesIn = ({ from, to }: typeof whole) =>
  [...pauses.startMs.keys()].filter((pause) => pauses.startMs[pause] >= from && pauses.startMs[pause] <= to);

describe('the timeline', () => {
  test('shows a one-pause spike at every zoom, on both axes, within its budget', () => {
    for (const [axis, scale] of [['time', 1] as const, ['bytes', BYTES_PER_MS] as const]) {
      for (let width = whole.to; width > 0.001; width /= 1.7) {
        const from = Math.max(0, pauses.startMs[spike] - 0.37 * width);
        const span = { from: from * scale, to: (from + width * 1.01) * scale };
        const shown = answerQuery(run, { kind: 'timeline', axis, span, unit: 'ms', columns: 200 });
        expect(shown.length[shown.pause.indexOf(spike)]).toBe(SPIKE_MS);
        expect(shown.pause.length).toBeLessThanOrEqual(201);
      }
    }
  });

  test('has the longest pause of every column', () => {
    fc.assert(
      fc.property(spans, (span) => {
        const shown = answerQuery(run, { kind: 'timeline', axis: 'time', span, unit: 'ms', columns: 7 });
        const width = (span.to - span.from) / 7;
        const inView = pausesIn(span);
        for (let column = 0; column < 7; column++) {
          const inColumn = inView.filter((pause) => Math.floor((pauses.startMs[pause] - span.from) / width) === column);
          const longest = inColumn.sort((a, b) => pauses.durationMs[b] - pauses.durationMs[a]).slice(0, 1);
          expect([...shown.pause]).toEqual(expect.arrayContaining(longest));
        }
        expect(shown.inView).toBe(inView.length);
      }),
      SEEDED,
    );
  });

  test('keeps a pause that covers the whole viewport', () => {
    const span = { from: pauses.startMs[spike] + 1, to: pauses.startMs[spike] + 2 };
    expect([...answerQuery(run, { kind: 'timeline', axis: 'time', span, unit: 'ms', columns: 9 }).pause]).toEqual([
      spike,
    ]);
  });

  test('places a track that has no allocation clock by the run’s own', () => {
    const tracks = [{ name: 'stall', startMs: Float64Array.of(100), durationMs: Float64Array.of(5) }];
    const span = { from: 0, to: 1e6 };
    const [track] = answerQuery(
      { ...run, tracks },
      { kind: 'timeline', axis: 'bytes', span, unit: 'ms', columns: 9 },
    ).tracks;
    expect(track.start[0]).toBeCloseTo(100 * BYTES_PER_MS);
    expect(track.end[0]).toBeCloseTo(105 * BYTES_PER_MS);
  });
});

describe('pause statistics', () => {
  test('of a range equal those of the pauses in it', () => {
    fc.assert(
      fc.property(spans, (span) => {
        const work = pausesIn(span)
          .map((pause) => pauses.work?.[pause] ?? NaN)
          .sort((a, b) => a - b);
        const rank = (thousandths: number) => work[Math.ceil((thousandths * work.length) / 1000) - 1] ?? null;
        const pausedMs = sum(
          pauses.startMs.map((start, pause) =>
            Math.max(0, Math.min(span.to, start + pauses.durationMs[pause]) - Math.max(span.from, start)),
          ),
        );
        expect(answerQuery(run, { kind: 'pauseStatistics', axis: 'time', span, unit: 'work' })).toMatchObject({
          ...{ count: work.length, total: sum(work), max: rank(1000) },
          ...{ p50: rank(500), p90: rank(900), p99: rank(990), p999: rank(999) },
          throughput: expect.closeTo(1 - pausedMs / (span.to - span.from), 9),
        });
      }),
      SEEDED,
    );
  });

  test('give no throughput and no MMU for a log without timestamps', () => {
    const untimed = { ...run, missing: { time: 'Not logged.' } };
    expect(answerQuery(untimed, { kind: 'pauseStatistics', axis: 'time', unit: 'ms' }).throughput).toBeNull();
    expect(answerQuery(untimed, { kind: 'mmu', axis: 'time' })).toEqual([]);
  });

  test('have an MMU of zero up to the spike, and the throughput for the whole run', () => {
    const curve = answerQuery(run, { kind: 'mmu', axis: 'time' });
    expect(curve.find(({ windowMs }) => windowMs === 30)?.utilization).toBeCloseTo(0, 9);
    expect(curve.at(-1)?.utilization).toBeCloseTo(1 - sum(pauses.durationMs) / whole.to, 9);
  });
});

describe('memory', () => {
  test('keeps the highest and lowest level of any window', () => {
    fc.assert(
      fc.property(spans, (span) => {
        const inView = memory.allocatedBytes.filter(
          (_, row) => memory.timeMs[row] >= span.from && memory.timeMs[row] <= span.to,
        );
        const shown = answerQuery(run, { kind: 'memoryWindow', axis: 'time', span, columns: 50 })?.allocatedBytes ?? [];
        expect(shown.length).toBeLessThanOrEqual(100);
        expect(Math.max(...shown)).toBeGreaterThanOrEqual(Math.max(...inView));
        expect(Math.min(...shown)).toBeLessThanOrEqual(Math.min(...inView));
      }),
      SEEDED,
    );
  });

  test('turns running totals into rates and shares', () => {
    const counter = (key: string, perMs: number) =>
      ({ key, label: key, unit: 'count', values: memory.timeMs.map((ms) => ms * perMs) }) as const;
    const counters = [counter('promotedBytes', 20), counter('bumpAllocations', 3), counter('fitAllocations', 1)];
    const query = { kind: 'memoryWindow', axis: 'time', span: whole, columns: 16 } as const;
    const rates = answerQuery({ ...run, memory: { ...memory, counters } }, query)?.rates;
    const thrice = (value: number) => new Array(3).fill(expect.closeTo(value, 4));
    expect([...(rates?.allocatedBytesPerSecond ?? [])]).toEqual(thrice(1000 * BYTES_PER_MS));
    expect([...(rates?.promotedBytesPerSecond ?? [])]).toEqual(thrice(20_000));
    expect([...(rates?.bumpShare ?? [])]).toEqual(thrice(0.75));
  });
});

describe('arenas', () => {
  test('share a row of the heat map by their mean', () => {
    const map = answerQuery(run, {
      kind: 'heatMap',
      axis: 'time',
      span: whole,
      columns: 99,
      rows: 5,
      metric: 'utilization',
    });
    expect(map.columns).toHaveLength(12);
    map.columns.forEach(({ values }, column) => {
      const { allocatedBytes } = arenas.snapshots[column];
      const expected = [0, 2, 4, 6, 8].map((row) => (allocatedBytes[row] + allocatedBytes[row + 1]) / 2 / ARENA_BYTES);
      expect([...values]).toEqual(expected.map((share) => expect.closeTo(share, 5)));
    });
  });

  test('keep two snapshots of one moment apart while there is room', () => {
    const [before, after] = arenas.snapshots;
    const twins = { ...run, arenas: { ...arenas, snapshots: [before, { ...after, timeMs: before.timeMs }] } };
    const query = { kind: 'heatMap', axis: 'time', span: whole, rows: 5, metric: 'utilization' } as const;
    const shown = (columns: number) =>
      answerQuery(twins, { ...query, columns }).columns.map(({ snapshot }) => snapshot);
    expect([shown(99), shown(2)]).toEqual([[0, 1], [1]]);
  });

  test('fill a viewport between two snapshots with the earlier one', () => {
    const from = arenas.snapshots[4].timeMs + 1;
    const view = { axis: 'time', span: { from, to: from + 1 }, columns: 99 } as const;
    const { columns } = answerQuery(run, { kind: 'heatMap', ...view, rows: 5, metric: 'fragmentation' });
    expect(columns.map(({ snapshot }) => snapshot)).toEqual([4]);
  });

  test('at a pause come from the last snapshot before it', () => {
    const { pause } = arenas.snapshots[4];
    const indexAt = (at: number) => answerQuery(run, { kind: 'storedArenas', pause: at })?.index;
    expect([0, pause - 1, pause, pause + 1].map(indexAt)).toEqual([0, 3, 4, 4]);
  });

  test('of a real heap have free blocks that agree with the collector’s own figures', async () => {
    const real = await execute({ input: 'pinning', collector: 'quad', trusted: true });
    const opening = answerQuery(real, { kind: 'storedArenas' });
    const { address, largestFreeBytes } = real.arenas?.snapshots[opening?.index ?? -1] ?? expect.fail('no snapshot');
    expect(address.length).toBeGreaterThan(1);
    address.forEach((cellsOf, row) => {
      const { snapshot } = answerQuery(real, { kind: 'storedArenas', cellsOf }) ?? expect.fail('no snapshot');
      const buckets = freeBlockSizes(snapshot, row) ?? expect.fail('no cells');
      const largest = largestFreeBytes?.[row] ?? NaN;
      expect(buckets.length).toBe(largest === 0 ? 0 : largest.toString(2).length + 1);
      expect(
        sum(
          snapshot.cells?.objectCount.map((count, extent) => count * (snapshot.cells?.blockBytes[extent] ?? 0)) ?? [],
        ),
      ).toBe(snapshot.allocatedBytes[row]);
    });
  });
});

describe('sites', () => {
  const sited: Run = {
    ...run,
    sites: [
      site(1, { count: 0, bytes: 0 }),
      site(2, { count: 3, bytes: 300, survival: 0.5 }),
      site(3, { count: 9, bytes: 90 }),
      site(4, { count: 0, bytes: 0, barrierSlowPaths: 7, survival: 0.1 }),
    ],
    siteHistory: {
      endMs: Float64Array.of(10, 20, 30),
      endClockBytes: Float64Array.of(110, 180, 390),
      firstEntry: Int32Array.of(0, 2, 3, 5),
      site: Int32Array.of(1, 2, 2, 1, 2),
      count: Float64Array.of(1, 1, 7, 2, 1),
      bytes: Float64Array.of(100, 10, 70, 200, 10),
    },
  };
  const page = (question: object) =>
    answerQuery(sited, { kind: 'sitePage', axis: 'time', sortBy: 'bytes', limit: 9, ...question });
  const lines = (question: object) => page(question).rows.map(({ line }) => line);

  test('are those that allocate or hit the barrier, sorted with unknown figures last', () => {
    expect(lines({})).toEqual([2, 3, 4]);
    expect(lines({ sortBy: 'survival' })).toEqual([2, 4, 3]);
    expect(lines({ sortBy: 'survival', ascending: true })).toEqual([4, 2, 3]);
  });

  test('are paged and filtered', () => {
    expect(page({ sortBy: 'count', limit: 1 })).toMatchObject({ rows: [{ line: 3 }], matching: 3 });
    expect(lines({ filter: 'MAIN.C:3' })).toEqual([3]);
    expect(lines({ filter: 'nothing' })).toEqual([]);
  });

  test('are counted again for a range, widened to whole intervals', () => {
    const middle = { rows: [{ line: 3, count: 7, bytes: 70 }], totalBytes: 70 };
    expect(page({ span: { from: 12, to: 20 } })).toMatchObject({ ...middle, covered: { from: 10, to: 20 } });
    expect(page({ axis: 'bytes', span: { from: 110, to: 111 } })).toMatchObject(middle);
    expect(page({ span: { from: 15, to: 99 } }).rows.map(({ bytes }) => bytes)).toEqual([200, 80]);
  });

  test('say which figures a saved run with a shorter history cannot give for a range', () => {
    expect(page({}).wholeRun).toEqual([]);
    expect(page({ span: whole }).wholeRun).toEqual([
      'survival',
      'liveBytes',
      'work',
      'barrierSlowPaths',
      'pinnedBytes',
    ]);
  });
});

test('a pause is put down to the machine only if its work does not explain it', () => {
  const durationMs = [...Array(20).fill(0.25), 30, 30];
  const work = Float64Array.of(...Array(20).fill(1000), 1000, 120_000);
  const pauses = {
    ...pauseTable(
      durationMs.map((_, index) => 50 * index),
      durationMs,
    ),
    work,
  };
  const stallOf = (pause: number) => answerQuery({ ...run, pauses }, { kind: 'pauseDetail', pause })?.stall;
  expect([0, 20, 21].map(stallOf)).toEqual([undefined, { peers: 21, medianMs: 0.25 }, undefined]);
});

test('every query has an answer for a run with nothing in it', () => {
  const empty: Run = { ...run, pauses: pauseTable([], []), memory: undefined, arenas: undefined, sites: undefined };
  const view = { axis: 'time', span: whole, columns: 9, unit: 'ms' } as const;
  expect(answerQuery(empty, { kind: 'overview' })).toMatchObject({
    hasMemory: false,
    hasSites: false,
    pauses: { count: 0 },
  });
  expect(answerQuery(empty, { kind: 'timeline', ...view }).pause).toHaveLength(0);
  expect(answerQuery(empty, { kind: 'pauseStatistics', ...view })).toMatchObject({
    count: 0,
    max: null,
    throughput: 1,
  });
  expect(answerQuery(empty, { kind: 'pauseDetail', pause: 0 })).toBeNull();
  expect(answerQuery(empty, { kind: 'memoryWindow', ...view })).toBeNull();
  expect(answerQuery(empty, { kind: 'heatMap', ...view, rows: 9, metric: 'utilization' }).columns).toEqual([]);
  expect(answerQuery(empty, { kind: 'storedArenas' })).toBeNull();
  expect(answerQuery(empty, { kind: 'sitePage', axis: 'time', sortBy: 'bytes', limit: 9 }).rows).toEqual([]);
});
