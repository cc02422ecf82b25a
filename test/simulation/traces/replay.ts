import fs from 'node:fs';
import { summarize } from '../../../collector/analysis/summary';
import { execute } from '../../../collector/engine/execute';
import { detectFormat } from '../../../collector/engine/formats';
import { openInput } from '../../../collector/files/input/open';
import { Heap } from '../../../collector/gc/heap/heap';
import { findPlan } from '../../../collector/gc/plans/registry';
import { InputError } from '../../../collector/run/errors';
import { toProblem } from '../../../collector/run/failures';
import type { RunRequest } from '../../../collector/run/request';
import type { Run } from '../../../collector/run/run';
import { traceMutator } from '../../../collector/simulation/replay/trace-mutator';
import { scratch } from '../../support/scratch';

/** Runs a workload or replays a trace on this thread. Reserving the heap takes longer than most do, so it is small. */
export const replay = (input: string, rest: Partial<RunRequest> = {}) =>
  execute({ input, options: { heapLimit: rest.collector ? '24M' : '4M' }, ...rest });

export const replayText = (text: string | Uint8Array, rest: Partial<RunRequest> = {}) =>
  replay(scratch({ trace: text })('trace'), rest);

let sharedHeap: Heap | undefined;

/** What is wrong with a trace. That needs no Run, and one heap can serve every trace, which is many times cheaper. */
export async function problemsOf(text: string, file = scratch()('trace')) {
  const heap = (sharedHeap ??= new Heap(findPlan('quad'), { heapLimit: '24M' }));
  while (heap.stackDepth > 0) heap.pop();
  // Some file systems flush a file that is written over.
  fs.rmSync(file, { force: true });
  fs.writeFileSync(file, text);
  const warnings: string[] = [];
  const ignore = () => undefined;
  const listener = { progress: ignore, warn: (message: string) => void warnings.push(message) };
  try {
    const input = await openInput(file, listener);
    const mutator = traceMutator(detectFormat(input), input, { input: file }, listener);
    await mutator.run(heap, { ...listener, print: ignore, note: ignore, fail: ignore });
    return { file, heap, warnings, errors: [] };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { file, heap, warnings, errors: [toProblem(error)] };
  }
}

/** A `.gctrace` of these events, separated by semicolons. The first is on line 2. */
export const gctrace = (events: string) => `gctrace 1\n${events.replaceAll(/;\s*/g, '\n')}\n`;

/** Allocations, their bytes, live objects and their bytes. */
export const figures = ({ totals: { allocations, live } }: Run) => [
  allocations.count,
  allocations.bytes,
  live.objects,
  live.bytes,
];

export const counters = (run: Run) => summarize(run).counters;

export const sitesByCount = (run: Run) =>
  (run.sites ?? []).filter(({ count }) => count > 0).sort((a, b) => b.count - a.count);
