import { summarize } from '../../collector/analysis/summary';
import { execute } from '../../collector/engine/execute';
import type { RunRequest } from '../../collector/run/request';
import type { Run } from '../../collector/run/run';
import { scratch } from '../support/scratch';

/** Runs a workload or replays a trace on this thread. Reserving the heap takes longer than most do, so it is small. */
export const replay = (input: string, rest: Partial<RunRequest> = {}) =>
  execute({ input, options: { heapLimit: rest.collector ? '24M' : '4M' }, ...rest });

export const replayText = (text: string | Uint8Array, rest: Partial<RunRequest> = {}) =>
  replay(scratch({ trace: text })('trace'), rest);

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
