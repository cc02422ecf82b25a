/** A mutator is whatever drives a heap: a workload, a replayed trace, an interpreted program. */
import type { Heap } from '../gc/heap/heap';
import type { Ref } from '../gc/heap/layout';
import type { CounterTotal } from '../run/counters';
import type { OptionValues } from '../run/options';
import type { Problem, Run } from '../run/run';

/** What a mutator can tell its user. */
export interface MutatorHost {
  /** The program's own output. */
  print(text: string): void;
  warn(message: string): void;
  /** How to read the results: what is modelled, approximate or not seen. */
  note(message: string): void;
  /** A failed check that lets the program go on. The run ends as failed. */
  fail(problem: Problem): void;
}

export interface Mutator {
  /** Its arguments, defaults included. */
  readonly args?: OptionValues;
  /** The starting heap that the program asks for. If strict, it is the heap limit too. */
  readonly heapSize?: { readonly bytes: number; readonly strict: boolean };
  /**
   * Declares its sites, drives the heap and gives its result. What is rooted at the end counts as live.
   * Bad input throws `InputError` with a location. One without a location, such as the heap's own, is put at the site
   * of the last allocation.
   */
  run(heap: Heap, host: MutatorHost): unknown;
  /** The input's own figures so far, which are the same on every collector. */
  counters?(): readonly CounterTotal[];
  /** Puts into the Run, whole or so far, what the input knows and the heap does not. */
  amend?(run: Run): Run;
  /** It outgrew the heap and went on without it. Such a heap may be broken, so it gets no final collection. */
  hasLeftHeap?(): boolean;
  /** A short label for an object, in the program's own terms: `pair`, `42`. Reads only that object. */
  describe?(heap: Heap, ref: Ref): string;
}

/** An input that drives a heap. */
export interface MutatorSource {
  readonly mutator: Mutator;
  readonly input: Pick<Run['input'], 'name' | 'kind' | 'format' | 'fingerprint'>;
}
