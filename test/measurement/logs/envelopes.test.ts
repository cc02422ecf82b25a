import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Run } from '../../../collector/run/run';
import { ENVELOPES, NAMING_ENVELOPES } from './envelopes';
import { fixture, PYPY_LOG, readLines, sample } from './read';

const linesOf = (file: string) => fs.readFileSync(file, 'utf8').trimEnd().split('\n');
const LOGS: Record<string, string[]> = {
  ...Object.fromEntries(fs.readdirSync(sample('')).map((name) => [name, linesOf(sample(name))])),
  ...Object.fromEntries(
    ['java8-g1.log', 'java8-parallel.log', 'openj9-gencon.log'].map((name) => [name, linesOf(fixture(name))]),
  ),
  pypy: PYPY_LOG,
};
const REQUEST = { tickRateMHz: 1000 };

/** All that does not depend on the file's name and layout. */
function contentOf({
  pauses,
  tracks,
  outOfMemory,
  totals,
  memory,
  arenas,
  counters,
  collector,
  runtime,
  warnings,
}: Run) {
  return {
    ...{ totals, memory, arenas, counters, collector, runtime },
    pauses: { ...pauses, logLine: undefined },
    tracks: tracks.map((track) => ({ ...track, logLine: undefined })),
    outOfMemory: outOfMemory?.message,
    warnings: warnings.map((warning) => warning.replaceAll(/line \d+/g, 'a line')),
  };
}

const from = (source: string, lines: readonly string[]) => lines.map((text) => ({ text, source }));

describe.each(Object.keys(LOGS))('%s', (name) => {
  const lines = LOGS[name].slice(0, 110);
  let bare: Promise<Run> | undefined;
  const bareRun = () => (bare ??= readLines(lines, REQUEST));

  it.each(Object.keys(ENVELOPES))('gives the same Run in %s', async (envelope) => {
    const run = await readLines(ENVELOPES[envelope](from('web-1', lines)), REQUEST);
    expect(contentOf(run)).toEqual(contentOf(await bareRun()));
  });

  it.each(Object.keys(NAMING_ENVELOPES))('gives a stream for each of two containers in %s', async (envelope) => {
    const shipped = lines.flatMap((text) => ['web-1', 'web-2'].map((source) => ({ text, source })));
    const { otherStreams = [] } = await readLines(ENVELOPES[envelope](shipped), { ...REQUEST, stream: 'all' });
    const { totals } = await bareRun();
    expect(otherStreams.map(({ input, totals }) => [input.streams?.shown, totals])).toEqual([
      [expect.stringContaining('web-1'), totals],
      [expect.stringContaining('web-2'), totals],
    ]);
  });
});

it('gives the same Run for any stretch of any sample, in any envelope, in either order', async () => {
  const stretches = fc.record({
    name: fc.constantFrom(...fs.readdirSync(sample(''))),
    start: fc.nat(),
    length: fc.integer({ min: 80, max: 200 }),
    envelope: fc.constantFrom(...Object.keys(ENVELOPES)),
    newestFirst: fc.boolean(),
  });
  const property = fc.asyncProperty(stretches, async ({ name, start, length, envelope, newestFirst }) => {
    const lines = LOGS[name].slice(start % Math.max(1, LOGS[name].length - length)).slice(0, length);
    // A single string has no records to be sorted.
    const shipped = from('web-1', newestFirst && envelope !== 'one JSON string' ? lines.toReversed() : lines);
    expect(contentOf(await readLines(ENVELOPES[envelope](shipped)))).toEqual(contentOf(await readLines(lines)));
  });
  await fc.assert(property, { seed: 17, numRuns: 60 });
});
