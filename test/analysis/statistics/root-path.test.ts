import { expect, test } from 'vitest';
import { foldedSteps } from '../../../collector/analysis/statistics/root-path';

const folded = (sites: number[], omitted = 0) =>
  foldedSteps({ root: 'root table', steps: sites.map((site) => ({ site })), omitted }).map(
    ({ step, count, omittedAfter }) => [step.site, count, omittedAfter],
  );

test('folds a list into one step, and leaves a pair as it is', () => {
  expect(folded([1, 1, 2, 2, 2, 2, 3])).toEqual([
    [1, 1, 0],
    [1, 1, 0],
    [2, 4, 0],
    [3, 1, 0],
  ]);
});

test('counts what was left out of the middle of a list as part of it', () => {
  expect(folded([1, 2, 2, 2, 2, 3], 100)).toEqual([
    [1, 1, 0],
    [2, 104, 0],
    [3, 1, 0],
  ]);
});

test('keeps a gap between different sites as a gap', () => {
  expect(folded([1, 2], 100)).toEqual([
    [1, 1, 100],
    [2, 1, 0],
  ]);
});
