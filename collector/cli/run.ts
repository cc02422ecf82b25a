/** `gclens run` and `gclens analyze`. */
import path from 'node:path';
import type { Command } from 'commander';
import { summarize } from '../analysis/summary';
import { CancelledError, startRun } from '../engine/client';
import { saveRun } from '../files/gcrun/gcrun';
import { InputError } from '../run/errors';
import { formatShare } from '../run/format';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';
import { builtinWorkloads } from '../simulation/workload/builtins';
import { formatRun } from './format-run';
import { addInputFlags, filesOf, type InputFlags, inputRequest } from './input-flags';
import { interruptibly } from './interruption';
import { outputPath } from './output-path';
import { addRequestFlags, assignments, requestFor, warnOfUnusedFlags } from './request-flags';
import { EXIT_BAD_INPUT, printJson, printText, reportProblem, showProgress } from './terminal';

interface Flags extends InputFlags {
  readonly out?: string;
  readonly record?: string;
}

/** Runs until done or interrupted. */
async function runInTerminal(request: RunRequest, output: NodeJS.WriteStream): Promise<Run> {
  const handle = startRun(request, {
    onProgress: ({ share, text }) => showProgress(share === undefined ? text : `${formatShare(share)}  ${text}`),
    onOutput: (text) => {
      showProgress('');
      output.write(text);
    },
  });
  try {
    return await interruptibly((signal) => {
      signal.addEventListener('abort', handle.cancel);
      return handle.result;
    });
  } catch (error) {
    throw error instanceof CancelledError ? new InputError('Interrupted.') : error;
  } finally {
    showProgress('');
  }
}

async function runAndReport(request: RunRequest, flags: Flags): Promise<void> {
  const inputs = [...filesOf(request), request.collector];
  const recordTo = flags.record === undefined ? undefined : outputPath(flags.record, inputs);
  const out = flags.out === undefined ? undefined : outputPath(flags.out, [...inputs, recordTo]);
  const withoutCells = out === undefined || undefined;
  const run = await runInTerminal({ ...request, recordTo, withoutCells }, flags.json ? process.stderr : process.stdout);
  if (flags.json) printJson(summarize(run));
  else printText(formatRun(run));

  warnOfUnusedFlags([run], flags);
  for (const message of run.warnings) reportProblem({ message }, 'warning');
  for (const problem of run.errors) reportProblem(problem);
  if (run.status === 'failed') process.exitCode = EXIT_BAD_INPUT;
  if (out !== undefined) await saveRun(run, out);
}

function addOutputFlags(command: Command): Command {
  return addRequestFlags(command)
    .option('--out <file.gcrun>', 'save the run')
    .option('--record <file.gctrace>', 'also write the allocations and stores as a trace');
}

export function addRunCommands(program: Command): void {
  const builtins = builtinWorkloads().map(({ name }) => name);

  addOutputFlags(program.command('run'))
    .description('run a workload on a collector')
    .argument('<workload>', `a .ts, .js or .rkt file, or one of: ${builtins.join(', ')}`)
    .option('--arg <name=value>', 'set an argument of the workload (repeatable)', assignments)
    .action((workload: string, flags: Flags) => runAndReport(requestFor(workload, flags), flags));

  addInputFlags(addOutputFlags(program.command('analyze')))
    .description('replay a trace, or read a GC log or a saved run')
    .argument('<files...>', 'one file, files that belong together such as a rotated log, or a folder or zip of them')
    .action(([file, ...others]: string[], flags: Flags) =>
      runAndReport(inputRequest([path.resolve(file), ...others], flags), flags),
    );
}
