/** The workloads that tell the collectors apart, against the same computations in plain JavaScript. */
import { describe, expect, it } from 'vitest';
import { execute } from '../../../../collector/engine/execute';
import type { OptionValues } from '../../../../collector/run/options';

async function resultOf(input: string, args: Record<string, number>) {
  const run = await execute({ input, args, collector: 'gen-optimized', heapBytes: 32 * 1024, trusted: true });
  expect(run.errors).toEqual([]);
  expect(run.pauses?.count).toBeGreaterThan(5);
  return run.totals.result;
}

describe('the results', () => {
  it('mutating-cache finds the lengths and the peak of Collatz chains', async () => {
    const chains = Array.from({ length: 300 }, (_, index) => {
      const chain = [index + 1];
      for (let n = index + 1; n > 1; chain.push(n)) n = n & 1 ? 3 * n + 1 : n >> 1;
      return chain;
    });
    expect(await resultOf('mutating-cache', { entries: 256, bursts: 3, numbersPerBurst: 100 })).toMatchObject({
      totalSteps: chains.flat().length - chains.length,
      highestValue: Math.max(...chains.flat()),
    });
  });

  it('cyclic-graph finds the distances that relaxing every edge finds', async () => {
    const vertices = 101;
    let totalDistance = 0;
    for (let multiplier = 2; multiplier < 10; multiplier++) {
      const distances = Array.from({ length: vertices }, (_, vertex) => vertex);
      for (let pass = 0; pass < vertices; pass++) {
        distances.forEach((distance, from) => {
          for (const to of [(from + 1) % vertices, (from * multiplier + 1) % vertices]) {
            distances[to] = Math.min(distances[to], distance + 1);
          }
        });
      }
      totalDistance += distances.reduce((sum, distance) => sum + distance);
    }
    expect(await resultOf('cyclic-graph', { graphs: 8, vertices })).toEqual({ totalDistance });
  });

  it('medium-lived follows the moving average of its walk', async () => {
    const walk: number[] = [];
    for (let seed = 48271n; walk.length < 1000; seed = (seed * 48271n) % 2147483647n) {
      walk.push((walk.at(-1) ?? 0) + Number(seed % 201n) - 100);
    }
    const windows = walk.map((_, index) => walk.slice(Math.max(0, index - 39), index + 1));
    const sums = windows.map((window) => window.reduce((sum, position) => sum + position));
    expect(await resultOf('medium-lived', { readings: 1000, window: 40 })).toEqual({
      position: walk.at(-1),
      windowSum: sums.at(-1),
      widestGap: Math.max(...walk.map((position, index) => Math.abs(position - sums[index] / windows[index].length))),
    });
  });
});

describe('the workloads show', () => {
  async function counter(key: string, input: string, args: Record<string, number>, options: OptionValues) {
    const run = await execute({ input, args, collector: 'factor', heapBytes: 192 * 1024, options, trusted: true });
    return Number(run.counters.find((each) => each.key === key)?.value);
  }

  it('that aging saves full collections', async () => {
    const fulls = (promotion: string) =>
      counter('fullCollections', 'medium-lived', { readings: 6000, window: 40 }, { promotion });
    expect(await fulls('always')).toBeGreaterThan((await fulls('aging')) + 1);
  });

  it('that a second flag saves card scans', async () => {
    const args = { entries: 4096, bursts: 1, numbersPerBurst: 300 };
    // As at the defaults, the cache's entries fit in aging space: promoting them would clear every card.
    const cards = (cardFlags: number) =>
      counter('cardsScanned', 'mutating-cache', args, { cardFlags, agingSize: '64K' });
    expect(await cards(1)).toBeGreaterThan(5 * (await cards(2)));
  });
});
