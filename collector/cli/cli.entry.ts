#!/usr/bin/env node
/** The `gclens` command. Exit status: 0 done, 1 bad input or a failed check, 2 bad usage. */
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { toProblem } from '../engine/failures';
import { UsageError } from '../heap/errors';
import { addCollectorsCommand } from './collectors';
import { addCheckCommand } from './lab/check';
import { addCompareCommand } from './lab/compare';
import { addExperimentCommand } from './lab/experiment';
import { addExportCommand } from './lab/export';
import { addTuneCommand } from './lab/tune';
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
addRecordCommand(program);
addCompareCommand(program);
addExperimentCommand(program);
addTuneCommand(program);
addCheckCommand(program);
addExportCommand(program);
addCollectorsCommand(program);

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_BAD_USAGE;
    return;
  }
  reportProblem(toProblem(error));
  process.exitCode = error instanceof UsageError ? EXIT_BAD_USAGE : EXIT_BAD_INPUT;
});
