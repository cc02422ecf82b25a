/** The engine's worker for any job. */
import type { Main } from '../cached-bundle';
import { conform, descriptionOf } from './collector-answers';
import { execute } from './execute';
import type { Job } from './messages';
import { post, runJob, serve } from './serve';
import { serveSteps } from './stepper';

export const main: Main = (saveCache) =>
  serve(async (job: Job) => {
    if (job.type === 'run') return runJob(job, execute, saveCache);
    saveCache();
    if (job.type === 'step') return serveSteps(job, post);
    if (job.type === 'describe') return post({ type: 'describe', description: descriptionOf(job.request) });
    post({ type: 'conform', conformance: conform(job.request, (progress) => post({ type: 'progress', progress })) });
  });
