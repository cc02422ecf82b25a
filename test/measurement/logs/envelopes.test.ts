import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Run } from '../../../collector/run/run';
import { ENVELOPES, NAMING_ENVELOPES } from './envelopes';
import { fixture, megabytes, PYPY_LOG, readLines, sample } from './read';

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

describe.each(Object.keys(LOGS).map((name, turn) => [name, turn] as const))('%s', (name, turn) => {
  const lines = LOGS[name].slice(0, 110);
  let bare: Promise<Run> | undefined;
  const bareRun = () => (bare ??= readLines(lines, REQUEST));

  it.each(Object.keys(ENVELOPES))('gives the same Run in %s', async (envelope) => {
    const run = await readLines(ENVELOPES[envelope](from('web-1', lines)), REQUEST);
    expect(contentOf(run)).toEqual(contentOf(await bareRun()));
  });

  // Naming is the envelope's matter, so the logs take turns.
  const naming = Object.keys(NAMING_ENVELOPES).filter((_, index) => (index + turn) % 3 === 0);
  it.each(naming)('gives a stream for each of two containers in %s', async (envelope) => {
    const shipped = lines.flatMap((text) => ['web-1', 'web-2'].map((source) => ({ text, source })));
    const { otherStreams = [] } = await readLines(ENVELOPES[envelope](shipped), { ...REQUEST, stream: 'all' });
    const { totals } = await bareRun();
    expect(otherStreams.map(({ input, totals }) => [input.streams?.shown, totals])).toEqual([
      [expect.stringContaining('web-1'), totals],
      [expect.stringContaining('web-2'), totals],
    ]);
  });
});

describe('a record in several pieces', () => {
  const parts = ['[1.000s][info][gc] GC(0) Pause Young (Normal) 60M->1', '0M(256M) 4.000ms'];
  const header = '[0.005s][info][gc] Using G1';
  const docker = (stream: string, log: string) => JSON.stringify({ log, stream });
  const cri = (marks: string, text: string) => `2031-03-04T05:06:07.000000000Z ${marks} ${text}`;

  it.each([
    [
      "Docker's, around a line of the other channel",
      [
        docker('stdout', `${header}\n`),
        docker('stdout', parts[0]),
        docker('stderr', '7 errors\n'),
        docker('stdout', `${parts[1]}\n`),
      ],
    ],
    [
      "Kubernetes', around a line of the other channel",
      [cri('stdout F', header), cri('stdout P', parts[0]), cri('stderr F', '7 errors'), cri('stdout F', parts[1])],
    ],
    [
      "journald's, with a line for each byte",
      JSON.stringify({ MESSAGE: [...Buffer.from(parts.join(''))] }, null, '\t').split('\n'),
    ],
  ])('is read whole if it is %s', async (_, lines) => {
    expect(megabytes((await readLines(lines)).memory?.allocatedBytes)).toEqual([60, 10]);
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
