/** `gclens profile`. Output and exit status are the program's own. */
import { spawn } from 'node:child_process';
import path from 'node:path';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { diagnose } from '../engine/diagnose';
import { AtomicFile } from '../files/atomic-file';
import { saveRun } from '../files/gcrun/gcrun';
import { shellWord } from '../lab/model/describe';
import { withoutBanners } from '../measurement/profiling/banner-filter';
import type { Launch } from '../measurement/profiling/profiler';
import { ProfilingSession } from '../measurement/profiling/session';
import { RUNTIMES } from '../measurement/runtimes';
import { UsageError } from '../run/errors';
import { toProblem } from '../run/failures';
import { joinStreams } from '../run/streams';
import { inForeground } from './foreground';
import { EXIT_BAD_INPUT, reportProblem, showProgress } from './terminal';

/** A process that the command left behind may keep its output open for ever. */
const LAST_OUTPUT_MS = 1000;

/** On Windows `mvn`, `gradlew` and `npm` are batch files, which only the shell can start. */
const needsShell = (executable: string): boolean =>
  process.platform === 'win32' && !/(^|[\\/])(java|node)$|\.exe$/i.test(executable);

export async function runToEnd({ executable, args, env, folder, banners }: Launch): Promise<number> {
  // Banners go to standard error, unless a script redirects it. A terminal keeps standard output, and so its colours.
  const outputs = [process.stdout, process.stderr];
  const isFiltered = [!process.stdout.isTTY, true].map((may) => may && banners.length > 0);
  const shell = needsShell(executable);
  const [file, ...words] = [executable, ...args].map((word) =>
    shell && /[\s"&|<>^]/.test(word) ? `"${word.replaceAll('"', '""')}"` : word,
  );
  const stdio = isFiltered.map((is) => (is ? 'pipe' : 'inherit'));
  const child = spawn(file, words, { cwd: folder, env, shell, stdio: ['inherit', ...stdio] });
  const pipes = [child.stdout, child.stderr];
  const drained = pipes.map((pipe, index) => {
    if (!pipe) return undefined;
    const filter = pipe.pipe(withoutBanners(banners));
    filter.pipe(outputs[index]).on('error', () => pipe.destroy());
    return finished(filter);
  });
  try {
    const status = await inForeground(child);
    await Promise.race([Promise.all(drained), sleep(LAST_OUTPUT_MS, undefined, { ref: false })]);
    return status;
  } finally {
    for (const pipe of pipes) pipe?.destroy();
  }
}

async function profile([executable, ...args]: string[], flags: { readonly out: string }): Promise<void> {
  const out = path.resolve(flags.out);
  if (!/\.gcrun$/i.test(out)) throw new UsageError(`The result is a saved run: name a .gcrun file, not ${flags.out}.`);
  // A path that cannot be written should fail before the program runs.
  new AtomicFile(out).discard();

  // The editor starts this command with a variable that is not meant for the program.
  const { ELECTRON_RUN_AS_NODE: _, ...env } = process.env;
  const profilers = RUNTIMES.flatMap(({ profiler }) => profiler ?? []);
  const session = new ProfilingSession(profilers, { executable, args, env, folder: process.cwd(), banners: [] });
  try {
    const status = await runToEnd(session.launch);
    process.exitCode = status;
    try {
      showProgress('Reading the profile');
      const runs = await session.collect(out, status);
      await saveRun(joinStreams(new Map(Array.from(runs, ([name, run]) => [name, diagnose(run)]))), out);
      showProgress('');
      if (process.stderr.isTTY)
        process.stderr.write(`Saved the profile. To see it: gclens analyze ${shellWord(flags.out)}\n`);
    } catch (error) {
      reportProblem(toProblem(error));
      process.exitCode = status || EXIT_BAD_INPUT;
    }
  } finally {
    session.dispose();
  }
}

export function addProfileCommand(program: Command): void {
  program
    .command('profile')
    .description('run a Java or Node program on its own runtime, and save its pauses and allocation sites')
    .usage('--out <file.gcrun> -- <command> [args...]')
    .argument('<command...>', 'java or node, or a build tool or script that starts them')
    .requiredOption('--out <file.gcrun>', 'where to save the run')
    .passThroughOptions()
    .action(profile);
}
