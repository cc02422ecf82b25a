/** Small logs that were once misread in silence, with the figures that can be worked out from their lines. */
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { summarize } from '../../../collector/analysis/summary';
import { execute } from '../../../collector/engine/execute';
import type { RunRequest } from '../../../collector/run/request';
import type { Run } from '../../../collector/run/run';
import { MB } from '../../../collector/run/units';
import { fixture, rounded, total } from './read';

const figuresOf = (run: Run) => {
  const { elapsedMs, pauses, memory, allocations } = run.totals;
  const megabytes = (bytes?: number | null) => bytes && bytes / MB;
  return {
    pauses: run.pauses && [pauses.count, ...rounded([pauses.totalMs ?? NaN, pauses.maxMs ?? 0])],
    order: rounded(run.pauses?.durationMs),
    elapsedMs: rounded([elapsedMs ?? NaN])[0],
    throughput: rounded([summarize(run).throughput ?? NaN])[0],
    peakMB: megabytes(memory.peakAllocatedBytes),
    liveMB: megabytes(memory.peakLiveBytes),
    allocatedMB: megabytes(allocations.bytes),
    tenuredMB: megabytes(run.memory?.spaces.find(({ name }) => name === 'Tenured')?.allocatedBytes.at(-1)),
    tracks: Object.fromEntries(run.tracks.map(({ name, durationMs }) => [name, rounded(durationMs)])),
    cycles: total(run, 'cycles'),
    collector: run.collector?.name,
    streams: run.input.streams?.names,
    findings: run.findings.map(({ kind }) => kind),
    warnings: run.warnings,
  };
};

const warning = (words: string) => ({ warnings: [expect.stringContaining(words)] });
const finding = (kind: string) => ({ findings: expect.arrayContaining([kind]) });
const PYPY = { tickRateMHz: 1000 };

/** `pauses` are their count, total and longest. There is no warning unless one is given. */
const FAULTS: [files: string, expected: object, request?: Partial<RunRequest>][] = [
  ['cms-scavenge-inside-remark.log', { pauses: [2, 112, 110] }],
  ['full-inside-young-longest.log', { pauses: [2, 220, 200], peakMB: 130, allocatedMB: 140, tenuredMB: 30 }],
  ['zgc-peak-and-live.log', { pauses: [3, 0.06, 0.03], peakMB: 1000, liveMB: 100, allocatedMB: 1010 }],
  ['zgc-debug-without-level.log', { pauses: [2, 0.03, 0.02], tracks: { 'Concurrent marking (young)': [100] } }],
  [
    'async-messages-dropped.log',
    {
      pauses: [2, 10, 6],
      warnings: [/GC\(1\) to GC\(36\)/, /dropped 412 messages/].map((words) => expect.stringMatching(words)),
    },
  ],
  [
    'rotated-set-with-gap.log rotated-set-with-gap.log.0',
    { pauses: [4, 400, 100], throughput: 0.9, ...warning('GC(2) to GC(898)') },
  ],
  [
    'rotated-set-across-restart.log rotated-set-across-restart.log.0 rotated-set-across-restart.log.1',
    { order: [1, 2, 3, 4, 5], elapsedMs: 45_000, ...warning('2 runs') },
  ],
  ['wall-clock-jump.log', { pauses: [2, 10, 6], ...warning('3 h') }],
  ['gc-and-safepoint-files.log gc-and-safepoint-files.safepoint.log', { pauses: [2, 12, 7], elapsedMs: 20_000 }],
  ['two-jvms-interleaved.log', { pauses: [4, 36, 9], streams: ['4101', '4202', 'all'] }, { stream: '4101' }],
  ['two-jvms-interleaved.log', { pauses: [4, 8, 2] }, { stream: '4202' }],
  ['wrapped-json-array.log', { pauses: [2, 10, 6] }],
  ['wrapped-json-after-prefix.log', { pauses: [2, 10, 6] }],
  ['safepoints-only-jdk11.log', { pauses: undefined, tracks: { Safepoints: [3000] } }],
  ['g1-debug-false-skipped.log', { pauses: [1, 4, 4] }],
  ['cut-in-long-pause.log', { pauses: [1, 4, 4], elapsedMs: 58_000, ...warning('cut short') }],
  ['time-to-safepoint.log', { pauses: [1, 5, 5], ...finding('slow-safepoints') }],
  ['generational-shenandoah-name.log', { pauses: [2, 0.3, 0.2], collector: 'Generational Shenandoah' }],
  ['java8-parallel.log', { pauses: [2, 262, 250] }],
  ['java8-g1.log', { pauses: [3, 11, 8] }],
  ['java7-cms-not-recognised.log', { pauses: [1, 15, 15] }],
  ['openj9-gencon.log', { pauses: [1, 7, 7] }],
  ['zipped.zip', { pauses: [2, 10, 6] }],
  [
    'v8-oom-excerpt.log',
    { pauses: [2, 1900, 950], elapsedMs: 1950, throughput: 0.026, allocatedMB: 2, ...finding('heap-exhausted') },
  ],
  ['v8-oom-two-on-one-line.log', { pauses: [2, 1020, 900], peakMB: 110 }],
  ['v8-oom-hard-wrapped.log', { pauses: [1, 300, 300] }],
  ['v8-restart-new-address.log', { elapsedMs: 6000, ...warning('2 runs') }, { stream: 'all' }],
  ['v8-check-ignores-worker.log', { pauses: [2, 702, 700] }, { stream: 'all' }],
  ['v8-26-memory-pool.log', { pauses: [2, 4, 2] }],
  ['go-one-line-json.json', { cycles: 5, pauses: [10, 1.5, 0.2] }],
  ['go-test-json.jsonl', { peakMB: 22, allocatedMB: 46 }],
  ['go-torn-line.log', { cycles: 3, order: [0.1, 0.2, 45, 0.2, 0.1, 0.2] }],
  [
    'go-two-replicas.log',
    { elapsedMs: 5002.3, allocatedMB: 70, streams: ['web-1', 'web-2', 'all'] },
    { stream: 'web-2' },
  ],
  ['pypy-timestamp-prefix.log', { peakMB: 7 }, PYPY],
  ['pypy-for-check.log', { pauses: [1, 2, 2] }, PYPY],
  ['zstd-long30.log.zst', { cycles: 3 }],
  ['zstd-long31.log.zst', { cycles: 3 }],
];

describe('a log that was once misread', () => {
  it.for(FAULTS)('%s gives its figures', async ([files, expected, request]) => {
    const [input, ...companions] = files.split(' ').map(fixture);
    const run = await execute({ input, companions, ...request });
    expect(figuresOf(run)).toMatchObject({ warnings: [], ...expected });
  });

  it("is named for what it is, if it is Android's", async () => {
    await expect(execute({ input: fixture('android-art.log') })).rejects.toThrow('Android');
  });

  it('is in the table', () => {
    const tested = new Set([...FAULTS.flatMap(([files]) => files.split(' ')), 'android-art.log']);
    expect(fs.readdirSync(fixture('')).filter((name) => !tested.has(name))).toEqual([]);
  });
});
