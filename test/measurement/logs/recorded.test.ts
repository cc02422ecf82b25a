import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { summarize } from '../../../collector/analysis/summary';
import { execute } from '../../../collector/engine/execute';
import type { Run } from '../../../collector/run/run';
import { gclens } from '../../support/run';
import { hasShared, sharedFile } from '../../support/shared';
import { counter, kinds, megabytes, read, sample, total } from './read';

const logFile = (name: string) => sharedFile(`data/logs/${name}`);
const json = (name: string) => (hasShared ? JSON.parse(fs.readFileSync(logFile(name), 'utf8')) : {});
const { files: expected = {} } = json('expected.json');
const sum = (values: ArrayLike<number>) => Array.from(values).reduce((a, b) => a + b, 0);
const track = (run: Run, name: RegExp) => run.tracks.filter((t) => name.test(t.name)).flatMap((t) => [...t.durationMs]);

function expectFigures(durations: ArrayLike<number> = [], figures: Record<string, number>) {
  expect(durations.length).toBe(figures.pauseCount);
  expect(sum(durations)).toBeCloseTo(figures.totalPauseMs, 2);
  expect(Math.max(...Array.from(durations))).toBeCloseTo(figures.maxPauseMs, 2);
}

describe.skipIf(!hasShared)('recorded logs', () => {
  it.each(Object.keys(expected).filter((name) => !name.endsWith('*')))('%s gives its figures', async (name) => {
    const figures = expected[name];
    const run = await read(logFile(name), { stream: 'all', tickRateMHz: 2095.998 });
    expect(run.input.format).toBe(path.dirname(name));
    if (figures.pauseCount === 0) {
      expect(run.totals.pauses).toMatchObject({ count: null, totalMs: null });
      expect(run.missing.pauses).toContain('-Xlog:gc*');
    } else {
      expectFigures(run.pauses?.durationMs, figures);
      expect(run.totals.pauses.totalMs).toBeCloseTo(figures.totalPauseMs, 2);
    }
    if (figures.safepoints) {
      const { pauseCount, totalPauseMs, maxPauseMs } = figures.safepoints;
      expect(summarize(run).tracks.find(({ name }) => name === 'Safepoints')).toMatchObject({
        count: pauseCount,
        totalMs: expect.closeTo(totalPauseMs, 2),
        maxMs: expect.closeTo(maxPauseMs, 2),
      });
    }
    if (figures.threadStalls) {
      expect(track(run, /stalls/)).toHaveLength(figures.threadStalls.count);
      expect(sum(track(run, /stalls/))).toBeCloseTo(figures.threadStalls.totalMs, 2);
    }
    if (figures.perCycle) {
      expect(total(run, 'cycles')).toBe(figures.perCycle.pauseCount);
      expect(total(run, 'maxCyclePauseMs')).toBeCloseTo(figures.perCycle.maxPauseMs, 3);
      expect(run.totals.pauses.totalMs).toBeCloseTo(figures.perCycle.totalPauseMs, 3);
    }
    // The runtimes' own counters are taken a little outside what they log.
    const { NumGC, PauseTotalNs, total_gc_time_ms: pypyMs, ...v8 } = figures.runtimeReported ?? {};
    expect(total(run, 'cycles')).toBe(NumGC);
    const reportedMs = PauseTotalNs / 1e6 || pypyMs || v8['Total time spent in GC (ms)'];
    if (reportedMs) expect(Math.abs(1 - sum(run.pauses?.durationMs ?? []) / reportedMs)).toBeLessThan(0.025);
    expect(total(run, 'totalPauseTicks')).toBe(figures.totalPauseTicks);
    expect(total(run, 'maxPauseTicks')).toBe(figures.maxPauseTicks);
    for (const stream of Object.keys(figures.perIsolate ?? {})) {
      expectFigures((await read(logFile(name), { stream })).pauses?.durationMs, figures.perIsolate[stream]);
    }
    if (!/interleaved|rotated/.test(name)) expect(run.warnings).toEqual([]);
  });

  it('reads a rotated set in order of time, as the end of the same run', async () => {
    const companions = [0, 1, 2, 3, 4].map((index) => logFile(`jvm/g1-rotated.log.${index}`));
    const run = await read(logFile('jvm/g1-rotated.log'), { companions });
    expectFigures(run.pauses?.durationMs, expected['jvm/g1-rotated.log*']);
    const whole = await read(logFile('jvm/g1-safepoint.log'));
    expect(run.pauses?.durationMs).toEqual(whole.pauses?.durationMs.slice(-122));
    expect(run.collector?.name).toBe('G1');
    expect(run.warnings).toEqual([]);
  });

  it('gives one run the same pauses whatever the decorators', async () => {
    const plain = await read(logFile('jvm/g1-safepoint.log'));
    for (const name of ['no-decorators', 'wallclock-only', 'many-decorators', 'time-uptime-no-tags']) {
      const run = await read(logFile(`jvm/g1-${name}.log`));
      expect(kinds(run)).toEqual(kinds(plain));
      expect(counter(run, 'heapAfterBytes')).toEqual(counter(plain, 'heapAfterBytes'));
      if (name === 'no-decorators') continue;
      const firstAtMs = (run.startedAtMs ?? NaN) + (run.pauses?.startMs[0] ?? NaN);
      expect(Math.abs(firstAtMs - (Date.parse('2026-12-17T22:32:55.447Z') - 35.743))).toBeLessThan(1);
    }
  });

  it("finds regions that add up to the heap on each pause's own line", async () => {
    const run = await read(logFile('jvm/g1-regions.log'));
    expect(run.arenas?.snapshots).toHaveLength(36);
    for (const { label, pause, allocatedBytes } of run.arenas?.snapshots ?? []) {
      const logged = megabytes(counter(run, label.startsWith('before') ? 'heapBeforeBytes' : 'heapAfterBytes'))[pause];
      expect(Math.abs(sum(allocatedBytes) / 2 ** 20 - logged - 0.5)).toBeLessThanOrEqual(1);
    }
  });

  it("gives the figures of QCGC's log", async () => {
    const figures = json('qcgc/expected.json');
    const run = await read(logFile('qcgc/qcgc_events.log'));
    expect(run.totals.pauses.count).toBe(figures.pauses);
    expect(run.totals.pauses.totalMs).toBeCloseTo(figures.totalPauseNs / 1e6, 5);
    expect(run.totals.pauses.maxMs).toBeCloseTo(figures.maxPauseNs / 1e6, 5);
    expect(run.totals.elapsedMs).toBeCloseTo(figures.lastTimestampNs / 1e6, 5);
    expect(run.totals.allocations).toEqual({ count: figures.lastSwitchAllocations, bytes: null });
    expect(kinds(run).filter((kind) => kind === 'Incremental mark')).toHaveLength(figures.incrementalMarks);
    expect(total(run, 'newArenas')).toBe(figures.counts.NEW_ARENA);
    expect(kinds(run).filter((kind) => kind === 'Mark and sweep')).toHaveLength(figures.fullMarks);
    const atSweeps = (key: string) => [...(counter(run, key) ?? [])].filter((bytes) => !Number.isNaN(bytes));
    const sweeps: number[][] = figures.sweepDone_arenas_freeCells_largest;
    const arenaBytes = figures.logStartValue;
    expect(atSweeps('largestFreeBytes')).toEqual(sweeps.map(([, , cells]) => cells * 16));
    expect(atSweeps('heapAfterBytes')).toEqual(
      sweeps.map(([arenas, free]) => (arenas * arenaBytes * 63) / 64 - free * 16),
    );
    const reservedAfter = run.memory?.reservedBytes?.filter((_, sample) => sample % 2 === 1);
    expect(reservedAfter).toEqual(Float64Array.from(sweeps, ([arenas]) => arenas * arenaBytes));
  });
});

it.each([
  ['jvm-g1.log', 'humongous-allocations'],
  ['node-verbose.log', 'heap-exhausted'],
  ['go-gctrace.log', 'growing-live-set'],
])('finds first the problem that was planted in the sample %s', async (name, kind) => {
  const { findings, warnings } = await execute({ input: sample(name) });
  expect([findings[0].kind, warnings]).toEqual([kind, []]);
});

describe('the manual', () => {
  const root = path.resolve(__dirname, '../../..');
  const page = fs.readFileSync(path.join(root, 'docs/logs.md'), 'utf8');

  it.each(page.match(/(?<=^gclens ).*/gm) ?? [])('runs the example: gclens %s', async (command) => {
    const args = command.split(' ').map((word) => (word.startsWith('samples/') ? path.join(root, word) : word));
    const { status, stdout, stderr } = await gclens(...args);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/pauses/i);
  });
});
