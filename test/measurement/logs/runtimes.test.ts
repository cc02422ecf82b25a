import { describe, expect, it } from 'vitest';
import { UsageError } from '../../../collector/run/errors';
import { TRAIT } from '../../../collector/run/pauses';
import * as log from './read';

const { causes, counter, kinds, megabytes, phases, readContent, readLines, rounded, total, tracks } = log;

describe('V8', () => {
  it.each([
    ['[7]   90 ms: Scavenge 8.0 (16.0) -> 2.0 (16.0) MB, 4 ms [Runtime::PerformGC].', 'Scavenge'],
    ['[7:0x29eb6570]  90 ms: Mark-sweep 8.0 (16.0) -> 2.0 (16.0) MB, 4.0 / 0.5 ms  testing', 'Mark-sweep'],
    ['      90 ms: Mark-sweep 8.0 (16.0) -> 2.0 (16.0) MB, 4.0 / 0 ms [last resort gc].', 'Mark-sweep'],
    ['[7:0x29eb6570]  90 ms: Scavenge 8,0 (16,0) -> 2,0 (16,0) MB, 4,0 / 0,0 ms  allocation failure', 'Scavenge'],
    ['[7:000001F2A3B4C5D0]  90 ms: Scavenge 8.0 (16.0) -> 2.0 (16.0) MB, 4.0 / 0.0 ms', 'Scavenge'],
    [
      '[7:0x29eb6570]  90 ms: Mark-Compact (reduce) 8.0 (16.0) -> 2.0 (16.0) MB, pooled: 1 MB, 4.00 / 0.00 ms  (+ 9.0 ms in 2 steps',
      'Mark-Compact (reduce)',
    ],
    [
      '[7:0x29eb6570]  90 ms: Scavenge (interleaved) 8.0 (16.0) -> 2.0 (16.0) MB, pooled: 0.0 MB, 4.00 / 0.00 ms',
      'Scavenge (interleaved)',
    ],
    [
      '[7:0x29eb6570]  90 ms: pause=4.0 mutator=1 gc=ms total_size_before=8388608 total_size_after=2097152 promotion_rate=0.0%',
      'Mark-sweep',
    ],
    [
      '[7:0x29eb6570:0]  90 ms: pause=4.0 gc=mms start_object_size=8388608 end_object_size=2097152 promoted=0',
      'Minor Mark-Sweep',
    ],
    [
      '[7:0x29eb6570:0]  90 ms: GC: {"pause":4,"gc":"s","start_object_size":8388608,"end_object_size":2097152}',
      'Scavenge',
    ],
  ])('reads %s', async (line, kind) => {
    const run = await readLines([line]);
    expect(kinds(run)).toEqual([kind]);
    expect(rounded(run.pauses?.startMs)).toEqual([86]);
    expect(run.totals.pauses.totalMs).toBe(4);
    expect(megabytes(run.memory?.allocatedBytes)).toEqual([8, 2]);
  });

  it.each([
    ['Scavenge', '(average mu = 1.000, current mu = 1.000) allocation failure;', 'allocation failure', TRAIT.minor],
    ['Scavenge', '(average mu = 1.000, current mu = 1.000) task', 'task', TRAIT.minor],
    ['Mark-sweep', '[allocation failure] [GC in old space requested].', 'allocation failure', TRAIT.full],
    ['Mark-sweep', 'last resort GC in old space requested', 'last resort', TRAIT.full | TRAIT.lastResort],
    ['Mark-Compact', '(average mu = 0.9) testing; GC in old space requested', 'testing', TRAIT.full | TRAIT.explicit],
  ])('gives the cause of a %s that ends in %s', async (kind, ending, cause, traits) => {
    const run = await readLines([`[7:0x29eb6570] 90 ms: ${kind} 8.0 (16.0) -> 2.0 (16.0) MB, 4.0 / 0.0 ms  ${ending}`]);
    expect([causes(run), run.pauses?.traits]).toEqual([[cause], Int32Array.of(traits)]);
    expect(run.memory?.liveBytes?.at(-1)).toBe(kind === 'Scavenge' ? undefined : 2 * 2 ** 20);
  });

  it("takes the heap's limit, external memory and promotion from the table of spaces", async () => {
    const run = await readLines(
      [1000, 1300].flatMap((oldKb) => [
        `[7:0x29eb6570] ${oldKb} ms: Scavenge 8.0 (16.0) -> 2.0 (16.0) MB, 4.0 / 0.0 ms`,
        '[7:0x29eb6570] Memory allocator,       used:   5096 KB, available:  76824 KB',
        `[7:0x29eb6570] Old space,   used:   ${oldKb} KB, available:   0 KB, committed:  16384 KB`,
        '[7:0x29eb6570] External memory reported:   2048 KB',
      ]),
    );
    expect(run.runtime?.heapLimitBytes).toBe(80 * 2 ** 20);
    expect(rounded(counter(run, 'promotedBytes'))).toEqual([NaN, 300 * 1024]);
    expect(megabytes(run.memory?.offHeap?.[0].allocatedBytes).at(-1)).toBe(2);
  });

  it('reads a crash report that was pasted as one line', async () => {
    const lines = [800, 900].map(
      (ms) => `[7:0x29eb6570] ${ms} ms: Mark-Compact 8.0 (9.0) -> 8.0 (9.0) MB, 90.0 / 0.0 ms`,
    );
    const fatal =
      'FATAL ERROR: Reached heap limit Allocation failed - JavaScript heap out of memory 1: 0xb78db3 node::Abort()';
    const run = await readLines([['<--- Last few GCs --->', ...lines, '<--- JS stacktrace --->', fatal].join(' ')]);
    expect(run).toMatchObject({ totals: { elapsedMs: 190, pauses: { totalMs: 180 } }, outOfMemory: { timeMs: 190 } });
  });

  it('takes only the outermost timers as phases', async () => {
    const run = await readLines([
      '[7:0x29eb6570] 90 ms: pause=4 gc=mc mark=3 mark.roots=1 background.mark=9 sweep=1 a=1',
    ]);
    expect(phases(run)).toEqual({ mark: [3], sweep: [1] });
  });

  it('counts once the collections that a crash report repeats, and reads the report alone', async () => {
    const [first, last] = [80, 90].map(
      (ms) => `[7:0x29eb6570] ${ms} ms: Mark-Compact 8.0 (9.0) -> 8.0 (9.0) MB, 4.0 / 0.0 ms`,
    );
    const report = ['<--- Last few GCs --->', first, last, 'FATAL ERROR: Reached heap limit'];
    expect(rounded((await readLines([first, last, ...report])).pauses?.startMs)).toEqual([76, 86]);
    expect(rounded((await readLines(report)).pauses?.startMs)).toEqual([0, 10]);
  });

  it("reads an old Node's crash report, whose lines name no isolate", async () => {
    const lines = [800, 900].map(
      (ms) => `  ${ms} ms: Mark-sweep 8.0 (9.0) -> 8.0 (9.0) MB, 90.0 / 0 ms [last resort gc].`,
    );
    const fatal = 'FATAL ERROR: CALL_AND_RETRY_LAST Allocation failed - process out of memory';
    const report = ['<--- Last few GCs --->', ...lines, '<--- JS stacktrace --->', fatal];
    const logged = lines.map((line) => `[7:0x29eb6570]${line}`);
    for (const log of [report, [report.join(' ')], [...logged, ...report]]) {
      const run = await readLines(log);
      expect([run.totals.pauses.totalMs, Boolean(run.outOfMemory), run.warnings]).toEqual([180, true, []]);
    }
  });

  it('knows that memory ran out from a report that stops before its error', async () => {
    const last = '[7:0x29eb6570] 900 ms: Mark-Compact 8.0 (9.0) -> 8.0 (9.0) MB, 90.0 / 0.0 ms';
    expect((await readLines(['<--- Last few GCs --->', last])).outOfMemory).toMatchObject({ timeMs: 90, logLine: 2 });
  });

  const ISOLATES = [
    '[7:0xaaaaaa] 9000 ms: Scavenge 8.0 (16.0) -> 2.0 (16.0) MB, 4.0 / 0.0 ms',
    '[7:0xbbbbbb]   20 ms: Scavenge 3.0 (4.0) -> 1.0 (4.0) MB, 1.0 / 0.0 ms',
    '[7:0xbbbbbb] Old space,   used:   1024 KB, available:   0 KB, committed:   4096 KB',
    '[7:0xaaaaaa] Old space,   used:   2048 KB, available:   0 KB, committed:  16384 KB',
    '[7:0xaaaaaa] All spaces,  used:   2048 KB, available:   0 KB, committed:  16384 KB',
    '[7:0xbbbbbb] All spaces,  used:   1024 KB, available:   0 KB, committed:   4096 KB',
  ];

  it('shows one isolate at a time', async () => {
    const first = await readLines(ISOLATES);
    expect(first.input.streams).toEqual({ names: ['7:0xaaaaaa', '7:0xbbbbbb', 'all'], shown: '7:0xaaaaaa' });
    expect(first.warnings.join()).toContain('2 isolates');
    expect(megabytes(first.arenas?.snapshots[0].freeBytes)).toEqual([14]);
    const second = await readLines(ISOLATES, { stream: '7:0xbbbbbb' });
    expect(second.totals.pauses.totalMs).toBe(1);
    expect(megabytes(second.arenas?.snapshots[0].freeBytes)).toEqual([3]);
    await expect(readLines(ISOLATES, { stream: 'main' })).rejects.toThrow(UsageError);
  });

  it('gives the pauses of all isolates in order, and never one heap for them', async () => {
    const run = await readLines(ISOLATES, { stream: 'all' });
    expect(rounded(run.pauses?.startMs)).toEqual([19, 8996]);
    expect(run.pauses?.logLine).toEqual(Int32Array.of(2, 1));
    expect([run.memory, run.arenas, run.totals.memory.peakAllocatedBytes]).toEqual([undefined, undefined, null]);
  });
});

describe('Go', () => {
  it.each([
    'gc 1 @1.000s 3%: 1+2+3+15+4 ms clock, 1+2+0+1/2/3+4 ms cpu, 6->8->3 MB, 4 MB goal, 4 P',
    'gc 1 @1.000s 3%: 1+20+4 ms clock, 1+0/2/18+4 ms cpu, 6->8->3 MB, 4 MB goal, 2 P',
    'at 5%... gc 1 @1.000s 3%: 1.0+20+4.0 ms clock, 1+0/2/18+4 ms cpu, 6->8->3 MB, 4 MB goal, 0 MB stacks, 0 MB globals, 2 P (forced)',
  ])('finds two pauses around the marking in %s', async (line) => {
    const run = await readLines([line, 'scav 0 KiB work, 2984 KiB total, 100% util']);
    expect(rounded(run.pauses?.startMs)).toEqual([1000, 1021]);
    expect(rounded(run.pauses?.durationMs)).toEqual([1, 4]);
    expect(tracks(run)).toMatchObject({ 'Concurrent marking': [20] });
    expect(megabytes(run.memory?.allocatedBytes)).toEqual([6, 8, 3]);
    expect(run.totals.memory.peakReservedBytes).toBeNull();
    expect(run.warnings).toEqual([]);
  });

  it("gives each cycle's cause once, its assists, Go's own CPU share and an end by lack of memory", async () => {
    const cycle = (id: number) =>
      `gc ${id} @${id}.0s ${10 * id}%: 1+20+4 ms clock, 1+8/2/18+4 ms cpu, 6->8->3 MB, 4 MB goal, 4 P`;
    const run = await readLines([
      cycle(1),
      `${cycle(2)} (forced)`,
      'GC forced',
      cycle(3),
      'fatal error: runtime: out of memory',
    ]);
    expect(causes(run).filter(Boolean)).toEqual(['heap goal', 'runtime.GC', 'two minutes without a cycle']);
    expect(run.pauses?.traits).toEqual(Int32Array.of(0, 0, TRAIT.explicit, 0, 0, 0));
    expect(tracks(run)['Mark assists']).toEqual([2, 2, 2]);
    expect([total(run, 'gcCpuShare'), run.runtime?.cpus, run.outOfMemory?.logLine]).toEqual([0.3, 4, 5]);
  });

  it('keeps the pauses of lines that were cut at a width, with a warning', async () => {
    const run = await readLines([1, 2].map((id) => `gc ${id} @${id}.000s 3%: 1+20+4 ms clock, 1+0/2`));
    expect([run.totals.pauses.totalMs, run.warnings]).toEqual([10, [expect.stringContaining('garbled')]]);
    expect(run.missing.memory).toContain('could not be read');
  });
});

describe('PyPy', () => {
  it('times nested sections exactly, past 2^53 ticks', async () => {
    const run = await readLines(log.PYPY_LOG, { tickRateMHz: 1 });
    expect(kinds(run)).toEqual(['Minor collection', 'Major step (sweeping)']);
    expect(rounded(run.pauses?.durationMs)).toEqual([3.001, 4]);
    expect(phases(run)).toEqual({ 'walk roots': [1, 0] });
    expect(megabytes(run.memory?.allocatedBytes)).toEqual([3, 2]);
    expect(rounded(counter(run, 'arenas'))).toEqual([NaN, 8]);
    expect(run.warnings).toEqual([]);
  });

  it('warns that a tick rate which was not given is a guess, and refuses a senseless one', async () => {
    const run = await readLines(log.PYPY_LOG);
    expect(run.warnings.join()).toContain('guess');
    expect(total(run, 'totalPauseTicks')).toBe(7001);
    await expect(readLines(log.PYPY_LOG, { tickRateMHz: 0 })).rejects.toThrow(UsageError);
  });

  it('loses only the pause whose end is missing', async () => {
    const run = await readLines(log.PYPY_LOG.filter((line) => !line.endsWith(' gc-minor}')));
    expect(kinds(run)).toEqual(['Major step (sweeping)']);
  });
});

describe('QCGC', () => {
  it('joins a full mark to its sweep', async () => {
    const run = await readContent(log.QCGC_LOG);
    expect(kinds(run)).toEqual(['Incremental mark', 'Minor mark and sweep']);
    expect(rounded(run.pauses?.durationMs)).toEqual([2, 8]);
    expect(phases(run)).toEqual({ mark: [2, 3], sweep: [0, 4] });
    expect(run.memory?.allocatedBytes).toEqual(Float64Array.of(2 * 64512 * 16, 64512 * 16));
    expect(run.totals).toMatchObject({ allocations: { count: 1, bytes: 48 }, memory: { meanFragmentation: 0.75 } });
    expect(run.warnings).toEqual([]);
  });

  it('shows what a cut log holds, and names the byte of a damaged record', async () => {
    const run = await readContent(log.QCGC_LOG.subarray(0, -20));
    expect(run.totals.pauses.count).toBe(1);
    expect(run.warnings.join()).toContain('cut short');
    const damaged = Buffer.concat([log.QCGC_LOG.subarray(0, 21), log.qcgcRecord(1, 3)]);
    await expect(readContent(damaged)).rejects.toThrow('The record at byte 21 is damaged');
  });
});
