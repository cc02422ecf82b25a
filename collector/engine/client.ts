/** Runs and reads on worker threads, one a run, so that the caller never blocks and cancelling is immediate. */
import fs from 'node:fs';
import { partialPathFor } from '../files/atomic-file';
import { UsageError } from '../run/errors';
import { CancelledError, fromFailure, toProblem } from '../run/failures';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';
import type { RunCallbacks } from './reporter';
import { spawnWorker } from './spawn';

export type { RunCallbacks };
export { CancelledError };
export { openTimeTravel, type TimeTravel } from './time-travel';

export interface RunHandle {
  /**
   * A run that fails part way still resolves, with that status and what it has; so does one that is cancelled after
   * `onPartial` has been called. It rejects, with a `UsageError`, `InputError` or `CancelledError`, when there is
   * nothing to show. The worker has ended by then.
   */
  readonly result: Promise<Run>;
  cancel(): void;
}

export function startRun(request: RunRequest, callbacks: RunCallbacks = {}): RunHandle {
  let cancel = (): void => undefined;
  const result = new Promise<Run>((resolve, reject) => {
    let partial: Run | undefined;
    let outcome: Run | Error | undefined;
    const end = (how: Run | Error): void => {
      outcome ??= how;
      void worker.terminate();
    };
    const worker = spawnWorker(
      { type: 'run', request, wantsPartials: callbacks.onPartial !== undefined },
      {
        message(message) {
          if (outcome instanceof CancelledError) return;
          if (message.type === 'progress') callbacks.onProgress?.(message.progress);
          else if (message.type === 'output') callbacks.onOutput?.(message.text);
          else if (message.type === 'partial') callbacks.onPartial?.((partial = message.run));
          else if (message.type === 'done') end(message.run);
          else if (message.type === 'failed') end(fromFailure(message.failure));
        },
        ended(cause) {
          if (request.recordTo !== undefined) fs.rm(partialPathFor(request.recordTo), () => settle(outcome ?? cause));
          else settle(outcome ?? cause);
        },
      },
    );
    const settle = (how: Run | Error): void => {
      if (!(how instanceof Error)) resolve(how);
      else if (!partial || how instanceof UsageError) reject(how);
      else if (how instanceof CancelledError) resolve({ ...partial, status: 'cancelled' });
      else resolve({ ...partial, status: 'failed', errors: [...partial.errors, toProblem(how)] });
    };
    cancel = () => end(new CancelledError());
  });
  return { result, cancel };
}
