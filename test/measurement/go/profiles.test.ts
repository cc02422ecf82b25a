import fs from 'node:fs';
import fc from 'fast-check';
import { Profile, StringTable } from 'pprof-format';
import { describe, expect, it } from 'vitest';
import { pauseDetail } from '../../../collector/analysis/queries/details';
import { throughputOf } from '../../../collector/analysis/statistics/standstill';
import { summarize } from '../../../collector/analysis/summary';
import { sum } from '../../../collector/run/columns/sum';
import { InputError } from '../../../collector/run/errors';
import type { Run } from '../../../collector/run/run';
import { scratch } from '../../support/scratch';
import { fixture, leaksOf, open, readJson, unpacked } from './support';

const { profiles } = readJson(fixture('expected.json'));
const at = (name: string) => fixture(`go1.27/${name}`);
const SERIES = [1, 2, 3].map((round) => at(`heap-${round}.pb.gz`));
const TEXT = fs.readFileSync(at('heap.txt'), 'utf8');
const HEAP_TYPES = ['alloc_objects', 'alloc_space', 'inuse_objects', 'inuse_space'];
const openBytes = (bytes: Uint8Array | string) => open([scratch({ profile: bytes })('profile')]);
const totalsOf = ({ totals }: Run) => ({ alloc_space: totals.allocations.bytes, inuse_space: totals.live.bytes });

/** A profile of one sample, whose frames are `function file`, innermost first. */
function profileOf(frames: string[], value: number[], { types = HEAP_TYPES, seconds = 1, durationNanos = 0 } = {}) {
  const stringTable = new StringTable();
  const ids = frames.map((_, index) => index + 1);
  return new Profile({
    sampleType: types.map((type) => ({ type: stringTable.dedup(type), unit: 0 })),
    sample: [{ locationId: ids, value }],
    location: ids.map((id) => ({ id, line: [{ functionId: id, line: 1 }] })),
    function: frames.map((frame, index) => {
      const [name, filename] = frame.split(' ').map((text) => stringTable.dedup(text));
      return { id: ids[index], name, filename };
    }),
    ...{ stringTable, durationNanos, timeNanos: seconds * 1e9 },
  }).encode();
}

describe('one profile', () => {
  it.each(Object.keys(profiles))("%s gives go tool pprof's totals", async (name) => {
    const run = await open([at(name)]);
    expect([run.input.format, run.warnings, totalsOf(run)]).toEqual(['pprof', [], profiles[name]]);
    expect([run.basis.allocations, run.totals.pauses.count, run.totals.elapsedMs, leaksOf(run)]).toEqual([
      'sampled',
      null,
      null,
      [],
    ]);
  });

  it("reads the text form among other programs' lines, and refuses it cut short", async () => {
    const run = await openBytes(`\ufeffHTTP/1.1 200 OK\n\n${TEXT}bye\n`.replaceAll('\n', '\r\n'));
    expect([run.warnings, totalsOf(run)]).toEqual([[], profiles['heap.txt']]);
    await expect(openBytes(TEXT.slice(0, 1000))).rejects.toThrow(/cut short/);
    await expect(openBytes(TEXT + TEXT)).rejects.toThrow(/second profile/);
  });

  it.each([
    ['a trimmed path', ['example.com/shop/cart.Add example.com/shop/cart/cart.go'], 'app/cart/cart.go'],
    [
      "another machine's path",
      ['example.com/shop/cart.(*Cart[go.shape.a/b.T]).Add /build/cart/cart.go'],
      'app/cart/cart.go',
    ],
    ['a main package', ['main.main /build/cmd/serve/main.go'], 'app/cmd/serve/main.go'],
    [
      'a caller of the standard library',
      ['strings.Repeat /usr/local/go/src/strings/main.go', 'main.main C:/shop/main.go'],
      'app/main.go',
    ],
    [
      'a caller of a dependency',
      ['a.io/b.F a.io/b@v1.0.0/main.go', 'main.main example.com/shop/main.go'],
      'app/main.go',
    ],
  ])('finds in the workspace %s', async (_, frames, expected) => {
    const sources = ['app/main.go', 'app/cmd/serve/main.go', 'app/cart/cart.go', 'main.go', 'cart.go'];
    const folder = scratch({
      ...Object.fromEntries(sources.map((name) => [name, ''])),
      'app/go.mod': '// The shop.\nmodule example.com/shop\n',
      profile: profileOf(frames, [1, 8, 0, 0]),
    });
    const run = await open([folder('profile')], folder());
    expect(run.sites?.filter(({ bytes }) => bytes > 0)).toMatchObject([{ file: folder(expected) }]);
  });

  it('names a profile of something else, and a difference of two', async () => {
    await expect(openBytes(profileOf(['f a.go'], [1], { types: ['goroutine'] }))).rejects.toThrow(
      /of goroutine, not of a Go heap/,
    );
    await expect(openBytes(profileOf(['f a.go'], [1, 8, -1, -8]))).rejects.toThrow(/negative sizes/);
  });
});

describe('a series', () => {
  it('is memory by site over time, with the leak named', async () => {
    const run = await open(SERIES.toReversed(), fixture('src'));
    expect([run.warnings, totalsOf(run), leaksOf(run)]).toEqual([
      [],
      profiles['heap-3.pb.gz'],
      [fixture('src/store/store.go:6')],
    ]);
    expect([...(run.memory?.liveBytes ?? [])]).toEqual(
      [1, 2, 3].map((round) => profiles[`heap-${round}.pb.gz`].inuse_space),
    );
    expect([...(run.siteHistory?.endClockBytes ?? [])]).toEqual(
      [1, 2, 3].map((round) => profiles[`heap-${round}.pb.gz`].alloc_space),
    );
    expect(sum(run.allocations?.liveBytes ?? [])).toBe(profiles['heap-3.pb.gz'].inuse_space);
  });

  const series = (...files: Uint8Array[]) => {
    const folder = scratch(Object.fromEntries(files.entries()));
    return open(files.map((_, index) => folder(String(index))));
  };
  const taken = (seconds: number, megabytes: number, liveMegabytes: number, durationNanos = 0) =>
    profileOf(['main.f a.go'], [1, megabytes * 1e6, 1, liveMegabytes * 1e6], { seconds, durationNanos });

  it('names no leak where memory levels off', async () => {
    expect(leaksOf(await series(taken(1, 100, 10), taken(2, 200, 30), taken(3, 300, 31), taken(4, 400, 30)))).toEqual(
      [],
    );
  });

  it('leaves out the profiles from before a restart, and those of other kinds', async () => {
    const run = await series(
      taken(1, 900, 9),
      taken(2, 100, 1),
      taken(3, 200, 2),
      profileOf(['f a.go'], [1], { types: ['cpu'] }),
    );
    expect(run.warnings).toEqual([
      expect.stringMatching(/^3: Left out/),
      expect.stringMatching(/^1 is not of the same process as 0/),
    ]);
    expect([...(run.memory?.liveBytes ?? [])]).toEqual([1e6, 2e6]);
  });

  it('adds up profiles of some seconds each, and takes nothing of theirs for live', async () => {
    const run = await series(taken(30, 70, 5, 3e10), taken(60, 20, -3, 3e10));
    expect([run.warnings, totalsOf(run)]).toEqual([[], { alloc_space: 9e7, inuse_space: null }]);
  });
});

describe('profiles with pauses', () => {
  it.each(['gctrace.log', 'trace.out.gz'])('make one Run with %s, in any order', async (name) => {
    const files = [at(name), ...SERIES];
    const [run, reversed, alone] = [await open(files), await open(files.toReversed()), await open([at(name)])];
    expect({ ...summarize(reversed), input: '' }).toEqual({ ...summarize(run), input: '' });
    expect([run.warnings, run.totals.pauses.count, totalsOf(run)]).toEqual([[], 26, profiles['heap-3.pb.gz']]);
    expect(run.totals.pauses.totalMs).toBe(alone.totals.pauses.totalMs);
    expect(leaksOf(run)).toEqual(['example.com/tiny/store/store.go:6']);
    const blamed = Array.from(reversed.pauses.startMs, (_, pause) => pauseDetail(reversed, { pause }).allocatedSince);
    expect(blamed.flat(), 'what a profile has is of no one pause').toEqual([]);
    expect(reversed.pauses?.logFile?.[0]).toBe(name === 'gctrace.log' ? 3 : undefined);
  });

  it("takes the log of a trace's own process, and leaves out that of another", async () => {
    const log = fs.readFileSync(at('gctrace.log'), 'utf8');
    const slower = log.replace(/@([\d.]+)s/g, (_, seconds) => `@${(3 * seconds).toFixed(3)}s`);
    const folder = scratch({ slower, late: log.split('\n').slice(5).join('\n') });
    const warningsWith = async (file: string) => (await open([at('trace.out.gz'), file])).warnings.join();
    expect(await warningsWith(at('gctrace.log'))).toBe('');
    expect(await warningsWith(folder('late'))).not.toMatch(/another process/);
    expect(await warningsWith(folder('slower'))).toMatch(/left out.*another process/);
  });

  it('puts each profile just after the collection that the program made for it, by the wall clock of a trace', async () => {
    const { pauses, liveHistory } = await open([...SERIES, at('trace.out.gz')]);
    const forced = pauses?.startMs.filter((_, pause) => pauses.traits?.[pause]) ?? [];
    const waits = Array.from(forced, (startMs, round) => (liveHistory?.timeMs[round] ?? NaN) - startMs);
    expect(waits.map((ms) => ms > 0 && ms < 100)).toEqual([true, true, true]);
  });

  it('gives no rate where they cover different stretches, and counts no time outside the pauses', async () => {
    const folder = scratch({
      early: profileOf(['main.f a.go'], [1, 1e10, 0, 0]),
      late: profileOf(['main.f a.go'], [1, 2e10, 0, 0], { seconds: 3600 }),
    });
    const trace = fixture('go1.22/trace.out.gz');
    const [run, alone] = [await open([trace, folder('early'), folder('late')]), await open([trace])];
    expect([run.totals.elapsedMs, run.notes.join()]).toEqual([null, expect.stringContaining('far from the truth')]);
    expect(throughputOf(run)).toBeCloseTo(throughputOf(alone) ?? NaN, 4);
  });

  it('reads a folder of them all, and refuses a file of another runtime', async () => {
    const run = await open([fixture('go1.27')]);
    expect([run.warnings, run.pauses?.triggerSite?.length, run.liveHistory?.timeMs.length]).toEqual([[], 26, 4]);
    const log = scratch({
      log: '[0.1s][info][gc] GC(0) Pause Young (Normal) (G1 Evacuation Pause) 9M->1M(64M) 1.000ms\n',
    })('log');
    await expect(open([SERIES[0], log])).rejects.toThrow(/no heap profile, trace or gctrace log of Go's/);
  });
});

describe('a damaged profile', () => {
  const whole = unpacked('go1.27/heap-3.pb.gz');

  it('is refused when cut short, unless nothing that it needs was lost', () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: whole.length - 1 }), (length) =>
        openBytes(whole.subarray(0, length)).then(
          (run) => void expect(totalsOf(run)).toEqual(profiles['heap-3.pb.gz']),
          (error) =>
            void expect([error instanceof InputError, error.message]).toEqual([
              true,
              expect.stringMatching(/cut short|no format/),
            ]),
        ),
      ),
      { seed: 1, numRuns: 100 },
    ));

  it.each([
    ['binary', whole],
    ['text', Buffer.from(TEXT)],
  ])('gives a result or a clear error in its %s form', (_, valid) =>
    fc.assert(
      fc.asyncProperty(
        fc.noBias(fc.array(fc.tuple(fc.nat(valid.length - 1), fc.nat(255)), { minLength: 1, maxLength: 4 })),
        async (edits) => {
          const bytes = Buffer.from(valid);
          for (const [place, byte] of edits) bytes[place] = byte;
          await openBytes(bytes).catch((error) => expect(error).toBeInstanceOf(InputError));
        },
      ),
      { seed: 1, numRuns: 150 },
    ),
  );
});
