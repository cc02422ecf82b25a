import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { compareRuns } from '../../collector/lab/comparison';
import { csvLines } from '../../collector/lab/export/csv';
import { exportRun, writePieces } from '../../collector/lab/export/export';
import { packageFile } from '../../collector/package-file';
import { unpackRun } from '../../collector/run/packing';
import type { Run } from '../../collector/run/run';
import { scratch } from '../support/scratch';
import { execute, RING } from './support';

const run = await execute({ input: RING, collector: 'quad', heapBytes: 1 << 17, trusted: true });
const log = await execute({ input: packageFile('samples/logs/jvm-g1.log') });
const text = (...args: Parameters<typeof exportRun>) => [...exportRun(...args)].join('');

describe('CSV', () => {
  test.each([
    ['=1+1', "'=1+1"],
    ['@SUM(A1)', "'@SUM(A1)"],
    [' -2', "' -2"],
    ['a;=1', `"a;'=1"`],
    ['a\n+1', `"a\n'+1"`],
    ['say "hi", twice', '"say ""hi"", twice"'],
    ['a=b', 'a=b'],
    [-2.5, '-2.5'],
    [NaN, ''],
  ])('writes %j as %j', (cell, field) => {
    expect([...csvLines({ header: ['é'], rows: [[cell]] })]).toEqual(['\ufeffé\r\n', `${field}\r\n`]);
  });

  test('has every pause, and no column that the input lacks', () => {
    const [header, ...rows] = text(run, 'csv').trim().split('\r\n');
    const work = rows.map((row) => Number(row.split(',')[header.split(',').indexOf('work')]));
    expect(work.length).toBeGreaterThan(10);
    expect([work.length, Math.max(...work)]).toEqual([run.totals.pauses.count, run.totals.pauses.maxWork]);
    expect(text(log, 'csv').split('\r\n')[0]).not.toMatch(/\bwork\b/);
    expect(() => text(log, 'csv', 'sites')).toThrow(/no table of sites/);
  });

  test('has the sites, the memory and the arenas', () => {
    expect(text(run, 'csv', 'sites')).toMatch(/ring\.workload\.js,9,\w*,20000,1120000,/);
    expect(text(run, 'csv', 'memory')).toMatch(/^\ufefftimeMs,clockBytes,allocatedBytes,reservedBytes,.*\r\n\d/);
    expect(text(run, 'csv', 'arenas')).toMatch(/,after sweep,.*,65536,/);
  });
});

test.each([
  ['a run', run],
  ['a log', log],
])('trace events of %s are in microseconds, with each phase inside its pause', (_, source) => {
  const events: Record<string, number>[] = JSON.parse(text(source, 'chrome')).traceEvents;
  const slices = events.filter(({ tid, dur }) => tid === 2 && dur !== undefined);
  const pauses: typeof slices = [];
  for (const slice of slices) {
    const last = pauses.at(-1);
    if (last && slice.ts < last.ts + last.dur - 1e-4)
      expect(slice.ts + slice.dur).toBeLessThan(last.ts + last.dur + 1e-4);
    else if (slice.dur > 0) pauses.push(slice);
  }
  expect(pauses).toHaveLength(source.totals.pauses.count ?? NaN);
  expect(pauses.reduce((sum, { dur }) => sum + dur, 0) / 1000).toBeCloseTo(source.totals.pauses.totalMs ?? NaN, 2);
});

test('trace events that overlap go to threads of their own, under one name', () => {
  const stalls = { name: 'Stalls', startMs: Float64Array.of(1, 2, 3), durationMs: Float64Array.of(2, 2, 1) };
  const events: { name: string; tid: number; args?: { name?: string } }[] = JSON.parse(
    text({ ...run, tracks: [stalls] }, 'chrome'),
  ).traceEvents;
  const [first, second, third] = events.filter(({ name }) => name === 'Stalls').map(({ tid }) => tid);
  expect([second === first, third === first]).toEqual([false, true]);
  expect(events.filter(({ args }) => args?.name === 'Stalls').map(({ tid }) => tid)).toEqual([first, second]);
});

test('the report loads nothing, and text from the input stays text', () => {
  const name = '</title></script><img src=x>';
  const html = text({ ...run, input: { ...run.input, name }, collector: { name, options: {} } }, 'html');
  expect(html).not.toContain('<img');
  expect(html.match(/<\/script>/g)).toHaveLength(2);
  expect(html).not.toMatch(/<link|<script src|url\((?!data:)/);
  const packed = gunzipSync(Buffer.from(/text\/plain">(.*)<\/script>/.exec(html)?.[1] ?? '', 'base64'));
  expect(unpackRun(packed, (data) => data).input.name).toBe(name);
});

test('an export that fails part way leaves the old file, and nothing else', () => {
  const path = scratch({ 'out.csv': 'old' });
  function* pieces() {
    yield 'x'.repeat(2 << 20);
    throw new Error('broken');
  }
  expect(() => writePieces(path('out.csv'), pieces())).toThrow('broken');
  expect([fs.readdirSync(path()), fs.readFileSync(path('out.csv'), 'utf8')]).toEqual([['out.csv'], 'old']);
});

describe('a comparison', () => {
  const compare = (...runs: Run[]) =>
    compareRuns(
      '',
      runs.map((each, index) => ({ label: `run ${index}`, request: each.request, run: each })),
    );

  test('joins the sites of runs made in different folders, and leaves those of a log unknown', () => {
    const moved = { ...run, sites: run.sites?.map((site) => ({ ...site, file: 'C:\\ci\\ring.workload.js' })) };
    const sites = compare(run, moved, log).sites.filter(({ line }) => line === 9);
    expect(sites.map(({ figures }) => figures.map(({ bytes }) => bytes))).toEqual([[1_120_000, 1_120_000, undefined]]);
  });

  test('keeps the longest pause in its curves', () => {
    const [{ curves }] = compare(log).runs;
    expect(Math.max(...(curves.time?.pauses.ms?.y ?? []))).toBe(log.totals.pauses.maxMs);
  });

  test('warns when one program gave two results', () => {
    expect(compare(run, run, log).warnings).toEqual([]);
    expect(compare(run, { ...run, totals: { ...run.totals, result: 0 } }).warnings).toHaveLength(1);
  });
});
