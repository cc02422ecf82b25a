/** Which run is this: late starts, restarts, processes, gaps, clocks and the order of files. */
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { summarize } from '../../../collector/analysis/summary';
import { execute } from '../../../collector/engine/execute';
import type { Run } from '../../../collector/run/run';
import { gclens } from '../../support/run';
import { scratch } from '../../support/scratch';
import { fixture, read, readLines, rounded, total } from './read';

const iso = (seconds: number) => new Date(Date.UTC(2031, 2, 4) + 1000 * seconds).toISOString().replace('Z', '+0000');
const young = (id: number, ms: number) => `[info][gc] GC(${id}) Pause Young (Normal) 8M->2M(16M) ${ms}.000ms`;
const jvm = (id: number, seconds: number, ms = 1) => `[${seconds}.000s]${young(id, ms)}`;
const dated = (startSeconds: number, id: number, seconds: number, ms = 1) =>
  `[${iso(startSeconds + seconds)}]${jvm(id, seconds, ms)}`;
const HEADER = '[0.005s][info][gc] Using G1';
const go = (id: number, seconds: number, ms = 1) =>
  `gc ${id} @${seconds}.000s 1%: ${ms}+2.0+0 ms clock, 1+0/1.0/0+0 ms cpu, 20->22->10 MB, 22 MB goal, 4 P`;
const v8 = (isolate: string, atMs: number, ms = 1) =>
  `[${isolate}] ${atMs} ms: Scavenge 8.0 (16.0) -> 2.0 (16.0) MB, ${ms}.00 / 0.00 ms  allocation failure;`;

const durations = ({ pauses }: Run) => rounded(pauses?.durationMs).filter(Boolean);
const gaps = ({ tracks }: Run) =>
  tracks.filter(({ role }) => role === 'gap').flatMap((track) => [rounded(track.startMs), rounded(track.durationMs)]);
const byStream = ({ otherStreams = [] }: Run) =>
  Object.fromEntries(otherStreams.map((run) => [run.input.streams?.shown, durations(run)]));
const text = (...lines: string[]) => `${lines.join('\n')}\n`;

function readFiles(files: Record<string, string | Uint8Array>) {
  const [input, ...companions] = Object.keys(files).map(scratch(files));
  return read(input, { companions, stream: 'all' });
}

describe('a log that begins late', () => {
  it.each([
    ['JVM', [jvm(70, 900, 10), jvm(71, 901, 10)], 1010],
    ['Go', [go(70, 900, 8), go(71, 901, 8)], 1010],
    ['V8', [v8('7:0xaaaaaa', 900_000, 10), v8('7:0xaaaaaa', 901_000, 10)], 1010],
  ])("is measured from where it begins, if it is %s's", async (_, lines, elapsedMs) => {
    expect((await readLines(lines)).totals.elapsedMs).toBeCloseTo(elapsedMs);
  });

  it('is measured so after another part of its run, as where files were joined in the wrong order', async () => {
    const run = await readLines([jvm(50, 50, 10), jvm(51, 51, 10), jvm(20, 20, 10), jvm(21, 21, 10)]);
    expect([run.totals.elapsedMs, run.warnings]).toEqual([2 * 1010, [expect.stringContaining('2 runs')]]);
  });

  it('is told by its ids from one whose first collection is late', async () => {
    expect((await readLines([jvm(0, 900), jvm(1, 901)])).totals.elapsedMs).toBe(901_000);
  });
});

describe('a first line that is cut', () => {
  const java8 = (at: string, inner = '') => `${at}: [GC ${inner}8K->2K(16K), 0.1000000 secs]`;
  const rest = [java8('98124.400'), java8('98125.400')];

  it.each([
    ['the lines that follow', [java8('3.400'), ...rest], 2100],
    [
      'them, inside a collection',
      ['3.400: [DefNew: 7K->1K(9K), 0.0900000 secs] 8K->2K(16K), 0.1000000 secs]', ...rest],
      2100,
    ],
    ['a date that only they have', [java8('3.400'), `${iso(0)}: ${java8('124.400')}`], 1100],
    [
      "its generation's own stamp",
      [java8('4.400', '98104.400: [DefNew: 7K->1K(9K), 0.0900000 secs] '), ...rest],
      21_100,
    ],
  ])('gets the digits of its uptime back from %s', async (_, lines, elapsedMs) => {
    const run = await readLines(lines);
    expect([run.totals.elapsedMs, run.warnings]).toEqual([elapsedMs, [expect.stringContaining('cut inside its time')]]);
  });

  it.each([
    ['Java 8', [java8('400'), ...rest], 100 + 1100],
    ['a unified log', [jvm(70, 30, 100).slice(1), jvm(71, 31, 0), jvm(72, 32, 0)], 100 + 1000],
  ])('and has lost its time comes just before the next, in %s', async (_, lines, elapsedMs) => {
    expect((await readLines(lines)).totals.elapsedMs).toBe(elapsedMs);
  });

  it('is not seen in a program that collects seldom', async () => {
    const run = await readLines([java8('3.400'), java8('3603.400'), java8('7203.400')]);
    expect([run.totals.elapsedMs, run.warnings]).toEqual([7_203_500, []]);
  });
});

describe('restarts', () => {
  it.each([
    ['a header', [HEADER, jvm(0, 1, 1), HEADER, jvm(0, 5, 2)], 6000],
    [
      'a new pid',
      ['[0.005s][41]', '[1.000s][41]', '[0.005s][42]', '[5.000s][42]'].map(
        (fields, index) => fields + (index % 2 ? young(0, (index + 1) / 2) : '[info][gc] Using G1'),
      ),
      6000,
    ],
    [
      'an id that is reported again, too early to be of a pause around the last',
      [jvm(0, 1, 0), `[1.500s]${young(1, 1)}`, jvm(0, 1, 2)],
      2500,
    ],
    ["Go's first cycle", [go(1, 1, 1), go(1, 5, 2)], 6007],
    [
      'an isolate that is used again',
      [v8('7:0x7f1100001000', 50, 1), v8('7:0x7f1100001000', 200, 0), v8('7:0x7f1100001000', 40, 2)],
      240,
    ],
  ])('are found by %s', async (_, lines, elapsedMs) => {
    const run = await readLines(lines, { stream: 'all' });
    expect([durations(run), run.totals.elapsedMs]).toEqual([[1, 2], expect.closeTo(elapsedMs)]);
    expect(run.warnings).toEqual([expect.stringContaining('2 runs')]);
  });

  it('are found in a log of Java 8 whose clock goes back by under a second', async () => {
    const run = await readLines(
      ['0.500', '1.200', '0.480', '1.100'].map((at) => `${at}: [GC 8K->2K(16K), 0.0100000 secs]`),
    );
    expect([run.totals.elapsedMs, run.warnings]).toEqual([1210 + 1110, [expect.stringContaining('2 runs')]]);
  });

  it.each([
    [
      'with their errors',
      ['<--- JS stacktrace --->', 'FATAL ERROR: Reached heap limit - JavaScript heap out of memory'],
    ],
    ['without', []],
  ])('are found between two crash reports of one pid and isolate, %s', async (_, ending) => {
    const report = (atMs: number) => [
      '<--- Last few GCs --->',
      ...[atMs, atMs + 600].map((endMs) => v8('1:0x5a3b4c0', endMs, 500)),
      ...ending,
    ];
    const run = await readLines([...report(44_000), ...report(94_000)]);
    expect([run.totals.elapsedMs, run.warnings]).toEqual([2 * 1100, [expect.stringContaining('2 runs')]]);
  });

  it('are not taken for a log that runs backwards, where the second crash came sooner', async () => {
    const report = (atMs: number, ms: number) => ['<--- Last few GCs --->', v8('1:0x5a3b4c0', atMs, ms)];
    const run = await readLines([...report(9000, 100), ...report(8000, 200)]);
    expect([durations(run), run.totals.elapsedMs]).toEqual([[100, 200], 300]);
  });

  it('leave out the time between two runs that have only a wall clock', async () => {
    const at = (seconds: number, message: string) => `[${iso(seconds)}]${message}`;
    const run = await readLines(
      [0, 3600].flatMap((start) => [
        at(start, '[info][gc,heap] Heap region size: 1M'),
        at(start, '[info][gc] Using G1'),
        at(start + 10, young(0, 1)),
      ]),
    );
    expect(run.totals.elapsedMs).toBe(20_000);
  });

  it('are not taken for interleaved processes where each run is much like the last', async () => {
    const run = await readLines([50, 200, 40, 210, 45, 215].map((atMs) => v8('7:0x7f1100001000', atMs)));
    expect([run.input.streams, run.warnings]).toEqual([undefined, [expect.stringContaining('3 runs')]]);
  });

  it('are not seen in a line that was delivered twice', async () => {
    const run = await readLines([go(1, 1), go(2, 2), go(2, 2), go(3, 3)]);
    expect([total(run, 'cycles'), run.warnings]).toEqual([3, []]);
  });
});

describe('interleaved processes', () => {
  const turns = (...processes: ((turn: number) => string)[]) =>
    [1, 2, 3].flatMap((turn) => processes.map((line) => line(turn)));

  it.each([
    [
      'ids',
      turns(
        (turn) => go(turn, turn, 1),
        (turn) => go(turn, turn, 2),
      ),
    ],
    [
      'ids and uptime',
      turns(
        (turn) => jvm(turn + 5, turn + 10, 1),
        (turn) => jvm(turn + 70, turn + 900, 2),
      ),
    ],
    [
      'ids that are reported twice, if they started together',
      turns(
        (turn) => `[${turn}.000s]${young(turn - 1, 1)}`,
        (turn) => `[${turn - 1}.800s]${young(turn - 1, 2)}`,
      ),
    ],
    [
      'both clocks',
      turns(
        (turn) => dated(0, turn + 70, turn + 900, 1),
        (turn) => dated(890, turn + 5, turn + 10, 2),
      ),
    ],
    [
      'uptime alone',
      turns(
        (turn) => `${turn + 900}.000: [GC 8K->2K(16K), 0.0010000 secs]`,
        (turn) => `${turn + 10}.000: [GC 8K->2K(16K), 0.0020000 secs]`,
      ),
    ],
  ])('are told apart by %s, with a warning', async (_, lines) => {
    const run = await readLines(lines, { stream: 'all' });
    expect(byStream(run)).toEqual({ 'process 1': [1, 1, 1], 'process 2': [2, 2, 2] });
    expect(run.warnings).toEqual([expect.stringContaining('2 processes seem to be interleaved')]);
  });

  describe('whose headers are in the log', () => {
    const line = (seconds: number, message: string) => `[${seconds.toFixed(3)}s][info][gc] ${message}`;
    const parallel = (id: number, seconds: number) =>
      line(seconds, `GC(${id}) Pause Young (Allocation Failure) 8M->2M(16M) 1.000ms`);
    const zgc = (id: number, seconds: number) => line(seconds, `GC(${id}) Y: Pause Mark Start (Major) 2.000ms`);
    const [first, second] = ['Parallel', 'The Z Garbage Collector'].map((name) => line(0.005, `Using ${name}`));

    it.each([
      ['both come first', [first, second, parallel(0, 0.1), parallel(1, 0.2), zgc(0, 4), zgc(1, 5)]],
      ['the later one collects first', [first, second, zgc(0, 1), parallel(0, 2), parallel(1, 3), zgc(1, 4)]],
      ['one comes between collections', [first, parallel(0, 0.1), second, parallel(1, 0.2), zgc(0, 4), zgc(1, 5)]],
    ])('keep their own collectors where %s', async (_, lines) => {
      const run = await readLines(lines, { stream: 'all' });
      expect(byStream(run)).toEqual({ 'process 1': [1, 1], 'process 2': [2, 2] });
      expect(run.otherStreams?.map(({ collector }) => collector?.name)).toEqual(['Parallel', 'Generational ZGC']);
    });

    it('are told apart where they have one collector', async () => {
      const run = await readLines([HEADER, line(0.006, 'Using G1'), jvm(0, 4, 1), jvm(1, 5, 1), jvm(0, 2, 2)], {
        stream: 'all',
      });
      expect(Object.values(byStream(run)).sort()).toEqual([[1, 1], [2]]);
    });

    it('are not seen in a run that ended before it collected', async () => {
      const run = await readLines([first, second, zgc(0, 1), zgc(1, 2)]);
      expect([run.input.streams, durations(run)]).toEqual([undefined, [2, 2]]);
    });
  });

  describe('of Java 8, which started together', () => {
    /** Each collection promotes 10 KB. */
    const parallel = (seconds: number, oldKb: number, ms: number, between = '') =>
      `${seconds.toFixed(3)}: [GC ${between}[PSYoungGen: 500K->0K(600K)] ${oldKb + 500}K->${oldKb + 10}K(9000K), 0.00${ms}0000 secs]`;
    const plain = (seconds: number, ms: number) => `${seconds.toFixed(3)}: [GC 900K->200K(9000K), 0.00${ms}0000 secs]`;
    /** The second collects twice running, so that taking turns does not tell. */
    const both = (line: (seconds: number, ms: number, turn: number) => string) =>
      [1, 2, 1, 2, 2, 1, 2, 1].map((ms, index, all) =>
        line(70 + index, ms, all.slice(0, index).filter((other) => other === ms).length),
      );
    const oldKb = (ms: number, turn: number) => 2000 * ms + 10 * turn;

    it.each([
      ['their old generations', both((seconds, ms, turn) => parallel(seconds, oldKb(3 - ms, turn), ms))],
      [
        'sizes on a later line',
        both((seconds, ms, turn) => parallel(seconds, oldKb(3 - ms, turn), ms, '\nDesired survivor size 1 bytes\n')),
      ],
      [
        'their collectors',
        both((seconds, ms, turn) =>
          parallel(seconds, oldKb(1, turn), ms).replace('PSYoungGen', ms > 1 ? 'DefNew' : 'ParNew'),
        ),
      ],
      ['the starts that their clocks give', both((seconds, ms) => `${iso(seconds + ms / 4)}: ${plain(seconds, ms)}`)],
    ])('are told apart by %s', async (_, lines) => {
      const run = await readLines(lines, { stream: 'all' });
      expect(byStream(run)).toEqual({ 'process 1': [1, 1, 1, 1], 'process 2': [2, 2, 2, 2] });
      expect(run.warnings).toEqual([expect.stringContaining('2 processes seem to be interleaved')]);
    });

    it('are not seen in a log that was pasted onto one line', async () => {
      const run = await readLines([[0, 1, 2, 3, 4].map((turn) => parallel(70 + turn, oldKb(1, turn), 9)).join(' ')]);
      expect([run.totals.pauses.count, run.warnings]).toEqual([5, []]);
    });

    it('are not seen in a log whose full collections were filtered out', async () => {
      const lines = Array.from({ length: 40 }, (_, turn) =>
        parallel(70 + turn, 1000 + 10 * turn - 83 * Math.floor(turn / 10), 1),
      );
      const run = await readLines(lines);
      expect([run.totals.pauses.count, run.warnings]).toEqual([40, []]);
    });
  });

  it("keep a concurrent cycle's pauses, though another JVM's next collection has that id", async () => {
    const lines = [
      '[1.000s][info][gc] GC(7) Concurrent Mark Cycle',
      '[1.010s][info][gc] GC(8) Pause Young (Normal) 8M->2M(16M) 1.000ms',
      '[1.020s][info][gc      ] GC(5) Pause Young (Normal) 8M->2M(16M) 2.000ms',
      '[1.030s][info][gc] GC(9) Pause Young (Normal) 8M->2M(16M) 1.000ms',
      '[1.040s][info][gc      ] GC(6) Pause Young (Normal) 8M->2M(16M) 2.000ms',
      '[1.050s][info][gc] GC(7) Pause Remark 8M->8M(16M) 1.000ms',
      '[1.060s][info][gc      ] GC(7) Pause Young (Normal) 8M->2M(16M) 2.000ms',
    ];
    const run = await readLines(lines, { stream: 'all' });
    expect(byStream(run)).toEqual({ 'process 1': [1, 1, 1], 'process 2': [2, 2, 2] });
  });

  it("are told apart by a process manager's numbers", async () => {
    const lines = turns(
      (turn) => `[0] ${jvm(turn, turn, 1)}`,
      (turn) => `[1] ${jvm(turn, turn, 2)}`,
    );
    expect(byStream(await readLines(lines, { stream: 'all' }))).toEqual({ 0: [1, 1, 1], 1: [2, 2, 2] });
  });

  it('are told apart by their files, where those overlap on the wall clock', async () => {
    const file = (ms: number) => text(dated(ms, 0, 10, ms), dated(ms, 1, 20, ms));
    expect(byStream(await readFiles({ 'a.log': file(1), 'b.log': file(2) }))).toEqual({
      'a.log': [1, 1],
      'b.log': [2, 2],
    });
  });

  it('are not seen where one process goes on under another name', async () => {
    const run = await readLines([1, 2, 3, 4].map((id) => `${id < 3 ? 'build' : 'test'} | ${go(id, id)}`));
    expect([total(run, 'cycles'), run.input.streams]).toEqual([4, undefined]);
  });

  it('are all seen by check, compare and export', () => {
    const log = fixture('v8-check-ignores-worker.log');
    expect(gclens('check', log, '--max', 'pauses.maxMs=50').status).toBe(1);
    expect(gclens('check', log, '--max', 'pauses.maxMs=50', '--stream', '0x2a40000').status).toBe(0);
    expect(gclens('export', log, '--format', 'csv').stdout).toMatch(
      /stream,.*\s+310:0x2a40000,98,2,.*\s+310:0x7f1100001000,200,700,/,
    );
    const pypy = fixture('pypy-for-check.log');
    const compared = gclens('compare', log, pypy, '--tick-rate', '1000', '--json').json;
    expect(compared).toMatchObject([{ pauses: { maxMs: 700 } }, { pauses: { maxMs: 2 } }]);
  });
});

describe('a gap', () => {
  it('runs from the end of a pause until one usual interval before the next', async () => {
    const run = await readLines([go(1, 1, 8), go(2, 2, 8), go(5, 90, 8)]);
    expect(gaps(run)).toEqual([[2010], [86_990]]);
    expect(run.warnings).toEqual([expect.stringContaining('cycle 3 to cycle 4')]);
  });

  it('does not make a log of every tenth collection all pauses', async () => {
    const run = await readLines([0, 10, 20, 30].map((id) => jvm(id, id + 1, 100)));
    expect(summarize(run).throughput).toBeCloseTo(0.9);
  });

  it('is suspected at an ellipsis between collections that have no ids', async () => {
    const [first, last] = [100, 9000].map((seconds) => `${seconds}.000: [GC 8K->2K(16K), 0.0010000 secs]`);
    expect((await readLines([first, '...', last])).warnings).toEqual([expect.stringContaining('left out at line 2')]);
    expect((await readLines(['...', first, last, '...'])).warnings).toEqual([]);
  });

  it('is not seen where an id is only reported late', async () => {
    const run = await readLines([jvm(0, 1), jvm(2, 2), jvm(1, 3), jvm(3, 4)]);
    expect([gaps(run), run.warnings]).toEqual([[], []]);
  });
});

it('reports a wall clock that is set back, and takes it for no restart', async () => {
  const run = await readLines([100, 110, 50, 60].map((seconds, id) => `[${iso(seconds)}]${young(id, 1)}`));
  expect(run.totals.elapsedMs).toBe(20_001);
  expect(run.warnings).toEqual([expect.stringContaining('jumps back by 60 s at line 3')]);
});

describe('a garbled line', () => {
  const whole = go(2, 2, 45);

  it.each([
    ['wrapped', whole.split(/ (?=clock|MB goal)/)],
    ['torn by whole lines', [whole.slice(0, 25), 'hello', 'world', whole.slice(25)]],
    ['torn after its times', [`${whole.slice(0, whole.indexOf('->'))}GET /cart 200`, whole.slice(whole.indexOf('->'))]],
  ])('is mended if it was %s', async (_, pieces) => {
    const run = await readLines([go(1, 1), ...pieces, go(3, 3)]);
    expect([durations(run), run.totals.allocations.bytes]).toEqual([[1, 45, 1], 46 * 2 ** 20]);
  });

  it('is read without what follows it', async () => {
    expect(durations(await readLines([0, 1].map((id) => `<td>${jvm(id, id + 1)}</td>`)))).toEqual([1, 1]);
  });

  it('is never said not to be logged', async () => {
    const run = await readLines([HEADER, jvm(0, 1).replace('ms', '…')]);
    expect([run.pauses, run.missing.pauses]).toEqual([undefined, expect.stringContaining('could not be read')]);
  });
});

describe('a set of files', () => {
  it('is one log in a folder and in a zip, with a compressed copy counted once', async () => {
    const first = text(HEADER, jvm(0, 1, 1), jvm(1, 2, 2));
    const files = {
      'gc.log': Buffer.from(text(jvm(2, 3, 3))),
      'gc.log.1': Buffer.from(first),
      'gc.log.1.gz': gzipSync(first),
    };
    for (const input of [scratch(files)(), scratch({ 'logs.zip': zipSync(files) })('logs.zip')]) {
      const run = await execute({ input });
      expect([durations(run), run.warnings]).toEqual([[1, 2, 3], []]);
    }
  });

  it('counts once what two exports both hold', async () => {
    const lines = [1, 2, 3, 4, 5].map((id) => go(id, id, id));
    const run = await readFiles({ a: text(...lines.slice(0, 4)), b: text(...lines.slice(1)) });
    expect([durations(run), run.warnings]).toEqual([[1, 2, 3, 4, 5], []]);
  });

  it('merges a log of safepoints by time, and keeps the file of each line', async () => {
    const safepoint = (seconds: number) =>
      `[${seconds}.000s][info][safepoint] Safepoint "ThreadDump", Time since last: 1 ns, Total: 5000000 ns`;
    const run = await readFiles({ safepoints: text(safepoint(1), safepoint(9)), gc: text(HEADER, jvm(0, 5)) });
    expect(run).toMatchObject({ totals: { elapsedMs: 9000 }, warnings: [], pauses: { logFile: Int32Array.of(1) } });
    expect(rounded(run.tracks[0].startMs)).toEqual([995, 8995]);
  });
});
