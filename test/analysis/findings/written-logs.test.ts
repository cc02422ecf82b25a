/** Logs written here, line by line, so that every figure can be worked out by hand. */
import { describe, expect, it } from 'vitest';
import { summarize } from '../../../collector/analysis/summary';
import { execute } from '../../../collector/engine/execute';
import { saveRun } from '../../../collector/files/gcrun/gcrun';
import { MB } from '../../../collector/run/units';
import { gclens } from '../../support/run';
import { scratch } from '../../support/scratch';

interface Pause {
  /** When it ends. */
  seconds: number;
  name?: string;
  ms?: number;
  sizes?: [before: number, after: number];
  cpu?: string;
}

const at = (seconds: number, tags: string, text: string) => `[${seconds.toFixed(3)}s][info][${tags}] ${text}`;

const pause = (id: number, { seconds, name = 'Young (Allocation Failure)', ms = 1, sizes = [60, 10], cpu }: Pause) => [
  at(seconds, 'gc', `GC(${id}) Pause ${name} ${sizes[0]}M->${sizes[1]}M(1000M) ${ms.toFixed(3)}ms`),
  ...(cpu ? [at(seconds, 'gc,cpu', `GC(${id}) ${cpu}`)] : []),
];

const safepoint = (seconds: number, operation: string, reachingMs: number, atMs: number) =>
  at(
    seconds,
    'safepoint',
    `Safepoint "${operation}", Time since last: 1 ns, Reaching safepoint: ${reachingMs * 1e6} ns, At safepoint: ${atMs * 1e6} ns, Total: ${(reachingMs + atMs) * 1e6} ns`,
  );

/** `each` gives the lines of one second, counted from 1. */
function log(seconds: number, each: (second: number, id: number) => string[]) {
  const lines = Array.from({ length: seconds }, (_, id) => each(id + 1, id)).flat();
  return scratch({ 'gc.log': [at(0, 'gc', 'Using Parallel'), ...lines, ''].join('\n') })('gc.log');
}

const summaryOf = async (input: string, stretch = {}) => summarize(await execute({ input, ...stretch }));
const titles = ({ findings }) => findings.map(({ title }) => title);

/** Pauses of 10 ms, each in a safepoint that took this long to reach. */
const withSafepoints = (reachingMs: number) =>
  log(10, (seconds, id) => [
    ...pause(id, { seconds, ms: 10 }),
    safepoint(seconds, 'ParallelGCFailedAllocation', reachingMs, 10),
  ]);

/** Healthy for 10 s, then with a System.gc() of 200 ms every second. */
const turningBad = () =>
  log(20, (seconds, id) =>
    pause(id, seconds <= 10 ? { seconds, ms: seconds } : { seconds, name: 'Full (System.gc())', ms: 200 }),
  );

describe('the figures', () => {
  it('count a safepoint whole, and the pause in it once', async () => {
    const { throughput, pauses, verdict } = await summaryOf(withSafepoints(490));
    expect([throughput, pauses.totalMs]).toEqual([0.5, 100]);
    expect(verdict).toBe(
      'The program stood still for 4.9 s, 49% of the run, waiting for its threads to reach safepoints.',
    );
  });

  it('count the Real time of a pause that lasted far longer than it says', async () => {
    const cpuAt = (seconds: number) => `User=0.00s Sys=0.00s Real=${seconds === 10 ? '2.00' : '0.00'}s`;
    const input = log(20, (seconds) => (seconds % 5 ? [] : pause(seconds / 5 - 1, { seconds, cpu: cpuAt(seconds) })));
    expect((await summaryOf(input)).throughput).toBeCloseTo(1 - 2003 / 20_000);
  });

  it('are given by kind and cause, with the rates and the memory', async () => {
    const { pauses, rates, memory } = await summaryOf(turningBad());
    expect(pauses.byKind).toEqual([
      { kind: 'Full', cause: 'System.gc()', count: 10, totalMs: 2000, maxMs: 200, p95Ms: 200 },
      { kind: 'Young', cause: 'Allocation Failure', count: 10, totalMs: 55, maxMs: 10, p95Ms: 10 },
    ]);
    expect(rates.allocatedBytesPerSecond).toBe(((60 + 19 * 50) * MB) / 20);
    expect(memory.atEnd).toEqual({ reservedBytes: 1000 * MB, liveBytes: 10 * MB, liveIsUpperBound: false });
  });
});

describe('a stretch', () => {
  it('has its own figures, findings and verdict', async () => {
    const early = await summaryOf(turningBad(), { to: '10.5' });
    expect([early.pauses.count, early.elapsedMs, early.findings]).toEqual([10, 10_500, []]);
    const late = await summaryOf(turningBad(), { from: '15000ms' });
    expect(late.verdict).toBe('5 explicit collections (System.gc()) stopped the program for 1 s, 20% of the run.');
    expect(late.findings[0]).toMatchObject({ logLine: 17, span: { from: 800, to: 5000 } });
  });

  it.each([
    [{ from: 'soon' }, /Write a time as/],
    [{ from: '5s', to: '2s' }, /must end after it starts/],
    [{ from: '1h' }, /outside the run, which lasts 20 s/],
    [{ from: '2025-03-01T14:30:00Z' }, /has no dates/],
  ])('is refused for %o', (stretch, message) => expect(summaryOf(turningBad(), stretch)).rejects.toThrow(message));

  it('of a simulation can be saved and opened', async () => {
    const file = scratch();
    const whole = await execute({ trusted: true, input: 'nqueens', args: { n: 7 }, heapBytes: 1 << 16 });
    await saveRun(whole, file('whole.gcrun'));
    const { startMs, count } = whole.pauses;
    const half = count >> 1;
    const from = `${((startMs[half - 1] + startMs[half]) / 2).toFixed(6)}ms`;
    await saveRun(await execute({ input: file('whole.gcrun'), from }), file('cut.gcrun'));
    const { pauses, allocations } = await summaryOf(file('cut.gcrun'));
    expect(pauses.count).toBe(count - half);
    expect(allocations.bytes / whole.totals.allocations.bytes).toBeCloseTo(0.5, 0);
  });
});

describe('the rules', () => {
  it('tell safepoints that are not collections from those that are', async () => {
    const dumps = await summaryOf(
      log(10, (seconds, id) => [...pause(id, { seconds: seconds - 0.5 }), safepoint(seconds, 'ThreadDump', 0, 100)]),
    );
    expect(dumps.verdict).toMatch(
      /for 1 s, 10% of the run, at safepoints that are not collections, most of all ThreadDump/,
    );
    expect((await summaryOf(withSafepoints(1))).findings).toEqual([]);
  });

  it.each([
    ['User=0.01s Sys=0.00s Real=0.05s', ['The collector is starved of CPU']],
    ['User=0.01s Sys=0.08s Real=0.05s', ['The collector waits for the kernel']],
    ['User=0.09s Sys=0.00s Real=0.05s', []],
  ])('read %s', async (cpu, expected) => {
    expect(titles(await summaryOf(log(10, (seconds, id) => pause(id, { seconds, ms: 50, cpu }))))).toEqual(expected);
  });

  it('doubt a heap that has built up since the full collections of its start', async () => {
    const input = log(40, (seconds, id) =>
      pause(id, seconds <= 3 ? { seconds, name: 'Full (Ergonomics)' } : { seconds, sizes: [400, 3 * seconds] }),
    );
    expect((await summaryOf(input)).verdict).toMatch(
      /^The run looks healthy.* the 120 MB that has built up is garbage/,
    );
  });

  it('doubt a heap that has doubled since its last full collection, though not since the first minor one', async () => {
    const leftMb = [12, 18, 38, 62, 70, 78, 94, 94, 114];
    const input = log(9, (seconds, id) =>
      pause(id, { seconds, sizes: [id < 3 ? 50 : 200, leftMb[id]], ...(id < 3 && { name: 'Full (Ergonomics)' }) }),
    );
    expect((await summaryOf(input)).verdict).toMatch(/^The run looks healthy.* the 114 MB that has built up/);
  });

  it('doubt a heap that doubles at ever longer intervals, until the next step is overdue', async () => {
    const level = (second: number) => 2 ** Math.min(6, Math.floor(Math.log2(second)) + 2);
    const stairs = (length: number) =>
      log(length, (seconds, id) => pause(id, { seconds, sizes: [200, level(seconds)] }));
    expect((await summaryOf(stairs(28))).verdict).toContain('the 64 MB that has built up');
    expect((await summaryOf(stairs(40))).verdict).toMatch(/^The run is healthy/);
  });

  it('charge humongous allocations with the whole of the cycles that they start, and no others', async () => {
    // Each second has a cycle. Every fourth is started by the heap's occupancy.
    const input = log(20, (second, id) => {
      const cause = second % 4 ? 'G1 Humongous Allocation' : 'G1 Evacuation Pause';
      return [
        ...pause(2 * id, { seconds: second - 0.6, name: `Young (Concurrent Start) (${cause})`, ms: 30 }),
        ...pause(2 * id + 1, { seconds: second - 0.3, name: 'Remark', ms: 80 }),
        ...pause(2 * id + 1, { seconds: second, name: 'Cleanup', ms: 10 }),
      ];
    });
    expect((await summaryOf(input)).verdict).toMatch(/^Humongous allocations set off 15 collections, which took 1.8 s/);
  });

  it('give what filled the heap, though the error let go of it', async () => {
    const full = [900, 0].flatMap((leftMb, id) =>
      pause(id, { seconds: 1 + id, name: 'Full (Ergonomics)', sizes: [990, leftMb] }),
    );
    const input = scratch({ 'gc.log': `${full.join('\n')}\njava.lang.OutOfMemoryError: Java heap space\n` })('gc.log');
    expect((await summaryOf(input)).verdict).toBe('The program ran out of memory: 900 MB stays in use.');
  });

  it('do not say that a log lacks the pauses which could not be read', async () => {
    const input = scratch({ 'gc.log': '1.000: [GC [PSYoungGen: 8192K->1024K(9216K)] 8192K->\n' })('gc.log');
    expect((await summaryOf(input)).verdict).toBe('No problem shows; no pause could be read.');
  });

  it('name a long pause that has no other cause', async () => {
    const full = { name: 'Full (Ergonomics)', ms: 1500 };
    const input = log(40, (seconds) =>
      seconds % 5 ? [] : pause(seconds / 5 - 1, { seconds, ...(seconds === 20 && full) }),
    );
    expect((await summaryOf(input)).verdict).toBe(
      'Throughput is 96.2%, but the longest pause, Full (Ergonomics), took 1.5 s.',
    );
  });

  it.each([
    [40, 'is full: 36 full collections in a row freed under 25% each, and 700 MB stays'],
    [20, 'was full for a time: 18 full collections in a row freed under 25% each, and 700 MB stayed'],
  ])('find an old generation that is full for %i s, though the young is freed', async (until, words) => {
    const input = log(40, (seconds, id) =>
      pause(id, { seconds, name: 'Full (Ergonomics)', ms: 500, sizes: [930, seconds <= until ? 700 : 100] }),
    );
    expect((await summaryOf(input)).verdict).toBe(`The heap ${words} in use.`);
  });

  it('find a bad minute in a long run', async () => {
    const { verdict } = await summaryOf(
      log(1000, (seconds, id) => pause(id, { seconds, ms: seconds > 600 && seconds <= 660 ? 800 : 1 })),
    );
    expect(verdict).toBe(
      'Garbage collection paused the program for 80% of the minute that begins at 600 s, and the longest pause, Young (Allocation Failure), took 800 ms.',
    );
  });

  it.each([
    ['no leak where full collections free what was promoted', () => 20, []],
    ['a leak where they free less and less', (second: number) => 20 + second, ['Memory leak']],
  ])('find %s', async (_, liveAt, expected) => {
    const input = log(99, (seconds, id) => {
      const old = liveAt(seconds) + 3 * (seconds % 20);
      return pause(
        id,
        seconds % 20 === 0
          ? { seconds, name: 'Full (Ergonomics)', sizes: [old + 500, old] }
          : { seconds, sizes: [old + 400, old] },
      );
    });
    expect(titles(await summaryOf(input))).toEqual(expected);
  });
});

describe('gclens check', () => {
  it('fails on throughput lost at safepoints', () => {
    const { status, stdout } = gclens('check', withSafepoints(490), '--min', 'throughput=98%');
    expect([status, stdout]).toEqual([1, expect.stringMatching(/^FAIL +throughput +50%/)]);
  });

  it('fails on a kind of finding, in the stretch that is asked for', () => {
    const flags = [turningBad(), '--fail-on', 'growing-live-set,explicit-collections'];
    const { status, stdout, stderr } = gclens('check', ...flags);
    expect([status, stderr]).toEqual([1, 'error: Found: explicit-collections.\n']);
    expect(stdout).toMatch(/gc\.log:12: explicit-collections\n[^]*-XX:\+DisableExplicitGC/);
    expect(gclens('check', ...flags, '--to', '10s').status).toBe(0);
    expect(gclens('check', flags[0], '--fail-on', 'leak')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/Unknown kind/),
    });
  });
});

it('does not call it a leak when a short run lets go of all that it built', async () => {
  const left = (seconds: number) => (seconds < 30 ? 100 + 20 * seconds : 50);
  const input = log(30, (seconds, id) =>
    pause(id, { seconds, name: 'Full (Ergonomics)', sizes: [800, left(seconds)] }),
  );
  const { findings, verdict } = await summaryOf(input);
  expect(findings).toMatchObject([{ kind: 'growing-live-set', severity: 'info' }]);
  expect(verdict).toMatch(/grew from 120 MB to 680 MB .* and were let go before the end\.$/);
});
