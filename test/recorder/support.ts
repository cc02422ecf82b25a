import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import type * as Library from '../../collector/index.entry';
import { packageFile } from '../../collector/package-file';
import { scratch } from '../support/scratch';

/** Set it to try the recorder on another version of Node. */
export const NODE = process.env.GCLENS_TEST_NODE ?? process.execPath;
export const CLI = packageFile('dist/cli.js');

/** The bundle runs several times as fast as the sources do under the test runner. */
const { execute } = createRequire(CLI)('./index.js') as typeof Library;

export const fixture = (name: string) => packageFile(`test/fixtures/recorder/${name}`);

/** Records `node ...args` in a scratch folder that holds these files. */
export function record(
  files: Record<string, string | Uint8Array>,
  args: string[],
  { flags = [] as string[], input = '' } = {},
) {
  const at = scratch(files);
  const trace = at('out.gctrace');
  const options = { cwd: at(), encoding: 'utf8', input } as const;
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [CLI, 'record', '--out', trace, ...flags, '--', NODE, ...args],
    options,
  );
  return { status, stdout, stderr, at, trace, plain: () => spawnSync(NODE, args, options) };
}

/** A replay under the verifier, on this thread, where its code stays compiled. Throws if it fails. */
export async function replay(input: string, request: Partial<Library.RunRequest> = {}) {
  const run = await execute({ input, verify: true, ...request });
  if (run.status !== 'complete') throw new Error(run.errors[0].message);
  return run;
}
