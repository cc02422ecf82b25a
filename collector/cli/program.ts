/** What every `gclens` command is run by. Exit status: 0 done, 1 bad input or a failed check, 2 bad usage. */
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import type { Main } from '../cached-bundle';
import { UsageError } from '../run/errors';
import { toProblem } from '../run/failures';
import { EXIT_BAD_INPUT, EXIT_BAD_USAGE, reportProblem } from './terminal';

function watchOutput(): void {
  // A reader such as `head` may leave early. The command still ends as it would have, with its files written.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  process.stdout.once('error', ({ code, message }: NodeJS.ErrnoException) => {
    if (code === 'EPIPE') return;
    reportProblem({ message: `Cannot write to standard output: ${message}.` });
    process.exitCode = EXIT_BAD_INPUT;
  });
}

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_BAD_USAGE;
    return;
  }
  reportProblem(toProblem(error));
  process.exitCode = error instanceof UsageError ? EXIT_BAD_USAGE : EXIT_BAD_INPUT;
}

export function programOf(commands: readonly ((program: Command) => void)[]): Main {
  return (saveCache) => {
    const program = new Command('gclens')
      .description('Garbage-collection trace analysis: pauses, memory and arenas, linked to source lines.')
      .version(version)
      .enablePositionalOptions()
      .showHelpAfterError('Add --help for usage.')
      .exitOverride();
    for (const add of commands) add(program);
    watchOutput();
    process.once('exit', saveCache);
    program.parseAsync().catch(fail);
  };
}
