import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../collector/run/errors';
import type { Run } from '../../../collector/run/run';
import { hasShared, sharedFile } from '../../support/shared';
import { counter, kinds, megabytes, read, readContent, readLines, rounded, sample } from '../logs/read';
import { FORMS } from './forms';

function pausesOf(run: Run) {
  const [before, after] = ['heapBeforeBytes', 'heapAfterBytes'].map((key) => megabytes(counter(run, key)));
  return kinds(run).map((kind, row) => [kind, rounded(run.pauses?.durationMs)[row], before[row], after[row]]);
}

describe.each([
  ['jvm-legacy', FORMS.legacy],
  ['openj9', FORMS.openj9],
])('the forms of %s', (format, forms) => {
  it.each(Object.entries(forms))('reads %s', async (_, { lines, pauses }) => {
    const run = await readLines(lines);
    expect(pausesOf(run)).toEqual(pauses);
    expect([run.input.format, run.warnings]).toEqual([format, []]);
  });
});

it.each([
  '[GC 10240K->4096K(20480K), 0.0100000 secs]',
  '[GC (Allocation Failure) [PSYoungGen: 8192K->1024K(9216K)] 10240K->4096K(20480K), 0,0100000 secs]',
  '[GC (GCLocker Initiated GC) 1.000: [ParNew: 8192K->1024K(9216K), 0.0090000 secs] 10240K->4096K(20480K), 0.0100000 secs]',
  '[GC1.000: [DefNew: 8192K->1024K(9216K), 0.0090000 secs] 10240K->4096K(20480K), 0.0100000 secs]',
])('reads %s alike at one go and bracket by bracket', async (event) => {
  const line = `1.000: ${event} [Times: user=0.02 sys=0.00, real=0.01 secs]`;
  const [whole, followed] = await Promise.all([line, `${line} done`].map((text) => readLines([text])));
  expect(pausesOf(whole)).toEqual([['Young', 10, 10, 4]]);
  expect({ ...whole, request: undefined }).toEqual({ ...followed, request: undefined });
});

describe('a mutated log', () => {
  const forms = [...Object.values(FORMS.legacy), ...Object.values(FORMS.openj9)];
  const unified = fs.readFileSync(sample('jvm-g1.log'), 'utf8').slice(0, 6000);
  const texts = [...forms.map(({ lines }) => lines.join('\n')), ...Array<string>(8).fill(unified)];
  const insert = fc.constantFrom('', '[', ']', '\n', '(', '>', '<', '"', '-', ', ', '9'.repeat(30), '[GC ', ' secs]');
  const edit = fc.tuple(fc.nat(), fc.nat(30), insert);

  it('is refused, or gives pauses in order and figures that can be', async () => {
    const property = fc.asyncProperty(
      fc.constantFrom(...texts),
      fc.array(edit, { maxLength: 5 }),
      async (whole, edits) => {
        const text = edits.reduce((text, [place, length, added]) => {
          const at = place % (text.length + 1);
          return text.slice(0, at) + added + text.slice(at + length);
        }, whole);
        const run = await readContent(text).catch((error: unknown) => {
          if (!(error instanceof InputError)) throw error;
        });
        if (!run) return;
        const { startMs = [], durationMs = [] } = run.pauses ?? {};
        const spans = run.tracks.flatMap((track) => [...track.startMs, ...track.durationMs]);
        const figures = [
          ...startMs,
          ...durationMs,
          ...spans,
          ...(run.memory?.allocatedBytes ?? []),
          run.totals.elapsedMs ?? 0,
        ];
        expect(figures.filter((figure) => !(figure >= 0 && figure < Infinity))).toEqual([]);
        startMs.forEach((ms, row) =>
          expect(ms + durationMs[row]).toBeLessThanOrEqual((startMs[row + 1] ?? Infinity) + 1e-3),
        );
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it("has the same pauses with a program's lines between any two of its own", async () => {
    const noise = fc.constantFrom(
      '[main] INFO started',
      'rows[3',
      'done]',
      '\tat app.Main.run(Main.java:3)',
      '<b>',
      '12K->3K',
    );
    const whole = forms.filter((form) => !/(?:,|K-)\n|\d\nsecs|\n +durationms/.test(form.lines.join('\n')));
    const property = fc.asyncProperty(
      fc.constantFrom(...whole),
      fc.nat(),
      noise,
      async ({ lines, pauses }, at, line) => {
        expect(pausesOf(await readLines(lines.toSpliced(at % (lines.length + 1), 0, line)))).toEqual(pauses);
      },
    );
    await fc.assert(property, { seed: 2, numRuns: 150 });
  });

  it('cut anywhere, has no pause that the whole log lacks', async () => {
    const hotSpot = Object.values(FORMS.legacy);
    const property = fc.asyncProperty(fc.constantFrom(...hotSpot), fc.nat(), async ({ lines, pauses }, at) => {
      const text = lines.join('\n');
      const run = await readContent(text.slice(0, at % text.length)).catch(() => undefined);
      const durations = rounded(run?.pauses?.durationMs);
      expect(durations).toEqual(pauses.slice(0, durations.length).map(([, ms]) => ms));
    });
    await fc.assert(property, { seed: 3, numRuns: 150 });
  });
});

describe.skipIf(!hasShared)("other projects' logs", () => {
  const expectedIn = (folder: string) => {
    const file = (name: string) => sharedFile(`data/logs/${folder}/${name}`);
    const expected = hasShared ? JSON.parse(fs.readFileSync(file('expected.json'), 'utf8')) : {};
    return Object.entries<{ pauses: number; totalPauseMs: number }>(expected).map(([name, figures]) => ({
      name,
      file: file(name),
      ...figures,
    }));
  };

  it.each([...expectedIn('jvm-legacy'), ...expectedIn('openj9')])('$name has the agreed pauses', async (log) => {
    const { totals, warnings } = await read(log.file);
    expect(totals.pauses).toMatchObject({ count: log.pauses, totalMs: expect.closeTo(log.totalPauseMs, 2) });
    // One has a line of its program's.
    expect(warnings).toHaveLength(log.name.includes('R26') ? 1 : 0);
  });

  it.each(['g1gc', 'gc-master'])('%s has no more pause time than stopped time', async (name) => {
    const { totals, tracks } = await read(sharedFile(`data/logs/jvm-legacy/awkward/${name}.log.gz`));
    const stoppedMs = tracks.find(({ role }) => role === 'safepoint')?.durationMs.reduce((sum, ms) => sum + ms) ?? 0;
    expect(totals.pauses.totalMs).toBeLessThanOrEqual(stoppedMs);
    expect(totals.pauses.totalMs).toBeGreaterThan(stoppedMs / 2);
  });
});
