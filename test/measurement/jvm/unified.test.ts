import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { counter, kinds, megabytes, phases, read, readLines, rounded, total, tracks } from '../logs/read';

const YOUNG = 'GC(0) Pause Young (Normal) (G1 Evacuation Pause) 8M->2M(16M) 10.000ms';

describe('JVM decorators', () => {
  const wallMs = Date.parse('2024-05-01T10:00:00Z');
  it.each([
    ['[0.000s]', '[1.500s]', undefined],
    ['[0,000s][info ][gc     ]', '[1,500s][info ][gc     ]', undefined],
    ['[0.000s] [info] [gc]', '[1.500s] [info] [gc]', undefined],
    ['[0ms]', '[1500ms]', undefined],
    ['[0ns]', '[1500000000ns]', undefined],
    ['[88000000000000ns]', '[88001500000000ns]', undefined],
    ['[88000000000000ns][0ns]', '[88001500000000ns][1500000000ns]', undefined],
    [`[${wallMs}ms]`, `[${wallMs + 1500}ms]`, wallMs],
    [`[${wallMs}ms][0ms][host-1][7][8]`, `[${wallMs + 1500}ms][1500ms][host-1][7][8]`, wallMs],
    ['[2024-05-01T12:00:00.000+0200]', '[2024-05-01T12:00:01.500+0200]', wallMs],
    ['app-1 | [0.000s][gc]', 'app-1 | [9.000s] step 3... [1.500s][gc]', undefined],
  ])('%s places a pause before the time of its line', async (first, second, startedAtMs) => {
    const run = await readLines([`${first} Using G1`, `${second} ${YOUNG}`]);
    expect(rounded(run.pauses?.startMs)).toEqual([1490]);
    expect(run.startedAtMs).toBe(startedAtMs);
    expect(run.pauses?.logLine).toEqual(Int32Array.of(2));
  });

  it('says that a log without a clock has no time', async () => {
    const run = await readLines([YOUNG, YOUNG.replace('GC(0)', 'GC(1)')]);
    expect(rounded(run.pauses?.startMs)).toEqual([0, 10]);
    expect(run.totals.elapsedMs).toBeNull();
    expect(run.missing.time).toContain('uptime');
  });

  it('counts time from the first event when the start of the run is not in the log', async () => {
    const run = await readLines([`[2024-05-01T10:00:00.010+0000][9000.010s] ${YOUNG.replace('(0)', '(70)')}`]);
    expect(run.totals).toMatchObject({ elapsedMs: 10, allocations: { bytes: null } });
    expect(run.startedAtMs).toBe(wallMs);
    expect(run.notes.join()).toContain('9000.000 s into the run');
  });

  it("skips a program's line that looks like a pause but lacks the log's clock", async () => {
    const run = await readLines(['[0.010s][info][gc] Using G1', `saw ${YOUNG}`, `[1.000s][info][gc] ${YOUNG}`]);
    expect(run.totals.pauses.count).toBe(1);
    expect(run.warnings).toEqual(['Skipped 1 line that is not part of the log: line 2.']);
  });

  it('shows runs that share a file one after another', async () => {
    const one = ['[0.010s] Using G1', `[0.500s] ${YOUNG}`];
    const run = await readLines([...one, ...one]);
    expect(rounded(run.pauses?.startMs)).toEqual([490, 990]);
    expect(run.warnings.join()).toContain('2 runs');
  });
});

describe('JVM collectors', () => {
  it('reads G1 as Java 9 to 12 spell it', async () => {
    const run = await readLines([
      '[0.008s][info][gc,heap] Heap region size: 4M',
      '[0.011s][info][gc     ] Using G1',
      '[1.000s][info][gc,start] GC(0) Pause Initial Mark (G1 Evacuation Pause) (1.000s)',
      '[1.007s][info][gc,phases] GC(0)   Evacuate Collection Set: 6.5ms',
      '[1.007s][debug][gc,phases] GC(0)     Code Roots Fixup: 0.1ms',
      '[1.007s][info][gc,heap] GC(0) Eden regions: 6->0(5)',
      '[1.007s][info][gc] GC(0) Pause Initial Mark (G1 Evacuation Pause) 2G->4096K(3G) (1.000s, 1.007s) 7.000ms',
      '[1.008s][info][safepoint] Total time for which application threads were stopped: 0.0075000 seconds, Stopping threads took: 0.0000100 seconds',
      '[1.020s][info][gc,marking] GC(1) Concurrent Mark From Roots 11.000ms',
      '[1.021s][info][gc,marking] GC(1) Concurrent Mark (1.009s, 1.021s) 12.000ms',
      '[1.030s][info][gc] GC(1) Concurrent Cycle 22.000ms',
    ]);
    expect(kinds(run)).toEqual(['Initial Mark (G1 Evacuation Pause)']);
    expect(phases(run)).toEqual({ 'Evacuate Collection Set': [6.5] });
    expect(megabytes(run.memory?.allocatedBytes)).toEqual([2048, 4]);
    expect(megabytes(run.memory?.spaces[0].allocatedBytes)).toEqual([24, 0]);
    expect(tracks(run)).toEqual({
      Safepoints: [7.5],
      'Time to safepoint': [0.01],
      'Concurrent marking': [11],
      'Concurrent cycles': [22],
    });
    expect(run.missing.arenas).toContain('gc+heap+region=trace');
  });

  it('counts a phase once where the debug level also times its parts, as Java 25 does', async () => {
    const run = await readLines([
      '[1.528s] GC(14) Phase 1: Weak Processing 0.702ms',
      '[1.528s] GC(14) Phase 1: Mark live objects 34.190ms',
      '[1.532s] GC(14) Phase 2: Prepare parallel compaction 4.461ms',
      '[1.532s] GC(14) Phase 2: Prepare compaction 4.539ms',
      '[1.533s] GC(14) WorkerPolicy::calc_default_active_workers() : active_workers(): 1',
      '[      ]  active_workers_by_JT: 2  active_workers_by_heap_size: 2',
      '[1.543s] GC(14) Pause Full (G1 Compaction Pause) 46M->20M(48M) 50.000ms',
    ]);
    expect(phases(run)).toEqual({ 'Phase 1: Mark live objects': [34.19], 'Phase 2: Prepare compaction': [4.539] });
    expect(run.warnings).toEqual([]);
  });

  it('derives the allocation clock from the growth between pauses', async () => {
    const run = await readLines([
      `[1.000s] ${YOUNG}`,
      '[2.000s] GC(1) Pause Young (Normal) (G1 Evacuation Pause) (Evacuation Failure: Allocation) 12M->9M(16M) 1.000ms',
      '[3.000s] GC(2) Pause Full (System.gc()) 10M->3M(8M) 1.000ms',
    ]);
    expect(megabytes(run.pauses?.clockBytes)).toEqual([8, 18, 19]);
    expect(megabytes(run.memory?.reservedBytes)).toEqual([16, 16, 16, 16, 16, 8]);
    expect(megabytes(run.memory?.liveBytes)).toEqual([NaN, NaN, NaN, NaN, NaN, 3]);
    expect(total(run, 'evacuationFailures')).toBe(1);
  });

  it('reads CMS, and counts once a full pause that a young one is reported around', async () => {
    const run = await readLines([
      '[0.010s][info][gc] Using Concurrent Mark Sweep',
      '[1.000s][info][gc] GC(0) Pause Initial Mark 20M->20M(61M) 1.000ms',
      '[1.100s][info][gc] GC(0) Concurrent Mark 90.000ms',
      '[1.200s][info][gc] GC(0) Concurrent Sweep 30.000ms',
      '[2.000s][info][gc,start] GC(1) Pause Young (Allocation Failure)',
      '[2.050s][info][gc] GC(2) Pause Full (Allocation Failure) 58M->9M(61M) 48.000ms',
      '[2.050s][info][gc,heap] GC(1) ParNew: 19648K->0K(19648K)',
      '[2.050s][info][gc,heap] GC(1) CMS: 40000K->9216K(43712K)',
      '[2.050s][info][gc] GC(1) Pause Young (Allocation Failure) 58M->9M(61M) 50.000ms',
    ]);
    expect(run.collector?.name).toBe('CMS');
    expect(run.totals.pauses).toMatchObject({ count: 2, totalMs: 51, maxMs: 50 });
    expect(tracks(run)).toEqual({ 'Concurrent marking': [90], 'Concurrent sweeping': [30] });
    expect(run.arenas?.spaceNames).toEqual(['ParNew', 'CMS']);
    expect(run.totals.allocations.bytes).toBe(58 * 2 ** 20);
  });

  it('reads generational ZGC', async () => {
    const run = await readLines([
      '[0.010s][info][gc] Using The Z Garbage Collector',
      '[1.000s][info][gc] GC(0) Major Collection (Warmup)',
      '[1.000s][info][gc,phases] GC(0) Y: Young Generation',
      '[1.001s][info][gc,phases] GC(0) Y: Pause Mark Start (Major) 0.010ms',
      '[1.020s][info][gc,phases] GC(0) Y: Concurrent Mark 19.000ms',
      '[1.020s][debug][gc,phases] GC(0) Y: Pause Mark Try Complete 0.002ms',
      '[1.030s][info][gc,phases] GC(0) Y: Young Generation 100M(10%)->40M(4%) 0.030s',
      '[1.040s][info][gc] GC(1) Minor Collection (Allocation Rate)',
      '[1.041s][info][gc,phases] GC(1) y: Pause Mark Start 0.020ms',
      '[1.045s][info][gc,alloc] GC(1) y: Allocation Stalls:          0                0                1                0',
      '[1.046s][info][gc] Allocation Stall (pool-1 (io)) 4.500ms',
      '[1.050s][info][gc] GC(1) Minor Collection (Allocation Rate) 60M(6%)->44M(4%) 0.010s',
      '[1.060s][info][gc,phases] GC(0) O: Pause Mark End 0.030ms',
      '[1.100s][info][gc] GC(0) Major Collection (Warmup) 100M(10%)->30M(3%) 0.100s',
    ]);
    expect(run.collector?.name).toBe('Generational ZGC');
    expect(kinds(run)).toEqual(['Mark Start (Major) (young)', 'Mark Start (young)', 'Mark End (old)']);
    expect(tracks(run)).toEqual({
      'Concurrent marking (young)': [19],
      'Allocation stalls': [4.5],
      'Minor cycles': [10],
      'Major cycles': [100],
    });
    // The major cycle's size at its start is known too late to be drawn, but it is still the peak.
    expect(megabytes(run.memory?.allocatedBytes)).toEqual([60, 44, 30]);
    expect(run.totals.memory.peakAllocatedBytes).toBe(100 * 2 ** 20);
  });

  it('reads Shenandoah with sizes on its concurrent phases, and not its tables of statistics', async () => {
    const run = await readLines([
      '[1.000s][info][gc] GC(4) Pause Init Mark (Young) 0.100ms',
      '[1.050s][info][gc] GC(4) Concurrent marking 70M->76M(128M) 49.000ms',
      '[1.060s][info][gc,ergo] GC(4) Free: 40M, Max: 256K regular, 30M humongous, Frag: 25% external, 3% internal',
      '[1.070s][info][gc,stats] Pause Init Mark (G)                 418 us',
    ]);
    expect(run.collector?.name).toBe('Generational Shenandoah');
    expect(run.totals.pauses.count).toBe(1);
    expect(counter(run, 'heapBeforeBytes')).toBeUndefined();
    expect(megabytes(run.memory?.allocatedBytes)).toEqual([70, 76]);
    expect(run.totals.memory.meanFragmentation).toBe(0.25);
  });

  // The figures are awk's, over the lines that end in a duration.
  it.each([
    ['zgc', 'Generational ZGC', 299, 14.471, 74],
    ['shenandoah', 'Generational Shenandoah', 201, 938.071, undefined],
  ])('reads a recording of generational %s on OpenJDK 25', async (name, collector, count, totalMs, stalls) => {
    const run = await read(path.join(__dirname, `../../fixtures/logs/jdk25-${name}.log.zst`));
    expect([run.collector?.name, run.warnings]).toEqual([collector, []]);
    expect(run.totals.pauses).toMatchObject({ count, totalMs: expect.closeTo(totalMs, 3) });
    expect(tracks(run)['Allocation stalls']?.length).toBe(stalls);
  });

  it('tells a run without a collection from a log without pauses', async () => {
    expect((await readLines(['[0.010s][info][gc] Using G1'])).totals.pauses.count).toBe(0);
    const run = await readLines([
      '[1.000s][info][safepoint] Safepoint "Cleanup", Time since last: 9 ns, Reaching safepoint: 1 ns, At safepoint: 1 ns, Leaving safepoint: 1 ns, Total: 2000000 ns, Threads: 0 runnable, 11 total',
    ]);
    expect(run.totals.pauses.count).toBeNull();
    expect(tracks(run)).toEqual({ Safepoints: [2], 'Time to safepoint': [0] });
  });

  it('thins snapshots, keeping the last pause', async () => {
    const row = '|   0|0x00000000fe000000, 0x00000000fe080000, 0x00000000fe100000| 50%| O|  |TAMS 0x0| PB 0x0|';
    const lines = Array.from({ length: 1000 }, (_, id) =>
      ['Heap Regions: E', row, 'Heap Regions: E', row, 'Pause Young 8M->2M(16M) 1.000ms'].map(
        (message) => `[${id + 1}.000s] GC(${id}) ${message}`,
      ),
    );
    const { arenas } = await readLines(lines.flat());
    expect(arenas?.snapshots.length).toBeLessThanOrEqual(256);
    expect(arenas?.snapshots.length).toBeGreaterThanOrEqual(128);
    expect(arenas?.snapshots.at(-1)).toMatchObject({ pause: 999, freeBytes: Float64Array.of(2 ** 19) });
  });

  it('keeps the spaces in step with the samples that it drops while reading', async () => {
    const lines = Array.from({ length: 34_000 }, (_, id) => {
      const [before, stamp] = [id === 777 ? 15 : 8 + (id % 3), `[${id + 1}.000s] GC(${id})`];
      return `${stamp} DefNew: ${before}M->2M(16M)\n${stamp} Pause Young ${before}M->2M(16M) 1.000ms`;
    });
    const { memory } = await readLines(lines);
    expect(memory?.timeMs.length).toBeLessThanOrEqual(8192);
    expect(megabytes(memory?.allocatedBytes)).toContain(15);
    expect(memory?.spaces[0].allocatedBytes).toEqual(memory?.allocatedBytes);
  });
});
