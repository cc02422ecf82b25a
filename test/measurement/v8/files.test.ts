import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { openInput, UNHEARD } from '../../../collector/files/input/open';
import { HEAP_SNAPSHOT } from '../../../collector/measurement/v8/snapshot/format';
import { SnapshotScanner } from '../../../collector/measurement/v8/snapshot/scanner';
import { execute as executeSources } from '../../../collector/engine/execute';
import { InputError } from '../../../collector/run/errors';
import { gclens } from '../../support/run';
import { SAMPLED } from '../../support/sampled';
import { scratch } from '../../support/scratch';
import { execute, NODE, pathOf, SECRET, startRun } from './support';

const NODE_TYPES = ['hidden', 'array', 'string', 'object', 'code', 'closure', 'synthetic'];
const EDGE_TYPES = ['context', 'element', 'property', 'internal', 'hidden', 'shortcut', 'weak'];

type Edge = [type: string, name: string | number, to: number];

/** A snapshot of these objects, laid out as V8 writes one. */
function snapshotOf(objects: [type: string, name: string, size: number, ...edges: Edge[]][]) {
  const strings = ['<dummy>'];
  const place = (name: string | number) => (typeof name === 'number' ? name : strings.push(name) - 1);
  const nodes = objects.map(([type, name, size, ...edges]) => [
    NODE_TYPES.indexOf(type),
    place(name),
    size,
    edges.length,
  ]);
  const edges = objects.flatMap(([, , , ...own]) =>
    own.map(([type, name, to]) => [EDGE_TYPES.indexOf(type), place(name), 4 * to]),
  );
  const meta = {
    node_fields: ['type', 'name', 'self_size', 'edge_count'],
    node_types: [NODE_TYPES],
    edge_fields: ['type', 'name_or_index', 'to_node'],
    edge_types: [EDGE_TYPES],
  };
  const header = JSON.stringify({ meta, node_count: nodes.length, edge_count: edges.length });
  const texts = strings.map((text) => JSON.stringify(text)).join(',\n');
  return `{"snapshot":${header},\n"nodes":[${nodes.join('\n,')}\n],\n"edges":[${edges.join('\n,')}\n],\n"strings":[${texts}]}`;
}

/** Twenty rows, each with a string of its own. One more string has a second holder, and one object is held weakly. */
const ROWS = Array.from({ length: 20 }, (_, row) => 7 + 2 * row);
const SMALL = snapshotOf([
  ['synthetic', '', 0, ['shortcut', 'global', 1]],
  ['object', 'global', 10, ['element', 0, 2], ['weak', 'gone', 6]],
  ['object', 'system / Context', 20, ['context', 'rows', 3], ['context', 'other', 4]],
  ['object', 'Array', 100, ...ROWS.map((row, at): Edge => ['element', at, row])],
  ['object', 'Öther "one"', 30, ['internal', 'a', 47]],
  ['string', SECRET, 5000],
  ['object', 'Gone', 1_000_000],
  ...ROWS.flatMap((row) => [
    ['object', 'Row', 40, ['property', SECRET.toUpperCase(), row + 1], ['internal', 'shared', 5]],
    ['string', `${SECRET} \\ "`, 20_000],
  ]),
  ['object', 'Link', 0, ['internal', 'b', 5]],
] as Parameters<typeof snapshotOf>[0]);

const callOf = (functionName: string, url: string, lineNumber: number, selfSize: number, ...children: object[]) => ({
  callFrame: { functionName, url, lineNumber, columnNumber: 5 },
  selfSize,
  children,
});
const PROFILE = JSON.stringify({
  head: callOf(
    '(root)',
    '',
    -1,
    0,
    callOf('load', 'file:///app/a.js', 9, 100, callOf('parse', 'node:url', 3, 700), callOf('push', '', -1, 50)),
    callOf('x', '/app/node_modules/x/x.js', 0, 8),
  ),
  samples: [],
});

const read = (content: string | Uint8Array) => executeSources({ input: scratch({ input: content })('input') });

describe('a heap snapshot', () => {
  it('retains what only the holder keeps, and gives no string or key', async () => {
    const run = await read(SMALL);
    expect(run.totals.live).toEqual({ objects: 45, bytes: 10 + 20 + 100 + 30 + 5000 + 20 * 20_040 });
    expect(run.retention).toMatchObject([{ type: 'Row', objects: 20, retainedBytes: 100 + 20 * 20_040 }]);
    expect(pathOf(run.retention[0])).toBe('rows → Row');
    expect(JSON.stringify(run)).not.toMatch(new RegExp(SECRET, 'i'));
  });

  it('reports progress after reading too, and can be cancelled', async () => {
    const input = scratch({ input: SMALL })('input');
    const shares = [];
    const listener = { ...UNHEARD, progress: (share: number) => shares.push(share) };
    await HEAP_SNAPSHOT.read(await openInput(input, UNHEARD), { input }, { listener, readLog: undefined });
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(new Set(shares.filter((share) => share > 0 && share < 1)).size).toBeGreaterThan(3);

    const opening = startRun({ input }, { onProgress: () => opening.cancel() });
    await expect(opening.result).rejects.toThrow(/cancel/i);
  });

  it('is scanned the same however its chunks fall', () => {
    const scan = (stepBytes: number) => {
      const seen = [];
      const sections = {
        snapshot: { value: (value) => seen.push(value) },
        strings: { wantsString: () => true, string: (text) => seen.push(text) },
      };
      const scanner = new SnapshotScanner('a', (key) => sections[key] ?? { numbers: (batch) => seen.push(...batch) });
      const bytes = Buffer.from(SMALL);
      for (let at = 0; at < bytes.length; at += stepBytes) scanner.push(bytes.subarray(at, at + stepBytes));
      return seen;
    };
    for (const stepBytes of [1, 2, 7, 1e6]) expect(scan(stepBytes)).toEqual(Object.values(JSON.parse(SMALL)).flat());
  });

  it('from Node names what grew when two are compared, and who allocated it if that was tracked', async () => {
    const at = scratch({
      'a.js': `const { writeHeapSnapshot } = require('v8');
        class Session { rows = new Array(100).fill(0); }
        const sessions = new Map();
        function open(id) { sessions.set(id, new Session()); }
        globalThis.open = open;
        for (let id = 0; id < 3000; id++) {
          open(id);
          if (id === 999 && !process.argv[2]) writeHeapSnapshot('before');
        }
        writeHeapSnapshot(process.argv[2] ?? 'after');`,
    });
    execFileSync(NODE, ['a.js'], { cwd: at() });
    execFileSync(NODE, ['--track-heap-objects', '--no-turbo-inlining', 'a.js', 'tracked'], { cwd: at() });
    const { retention, sites } = await execute({ input: at('tracked') });
    expect(retention[0]).toMatchObject({ type: 'Session', objects: 3000, root: 'variable in a.js' });
    expect([pathOf(retention[0]), sites[retention[0].site].file]).toEqual(['sessions → Session', at('a.js')]);
    const { status, stdout } = gclens('compare', at('before'), at('after'));
    expect(stdout).toMatch(/^after: What .*sessions.* holds grew most/m);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/by stack\n +a\.js sessions .* (2\.9|3\.0)\d*×/)]);
  });
});

describe('a heap profile', SAMPLED, () => {
  it("charges built-ins and Node's own functions to the program's", async () => {
    const { sites, totals } = await read(PROFILE);
    expect(totals.allocations.bytes).toBe(858);
    expect(sites.filter(({ bytes }) => bytes > 0).sort((a, b) => b.bytes - a.bytes)).toMatchObject([
      { file: '/app/a.js', line: 10, function: 'load', wholeFunction: true, bytes: 850 },
      { function: 'x', bytes: 8 },
    ]);
  });

  it('from node --heap-prof leads to the function that holds the memory', async () => {
    const at = scratch({
      'a.js': '\nfunction fill() { return new Array(2e6).fill(0); }\nglobalThis.kept = [fill(), fill];',
    });
    execFileSync(NODE, ['--heap-prof', '--heap-prof-name=out', 'a.js'], { cwd: at() });
    const { sites } = await read(fs.readFileSync(at('out')));
    expect(sites.find(({ bytes }) => bytes >= 16e6)).toMatchObject({ function: 'fill', file: at('a.js'), line: 2 });
  });
});

describe.each([
  ['a heap snapshot', SMALL],
  ['a heap profile', PROFILE],
])('%s', (_, text) => {
  it('reads the same indented, with a mark, in UTF-16 and compressed', async () => {
    const { totals } = await read(text);
    const indented = JSON.stringify(JSON.parse(text), null, 2).replaceAll('\n', '\r\n');
    for (const content of [indented, `\ufeff${text}\n`, Buffer.from(`\ufeff${text}`, 'utf16le'), gzipSync(text)]) {
      expect((await read(content)).totals).toEqual(totals);
    }
  });

  it('is refused wherever it is cut short', async () => {
    const refuses = async (length: number) => {
      await expect(read(text.slice(0, length))).rejects.toThrow(InputError);
    };
    await fc.assert(fc.asyncProperty(fc.integer({ min: 1, max: text.length - 1 }), refuses), { seed: 1, numRuns: 40 });
    await expect(read(text.slice(0, -1))).rejects.toThrow(/cut short/);
  });

  it('gives a result or a clear error, however it is damaged', async () => {
    const insertion = fc.constantFrom(
      '',
      '0',
      '9',
      '99999999999',
      '-',
      '[',
      ']',
      '{',
      '}',
      '"',
      ',',
      ':',
      '\\',
      'null',
    );
    const damage = fc.tuple(fc.nat(text.length), fc.nat(3), insertion);
    const survives = async ([at, length, added]: [number, number, string]) => {
      const result = await read(text.slice(0, at) + added + text.slice(at + length)).catch((error) => error);
      if (result instanceof Error) expect(result).toBeInstanceOf(InputError);
      else expect(result.totals.allocations.bytes).toBeGreaterThanOrEqual(0);
    };
    await fc.assert(fc.asyncProperty(damage, survives), { seed: 1, numRuns: 150 });
  });
});
