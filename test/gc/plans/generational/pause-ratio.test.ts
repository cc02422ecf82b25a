import { expect, it } from 'vitest';
import { execute } from '../../../../collector/engine/execute';
import { packageFile } from '../../../../collector/package-file';

async function longestPause(mutator: string, collector: string) {
  const run = await execute({ input: packageFile(`samples/mutators/${mutator}.rkt`), collector, trusted: true });
  expect(run.errors).toEqual([]);
  return Number(run.totals.pauses.maxWork);
}

it("gen-optimized's longest pause is at most half of gen-batch's, in work, on the median sample mutator", async () => {
  const ratios = [];
  for (const mutator of ['balanced-trees', 'character-counts', 'html-parser']) {
    ratios.push((await longestPause(mutator, 'gen-optimized')) / (await longestPause(mutator, 'gen-batch')));
  }
  expect(ratios.toSorted((a, b) => a - b)[1]).toBeLessThanOrEqual(0.5);
}, 120_000);
