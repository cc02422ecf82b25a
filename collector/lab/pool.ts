/**
 * The worker pool. Invariant: a run whose milliseconds count never competes with another of the pool's runs for a core.
 * There is one pool in a process, so that this holds between panels too.
 */
import { setMaxListeners } from 'node:events';
import os from 'node:os';
import path from 'node:path';
import { CancelledError, startRun } from '../engine/client';
import { toProblem } from '../run/failures';
import { pauseTotals } from '../run/pause-totals';
import type { Progress, RunRequest } from '../run/request';
import type { Run } from '../run/run';

/** Each run may take a gigabyte, which bounds the pool before a large machine's cores do. */
const MAX_CORES = 8;
/** For the mutator, a marking thread and V8's helper threads, where two logical cores may be one real one. */
const CORES_PER_TIMED_RUN = 4;

/** Hands out cores in the order asked for, so that short runs cannot starve a timed one. */
export class CorePool {
  private free: number;
  private readonly waiting: { readonly cores: number; start(): void }[] = [];

  constructor(private readonly size: number) {
    this.free = size;
  }

  /** Rejects with a `CancelledError` if the signal comes before the task's turn. */
  async run<Result>(timed: boolean, task: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const cores = timed ? Math.min(this.size, CORES_PER_TIMED_RUN) : 1;
    await this.acquire(cores, signal);
    try {
      return await task();
    } finally {
      this.free += cores;
      this.admit();
    }
  }

  private acquire(cores: number, signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      if (signal?.aborted) return reject(new CancelledError());
      const leave = (): void => {
        this.waiting.splice(this.waiting.indexOf(waiter), 1);
        reject(new CancelledError());
        // The others that this signal cancels must leave before anyone is let in.
        queueMicrotask(() => this.admit());
      };
      const waiter = { cores, start: () => resolve(signal?.removeEventListener('abort', leave)) };
      signal?.addEventListener('abort', leave);
      this.waiting.push(waiter);
      this.admit();
    });
  }

  private admit(): void {
    while (this.waiting.length > 0 && this.waiting[0].cores <= this.free) {
      this.free -= this.waiting[0].cores;
      this.waiting.shift()?.start();
    }
  }
}

const pool = new CorePool(Math.min(MAX_CORES, os.availableParallelism()));

/** What the terminal or the editor gives to a job of many runs. */
export interface Supervisor {
  /** Adds the caller's trust and folders to a request, or throws if it may not run. */
  authorize(request: RunRequest): RunRequest;
  /** Stops the job, which then gives what it has. */
  readonly signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

export interface Outcome {
  readonly run: Run;
  /** Why there was nothing to show, in which case the Run is an empty, failed one. */
  readonly refusal?: unknown;
}

function emptyRun(request: RunRequest, refusal: unknown): Run {
  return {
    request,
    input: { name: path.basename(request.input), kind: 'trace', format: 'unknown' },
    collector: request.collector === undefined ? null : { name: request.collector, options: request.options ?? {} },
    status: 'failed',
    errors: [toProblem(refusal)],
    totals: {
      result: null,
      elapsedMs: null,
      allocations: { count: null, bytes: null },
      live: { objects: null, bytes: null },
      pauses: pauseTotals(undefined),
      memory: { peakAllocatedBytes: null, peakReservedBytes: null, meanUtilization: null, meanFragmentation: null },
    },
    ...{ warnings: [], notes: [], basis: {}, missing: {}, tracks: [], phases: [], counters: [], findings: [] },
  };
}

/** The runs of one job. A failure is an outcome like any other, so that it never loses the rest. */
export class Batch {
  private done = 0;

  /** `expected` is for the progress report alone. */
  constructor(
    private readonly supervisor: Supervisor,
    private readonly expected: number,
  ) {
    // Every run that waits listens to it.
    if (supervisor.signal) setMaxListeners(0, supervisor.signal);
  }

  get cancelled(): boolean {
    return this.supervisor.signal?.aborted ?? false;
  }

  /** Gives nothing once the job is cancelled. */
  async run(request: RunRequest, label: string, { timed }: { timed: boolean }): Promise<Outcome | undefined> {
    try {
      return { run: await pool.run(timed, () => this.start(request, label), this.supervisor.signal) };
    } catch (refusal) {
      return refusal instanceof CancelledError ? undefined : { run: emptyRun(request, refusal), refusal };
    }
  }

  private async start(request: RunRequest, label: string): Promise<Run> {
    const { authorize, signal, onProgress } = this.supervisor;
    const { done, expected } = this;
    if (this.cancelled) throw new CancelledError();
    onProgress?.({ share: done / expected, text: `${done} of ${expected} done, running ${label}` });
    let cancel = (): void => undefined;
    try {
      const handle = startRun(authorize(request));
      signal?.addEventListener('abort', (cancel = handle.cancel));
      return await handle.result;
    } finally {
      signal?.removeEventListener('abort', cancel);
      this.done++;
    }
  }
}
