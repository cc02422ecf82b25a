/** `gclens record`. The program has the terminal to itself, and its exit status is the command's. */
import path from 'node:path';
import type { Command } from 'commander';
import { launchesNode } from '../files/node-launch';
import { programName } from '../measurement/profiling/profiler';
import { UsageError } from '../run/errors';
import { formatCount, formatShare } from '../run/format';
import { Recording, WHICH_TO_USE } from '../simulation/recorder/recording';
import { runToEnd } from './profile';
import { reportProblem, showProgress } from './terminal';

interface Flags {
  readonly out: string;
  readonly include?: string[];
  readonly exclude?: string[];
}

async function record([node, ...args]: string[], { out, include = [], exclude = [] }: Flags): Promise<void> {
  if (!launchesNode(programName(node))) {
    throw new UsageError(`The command must start with node, npm, npx, pnpm, yarn, tsx or vitest, not "${node}".`);
  }
  const folder = process.cwd();
  const recording = new Recording({ node, args, folder, out: path.resolve(out), include, exclude });
  try {
    const env = recording.environment(process.env);
    const status = await runToEnd({ executable: node, args, env, folder, banners: [] });
    const { objects, warnings } = await recording.save((share) =>
      showProgress(`${formatShare(share)}  writing the trace`),
    );
    for (const warning of warnings) reportProblem(warning, 'warning');
    showProgress('');
    if (process.stderr.isTTY) {
      process.stderr.write(`Recorded ${formatCount(objects)} objects in ${out}. Their pauses will be simulated.\n`);
    }
    process.exitCode = status;
  } finally {
    recording.dispose();
  }
}

const append = (pattern: string, patterns: string[] = []): string[] => [...patterns, pattern];

export function addRecordCommand(program: Command): void {
  program
    .command('record')
    .description('run a Node program, and write its allocations and stores as a trace')
    .usage('--out <file.gctrace> [options] -- <command> [args...]')
    .argument('<command...>', 'node, or npm, npx, tsx or vitest, with its arguments')
    .requiredOption('--out <file.gctrace>', 'where to write the trace; a name that ends in .gz is compressed')
    .option('--include <pattern>', 'also record a dependency: a package name or a glob (repeatable)', append)
    .option('--exclude <pattern>', 'leave out the files that match a glob (repeatable)', append)
    .addHelpText('after', `\nThe pauses of a recording are simulated. ${WHICH_TO_USE}`)
    .passThroughOptions()
    .action(record);
}
