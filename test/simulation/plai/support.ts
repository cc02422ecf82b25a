import fs from 'node:fs';
import { SILENT } from '../../../collector/gc/heap/events';
import { Heap } from '../../../collector/gc/heap/heap';
import { ObservedHeap } from '../../../collector/gc/heap/observed-heap';
import { resolvePlanOptions } from '../../../collector/gc/heap/plan';
import { findPlan } from '../../../collector/gc/plans/registry';
import { Verifier } from '../../../collector/gc/verifier/verifier';
import { packageFile } from '../../../collector/package-file';
import { InputError } from '../../../collector/run/errors';
import type { Problem } from '../../../collector/run/run';
import { loadPlaiMutator } from '../../../collector/simulation/plai/load';
import { scratch } from '../../support/scratch';

/** Two lines, so a program's own first line is line 3. */
export const HEADER = '#lang plai/gc2/mutator\n(allocator-setup "collector.rkt" 4096)\n';

/** What Racket printed for a program: see record.mjs beside the files. */
export const racketOutput = (name: string) =>
  fs.readFileSync(packageFile(`test/fixtures/plai/expected/${name}.txt`), 'utf8');

interface Settings {
  collector?: string;
  heapBytes?: number;
  verify?: boolean;
  onPrint?(heap: Heap): void;
}

/** Runs a mutator on a bare heap, which is much cheaper than the engine. An error in loading it is thrown. */
export async function runFile(file: string, { collector, heapBytes, verify, onPrint }: Settings = {}) {
  const mutator = await loadPlaiMutator(file, {});
  const plan = findPlan(collector);
  const options = resolvePlanOptions(plan, {}, heapBytes ?? mutator.heapSize?.bytes);
  const run = { output: '', result: null as unknown, errors: [] as Problem[], pauses: 0 };
  const pauseEnded = () => {
    run.pauses++;
    verifier?.afterPause();
  };
  const heap = new (verify ? ObservedHeap : Heap)(plan, options, { ...SILENT, pauseEnded });
  const verifier = heap instanceof ObservedHeap ? new Verifier(heap) : undefined;
  if (verifier) (heap as ObservedHeap).observers.push(verifier);
  const print = (text: string) => {
    run.output += text;
    onPrint?.(heap);
  };
  try {
    run.result = mutator.run(heap, {
      print,
      warn: print,
      note: () => undefined,
      fail: (problem) => run.errors.push(problem),
    });
    verifier?.check();
  } catch (error) {
    run.errors.push(problemOf(error));
  } finally {
    heap.dispose();
  }
  return { ...run, heap, mutator };
}

function problemOf(error: unknown): Problem {
  if (error instanceof InputError) return { message: error.message, ...error.location };
  throw error;
}

export const mutatorFile = (source: string, others: Record<string, string> = {}) =>
  scratch({ 'main.rkt': HEADER + source, ...others })('main.rkt');

export const runSource = (source: string, settings?: Settings) => runFile(mutatorFile(source), settings);

/** The first error, whether it stopped the program from loading or from running. */
export const firstError = (file: string) => runFile(file).then((run) => run.errors[0], problemOf);
