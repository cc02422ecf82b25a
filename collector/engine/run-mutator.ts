/** A workload, a plai mutator or a trace, from its opened source to a Run with its findings. */
import { findingsOf } from '../analysis/findings/findings';
import type { Plan } from '../gc/heap/plan';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';
import type { MutatorSource } from '../simulation/mutator';
import { simulate } from '../simulation/simulate';
import { askedStretch } from './asked-stretch';
import { curesOfPlan } from './plan-cures';
import type { Reporter } from './reporter';

export async function runMutator(
  source: MutatorSource,
  request: RunRequest,
  plan: Plan,
  reporter: Reporter,
): Promise<Run> {
  // A program's source has been read by now, which says nothing of how far it has run.
  if (source.input.kind !== 'trace') reporter.share = undefined;
  const { warnings, tick, callbacks } = reporter;
  const run = askedStretch(await simulate(source, request, { warnings, tick, print: callbacks.onOutput }), request);
  return { ...run, findings: findingsOf(run, curesOfPlan(run, plan)) };
}
