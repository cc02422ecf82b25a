/** The workloads that tell the collectors apart, against the same computations in plain JavaScript. */
import { describe, expect, it } from 'vitest';
import { execute } from '../../collector/engine/execute';

async function resultOf(input: string, args: Record<string, number>, collector: string) {
  const run = await execute({ input, args, collector, heapBytes: 32 * 1024, trusted: true });
  expect(run.errors).toEqual([]);
  expect(run.pauses?.count).toBeGreaterThan(5);
  return run.totals.result;
}

describe.each(['gen-optimized', 'factor'])('on %s', (collector) => {
  it('mutating-cache finds the lengths and the peak of Collatz chains', async () => {
    const chains = Array.from({ length: 300 }, (_, index) => {
      const chain = [index + 1];
      for (let n = index + 1; n > 1; chain.push(n)) n = n & 1 ? 3 * n + 1 : n >> 1;
      return chain;
    });
    expect(
      await resultOf('mutating-cache', { entries: 256, bursts: 3, numbersPerBurst: 100 }, collector),
    ).toMatchObject({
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
    expect(await resultOf('cyclic-graph', { graphs: 8, vertices }, collector)).toEqual({ totalDistance });
  });

  it('medium-lived follows the moving average of its walk', async () => {
    const walk: number[] = [];
    for (let seed = 48271n; walk.length < 1000; seed = (seed * 48271n) % 2147483647n) {
      walk.push((walk.at(-1) ?? 0) + Number(seed % 201n) - 100);
    }
    const windows = walk.map((_, index) => walk.slice(Math.max(0, index - 39), index + 1));
    const sums = windows.map((window) => window.reduce((sum, position) => sum + position));
    expect(await resultOf('medium-lived', { readings: 1000, window: 40 }, collector)).toEqual({
      position: walk.at(-1),
      windowSum: sums.at(-1),
      widestGap: Math.max(...walk.map((position, index) => Math.abs(position - sums[index] / windows[index].length))),
    });
  });
});
