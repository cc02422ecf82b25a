import { spawnSync } from 'node:child_process';
import { describe, expect, it, onTestFinished } from 'vitest';
import { HEAP_START } from '../../../../collector/gc/heap/layout';
import { Memory } from '../../../../collector/gc/heap/memory';
import { SiteTable } from '../../../../collector/gc/heap/sites';
import { RING_ENTRIES } from '../../../../collector/gc/plans/cyclone/channel';
import { MarkerThread } from '../../../../collector/gc/plans/cyclone/marker-thread';
import { findPlan } from '../../../../collector/gc/plans/registry';
import { packageFile } from '../../../../collector/package-file';
import { KB, MB } from '../../../../collector/run/units';
import { workloadFile } from '../../../support/run';
import { scratch } from '../../../support/scratch';
import { checkRandomPrograms, heldSerials, mirroredHeap, runProgram } from '../../conformance/harness';
import { mixedProgram } from '../../../../collector/gc/conformance/program';

const cyclone = findPlan('cyclone');
const options = { markingThread: true };

describe('marking on a real thread', () => {
  it('agrees with the model', () => checkRandomPrograms(cyclone, { options, runs: 3 }));

  it('repeats address for address and pause for pause', () => {
    const [first, second] = [1, 2].map(() => runProgram(cyclone, mixedProgram(5, 2000), { options }));
    expect(first.heap.memory.buffer).toBeInstanceOf(SharedArrayBuffer);
    expect(first.counters.cycles).toBeGreaterThan(5);
    expect(second.addresses).toEqual(first.addresses);
    expect(second.protocol.pauses.map(({ kind }) => kind)).toEqual(first.protocol.pauses.map(({ kind }) => kind));
  });

  it('marks while the mutator does something else', async () => {
    const { heap, protocol } = mirroredHeap(cyclone, { options });
    onTestFinished(() => heap.dispose());
    const [parent, child] = [heap.allocate(32, 1, 1), heap.allocate(32, 0, 1)];
    heap.push(parent);
    heap.store(parent, 0, child, 1);
    while (protocol.pauses.length === 0) heap.allocate(128, 0, 1);
    await expect.poll(() => heap.collector.colorOf(child), { timeout: 30_000 }).toBe('black');
  });

  it('takes more roots than the ring holds, and charges their sites', () => {
    const { heap } = mirroredHeap(cyclone, { options, heapBytes: 4 * MB });
    onTestFinished(() => heap.dispose());
    const count = 2 * RING_ENTRIES + 1;
    for (let index = 0; index < count; index++) heap.addRoot(heap.allocate(16, 0, 2));
    heap.collect();
    expect(heldSerials(heap)).toHaveLength(count);
    expect(heap.sites.pauseWork[2]).toBe(count);
  });

  it('gives an error instead of waiting for ever on a thread that has died', () => {
    const script = scratch({ 'dead.js': 'throw new Error("dead");' })('dead.js');
    const memory = new Memory(MB, { shared: true });
    const thread = new MarkerThread(memory, KB, new SiteTable(), { script, silenceLimitMs: 50 });
    thread.shade(HEAP_START);
    expect(() => thread.finish()).toThrow(/does not answer/);
  });

  it('ends when the thread that runs the program is terminated', () => {
    const workload = workloadFile('console.log("running");', 'for (;;) heap.allocate(2);');
    const argv = ['run', workload, '--collector', 'cyclone', '--set', 'markingThread=true'];
    const host = `
      const { Worker } = require('node:worker_threads');
      const worker = new Worker(${JSON.stringify(packageFile('dist/cli.js'))}, { argv: ${JSON.stringify(argv)}, stderr: true });
      worker.stderr.once('data', () => worker.terminate().then(() => console.log('terminated')));`;
    // Terminating joins the worker's own workers, so it would never resolve if the marking thread went on.
    const { status, stdout } = spawnSync(process.execPath, ['-e', host], { encoding: 'utf8', timeout: 60_000 });
    expect({ status, stdout }).toEqual({ status: 0, stdout: 'terminated\n' });
  });
});
