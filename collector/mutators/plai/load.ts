/** A `#lang plai/gc2/mutator` file as a mutator. */
import { InputError } from '../../heap/errors';
import type { OptionValues } from '../../heap/options';
import type { Mutator } from '../mutator';

export async function loadPlaiMutator(path: string, _args: OptionValues): Promise<Mutator> {
  throw new InputError('Mutators cannot be run yet.', { file: path });
}
