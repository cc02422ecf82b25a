/** Runs a list of operations up to its first fault. */
import { InputError } from '../../run/errors';
import type { HeapPoint } from '../../run/inspection';
import type { Plan } from '../heap/plan';
import type { Operation } from './operation';
import { Replayer, type Trial } from './replayer';
import { runWatched } from './watchdog';

export interface Fault {
  readonly error: InputError;
  /** Those that were done, the failing one last. */
  readonly operations: readonly Operation[];
  /** The same with a `churn` before each allocation that met a pause, so that the pause outlasts removing others. */
  readonly churned: readonly Operation[];
  /** The operations as lines of a workload. */
  code(): string[];
  /** The last moment at which the heap can be looked at. Absent if nothing was allocated. */
  readonly point?: HeapPoint;
}

/** Gives nothing if all goes well. */
export function replay(
  plan: Plan,
  trial: Trial,
  given: readonly Operation[],
  stallLimitMs?: number,
): Fault | undefined {
  const operations: Operation[] = [];
  const churned: Operation[] = [];
  let run: Replayer | undefined;
  const step = (index: number): void => {
    run ??= new Replayer(plan, trial);
    const operation = given.at(index);
    if (!operation) return run.finish();
    const { pauses } = run.mirror.protocol;
    const pausesBefore = pauses.length;
    operations.push(operation);
    let isDone = true;
    try {
      isDone = run.perform(operation);
    } finally {
      if (operation.kind === 'allocate' && pauses.length > pausesBefore) churned.push({ kind: 'churn' });
      if (isDone) churned.push(operation);
      else operations.pop();
    }
  };
  try {
    runWatched(given.length + 1, step, stallLimitMs);
    return undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { error, operations, churned, code: () => run?.listing.toCode() ?? [], point: run?.point };
  } finally {
    run?.mirror.heap.dispose();
  }
}
