import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packageFile } from '../../collector/package-file';
import { gclens, workloadFile } from '../support/run';
import { scratch } from '../support/scratch';

describe('gclens run', () => {
  it('prints one summary with the documented keys, and the program output elsewhere', () => {
    const input = workloadFile(
      "console.log('a'); process.stdout.write('b');",
      'heap.push(heap.allocate(2)); heap.collect();',
      'return 7n;',
    );
    const { json, status, stderr } = gclens(
      'run',
      input,
      '--collector',
      'quad',
      '--set',
      'arenaSize=64K',
      '--verify',
      '--json',
    );
    const any = expect.any(Number);
    expect(status).toBe(0);
    expect(stderr).toContain('a\n');
    expect(json).toMatchObject({
      format: 'workload',
      collector: 'quad',
      result: '7',
      elapsedMs: any,
      allocations: { count: 1, bytes: 24 },
      live: { objects: 1, bytes: 24 },
      pauses: { count: 1, totalMs: any, maxMs: any, p50Ms: any, p99Ms: any, totalWork: any, maxWork: any },
      memory: { peakAllocatedBytes: 32, peakReservedBytes: 65536, meanUtilization: any, meanFragmentation: any },
      sites: [{ file: input, line: 4, function: 'run', count: 1, bytes: 24 }],
      findings: [],
      warnings: [],
    });
  });

  it('records a trace and saves a run that give the same figures again', () => {
    const file = scratch();
    const flags = ['--heap', '64K', '--json'];
    const first = gclens(
      'run',
      'nqueens',
      '--arg',
      'n=7',
      '--record',
      file('a.gctrace'),
      '--out',
      file('a.gcrun'),
      ...flags,
    ).json;
    const replayed = gclens('analyze', file('a.gctrace'), ...flags).json;
    expect(first.pauses.totalWork).toBeGreaterThan(0);
    expect([replayed.allocations, replayed.live, replayed.pauses.totalWork]).toEqual([
      first.allocations,
      first.live,
      first.pauses.totalWork,
    ]);
    expect(gclens('analyze', file('a.gcrun'), '--json').json).toEqual(first);
  });

  it('exits with 1 and names the line when the workload fails', () => {
    const input = workloadFile("throw new Error('no\\x1b[2J');");
    const { status, stdout, stderr } = gclens('run', input);
    expect(stdout).toMatch(/^pauses +none$/m);
    expect([status, stderr]).toEqual([1, `${input}:3: error: Error: no\ufffd[2J\n`]);
  });

  it('saves the run though the readers of its output have left', async () => {
    const saved = scratch()('a.gcrun');
    const words = ['run', workloadFile("console.log('a');"), '--json', '--out', saved];
    const child = spawn(process.execPath, [packageFile('dist/cli.js'), ...words]);
    child.stdout.destroy();
    child.stderr.destroy();
    expect([await once(child, 'exit'), fs.existsSync(saved)]).toEqual([[0, null], true]);
  });

  it('leaves no file behind when Ctrl-C arrives more than once, as it does under npm', () => {
    const at = scratch();
    const input = workloadFile("for (;;) process.kill(process.pid, 'SIGINT');");
    const { status, stderr } = gclens('run', input, '--record', at('a.gctrace'));
    expect([status, stderr, fs.readdirSync(at())]).toEqual([1, 'error: Interrupted.\n', []]);
  });
});

describe('bad usage', () => {
  it.each([
    [['run', 'nothing'], 'Unknown workload "nothing"'],
    [['run', 'nqueens', '--collector', 'x'], 'Unknown collector "x"'],
    [['run', 'nqueens', '--set', 'x=1'], 'Unknown option "x"'],
    [['run', 'nqueens', '--set', 'x'], 'NAME=VALUE'],
    [['run', 'nqueens', '--arg', 'x=1'], 'Unknown argument "x"'],
    [['analyze'], 'missing required argument'],
    [[], 'Usage'],
  ])('%j exits with 2', (args, message) => {
    expect(gclens(...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  });

  it('cannot overwrite the input', () => {
    const input = workloadFile();
    const before = fs.readFileSync(input);
    expect(gclens('run', input, '--out', input).status).toBe(2);
    expect(fs.readFileSync(input)).toEqual(before);
  });
});

describe('gclens analyze', () => {
  it('exits with 1 and names a file that is missing', () => {
    const file = scratch()('absent.gctrace');
    expect(gclens('analyze', file)).toMatchObject({ status: 1, stderr: expect.stringContaining(`${file}: error:`) });
  });
});

describe('gclens collectors', () => {
  it('lists every collector with its capabilities and options', () => {
    const { json } = gclens('collectors', '--json');
    const names = (test) => json.filter(test).map(({ name }) => name);
    expect(json).toHaveLength(13);
    expect(names(({ moving }) => moving)).toEqual(['gen-batch', 'gen-interleaved', 'gen-optimized', 'factor', 'immix']);
    expect(names(({ collectsCycles }) => !collectsCycles)).toEqual(['refcount', 'refcount-deferred']);
    expect(json[0].options.heapLimit).toMatchObject({ type: 'bytes', default: 2 ** 30 });
  });
});
