/** `gclens record`. The program has the terminal to itself, and its exit status is the command's. */
import type { ChildProcess } from 'node:child_process';
import os from 'node:os';
import path from 'node:path';
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { UsageError } from '../run/errors';
import { formatCount, formatShare } from '../run/format';
import { Recording } from '../simulation/recorder/recording';
import { reportProblem, showProgress } from './terminal';

interface Flags {
  readonly out: string;
  readonly include?: string[];
  readonly exclude?: string[];
}

const NODE = /^node(js)?[\d.-]*(\.exe)?$/i;
const SIGNALS = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP'] as const;
/** A terminal sends these to the program itself. */
const KEYBOARD_SIGNALS = new Set(['SIGINT', 'SIGQUIT']);
/** Shells report a death by signal as this plus the signal's number. */
const SIGNAL_STATUS_BASE = 128;
/** A signal to the whole process group has reached the program already. One that outlives this is sent it again. */
const FORWARD_DELAY_MS = 500;

/** Keeps this process alive to write the trace. */
function passSignalsTo(child: ChildProcess): void {
  const hasTerminal = [0, 1, 2].some(isatty);
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (hasTerminal && KEYBOARD_SIGNALS.has(signal)) return;
      setTimeout(() => child.kill(signal), FORWARD_DELAY_MS).unref();
    });
  }
}

async function record([node, ...args]: string[], { out, include = [], exclude = [] }: Flags): Promise<void> {
  if (!NODE.test(path.basename(node))) {
    throw new UsageError(`The command must start with node, not "${node}": gclens record --out FILE -- node PROGRAM`);
  }
  const recording = new Recording({ node, args, folder: process.cwd(), out: path.resolve(out), include, exclude });
  try {
    const { child, ended } = recording.start({ stdio: 'inherit' });
    passSignalsTo(child);
    const { status, signal } = await ended;
    const { objects, warnings } = await recording.save((share) =>
      showProgress(`${formatShare(share)}  writing the trace`),
    );
    for (const warning of warnings) reportProblem(warning, 'warning');
    showProgress('');
    if (process.stderr.isTTY) process.stderr.write(`Recorded ${formatCount(objects)} objects in ${out}.\n`);
    process.exitCode = signal ? SIGNAL_STATUS_BASE + os.constants.signals[signal] : (status ?? 0);
  } finally {
    recording.dispose();
  }
}

const append = (pattern: string, patterns: string[] = []): string[] => [...patterns, pattern];

export function addRecordCommand(program: Command): void {
  program
    .command('record')
    .description('run a Node program, and write its allocations and stores as a trace')
    .usage('--out <file.gctrace> [options] -- node <program> [args...]')
    .argument('<command...>', 'node, its options, the program and its arguments')
    .requiredOption('--out <file.gctrace>', 'where to write the trace; a name that ends in .gz is compressed')
    .option('--include <pattern>', 'also record a dependency: a package name or a glob (repeatable)', append)
    .option('--exclude <pattern>', 'leave out the files that match a glob (repeatable)', append)
    .passThroughOptions()
    .action(record);
}
