/** What the commands of many runs share: progress, interruption, and where their results go. */
import path from 'node:path';
import { exportResult, formatOfFile, RESULT_FORMATS, writePieces } from '../../lab/export/export';
import type { LabResult } from '../../lab/model/results';
import { Batch, type Supervisor } from '../../lab/pool';
import { InputError } from '../../run/errors';
import type { RunRequest } from '../../run/request';
import type { Run } from '../../run/run';
import { interruptibly } from '../interruption';
import { outputPath } from '../output-path';
import { EXIT_BAD_INPUT, reportProblem, showProgress } from '../terminal';

export const OUT_FLAG = ['--out <file>', 'also write the result as .html, .csv or .json'] as const;

/** Whoever types the command trusts what it names. */
export const authorize: Supervisor['authorize'] = (request) => ({
  ...request,
  workspaceRoots: [process.cwd()],
  trusted: true,
});

function inTerminal<Result>(job: (supervisor: Supervisor) => Promise<Result>): Promise<Result> {
  return interruptibly((signal) =>
    job({
      authorize,
      signal,
      onProgress: ({ text }) => showProgress(text),
    }),
  ).finally(() => showProgress(''));
}

/** An interrupted job still gives what it has, and the command then fails. */
export function supervise<Result>(job: (supervisor: Supervisor) => Promise<Result>): Promise<Result> {
  return inTerminal(async (supervisor) => {
    const result = await job(supervisor);
    if (supervisor.signal?.aborted) {
      reportProblem({ message: 'Interrupted: only the runs that had finished are shown.' }, 'warning');
      process.exitCode = EXIT_BAD_INPUT;
    }
    return result;
  });
}

export async function runOne(request: RunRequest): Promise<Run> {
  const label = path.basename(request.input);
  const outcome = await inTerminal((supervisor) => new Batch(supervisor, 1).run(request, label, { timed: true }));
  if (outcome && !outcome.refusal) return outcome.run;
  throw outcome?.refusal ?? new InputError('Interrupted.');
}

/** A failure makes the command fail. Among several runs, `label` says which one it was. */
export function reportOutcome({ errors, warnings }: Pick<Run, 'errors' | 'warnings'>, label = ''): void {
  const prefix = label && `${label}: `;
  for (const message of warnings) reportProblem({ message: prefix + message }, 'warning');
  for (const problem of errors) reportProblem({ ...problem, message: prefix + problem.message });
  if (errors.length > 0) process.exitCode = EXIT_BAD_INPUT;
}

export function resultWriter(out: string | undefined, inputs: readonly string[]): (result: LabResult) => void {
  if (out === undefined) return () => undefined;
  const [format, file] = [formatOfFile(out, RESULT_FORMATS), outputPath(out, inputs)];
  return (result) => writePieces(file, exportResult(result, format));
}

/** The indexes of `count` columns that follow `first` others. */
export const columnsAfter = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, index) => first + index);
