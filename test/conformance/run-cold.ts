import { simulate } from '../../collector/engine/simulate';
import { type MutatorSource, openSource } from '../../collector/engine/source';
import type { RunRequest } from '../../collector/run/request';

/** Runs a workload or a trace without the warm-up, which only milliseconds need. */
export async function runCold(request: RunRequest) {
  const source = await openSource(request, { warn: () => undefined, progress: () => undefined });
  return simulate(source as MutatorSource, request, { warmUp: false });
}
