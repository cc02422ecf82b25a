import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readExperiment } from '../../collector/lab/experiment/read';
import { runExperiment } from '../../collector/lab/experiment/run';
import { baselineOf, medianRatios, spreadOf } from '../../collector/lab/model/ratios';
import { packageFile } from '../../collector/package-file';
import { scratch } from '../support/scratch';
import { RING, runInProcess, TRUSTING } from './support';

const VERSION_1 = packageFile('test/fixtures/lab/version-1.experiment.json');
const fileOf = (content: string | Uint8Array) => scratch({ 'a.experiment.json': content })('a.experiment.json');
const read = (fields: object) => readExperiment(fileOf(JSON.stringify({ version: 1, inputs: [RING], ...fields })));

runInProcess();

describe('reading', () => {
  test('spells out version 1, giving an option only to the collectors that have it', async () => {
    const { cases, baseline } = await readExperiment(VERSION_1);
    // Two inputs, two heaps, and tracing once beside quad at two step sizes.
    expect(cases).toHaveLength(2 * 2 * 3);
    expect(baseline).toEqual({ collector: 'tracing' });
    expect(cases.at(-1)).toEqual({
      at: {
        ...{ input: 'wide', 'args.count': '4000', collector: 'stop the world' },
        ...{ stepBytes: '32KB', heapLimit: '64MB', heap: '256KB' },
      },
      request: {
        input: RING,
        args: { slots: 400, count: 4000 },
        collector: 'quad',
        options: { stepsPerCollection: 1, stepBytes: 32768, heapLimit: 64 << 20 },
        heapBytes: 256 << 10,
      },
    });
  });

  const text = '{\n"version": 1, "title": "Trüssel",\n\n"inputs": ["table"]\n}';
  test.each([
    ['a byte-order mark and CRLF', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('takes %s', async (_, bytes) => {
    expect(await readExperiment(fileOf(bytes))).toMatchObject({
      title: 'Trüssel',
      cases: [{ at: { input: 'table' } }],
    });
  });

  test('refuses a legacy code page at its line', () =>
    expect(readExperiment(fileOf(Buffer.from(text, 'latin1')))).rejects.toMatchObject({ location: { line: 2 } }));

  const hundred = JSON.stringify(Array.from({ length: 100 }, (_, index) => index));
  test.each([
    ['"repeats": 2 "timed": true', /not valid JSON/],
    ["'repeats': 2", /double quotes/],
    ['"title": process.exit()', /not a JSON value/],
    ['"inputs": []', /"inputs" is given twice/],
    ['"colectors": []', /"colectors" is not known/],
    ['"collectors": "quad"', /"collectors" must be a list/],
    ['"collectors": ["quad", "g1"]', /Unknown collector "g1"/],
    ['"collectors": [{ "options": {} }]', /"collector" is missing/],
    ['"collectors": [{ "collector": "factor", "options": { "pacer": true } }]', /Unknown option "pacer"/],
    ['"options": { "nurserySize": [1] }', /Unknown option "nurserySize"/],
    ['"options": { "arenaSize": ["64K", "100K"] }', /arenaSize must be a power of two/],
    ['"options": { "arenaSize": ["64K", 65536] }', /"64KB" is listed twice/],
    ['"options": { "pacer": [] }', /must not be empty/],
    ['"options": [["pacer"]]', /must be an object/],
    ['"heap": ["0x"]', /multiple of the live heap/],
    ['"repeats": 0', /whole number from 1 to 100/],
    ['"metrics": ["speed"]', /Unknown metric "speed"/],
    ['"timed": false, "metrics": ["elapsedMs"]', /"timed" is false/],
    ['"baseline": { "collector": "factor" }', /must be one of: quad-tuned/],
    [`"args": { "a": ${hundred}, "b": ${hundred}, "c": ${hundred} }`, /10,000 runs; the limit is 2,000/],
    [`"title": ${'['.repeat(100_000)}`, /nested at most 32/],
  ])('refuses case %# at its line', async (line, message) => {
    const file = fileOf(`{\n"version": 1,\n"inputs": ["table"],\n${line}\n}`);
    await expect(readExperiment(file)).rejects.toMatchObject({
      message: expect.stringMatching(message),
      location: { file, line: 4 },
    });
  });

  test.each([
    [{ version: 2, future: true }, /version 2.*Update/],
    [{ version: undefined }, /"version" is missing/],
    [{ inputs: ['gcbnch'] }, /no file .*gcbnch.*built-in workloads/],
    [{ inputs: [packageFile('samples/logs/go-gctrace.log')] }, /cannot be run again/],
  ])('refuses %j', (fields, message) => expect(read(fields)).rejects.toThrow(message));

  test('takes every sample', async () => {
    const names = fs.readdirSync(packageFile('samples/experiments')).filter((name) => name.includes('.experiment.'));
    expect(names.length).toBeGreaterThan(10);
    for (const name of names) await readExperiment(packageFile(`samples/experiments/${name}`));
  });
});

describe('running', () => {
  const TWO_BY_TWO = {
    inputs: [RING, { input: RING, args: { slots: 400 } }],
    args: { count: 4000 },
    collectors: ['quad'],
    heap: ['4x', '256KB'],
    repeats: 2,
    baseline: { heap: '4x' },
  };

  test('sizes heaps by the live heap, and gives a spread to times alone', async () => {
    const result = await runExperiment(await read(TWO_BY_TWO), TRUSTING);
    // The ring of 416 bytes, and 100 objects that are 64 bytes in whole cells; one more may be on its way in.
    const [narrow, wide] = result.liveHeaps.map(({ bytes }) => bytes);
    expect(narrow).toBeGreaterThanOrEqual(416 + 100 * 64);
    expect(narrow).toBeLessThanOrEqual(416 + 101 * 64);
    expect(wide / narrow).toBeCloseTo(4, 1);
    expect(result.points[0].request.heapBytes).toBe(4 * narrow);

    for (const { status, repeats, figures } of result.points) {
      expect([status, repeats, figures['allocations.count']?.median]).toEqual(['complete', 2, 4001]);
      expect(figures['pauses.totalWork']?.min).toBe(figures['pauses.totalWork']?.max);
      expect(figures.elapsedMs?.min).toBeLessThan(figures.elapsedMs?.max ?? 0);
    }
    expect(baselineOf(result, result.points[3])).toBe(result.points[2]);
    expect(baselineOf(result, result.points[2])).toBeUndefined();
    expect(medianRatios(result)[0].ratios['allocations.count']).toBe(1);
  });

  test('keeps the rest when one run fails, and gives no times where cores were shared', async () => {
    const inputs = [{ input: RING, args: { slots: 20_000 } }];
    const fields = { inputs, options: { heapLimit: ['512KB', '64MB'] }, timed: false };
    const { points, metrics } = await runExperiment(await read(fields), TRUSTING);
    expect(points.map(({ status }) => status)).toEqual(['failed', 'complete']);
    expect(points[0]).toMatchObject({ figures: {}, errors: [{ file: RING }] });
    expect(metrics.filter(({ unit, key }) => unit === 'ms' || key === 'throughput')).toEqual([]);
  });

  test('keeps what it has when it is cancelled', async () => {
    const controller = new AbortController();
    const supervisor = { ...TRUSTING, signal: controller.signal };
    const experiment = await read({ args: { count: [1, 2, 3] } });
    const { points } = await runExperiment(experiment, supervisor, (soFar) => {
      if (soFar().points[0].repeats > 0) controller.abort();
    });
    expect([points[0].status, points[2].status]).toEqual(['complete', 'not run']);
  });

  test('takes the median of the repeats', () => {
    expect([spreadOf([9, 1, 2]), spreadOf([10, 1, 2, 4])]).toEqual([
      { median: 2, min: 1, max: 9 },
      { median: 3, min: 1, max: 10 },
    ]);
  });
});
