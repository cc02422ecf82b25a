import { expect, test } from 'vitest';
import { parsePauseGoal, tune } from '../../collector/lab/tune';
import { execute, RING, runInProcess, TRUSTING } from './support';

runInProcess();

const request = { input: RING, collector: 'quad', args: { slots: 10_000, count: 30_000 } };

test('finds settings that meet a goal which the defaults miss, and that meet it again when applied', async () => {
  const start = { ...request, options: { sliceObjects: true } };
  const goal = { pause: { max: 8000, unit: 'work' } } as const;
  const { trials, best = 0 } = await tune({ request: start, goal, maxRuns: 8 }, TRUSTING);
  expect(new Set(trials.map(({ changes }) => JSON.stringify(changes))).size).toBe(8);
  expect([trials[0].changes, trials[0].meetsGoal, trials[best].meetsGoal]).toEqual([{}, false, true]);

  const { totals, collector } = await execute({ ...trials[best].request, trusted: true });
  expect(totals.pauses.maxWork).toBeLessThanOrEqual(8000);
  expect(collector?.options.sliceObjects).toBe(true);

  const points = trials.map(({ score }) => Object.values(score ?? {}));
  const bettered = (point: number[]) =>
    points.some((other) => `${other}` !== `${point}` && other.every((value, index) => value <= point[index]));
  const front = points.filter((_, index) => trials[index].onFront).map(String);
  expect(front).toEqual([...new Set(points.filter((point) => !bettered(point)).map(String))]);
  expect(trials[best].onFront).toBe(true);
});

test('offers the nearest settings when none meets the goal', async () => {
  const { trials, best = 0 } = await tune({ request, goal: { maxReservedBytes: 1000 }, maxRuns: 2 }, TRUSTING);
  const sizes = trials.map(({ score }) => score?.reservedBytes ?? NaN);
  expect(trials.filter(({ meetsGoal }) => meetsGoal)).toEqual([]);
  expect(sizes[best]).toBe(Math.min(...sizes));
});

test('stops at once on an input that cannot be opened', () =>
  expect(tune({ request: { input: `${RING}.gone` }, goal: { maxReservedBytes: 1 } }, TRUSTING)).rejects.toMatchObject({
    location: { file: `${RING}.gone` },
  }));

test('reads a pause goal only with its unit', () => {
  expect(['2ms', '500 us', '20000work'].map(parsePauseGoal)).toEqual([
    { max: 2, unit: 'ms' },
    { max: 0.5, unit: 'ms' },
    { max: 20_000, unit: 'work' },
  ]);
  for (const text of ['2', '0ms', '-1ms', '1,5ms']) expect(() => parsePauseGoal(text)).toThrow(/with its unit/);
});
