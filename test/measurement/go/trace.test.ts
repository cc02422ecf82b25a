import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sum } from '../../../collector/run/columns/sum';
import { InputError } from '../../../collector/run/errors';
import { TRAIT } from '../../../collector/run/pauses';
import { scratch } from '../../support/scratch';
import { cyclesByLine, fixture, open, placeOf, readJson, unpacked } from './support';

const { traces } = readJson(fixture('expected.json'));
const openBytes = (bytes: Uint8Array) => open([scratch({ trace: bytes })('trace')]);

describe.each(Object.keys(traces))('a trace of %s', (version) => {
  it("gives go tool trace's pauses, assists and triggering lines", async () => {
    const expected = traces[version];
    const run = await open([fixture(`${version}/trace.out.gz`)], fixture('src'));
    expect([run.input.format, run.warnings, run.totals.pauses.count]).toEqual(['go-trace', [], expected.pauses]);
    expect(run.totals.pauses.totalMs).toBeCloseTo(expected.totalMs, 4);
    expect(run.totals.pauses.maxMs).toBeCloseTo(expected.longestMs, 4);
    const lines = Object.entries(expected.cyclesByLine).map(([line, count]) => [fixture(`src/${line}`), count]);
    expect(cyclesByLine(run)).toEqual(Object.fromEntries(lines));

    const [assists] = run.tracks.filter(({ role }) => role === 'assist');
    expect(assists.durationMs).toHaveLength(expected.assists);
    expect(sum(assists.durationMs)).toBeCloseTo(expected.assistMs, 4);
    expect(Array.from(assists.site ?? [], (site) => placeOf(run, site))).toContain(fixture('src/main.go:23'));

    const explicit =
      run.pauses?.triggerSite?.filter((_, pause) => run.pauses?.traits?.[pause] === TRAIT.explicit) ?? [];
    expect(Array.from(explicit, (site) => placeOf(run, site))).toEqual(Array(3).fill(fixture('src/main.go:27')));
    // The program allocates 300 times 320 KB, and keeps a fifth.
    expect((run.totals.allocations.bytes ?? 0) / (300 * 320 * 1024)).toBeCloseTo(1.03, 1);
    expect((run.memory?.liveBytes?.at(-1) ?? 0) / (300 * 64 * 1024)).toBeCloseTo(1.1, 0);
    expect([run.allocations, run.missing.sites]).toEqual([undefined, expect.stringContaining('heap profile')]);
  });

  it('shows its whole generations when it is cut short, and refuses a cut in the first', async () => {
    const bytes = unpacked(`${version}/trace.out.gz`);
    const run = await openBytes(bytes.subarray(0, -20));
    expect(run.warnings).toEqual([expect.stringContaining('cut short')]);
    expect(run.totals.pauses.count).toBeGreaterThan(10);
    for (const length of [14, 16, 40, 3000])
      await expect(openBytes(bytes.subarray(0, length))).rejects.toThrow(/cut short/);
  });
});

it.each([
  ['go 1.21 trace\0\0\0', /encoding of Go 1\.21.*1\.22 and later.*gctrace/],
  ['go 1.5 trace\0\0\0\0', /encoding of Go 1\.5\./],
  ['go 1.99 trace\0\0\0', /Go 1\.99, which GC Lens does not know/],
])('refuses %j by its version', (header, message) =>
  expect(openBytes(Buffer.from(`${header}ABC`))).rejects.toThrow(message),
);

it('gives a result or a clear error for a damaged trace', async () => {
  const whole = unpacked('go1.27/trace.out.gz');
  // The tables, which most of the reader is about, lie at the end.
  const place = fc.oneof(
    fc.nat(200),
    fc.nat(whole.length - 1),
    fc.nat(6000).map((back) => whole.length - 1 - back),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 5 }), async (edits) => {
      const bytes = Buffer.from(whole);
      for (const [at, byte] of edits) bytes[at] = byte;
      await openBytes(bytes).catch((error) => expect(error).toBeInstanceOf(InputError));
    }),
    { seed: 1, numRuns: 60 },
  );
});
