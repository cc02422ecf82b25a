import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { packageFile } from '../../collector/package-file';
import { scratch } from '../support/scratch';

/** Prints the signals that it has had, a second after the first. */
const COUNTER = `const had = [];
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => had.push(signal) > 1 || setTimeout(() => (console.error(had.join()), process.exit(3)), 1000));
}
setInterval(() => {}, 1000);
console.log('ready');`;

it.skipIf(process.platform === 'win32').each([
  ['SIGINT', 'the group', [-1]],
  ['SIGTERM', 'gclens alone', [1]],
  ['SIGTERM', 'gclens and then the group, as timeout does', [1, -1]],
])('gives a profiled program one %s when it is sent to %s', async (signal, _, targets) => {
  const args = [packageFile('dist/cli.js'), 'profile', '--out', 'a.gcrun', process.execPath, 'a.js'];
  const child = spawn(process.execPath, args, { cwd: scratch({ 'a.js': COUNTER })(), detached: true });
  onTestFinished(() => void (child.exitCode === null && process.kill(-child.pid, 'SIGKILL')));
  await once(child.stdout, 'data');
  for (const sign of targets) process.kill(sign * child.pid, signal);
  expect(await Promise.all([once(child, 'exit'), text(child.stderr)])).toEqual([[3, null], `${signal}\n`]);
});
