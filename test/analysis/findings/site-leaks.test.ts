import { describe, expect, it } from 'vitest';
import { findingsOf } from '../../../collector/analysis/findings/findings';
import { growthOf } from '../../../collector/analysis/findings/growth';
import { verdictOf } from '../../../collector/analysis/verdict';
import { execute } from '../../../collector/engine/execute';
import { v8Advice } from '../../../collector/measurement/v8/advice';
import { packageFile } from '../../../collector/package-file';
import { MB } from '../../../collector/run/units';
import { fixture, open } from '../../measurement/go/support';
import { scratch } from '../../support/scratch';

/** A valgrind log: a table of 1 MB, then 3,000 rounds of a temporary and a block that stays, then the clean-up. */
function tableThenGrowth(keptBytes: number, freesKept: boolean) {
  const lines = ['==1== Memcheck, a memory error detector'];
  let next = 0x4a40000;
  const malloc = (bytes: number) => {
    const address = `0x${(next += 0x1000).toString(16).toUpperCase()}`;
    lines.push(`--1-- malloc(${bytes}) = ${address}`);
    return address;
  };
  const free = (address: string) => lines.push(`--1-- free(${address})`);
  const table = Array.from({ length: 500 }, () => malloc(2048));
  const kept = Array.from({ length: 3000 }, () => {
    free(malloc(600));
    return malloc(keptBytes);
  });
  [...table, ...(freesKept ? kept : [])].forEach(free);
  lines.push('==1== HEAP SUMMARY:', '');
  return execute({ input: scratch({ 'valgrind.log': lines.join('\n') })('valgrind.log') });
}

const growthIn = (run) => run.findings.find(({ kind }) => kind === 'growing-live-set');

describe('growth in a malloc trace', () => {
  it('is found beside a table, though both are freed at exit', async () => {
    const growth = growthIn(await tableThenGrowth(500, true));
    expect(growth.message).toMatch(/as a leak does\. The program frees them only at its end\.$/);
    expect(growth.advice.text).toMatch(/^Free these blocks/);
  });

  it('is not called released when only the table is, and names no line where the log has none', async () => {
    const run = await tableThenGrowth(64, false);
    expect(growthIn(run).message).toMatch(/The program does not free them\.$/);
    expect(growthIn(run).evidence.map(({ label }) => label)).not.toContain('Released');
    expect(run.findings.map(({ message }) => message)).toContain('188 KB in 3,000 blocks were never freed.');
  });

  it('names the function where there is no source', async () => {
    const run = await tableThenGrowth(64, false);
    const sites = run.sites.map((site) => ({ ...site, function: 'parse$1' }));
    expect(findingsOf({ ...run, sites }).map(({ message }) => message)).toEqual([
      expect.stringContaining('from parse$1 '),
      expect.stringContaining('from parse$1 '),
    ]);
  });
});

describe('exact readings that are a quarter of the clock apart', () => {
  /** They fall differently for each `first`, and the last is at the end, 1. */
  function readings(first: number, shape: (at: number) => number) {
    const ats = Array.from({ length: 30 }, (_, index) => first * 1.25 ** index).filter((at) => at < 1);
    return [...ats, 1].map((at) => ({ at, timeMs: at, bytes: shape(at) }));
  }
  const FIRSTS = Array.from({ length: 10 }, (_, index) => 0.01 * 1.25 ** (index / 10));
  const foundIn = (shape) => FIRSTS.filter((first) => growthOf(readings(first, shape), 1, { isExact: true })).length;

  it.each([0.3, 0.4, 0.5, 0.6])('show a leak that starts at %s of the run', (start) => {
    expect(foundIn((at) => 100 * Math.max(0, at - start))).toBe(FIRSTS.length);
  });

  it.each([0.5, 0.7, 0.9])('show none in a table that is loaded at %s of it', (start) => {
    expect(foundIn((at) => 100 * Math.min(1, Math.max(0, (at - start) / 0.05)))).toBe(0);
  });
});

describe('too few heap profiles', () => {
  it.each([
    [[3], /^One profile cannot show a leak/],
    [[1, 3], /^Two profiles cannot show a leak/],
  ])('do not clear a program that leaks: %j', async (rounds, text) => {
    const run = await open(rounds.map((round) => fixture(`go1.27/heap-${round}.pb.gz`)));
    expect(verdictOf(run).text).toMatch(text);
  });
});

describe('a site of a Node program', () => {
  /** It keeps 100 MB more at each of five readings, beside a heap that stays far smaller. */
  async function growthAt(site: object, retention?: object[]) {
    const log = await execute({ input: packageFile('test/fixtures/findings/node20-cache.log.gz') });
    const readings = [1, 2, 3, 4, 5];
    const run = {
      ...log,
      runtime: { ...log.runtime, heapLimitBytes: 4096 * MB },
      memory: { ...log.memory, offHeap: [] },
      sites: [site],
      retention,
      liveHistory: {
        timeMs: Float64Array.from(readings, (reading) => 100 * reading),
        firstEntry: Int32Array.of(0, ...readings),
        site: new Int32Array(readings.length),
        bytes: Float64Array.from(readings, (reading) => 100 * MB * reading),
      },
    };
    return growthIn({ findings: findingsOf(run, { advice: v8Advice(run) }) });
  }

  it("that leaks Buffers is not held to the heap's limit, and gets the advice for views", async () => {
    const growth = await growthAt({ file: 'views.js', line: 3 });
    expect(growth.severity).toBe('critical');
    expect(growth.advice.text).toMatch(/subarray/);
    expect(growth.evidence.map(({ label }) => label).join()).not.toMatch(/heap is full/);
  });

  it("in a brief tool's own code may be meant, and its holder is given only its own part", async () => {
    const holder = { site: 0, retainedBytes: 30 * MB, path: [{ name: 'files' }] };
    expect(await growthAt({ file: null, line: null, function: null }, [holder])).toMatchObject({
      severity: 'warning',
      message: expect.stringMatching(/unless they are meant to be kept\. 30 MB of them are held by files\.$/),
    });
  });
});
