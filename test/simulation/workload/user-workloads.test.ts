import { describe, expect, it } from 'vitest';
import { execute } from '../../../collector/engine/execute';
import { workloadFile } from '../../support/run';
import { scratch } from '../../support/scratch';

const run = (input: string, more = {}) => execute({ input, trusted: true, ...more });

describe('sites', () => {
  it('are found to the line, in nested calls, chains and imported files', async () => {
    const file = scratch({
      'main.workload.ts': [
        "import { workload } from 'gclens/workload';",
        "import { leaf } from './lib/leaf.js';",
        'interface Unused {',
        '  a: number;',
        '}',
        'export default workload({ run(h) {',
        '  const shape: [number, number] = [1, 4];',
        '  for (let i = 0; i < 3; i++) h',
        '    .allocate(',
        '      h.slotCount(leaf(h)), h.unboxNumber(h.boxNumber(8)),',
        '    );',
        '  h.allocate(...shape);',
        '} });',
      ].join('\n'),
      'lib/leaf.ts': '\nexport const leaf = (heap) => heap.allocate(0);',
    });
    const { sites } = await run(file('main.workload.ts'));
    const found = sites
      .filter(({ count }) => count > 0)
      .map((site) => [site.file, site.line, site.function, site.count, site.bytes]);
    expect(found.sort((a, b) => a[1] - b[1])).toEqual([
      [file('lib/leaf.ts'), 2, 'leaf', 3, 3 * 16],
      [file('main.workload.ts'), 9, 'run', 3, 3 * 24],
      [file('main.workload.ts'), 10, 'run', 3, 3 * 24],
      [file('main.workload.ts'), 12, 'run', 1, 28],
    ]);
  });

  it("leave the user's own methods of the same names alone", async () => {
    const input = workloadFile(
      'const mine = { collect: (x = 5) => x, store: (...all) => all };',
      'return [mine.collect(), mine.store(1, (0, 2))];',
    );
    expect((await run(input)).totals.result).toEqual([5, [1, 2]]);
  });
});

describe('references', () => {
  it('stay valid, and equal, while they sit in a root, even when their objects move', async () => {
    const input = workloadFile(
      'const onStack = heap.allocate(1); heap.push(onStack);',
      "const inTable = heap.boxString('größe'); heap.addRoot(inTable);",
      'const constant = heap.allocatePrebuilt(1);',
      'heap.store(onStack, 0, inTable); heap.store(constant, 0, heap.boxNumber(4));',
      'const weak = heap.addWeak(heap.allocate(0));',
      'heap.collect();',
      'return [heap.load(onStack, 0) === inTable, heap.unboxString(inTable), heap.unboxNumber(heap.load(constant, 0)), heap.getWeak(weak)];',
    );
    expect((await run(input, { collector: 'factor' })).totals.result).toEqual([true, 'größe', 4, 0]);
  });

  it('can be held by the ten thousand between two allocations', async () => {
    const input = workloadFile(
      'const array = heap.allocate(20000); heap.push(array);',
      'for (let i = 0; i < 20000; i++) heap.store(array, i, heap.boxNumber(i));',
      'const all = Array.from({ length: 20000 }, (_, i) => heap.load(array, i));',
      'return all.every((box, i) => heap.unboxNumber(box) === i);',
    );
    expect((await run(input)).totals.result).toBe(true);
  });
});

describe('a mistake', () => {
  it.each([
    [
      'a stale reference',
      ['const a = heap.allocate(1);', 'const b = heap.allocate(1);', 'heap.store(a, 0, b);'],
      5,
      /Stale reference to the object allocated on line 3.*line 4/,
    ],
    [
      'a reference that has left its root',
      ['const a = heap.allocate(1); heap.removeRoot(heap.addRoot(a));', 'heap.collect();', 'heap.load(a, 0);'],
      5,
      /Stale/,
    ],
    ['a thrown error', ['', "throw new RangeError('no');"], 4, /^RangeError: no$/],
    ['a thrown string', ['', '', "throw'no';"], 5, /^no$/],
    ['a thrown object', ['throw { code: 3 };'], 3, /^{ code: 3 }$/],
    ['a thrown object that has no text', ['throw Object.create(null);'], 3, /null prototype/],
    ['text for a number', ["heap.allocate('2');"], 3, /slot count '2'/],
    ['an unknown name', ['missing();'], 3, /missing is not defined/],
    ['a slot out of range', ['heap.load(heap.allocate(2), 2);'], 3, /Slot 2 is out of range.* 0 to 1/],
    ['data out of range', ['heap.writeFloat(heap.allocate(0, 12), 1, 0);'], 3, /Data index 1/],
    ['NULL as an object', ['heap.load(NULL, 0);'], 3, /not NULL/],
    [
      'something that is no reference',
      ['heap.push(undefined);'],
      3,
      /Expected a reference from the heap, not undefined/,
    ],
    ['an empty stack', ['heap.pop();'], 3, /stack is empty/],
    ['a removed root', ['const r = heap.addRoot(NULL); heap.removeRoot(r);', 'heap.removeRoot(r);'], 4, /no root 0/],
    ['an object that is too large', ['heap.allocate(0, 2 ** 31);'], 3, /data size 2147483648 is out of range/],
    ['a syntax error', ['', 'const = 1;'], 4, /^Syntax error/],
    ['a missing module', ["require('./absent');"], 3, /Cannot find the module ".\/absent"/],
  ])("is reported at the user's line: %s", async (_name, body, line, message) => {
    const input = workloadFile(...body);
    const { status, errors } = await run(input);
    expect(status).toBe('failed');
    expect(errors).toEqual([{ file: input, line, message: expect.stringMatching(message) }]);
  });

  it('in the arguments is a usage error that lists them', async () => {
    await expect(run('nqueens', { args: { m: 1 } })).rejects.toThrow('Unknown argument "m". The workload takes: n.');
    await expect(run('nqueens', { args: { n: 'x' } })).rejects.toThrow('Argument n must be a number');
    await expect(run('nqueens', { args: { n: -1 } })).rejects.toThrow('whole number');
  });
});

describe('a workload file', () => {
  const source = 'module.exports = {\r\n  run: (heap) => heap.unboxString(heap.boxString("é")),\r\n};';

  it.each([
    ['UTF-8 with a BOM', Buffer.from(`\ufeff${source}`)],
    ['UTF-16', Buffer.from(`\ufeff${source}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${source}`, 'utf16le').swap16()],
  ])('may be plain CommonJS in %s', async (_name, bytes) => {
    const { totals, sites } = await run(scratch({ 'a.workload.js': bytes })('a.workload.js'));
    expect([totals.result, sites[1].line]).toEqual(['é', 2]);
  });

  it('may have a #! line, and names of its own that CommonJS also has', async () => {
    const code = '#!/usr/bin/env gclens\nconst module = 3;\nexport default { run: () => module }; // three';
    expect((await run(scratch({ 'a.workload.ts': code })('a.workload.ts'))).totals.result).toBe(3);
  });

  it('keeps to itself a default that cannot be given or saved', async () => {
    const code = 'module.exports = { args: { n: 1, sizes: [2, 3] }, run: (heap, { sizes }) => sizes[1] };';
    const file = scratch({ 'a.workload.js': code })('a.workload.js');
    const { totals, input } = await run(file);
    expect([totals.result, input.args]).toEqual([3, { n: 1 }]);
    await expect(run(file, { args: { sizes: 4 } })).rejects.toThrow('Argument sizes cannot be set');
  });

  it('does not run without trust', async () => {
    await expect(execute({ input: workloadFile() })).rejects.toThrow('needs Workspace Trust');
  });
});
