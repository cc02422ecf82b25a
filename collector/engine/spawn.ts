/** Starts the engine's worker. */
import { Worker } from 'node:worker_threads';
import { packageFile } from '../package-file';
import { InputError } from '../run/errors';
import { isLoneWorkload } from './inputs';
import type { Job, WorkerMessage } from './messages';

/** Workloads recurse as deeply as the structures that they build. */
const STACK_MB = 64;

export interface WorkerListener {
  message(message: WorkerMessage): void;
  /** The thread has ended, by itself or by force, after its last message. `cause` is for the case that it had not finished. */
  ended(cause: Error): void;
}

type WorkerName = 'worker' | 'workload-worker';

/** The launcher leaves the spare worker for another bundle, which has its own copy of this module. */
const shelf = globalThis as { gclensSpare?: { readonly name: WorkerName; readonly worker: Worker } };

function newWorker(name: WorkerName): Worker {
  return new Worker(packageFile(`dist/${name}.js`), {
    resourceLimits: { stackSizeMb: STACK_MB },
    // A program that writes straight to standard output must not spoil the caller's JSON.
    stdout: true,
  });
}

/** Lets the next job's worker load while this thread is busy. Until it has a job, it keeps no process alive. */
export function startSpareWorker(name: WorkerName): void {
  shelf.gclensSpare = { name, worker: newWorker(name) };
  shelf.gclensSpare.worker.unref();
}

function workerFor(job: Job): Worker {
  const name = job.type === 'run' && isLoneWorkload(job.request) ? 'workload-worker' : 'worker';
  const spare = shelf.gclensSpare;
  delete shelf.gclensSpare;
  if (spare?.name === name) return spare.worker;
  void spare?.worker.terminate();
  return newWorker(name);
}

export function spawnWorker(job: Job, listener: WorkerListener): Worker {
  const worker = workerFor(job);
  worker.ref();
  let cause =
    'The program ended before its run was over: it called process.exit, or waits for something that never comes.';
  worker.stdout.setEncoding('utf8').on('data', (text: string) => listener.message({ type: 'output', text }));
  worker.on('message', listener.message);
  worker.on('error', (error) => (cause = `The run's thread failed: ${error.message}`));
  worker.on('exit', () => listener.ended(new InputError(cause, { file: job.request.input })));
  try {
    worker.postMessage(job, job.type === 'step' ? [job.port] : []);
  } catch (error) {
    void worker.removeAllListeners().terminate();
    throw error;
  }
  return worker;
}
