import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { verdictOf } from '../../../collector/analysis/verdict';
import { packageFile } from '../../../collector/package-file';
import { sum } from '../../../collector/run/columns/sum';
import { TRAIT } from '../../../collector/run/pauses';
import { MB } from '../../../collector/run/units';
import { SAMPLED } from '../../support/sampled';
import { scratch } from '../../support/scratch';
import { CLI, execute, leaksOf, NODE, profile } from './support';

const LEAK = `const kept = [];
function grow(n) {
  kept.push({ n, rows: new Array(100).fill(n) });
}
const growBy = (count) => { for (let n = 0; n < count; n++) grow(n); };
`;
const FOUND = { grow: 'kept → {rows}' };

describe('the figures', SAMPLED, () => {
  it("are those of V8's own log, but for the collections that readings force", async () => {
    const source = `let last;
      for (let n = 0; n < 100_000; n++) last = new Array(100).fill(n);
      globalThis.held = Buffer.alloc(800_000);
      gc();
      setTimeout(() => {}, 20);`;
    const { run, stdout } = await profile({ 'a.js': source }, NODE, '--trace-gc', '--expose-gc', 'a.js');
    const [isolate] = /^\[\w+:\w+/.exec(stdout.split('\n').find((line) => line.includes('testing')));
    const lines = stdout.split('\n').filter((line) => line.startsWith(isolate));
    const kinds = Array.from(run.pauses.kind, (kind) => run.pauses.kindNames[kind]);
    const count = (list: string[], pattern: RegExp) => list.filter((each) => pattern.test(each)).length;
    // One may come before the probe is loaded, or while it reads.
    expect(count(lines, /Scavenge/) - count(kinds, /Scavenge/)).toBeOneOf([0, 1, 2, 3]);
    expect(count(kinds, /Mark-Compact/)).toBe(count(lines, /Mark-Compact/) - count(lines, /profiler/));
    expect(run.tracks).toMatchObject([{ role: 'forced', startMs: { length: count(lines, /sampling profiler/) } }]);
    expect([...run.pauses.traits].filter((traits) => traits & TRAIT.explicit)).toEqual([TRAIT.full | TRAIT.explicit]);

    const arraysBytes = 100_000 * (32 + 16 + 800);
    expect(run.totals.allocations.bytes / arraysBytes).toBeCloseTo(1, 0.7);
    expect(sum(run.allocations.bytes)).toBe(run.totals.allocations.bytes);
    expect(run.arenas.spaceNames).toEqual(expect.arrayContaining(['New space', 'Old space']));
    const [{ allocatedBytes: external }] = run.memory.offHeap;
    expect(external.at(-1) - external[0]).toBeGreaterThan(750_000);
    expect(run.stacks.frames.filter(({ file }) => file?.includes('node-probe'))).toEqual([]);
  });
});

describe('an ending', SAMPLED, () => {
  it.each([
    ['new ArrayBuffer(2 ** 50);', /^The command failed with status 1, /],
    ["setTimeout(() => process.kill(process.pid, 'SIGKILL'), 300);", /^The command was killed, /],
  ])('that the runtime does not record is not called healthy: %s', async (source, opening) => {
    const { run } = await profile({ 'a.js': source }, NODE, 'a.js');
    expect(verdictOf(run)).toEqual({ level: 'unknown', text: expect.stringMatching(opening) });
  });

  it('by an exception has the output and status of a plain run', async () => {
    const source = 'console.log(process.execArgv, require("inspector").url());\nrequire("fs").readFileSync("none");';
    const { status, stdout, stderr, at } = await profile({ 'a.js': source }, NODE, 'a.js');
    expect(spawnSync(NODE, ['a.js'], { cwd: at(), encoding: 'utf8' })).toMatchObject({ status, stdout, stderr });
  });

  it('by process.exit leaves the leak', async () => {
    const { status, stderr, run } = await profile({ 'a.js': `${LEAK}growBy(5000);process.exit(7);` }, NODE, 'a.js');
    expect([status, stderr, leaksOf(run)]).toEqual([7, '', FOUND]);
  });

  it('by lack of memory leaves the leak', async () => {
    const source = `${LEAK}setInterval(growBy, 4, 200);`;
    const { status, run } = await profile({ 'a.js': source }, NODE, '--max-old-space-size=24', 'a.js');
    expect([status, run.runtime.heapLimitBytes, leaksOf(run)]).toEqual([134, 24 * MB, FOUND]);
    expect(run.outOfMemory).toBeDefined();
  });

  it.skipIf(process.platform === 'win32').each([
    ['is busy', 'ready(); for (;;);', 130, ''],
    ['raises it again', 'process.once("SIGINT", () => process.kill(process.pid, "SIGINT")); ready();', 130, ''],
    ['shuts down by itself', 'process.once("SIGINT", () => setTimeout(bye, 1000)); ready();', 5, 'bye'],
  ])('by Ctrl-C leaves the leak of a program that %s', async (_, rest, status, output) => {
    const at = scratch({
      'a.js': `${LEAK}growBy(5000);
        const { writeSync } = require('fs'), ready = () => writeSync(1, 'ready');
        const bye = () => (writeSync(2, 'bye'), process.exit(5));
        setInterval(() => {}, 1000);
        ${rest}`,
    });
    const child = spawn(process.execPath, [CLI, 'profile', '--out', 'a.gcrun', NODE, 'a.js'], {
      cwd: at(),
      detached: true,
    });
    onTestFinished(() => void (child.exitCode === null && process.kill(-child.pid, 'SIGKILL')));
    await once(child.stdout, 'data');
    process.kill(-child.pid, 'SIGINT');
    expect(await Promise.all([once(child, 'exit'), text(child.stderr)])).toEqual([[status, null], output]);
    expect(leaksOf(await execute({ input: at('a.gcrun') }))).toEqual(FOUND);
  });
});

describe('a launch', SAMPLED, () => {
  it('through npm and the test runner shows the test first, and a terminated worker as a stream', async () => {
    const files = {
      'package.json': JSON.stringify({ scripts: { test: `"${NODE}" --test a.test.js` } }),
      'a.test.js': `${LEAK}const worker = new (require('worker_threads').Worker)('./b.js');
        worker.on('message', () => worker.terminate());
        require('node:test')('grows', () => growBy(8000));`,
      'b.js': `${LEAK}growBy(4000); require('worker_threads').parentPort.postMessage(0); setInterval(() => {}, 1000);`,
    };
    const { status, run } = await profile(files, 'npm', 'test');
    expect([status, run.input.streams.names]).toEqual([0, ['a.test.js', 'b.js (worker)', 'npm-cli.js']]);
    expect([run, ...run.otherStreams].map(leaksOf)).toEqual([FOUND, FOUND, {}]);
  });

  it.skipIf(spawnSync('tsx', ['--version']).status !== 0)(
    'through tsx leads to the lines of the TypeScript',
    async () => {
      const { status, run, at } = await profile(
        { 'a.ts': `type Unused = number;\n\n${LEAK}growBy(15_000);` },
        'tsx',
        'a.ts',
      );
      expect([status, leaksOf(run)]).toEqual([0, FOUND]);
      expect(run.sites[run.retention[0].site]).toMatchObject({ file: at('a.ts'), line: 4 });
    },
  );

  it('through npx and vitest leads to the lines of the TypeScript', async () => {
    const files = { 'a.test.ts': `type Unused = number;\n\n${LEAK}test('grows', () => growBy(25_000));` };
    const vitest = `"${NODE}" "${packageFile('node_modules/vitest/vitest.mjs')}" run --globals`;
    const { status, run, at } = await profile(files, 'npx', '--offline', '--call', vitest);
    expect([status, leaksOf(run)]).toEqual([0, FOUND]);
    expect(run.sites[run.retention[0].site]).toMatchObject({ file: at('a.test.ts'), line: 4 });
  });
});
