/**
 * Lets V8 inline a workload's calls of the heap all the way down. Its usual budget for one function is used up by a
 * single allocation. The setting is the whole process's, so only a process of our own may ask for it.
 */
import v8 from 'node:v8';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const ALLOWED = 'gclens.mayWidenInlining';

/** Holds for the workers started from now on. */
export function allowWideInlining(): void {
  setEnvironmentData(ALLOWED, true);
}

/**
 * Call it once all is loaded: changing a flag makes V8 refuse every cache of compiled code. Limits may only be raised,
 * since V8 aborts if a function that it has begun to inline on another thread stops qualifying.
 */
export function widenInlining(): void {
  if (!getEnvironmentData(ALLOWED)) return;
  v8.setFlagsFromString('--max-inlined-bytecode-size-cumulative=8000');
  v8.setFlagsFromString('--max-inlined-bytecode-size-absolute=9000');
}
