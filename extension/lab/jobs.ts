/** What a panel runs. A job is plain data, so that it outlives a reload; trust is decided anew for each of its runs. */
import path from 'node:path';
import { type Contender, runContenders } from '../../collector/lab/compare';
import { compareRuns } from '../../collector/lab/comparison';
import { readExperiment } from '../../collector/lab/experiment/read';
import { runExperiment } from '../../collector/lab/experiment/run';
import { nameOfInput } from '../../collector/lab/inputs';
import type { LabResult } from '../../collector/lab/model/results';
import type { Supervisor } from '../../collector/lab/pool';
import { tune, type TuningJob } from '../../collector/lab/tune';
import { packageFile } from '../../collector/package-file';
import { InputError } from '../../collector/run/errors';
import type { RunRequest } from '../../collector/run/request';
import { allowToRun, authorized, whyNotRunnable } from '../runs/trust';

export type Job =
  | { readonly kind: 'comparison'; readonly title: string; readonly contenders: readonly Contender[] }
  | { readonly kind: 'experiment'; readonly file: string }
  | ({ readonly kind: 'tuning' } & TuningJob);

export function titleOfJob(job: Job): string {
  if (job.kind === 'comparison') return `Compare ${job.title}`;
  if (job.kind === 'tuning') return `Tune ${nameOfInput(job.request.input)}`;
  return path.basename(job.file).replace(/\.json$/, '');
}

/** An experiment is a file, and no file decides what code runs. The extension's own samples need only trust. */
export function authorize(request: RunRequest): RunRequest {
  const { input, collector = '' } = request;
  if (path.dirname(input) === packageFile('samples/mutators')) allowToRun(input);
  for (const file of [input, collector]) {
    const refusal = whyNotRunnable(file);
    if (refusal !== undefined) throw new InputError(refusal, { file });
  }
  return authorized(request);
}

export async function runJob(
  job: Job,
  supervisor: Supervisor,
  onUpdate: (soFar: () => LabResult) => void,
): Promise<LabResult> {
  if (job.kind === 'tuning') return tune(job, supervisor, onUpdate);
  if (job.kind === 'experiment')
    return runExperiment(await readExperiment(job.file, supervisor.authorize), supervisor, onUpdate);
  const { title, contenders } = job;
  const all = await runContenders(contenders, supervisor, (entries) => onUpdate(() => compareRuns(title, entries)));
  return compareRuns(title, all);
}
