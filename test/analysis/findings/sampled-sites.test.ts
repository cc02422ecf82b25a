/** Written logs, given the sites and survivors that a flight recording of the same program would add. */
import { describe, expect, it } from 'vitest';
import { findingsOf } from '../../../collector/analysis/findings/findings';
import { verdictOf } from '../../../collector/analysis/verdict';
import { execute } from '../../../collector/engine/execute';
import { jvmAdvice } from '../../../collector/measurement/jvm/advice';
import { NONE_REACHED } from '../../../collector/measurement/jvm/jfr/missing';
import { MB } from '../../../collector/run/units';
import { scratch } from '../../support/scratch';

const YOUNG = 'Young (Allocation Failure)';
const read = (lines: string[]) => execute({ input: scratch({ 'gc.log': `${lines.join('\n')}\n` })('gc.log') });
const seconds = Array.from({ length: 20 }, (_, id) => id + 1);

/** A pause ends every second, for 20 s. Line 1 makes 2,000 MB of garbage, and line 2 makes 100 MB. */
async function judged(
  pauseAt: (second: number) => string,
  { retention = [], liveMb = 0, allocations = undefined } = {},
) {
  const log = await read([
    '[0.000s][info][gc] Using Parallel',
    ...seconds.map((second) => `[${second}.000s][info][gc] GC(${second - 1}) Pause ${pauseAt(second)}`),
  ]);
  const sites = [
    { file: 'App.java', line: 1, bytes: 2000 * MB },
    { file: 'App.java', line: 2, bytes: 100 * MB, liveBytes: liveMb * MB },
  ];
  const run = { ...log, sites, retention, allocations };
  const findings = findingsOf(run);
  const places = findings.map(({ kind, line }) => `${kind} ${line}`);
  return { findings, places, verdict: verdictOf({ ...run, findings }).text };
}

/** Born evenly between two seconds of the run. */
const survivors = (objects: number, from: number, to: number, root: string | null = 'static field', site = 1) => ({
  ...{ site, type: 'byte[]', objects, retainedBytes: null, root },
  birthsMs: Array.from({ length: objects }, (_, at) => 1000 * (from + ((to - from) * at) / (objects - 1))),
  path: root ? [{ name: 'App.LISTENERS' }] : [],
});

const young =
  (leftMb: (second: number) => number, ms = 1) =>
  (second: number) =>
    `${YOUNG} ${100 + leftMb(second)}M->${leftMb(second)}M(1000M) ${ms}.000ms`;

describe('with minor collections alone', () => {
  const steady = (second: number) => 4 * second;

  it.each([
    ['all through the run', steady, [survivors(60, 0.5, 19.5)], 76],
    ['however few', steady, [survivors(8, 0.5, 19)], 76],
    ['after the sampler has filled up', steady, [survivors(60, 0.5, 8)], 76],
    ['that begins late', (second) => 10 + 8 * Math.max(0, second - 12), [survivors(20, 12, 19.5)], 64],
    ["beside another line's garbage", steady, [survivors(30, 1, 19.5), survivors(30, 1, 19.5, null, 0)], 38],
  ])('survivors that are held from a root show a leak %s', async (_, leftMb, retention, megabytes) => {
    const { places, findings } = await judged(young(leftMb), { retention });
    expect(places).toEqual(['growing-live-set 2']);
    expect(findings[0].message).toContain('App.LISTENERS');
    expect(findings[0].cost.amount / MB).toBeCloseTo(megabytes, -1);
  });

  it.each([
    ['a cache that evicts', steady, [survivors(30, 10, 19.5), survivors(30, 0.5, 10, null)]],
    ['a cache that replaces at random', steady, [survivors(15, 2, 19.5), survivors(45, 0.5, 19, null)]],
    ['a table whose loading has ended', (second) => 4 * Math.min(second, 12), [survivors(60, 0.5, 12)]],
  ])('they clear %s', async (_, leftMb, retention) => {
    const { places, verdict } = await judged(young(leftMb), { retention });
    expect([places, verdict]).toEqual([[], expect.stringMatching(/^The run is healthy/)]);
  });

  it.each([
    ['a cache that fills ever more slowly', (second) => Math.round(90 - 90 * 0.88 ** second), [survivors(60, 0.5, 19)]],
    ["a table beside another line's garbage", steady, [survivors(90, 0.5, 9), survivors(20, 1, 19.5, null, 0)]],
  ])('they show no leak in %s', async (_, leftMb, retention) => {
    expect((await judged(young(leftMb), { retention })).places).toEqual([]);
  });

  it('they do not clear a queue that has let go of only its oldest quarter', async () => {
    const retention = [survivors(45, 5, 19.5), survivors(15, 0.5, 5, null)];
    const { places, verdict } = await judged(young(steady), { retention });
    expect([places, verdict]).toEqual([[], expect.stringMatching(/from App.java:2 .* a growing queue/)]);
  });

  it('a search that reached none of them is not advised again', async () => {
    const log = await read(['[1.000s][info][gc] GC(0) Pause Full (Ergonomics) 9M->8M(10M) 1.000ms']);
    const profile = { ...log, input: { ...log.input, kind: 'profile' }, missing: { retention: NONE_REACHED } };
    expect(jvmAdvice(profile)['growing-live-set']).toEqual({ text: expect.stringContaining('Soft'), flags: [] });
  });

  it('churn does not hide the doubt, which names its line', async () => {
    const { verdict } = await judged(young(steady, 60), { retention: [survivors(60, 0.5, 19.5, null)], liveMb: 70 });
    expect(verdict).toMatch(/^App.java:1 churns .* the 80 MB that has built up, mostly from App.java:2, is garbage.$/);
  });
});

describe('with two full collections, of which the second leaves more', () => {
  const pauseAt = (second: number) =>
    second === 7 || second === 13 ? `Full (Ergonomics) 500M->${2 * second}M(1000M) 1.000ms` : young(() => 90)(second);

  it.each([
    ['a leak if the oldest survivors are from the start', 0.5, ['growing-live-set 2']],
    ['none if they have been evicted', 6, []],
  ])('there is %s', async (_, from, expected) => {
    expect((await judged(pauseAt, { retention: [survivors(60, from, 19.5, null)] })).places).toEqual(expected);
  });
});

it('a table that stopped growing at two thirds of the run is no leak', async () => {
  const level = (second: number) => 4 * Math.min(second, 13);
  const { places } = await judged((second) => `Full (Ergonomics) 500M->${level(second)}M(1000M) 1.000ms`, {
    retention: [survivors(60, 0.5, 13)],
  });
  expect(places).toEqual([]);
});

it('the one line that allocated enough is named for a leak without survivors', async () => {
  const { places } = await judged((second) => `Full (Ergonomics) 500M->${20 * second}M(1000M) 1.000ms`);
  expect(places).toEqual(['growing-live-set 1']);
});

describe('an array that doubles from 1 MB to 32 MB', () => {
  /** Line 1 allocates evenly meanwhile. The last array is the one survivor. */
  function doubling(atSeconds: number[], root = 'static field', others = []) {
    const rows = [
      ...others,
      ...atSeconds.map((second, step) => [1000 * second, 1, 2 ** step * MB]),
      ...Array.from({ length: 2000 }, (_, row) => [10 * row, 0, MB / 8]),
    ].sort(([a], [b]) => a - b);
    const [timeMs, site, bytes] = [0, 1, 2].map((column) => rows.map((row) => row[column]));
    const leftMb = (second: number) => 2 ** atSeconds.findLastIndex((at, step) => at <= second || step === 0);
    const retention = [{ ...survivors(1, 0, 0, root), birthsMs: [1000 * atSeconds.at(-1)] }];
    return judged(young(leftMb), { retention, allocations: { timeMs, site, stack: site, bytes } });
  }
  const STEADY = [0.35, 0.7, 1.4, 2.8, 5.5, 11];

  it('is a leak while it fills at one pace, though the heap is level for half of the run', async () => {
    const { places, findings } = await doubling(STEADY);
    expect(places).toEqual(['growing-live-set 2']);
    expect(findings[0].message).toMatch(/one array .* from 4 MB to 32 MB .*App.LISTENERS/);
  });

  it.each([
    ['should have doubled again by now', STEADY.map((second) => second / 2)],
    ['was built in one go, late', STEADY.map((second) => 18 + second / 10)],
    ['fills ever more slowly', [0.1, 0.2, 0.4, 0.8, 3, 15]],
    ['is garbage', STEADY, null],
    [
      'is only the heaviest of many samples',
      STEADY,
      'static field',
      seconds.map((at) => [1000 * at, 1, (at * MB) / 2]),
    ],
  ])('is no leak if it %s', async (_, atSeconds, root = undefined, others = []) => {
    expect((await doubling(atSeconds, root, others)).places).toEqual([]);
  });
});

describe('classes that pile up', () => {
  async function loading(endSeconds: number, retention = []) {
    const lines = seconds.flatMap((step) => {
      const at = `[${(step * endSeconds) / 20}.000s][info]`;
      const kb = 1024 * (3 + 2 * step);
      return [
        `${at}[gc,metaspace] GC(${step - 1}) Metaspace: ${kb}K->${kb}K(1056768K)`,
        `${at}[gc] GC(${step - 1}) Pause ${young(() => 10)(step)}`,
      ];
    });
    const run = { ...(await read(lines)), retention, sites: [{}, { file: 'App.java', line: 2 }] };
    const findings = findingsOf(run);
    return { findings, verdict: verdictOf({ ...run, findings }).text };
  }

  it('are doubted in a run that may still be starting up', async () => {
    expect((await loading(20)).verdict).toMatch(/^The run looks healthy.* Metaspace grew from 5 MB to 43 MB/);
  });

  it('are laid at the line that makes class loaders', async () => {
    const { findings } = await loading(600, [{ ...survivors(5, 10, 500, null), type: 'java.net.URLClassLoader' }]);
    expect(findings).toMatchObject([{ kind: 'metaspace-pressure', line: 2 }]);
  });
});

describe('churn', () => {
  it.each([
    [10, []],
    [30, ['info']],
    [60, ['warning']],
  ])('with a pause of %i ms a second is %j', async (ms, severities) => {
    expect((await judged(young(() => 10, ms))).findings.map(({ severity }) => severity)).toEqual(severities);
  });

  it('is not found for a few pauses that the machine held up', async () => {
    expect((await judged((second) => young(() => 10, second % 7 ? 2 : 400)(second))).places).toEqual([]);
  });
});

describe('churn is not blamed', () => {
  it('for explicit collections', async () => {
    const { places, findings } = await judged((second) =>
      second % 2 ? `${YOUNG} 110M->10M(1000M) 50.000ms` : 'Full (System.gc()) 110M->10M(1000M) 80.000ms',
    );
    expect(places).toEqual(['explicit-collections null', 'allocation-churn 1']);
    expect(findings[1].cost.amount).toBeCloseTo((10 * 50 * 2000) / 2100);
  });

  it('for a full heap', async () => {
    const { places } = await judged(() => 'Full (Ergonomics) 990M->980M(1000M) 800.000ms');
    expect(places).toEqual(['heap-exhausted null', 'gc-overhead null']);
  });
});

it('the permanent generation goes by its own name', async () => {
  const full = (second: number) =>
    `${second}.000: [Full GC [PSYoungGen: 100K->0K(9000K)] [PSOldGen: 600K->600K(9000K)] 700K->600K(18000K) [PSPermGen: 65535K->65535K(65536K)], 0.9000000 secs]`;
  const run = await read([...seconds.map(full), 'java.lang.OutOfMemoryError: PermGen space']);
  expect(verdictOf(run).text).toBe('PermGen is full, and collections no longer free it.');
});
