/** The exact heap at any point of a run. Runs repeat address for address, so it is a re-run to that point. */
import { MessageChannel } from 'node:worker_threads';
import { firstAbove } from '../run/columns/search';
import { PAUSE_PARTS } from '../run/counters';
import { InputError } from '../run/errors';
import { CancelledError, fromFailure } from '../run/failures';
import type { HeapPoint, Inspection, InspectionKind, InspectionResult } from '../run/inspection';
import { pauseCounter } from '../run/pause-counter';
import type { Run } from '../run/run';
import type { Question, WorkerMessage } from './messages';
import { spawnWorker } from './spawn';

/** A re-run that stops where it is asked to. Going forward continues it; going back starts it again. */
export interface TimeTravel {
  inspect<Kind extends InspectionKind>(point: HeapPoint, inspection: Inspection<Kind>): Promise<InspectionResult<Kind>>;
  dispose(): void;
}

type Reply = Extract<WorkerMessage, { type: 'answer' | 'passed' }>;

/** One re-run, which takes one question at a time. */
class Rerun {
  failure: Error | undefined;
  private readonly channel = new MessageChannel();
  private readonly doorbell = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  private readonly stop: () => void;
  private waiting: { resolve(reply: Reply): void; reject(error: Error): void } | undefined;

  constructor(
    run: Run,
    readonly byAllocation: boolean,
  ) {
    const request = {
      ...run.request,
      collector: run.request.collector ?? run.collector?.name,
      options: run.collector?.options,
    };
    const worker = spawnWorker(
      {
        type: 'step',
        request,
        fingerprint: run.input.fingerprint,
        collectorFingerprint: run.collector?.fingerprint,
        byAllocation,
        port: this.channel.port2,
        doorbell: this.doorbell,
      },
      {
        message: (message) => {
          if (message.type === 'failed') this.end(fromFailure(message.failure));
          else if (message.type === 'answer' || message.type === 'passed') this.waiting?.resolve(message);
        },
        ended: (cause) => this.end(cause),
      },
    );
    this.stop = () => void worker.terminate();
  }

  ask(question: Question): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.waiting = { resolve, reject };
      this.channel.port1.postMessage(question);
      Atomics.add(this.doorbell, 0, 1);
      Atomics.notify(this.doorbell, 0);
    });
  }

  end(cause: Error = new CancelledError()): void {
    this.failure ??= cause;
    this.waiting?.reject(this.failure);
    this.channel.port1.close();
    this.stop();
  }
}

/** Code runs only if `run.request.trusted` is set, which a saved run's never is until its caller sets it. */
export function openTimeTravel(run: Run): TimeTravel {
  let rerun: Rerun | undefined;
  let disposed = false;
  let queue: Promise<unknown> = Promise.resolve();

  // The re-run counts the collector's pauses, of which the Run joins those that follow at once on another.
  let parts = 0;
  const partsBy = pauseCounter(run, PAUSE_PARTS)?.map((count) => (parts += count));

  async function answer({ point, inspection }: Question): Promise<InspectionResult> {
    if (disposed) throw new CancelledError();
    const lastPart = 'pause' in point && partsBy && { pause: (partsBy[point.pause] ?? Infinity) - 1 };
    const question = { point: lastPart || point, inspection };
    const byAllocation = 'allocation' in point;
    const current = rerun && !rerun.failure && (rerun.byAllocation || !byAllocation) ? rerun : undefined;
    let reply = await current?.ask(question);
    if (reply?.type !== 'answer') {
      if (disposed) throw new CancelledError();
      rerun?.end();
      rerun = new Rerun(run, byAllocation);
      reply = await rerun.ask(question);
    }
    if (reply.type !== 'answer') throw new InputError('The run has no such point.');
    const expectedBytes = 'pause' in point ? run.pauses?.clockBytes?.[point.pause] : undefined;
    if (expectedBytes !== undefined && expectedBytes !== reply.clockBytes) {
      throw new InputError(
        'The run did not repeat: its input has changed, or it depends on time, chance or a second thread.',
      );
    }
    const { at } = reply.result;
    return partsBy ? { ...reply.result, at: { ...at, pauses: firstAbove(partsBy, at.pauses) } } : reply.result;
  }

  return {
    inspect<Kind extends InspectionKind>(point: HeapPoint, inspection: Inspection<Kind>) {
      const result = queue.then(() => answer({ point, inspection: inspection as Inspection }));
      queue = result.catch(() => undefined);
      return result as Promise<InspectionResult<Kind>>;
    },
    dispose() {
      disposed = true;
      rerun?.end();
    },
  };
}
