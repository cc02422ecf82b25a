import fs from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { judgeRemedy } from '../../../collector/analysis/remedy';
import { verdictOf } from '../../../collector/analysis/verdict';
import { execute } from '../../../collector/engine/execute';
import { saveRun } from '../../../collector/files/gcrun/gcrun';
import { packageFile } from '../../../collector/package-file';
import { workloadFile } from '../../support/run';
import { scratch } from '../../support/scratch';

// These findings rest on work and bytes, which no warm-up changes.
vi.mock('../../../collector/simulation/warm-up', () => ({
  warmedUp: (_class, _plan, _options, makeReal) => makeReal(),
}));

const fixture = (name: string) => packageFile(`test/fixtures/workloads/${name}.workload.ts`);

const runs = new Map<string, ReturnType<typeof execute>>();

/** Runs repeat, so tests that ask for the same one share it. */
function runOf(request) {
  const key = JSON.stringify(request);
  if (!runs.has(key)) runs.set(key, execute({ trusted: true, withoutCells: true, ...request }));
  return runs.get(key);
}

/** The findings of one kind, each with the text of the line that it names. */
async function found(kind: string, request) {
  const run = await runOf(request);
  expect(run.errors).toEqual([]);
  return run.findings
    .filter((finding) => finding.kind === kind)
    .map((finding) => ({
      ...finding,
      code: fs.readFileSync(finding.file, 'utf8').split('\n')[finding.line - 1].trim(),
    }));
}

/** The finding of this kind, the re-run under its remedy as the panel asks for it, and what came of that. */
async function remedied(kind: string, request) {
  const run = await runOf(request);
  const finding = run.findings.find((each) => each.kind === kind);
  const { collector, options } = finding.remedy;
  const settings = collector
    ? { collector, options, heapBytes: undefined }
    : { options: { ...request.options, ...options } };
  const rerun = await runOf({ ...request, ...settings });
  return { run, finding, rerun, outcome: judgeRemedy(run, finding, rerun) };
}

/** Expects the finding at this code, and that the remedy it offers lowers its figure and makes it go away. */
async function expectCured(kind: string, request, code: RegExp) {
  const { finding, rerun, outcome } = await remedied(kind, request);
  expect(fs.readFileSync(finding.file, 'utf8').split('\n')[finding.line - 1].trim()).toMatch(code);
  expect(finding.evidence.length).toBeGreaterThan(1);
  expect(outcome.helped, outcome.text).toBe(true);
  expect(outcome.after).toBeLessThan(outcome.before);
  expect(rerun.findings.map((each) => each.kind)).not.toContain(kind);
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
    expectCured(
      'pinned-arenas',
      { input: 'pinning', args: { records: 20_000, every: 200 }, collector: 'quad', options: { arenaSize: '64KB' } },
      /^const kept/,
    ));

  it('offers a collector that moves objects where size classes are no cure, and that lowers the peak', async () => {
    const { finding, outcome } = await remedied('pinned-arenas', {
      input: fixture('size-phases'),
      args: { mb: 1 },
      collector: 'tracing',
      heapBytes: 1 << 19,
    });
    expect(finding.remedy.collector).toBe('immix');
    expect(outcome.helped, outcome.text).toBe(true);
  });

  it('finds those that a lazy sweeper never comes back to', async () => {
    const findings = await found('pinned-arenas', { input: fixture('size-phases'), collector: 'cyclone' });
    expect(findings).toMatchObject([{ line: 10, remedy: { collector: 'immix' } }]);
  });

  it('does not count what only the final collection frees', async () => {
    const input = workloadFile(
      'const batch = heap.push(heap.allocate(40_000));',
      'for (let i = 0; i < 40_000; i++) { const item = heap.allocate(0, 48); heap.store(heap.getStack(batch), i, item); }',
      'const all = heap.getStack(batch); heap.pop();',
      'for (let i = 0; i < 40_000; i += 500) heap.push(heap.load(all, i));',
    );
    const run = await execute({ trusted: true, input, collector: 'quad', options: { arenaSize: '64KB' } });
    expect(run.findings.map(({ kind }) => kind)).not.toContain('pinned-arenas');
    expect(run.sites.filter(({ pinnedBytes }) => pinnedBytes > 0)).toEqual([]);
  });

  it("says of a recorded program that it is only the embedded collector's", async () => {
    const recordTo = scratch()('pinning.gctrace');
    await execute({ trusted: true, input: 'pinning', args: { records: 20_000, every: 200 }, recordTo });
    const run = await execute({ input: recordTo, collector: 'quad', options: { arenaSize: '64KB' } });
    expect(run.findings).toMatchObject([
      { kind: 'pinned-arenas', embeddedOnly: true, message: expect.stringMatching(/only the embedded/) },
    ]);
    expect(verdictOf(run).text).toMatch(/no problem of its own, but on the embedded collector quad a few survivors/);
  });

  it('is silent about sparse arenas that the program fills again at once', async () => {
    expect(await found('pinned-arenas', { input: 'nbody', args: { steps: 10_000 }, collector: 'quad' })).toEqual([]);
  });
});

describe('sweep-dominates', () => {
  it('is reported when almost nothing survives, and lazy sweeping cures it', () =>
    expectCured('sweep-dominates', { input: 'nqueens', args: { n: 9 }, collector: 'quad' }, /boxNumber/));

  it.each([
    ['tracing', {}],
    ['refcount', {}],
    ['cyclone', { eagerSweep: true }],
  ])('has a remedy that shortens the longest pause of %s', async (collector, options) => {
    const input = workloadFile('for (let i = 0; i < 150_000; i++) heap.allocate(0, 16);');
    const { outcome } = await remedied('sweep-dominates', { input, collector, options, heapBytes: 4 << 20 });
    expect(outcome.helped, outcome.text).toBe(true);
  });

  it('is silent about the sweep of an explicit collection', async () => {
    expect(
      await found('sweep-dominates', { input: 'pinning', args: { records: 100_000 }, collector: 'tracing' }),
    ).toEqual([]);
  });

  it('is silent when marking is the work', async () => {
    expect(await found('sweep-dominates', { input: 'table', args: { rows: 200 }, collector: 'quad' })).toEqual([]);
  });
});

describe('premature-promotion', () => {
  const on = { collector: 'gen-batch', heapBytes: 1 << 18 };

  it.each(['gen-batch', 'factor'])(
    'names objects that outlive the nursery of %s, and its remedy promotes less',
    async (collector) => {
      const { finding, outcome } = await remedied('premature-promotion', {
        input: ring(1000, 30_000),
        ...on,
        collector,
      });
      expect(finding.line).toBe(4);
      expect(outcome, outcome.text).toMatchObject({ helped: true, label: 'Memory promoted' });
    },
  );

  it('is silent when they die young, or never', async () => {
    expect(await found('premature-promotion', { input: ring(10, 30_000), ...on })).toEqual([]);
    expect(await found('premature-promotion', { input: ring(12_000, 12_000), ...on })).toEqual([]);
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
    expect(await found('growing-live-set', { input: ring(5000, 5000) })).toMatchObject([{ line: 4 }]);
  });

  it('is silent about a bounded cache, and about data built at the start', async () => {
    expect(await found('growing-live-set', { input: ring(2000, 8000) })).toEqual([]);
    const built = workloadFile(
      'for (let i = 0; i < 2000; i++) heap.push(heap.allocate(8));',
      'for (let i = 0; i < 8000; i++) heap.allocate(8);',
    );
    expect(await found('growing-live-set', { input: built })).toEqual([]);
  });

  it.each([
    ['late', 'quad-tuned'],
    ['beside', 'gen-batch'],
    ['drained', 'factor'],
  ])('finds the leak of kind=%s on %s', async (kind, collector) => {
    const findings = await found('growing-live-set', { input: fixture('leaks'), args: { n: 5000, kind }, collector });
    expect(findings.map(({ code }) => code)).toEqual(['const item = heap.allocate(1, 40);']);
  });

  it('leads to what holds the objects', async () => {
    const { findings, retention } = await execute({ trusted: true, input: ring(5000, 5000) });
    expect(retention[findings.find(({ kind }) => kind === 'growing-live-set').retention]).toMatchObject({
      objects: 5000,
      root: 'shadow stack',
      path: [{ source: { line: 3 } }],
    });
  });

  it('is silent about a cache whose entries are replaced at random, and a batch that is dropped', async () => {
    expect(await found('growing-live-set', { input: fixture('leaks'), args: { n: 5000, kind: 'bounded' } })).toEqual(
      [],
    );
    expect(await found('growing-live-set', { input: 'pinning', args: { records: 20_000 } })).toEqual([]);
  });
});

describe('heap-exhausted', () => {
  const nearLimit = { input: fixture('near-limit'), args: { n: 15_000, turns: 2 }, options: { heapLimit: '1100KB' } };

  it('is reported of a collector that thrashes near its limit, and a higher limit cures it', async () => {
    const { finding, outcome } = await remedied('heap-exhausted', { ...nearLimit, collector: 'gen-optimized' });
    expect(finding.message).toMatch(/thrashes/);
    expect(outcome.after).toBeLessThan(outcome.before / 5);
    expect(outcome.costs.map(({ label }) => label)).toContain('Peak reserved memory');
  });

  it('is silent about one that copes with the same limit', async () => {
    expect(await found('heap-exhausted', { ...nearLimit, collector: 'tracing' })).toEqual([]);
  });

  it('names the line that ran out of memory, and does not call a structure being built a leak', async () => {
    const { run, outcome } = await remedied('heap-exhausted', { ...nearLimit, collector: 'factor' });
    expect(verdictOf(run).text).toBe('The program ran out of memory on near-limit.workload.ts:9.');
    expect(outcome.text).toBe('It helped: the run now finishes.');
  });
});

describe('the outcome of a remedy', () => {
  it('says so when the figure stays or rises', async () => {
    const request = { trusted: true, input: ring(1000, 30_000), collector: 'tracing' };
    const [small, large] = [
      await execute({ ...request, heapBytes: 1 << 18 }),
      await execute({ ...request, heapBytes: 1 << 21 }),
    ];
    expect(judgeRemedy(small, { kind: 'pinned-arenas' }, small).helped).toBe(false);
    expect(judgeRemedy(small, { kind: 'pinned-arenas' }, large).text).toMatch(
      /^It did not help: .*reserved.* went from \d+ KB to [\d.]+ MB/,
    );
  });
});

describe('a saved run', () => {
  it('keeps the findings that it has, and gains those that its figures allow', async () => {
    const run = await execute({ trusted: true, input: ring(5000, 5000) });
    const kept = { ...run.findings[0], kind: 'sweep-dominates' as const, message: 'As it was saved.' };
    const file = scratch()('old.gcrun');
    await saveRun({ ...run, findings: [kept] }, file);
    const { findings } = await execute({ input: file });
    expect(findings).toEqual([kept, ...run.findings]);
  });
});

describe('a malloc trace', () => {
  it('leads with what the program never freed', async () => {
    const run = await execute({ input: packageFile('samples/traces/wordfreq.zst') });
    expect(run.findings).toMatchObject([{ kind: 'never-freed', line: 42 }]);
    expect(verdictOf(run).text).toMatch(/wordfreq\.c:42 were never freed/);
  });
});
