#!/usr/bin/env node
/** The `gclens` command. Exit status: 0 done, 1 bad input or a failed check, 2 bad usage. */
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { UsageError } from '../run/errors';
import { toProblem } from '../run/failures';
import { addCollectorsCommand } from './collectors';
import { addCheckCommand } from './lab/check';
import { addCompareCommand } from './lab/compare';
import { addExperimentCommand } from './lab/experiment';
import { addExportCommand } from './lab/export';
import { addTuneCommand } from './lab/tune';
import { addProfileCommand } from './profile';
import { addRecordCommand } from './record';
import { addRunCommands } from './run';
import { EXIT_BAD_INPUT, EXIT_BAD_USAGE, reportProblem } from './terminal';

const program = new Command('gclens')
  .description('Garbage-collection trace analysis: pauses, memory and arenas, linked to source lines.')
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

addRunCommands(program);
addProfileCommand(program);
addRecordCommand(program);
addCompareCommand(program);
addExperimentCommand(program);
addTuneCommand(program);
addCheckCommand(program);
addExportCommand(program);
addCollectorsCommand(program);

// A reader such as `head` may leave early. The command still ends as it would have, with its files written.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
process.stdout.once('error', ({ code, message }: NodeJS.ErrnoException) => {
  if (code === 'EPIPE') return;
  reportProblem({ message: `Cannot write to standard output: ${message}.` });
  process.exitCode = EXIT_BAD_INPUT;
});

// Not before the launcher has saved the compiled code, which a run's change of V8's flags would make useless.
const done = Promise.resolve().then(() => program.parseAsync());
done.catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_BAD_USAGE;
    return;
  }
  reportProblem(toProblem(error));
  process.exitCode = error instanceof UsageError ? EXIT_BAD_USAGE : EXIT_BAD_INPUT;
});
