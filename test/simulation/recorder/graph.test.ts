import fs from 'node:fs';
import { deserialize } from 'node:v8';
import { describe, expect, it } from 'vitest';
import { packageFile } from '../../../collector/package-file';
import { gclens } from '../../support/run';
import { fixture, record, recordByCli, replay } from './support';
import { reachable, readTrace, referencesFound, type TraceObject } from './trace-graph';

const lineOf = ({ site }: TraceObject) => Number(site.split(':')[1]);

it('holds at the end exactly what the program holds', async () => {
  // Each case makes a `kept` and a `gone` of its own, on lines of their own.
  const cases = [
    'const o = { a: gone }; o.a = kept; return o;',
    'const o = { a: gone, b: gone }; o.a = 1; delete o.b; o.c = kept; return o;',
    'const o = { none: null, some: {} }; o.none ??= kept; o.some ||= gone; return o;',
    'const o = { in: {} }; [o.in.a, ...o.rest] = [1, kept]; return o;',
    'const o = Object.freeze({ a: kept }); o.a = gone; o.b = gone; return o;',
    'const o = { set a(value) {}, ...{ kept } }; o.a = gone; return o;',
    'const o = {}; for (let i = 0; i < 300; i++) o["k" + i] = gone; for (const k in o) delete o[k]; o[Symbol()] = kept; return o;',
    'const o = Object.assign({ a: gone }, { a: kept }); return o;',
    'const o = { a: gone }; Reflect.deleteProperty(o, "a"); Object.defineProperty(o, "b", { value: kept }); return o;',
    'return new (class { #a = gone; constructor() { this.#a = kept; } })();',
    'return new (class { #a; #b = gone; constructor() { this.#a ??= kept; [this.#b] = []; } })();',
    'const a = [gone, kept]; a.shift(); for (let i = 0; i < 99; i++) a.push(gone); a.length = 1; return a;',
    'const a = [kept, gone]; a.reverse(); a.unshift(gone); a.splice(-3, 2); return a;',
    'const a = [gone, gone]; a.fill(kept); a.push(gone); a.pop(); return a;',
    'const a = new Array(3).fill(0); a.fill(kept, 1, 2); return a;',
    'const o = Object.assign({ a: gone }, {}, { a: kept }); return o;',
    'const a = [gone, 0]; a.push.call(a, kept); a[0] = 0; a.push.call(a, 0); a.unshift(0); return a;',
    'const a = []; a[5000] = kept; a[5] = gone; a[5] = 0; return a;',
    'const a = [gone]; a[0] = 0; a[3e9] = kept; return a;',
    'return [gone, kept].slice(1).map((x) => x).concat([]);',
    'const m = new Map([[1, gone]]); for (let i = 0; i < 99; i++) m.set(i, gone); m.clear(); m.set(kept, gone); m.set(kept, 1); return m;',
    'const s = new Set([gone]); for (let i = 0; i < 99; i++) s.add(i); s.add(kept).delete(gone); for (let i = 0; i < 99; i++) s.delete(i); return s;',
    'const m = new Map([[1, []]]); m.get(1)?.push(kept); return m;',
    'const m = new WeakMap([[{}, gone]]); return () => [m, kept];',
  ];
  const source = cases.map((body, at) => `exports[${at}] = ((kept, gone) => { ${body} })(\n{},\n{});`).join('\n');
  const { trace, stderr } = await record({ 'a.js': source }, ['a.js']);
  expect(stderr).toBe('');
  const live = new Set(reachable(readTrace(trace).roots).map(lineOf));
  expect(cases.filter((_, at) => !live.has(3 * at + 2) || live.has(3 * at + 3))).toEqual([]);
});

it('sizes objects by the documented model, gives an instance to the line of its new, and names sites', async () => {
  const lines = [
    'function Point() { this.x = 1; this.y = 2; this.z = 3; }',
    'const pair = { a: 1, b: 2 };',
    'const point = new Point();',
    'const list = [1, 2];',
    'list.push(3);',
    'const map = new Map();',
    'for (let i = 0; i < 5; i++) map.set(i, i);',
    'point.w = 4;',
    'exports.make = function () {',
    '  return {}; }; exports.make();',
  ];
  const { trace } = await record({ 'a.js': lines.join('\n') }, ['a.js']);
  expect(fs.readFileSync(trace, 'utf8')).toMatch(/a\.js" 10 "make"\n/);
  const { objects } = readTrace(trace);
  const sizes = lines
    .slice(0, 8)
    .map((_, at) => objects.filter((object) => lineOf(object) === at + 1).map(({ bytes }) => bytes));
  expect(sizes).toEqual([[64], [40], [48], [32, 32], [16 + 8 * 20], [32, 40 + 28 * 4], [40 + 28 * 8], [16 + 8 * 3]]);
});

it('roots an object until its last use, unless something else holds it', async () => {
  const lines = [
    'function main() { let list = null;',
    '  for (let i = 0; i < 500; i++) list = { next: list };',
    '  const local = { n: 1 };',
    '  ({});',
    '  let sum = local.n;',
    '  ({});',
    '  for (; list; list = list.next) sum += list.next ? 1 : 0;',
    '  ({}); }',
    'main();',
    'new (class { n = 0; run() { this.n + this.n;',
    '  ({}); } })().run();',
  ];
  const seen = new Map<number, { roots: number; list: number; local: number; receiver: boolean }>();
  const { trace } = await record({ 'a.js': lines.join('\n') }, ['a.js']);
  readTrace(trace, (object, roots, retained) => {
    if (lineOf(object) === 2) return;
    const live = reachable(roots()).map(lineOf);
    const count = (line: number) => live.filter((other) => other === line).length;
    seen.set(lineOf(object), { roots: retained.size, list: count(2), local: count(3), receiver: count(10) > 0 });
  });
  expect(seen.get(4)).toMatchObject({ roots: 2, list: 500, local: 1 });
  expect(seen.get(6)).toMatchObject({ roots: 1, list: 500, local: 0 });
  expect(seen.get(8)).toMatchObject({ roots: 0, list: 0, local: 0 });
  expect(seen.get(11)).toMatchObject({ receiver: true });
});

it('writes a trace that replays, however the program rewires its objects', async () => {
  const source = `
    let seed = 1, pinned;
    const random = (n) => (seed = (seed * 48271) % 2147483647) % n;
    (() => {
      // Hidden from the recorder, as locals are.
      const hand = new WeakMap(), keys = Array.from({ length: 24 }, () => ({}));
      const any = () => hand.get(keys[random(24)]) ?? {};
      for (let step = 0; step < 8000; step++) {
        const a = any(), b = any(), choice = random(10);
        if (choice < 3) hand.set(keys[random(24)], [{ a }, [a, b], new Map([[a, b]])][random(3)]);
        else if (choice < 6) a['p' + random(4)] = random(4) ? b : null;
        else if (choice < 7) hand.set(keys[random(24)], a['p' + random(4)] ?? b);
        else if (choice < 9) Array.isArray(a) ? (random(2) ? a.push(b) : a.shift()) : random(2) ? a.set?.(b, a) : a.delete?.(b);
        else pinned = a;
      }
    })();`;
  const { trace, stderr } = await record({ 'a.js': source }, ['a.js']);
  expect(stderr).toBe('');
  expect((await replay(trace, { collector: 'factor', heapBytes: 1 << 20 })).totals.live.objects).toBe(
    reachable(readTrace(trace).roots).filter(({ site }) => site).length,
  );
});

it('follows elements that move, without storing each of them again', async () => {
  // Each element is known by its size.
  const source = `
    let seed = 1;
    const random = (n) => (seed = (seed * 48271) % 2147483647) % n;
    const some = () => Array.from({ length: random(4) }, () => JSON.parse(JSON.stringify({ ...'x'.repeat(1 + random(20)) })));
    const list = [];
    for (let step = 0; step < 1500; step++) {
      const choice = random(7);
      if (choice < 2) list.unshift(...some());
      else if (choice < 3) list.push(...some());
      else if (choice < 6) list.splice(random(2 * list.length + 9) - list.length - 4, random(3), ...some());
      else random(2) ? list.shift() : (list[random(list.length)] = some()[0]);
    }
    console.log(JSON.stringify(list.filter(Boolean).map((item) => 24 + 8 * Object.keys(item).length).sort()));`;
  const { trace, stdout } = await record({ 'a.js': source }, ['a.js']);
  const list = readTrace(trace).variables.at(-1);
  const sizes = list?.slots[1]?.slots.filter(Boolean).map((item) => item?.bytes);
  expect(sizes?.length).toBeGreaterThan(500);
  expect(sizes?.sort()).toEqual(JSON.parse(stdout));
  expect(fs.readFileSync(trace, 'utf8').match(/^w /gm)?.length).toBeLessThan(20_000);
});

describe('the sample programs', () => {
  const traceOf = (name: string) => recordByCli({}, [packageFile(`samples/programs/${name}`)]).trace;

  it('has the leaking line named', () => {
    const lines = fs.readFileSync(packageFile('samples/programs/leaking-cache.js'), 'utf8').split('\n');
    const leak = lines.findIndex((line) => line.includes('cache.set(')) + 1;
    const { status, stdout } = gclens('analyze', traceOf('leaking-cache.js'));
    expect(status).toBe(0);
    expect(stdout).toMatch(/note: .*modelled.*\nnote: Not seen/);
    expect(stdout.match(/:\d+: growing-live-set/g)).toEqual([`:${leak}: growing-live-set`]);
    expect(fs.readFileSync(packageFile('docs/recording.md'), 'utf8')).toContain(`finding names line ${leak},`);
  });

  it('has no leak once it is fixed', async () => {
    const { findings } = await replay(traceOf('bounded-cache.js'), { verify: false });
    expect(findings.map(({ kind }) => kind)).not.toContain('growing-live-set');
  });
});

// On a small input, and exactly. The benchmark does the same on acorn's own source.
it('records three packages at work, with the references of their results', async () => {
  const names = ['acorn', 'magic-string', 'sucrase'];
  const work = [fixture('package-work.cjs'), names.join(), 'acorn-walk', '1', 'result'];
  const { trace, stderr, at, plain } = await record({}, work, names);
  expect(stderr).toBe('');
  const recorded = deserialize(fs.readFileSync(at('result')));
  plain();
  const results = deserialize(fs.readFileSync(at('result')));
  expect(JSON.stringify(recorded) === JSON.stringify(results)).toBe(true);

  const { roots, variables } = readTrace(trace);
  expect((await replay(trace)).totals.live.objects).toBe(reachable(roots).filter(({ site }) => site).length);
  names.forEach((name, index) => {
    const image = variables.at(-1)?.slots[1]?.slots[index] as TraceObject;
    const objects = reachable([image]);
    // The package's own probes must have seen these objects: the adoption of a finished result would prove nothing.
    const adopted = objects.filter(({ site }) => site.startsWith('package-work'));
    expect(adopted.length / objects.length, name).toBeLessThan(0.05);
    const { found, all } = referencesFound(results[index], image);
    expect(all, name).toBeGreaterThan(1000);
    expect(found, name).toBe(all);
  });
});
