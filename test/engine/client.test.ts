import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { CancelledError, startRun } from '../../collector/engine/client';
import { packageFile } from '../../collector/package-file';
import { workloadFile } from '../support/run';
import { scratch } from '../support/scratch';

describe('a run on a worker', () => {
  it('can be cancelled in an endless loop that never touches the heap', async () => {
    const input = workloadFile("console.log('looping');", 'for (;;);');
    const handle = startRun({ input, trusted: true }, { onOutput: () => handle.cancel() });
    await expect(handle.result).rejects.toBeInstanceOf(CancelledError);
  });

  it('keeps what it has when cancelled, and leaves no half-written trace', async () => {
    const input = workloadFile('for (;;) heap.allocate(2);');
    const folder = scratch();
    const handle = startRun(
      { input, trusted: true, recordTo: folder('out.gctrace') },
      { onPartial: (run) => run.totals.pauses.count > 0 && handle.cancel() },
    );
    const run = await handle.result;
    expect(run.status).toBe('cancelled');
    expect(run.pauses.count).toBeGreaterThan(0);
    expect(fs.readdirSync(folder())).toEqual([]);
  });

  it('stops at the heap limit, names the line, and keeps the run so far', async () => {
    const input = workloadFile('', 'for (;;) heap.push(heap.allocate(0, 1000));');
    const run = await startRun({ input, trusted: true, options: { heapLimit: '8MB' } }).result;
    expect(run.errors).toEqual([{ file: input, line: 4, message: expect.stringMatching(/^Out of memory.*8 MB/) }]);
    expect(run.totals.allocations.bytes).toBeGreaterThan(6 << 20);
    expect(run.totals.memory.peakReservedBytes).toBeLessThanOrEqual(8 << 20);
    expect(run.totals.live).toEqual({ objects: null, bytes: null });
  });

  it.each([
    ['exits', 'process.exit(0);', /called process.exit/],
    ['waits for ever', 'return new Promise(() => {});', /never comes/],
    [
      'throws an object from a timer',
      'return new Promise(() => setTimeout(() => { throw { code: 3 }; }));',
      /{ code: 3 }/,
    ],
  ])('reports a program that %s', async (_name, body, message) => {
    await expect(startRun({ input: workloadFile(body), trusted: true }).result).rejects.toThrow(message);
  });

  it('says that it read only the first of several traces', async () => {
    const input = packageFile('samples/traces/queue.gctrace');
    const { warnings } = await startRun({ input, companions: [scratch()('other.gctrace')] }).result;
    expect(warnings).toEqual([expect.stringMatching(/^Only queue.gctrace was read/)]);
  });

  it('names the line of a throw from a timer', async () => {
    const input = workloadFile('', "return new Promise(() => setTimeout(() => { throw new Error('late'); }));");
    await expect(startRun({ input, trusted: true }).result).rejects.toMatchObject({
      message: 'Error: late',
      location: { file: input, line: 4 },
    });
  });
});
