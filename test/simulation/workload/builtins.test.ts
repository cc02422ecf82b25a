import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { execute } from '../../../collector/engine/execute';
import { PLANS } from '../../../collector/gc/plans/registry';
import { packageFile } from '../../../collector/package-file';
import { builtinWorkloads } from '../../../collector/simulation/workload/builtins';
import { gclens } from '../../support/run';
import { scratch } from '../../support/scratch';

/** The n-body and spectral-norm figures are the Computer Language Benchmarks Game's; the queens' is OEIS A000170. */
const KNOWN = [
  ['nqueens', { n: 7 }, 40],
  ['nbody', { steps: 1000 }, { energyBefore: -0.169075164, energyAfter: -0.169087605 }],
  ['spectral-norm', { n: 100 }, 1.274219991],
  [
    'table',
    { rows: 50, columns: 100 },
    { cells: 5000, characters: 5000 * 9 + 10 + 90 * 2 + 900 * 3 + 4000 * 4, last: '<td>4999</td>' },
  ],
  [
    'gcbench',
    { stretch: 10, longLived: 8, maxDepth: 8, churn: 10, array: 5000 },
    { longLivedNodes: 511, element1000: 0.001 },
  ],
  [
    'pinning',
    { records: 3000 },
    { total: 4501500, characters: 'total: 500500\ntotal: 2001000\ntotal: 4501500\n'.length },
  ],
] as const;

describe('the built-in workloads', () => {
  it.each(KNOWN)('%s gives the known answer on a small heap, moving or not', async (input, args, answer) => {
    for (const collector of ['quad', 'factor']) {
      const run = await execute({ input, args, collector, heapBytes: 64 << 10 });
      expect(run.errors).toEqual([]);
      expect(run.totals.result).toEqual(answer);
      expect(run.totals.pauses.count).toBeGreaterThan(0);
    }
  });

  it.each(KNOWN)("%s also passes the checks that users' workloads get", async (name, args, answer) => {
    const file = scratch({ 'copy.workload.ts': fs.readFileSync(packageFile(`samples/workloads/${name}.workload.ts`)) });
    const run = await execute({ input: file('copy.workload.ts'), args, trusted: true });
    expect(run.errors).toEqual([]);
    expect(run.totals.result).toEqual(answer);
  });

  it.each(PLANS.map(({ name }) => name))('nqueens counts 92 solutions on %s, under the verifier', async (collector) => {
    const run = await execute({ input: 'nqueens', args: { n: 8 }, collector, heapBytes: 256 << 10, verify: true });
    expect([run.errors, run.totals.result]).toEqual([[], 92]);
  });

  it('gcbench at its defaults makes the 15,333,863 allocations of the standard benchmark', () => {
    const { allocations, live } = gclens('run', 'gcbench', '--json').json;
    const arrayBytes = 16 + 8 * 500_000;
    expect(allocations).toEqual({ count: 15_333_863, bytes: 15_333_862 * 32 + arrayBytes });
    expect(live).toEqual({ objects: 2 ** 17, bytes: (2 ** 17 - 1) * 32 + arrayBytes });
  });

  it('all have a description', () => {
    expect(builtinWorkloads().filter(({ description }) => description === '')).toEqual([]);
  });

  it('the template runs', async () => {
    const run = await execute({
      input: packageFile('samples/template.workload.ts'),
      args: { rounds: 3 },
      trusted: true,
    });
    expect(run.totals.result).toBe((5000 * 5001) / 2);
  });
});
