import { describe, expect, it } from 'vitest';
import type { Run } from '../../../collector/run/run';
import { hasShared, sharedFile } from '../../support/shared';
import { cyclesByLine, leaksOf, open, placeOf, readJson } from './support';

type Lines = { site: string; bytes: number }[];

const at = (name: string) => sharedFile(`data/recordings/go/${name}`);
const byPlace = (lines: Lines) => Object.fromEntries(lines.map(({ site, bytes }) => [site, bytes]));

function byLeaf({ stacks, allocations }: Run, column: 'bytes' | 'liveBytes') {
  const totals: Record<string, number> = {};
  allocations?.stack.forEach((stack, row) => {
    const { file, line } = stacks?.frames[stacks.frame[stack]] ?? {};
    totals[`${file}:${line}`] = (totals[`${file}:${line}`] ?? 0) + (allocations[column]?.[row] ?? NaN);
  });
  return totals;
}

describe.runIf(hasShared).each(['go1.19', 'go1.23'])('the recordings of %s', (version) => {
  const expected = hasShared ? readJson(at(`${version}/expected.json`)) : {};
  const series = [1, 2, 3, 4].map((round) => at(`${version}/heap-${round}.pb.gz`));

  it("give go tool pprof's totals and lines", async () => {
    for (const name of Object.keys(expected.profiles)) {
      const run = await open([at(`${version}/${name}`)]);
      for (const [type, column, total] of [
        ['alloc_space', 'bytes', run.totals.allocations.bytes],
        ['inuse_space', 'liveBytes', run.totals.live.bytes],
      ] as const) {
        const { totalBytes, topLeafLines, topUserLines } = expected.profiles[name][type];
        expect(total).toBe(totalBytes);
        expect(byLeaf(run, column)).toMatchObject(byPlace(topLeafLines));
        const sites = Object.fromEntries(run.sites?.map((site, id) => [placeOf(run, id), site[column]]) ?? []);
        expect(sites).toMatchObject(byPlace(topUserLines));
      }
    }
  });

  it("scale the text form to the runtime's own total", async () => {
    const { totals } = await open([at(`${version}/heap-debug1.txt`)]);
    expect((totals.allocations.bytes ?? 0) / expected.memstats.TotalAlloc).toBeCloseTo(1, 1);
  });

  it('name the leak, alone and with the log', async () => {
    const run = await open(series);
    expect(leaksOf(run)).toEqual([expected.topLeakSite]);
    const { firstEntry, site, bytes } = run.liveHistory as NonNullable<Run['liveHistory']>;
    const growth: Record<string, number> = {};
    site.forEach((id, entry) => {
      const sign = entry < firstEntry[1] ? -1 : entry >= firstEntry[3] ? 1 : 0;
      growth[placeOf(run, id)] = (growth[placeOf(run, id)] ?? 0) + sign * bytes[entry];
    });
    expect(growth).toMatchObject(byPlace(expected.inuseGrowthFromFirstToLastHeapProfile));

    const joined = await open([at(`${version}/gctrace.log`), ...series], at('src'));
    expect([joined.warnings, leaksOf(joined)]).toEqual([[], [at('src/cache/cache.go:6')]]);
    expect(joined.totals.pauses.count).toBe(expected.gctrace.pauses);
    expect(joined.totals.pauses.totalMs).toBeCloseTo(expected.gctrace.totalMs, 3);
  });

  it.runIf(expected.trace)("give go tool trace's pauses and lines", async () => {
    const run = await open([at(`${version}/trace.out`), at(`${version}/gctrace.log`)]);
    expect(run.warnings).toEqual([]);
    expect([run.totals.pauses.count, cyclesByLine(run)]).toEqual([
      expected.trace.gcPauses,
      expected.trace.cyclesByTriggeringLine,
    ]);
    expect(run.totals.pauses.totalMs).toBeCloseTo(expected.trace.totalMs, 4);
    expect(run.totals.pauses.maxMs).toBeCloseTo(expected.trace.longestMs, 4);
    expect((run.totals.allocations.bytes ?? 0) / expected.memstats.TotalAlloc).toBeCloseTo(1, 1);
  });
});

it.runIf(hasShared)('refuses the trace of Go 1.19', () =>
  expect(open([at('go1.19/trace-start.out')])).rejects.toThrow(/Go 1\.19.*1\.22 and later/),
);
