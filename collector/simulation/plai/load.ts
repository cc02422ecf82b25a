/** A `#lang plai/gc2/mutator` file as a mutator. Every error of syntax or naming is found here, before it runs. */
import { dirname, resolve } from 'node:path';
import type { Heap } from '../../gc/heap/heap';
import { WORD_BYTES } from '../../gc/heap/layout';
import { InputError } from '../../run/errors';
import { type OptionTable, type OptionValues, resolveOptions } from '../../run/options';
import type { Mutator } from '../mutator';
import { compileProgram, type Program } from './compiler';
import { labelOf } from './data/printer';
import { Values } from './data/values';
import { Machine } from './machine';
import { expandProgram } from './syntax/modules';

const ARGUMENTS = {
  strict: { type: 'boolean', default: false, description: 'Make the size in allocator-setup the heap limit.' },
} as const satisfies OptionTable;

async function translate(file: string): Promise<{ program: Program; heapWords: number }> {
  try {
    const expanded = await expandProgram(file);
    return { program: compileProgram(expanded), heapWords: expanded.heapWords };
  } catch (error) {
    // The reader limits nesting, but a form with thousands of operands can expand to as many levels.
    if (error instanceof RangeError) throw new InputError('An expression is too large to compile.', { file });
    throw error;
  }
}

export async function loadPlaiMutator(path: string, given: OptionValues): Promise<Mutator> {
  const args = resolveOptions(ARGUMENTS, given);
  const file = resolve(path);
  const { program, heapWords } = await translate(file);
  const runs = new WeakMap<Heap, Values>();
  return {
    args,
    heapSize: { bytes: heapWords * WORD_BYTES, strict: args.strict },
    run(heap, host) {
      const values = new Values(heap, program);
      runs.set(heap, values);
      return new Machine(program, values, host, dirname(file)).run();
    },
    describe(heap, ref) {
      const values = runs.get(heap);
      return values ? labelOf(values, ref) : '';
    },
  };
}
