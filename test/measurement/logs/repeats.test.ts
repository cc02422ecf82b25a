/** Lines that a log holds more than once. Each log here has pauses of 1, 2, 3 and 4 ms, a second apart. */
import { describe, expect, it } from 'vitest';
import type { Run } from '../../../collector/run/run';
import { readLines, rounded } from './read';

const scavenge = (atMs: number, ms: string) =>
  `[7:0x5a3b4c0] ${atMs} ms: Scavenge 8.0 (16.0) -> 2.0 (16.0) MB, ${ms} / 0.00 ms  allocation failure;`;

const COLLECTIONS: Record<string, (n: number) => string[]> = {
  V8: (n) => [scavenge(1000 * n, `${n}.00`)],
  Go: (n) => [`gc ${n} @${n}.000s 1%: ${n}+2.0+0 ms clock, 1+0/1.0/0+0 ms cpu, 20->22->10 MB, 22 MB goal, 4 P`],
  'unified logging': (n) => [
    ...(n === 1 ? ['[0.005s][info][gc] Using G1'] : []),
    `[${n}.000s][info][gc,start] GC(${n - 1}) Pause Young (Normal)`,
    `[${n}.00${n}s][info][gc      ] GC(${n - 1}) Pause Young (Normal) 8M->2M(16M) ${n}.000ms`,
  ],
  'Java 8': (n) => [
    `${n}.000: [GC ${n}.000: [ParNew`,
    'Desired survivor size 524288 bytes, new threshold 1 (max 6)',
    `: 8192K->1024K(9216K), 0.0009000 secs] 8192K->1024K(20480K), 0.00${n}0000 secs]`,
  ],
  OpenJ9: (n) => [
    `<exclusive-start id="${2 * n}" timestamp="2020-05-01T10:00:0${n}.000" intervalms="1000.000">`,
    '</exclusive-start>',
    `<exclusive-end id="${2 * n + 1}" timestamp="2020-05-01T10:00:0${n}.00${n}" durationms="${n}.000" />`,
  ],
};

const durations = ({ pauses }: Run) => rounded(pauses?.durationMs).filter(Boolean);
const twice = (lines: string[]) => lines.flatMap((line) => [line, line]);

describe.each(Object.entries(COLLECTIONS))('%s', (_, collection) => {
  const lines = (...collections: number[]) => collections.flatMap(collection);

  it.each([
    ['each line twice', twice(lines(1, 2, 3, 4))],
    [
      'each line from two shippers',
      twice(lines(1, 2, 3, 4)).map((line, at) => `2031-03-04T05:06:07.${100 + at}Z ${line}`),
    ],
    ['each line twice from its middle on', [...lines(1, 2), ...twice(lines(3, 4))]],
    ['one collection twice', lines(1, 2, 2, 3, 4)],
    ['a stretch twice', lines(1, 2, 3, 2, 3, 4)],
    ['itself twice', lines(1, 2, 3, 4, 1, 2, 3, 4)],
    ['its start twice, cut inside a collection', [...lines(1, 2, 3).slice(0, -1), ...lines(1, 2, 3, 4)]],
  ])('is read once from a log that holds %s', async (_, repeated) => {
    const [run, whole] = [await readLines(repeated), await readLines(lines(1, 2, 3, 4))];
    expect([durations(run), run.warnings]).toEqual([[1, 2, 3, 4], []]);
    expect(run.totals).toEqual(whole.totals);
  });
});

it('says how many lines of a stretch it passed over', async () => {
  const { notes } = await readLines([1, 2, 3, 2, 3, 4].flatMap(COLLECTIONS.Go));
  expect(notes).toContain('Passed over 2 lines that the log holds a second time, from line 4 on.');
});

it('keeps a run that only starts as the last did', async () => {
  const lines = COLLECTIONS['unified logging'](1);
  const run = await readLines([...lines, ...lines.map((line) => line.replace('1.000ms', '1.001ms'))]);
  expect([durations(run), run.warnings]).toEqual([[1, 1.001], [expect.stringContaining('2 runs')]]);
});

it('keeps short scavenges that have one line, also where each line is there twice', async () => {
  const lines = [scavenge(10, '0.20'), scavenge(11, '0.05'), scavenge(11, '0.05'), scavenge(12, '0.10')];
  for (const log of [lines, twice(lines)]) expect(durations(await readLines(log))).toEqual([0.2, 0.05, 0.05, 0.1]);
});

it('reads once what a JVM writes to two outputs, with other fields on each', async () => {
  const messages = ['Using G1', ...[0, 1].map((id) => `GC(${id}) Pause Young (Normal) 8M->2M(16M) ${id + 1}.000ms`)];
  const run = await readLines(
    messages.flatMap((message, at) => [
      `[${at}.000s][info][gc] ${message}`,
      `[2031-03-04T05:06:0${at}.000+0000] ${message}`,
    ]),
  );
  expect([durations(run), run.totals.elapsedMs, run.warnings]).toEqual([[1, 2], 2000, []]);
});
