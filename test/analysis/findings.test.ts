import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { execute } from '../../collector/engine/execute';
import { workloadFile } from '../support/run';

/** The findings of one kind, each with the text of the line that it names. */
async function found(kind: string, request) {
  const run = await execute({ trusted: true, ...request });
  expect(run.errors).toEqual([]);
  return run.findings
    .filter((finding) => finding.kind === kind)
    .map((finding) => ({
      ...finding,
      code: fs.readFileSync(finding.file, 'utf8').split('\n')[finding.line - 1].trim(),
    }));
}

/** Expects the finding at this code, and that the remedy it offers makes it go away. */
async function expectCured(kind: string, request, code: RegExp) {
  const [{ remedy, ...finding }] = await found(kind, request);
  expect(finding.code).toMatch(code);
  expect(finding.evidence.length).toBeGreaterThan(1);
  expect(
    await found(kind, { ...request, collector: remedy.collector ?? request.collector, options: remedy.options }),
  ).toEqual([]);
}

const ring = (size: number, count: number) =>
  workloadFile(
    `const ring = heap.allocate(${size}); heap.push(ring);`,
    `for (let i = 0; i < ${count}; i++) heap.store(ring, i % ${size}, heap.allocate(0, 48));`,
  );

describe('rescanned-object', () => {
  it("names table's append on quad, and card marking cures it", () =>
    expectCured('rescanned-object', { input: 'table', args: { rows: 200 }, collector: 'quad' }, /this\.length\+\+/));

  it('is silent about stores into small objects', async () => {
    expect(
      await found('rescanned-object', { input: 'nbody', args: { steps: 5000 }, collector: 'quad-generational' }),
    ).toEqual([]);
  });
});

describe('pinned-arenas', () => {
  it("names pinning's one line, and size classes cure it", () =>
    expectCured('pinned-arenas', { input: 'pinning', args: { records: 200_000 }, collector: 'quad' }, /^const kept/));

  it('is silent about sparse arenas that the program fills again at once', async () => {
    expect(await found('pinned-arenas', { input: 'nbody', args: { steps: 10_000 }, collector: 'quad' })).toEqual([]);
  });
});

describe('sweep-dominates', () => {
  it('is reported when almost nothing survives, and lazy sweeping cures it', () =>
    expectCured('sweep-dominates', { input: 'nqueens', args: { n: 9 }, collector: 'quad' }, /boxNumber/));

  it('is silent when marking is the work', async () => {
    expect(await found('sweep-dominates', { input: 'table', args: { rows: 200 }, collector: 'quad' })).toEqual([]);
  });
});

describe('premature-promotion', () => {
  const on = { collector: 'gen-batch', heapBytes: 1 << 20 };

  it('names objects that outlive the nursery and then die', async () => {
    const [finding] = await found('premature-promotion', { input: ring(4000, 200_000), ...on });
    expect(finding.code).toMatch(/allocate\(0, 48\)/);
    expect(finding.remedy).toBeDefined();
  });

  it('is silent when they die young, or never', async () => {
    expect(await found('premature-promotion', { input: ring(10, 200_000), ...on })).toEqual([]);
    expect(await found('premature-promotion', { input: ring(50_000, 50_000), ...on })).toEqual([]);
  });
});

describe('cyclic-garbage', () => {
  const pairs = (closed: boolean) =>
    workloadFile(
      'for (let i = 0; i < 100; i++) {',
      'heap.allocate(0, 500);',
      `const a = heap.allocate(1); heap.push(a); const b = heap.allocate(1); heap.store(a, 0, b); heap.store(b, 0, ${closed ? 'a' : 'NULL'});`,
      'heap.pop(); }',
    );

  it('names the line of the cycles under counting, and partial tracing cures it', () =>
    expectCured('cyclic-garbage', { input: pairs(true), collector: 'refcount' }, /^const a/));

  it('is silent without cycles, or under tracing', async () => {
    expect(await found('cyclic-garbage', { input: pairs(false), collector: 'refcount' })).toEqual([]);
    expect(await found('cyclic-garbage', { input: pairs(true), collector: 'tracing' })).toEqual([]);
  });
});

describe('growing-live-set', () => {
  it('names a cache that never evicts', async () => {
    expect(await found('growing-live-set', { input: ring(20_000, 20_000) })).toMatchObject([{ line: 4 }]);
  });

  it('is silent about a bounded cache, and about data built at the start', async () => {
    expect(await found('growing-live-set', { input: ring(5000, 20_000) })).toEqual([]);
    const built = workloadFile(
      'for (let i = 0; i < 5000; i++) heap.push(heap.allocate(8));',
      'for (let i = 0; i < 20000; i++) heap.allocate(8);',
    );
    expect(await found('growing-live-set', { input: built })).toEqual([]);
  });
});
