/** Any request, on this thread: simulates a workload or a trace, or reads a log, a profile or a saved run. */
import { readSavedRun } from '../files/gcrun/gcrun';
import { readLog } from '../measurement/logs/read-log';
import { PROFILE_FORMATS } from '../measurement/runtimes';
import { UsageError } from '../run/errors';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';
import { showStream } from '../run/streams';
import { configure } from '../simulation/configuration';
import { askedStretch } from './asked-stretch';
import { diagnose } from './diagnose';
import { withFiles } from './file-sets';
import { leadingFormat, readIfLog } from './joining';
import { Reporter, type RunCallbacks } from './reporter';
import { runMutator } from './run-mutator';
import { openSource } from './source';

export async function execute(asked: RunRequest, callbacks: RunCallbacks = {}): Promise<Run> {
  const { onPartial } = callbacks;
  // A misspelt option is reported before any file is read.
  const { plan } = configure(asked);

  const listener = new Reporter(callbacks);
  const request = await withFiles(asked, listener);
  const source = await openSource(request, listener);
  if ('mutator' in source) return runMutator(source, request, plan, listener);

  if (request.recordTo !== undefined) throw new UsageError('Only a workload, a mutator or a trace can be recorded.');
  const finished = (run: Run): Run =>
    diagnose(askedStretch({ ...run, warnings: [...new Set([...run.warnings, ...listener.warnings])] }, request));
  if (source.format.kind === 'run') return finished(showStream(await readSavedRun(source.file), request.stream));
  const hooks = { listener, onPartial: onPartial && ((run: Run) => onPartial(finished(run))) };
  const leading = await leadingFormat(source.format, request);
  const profile = PROFILE_FORMATS.find((format) => format === leading);
  const profileHooks = { ...hooks, readLog: (log: RunRequest) => readIfLog(log, listener) };
  return finished(
    await (profile?.read(source.file, request, profileHooks) ?? readLog(source.format, source.file, request, hooks)),
  );
}
