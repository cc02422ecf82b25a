/** A `#lang plai/gc2/mutator` file as a mutator. Every error of syntax or naming is found here, before it runs. */
import fs from 'node:fs';
import path from 'node:path';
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

async function translate(file: string): Promise<{ program: Program; heapWords: number; collector: string }> {
  try {
    const expanded = await expandProgram(file);
    return { program: compileProgram(expanded), heapWords: expanded.heapWords, collector: expanded.collector };
  } catch (error) {
    // The reader limits nesting, but a form with thousands of operands can expand to as many levels.
    if (error instanceof RangeError) throw new InputError('An expression is too large to compile.', { file });
    throw error;
  }
}

export async function loadPlaiMutator(input: string, given: OptionValues): Promise<Mutator> {
  const args = resolveOptions(ARGUMENTS, given);
  const file = path.resolve(input);
  const { program, heapWords, collector } = await translate(file);
  const runs = new WeakMap<Heap, Values>();
  return {
    args,
    heapSize: { bytes: heapWords * WORD_BYTES, strict: args.strict },
    run(heap, host) {
      const named = path.resolve(path.dirname(file), collector);
      const unused =
        `The collector that allocator-setup names, ${collector}, was not used: this ran on ${heap.plan.name}.` +
        (heap.plan.file ? '' : ' To run a collector of your own, write it as a *.collector.ts file and choose that.');
      // Every mutator must name one. If it is really there, the results could be taken for its own.
      if (named !== heap.plan.file) (fs.existsSync(named) ? host.warn : host.note)(unused);
      const values = new Values(heap, program);
      runs.set(heap, values);
      return new Machine(program, values, host, path.dirname(file)).run();
    },
    describe(heap, ref) {
      const values = runs.get(heap);
      return values ? labelOf(values, ref) : '';
    },
  };
}
