import fs from 'node:fs';
import { execute } from '../../collector/engine/execute';
import { packageFile } from '../../collector/package-file';
import type { RunRequest } from '../../collector/run/request';
import { scratch } from '../support/scratch';

/** Two lines, so a program's own first line is line 3. */
export const HEADER = '#lang plai/gc2/mutator\n(allocator-setup "collector.rkt" 4096)\n';

/** What Racket printed for a program: see record.mjs beside the files. */
export const racketOutput = (name: string) =>
  fs.readFileSync(packageFile(`test/fixtures/plai/expected/${name}.txt`), 'utf8');

export async function runFile(input: string, request: Partial<RunRequest> = {}) {
  let output = '';
  const run = await execute({ input, trusted: true, ...request }, { onOutput: (text) => (output += text) });
  return { ...run, output };
}

export const mutatorFile = (source: string, others: Record<string, string> = {}) =>
  scratch({ 'main.rkt': HEADER + source, ...others })('main.rkt');

export const runSource = (source: string, request: Partial<RunRequest> = {}) => runFile(mutatorFile(source), request);

/** The first error, whether it stopped the program from loading or from running. */
export const firstError = (input: string) =>
  runFile(input).then(
    (run) => run.errors[0],
    (error) => ({ message: error.message, ...error.location }),
  );
