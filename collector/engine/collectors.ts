/** Questions about a collector. A user's file answers them on a worker, so its code never runs on the caller's thread. */
import path from 'node:path';
import { InputError } from '../run/errors';
import { CancelledError, fromFailure } from '../run/failures';
import type { Progress } from '../run/request';
import { type CollectorRequest, isCollectorFile } from '../simulation/configuration';
import { type Conformance, type Description, descriptionOf } from './collector-answers';
import type { CollectorJob, WorkerMessage } from './messages';
import { spawnWorker } from './spawn';

export type { Conformance };

/** Declaring a collector takes milliseconds. */
const DESCRIBE_LIMIT_MS = 20_000;

interface Supervision {
  /** Ends the worker, and rejects with a `CancelledError`. */
  readonly signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

function askWorker<Type extends CollectorJob['type']>(
  type: Type,
  request: CollectorRequest,
  { signal, onProgress }: Supervision,
): Promise<Extract<WorkerMessage, { type: Type }>> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) return reject(new CancelledError());
    const cancel = (): void => end(() => reject(new CancelledError()));
    const end = (settle: () => void): void => {
      settle();
      signal?.removeEventListener('abort', cancel);
      void worker.terminate();
    };
    const worker = spawnWorker(
      { type, request: { ...request, input: path.resolve(request.collector ?? '') } },
      {
        message(message) {
          if (message.type === 'progress') onProgress?.(message.progress);
          else if (message.type === 'failed') end(() => reject(fromFailure(message.failure)));
          else if (message.type === type) end(() => resolve(message as Extract<WorkerMessage, { type: Type }>));
        },
        ended: (cause) => end(() => reject(cause)),
      },
    );
    signal?.addEventListener('abort', cancel);
  });
}

export async function describeCollector(request: CollectorRequest): Promise<Description> {
  const { collector = '' } = request;
  if (!isCollectorFile(collector)) return descriptionOf(request);
  try {
    return (await askWorker('describe', request, { signal: AbortSignal.timeout(DESCRIBE_LIMIT_MS) })).description;
  } catch (error) {
    if (!(error instanceof CancelledError)) throw error;
    const message = `This collector did not load within ${DESCRIBE_LIMIT_MS / 1000} s: look for an endless loop.`;
    throw new InputError(message, { file: path.resolve(collector) });
  }
}

/** Runs the conformance suite. It rejects only if the collector cannot be loaded, or on cancelling. */
export async function checkCollector(request: CollectorRequest, supervision: Supervision = {}): Promise<Conformance> {
  return (await askWorker('conform', request, supervision)).conformance;
}
