import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import type * as Library from '../../../collector/index.entry';
import { packageFile } from '../../../collector/package-file';
import { Recording } from '../../../collector/simulation/recorder/recording';
import { scratch } from '../../support/scratch';

/** Set it to try the recorder on another version of Node. */
export const NODE = process.env.GCLENS_TEST_NODE ?? process.execPath;
export const CLI = packageFile('dist/cli.js');

/** The bundle runs several times as fast as the sources do under the test runner. */
const { execute } = createRequire(CLI)('./index.js') as typeof Library;

export const fixture = (name: string) => packageFile(`test/fixtures/recorder/${name}`);

type Files = Record<string, string | Uint8Array>;

/** Records `node ...args` from the command line, in a scratch folder that holds these files. */
export function recordByCli(files: Files, args: string[], { flags = [] as string[], input = '' } = {}) {
  const at = scratch(files);
  const trace = at('out.gctrace');
  const command = [CLI, 'record', '--out', trace, ...flags, '--', NODE, ...args];
  return { ...spawnSync(process.execPath, command, { cwd: at(), encoding: 'utf8', input }), at, trace };
}

/** The same as the editor does it, which saves a process. `stderr` ends with the recorder's warnings. */
export async function record(files: Files, args: string[], include: string[] = []) {
  const at = scratch(files);
  const trace = at('out.gctrace');
  const recording = new Recording({ node: NODE, args, folder: at(), out: trace, include, exclude: [] });
  onTestFinished(() => recording.dispose());
  const { child, ended } = recording.start({ stdio: ['ignore', 'pipe', 'pipe'] });
  const [stdout, stderr] = await Promise.all([child.stdout, child.stderr].map((stream) => text(stream as Readable)));
  const { status } = await ended;
  const { warnings } = await recording.save(() => undefined);
  const plain = () => spawnSync(NODE, args, { cwd: at(), encoding: 'utf8' });
  return { status, stdout, stderr: stderr + warnings.map(({ message }) => message).join(), at, trace, plain };
}

/** A replay under the verifier, on this thread, where its code stays compiled. Throws if it fails. */
export async function replay(input: string, request: Partial<Library.RunRequest> = {}) {
  const run = await execute({ input, verify: true, ...request });
  if (run.status !== 'complete') throw new Error(run.errors[0].message);
  return run;
}
