/** Written logs, given the sites and survivors that a flight recording of the same program would add. */
import { describe, expect, it } from 'vitest';
import { findingsOf } from '../../../collector/analysis/findings/findings';
import { verdictOf } from '../../../collector/analysis/verdict';
import { execute } from '../../../collector/engine/execute';
import { MB } from '../../../collector/run/units';
import { scratch } from '../../support/scratch';

const YOUNG = 'Young (Allocation Failure)';
const read = (lines: string[]) => execute({ input: scratch({ 'gc.log': `${lines.join('\n')}\n` })('gc.log') });
const seconds = Array.from({ length: 20 }, (_, id) => id + 1);

/** A pause ends every second, for 20 s. Line 1 makes 2,000 MB of garbage, and line 2 makes 100 MB. */
async function judged(pauseAt: (second: number) => string, { retention = [], liveMb = 0 } = {}) {
  const log = await read([
    '[0.000s][info][gc] Using Parallel',
    ...seconds.map((second) => `[${second}.000s][info][gc] GC(${second - 1}) Pause ${pauseAt(second)}`),
  ]);
  const sites = [
    { file: 'App.java', line: 1, bytes: 2000 * MB },
    { file: 'App.java', line: 2, bytes: 100 * MB, liveBytes: liveMb * MB },
  ];
  const run = { ...log, sites, retention };
  const findings = findingsOf(run);
  const places = findings.map(({ kind, line }) => `${kind} ${line}`);
  return { findings, places, verdict: verdictOf({ ...run, findings }).text };
}

const survivors = (objects: number, toMs: number, root: string | null = 'static field') => ({
  ...{ site: 1, type: 'byte[]', objects, retainedBytes: null, root },
  born: { fromMs: 500, toMs },
  path: root ? [{ name: 'App.LISTENERS' }] : [],
});

describe('with minor collections alone, which leave 4 MB more each time', () => {
  const rising = (second: number) => `${YOUNG} ${100 + 4 * second}M->${4 * second}M(1000M) 30.000ms`;

  it('survivors that are held from a root show a leak', async () => {
    const { places, findings } = await judged(rising, { retention: [survivors(60, 19_500)] });
    expect(places).toContain('growing-live-set 2');
    expect(findings[0].message).toContain('App.LISTENERS');
  });

  it('they show none if as many were not reached, as when a cache evicts', async () => {
    const { places } = await judged(rising, { retention: [survivors(60, 19_500), survivors(60, 19_000, null)] });
    expect(places).toEqual(['allocation-churn 1']);
  });

  it('churn does not hide the doubt, which names its line', async () => {
    const { verdict } = await judged(rising, { retention: [survivors(60, 19_500, null)], liveMb: 70 });
    expect(verdict).toMatch(/^App.java:1 churns .* the 80 MB that has built up, mostly from App.java:2, is garbage.$/);
  });
});

it('a table that stopped growing at two thirds of the run is no leak', async () => {
  const level = (second: number) => 4 * Math.min(second, 13);
  const { places } = await judged((second) => `Full (Ergonomics) 500M->${level(second)}M(1000M) 1.000ms`, {
    retention: [survivors(60, 13_000)],
  });
  expect(places).toEqual([]);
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
