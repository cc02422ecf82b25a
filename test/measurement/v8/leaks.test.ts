import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import type { Run } from '../../../collector/run/run';
import { MB } from '../../../collector/run/units';
import { SAMPLED } from '../../support/sampled';
import { scratch } from '../../support/scratch';
import { hasShared, sharedFile } from '../../support/shared';
import { fixture, leaksOf, NODE, pathOf, profile, profileEach, SECRET } from './support';

/** For each function whose holder has doubled since the first quarter, its path. Findings stop at the largest few. */
function grownIn({ liveHistory: { site, bytes, firstEntry }, retention, sites }: Run) {
  const liveAt = (id: number, reading: number) => bytes[site.indexOf(id, firstEntry[reading])];
  const grown = retention.filter((holder) => liveAt(holder.site, 15) > 2 * liveAt(holder.site, 3));
  return Object.fromEntries(grown.map((holder) => [sites[holder.site].function, pathOf(holder)]));
}

describe.skipIf(!hasShared)('programs modelled on bug reports', SAMPLED, () => {
  // The least that each can retain follows from its source: 20,000 arrays of 100 words, 1,000 packets of 64 KB.
  const LEAKS = [
    ['listener', 'handle', /^settings → _events\.change → onChange → session$/, 20_000 * 800],
    ['async-store', 'poll', /^timer → async store → parent$/, 19_900 * 800],
    ['buffer-view', 'keepHeader', /^headers → Buffer → ArrayBuffer$/, 1000 * 65_536],
    ['map-cache', 'sign', /^links → \{address, widths\}$/, 30_000 * 320],
    ['sliced-string', 'remember', /^ids → sliced string → parent$/, 2000 * 20_000],
  ] as const;
  const profiled = async (suffix: string) => {
    const names = [...LEAKS.map(([name]) => name), 'json-churn'].map((name) => name + suffix);
    const sourceOf = (name: string) => fs.readFileSync(sharedFile(`data/recordings/node/${name}`), 'utf8');
    return (await profileEach(Object.fromEntries(names.map((name) => [name, sourceOf(name)])), names)).runs;
  };

  it('each get a finding that leads to their code', async () => {
    const runs = await profiled('.js');
    for (const [name, guilty, path, leastBytes] of LEAKS) {
      const run = runs[`${name}.js`];
      expect.soft(leaksOf(run), name).toEqual({ [guilty]: expect.stringMatching(path) });
      expect.soft(run.retention[0].retainedBytes, name).toBeGreaterThan(leastBytes);
      expect.soft(run.retention[0].retainedBytes, name).toBeLessThan(1.6 * leastBytes);
    }
    expect(runs['json-churn.js'].findings).toMatchObject([{ kind: 'allocation-churn', line: 6 }]);
  });

  it('get none once they are cured', async () => {
    const twins = Object.entries(await profiled('.cured.js')).filter(([name]) => name.endsWith('.cured.js'));
    expect(twins.map(([name, { findings }]) => ({ name, findings }))).toMatchObject(Array(6).fill({ findings: [] }));
  });
});

describe('leaks of other kinds', SAMPLED, () => {
  it('are told apart, from a large table and a full cache too, and no value of a string or a key is kept', async () => {
    const source = fixture('kinds.cjs');
    const files = { 'kinds.cjs': source, 'cured.cjs': source, 'node_modules/memo/index.js': fixture('memo.cjs') };
    const { runs, at } = await profileEach(files, ['kinds.cjs', 'cured.cjs']);
    const { 'kinds.cjs': run, 'cured.cjs': cured } = runs;
    expect(Object.keys(leaksOf(run))).toHaveLength(3);
    expect(grownIn(run)).toMatchObject(leaksOf(run));
    expect(grownIn(run)).toMatchObject({
      connect: 'timers not cleared → callback → peer',
      fetchRows: 'shutdown (pending promise) → promise that waits for it → result',
      note: 'transcript → concatenated string',
      visit: 'visits → […] → {trail}',
      layOut: 'layoutOf → cache → {columns}',
      handle: 'failed → {body}',
    });
    expect(run.retention.find(({ type }) => type === 'Timeout').path[0].repeats).toBeCloseTo(8000, -2);
    expect(gunzipSync(fs.readFileSync(at('out.gcrun'))).includes(SECRET)).toBe(false);

    expect(cured.retention.filter(({ retainedBytes }) => retainedBytes > 2 * MB)).toHaveLength(2);
    expect(leaksOf(cured)).toEqual({});
  });

  it("through Node's own structures read in the program's names", async () => {
    const { run } = await profile({ 'waiting.cjs': fixture('waiting.cjs') }, NODE, 'waiting.cjs');
    expect(run.retention.map(pathOf)).toEqual(
      expect.arrayContaining([
        'timers not cleared → ping → this (Connection)',
        'ready (pending promise) → then(send) → mail',
        'gate (pending promise) → await in upload',
        'signal → event listeners → cancel → state',
        'sink → writes not flushed → {chunk, encoding, callback}',
        'undo → previous',
      ]),
    );
    expect(run.retention.find(({ type }) => type === 'Timeout').objects).toBeCloseTo(1000, -1);
    expect(run.retention.find(({ path }) => path[0].name === 'undo').path[0].source.function).toBe('edit');
  });

  it.each([
    ['one array of numbers', 'for (let k = 0; k < 60; k++) kept.push(n + 0.5);', /^kept$/, 20_000 * 60 * 8],
    [
      'the values of a WeakMap',
      'kept.push({ n }), extras.set(kept[n], new Array(80).fill(n));',
      /WeakMap value$/,
      20_000 * 640,
    ],
    ['compiled functions', 'kept.push(new Function(`return ${n};`));', /^kept → /, 20_000 * 64],
  ])('finds a leak into %s', async (_, leak, path, leastBytes) => {
    const source = `const kept = [], extras = new WeakMap();
function serve(n) {
  ${leak}
  return JSON.stringify(Array.from({ length: 20 }, (_, row) => 'row ' + row + n));
}
for (let n = 0; n < 20_000; n++) serve(n);`;
    const { run } = await profile({ 'a.js': source }, NODE, 'a.js');
    expect(leaksOf(run)).toEqual({ serve: expect.stringMatching(path) });
    expect(run.retention[0].retainedBytes).toBeGreaterThan(leastBytes);
  });

  it('names a function that is small enough to be inlined', async () => {
    const source = `const lines = [];
const log = (n) => lines.push([n]);
function serve(n) {
  log(n);
  return String(n).split('').length;
}
for (let n = 0; n < 60_000; n++) serve(n);`;
    expect(leaksOf((await profile({ 'a.js': source }, NODE, 'a.js')).run)).toEqual({ log: 'lines → […]' });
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
