import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { rotatedSiblings } from '../../../collector/measurement/logs/rotation';
import { InputError } from '../../../collector/run/errors';
import type { Run } from '../../../collector/run/run';
import { scratch } from '../../support/scratch';
import { PYPY_LOG, QCGC_LOG, read, readContent, readLines, rounded, sample } from './read';

/** The first three collections of a sample, each of which ends in such a line. */
function startOf(name: string, lastLine: RegExp) {
  const text = fs.readFileSync(sample(name), 'utf8');
  const end = [...text.matchAll(lastLine)][2];
  return text.slice(0, end.index + end[0].length);
}

const TEXTS: Record<string, string> = {
  jvm: startOf('jvm-g1.log', /Real=.*\n/g),
  v8: startOf('node-verbose.log', /Total time spent.*\n/g),
  go: startOf('go-gctrace.log', / P\n/g),
  pypy: `${PYPY_LOG.join('\n')}\n`,
};
/** More than the head of a file holds. */
const CHATTER = `${'working '.repeat(100)}\n`.repeat(400);
const pause = (id: number) => `[${id + 1}.000s][info][gc] GC(${id}) Pause Young (Normal) 8M->2M(16M) ${id + 1}.000ms\n`;

describe.each(Object.keys(TEXTS))('a %s log', (format) => {
  const text = TEXTS[format];
  const request = { tickRateMHz: 1000 };

  it('gives the same run however it was saved', async () => {
    const { totals, warnings } = await readContent(text, request);
    expect(warnings).toEqual([]);
    const saved = [
      `\ufeff${text.replaceAll('\n', '\r\n')}`,
      Buffer.from(`\ufeff${text}`, 'utf16le'),
      text.replaceAll('\n', ' \n\n'),
      text.trimEnd(),
      text.replace(/^.+$/gm, (line, at) => (at > 500 ? `\x1b[1m${line.replaceAll(' ', '\u00a0')}\x1b[0m` : line)),
      gzipSync(text),
      text.replace(/^.*\n/gm, (log) => `${JSON.stringify({ log, stream: 'stdout' }).replaceAll('>', '\\u003e')}\n`),
      '\0'.repeat(300_000) + text,
    ];
    for (const content of saved) expect(await readContent(content, request)).toMatchObject({ totals, warnings });
  });

  it("skips and counts another program's lines", async () => {
    const run = await readContent(`${CHATTER}[main] Pause 12.5ms\n${text}done\n`, request);
    expect(run.totals).toEqual((await readContent(text, request)).totals);
    expect(run.warnings).toEqual(['Skipped 402 lines that are not part of the log, from line 1 on.']);
  });

  it('shows all the pauses before a cut, with a warning', async () => {
    const { pauses } = await readContent(text, request);
    const lastLine = pauses?.logLine?.at(-1) ?? 0;
    const run = await readContent(text.slice(0, text.split('\n', lastLine - 1).join('\n').length + 24), request);
    expect(run.pauses?.durationMs).toEqual(pauses?.durationMs.filter((_, row) => pauses.logLine?.[row] !== lastLine));
    expect(run.warnings.join()).toContain('cut short');
  });
});

describe('mutated logs', () => {
  const inOrder = (times: Float64Array = new Float64Array()) =>
    times.every((time, row) => Number.isFinite(time) && time >= (times[row - 1] ?? 0));

  function expectSound({ pauses, memory, tracks, totals }: Run) {
    expect([pauses?.startMs, memory?.timeMs, ...tracks.map((track) => track.startMs)].every(inOrder)).toBe(true);
    expect(pauses?.durationMs.every((ms) => ms >= 0 && ms < Infinity) ?? true).toBe(true);
    expect(pauses?.kind.every((kind) => kind < pauses.kindNames.length) ?? true).toBe(true);
    const { elapsedMs, allocations } = totals;
    const figures = [elapsedMs, ...[allocations, totals.pauses, totals.memory].flatMap(Object.values)];
    expect(figures.filter((figure) => figure !== null && !Number.isFinite(figure))).toEqual([]);
  }

  const edit = fc.record({
    at: fc.nat(),
    removed: fc.oneof(fc.nat(3), fc.nat(400)),
    inserted: fc.oneof(
      fc.uint8Array({ maxLength: 4 }),
      fc.constantFrom('\n', '9'.repeat(400), '0', '-', ',', '[', '] ', 'GC(1) ').map((text) => Buffer.from(text)),
    ),
  });

  it.each([...Object.keys(TEXTS), 'qcgc'])('of %s give a sound run or a clear error', async (format) => {
    const file = scratch()('gc.log');
    const original = format === 'qcgc' ? QCGC_LOG : Buffer.from(TEXTS[format]);
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 40 }), async (edits) => {
      const mutated = edits.reduce((bytes, { at, removed, inserted }) => {
        const start = at % (bytes.length + 1);
        return Buffer.concat([bytes.subarray(0, start), inserted, bytes.subarray(start + removed)]);
      }, original);
      fs.rmSync(file, { force: true });
      fs.writeFileSync(file, mutated);
      await read(file).then(expectSound, (error) => expect(error).toBeInstanceOf(InputError));
    });
    await fc.assert(property, { seed: 6, numRuns: 80 });
  });

  const scavenge = '[7:0xaaaaaa] 90 ms: Scavenge 8.0 (16.0) -> 2.0 (16.0) MB, 4.0 / 0.0 ms\n';
  it.each([
    [pause(0), pause(1).replace('ms', 'm?')],
    [scavenge, scavenge.replace('->', '=>')],
  ])('warns of a garbled pause: %#', async (whole, garbled) => {
    const run = await readContent(whole + garbled);
    expect(run.warnings).toEqual(['A pause may be missing, as 1 line of the log is garbled: line 2.']);
  });

  it('finds a message at the end of a very long line', async () => {
    const run = await readContent(pause(0) + '[1'.repeat(2 ** 21) + pause(1));
    expect(rounded(run.pauses?.durationMs)).toEqual([1, 2]);
  });
});

describe('a rotated set', () => {
  const files = () =>
    scratch({
      'gc.log': pause(3),
      'gc.log.0': pause(2),
      'gc.log.1.gz': gzipSync(pause(0) + pause(1)),
      'gc.log.2': '',
      'gc.log.txt': 'notes',
      'other.log.1': pause(0),
    });

  it('is found from any of its files, and read in order of the time inside', async () => {
    const at = files();
    const companions = await rotatedSiblings(at('gc.log.0'));
    expect(companions).toEqual(['gc.log', 'gc.log.1.gz', 'gc.log.2'].map(at));
    const run = await read(at('gc.log.0'), { companions });
    expect(rounded(run.pauses?.durationMs)).toEqual([1, 2, 3, 4]);
  });

  it('links each pause to its line in its own file', async () => {
    const at = files();
    const run = await read(at('gc.log.0'), { companions: ['gc.log.0', 'gc.log', 'gc.log.1.gz'].map(at) });
    expect([run.pauses?.logLine, run.pauses?.logFile]).toEqual([Int32Array.of(1, 2, 1, 1), Int32Array.of(3, 3, 0, 2)]);
  });

  it("may have a file that starts with a long stretch of the program's output", async () => {
    const at = scratch({ 'gc.log': pause(1), 'gc.log.0': CHATTER + pause(0) });
    const run = await read(at('gc.log'), { companions: [at('gc.log.0')] });
    expect(rounded(run.pauses?.durationMs)).toEqual([1, 2]);
  });

  it('is only mentioned when one file is named', async () => {
    const run = await read(files()('gc.log'));
    expect(run.totals.pauses.count).toBe(1);
    expect(run.notes.join()).toContain('gc.log.0, gc.log.1.gz');
  });

  it('refuses a file of another kind', async () => {
    const at = files();
    await expect(read(at('gc.log'), { companions: [at('gc.log.txt')] })).rejects.toMatchObject({
      location: { file: at('gc.log.txt') },
    });
  });
});

describe('a followed log', () => {
  /** Takes each step once reading has caught up. Gives the run as it was before each, and after the last. */
  async function follow(file: string, ...steps: (() => void)[]) {
    const stop = new Error('enough');
    const seen: Run[] = [];
    const onPartial = (run: Run) => {
      if (seen.push(run) > steps.length) throw stop;
      steps[seen.length - 1]();
    };
    await expect(read(file, { follow: true }, { onPartial })).rejects.toBe(stop);
    return seen;
  }
  const durations = (run: Run) => rounded(run.pauses?.durationMs).join('');

  it('gives a run each time it has caught up, through half a line, rotation and truncation', async () => {
    const file = scratch({ 'gc.log': pause(0) + pause(1).slice(0, -5) })('gc.log');
    const seen = await follow(
      file,
      () => fs.appendFileSync(file, pause(1).slice(-5)),
      () => {
        fs.renameSync(file, `${file}.0`);
        fs.writeFileSync(file, pause(2) + pause(3));
      },
      () => fs.writeFileSync(file, pause(4)),
    );
    expect(seen.map(durations)).toEqual(['1', '12', '1234', '12345']);
    expect(seen.every((run) => run.status === 'running' && run.warnings.length === 0)).toBe(true);
    expect(seen[3].pauses?.logLine).toEqual(Int32Array.of(0, 0, 0, 0, 1));
  });

  it("may be QCGC's, through half a record and a new run in the same file", async () => {
    const file = scratch({ 'gc.log': QCGC_LOG.subarray(0, -20) })('gc.log');
    const seen = await follow(
      file,
      () => fs.appendFileSync(file, QCGC_LOG.subarray(-20, -3)),
      () => fs.writeFileSync(file, QCGC_LOG.subarray(0, -20)),
    );
    expect(seen.map(durations)).toEqual(['2', '28', '282']);
    expect(seen.map((run) => run.warnings)).toEqual([[], [], [expect.stringContaining('2 runs')]]);
  });
});

it.each([
  ['[0.500s] GC(0) Pause Incremental GC (Collect on allocation) 25.00M->3.50M 5.123ms', 'GraalVM'],
  ['gc1(1): 1+0+200+5 us, 0 -> 1 MB, 21 (21-0) objects, 2 goroutines, 15/0/0 sweeps', 'Go 1.4'],
])('names what it does not read: %s', async (line, name) => {
  await expect(readLines([line])).rejects.toThrow(name);
});

it.each(['\u2013>', '\u2014&gt;', '\u2192'])('reads an arrow that a word processor made %s of', async (arrow) => {
  const run = await readLines([`1.000: [GC 8192K${arrow}2048K(20480K), 0.0100000 secs]`]);
  expect([run.totals.pauses.totalMs, run.totals.memory.peakLiveBytes, run.warnings]).toEqual([10, 2048 * 1024, []]);
});

it('reads a crash report whose headings a blog has set with dashes', async () => {
  const run = await readLines([
    '<\u2014 Last few GCs \u2014>',
    '[7:0x5a3b4c0] 4000 ms: Mark-sweep 250.0 (258.0) \u2013> 249.0 (258.0) MB, 500.0 / 0.0 ms  allocation failure',
  ]);
  expect([run.totals.elapsedMs, run.outOfMemory?.logLine, run.warnings]).toEqual([500, 2, []]);
});
