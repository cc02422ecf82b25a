import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { execute } from '../../collector/engine/execute';
import { saveRun } from '../../collector/files/gcrun/gcrun';
import { packageFile } from '../../collector/package-file';
import { InputError } from '../../collector/run/errors';
import { workloadFile } from '../support/run';
import { scratch } from '../support/scratch';

const VERSION_1 = path.join(__dirname, '../fixtures/gcrun/version-1.gcrun');
const unpacked = () => gunzipSync(fs.readFileSync(VERSION_1));
const open = (bytes: Uint8Array) => execute({ input: scratch({ 'a.gcrun': bytes })('a.gcrun') });

describe('a saved run', () => {
  it('reopens whole, without the trust that it ran with', async () => {
    const input = workloadFile(
      "heap.phase('p');",
      'for (let i = 0; i < 9000; i++) heap.allocate(2);',
      "return { $column: 'f64', length: 1 };",
    );
    const run = await execute({ input, trusted: true, heapBytes: 65536, options: { cacheClock: true } });
    const file = scratch()('a.gcrun');
    await saveRun(run, file);
    expect(await execute({ input: file })).toEqual({ ...run, request: { ...run.request, trusted: undefined } });
  });

  it('of any sample log reopens whole', async () => {
    const folder = packageFile('samples/logs');
    const file = scratch()('a.gcrun');
    for (const name of fs.readdirSync(folder)) {
      const run = await execute({ input: path.join(folder, name) });
      await saveRun(run, file);
      expect(await execute({ input: file })).toEqual(run);
    }
  });

  it('of format 1 still opens', async () => {
    const run = await execute({ input: VERSION_1 });
    expect([run.input.name, run.collector.name, run.totals.result]).toEqual(['nqueens', 'quad', 4]);
    expect(run.pauses.count).toBeGreaterThan(0);
    expect(run.sites.reduce((sum, site) => sum + site.count, 0)).toBe(run.totals.allocations.count);
    expect(run.arenas.snapshots.some(({ cells }) => cells)).toBe(true);
  });

  it('of format 1 gains how its figures are known', async () => {
    expect((await execute({ input: VERSION_1 })).basis).toMatchObject({ pauses: 'modelled', allocations: 'exact' });
  });

  it('of format 2 still opens, with its stacks, causes and survivors', async () => {
    const run = await execute({ input: VERSION_1.replace('version-1', 'version-2') });
    expect(run.findings[0]).toMatchObject({ kind: 'growing-live-set', line: 23 });
    expect(run.retention[run.findings[0].retention].path[0].name).toBe('History.RESULTS');
    expect(run.pauses.causeNames).toContain('G1 Humongous Allocation');
    expect(run.stacks.frames).toContainEqual(expect.objectContaining({ function: 'Search.run', line: 11 }));
  });

  it('of a later format asks for an update', async () => {
    await expect(open(Buffer.from('gcrun 99\n{}\n'))).rejects.toThrow('Update GC Lens');
  });

  it('that is cut short says so', async () => {
    await expect(open(unpacked().subarray(0, -9))).rejects.toThrow('damaged: it is cut short');
  });

  it('with any byte changed opens or gives a clear error', async () => {
    const bytes = unpacked();
    const property = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (index, value) => {
      const outcome = await open(Buffer.from(bytes).fill(value, index, index + 1)).catch((error) => error);
      expect(outcome instanceof InputError || outcome.status === 'complete').toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('that cannot be written leaves nothing behind', async () => {
    const folder = scratch({ 'taken.gcrun/inside': '' });
    await expect(saveRun(await execute({ input: VERSION_1 }), folder('taken.gcrun'))).rejects.toThrow(
      'Cannot write the file',
    );
    expect(fs.readdirSync(folder())).toEqual(['taken.gcrun']);
  });
});
