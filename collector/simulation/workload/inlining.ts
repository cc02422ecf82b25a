/**
 * Lets V8 inline a workload's calls of the heap all the way down. Its usual budget for one function is used up by a
 * single allocation. The setting is the whole process's, so only a process of our own may ask for it.
 */
import v8 from 'node:v8';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const ALLOWED = 'gclens.mayWidenInlining';

/** Each limit as V8 has it, and as a workload wants it. */
const EACH_FUNCTION = { flag: 'max-inlined-bytecode-size', usual: 460, wanted: 210 };
const IN_ALL = [
  { flag: 'max-inlined-bytecode-size-cumulative', usual: 920, wanted: 8000 },
  { flag: 'max-inlined-bytecode-size-absolute', usual: 4600, wanted: 9000 },
];

function set(flag: string, value: number): void {
  if (getEnvironmentData(ALLOWED)) v8.setFlagsFromString(`--${flag}=${value}`);
}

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
  set(EACH_FUNCTION.flag, EACH_FUNCTION.wanted);
}

/** Call it just before the workload runs. The limits on the total decide nothing twice, and may change at any time. */
export function widenInlining(): void {
  for (const { flag, wanted } of IN_ALL) set(flag, wanted);
}

/** After the run, so that caches of compiled code can be made and used again. */
export function restoreInlining(): void {
  for (const { flag, usual } of [EACH_FUNCTION, ...IN_ALL]) set(flag, usual);
}
