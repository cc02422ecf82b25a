import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { checkConsistency } from '../../../../collector/files/gcrun/consistency';
import { readRecordings } from '../../../../collector/measurement/jvm/jfr/read';
import { toRun } from '../../../../collector/measurement/jvm/jfr/to-run';
import { Places } from '../../../../collector/measurement/jvm/places';
import { packageFile } from '../../../../collector/package-file';
import { InputError } from '../../../../collector/run/errors';
import { hasShared, sharedFile } from '../../../support/shared';
import { readBytes } from './read';
import { ChunkWriter, encode } from './writer';

const sample = fs.readFileSync(packageFile('samples/java/catalogue.jfr'));

function small(options: ConstructorParameters<typeof ChunkWriter>[0] = {}) {
  const chunk = new ChunkWriter(options).collection(1, 100, 8, 'G1New', 'G1 Evacuation Pause');
  const stack = chunk.stack('com/acme/App run 5');
  return chunk.event('ObjectAllocationOutsideTLAB', chunk.at(5), chunk.thread('main', 1), stack, chunk.type('[B'), 24);
}

const changed = (bytes: Buffer, change: (copy: Buffer) => unknown) => {
  const copy = Buffer.from(bytes);
  change(copy);
  return copy;
};

describe('wrappers', () => {
  it.each([
    ['gzip', gzipSync(sample)],
    ['zip', zipSync({ 'inner.jfr': sample })],
  ])('reads through %s, whatever the name', async (_, bytes) => {
    expect((await readBytes(bytes)).totals).toEqual((await readBytes(sample)).totals);
  });
});

describe('a file that ends early', () => {
  it('shows the pauses that its only chunk has, with a warning', async () => {
    const [whole, cut] = [await readBytes(sample), await readBytes(sample.subarray(0, 0.85 * sample.length))];
    const count = Number(cut.pauses?.count);
    expect(count).toBeGreaterThan(0);
    expect(count).toBeLessThan(Number(whole.pauses?.count));
    expect([...(whole.pauses?.durationMs ?? [])]).toEqual(expect.arrayContaining([...(cut.pauses?.durationMs ?? [])]));
    expect(cut.totals.elapsedMs).toBeLessThan(Number(whole.totals.elapsedMs));
    expect(cut.warnings).toEqual([expect.stringContaining('cut short')]);
  });

  it.each([1, 40, 68, 100])('keeps the earlier chunks when the last has %i bytes', async (length) => {
    const run = await readBytes(
      Buffer.concat([
        small().bytes(),
        small({ startMs: 1.7e12 + 1000 })
          .bytes()
          .subarray(0, length),
      ]),
    );
    expect(run.totals.pauses.count).toBe(1);
    expect(run.warnings).toEqual([expect.stringContaining('cut short')]);
  });

  it('ignores what a running JVM wrote past the size in its header', async () => {
    const run = await readBytes(
      Buffer.concat([changed(small().bytes(), (copy) => (copy[64] = 3)), Buffer.alloc(200, 9)]),
    );
    expect(run.totals.pauses.count).toBe(1);
    expect(run.warnings).toEqual([expect.stringContaining('still being written')]);
  });

  it.skipIf(!hasShared)('shows more of a real recording the more there is', async () => {
    const bytes = fs.readFileSync(sharedFile('data/recordings/jfr/jdk17-g1-chunks.jfr'));
    const counts = [];
    for (const share of [0.4, 0.7, 1])
      counts.push((await readBytes(bytes.subarray(0, share * bytes.length))).totals.pauses.count);
    expect(new Set(counts).size).toBe(3);
    expect(counts).toEqual(counts.toSorted((a, b) => Number(a) - Number(b)));
  });
});

describe('damage', () => {
  it.each([
    ["Oracle's old format", small({ version: [0, 9] }).bytes(), /format 0\.9.*OpenJDK 8u262/],
    ['a later format', small({ version: [3, 0] }).bytes(), /format 3\.0, and GC Lens reads up to format 2/],
    ['a header alone', sample.subarray(0, 68), /cut short\. None of it can be read/],
    ['a clock that stands still', changed(sample, (copy) => copy.fill(0, 56, 64)), /byte 0: .* impossible values/],
    [
      'a first record of no size',
      changed(sample, (copy) => (copy[68] = 0)),
      /byte 68: a record has an impossible size/,
    ],
  ])('refuses %s, and names the file', async (_, bytes, message) => {
    const error = await readBytes(bytes).catch((thrown: InputError) => thrown);
    expect(error).toMatchObject({
      message: expect.stringMatching(message),
      location: { file: expect.stringMatching(/a\.jfr$/) },
    });
  });

  it.each([
    ['a type that holds itself', small({ types: { Space: ['Space inner'] } }), 'nest more than 16 deep'],
    [
      'a list of 2^40 frames',
      ((chunk) => (chunk.pooled('StackTrace', 0, encode(2 ** 40)), chunk))(small()),
      'longer than its record',
    ],
    ['an event in another year', small().event('GCPhasePause', 2 ** 60, 1, 2, 'GC Pause'), 'far outside'],
  ])('warns of %s, and shows the rest', async (_, chunk, cause) => {
    const run = await readBytes(chunk.bytes());
    expect(run.warnings).toEqual([expect.stringMatching(new RegExp(`damaged at byte [\\d,]+: .*${cause}`))]);
    expect(run.totals.pauses.count).toBe(1);
  });

  it('makes no room for a size that a header only claims', async () => {
    const run = await readBytes(changed(sample, (copy) => copy.writeBigInt64BE(2n ** 60n, 8)));
    expect(run.totals.pauses).toEqual((await readBytes(sample)).totals.pauses);
  });

  it.each([
    ['a small file', small().bytes(), 500],
    ['a real recording', sample, 40],
  ])('gives a sound Run or a clear error for any change to %s', async (_, bytes, numRuns) => {
    const place = fc.oneof(fc.nat(67), fc.nat(bytes.length - 1).filter(Boolean), fc.noBias(fc.nat(bytes.length - 1)));
    const edits = fc.array(fc.tuple(place, fc.uint8Array({ minLength: 1, maxLength: 9 })), {
      minLength: 1,
      maxLength: 8,
    });
    const length = fc.option(fc.nat(bytes.length), { freq: 2, nil: undefined });
    const property = fc.asyncProperty(edits, length, async (changes, end) => {
      const copy = changed(bytes, (into) => changes.forEach(([at, patch]) => Buffer.from(patch).copy(into, at)));
      const stream = (async function* () {
        yield copy.subarray(0, end);
      })();
      const recordings = await readRecordings(stream, 'a.jfr', new Places([])).catch((error: unknown) => {
        expect(error).toBeInstanceOf(InputError);
        return [];
      });
      for (const run of recordings.map((recording) => toRun(recording, { input: 'a.jfr' }, 'a.jfr'))) {
        checkConsistency(run);
        const { elapsedMs, pauses, allocations } = run.totals;
        for (const figure of [elapsedMs, pauses.totalMs, allocations.bytes, ...(run.pauses?.startMs ?? [])]) {
          expect(figure === null || (figure >= 0 && figure < Infinity)).toBe(true);
        }
      }
    });
    await fc.assert(property, { numRuns, seed: 1 });
  });
});
