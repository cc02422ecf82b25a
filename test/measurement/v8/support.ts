import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import type * as Library from '../../../collector/index.entry';
import { packageFile } from '../../../collector/package-file';
import type { Retention } from '../../../collector/run/sites';
import { scratch } from '../../support/scratch';

/** Set it to try the profiler on another version of Node. */
export const NODE = process.env.GCLENS_TEST_NODE ?? process.execPath;
export const CLI = packageFile('dist/cli.js');
export const SECRET = 'hunterTwoSecret';

/** The bundle runs several times as fast as the sources do under the test runner. */
export const { execute, startRun } = createRequire(CLI)('./index.js') as typeof Library;

export const fixture = (name: string) => fs.readFileSync(packageFile(`test/fixtures/node/${name}`), 'utf8');

/** Profiles a command from the command line, in a scratch folder that holds these files. */
export async function profile(files: Record<string, string>, ...command: string[]) {
  const at = scratch(files);
  const options = { cwd: at(), encoding: 'utf8', env: { ...process.env, SECRET } } as const;
  const ending = spawnSync(process.execPath, [CLI, 'profile', '--out', 'out.gcrun', '--', ...command], options);
  return { ...ending, at, run: await execute({ input: at('out.gcrun') }) };
}

/** Profiles these scripts as the children of one command, which spares starting it for each. Gives their Runs by name. */
export async function profileEach(files: Record<string, string>, scripts: readonly string[]) {
  const launch = `for (const script of ${JSON.stringify(scripts)}) child_process.execFileSync(process.execPath, [script]);`;
  const { run, at } = await profile(files, NODE, '-e', launch);
  const runs = [run, ...run.otherStreams];
  return { at, runs: Object.fromEntries(run.input.streams.names.map((name, stream) => [name, runs[stream]])) };
}

export const pathOf = ({ path }: Retention) => path.map(({ name }) => name).join(' → ');

/** For each function that is found to leak, what keeps its objects. */
export function leaksOf({ findings, sites, retention }: Library.Run) {
  const leaks = findings.filter(({ kind }) => kind === 'growing-live-set');
  return Object.fromEntries(leaks.map((leak) => [sites[leak.site]?.function, pathOf(retention[leak.retention])]));
}
