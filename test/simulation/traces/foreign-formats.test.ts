import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Run } from '../../../collector/run/run';
import { scratch } from '../../support/scratch';
import { GARCOSIM, GCTRACE, HEAPTRACK, HEAPTRACK_RAW, MTRACE, VALGRIND } from './examples';
import { counters, figures, problemsOf, replay, replayText, sitesByCount } from './replay';

const SAMPLES = path.resolve(__dirname, '../../../samples/traces');
const names = (run: Run) => sitesByCount(run).map((site) => site.function);

describe.each([
  ['garcosim', GARCOSIM, [4, 180, 3, 164]],
  ['heaptrack', HEAPTRACK, [3, 4160, 2, 4128]],
  ['heaptrack', HEAPTRACK_RAW, [3, 4160, 2, 4128]],
  ['mtrace', MTRACE, [4, 56, 2, 32]],
  ['valgrind', VALGRIND, [6, 379, 3, 336]],
])('a %s file', (format, text, expected) => {
  it('is told by its content and replayed', async () => {
    const run = await replayText(text, { verify: true });
    expect([run.input.format, run.errors, run.warnings, figures(run)]).toEqual([format, [], [], expected]);
    expect(run.notes.some((note) => note.includes('no pointers'))).toBe(format !== 'garcosim');
  });

  it("gives the same among other programs' lines", async () => {
    const noise = 'Loading...\n- done\n+ make all\na cat sat\n';
    const longStart = `${'working '.repeat(100)}\n`.repeat(400);
    const run = await replayText(longStart + text.replace('\n', `\n\n${noise}`) + noise);
    expect([figures(run), run.warnings]).toEqual([expected, [expect.stringContaining(': 408, the first on line 1')]]);
  });

  it('keeps what comes before a cut in its last allocation, with a warning', async () => {
    const last = [...text.matchAll(/^(a T|\+|.* > 0x|.*_Znam\()/gm)].at(-1) as RegExpExecArray;
    const run = await replayText(text.slice(0, last.index + last[0].length));
    expect([run.errors, run.warnings[0]]).toEqual([[], expect.stringContaining('cut short')]);
    expect(run.totals.allocations.count).toBe(expected[0] - 1);
  });
});

it.each([
  ['garcosim', 'a T1 O12 S16 N1 C70\n', '+ T1 O12\nw T1 P12 #0 O12 F8 S8 V0\na T1 O13 N0 S160\nr T1 O13 F16 S8 V0\n'],
  ['gctrace', 'gctrace 1\nsite 34 a.c 1\n', 'a 12 160 10 34\nroot 56 12\nunroot 56\n+ 12\n'],
  ['heaptrack', HEAPTRACK_RAW, '+ 100 1 abc0\n- abc0\n'],
  ['mtrace', '= Start\n', '@ [0x40] + 0xa0 0x10\n- 0xa0\n'],
  ['valgrind', '--7-- free(0x0)\n', '--7-- malloc(16) = 0x4A0\n'],
])('a %s file cut in the last number of a line gives a warning, and no error', async (_, start, events) => {
  for (const { index } of events.matchAll(/.\n/g)) {
    const run = await problemsOf(start + events.slice(0, index));
    expect([run.errors, run.warnings[0]], events.slice(0, index)).toEqual([[], expect.stringContaining('cut short')]);
  }
});

it.each([
  `${GARCOSIM}- T2 O1`,
  `${GARCOSIM}r T1 O1 F8 S8 V0`,
  'gctrace 1\na 12 16\n+ 12',
  'gctrace 1\na 1 16 # all',
  MTRACE.trim(),
])('a last line that plainly is whole needs no line end: %#', async (text) =>
  expect(await problemsOf(text)).toMatchObject({ errors: [], warnings: [] }),
);

it('a dead object on a last line without a line end is an error, if no longer id could be meant', async () => {
  expect((await problemsOf(`${GARCOSIM}a T1 O5 S8 N0\n+ T1 O3`)).errors).toMatchObject([{ line: 16 }]);
});

describe('GarCoSim', () => {
  it('counts each operation', async () => {
    expect(counters(await replayText(GARCOSIM))).toMatchObject({
      traceAllocations: 4,
      traceRootAdditions: 2,
      traceRootRemovals: 1,
      traceReferenceWrites: 1,
      traceStaticWrites: 2,
      traceReads: 1,
      tracePrimitiveStores: 1,
      traceLockOperations: 1,
    });
  });

  it("leaves other threads' roots alone, and names classes from the side file", async () => {
    const at = scratch({ 'x.trace': `${GARCOSIM}- T1 O1\n`, 'x.cls': 'C7 I40 #1 java/util/Map\n' });
    const run = await replay(at('x.trace'));
    expect([figures(run)[2], run.warnings]).toEqual([3, [expect.stringMatching(/does not hold.*on line 15/)]]);
    expect(names(run)).toEqual(['java/util/Map', 'class 8']);
  });

  it.each([
    ['a T1 O5 S8 N0\nr T1 O3 F0', /Object 3 is dead/],
    ['w T1 P1 #2 O0', /Slot 2 is out of range/],
    ['c T1 C7 I1 O1', /field F \(offset\) is missing/],
    ['a T1 O5 S-8 N0', /must not be negative/],
  ])('names the line of %j', async (lines, message) => {
    const { errors } = await problemsOf(`${GARCOSIM}${lines}\n`);
    expect(errors).toMatchObject([{ message: expect.stringMatching(message), line: 14 + lines.split('\n').length }]);
  });
});

describe('heaptrack', () => {
  it('blames the innermost frame that is not an allocator, and keeps the stack', async () => {
    const [site] = sitesByCount(await replayText(HEAPTRACK));
    expect(site).toMatchObject({ file: '/build/app/lib/make.h', line: 9, count: 3 });
    expect(site.stack?.map((frame) => frame.function)).toEqual(['operator new(unsigned long)', 'make', 'main']);
  });

  it('prefers the nearest frame in the workspace, re-rooted', async () => {
    const at = scratch({ 'src/main.cpp': '', 'other/make.h': '' });
    const run = await replayText(HEAPTRACK, { workspaceRoots: [at()] });
    expect(sitesByCount(run)).toMatchObject([{ file: at('src/main.cpp'), line: 30, function: 'main' }]);
  });

  it('joins twins from either side, which changes which block died', async () => {
    const at = scratch({ 'app.gz': HEAPTRACK, 'app.raw.zst': HEAPTRACK_RAW, lone: HEAPTRACK, bare: HEAPTRACK_RAW });
    const [lone, bare] = [await replay(at('lone')), await replay(at('bare'))];
    expect(lone.notes.join()).toMatch(/approximate/);
    expect(names(bare)).toEqual(['0x7f0000000100', 'app+0x1100']);
    for (const [input, ...companions] of [['app.gz'], ['app.raw.zst'], ['lone', 'bare'], ['bare', 'lone']]) {
      const run = await replay(at(input), { companions: companions.map(at) });
      expect([run.notes.join(), names(run)]).toEqual([expect.stringContaining('lifetimes are exact'), ['make']]);
      // The older block lived through 4 KB of allocation, and the newer through none.
      expect(sitesByCount(run)[0].lifetimes.length).toBeGreaterThan(sitesByCount(lone)[0].lifetimes.length);
    }
  });

  it('tells a temporary block by its address, where heaptrack_print goes by its size and stack', async () => {
    const at = scratch({ app: HEAPTRACK, 'app.raw': HEAPTRACK_RAW, lone: HEAPTRACK });
    const both = { tracePeakBytes: 4160, traceFrees: 1, heaptrackTemporaries: 1 };
    expect(counters(await replay(at('app')))).toMatchObject({ ...both, traceTemporaries: 0 });
    const lone = counters(await replay(at('lone')));
    expect([lone, lone.traceTemporaries]).toMatchObject([both, undefined]);
  });

  it('never joins files of two runs', async () => {
    const at = scratch({ app: HEAPTRACK, 'app.raw': HEAPTRACK_RAW.replace('+ 1000', '+ 1001') });
    expect((await replay(at('app'))).notes.join()).toMatch(/approximate/);
    expect((await replay(at('app'), { companions: [at('app.raw')] })).errors[0].message).toMatch(/not of the same run/);
  });

  it('warns of a free of an unknown block, and refuses an undefined stack and an unknown version', async () => {
    expect((await problemsOf(`${HEAPTRACK_RAW}- 99\n`)).warnings).toEqual([expect.stringMatching(/unknown.*line 13/)]);
    expect((await problemsOf(`${HEAPTRACK}t 1 9\n`)).errors).toMatchObject([{ line: 21 }]);
    expect((await problemsOf(HEAPTRACK.replace(' 2\n', ' 4\n'))).errors[0].message).toMatch(/version 4/);
  });

  it('puts the most frequent site of the sample at wordfreq.c:14', async () => {
    const [site] = sitesByCount(await replay(path.join(SAMPLES, 'wordfreq.zst')));
    expect(site).toMatchObject({ file: path.join(SAMPLES, 'wordfreq.c'), line: 14, function: 'copy', count: 5641 });
  });
});

describe('mtrace', () => {
  it('names a caller by module and offset', async () => {
    expect(names(await replayText(MTRACE))).toEqual([
      null,
      'my app+0x1200',
      'strdup+1a (libc.so.6+0x9d000)',
      'my app+0x1300',
    ]);
  });

  const hasTools = process.platform === 'linux' && ['cc', 'addr2line'].every((tool) => !spawnSync(tool, ['-v']).error);
  it.runIf(hasTools)('has source lines only where the workspace is trusted', async () => {
    // The program writes its own trace, since glibc's writer is not always installed.
    const at = scratch({
      'app.c': `#include <stdio.h>
        extern char __executable_start;
        void record(void) { printf("@ ./my app:[%#lx] + 0x10 0x8\\n", (char *)__builtin_return_address(0) - &__executable_start); }
        int main(void) { record();
          return 0; }`,
    });
    spawnSync('cc', ['-g', '-fPIE', '-pie', '-o', 'my app', 'app.c'], { cwd: at() });
    fs.writeFileSync(at('trace'), spawnSync(at('my app')).stdout);
    const [trusted] = sitesByCount(await replay(at('trace'), { trusted: true }));
    expect(trusted).toMatchObject({ file: at('app.c'), line: 4, function: 'main' });
    expect(sitesByCount(await replay(at('trace')))).toMatchObject([{ file: null }]);
  });
});

it('valgrind shows one process of several', async () => {
  const run = await replayText(`${VALGRIND}--8-- free(0x4C00)\n`);
  expect([figures(run)[2], run.warnings]).toEqual([3, [expect.stringContaining('other processes')]]);
});

it('valgrind warns of a log that stops before its summary', async () => {
  const run = await replayText(VALGRIND.replace('==7== HEAP SUMMARY:\n', ''));
  expect([figures(run)[0], run.warnings]).toEqual([6, [expect.stringContaining('cut short')]]);
});

it('a line that damaged compression has garbled is blamed on the damage', async () => {
  const packed = gzipSync(GARCOSIM + '% filler\n'.repeat(100_000), { level: 0 });
  packed.write('9', packed.indexOf('#1') + 1);
  expect((await replayText(packed)).errors).toMatchObject([
    { message: expect.stringContaining('gzip data is damaged') },
  ]);
});

it('a damaged trace gives a result or an error that names a line', async () => {
  const file = scratch()('damaged');
  const insertion = fc.constantFrom('', '', '0', '1', '7', 'f', '-', ' ', '\n', '"', '\0', '99999999999999999999');
  const edits = fc.array(fc.tuple(fc.nat(9999), fc.nat(4), insertion), { minLength: 1, maxLength: 4 });
  const valid = fc.constantFrom(GCTRACE, GARCOSIM, HEAPTRACK, HEAPTRACK_RAW, MTRACE, VALGRIND);
  await fc.assert(
    fc.asyncProperty(valid, fc.noBias(edits), async (text, changes) => {
      for (const [place, removed, inserted] of changes) {
        text = text.slice(0, place % text.length) + inserted + text.slice((place % text.length) + removed);
      }
      const { errors, heap } = await problemsOf(text, file);
      for (const { message, ...place } of errors) {
        expect(place).toEqual(/no format/.test(message) ? { file } : { file, line: expect.any(Number) });
      }
      heap.collect();
      heap.collector.checkInvariants();
    }),
    { seed: 3, numRuns: 200 },
  );
});
