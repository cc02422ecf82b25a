/** Starts the engine's worker. */
import { Worker } from 'node:worker_threads';
import { packageFile } from '../package-file';
import { InputError } from '../run/errors';
import type { Job, WorkerMessage } from './messages';

/** Workloads recurse as deeply as the structures that they build. */
const STACK_MB = 64;

export interface WorkerListener {
  message(message: WorkerMessage): void;
  /** The thread has ended, by itself or by force, after its last message. `cause` is for the case that it had not finished. */
  ended(cause: Error): void;
}

export function spawnWorker(job: Job, listener: WorkerListener): Worker {
  const worker = new Worker(packageFile('dist/worker.js'), {
    workerData: job,
    transferList: job.type === 'step' ? [job.port] : [],
    resourceLimits: { stackSizeMb: STACK_MB },
    // A program that writes straight to standard output must not spoil the caller's JSON.
    stdout: true,
  });
  let cause =
    'The program ended before its run was over: it called process.exit, or waits for something that never comes.';
  worker.stdout.setEncoding('utf8').on('data', (text: string) => listener.message({ type: 'output', text }));
  worker.on('message', listener.message);
  worker.on('error', (error) => (cause = `The run's thread failed: ${error.message}`));
  worker.on('exit', () => listener.ended(new InputError(cause, { file: job.request.input })));
  return worker;
}
