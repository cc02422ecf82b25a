import { describe, expect, it } from 'vitest';
import { counter, kinds, megabytes, phases, readLines, rounded, tracks } from '../logs/read';
import { causes, FORMS, traits } from './forms';

const PAR_NEW = '[ParNew: 8192K->1024K(9216K), 0.0090000 secs] 10240K->4096K(20480K), 0.0100000 secs]';

describe('clocks', () => {
  it.each([
    ['uptime', '1.000: ', '3.500: '],
    ['decimal commas', '1,000: ', '3,500: '],
    ['dates alone', '2014-05-01T10:00:01.000+0200: ', '2014-05-01T10:00:03.500+0200: '],
    ['both, with ids', '2014-05-01T10:00:01.000-0700: 1.000: #0: ', '2014-05-01T10:00:03.500-0700: 3.500: #1: '],
    ["two threads' stamps", '1.000: 1.000: ', '3.4993.500: : '],
    ['a stamp that follows a date', '1.000: ', '2014-05-01T10:00:03.500+02003.500: : '],
  ])('places a pause at the time before it, from %s', async (_, first, second) => {
    const { pauses } = await readLines([`${first}[GC ${first}${PAR_NEW}`, `${second}[GC${first}${PAR_NEW}`]);
    const [a, b] = rounded(pauses?.startMs);
    expect(b - a).toBe(2500);
  });

  it.each([
    ['900.000', '8192K', 900_010],
    ['30.000', '10240K', 10],
  ])('knows from its old generation whether a log that begins at %s s lacks its start', async (at, heap, elapsedMs) => {
    const run = await readLines([`${at}: [GC ${PAR_NEW.replace('10240K', heap)}`]);
    expect(run.totals.elapsedMs).toBe(elapsedMs);
  });

  it.each(['2014-12-31T23:59:58.125-0330', '2016-02-29T00:10:01.500+0545'])('reads the date %s', async (date) => {
    const run = await readLines([`${date}: [GC ${PAR_NEW}`]);
    expect(run.startedAtMs).toBe(Date.parse(date));
  });

  it('says that a log without stamps has no time', async () => {
    const run = await readLines([`[GC ${PAR_NEW}`, `[GC ${PAR_NEW}`]);
    expect([rounded(run.pauses?.startMs), run.totals.elapsedMs]).toEqual([[0, 10], null]);
    expect(run.missing.time).toContain('PrintGCDateStamps');
  });

  it('puts a stopped-time line without a stamp around its pause', async () => {
    const stopped = (seconds: string) => `Total time for which application threads were stopped: ${seconds} seconds`;
    const run = await readLines([`1.000: [GC ${PAR_NEW}`, stopped('0.0120000'), stopped('0.0010000')]);
    const start = run.pauses?.startMs[0] ?? NaN;
    expect(rounded(run.tracks[0].startMs.map((ms) => ms - start))).toEqual([-2, 10]);
  });
});

it.each([
  ['in a phase', '1.000: [Rescan (parallel) ', '2.000'],
  ['after a phase', '1.000: [Rescan (parallel) , 0.0300000 secs]', '2.000'],
  ['long before', '', '20.000'],
])('does not take a collection for a part of a remark that was cut short %s', async (_, rest, at) => {
  const run = await readLines([`1.000: [GC[YG occupancy: 100 K (9216 K)]${rest}`, `${at}: [GC ${PAR_NEW}`]);
  expect([kinds(run), run.warnings]).toEqual([['Young'], [expect.stringContaining('line 1 is cut short')]]);
});

describe('a second header', () => {
  const HEADER = 'OpenJDK 64-Bit Server VM (25.292-b10) for linux-amd64 JRE (1.8.0_292-b10), built on Apr 21 2021';
  const first = `[GC ${PAR_NEW.replace('10240K', '8192K')}`;
  const dated = (day: number) => [
    `2016-05-0${day}T10:00:10.000+0000: ${first}`,
    `2016-05-0${day}T10:00:20.000+0000: [GC ${PAR_NEW}`,
  ];

  it.each([
    ['collects later than the last ended', [`10.000: ${first}`], [`30.000: ${first}`], 40_020],
    ['follows a very short one', [`0.500: ${first}`], [`0.400: ${first}`], 920],
    ['has only dates', dated(1), dated(2), 20_020],
    ['has other clocks than the last', [`10.000: ${first}`], dated(2), 20_020],
  ])('begins a run that %s', async (_, before, after, elapsedMs) => {
    const run = await readLines([HEADER, ...before, HEADER, ...after]);
    expect([run.totals.elapsedMs, run.warnings]).toEqual([elapsedMs, [expect.stringContaining('2 runs')]]);
  });

  it('begins no run in the next file of a rotated set', async () => {
    const created = '2016-05-01 10:00:04 GC log file created gc.log.1';
    const run = await readLines([HEADER, `10.000: ${first}`, created, HEADER, `30.000: [GC ${PAR_NEW}`]);
    expect([run.totals.elapsedMs, run.warnings]).toEqual([30_010, []]);
  });
});

it('reads once a line that was delivered twice', async () => {
  const stopped = '1.011: Total time for which application threads were stopped: 0.0110000 seconds';
  const run = await readLines(
    [`1.000: [GC ${PAR_NEW}`, stopped, `2.000: [GC ${PAR_NEW}`].flatMap((line) => [line, line]),
  );
  expect([rounded(run.pauses?.durationMs), tracks(run), run.warnings]).toEqual([[10, 10], { Safepoints: [11] }, []]);
});

it("names a native image's log, rather than read its full collections alone", async () => {
  const lines = ['Incremental', 'Full'].map(
    (kind) => `[${kind} GC (CollectOnAllocation) 2048K->1024K, 0.0100000 secs]`,
  );
  await expect(readLines(lines)).rejects.toThrow('GraalVM');
});

describe('what findings need', () => {
  it('gives the JVM, causes, traits, CPU times, promotion, Metaspace and safepoints', async () => {
    const run = await readLines([
      'OpenJDK 64-Bit Server VM (25.292-b10) for linux-amd64 JRE (1.8.0_292-b10), built on Apr 21 2021 by "builder"',
      'CommandLine flags: -XX:+HeapDumpOnOutOfMemoryError -XX:MaxHeapSize=20971520 -XX:+PrintGC -XX:+UseParallelGC',
      '1.000: [GC (Allocation Failure) [PSYoungGen: 8192K->1024K(9216K)] 8192K->3072K(20480K), 0.0100000 secs] [Times: user=0.02 sys=0.01, real=0.01 secs]',
      '1.011: Total time for which application threads were stopped: 0.5110000 seconds, Stopping threads took: 0.5000000 seconds',
      '2.000: [Full GC (Metadata GC Threshold) [PSYoungGen: 1024K->0K(9216K)] [ParOldGen: 2048K->2048K(11264K)] 3072K->2048K(20480K), [Metaspace: 4096K->3072K(1056768K)], 0.1000000 secs]',
      '3.000: [Full GC (Last ditch collection) 2048K->2048K(20480K), 0.1000000 secs]',
      'Exception in thread "main" java.lang.OutOfMemoryError: Metaspace',
    ]);
    expect(run.runtime).toEqual({ name: 'jvm', version: '1.8.0_292', heapLimitBytes: 20 * 2 ** 20 });
    expect(run.collector?.name).toBe('Parallel');
    expect(causes(run)).toEqual(['Allocation Failure', 'Metadata GC Threshold', 'Last ditch collection']);
    expect(traits(run)).toEqual(['minor', 'full metaspace', 'full metaspace lastResort']);
    expect(['userMs', 'sysMs', 'realMs'].map((key) => counter(run, key)?.[0])).toEqual([20, 10, 10]);
    expect(megabytes(counter(run, 'promotedBytes'))).toEqual([2, NaN, NaN]);
    expect(megabytes(run.memory?.liveBytes)).toEqual([NaN, NaN, NaN, 2, 2, 2]);
    expect(megabytes(run.memory?.offHeap?.[0].allocatedBytes)).toEqual([NaN, NaN, 4, 3, 3, 3]);
    expect(run.memory?.offHeap?.[0].reservedBytes).toBeUndefined();
    expect(tracks(run)).toEqual({ Safepoints: [511], 'Time to safepoint': [500] });
    expect(run.outOfMemory).toMatchObject({ message: 'java.lang.OutOfMemoryError: Metaspace', logLine: 7 });
  });

  it("counts CMS's allocation from the young generation, and what is live after its sweep", async () => {
    const run = await readLines([
      `0.100: [GC ${PAR_NEW}`,
      '1.000: [CMS-concurrent-sweep: 0.100/0.250 secs] [Times: user=0.90 sys=0.00, real=0.25 secs]',
      '2.000: [GC [ParNew: 9216K->1024K(9216K), 0.0090000 secs] 10240K->2048K(20480K), 0.0100000 secs]',
    ]);
    expect(run.totals.allocations.bytes).toBe(8 * 2 ** 20);
    expect(megabytes(run.memory?.liveBytes)).toEqual([NaN, NaN, NaN, 2]);
    expect([tracks(run), counter(run, 'userMs')]).toEqual([{ 'Concurrent sweeping': [250] }, undefined]);
  });

  it("gives G1's phases, workers and spaces", async () => {
    const run = await readLines(FORMS.legacy['G1 with details'].lines);
    expect(phases(run)).toEqual({ 'Parallel Time': [7], Other: [0.9] });
    expect([counter(run, 'workers')?.[0], traits(run)]).toEqual([4, ['minor humongous failure']]);
    expect(run.memory?.spaces.map(({ name, allocatedBytes }) => [name, megabytes(allocatedBytes)])).toEqual([
      ['Eden', [24, 0]],
      ['Survivor', [0, 3]],
      ['Old', [0.5, 3]],
    ]);
  });

  it('takes the second stamp of what Shenandoah announced for its end', async () => {
    const run = await readLines(FORMS.legacy['Shenandoah with details'].lines);
    const [first, second] = rounded(run.pauses?.startMs);
    expect([second - first, causes(run), traits(run)]).toEqual([
      1000,
      ['Learning', 'Allocation Failure'],
      ['', 'failure'],
    ]);
    expect([run.collector?.name, counter(run, 'workers')?.[0]]).toEqual(['Shenandoah', 2]);
  });
});

describe('a damaged log', () => {
  it('says which collection has no end, and reads the next', async () => {
    const run = await readLines([`1.000: [GC ${PAR_NEW}`, '2.000: [Full GC 2.000: [CMS', `3.000: [GC ${PAR_NEW}`]);
    expect(kinds(run)).toEqual(['Young', 'Young']);
    expect(run.warnings).toEqual(['The collection that begins on line 2 is cut short, so its pause is missing.']);
  });

  it.each([
    ['10:00:05', []],
    ['10:01:00', ['59 s of the run are missing from the log, first before line 4. That time counts in no figure.']],
  ])('knows from the lines around a rotation whether a file is missing: %s', async (created, warnings) => {
    const run = await readLines([
      `1.990: [GC ${PAR_NEW}`,
      '2016-05-01 10:00:04 GC log file has reached the maximum size. Saved as gc.log.0',
      `2016-05-01 ${created} GC log file created gc.log.2`,
      `61.000: [GC ${PAR_NEW}`,
    ]);
    expect(run.warnings).toEqual(warnings);
    expect(run.tracks.filter(({ role }) => role === 'gap')).toHaveLength(warnings.length);
  });

  it('does not take an event that follows a cut on the same line for one within it', async () => {
    const run = await readLines([`1.000: [GC 1.000: [ParNew2.000: [GC ${PAR_NEW}`]);
    expect([kinds(run), run.warnings.length]).toEqual([['Young'], 1]);
  });

  it('does not say of a pause without an end that none is logged', async () => {
    const run = await readLines(['2.000: [Full GC 2.000: [CMS2.100: [CMS-concurrent-mark: 0.100/0.100 secs]']);
    expect([run.totals.pauses.count, run.missing.pauses]).toEqual([null, expect.stringContaining('No pause is whole')]);
  });
});
