/** Runs random programs on any collector, on a tiny heap, against the model and under the verifier. */
import fc from 'fast-check';
import type { HeapListener } from '../../../collector/gc/heap/events';
import { type Plan, resolvePlanOptions } from '../../../collector/gc/heap/plan';
import type { OptionValues } from '../../../collector/run/options';
import { KB, MB } from '../../../collector/run/units';
import { MirroredHeap } from './mirrored-heap';
import { Interpreter, type Program, programs } from './program';

export interface Setup {
  /** They win over those that `heapBytes` implies. */
  readonly options?: OptionValues;
  /** The size that the heap starts at. */
  readonly heapBytes?: number;
  readonly listener?: HeapListener;
}

/** The caller disposes of its heap. */
export function mirroredHeap(plan: Plan, { options, heapBytes = 16 * KB, listener }: Setup = {}) {
  // Reserving much address space for each of many heaps sends the host into collections of its own.
  const heapLimit = Math.max(6 * MB, 16 * heapBytes);
  return new MirroredHeap(plan, resolvePlanOptions(plan, { heapLimit, ...options }, heapBytes), listener);
}

/** Runs one program and a last full collection. Throws at the first difference from the model. */
export function runProgram(plan: Plan, program: Program, setup?: Setup) {
  const mirror = mirroredHeap(plan, setup);
  const { heap, verifier, protocol, addresses } = mirror;
  try {
    new Interpreter(mirror, program).run();
    verifier.check();
    mirror.collect();
    verifier.check();
    const counters = Object.fromEntries(heap.collector.counters.map((counter) => [counter.key, counter.read()]));
    return { heap, protocol, addresses, counters, graph: mirror.readGraph() };
  } finally {
    heap.dispose();
  }
}

/** Checks many programs. Set CONFORMANCE_RUNS or CONFORMANCE_SEED in the environment for a longer or another search. */
export function checkRandomPrograms(
  plan: Plan,
  { runs = 6, maxSteps = 4000, seed = 1, ...setup }: Setup & { runs?: number; maxSteps?: number; seed?: number } = {},
) {
  fc.assert(
    fc.property(programs(maxSteps), (program) => void runProgram(plan, program, setup)),
    {
      seed: Number(process.env.CONFORMANCE_SEED ?? seed),
      numRuns: Number(process.env.CONFORMANCE_RUNS ?? runs),
      includeErrorInReport: true,
    },
  );
}
