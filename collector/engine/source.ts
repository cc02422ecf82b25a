/** Works out what a request's input is, and opens it. */
import { createHash } from 'node:crypto';
import path from 'node:path';
import type { Format, InputFile, InputListener } from '../files/format';
import { openInput } from '../files/input/open';
import { InputError, UsageError } from '../run/errors';
import type { RunRequest } from '../run/request';
import type { MutatorSource } from '../simulation/mutator';
import { loadPlaiMutator } from '../simulation/plai/load';
import { traceMutator } from '../simulation/replay/trace-mutator';
import { builtinWorkloads } from '../simulation/workload/builtins';
import { WorkloadMutator } from '../simulation/workload/workload-mutator';
import { findFormat } from './formats';
import { isScript, JAVASCRIPT_FILE, MUTATOR_FILE } from './inputs';

/** An input that already holds a result: a log or a saved run. */
export interface RecordedSource {
  readonly format: Format;
  readonly file: InputFile;
}

function fingerprintOf(file: InputFile): string {
  return createHash('sha256').update(file.head).update(String(file.storedBytes)).digest('hex').slice(0, 16);
}

export async function openSource(
  request: RunRequest,
  listener: InputListener,
): Promise<MutatorSource | RecordedSource> {
  const builtin = builtinWorkloads().find(({ name, file }) => request.input === name || request.input === file);
  const file = await openInput(builtin?.file ?? request.input, listener);
  const facts = { name: builtin?.name ?? path.basename(file.path), fingerprint: fingerprintOf(file) };
  const args = request.args ?? {};

  if (!builtin && !request.trusted && isScript(file.path)) {
    throw new InputError('This file is a program, and running it needs Workspace Trust.', { file: file.path });
  }
  if (JAVASCRIPT_FILE.test(file.path)) {
    const mutator = new WorkloadMutator(file.path, args, builtin !== undefined);
    return { mutator, input: { ...facts, kind: 'workload', format: 'workload' } };
  }
  if (MUTATOR_FILE.test(file.path)) {
    return { mutator: await loadPlaiMutator(file.path, args), input: { ...facts, kind: 'mutator', format: 'plai' } };
  }

  const found = await findFormat(file);
  const { format } = found;
  if (Object.keys(args).length > 0) throw new UsageError(`${facts.name} is not a program, so it takes no arguments.`);
  if (request.companions?.length && format.kind !== 'log' && !format.joinsFiles) {
    listener.warn(
      `Only ${facts.name} was read: it is whole by itself. To see several files side by side, compare them.`,
    );
  }
  if (format.kind !== 'trace') return found;
  return {
    mutator: traceMutator(format, found.file, request, listener),
    input: { ...facts, kind: 'trace', format: format.name },
  };
}
