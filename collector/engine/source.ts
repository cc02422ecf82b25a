/** Works out what a request's input is, and opens it. */
import type { Format, InputFile, InputListener } from '../files/format';
import { UsageError } from '../run/errors';
import type { RunRequest } from '../run/request';
import type { MutatorSource } from '../simulation/mutator';
import { loadPlaiMutator } from '../simulation/plai/load';
import { JAVASCRIPT_FILE, MUTATOR_FILE } from '../simulation/program-files';
import { traceMutator } from '../simulation/replay/trace-mutator';
import { findFormat } from './formats';
import { openNamed, workloadSource } from './named-input';

/** An input that already holds a result: a log or a saved run. */
export interface RecordedSource {
  readonly format: Format;
  readonly file: InputFile;
}

export async function openSource(
  request: RunRequest,
  listener: InputListener,
): Promise<MutatorSource | RecordedSource> {
  const named = await openNamed(request, listener);
  const { file, facts } = named;
  const args = request.args ?? {};

  if (JAVASCRIPT_FILE.test(file.path)) return workloadSource(named, request);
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
