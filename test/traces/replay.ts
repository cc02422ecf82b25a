import type { InputListener } from '../../collector/formats/format';
import { simulate } from '../../collector/engine/simulate';
import { type MutatorSource, openSource } from '../../collector/engine/source';
import type { RunRequest } from '../../collector/run/request';
import type { Run } from '../../collector/run/run';
import { scratch } from '../support/scratch';

/** Runs a workload or replays a trace on this thread, without the warm-up. */
export async function replay(input: string, rest: Partial<RunRequest> = {}) {
  const warnings: string[] = [];
  const listener: InputListener = { progress: () => undefined, warn: (message) => void warnings.push(message) };
  // Reserving the default gigabyte takes longer than most of these runs.
  const request = { input, options: { heapLimit: '24M' }, ...rest };
  return simulate((await openSource(request, listener)) as MutatorSource, request, { warnings, warmUp: false });
}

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

export const sitesByCount = (run: Run) =>
  (run.sites ?? []).filter(({ count }) => count > 0).sort((a, b) => b.count - a.count);
