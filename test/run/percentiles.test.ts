import { expect, it } from 'vitest';
import { percentiles } from '../../collector/run/columns/percentiles';

const COUNT = 200_000;

it.each([
  ['all differ', (row: number) => (row * 7919) % COUNT, [0, 99_999, 197_999, 199_999]],
  ['repeat', (row: number) => row % 4, [0, 1, 3, 3]],
  ['are half unknown', (row: number) => (row % 2 ? NaN : row), [0, 99_998, 197_998, 199_998]],
])('gives the exact percentiles of a long column whose values %s', (_, valueOf, expected) => {
  const values = Float64Array.from({ length: COUNT }, (_, row) => valueOf(row));
  expect([0, 0.5, 0.99, 1].map((share) => percentiles(values, [share])[0])).toEqual(expected);
});
