import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { MB } from '../../../collector/run/units';
import { scratch } from '../../support/scratch';
import { hasShared, sharedFile } from '../../support/shared';
import { fixture, leaksOf, NODE, pathOf, profile, SECRET, SAMPLED } from './support';

describe.skipIf(!hasShared)('programs modelled on bug reports', () => {
  const profiled = async (name: string) =>
    (await profile({ [name]: fs.readFileSync(sharedFile(`data/recordings/node/${name}`), 'utf8') }, NODE, name)).run;

  // The least that each can retain follows from its source: 20,000 arrays of 100 words, 1,000 packets of 64 KB.
  it.each([
    ['listener', 'handle', /^settings → _events\.change → onChange → session$/, 20_000 * 800],
    ['async-store', 'poll', / → parent$/, 19_900 * 800],
    ['buffer-view', 'keepHeader', /^headers → Buffer → ArrayBuffer$/, 1000 * 65_536],
    ['map-cache', 'sign', /^links → \{address, widths\}$/, 30_000 * 320],
    ['sliced-string', 'remember', /^ids → sliced string → parent$/, 2000 * 20_000],
  ])('finds the leak in %s, and nothing in its cured twin', async (name, guilty, path, leastBytes) => {
    const run = await profiled(`${name}.js`);
    expect(leaksOf(run)).toEqual({ [guilty]: expect.stringMatching(path) });
    expect(run.retention[0].retainedBytes).toBeGreaterThan(leastBytes);
    expect(run.retention[0].retainedBytes).toBeLessThan(1.6 * leastBytes);
    expect((await profiled(`${name}.cured.js`)).findings).toEqual([]);
  });

  it('finds churn where nothing leaks, and none once it is cured', async () => {
    expect((await profiled('json-churn.js')).findings).toMatchObject([{ kind: 'allocation-churn', line: 6 }]);
    expect((await profiled('json-churn.cured.js')).findings).toEqual([]);
  });
});

describe('leaks of other kinds', SAMPLED, () => {
  const files = { 'kinds.cjs': fixture('kinds.cjs'), 'node_modules/memo/index.js': fixture('memo.cjs') };

  it('tells six apart, and keeps no value of a string or a key', async () => {
    const { run, at } = await profile(files, NODE, 'kinds.cjs');
    // Findings stop at the largest few.
    const { site, bytes, firstEntry } = run.liveHistory;
    const liveAt = (id: number, reading: number) => bytes[site.indexOf(id, firstEntry[reading])];
    const grown = run.retention.filter((holder) => liveAt(holder.site, 15) > 2 * liveAt(holder.site, 3));
    const paths = Object.fromEntries(grown.map((holder) => [run.sites[holder.site].function, pathOf(holder)]));
    expect(Object.keys(leaksOf(run))).toHaveLength(3);
    expect(paths).toMatchObject(leaksOf(run));
    expect(paths).toEqual({
      connect: 'timers not cleared → _onTimeout → peer',
      fetchRows: 'shutdown → then callback → Promise → result',
      note: 'transcript → concatenated string',
      visit: 'visits → […] → {trail}',
      layOut: 'layoutOf → cache → {columns}',
      handle: 'failed → {body}',
    });
    const timers = run.retention.find(({ type }) => type === 'Timeout');
    expect(timers.path.find(({ repeats }) => repeats).repeats).toBeCloseTo(8000, -2);
    expect(gunzipSync(fs.readFileSync(at('out.gcrun'))).includes(SECRET)).toBe(false);
  });

  it('takes neither a large table nor a full cache for one', async () => {
    const { run } = await profile(files, NODE, 'kinds.cjs', 'cured');
    expect(run.retention.filter(({ retainedBytes }) => retainedBytes > 2 * MB)).toHaveLength(2);
    expect(leaksOf(run)).toEqual({});
  });

  it("leads to the handler that keeps Node's own objects in an exported variable", async () => {
    const { run } = await profile({ 'requests.mjs': fixture('requests.mjs') }, NODE, 'requests.mjs');
    expect(leaksOf(run)).toEqual({ answer: 'seen → IncomingMessage' });
    expect(run.retention[0].path[0].source.line).toBe(6);
  });

  it('follows the source map of a minified bundle to the original file and names', async () => {
    const source = scratch({
      'main.ts': "import { register } from './registry';\nfor (let n = 0; n < 10_000; n++) register(n);",
      'registry.ts': `type Id = number;

const listeners: (() => Id)[] = [];
export function register(id: Id): void {
  const session = { id, rows: new Array(60).fill(id) };
  listeners.push(() => session.id);
}`,
    });
    const outfile = source('dist/app.js');
    buildSync({
      entryPoints: [source('main.ts')],
      outfile,
      bundle: true,
      minify: true,
      sourcemap: true,
      format: 'cjs',
    });
    const { run } = await profile({}, NODE, outfile);
    expect(leaksOf(run)).toEqual({ register: 'listeners → function → session' });
    expect(run.sites[run.retention[0].site]).toMatchObject({
      file: source('registry.ts'),
      line: 4,
      wholeFunction: true,
    });
  });
});
