import { describe, expect, it } from 'vitest';
import { counter, kinds, megabytes, phases, readLines, rounded, total, tracks } from '../logs/read';
import { causes, traits } from './forms';

const MB = 2 ** 20;
const labels = (run: Awaited<ReturnType<typeof readLines>>) =>
  run.tracks.flatMap(({ name, role, labelNames = [] }) => (role ? [[name, role, ...labelNames]] : []));

describe('what findings need', () => {
  it("gives G1's settings, causes, failures, CPU times, promotion and Metaspace", async () => {
    const run = await readLines([
      '[0.010s][info][gc] Using G1',
      '[0.010s][info][gc,init] Version: 17.0.9+9 (release)',
      '[0.010s][info][gc,init] CPUs: 16 total, 4 available',
      '[0.010s][info][gc,init] Heap Region Size: 2M',
      '[0.010s][info][gc,init] Heap Max Capacity: 1G',
      '[1.000s][info][gc,task] GC(0) Using 3 workers of 4 for evacuation',
      '[1.010s][info][gc,heap] GC(0) Eden regions: 6->0(7)',
      '[1.010s][info][gc,heap] GC(0) Old regions: 1->3',
      '[1.010s][info][gc,metaspace] GC(0) Metaspace: 3072K(4096K)->2048K(4096K) NonClass: 1K(1K)->1K(1K)',
      '[1.010s][info][gc] GC(0) Pause Young (Concurrent Start) (G1 Humongous Allocation) 14M->6M(32M) 10.000ms',
      '[1.010s][info][gc,cpu] GC(0) User=0.02s Sys=0.01s Real=0.01s',
      '[2.000s][info][gc] GC(1) To-space exhausted',
      '[2.000s][info][gc] GC(1) Pause Young (Normal) (G1 Evacuation Pause) 30M->30M(32M) 10.000ms',
      '[2.000s][info][gc,ergo] Attempting maximal full compaction clearing soft references',
      '[3.000s][info][gc] GC(2) Pause Full (G1 Compaction Pause) 30M->29M(32M) 900.000ms',
      '[3.000s][info][safepoint] Safepoint "G1CollectFull", Time since last: 1 ns, Reaching safepoint: 50000000 ns, At safepoint: 900000000 ns, Total: 950000000 ns',
      'Exception in thread "main" java.lang.OutOfMemoryError: Java heap space',
    ]);
    expect(run.runtime).toEqual({ name: 'jvm', version: '17.0.9+9', cpus: 4, heapLimitBytes: 1024 * MB });
    expect(kinds(run)).toEqual([
      'Young (Concurrent Start) (G1 Humongous Allocation)',
      'Young (Normal) (G1 Evacuation Pause) (To-space exhausted)',
      'Full (G1 Compaction Pause)',
    ]);
    expect(causes(run)).toEqual(['G1 Humongous Allocation', 'G1 Evacuation Pause', 'G1 Compaction Pause']);
    expect(traits(run)).toEqual(['minor humongous', 'minor failure', 'full lastResort']);
    const first = ['userMs', 'sysMs', 'realMs', 'workers', 'promotedBytes'].map((key) => counter(run, key)?.[0]);
    expect([first, total(run, 'evacuationFailures')]).toEqual([[20, 10, 10, 3, 4 * MB], 1]);
    expect(megabytes(run.memory?.offHeap?.[0].allocatedBytes).slice(0, 2)).toEqual([3, 2]);
    expect(labels(run)).toEqual([
      ['Safepoints', 'safepoint', 'G1CollectFull'],
      ['Time to safepoint', 'time-to-safepoint', 'G1CollectFull'],
    ]);
    expect(run.tracks.map(({ startMs }) => startMs[0])).toEqual([2050, 2050]);
    expect(run.outOfMemory).toMatchObject({ timeMs: 3000, logLine: 17 });
  });

  it("gives Shenandoah's triggers, pacing and failed allocations", async () => {
    const run = await readLines([
      '[0.010s][info][gc] Using Shenandoah',
      '[1.000s][info][gc] Trigger: Explicit GC request (System.gc())',
      '[1.001s][info][gc] GC(0) Pause Init Mark (unload classes) 1.000ms',
      '[1.100s][info][gc] GC(0) Pause Final Mark (unload classes) 1.000ms',
      '[1.200s][info][gc,stats]      89 of   157 ms ( 56.7%): main',
      '[1.200s][info][gc,stats]      89 of   157 ms ( 56.7%): <total>',
      '[2.000s][info][gc] Failed to allocate TLAB, 2064B',
      '[2.005s][info][gc] Trigger: Handle Allocation Failure',
      '[2.050s][info][gc] GC(1) Pause Degenerated GC (Mark) 45M->20M(48M) 40.000ms',
    ]);
    expect(causes(run)).toEqual(['System.gc()', undefined, 'Allocation Failure']);
    expect(traits(run)).toEqual(['explicit', '', 'failure']);
    expect(tracks(run)).toEqual({ 'Allocation pacing': [89], 'Allocation failures': [50] });
    expect(labels(run)[0]).toEqual(['Allocation pacing', 'assist', 'main']);
    expect(run.memory?.liveBytes).toBeUndefined();
  });

  it.each([
    ['unload classes', [NaN, 14]],
    ['Young', undefined],
  ])("takes Shenandoah's garbage off its heap for what is live, if all was marked (%s)", async (part, live) => {
    const run = await readLines([
      '[1.000s][info][gc,ergo] GC(0) Collectable Garbage: 20275K (49%), Immediate: 10240K (25%), CSet: 10035K (24%)',
      `[1.000s][info][gc] GC(0) Pause Final Mark (${part}) 0.100ms`,
      '[1.002s][info][gc] GC(0) Concurrent cleanup 54M->44M(64M) 0.010ms',
    ]);
    expect(run.memory?.liveBytes && megabytes(run.memory.liveBytes)).toEqual(live);
  });

  it("adds generational ZGC's two parts for what is live", async () => {
    const row = (at: string, name: string, ...cells: (number | '-')[]) =>
      `${at} ${name}: ${cells.map((cell) => (cell === '-' ? cell : `${cell}M (1%)`)).join('   ')}`;
    const [young, old] = ['[1.100s] GC(0) Y:', '[1.300s] GC(0) O:'];
    const run = await readLines([
      '[1.000s] GC(0) Major Collection (System.gc())',
      '[1.001s] GC(0) Y: Pause Mark Start (Major) 1.000ms',
      '[1.051s] GC(0) Y: Pause Relocate Start 1.000ms',
      row(young, 'Used', 100, 120, 125, 70, 130, 70),
      row(young, 'Used', 60, 80, 85, 30),
      row(young, 'Live', '-', 10, 6, 6),
      row(young, 'Allocated', '-', 20, 25, 35),
      row(young, 'Promoted', '-', '-', 4, 4),
      `${young} Young Generation 100M(10%)->70M(7%) 0.100s`,
      row(old, 'Used', 100, 80, 80, 60, 130, 60),
      row(old, 'Live', '-', 15, 15, 15),
      `${old} Old Generation 70M(7%)->60M(6%) 0.200s`,
      '[1.300s] GC(0) Major Collection (System.gc()) 100M(10%)->60M(6%) 0.300s',
    ]);
    expect(run.totals.memory).toMatchObject({ peakAllocatedBytes: 130 * MB, peakLiveBytes: 25 * MB });
    expect(megabytes(run.memory?.allocatedBytes)).toEqual([100, 130, 70, 60]);
    expect([run.totals.allocations.bytes, megabytes(counter(run, 'promotedBytes'))]).toEqual([135 * MB, [NaN, 4]]);
    expect(traits(run)).toEqual(['minor explicit', 'minor']);
  });
});

describe('a pause within another', () => {
  const FIRST = '[1.000s] GC(0) Pause Young (Allocation Failure) 50M->40M(61M) 5.000ms';

  it('is one stop also where pauses are not announced', async () => {
    const run = await readLines([
      FIRST,
      '[2.050s] GC(2) Pause Full (Allocation Failure) 55M->9M(61M) 40.000ms',
      '[2.050s] GC(1) Pause Young (Allocation Failure) 58M->9M(61M) 50.000ms',
      '[3.080s] GC(4) Pause Young (CMS Final Remark) 30M->20M(61M) 80.000ms',
      '[3.110s] GC(3) Pause Remark 30M->20M(61M) 110.000ms',
    ]);
    expect([kinds(run), rounded(run.pauses?.durationMs)]).toEqual([
      ['Young (Allocation Failure)', 'Full (Allocation Failure)', 'Remark'],
      [5, 50, 110],
    ]);
    expect(megabytes(counter(run, 'heapBeforeBytes'))).toEqual([50, 58, 30]);
    expect([phases(run), run.warnings]).toEqual([{ 'Young collection': [0, 0, 80] }, []]);
  });

  it('is not assumed of a full pause that merely follows a lost line', async () => {
    const run = await readLines([
      FIRST,
      '[2.050s] GC(2) Pause Full (Allocation Failure) 55M->9M(61M) 40.000ms',
      '[3.000s] GC(3) Pause Young (Allocation Failure) 58M->9M(61M) 50.000ms',
    ]);
    expect([rounded(run.pauses?.durationMs), [...(run.pauses?.logLine ?? [])]]).toEqual([
      [5, 40, 50],
      [1, 2, 3],
    ]);
  });
});

it("does not take a thread's id for a process's", async () => {
  const run = await readLines([
    '[0.010s][701] Using G1',
    '[1.000s][709] GC(0) Pause Young (Concurrent Start) (G1 Evacuation Pause) 8M->2M(16M) 1.000ms',
    '[1.001s][704] GC(1) Concurrent Mark Cycle',
    '[1.100s][709] GC(1) Pause Remark 3M->3M(16M) 1.000ms',
  ]);
  expect([run.input.streams, run.totals.pauses.count, run.warnings]).toEqual([undefined, 2, []]);
});

it('says how long a pause had lasted when the log was cut', async () => {
  const run = await readLines([
    '[50.000s] GC(0) Pause Full (Allocation Failure)',
    '[58.000s] GC(0) Phase 1: Mark live objects 8000.000ms',
  ]);
  expect(run.warnings).toEqual([expect.stringContaining('the pause of GC(0), 8 s after it began')]);
});

it("does not take the debug level's statistics for concurrent work", async () => {
  const run = await readLines([
    '[1.000s] GC(0) Concurrent refinement times: Logged Cards Scan time goal: 20.00ms HCC time: 0.50ms',
    '[1.000s] GC(0) Pause Young (Normal) (G1 Evacuation Pause) 8M->2M(16M) 1.000ms',
  ]);
  expect([run.tracks, run.warnings]).toEqual([[], []]);
});
