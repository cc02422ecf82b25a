import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PausedTime, windowLengths } from '../../../collector/analysis/statistics/mmu';
import { PeakIndex } from '../../../collector/analysis/statistics/peaks';
import { bucketBins, roundHistogram } from '../../../collector/run/columns/histogram';
import { percentiles } from '../../../collector/run/columns/percentiles';
import { interpolate, nonDecreasing } from '../../../collector/run/columns/search';
import { formatShort, formatValue } from '../../../collector/run/format';
import { pauseTotals } from '../../../collector/run/pause-totals';
import { pauseTable } from '../queries/synthetic';

const SEEDED = { seed: 20, numRuns: 200 };
const wholeNumbers = (max: number, maxLength: number) => fc.array(fc.nat(max), { maxLength, size: 'max' });

describe('percentiles', () => {
  test('are the least value that the share of values does not exceed', () => {
    const thousandths = [0, 70, 500, 900, 990, 999, 1000];
    fc.assert(
      fc.property(wholeNumbers(50, 300), (values) => {
        const expected = thousandths.map(
          (share) =>
            values
              .toSorted((a, b) => a - b)
              .find((bound) => 1000 * values.filter((value) => value <= bound).length >= share * values.length) ?? null,
        );
        const shares = thousandths.map((share) => share / 1000);
        expect(percentiles(Float64Array.from(values), shares)).toEqual(expected);
      }),
      SEEDED,
    );
  });

  test('leave out unknown values, and leave the column as it was', () => {
    const values = Float64Array.of(3, NaN, 1, 2, NaN);
    expect(percentiles(values, [0.5, 1])).toEqual([2, 3]);
    expect([...values]).toEqual([3, NaN, 1, 2, NaN]);
  });
});

describe('pause totals', () => {
  test('are unknown without a table', () => {
    expect(new Set(Object.values(pauseTotals(undefined)))).toEqual(new Set([null]));
  });

  test('are zero for an empty table, which has no percentiles', () => {
    const zeros = { count: 0, totalMs: 0, maxMs: 0, p50Ms: null, p99Ms: null, totalWork: null, maxWork: null };
    expect(pauseTotals(pauseTable([], []))).toEqual(zeros);
  });

  test('cover time, work and cycles', () => {
    const clocks = { work: Float64Array.of(5, 7, 1), cycles: Float64Array.of(10, 20, 40) };
    expect(pauseTotals({ ...pauseTable([0, 10, 20], [4, 1, 2]), ...clocks })).toEqual({
      ...{ count: 3, totalMs: 7, maxMs: 4, p50Ms: 2, p99Ms: 4 },
      ...{ totalWork: 13, maxWork: 7, totalCycles: 70, maxCycles: 40 },
    });
  });
});

describe('minimum mutator utilization', () => {
  test('equals the worst of every window, also where pauses overlap or the span cuts them', () => {
    const pauses = fc.array(fc.tuple(fc.nat(12), fc.nat(6)), { maxLength: 250, size: 'max' });
    fc.assert(
      fc.property(pauses, fc.nat(), fc.nat(), fc.nat(), (steps, a, b, c) => {
        let now = 0;
        const starts = steps.map(([gap]) => (now += gap));
        const paused = new Array(now + 10).fill(0);
        steps.forEach(([, length], index) => paused.fill(1, starts[index], starts[index] + length));
        const from = a % (paused.length - 1);
        const to = from + 1 + (b % (paused.length - from));
        const windowMs = 1 + (c % Math.min(to - from, c % 3 === 0 ? Infinity : 60));
        const pausedIn = (start: number) => paused.slice(start, start + windowMs).reduce((sum, ms) => sum + ms);
        const most = Math.max(
          ...Array.from({ length: to - from - windowMs + 1 }, (_, shift) => pausedIn(from + shift)),
        );

        const time = new PausedTime(
          Float64Array.from(starts),
          Float64Array.from(steps, ([, length]) => length),
        );
        const worst = time.worstWindow(windowMs, { from, to });
        expect(worst.utilization).toBe(1 - most / windowMs);
        expect(pausedIn(worst.startMs)).toBe(most);
        expect(worst.startMs >= from && worst.startMs + windowMs <= to).toBe(true);
      }),
      { ...SEEDED, numRuns: 500 },
    );
  });

  test('is taken from below the longest pause up to the whole run', () => {
    expect(windowLengths(8, 42)).toEqual([5, 7, 10, 15, 20, 30, 42]);
    expect(windowLengths(0, 0)).toEqual([]);
  });
});

describe('peaks', () => {
  test('are the first highest value of any range', () => {
    fc.assert(
      fc.property(wholeNumbers(1000, 500), fc.nat(), fc.nat(), (values, a, b) => {
        const [start, end] = [a, b].map((bound) => bound % (values.length + 1)).sort((x, y) => x - y);
        const expected = start === end ? -1 : values.indexOf(Math.max(...values.slice(start, end)), start);
        expect(new PeakIndex(Float64Array.from(values)).peak(start, end)).toBe(expected);
      }),
      SEEDED,
    );
  });
});

describe('histograms', () => {
  test('count each value in the one bin that covers it', () => {
    const values = fc.array(fc.oneof(fc.double({ min: 1e-4, max: 1e7, noNaN: true }), fc.constantFrom(0, 0.2, 5, 10)));
    fc.assert(
      fc.property(values, (all) => {
        const bins = roundHistogram(Float64Array.from([...all, NaN]));
        const expected = bins.map(({ from, to }) => all.filter((value) => value >= from && value < to).length);
        expect(bins.map(({ count }) => count)).toEqual(expected);
        expect(expected.reduce((sum, count) => sum + count, 0)).toBe(all.length);
      }),
      SEEDED,
    );
  });

  test('of a Run have powers of two as edges', () => {
    expect(bucketBins([0, 0, 0, 4, 0, 1])).toEqual([
      { from: 4, to: 8, count: 4 },
      { from: 8, to: 16, count: 0 },
      { from: 16, to: 32, count: 1 },
    ]);
  });
});

test('a column with holes and steps back is made fit to search', () => {
  expect([...nonDecreasing(Float64Array.of(NaN, 2, NaN, 1, 5))]).toEqual([0, 2, 2, 2, 5]);
});

test('interpolation is level beyond the samples', () => {
  expect([-1, 5, 10, 99].map((x) => interpolate([0, 10, 10, 20], [1, 3, 7, 9], x))).toEqual([1, 2, 7, 9]);
});

test.each([
  [0.0123, 'ms', '12.3 µs'],
  [0.9999, 'ms', '1 ms'],
  [1234, 'ms', '1.23 s'],
  [90_000, 'ms', '90 s'],
  [1_800_000, 'ms', '30 min'],
  [1536, 'bytes', '1.5 KB'],
  [1_048_560, 'bytes', '1 MB'],
  [1023, 'bytes', '1023 B'],
  [0.99999, 'share', '>99.9%'],
  [0.00001, 'share', '<0.1%'],
  [15_333_863, 'count', '15,333,863'],
  [NaN, 'bytes', '–'],
  [null, 'ms', '–'],
] as const)('%s %s reads as %s', (value, unit, text) => {
  expect(formatValue(value, unit)).toBe(text);
});

test('large counts are short on an axis', () => {
  expect(formatShort(15_333_863, 'work')).toBe('15.3M');
});
