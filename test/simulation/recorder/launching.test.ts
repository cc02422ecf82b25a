import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { packageFile } from '../../../collector/package-file';
import { scratch } from '../../support/scratch';
import { CLI, NODE, record, recordByCli, replay } from './support';

const KEEPS = 'const kept = [];\nfor (let n = 0; n < 50; n++) kept[n] =\n{ n };\n';
const countAt = async (trace: string, file: string, line: number) =>
  (await replay(trace)).sites.find((site) => site.file?.endsWith(file) && site.line === line)?.count;

it('follows npm and the test runner to the program, and says that the pauses are simulated', async () => {
  const at = scratch({ 'package.json': JSON.stringify({ scripts: { test: `"${NODE}" --test a.js` } }), 'a.js': KEEPS });
  const command = [CLI, 'record', '--out', 'a.gctrace', '--', 'npm', 'test'];
  expect(spawnSync(process.execPath, command, { cwd: at(), encoding: 'utf8' })).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect(await countAt(at('a.gctrace'), 'a.js', 3)).toBe(50);
  expect((await replay(at('a.gctrace'))).notes).toContainEqual(expect.stringContaining('pauses are simulated'));
});

it('follows vitest to the lines of a test', async () => {
  const files = { 'a.test.ts': `type Unused = number;\n\n${KEEPS}test('keeps', () => expect(kept.length).toBe(50));` };
  const { status, trace } = recordByCli(files, [packageFile('node_modules/vitest/vitest.mjs'), 'run', '--globals']);
  expect([status, await countAt(trace, 'a.test.ts', 5)]).toEqual([0, 50]);
});

it('loses nothing of a child that is killed as soon as it has reported', async () => {
  const parent =
    "const child = require('child_process').fork('a.js');\nchild.on('message', () => child.kill('SIGKILL'));";
  const files = { 'node_modules/runner/index.js': parent, 'a.js': `${KEEPS}process.send('done');\nfor (;;);` };
  const { trace } = recordByCli(files, ['node_modules/runner/index.js']);
  expect(await countAt(trace, 'a.js', 3)).toBe(50);
});

it('warns when nearly all that the program allocates is out of its sight', async () => {
  const source = 'const kept = [];\nfor (let n = 0; n < 50; n++) kept.push(Buffer.alloc(1e6));';
  expect((await record({ 'a.js': source }, ['a.js'])).stderr).toMatch(/saw next to nothing.*gclens profile/);
});
