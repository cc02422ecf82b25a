/** The engine's worker for the run of a workload. It holds no reader of any format, and so starts sooner. */
import type { Main } from '../cached-bundle';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';
import { configure } from '../simulation/configuration';
import type { RunJob } from './messages';
import { openNamed, workloadSource } from './named-input';
import { Reporter, type RunCallbacks } from './reporter';
import { runMutator } from './run-mutator';
import { runJob, serve } from './serve';

async function executeWorkload(request: RunRequest, callbacks: RunCallbacks): Promise<Run> {
  const { plan } = configure(request);
  const reporter = new Reporter(callbacks);
  return runMutator(workloadSource(await openNamed(request, reporter), request), request, plan, reporter);
}

export const main: Main = (saveCache) => serve((job: RunJob) => runJob(job, executeWorkload, saveCache));
