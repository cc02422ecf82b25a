import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { gclens } from '../support/run';
import { scratch } from '../support/scratch';
import { CLI, fixture, NODE, record, replay } from './support';
import { readTrace } from './trace-graph';

it('leaves all that a program can observe of the language as it was', () => {
  const { stdout, stderr, trace, plain } = record({}, [fixture('behaviour.cjs')]);
  expect(stderr).toBe('');
  expect(stdout).toBe(plain().stdout);
  expect(stdout).toContain('exit listener');
  expect(replay(trace).sites.length).toBeGreaterThan(100);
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
  const { status, stdout, stderr, trace } = record({ 'a.js': source }, ['a.js', '--out', '$(x) y'], { input: 'typed' });
  expect({ status, stderr }).toEqual({ status: 42, stderr: '' });
  expect(JSON.parse(stdout)).toEqual([{ input: 'typed', args: ['--out', '$(x) y'] }, 'undefined\n', [{ sent: true }]]);
  expect(readTrace(trace).roots.map((root) => root.site)).toContain('a.js:2');
});

it('gives the status of a program that allocates nothing', () => {
  const { status, stderr, trace } = record({ 'a.js': 'process.exit(3)' }, ['a.js']);
  expect({ status, stderr }).toEqual({ status: 3, stderr: '' });
  expect(fs.readFileSync(trace, 'utf8')).toMatch(/\nend\n$/);
});

it('keeps no object alive', () => {
  const source = `
    const holder = { map: new Map(), list: [] };
    const weak = [{}, [], () => {}, new Map()].map((object) => new WeakRef(object));
    holder.map.set(weak[0].deref(), weak[1].deref());
    holder.map.delete(weak[0].deref());
    holder.list.push(weak[2].deref());
    holder.list.pop();
    weak[3].deref().last = 1;
    setImmediate(() => { gc(); console.log(weak.filter((ref) => ref.deref()).length); });`;
  expect(record({ 'a.js': source }, ['--expose-gc', 'a.js']).stdout).toBe('0\n');
});

it('leaves a whole trace after an exception', () => {
  const { status, stdout, stderr, trace } = record({ 'a.js': 'const kept = [{}];\nthrow new Error("broken");' }, [
    'a.js',
  ]);
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toMatch(/Error: broken\n.*a\.js:2:/);
  // The array, its backing store and its element.
  expect(replay(trace)).toMatchObject({ live: { objects: 3 }, warnings: [] });
});

it.skipIf(process.platform === 'win32').each([
  ['a busy program', 'for (let i = 0; i < 5000; i++) kept.push({}); fs.writeSync(1, "ready"); for (;;);', true],
  [
    'a waiting program',
    'kept.push({}); setTimeout(() => console.log("ready"), 100); setInterval(() => {}, 1000);',
    false,
  ],
])('leaves a valid trace when Ctrl-C ends %s', async (_, source, toGroup) => {
  const at = scratch({ 'a.js': `const fs = require('fs');\nconst kept = []; ${source}` });
  const child = spawn(process.execPath, [CLI, 'record', '--out', 'a.gctrace.gz', NODE, 'a.js'], {
    cwd: at(),
    detached: true,
  });
  await once(child.stdout, 'data');
  process.kill(toGroup ? -Number(child.pid) : Number(child.pid), 'SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
  const { sites } = replay(at('a.gctrace.gz'));
  expect(sites.find(({ line }) => line === 2).count).toBeGreaterThan(toGroup ? 3000 : 2);
  expect(fs.readdirSync(at()).sort()).toEqual(['a.gctrace.gz', 'a.js']);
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
