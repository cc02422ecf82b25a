/** Opens the file that a request names, and makes a mutator of it if it is a workload. */
import { createHash } from 'node:crypto';
import path from 'node:path';
import type { InputFile, InputListener } from '../files/format';
import { openInput } from '../files/input/open';
import { InputError } from '../run/errors';
import type { RunRequest } from '../run/request';
import type { MutatorSource } from '../simulation/mutator';
import { isScript } from '../simulation/program-files';
import { findBuiltin } from '../simulation/workload/builtins';
import { WorkloadMutator } from '../simulation/workload/workload-mutator';

export interface NamedInput {
  readonly file: InputFile;
  readonly facts: { readonly name: string; readonly fingerprint: string };
  readonly isBuiltin: boolean;
}

function fingerprintOf(file: InputFile): string {
  return createHash('sha256').update(file.head).update(String(file.storedBytes)).digest('hex').slice(0, 16);
}

export async function openNamed(request: RunRequest, listener: InputListener): Promise<NamedInput> {
  const builtin = findBuiltin(request.input);
  const file = await openInput(builtin?.file ?? request.input, listener);
  if (!builtin && !request.trusted && isScript(file.path)) {
    throw new InputError('This file is a program, and running it needs Workspace Trust.', { file: file.path });
  }
  const facts = { name: builtin?.name ?? path.basename(file.path), fingerprint: fingerprintOf(file) };
  return { file, facts, isBuiltin: builtin !== undefined };
}

export function workloadSource({ file, facts, isBuiltin }: NamedInput, { args = {} }: RunRequest): MutatorSource {
  return {
    mutator: new WorkloadMutator(file.path, args, isBuiltin),
    input: { ...facts, kind: 'workload', format: 'workload' },
  };
}
