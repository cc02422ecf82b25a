import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { gclens } from '../../support/run';
import { scratch } from '../../support/scratch';
import { CLI, fixture, NODE, record, recordByCli, replay } from './support';
import { readTrace } from './trace-graph';

it('leaves all that a program can observe of the language as it was', async () => {
  const { stdout, stderr, trace, plain } = await record({}, [fixture('behaviour.cjs')]);
  expect(stderr).toBe('');
  expect(stdout).toBe(plain().stdout);
  expect(stdout).toContain('exit listener');
  expect((await replay(trace)).sites?.length).toBeGreaterThan(100);
});

it('passes on arguments, standard input and the exit status, and records neither children nor workers', () => {
  const source = `
    const kept = { input: require('fs').readFileSync(0, 'utf8'), args: process.argv.slice(2) };
    const child = require('child_process').execFileSync(process.execPath, ['-p', 'typeof __gclens'], { encoding: 'utf8' });
    const work = () => require('worker_threads').parentPort.postMessage([{ sent: true }]);
    new (require('worker_threads').Worker)('(' + work + ')()', { eval: true }).on('message', (message) => {
      console.log(JSON.stringify([kept, child, message]));
      process.exit(42);
    });`;
  const { status, stdout, stderr, trace } = recordByCli({ 'a.js': source }, ['a.js', '--out', '$(x) y'], {
    input: 'typed',
  });
  expect({ status, stderr }).toEqual({ status: 42, stderr: '' });
  expect(JSON.parse(stdout)).toEqual([{ input: 'typed', args: ['--out', '$(x) y'] }, 'undefined\n', [{ sent: true }]]);
  expect(readTrace(trace).roots.map((root) => root.site)).toContain('a.js:2');
});

it('gives the status of a program that allocates nothing', async () => {
  const { status, stderr, trace } = await record({ 'a.js': 'process.exit(3)' }, ['a.js']);
  expect({ status, stderr }).toEqual({ status: 3, stderr: '' });
  expect(fs.readFileSync(trace, 'utf8')).toMatch(/\nend\n$/);
});

it('keeps no object alive', async () => {
  const source = `
    const holder = { map: new Map(), list: [] };
    const weak = [{}, [], () => {}, new Map()].map((object) => new WeakRef(object));
    holder.map.set(weak[0].deref(), weak[1].deref());
    holder.map.delete(weak[0].deref());
    holder.list.push(weak[2].deref());
    holder.list.pop();
    weak[3].deref().last = 1;
    setImmediate(() => { gc(); console.log(weak.filter((ref) => ref.deref()).length); });`;
  expect((await record({ 'a.js': source }, ['--expose-gc', 'a.js'])).stdout).toBe('0\n');
});

it('leaves a whole trace after an exception', async () => {
  const { status, stdout, stderr, trace } = await record({ 'a.js': 'const kept = [{}];\nthrow new Error("broken");' }, [
    'a.js',
  ]);
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toMatch(/Error: broken\n.*a\.js:2:/);
  // The array, its backing store and its element.
  expect(await replay(trace)).toMatchObject({ totals: { live: { objects: 3 } }, warnings: [] });
});

it.skipIf(process.platform === 'win32').each([
  ['a busy program', 'ready(); for (;;);', 'group'],
  ['a waiting program', 'ready(); setInterval(Date, 1000);', 'recorder'],
  ['a program that sends it to itself', 'ready(); process.kill(process.pid, "SIGINT"); for (;;);', 'nobody'],
])('loses no event when Ctrl-C ends %s', async (_, rest, target) => {
  const at = scratch({
    'a.js': `const ready = () => require('fs').writeSync(1, 'ready'), kept = [];
    for (let i = 0; i < 500; i++) kept[i] =\n{};\n${rest}`,
  });
  const temporary = scratch();
  const child = spawn(process.execPath, [CLI, 'record', '--out', 'a.gctrace.gz', NODE, 'a.js'], {
    cwd: at(),
    detached: true,
    env: { ...process.env, TMPDIR: temporary() },
  });
  await once(child.stdout, 'data');
  if (target !== 'nobody') {
    onTestFinished(() => void (child.exitCode === null && process.kill(-Number(child.pid), 'SIGKILL')));
    // On a busy machine, the thread that writes the log can be slow to start.
    const log = temporary(`${fs.readdirSync(temporary())[0]}/events`);
    await expect.poll(() => fs.statSync(log).size, { timeout: 30_000 }).toBeGreaterThan(0);
    await setTimeout(200);
    process.kill(target === 'group' ? -Number(child.pid) : Number(child.pid), 'SIGINT');
  }
  expect(await once(child, 'exit')).toEqual([130, null]);
  const { sites, notes } = await replay(at('a.gctrace.gz'));
  expect(sites?.find(({ line }) => line === 3)?.count).toBe(500);
  expect(notes).toContainEqual(expect.stringContaining('stopped before the program could exit'));
  expect(fs.readdirSync(at()).sort()).toEqual(['a.gctrace.gz', 'a.js']);
});

it.skipIf(process.platform === 'win32')('outlives a SIGQUIT, and passes it on', () => {
  const source = `const kept = [];
    process.on('SIGQUIT', () => process.exit(9));
    process.kill(process.ppid, 'SIGQUIT');
    setTimeout(Date, 20_000);`;
  const { status, trace } = recordByCli({ 'a.js': source }, ['a.js']);
  expect(status).toBe(9);
  expect(readTrace(trace).roots.map((root) => root.site)).toContain('a.js:1');
});

it('refuses a bad request before it runs anything', () => {
  const source = 'console.log("ran")';
  const at = scratch({ 'a.js': source });
  const refusal = (out: string, ...command: string[]) => {
    const { status, stdout, stderr } = gclens('record', '--out', at(out), '--', ...command);
    return `${status} ${stdout}${stderr}`;
  };
  expect(refusal('a.gctrace', 'python3', at('a.js'))).toMatch(/^2 error: The command must start with node/);
  expect(refusal('a.js', NODE, at('a.js'))).toMatch(/^2 error: .*would be overwritten/);
  expect(refusal('no/a.gctrace', NODE, at('a.js'))).toMatch(/^1 .*its folder does not exist/);
  expect(refusal('a.gctrace', at('node'), at('a.js'))).toMatch(/^1 error: Cannot run .*not found/);
  expect(fs.readdirSync(at())).toEqual(['a.js']);
  expect(fs.readFileSync(at('a.js'), 'utf8')).toBe(source);
});

it('keeps an earlier trace if no program ran', () => {
  const at = scratch({ 'a.gctrace': 'earlier' });
  const { status, stderr } = spawnSync(process.execPath, [CLI, 'record', '--out', 'a.gctrace', NODE, 'missing.js'], {
    cwd: at(),
  });
  expect(`${status} ${stderr}`).toMatch(/^1 .*Cannot find module.*there is no trace/s);
  expect(fs.readFileSync(at('a.gctrace'), 'utf8')).toBe('earlier');
});
