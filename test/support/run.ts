import { spawnSync } from 'node:child_process';
import { packageFile } from '../../collector/package-file';
import { scratch } from './scratch';

/** Runs the built command line. `json` is its standard output, parsed when asked for. */
export function gclens(...args: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [packageFile('dist/cli.js'), ...args], {
    encoding: 'utf8',
  });
  return {
    status,
    stdout,
    stderr,
    get json() {
      return JSON.parse(stdout);
    },
  };
}

/** Writes a workload whose `run` has these lines as its body, the first of them on line 3. Gives its path. */
export function workloadFile(...body: string[]) {
  const source = [
    "import { NULL, workload } from 'gclens/workload';",
    'export default workload({ run(heap) {',
    ...body,
    '} });',
  ];
  return scratch({ 'test.workload.ts': source.join('\n') })('test.workload.ts');
}
