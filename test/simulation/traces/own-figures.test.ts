import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { execute } from '../../../collector/engine/execute';
import { checkConsistency } from '../../../collector/files/gcrun/consistency';
import type { Run } from '../../../collector/run/run';
import { framesOf } from '../../../collector/run/stack-builder';
import { MB } from '../../../collector/run/units';
import { scratch } from '../../support/scratch';
import { HEAPTRACK, VALGRIND } from './examples';
import { counters, figures, replay, replayText, sitesByCount } from './replay';

const WORDFREQ = path.resolve(__dirname, '../../../samples/traces/wordfreq.zst');

const add = <Key>(totals: Map<Key, number>, key: Key, amount: number) =>
  amount === 0 ? totals : totals.set(key, (totals.get(key) ?? 0) + amount);

/** By the functions of each stack, outermost first. */
function byStack({ stacks, allocations }: Run, column: 'bytes' | 'count' | 'liveBytes') {
  const totals = new Map<string, number>();
  allocations?.stack.forEach((stack, row) => {
    const names = stacks ? framesOf(stacks, stack).map((frame) => frame.function) : [];
    add(totals, names.reverse().join(';'), allocations[column]?.[row] ?? NaN);
  });
  return totals;
}

describe('stacks', () => {
  it('keeps every stack that reaches a line', async () => {
    const text = `${HEAPTRACK}s other\ni 401200 3 8 7 28\nt 3 0\nt 1 3\na 8 4\n+ 2\n`;
    const run = await replayText(text);
    expect(sitesByCount(run)).toMatchObject([{ line: 9, count: 4 }]);
    expect(Object.fromEntries(byStack(run, 'bytes'))).toEqual({
      'main;make;operator new(unsigned long)': 64,
      'main;make': 4096,
      'other;main;make': 8,
    });
    expect(run.stacks?.frames.filter(({ origin }) => origin === 'library')).toMatchObject([{ file: null }]);
  });

  it("blames a library's allocation on the program's line that called it", async () => {
    const run = await replay(WORDFREQ);
    const buffer = sitesByCount(run).find(({ stack }) => stack?.some((frame) => frame.function === 'getchar'));
    expect(buffer).toMatchObject({ function: 'main', line: 51, bytes: 4096 });
  });

  it("takes a package manager's sources for a library's, also inside the workspace", async () => {
    const at = scratch({ 'vcpkg_installed/make.h': '', 'src/main.cpp': '' });
    const text = HEAPTRACK.replace('/build/app/lib/make.h', at('vcpkg_installed/make.h'));
    expect(sitesByCount(await replayText(text, { workspaceRoots: [at()] }))).toMatchObject([{ function: 'main' }]);
  });

  it.runIf(!spawnSync('heaptrack_print', ['--version']).error).each([
    ['allocations', 'count'],
    ['leaked', 'liveBytes'],
  ] as const)("gives heaptrack_print's %s for each stack", async (cost, column) => {
    const out = scratch()('folded');
    const flags = ['--disable-builtin-suppressions', '--flamegraph-cost-type', cost, '-F', out];
    spawnSync('heaptrack_print', [...flags, '-f', WORDFREQ]);
    // It writes inlined frames in another order and has no names for some, so the program's own functions are compared.
    const own = (stack: string) => stack.match(/\b(main|add|copy|grow|getchar|printf|qsort)\b/g)?.join() ?? '';
    const [expected, actual] = [new Map<string, number>(), new Map<string, number>()];
    for (const [, stack, amount] of fs.readFileSync(out, 'utf8').matchAll(/^(.*) (\d+)$/gm)) {
      add(expected, own(stack.replaceAll(/\(.*?\)/g, '')), Number(amount));
    }
    for (const [stack, amount] of byStack(await replay(WORDFREQ), column)) add(actual, own(stack), amount);
    expect(expected.size).toBeGreaterThan(1);
    expect(actual).toEqual(expected);
  });

  it('says that valgrind has none', async () => {
    const run = await replayText(VALGRIND);
    expect([run.allocations, run.missing.stacks]).toEqual([undefined, expect.stringContaining('heaptrack')]);
    expect(run.program).toMatchObject({ neverFreedBlocks: 3, neverFreedBytes: 336 });
  });
});

it('gives the figures of a plain model of the program, however often the history is thinned', async () => {
  const call = fc.record({ slot: fc.nat(40), caller: fc.nat(5), size: fc.oneof(fc.nat(600), fc.nat(20_000)) });
  await fc.assert(
    fc.asyncProperty(fc.array(call, { minLength: 3000, maxLength: 6000 }), async (calls) => {
      const held = new Map<number, { name: string; size: number; clock: number }>();
      const heldByName = () => [...held.values()].reduce((all, { name, size }) => add(all, name, size), new Map());
      const [allocated, temporaries] = [new Map<string, number>(), new Map<string, number>()];
      /** What was held just before each allocation. */
      const readings: { clock: number; held: Map<string, number> }[] = [];
      let peak = { bytes: 0, clock: 0, held: new Map<string, number>() };
      let [clock, newest, text] = [0, -1, '= Start\n'];
      for (const { slot, caller, size } of calls) {
        const [address, name, block] = [`0x${slot + 1}0`, `0x${caller}`, held.get(slot)];
        text += block ? `- ${address}\n` : `@ [${name}] + ${address} 0x${size.toString(16)}\n`;
        if (block) {
          held.delete(slot);
          if (slot === newest) add(temporaries, block.name, 1);
        } else {
          readings.push({ clock, held: heldByName() });
          held.set(slot, { name, size, clock: (clock += size) });
          add(allocated, name, size);
          const bytes = [...held.values()].reduce((sum, each) => sum + each.size, 0);
          if (bytes > peak.bytes) peak = { bytes, clock, held: heldByName() };
        }
        newest = block ? -1 : slot;
      }

      const run = await replayText(text);
      checkConsistency(run);
      const bySite = (key: 'bytes' | 'liveBytes' | 'temporaries' | 'bytesAtPeak') =>
        run.sites?.reduce((all, site) => add(all, site.function, site[key] ?? NaN), new Map());
      expect([byStack(run, 'bytes'), bySite('bytes')]).toEqual([allocated, allocated]);
      expect([byStack(run, 'liveBytes'), bySite('liveBytes')]).toEqual([heldByName(), heldByName()]);
      expect([bySite('temporaries'), bySite('bytesAtPeak')]).toEqual([temporaries, peak.held]);
      expect(run.program).toMatchObject({
        peakBytes: peak.bytes,
        peakClockBytes: peak.clock,
        neverFreedBlocks: held.size,
      });

      const { clockBytes = [], firstEntry, site, bytes } = run.liveHistory as NonNullable<Run['liveHistory']>;
      expect(clockBytes.length).toBeGreaterThan(100);
      clockBytes.forEach((at, reading) => {
        const found = new Map();
        for (let entry = firstEntry[reading]; entry < firstEntry[reading + 1]; entry++) {
          found.set(run.sites?.[site[entry]].function, bytes[entry]);
        }
        const isLast = reading === clockBytes.length - 1;
        expect(found).toEqual(isLast ? heldByName() : readings.find(({ clock }) => clock === at)?.held);
      });
      const middle = clockBytes[clockBytes.length >> 1];
      const isEarly = (row: number) => (run.allocations?.clockBytes?.[row] ?? NaN) <= middle;
      const early = (column?: Float64Array) => column?.reduce((sum, each, row) => sum + (isEarly(row) ? each : 0), 0);
      const oldBytes = [...held.values()].reduce((sum, each) => sum + (each.clock <= middle ? each.size : 0), 0);
      expect([early(run.allocations?.bytes), early(run.allocations?.liveBytes)]).toEqual([middle, oldBytes]);
    }),
    { seed: 1, numRuns: 4 },
  );
});

describe('a program that outgrows the heap', () => {
  const holding = (...megabytes: number[]) =>
    `= Start\n${megabytes.map((size, index) => `@ [0x1] + 0x${index + 1}0 0x${(size * MB).toString(16)}\n`).join('')}- 0x10\n`;

  it.each([
    ['2,700 MB in all', [900, 900, 900], { heapLimit: '4M' }, /line 2\. No heap holds more than about 2 GB/],
    ['one block of 5 GB', [1, 5120], { heapLimit: '4M' }, /line 3\. An object of 5 GB is over the limit/],
    ['more than the default limit', [1, 1024], {}, /line 3\..*Raise the option heapLimit/],
  ])('still gives its own figures for %s', async (_, sizes, options, warning) => {
    const run = await execute({ input: scratch({ trace: holding(...sizes) })('trace'), options });
    checkConsistency(run);
    const bytes = sizes.reduce((sum, size) => sum + size) * MB;
    const liveBytes = bytes - sizes[0] * MB;
    expect([run.status, run.warnings]).toEqual(['complete', [expect.stringMatching(warning)]]);
    expect([counters(run).tracePeakBytes, ...figures(run)]).toEqual([
      bytes,
      sizes.length,
      bytes,
      sizes.length - 1,
      liveBytes,
    ]);
    expect(sitesByCount(run)).toMatchObject([{ bytes, liveBytes }]);
    expect(run.siteHistory?.endClockBytes.at(-1)).toBe(bytes);
  });

  it('fails within a limit that was asked for, and keeps them', async () => {
    const run = await replayText(holding(1, 8, 1));
    expect(run.errors).toMatchObject([{ message: expect.stringContaining('Out of memory'), line: 3 }]);
    expect(run.program).toMatchObject({ peakBytes: 10 * MB, neverFreedBytes: 9 * MB });
  });
});

it('does not take the lines of a recorded command for records', async () => {
  const command = 'X python3 -c import os\ns = "text"\n\n+ 1 2 3\nm -\nv 1 2\nI 1000 10000';
  const run = await replayText(HEAPTRACK.replace('X ./app --fast', command));
  expect([run.errors, run.warnings, figures(run)]).toEqual([[], [], [3, 4160, 2, 4128]]);
  expect(sitesByCount(run)).toMatchObject([{ function: 'make', line: 9 }]);
});
