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
 * The fast paths are all shorter than this limit, and inlining longer functions too would only keep the compiler busy.
 * Call it once all is loaded, since changing a flag makes V8 refuse every cache of compiled code, and before anything has
 * run: V8 aborts if a function that it has begun to inline on another thread stops qualifying.
 */
export function inlineOnlyShortFunctions(): void {
  if (getEnvironmentData(ALLOWED)) v8.setFlagsFromString('--max-inlined-bytecode-size=210');
}

/** Call it just before the workload runs. To raise a limit is safe at any time. */
export function widenInlining(): void {
  if (!getEnvironmentData(ALLOWED)) return;
  v8.setFlagsFromString('--max-inlined-bytecode-size-cumulative=8000');
  v8.setFlagsFromString('--max-inlined-bytecode-size-absolute=9000');
}
