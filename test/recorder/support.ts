import { spawnSync } from 'node:child_process';
import { packageFile } from '../../collector/package-file';
import { gclens } from '../support/run';
import { scratch } from '../support/scratch';

/** Set it to try the recorder on another version of Node. */
export const NODE = process.env.GCLENS_TEST_NODE ?? process.execPath;
export const CLI = packageFile('dist/cli.js');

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

/** The summary of a replay under the verifier. Throws if that fails. */
export function replay(trace: string, ...flags: string[]) {
  const result = gclens('analyze', trace, '--verify', '--json', ...flags);
  if (result.status !== 0) throw new Error(result.stderr);
  return result.json;
}
