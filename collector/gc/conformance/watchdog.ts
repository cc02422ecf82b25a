/** Runs code that may never return, such as a collector that walks a damaged heap. */
import vm from 'node:vm';
import { VerificationError } from '../../run/errors';

/** A batch takes milliseconds, so only an endless loop comes near the limit, however busy the machine is. */
const STEPS_PER_BATCH = 64;
const STALL_LIMIT_MS = 10_000;

export class StallError extends VerificationError {}

let sandbox: vm.Context | undefined;

/** Calls `step` with each index below `count`. */
export function runWatched(count: number, step: (index: number) => void, timeout = STALL_LIMIT_MS): void {
  let index = 0;
  sandbox ??= vm.createContext();
  sandbox.batch = (): void => {
    for (const end = Math.min(count, index + STEPS_PER_BATCH); index < end; index++) step(index);
  };
  try {
    while (index < count) vm.runInContext('batch()', sandbox, { timeout, displayErrors: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException | null)?.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    throw new StallError(`The collector did not return within ${timeout / 1000} s: look for an endless loop.`);
  }
}
