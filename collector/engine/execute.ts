/** Any request, on this thread: simulates a workload or a trace, or reads a log, a profile or a saved run. */
import type { InputListener } from '../files/format';
import { readSavedRun } from '../files/gcrun/gcrun';
import { readLog } from '../measurement/logs/read-log';
import { PROFILE_FORMATS } from '../measurement/runtimes';
import { UsageError } from '../run/errors';
import { formatCount } from '../run/format';
import type { Progress, RunRequest } from '../run/request';
import type { Run } from '../run/run';
import { showStream } from '../run/streams';
import { configure } from '../simulation/configuration';
import { simulate } from '../simulation/simulate';
import { askedStretch } from './asked-stretch';
import { diagnose } from './diagnose';
import { withFiles } from './file-sets';
import { leadingFormat, readIfLog } from './joining';
import { openSource } from './source';

const PROGRESS_INTERVAL_MS = 100;
const PARTIAL_INTERVAL_MS = 300;
/** Building a partial Run takes longer as the run grows. It may take this share of the time. */
const PARTIAL_SHARE = 0.05;

export interface RunCallbacks {
  onProgress?(progress: Progress): void;
  /** The run so far, a few times a second. Asking for it costs the run some time, off its clocks. */
  onPartial?(run: Run): void;
  /** The program's own output. */
  onOutput?(text: string): void;
}

/** Lets a task run at most once an interval, and for at most a share of the time. */
class Throttle {
  private dueMs = -Infinity;

  constructor(private readonly intervalMs: number) {}

  run(task: () => void): void {
    const startMs = performance.now();
    if (startMs < this.dueMs) return;
    task();
    this.dueMs = startMs + Math.max(this.intervalMs, (performance.now() - startMs) / PARTIAL_SHARE);
  }
}

export async function execute(asked: RunRequest, callbacks: RunCallbacks = {}): Promise<Run> {
  const { onProgress, onPartial, onOutput } = callbacks;
  // A misspelt option is reported before any file is read.
  const { plan } = configure(asked);

  const progress = new Throttle(PROGRESS_INTERVAL_MS);
  const partials = new Throttle(PARTIAL_INTERVAL_MS);
  const warnings: string[] = [];
  let share: number | undefined;
  let allocations = 0;
  const report = (): void =>
    onProgress?.({ share, text: allocations > 0 ? `${formatCount(allocations)} allocations` : 'Reading' });
  const listener: InputListener = {
    warn: (message) => void warnings.push(message),
    progress: (now) => {
      share = now;
      progress.run(report);
    },
  };

  const request = await withFiles(asked, listener);
  const source = await openSource(request, listener);
  if ('mutator' in source) {
    // A program's source has been read by now, which says nothing of how far it has run.
    if (source.input.kind !== 'trace') share = undefined;
    const run = await simulate(source, request, {
      warnings,
      print: onOutput,
      tick: (count, soFar) => {
        allocations = count;
        if (onProgress) progress.run(report);
        if (onPartial) partials.run(() => onPartial(soFar()));
      },
    });
    return diagnose(askedStretch(run, request), plan);
  }

  if (request.recordTo !== undefined) throw new UsageError('Only a workload, a mutator or a trace can be recorded.');
  const finished = (run: Run): Run =>
    diagnose(askedStretch({ ...run, warnings: [...new Set([...run.warnings, ...warnings])] }, request));
  if (source.format.kind === 'run') return finished(showStream(await readSavedRun(source.file), request.stream));
  const hooks = { listener, onPartial: onPartial && ((run: Run) => onPartial(finished(run))) };
  const leading = await leadingFormat(source.format, request);
  const profile = PROFILE_FORMATS.find((format) => format === leading);
  const profileHooks = { ...hooks, readLog: (log: RunRequest) => readIfLog(log, listener) };
  return finished(
    await (profile?.read(source.file, request, profileHooks) ?? readLog(source.format, source.file, request, hooks)),
  );
}
