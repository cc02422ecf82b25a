/** The worker's side of time travel: repeats a run, and blocks inside it at each point that it is asked about. */
import { receiveMessageOnPort } from 'node:worker_threads';
import { UNHEARD } from '../files/input/open';
import { SILENT } from '../gc/heap/events';
import { Heap } from '../gc/heap/heap';
import { ObservedHeap } from '../gc/heap/observed-heap';
import { InputError } from '../run/errors';
import type { HeapPoint } from '../run/inspection';
import { configure } from '../simulation/configuration';
import { Inspector } from '../simulation/inspection/inspector';
import type { Question, StepJob, WorkerMessage } from './messages';
import { openSource } from './source';

const ignore = (): void => undefined;

function nextQuestion({ port, doorbell }: StepJob): Question {
  for (;;) {
    const rings = Atomics.load(doorbell, 0);
    const received = receiveMessageOnPort(port);
    if (received) return received.message as Question;
    Atomics.wait(doorbell, 0, rings);
  }
}

/** Never returns: the thread is ended from outside. */
export async function serveSteps(job: StepJob, post: (message: WorkerMessage) => void): Promise<void> {
  const source = await openSource(job.request, UNHEARD);
  if (!('mutator' in source) || source.input.fingerprint !== job.fingerprint) {
    throw new InputError('The input has changed since this run. Run it again to see the exact heap.');
  }
  const { mutator } = source;
  const { plan, options } = configure(job.request, mutator);
  if (plan.fingerprint !== job.collectorFingerprint) {
    throw new InputError('The collector has changed since this run. Run it again to see the exact heap.');
  }
  let question = nextQuestion(job);
  let pauses = 0;

  /** Negative for a point that is behind the heap, zero for the one that it stands at. */
  const distanceTo = (point: HeapPoint, standing: 'pause' | 'allocation' | 'end'): number => {
    if ('end' in point) return standing === 'end' ? 0 : 1;
    const ahead = 'pause' in point ? point.pause + 1 - pauses : point.allocation - heap.lastSerial;
    if (ahead > 0) return standing === 'end' ? 0 : ahead;
    return standing in point ? ahead : -1;
  };
  const serve = (standing: 'pause' | 'allocation' | 'end'): void => {
    let inspector: Inspector | undefined;
    for (let distance; (distance = distanceTo(question.point, standing)) <= 0; question = nextQuestion(job)) {
      if (distance < 0) {
        post({ type: 'passed' });
        continue;
      }
      inspector ??= new Inspector(heap, pauses - 1, (ref) => mutator.describe?.(heap, ref));
      const at = { allocations: heap.lastSerial, pauses, site: heap.allocatingSite };
      post({
        type: 'answer',
        result: { answer: inspector.answer(question.inspection), at },
        clockBytes: heap.requestedBytes,
      });
    }
  };

  const pauseEnded = (): void => {
    pauses++;
    serve('pause');
  };
  const heap = new (job.byAllocation ? ObservedHeap : Heap)(
    plan,
    { ...options, cacheClock: false },
    { ...SILENT, pauseEnded },
  );
  if (heap instanceof ObservedHeap)
    heap.observers.push({ allocated: (_ref, prebuilt) => prebuilt || serve('allocation') });
  try {
    await mutator.run(heap, { print: ignore, warn: ignore, note: ignore, fail: ignore });
  } catch (error) {
    // The run that is being repeated failed here too, and its heap is what the user wants to see.
    if (!(error instanceof InputError)) throw error;
  }
  serve('end');
}
