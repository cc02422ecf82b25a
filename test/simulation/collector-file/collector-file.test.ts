/** A user's collector file, wherever a collector's name goes. */
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { openTimeTravel } from '../../../collector/engine/client';
import { saveRun } from '../../../collector/files/gcrun/gcrun';
import { readExperiment } from '../../../collector/lab/experiment/read';
import { packageFile } from '../../../collector/package-file';
import { KB } from '../../../collector/run/units';
import { execute, RING } from '../../lab/support';
import { changedCollector, immixFiles, sampleCollector } from '../../support/collectors';
import { gclens } from '../../support/run';
import { scratch } from '../../support/scratch';

const SEMISPACE = sampleCollector('semispace');
const QUEENS = { input: 'nqueens', args: { n: 6 }, heapBytes: 16 * KB, trusted: true };
const fileOf = (...lines: string[]) => scratch({ 'my.collector.ts': lines.join('\n') })('my.collector.ts');
/** Leaves the file `ran` beside itself whenever it is evaluated. */
const tellTale = () =>
  changedCollector(
    'semispace',
    'export default',
    "require('fs').writeFileSync(__dirname + '/ran', '');\nexport default",
  ).file;

describe('a run on it', () => {
  it.each(['semispace', 'mark-sweep'] as const)('gives the right answer on %s, with every panel', async (name) => {
    const collector = path.relative('.', sampleCollector(name));
    const run = await execute({ ...QUEENS, collector, options: { growth: '3' }, verify: true });
    expect(run).toMatchObject({
      status: 'complete',
      totals: { result: 4 },
      collector: { name: `${name}.collector.ts`, options: { growth: 3, heapSize: 16 * KB } },
      request: { collector: sampleCollector(name) },
      missing: {},
    });
    expect(run.pauses?.count).toBeGreaterThan(3);
    expect(run.sites?.some(({ work }) => work)).toBe(true);
  });

  it('is the same, pause for pause, on a copy of immix as on the built-in', async () => {
    const collectors = ['immix', scratch(immixFiles())('my.collector.ts')];
    const [builtIn, copy] = await Promise.all(collectors.map((collector) => execute({ ...QUEENS, collector })));
    expect(builtIn.pauses?.count).toBeGreaterThan(1);
    expect([copy.pauses?.work, copy.totals.memory]).toEqual([builtIn.pauses?.work, builtIn.totals.memory]);
  });

  it('travels in time until the file changes', async () => {
    const { file } = changedCollector('mark-sweep', 'const WHITE', 'const WHITE');
    const run = await execute({ ...QUEENS, collector: file });
    const wordsAt = () => {
      const travel = openTimeTravel(run);
      return travel.inspect({ pause: 1 }, { kind: 'words' }).finally(travel.dispose);
    };
    expect((await wordsAt()).answer.tables.map(({ name }) => name)).toContain('free list');
    fs.appendFileSync(file, '\nconst more = 1;');
    await expect(wordsAt()).rejects.toThrow(/collector has changed/);
  });

  it('leaves the work of lines unknown if the collector charges none', async () => {
    const { file } = changedCollector('semispace', 'sites.charge(siteOf(words, ref), cost);', '');
    const run = await execute({ ...QUEENS, collector: file });
    expect(new Set(run.sites?.map(({ work }) => work))).toEqual(new Set([NaN]));
    expect(run.notes).toContainEqual(expect.stringContaining('sites.charge'));
  });

  it('offers a larger heap, not a higher limit, to a collector that never grows', async () => {
    const { file } = changedCollector('semispace', 'makeRoom(blockBytes);', ';');
    const request = { ...QUEENS, collector: file, heapBytes: 128 * KB };
    const { errors, findings } = await execute(request);
    expect(errors[0].message).toMatch(/no room for \d+ B in its 128 KB, and did not grow/);
    expect(findings[0].remedy).toEqual({ label: 'a heap of 512 KB', options: { heapSize: 512 * KB } });
    expect((await execute({ ...request, options: findings[0].remedy?.options })).status).toBe('complete');
  });

  it('passes on what the collector logs, once', async () => {
    const { file } = changedCollector('semispace', 'export default', "console.log('loaded');\nexport default");
    let output = '';
    await execute({ ...QUEENS, collector: file }, { onOutput: (text) => (output += text) });
    expect(output).toBe('loaded\n');
  });

  it("offers the collector's own remedy, or else immix for pinned arenas", async () => {
    const pinning = { input: 'pinning', args: { records: 100_000 }, trusted: true };
    const remedy = { label: 'small chunks', options: { chunkSize: 4096 } };
    const { file } = changedCollector(
      'mark-sweep',
      '  tuning:',
      `remedies: () => ({ 'pinned-arenas': ${JSON.stringify(remedy)} }), tuning:`,
    );
    const remedyOn = async (collector: string) =>
      (await execute({ ...pinning, collector })).findings.find(({ kind }) => kind === 'pinned-arenas')?.remedy;
    expect(await remedyOn(file)).toEqual(remedy);
    expect(await remedyOn(sampleCollector('mark-sweep'))).toMatchObject({ collector: 'immix' });
  });
});

describe('its code', () => {
  it('does not run without trust, in a run or an experiment', async () => {
    const collector = tellTale();
    const experiment = path.join(path.dirname(collector), 'a.experiment.json');
    fs.writeFileSync(experiment, JSON.stringify({ version: 1, inputs: ['nqueens'], collectors: ['my.collector.ts'] }));
    await expect(execute({ input: 'nqueens', collector })).rejects.toThrow(/Workspace Trust/);
    await expect(readExperiment(experiment)).rejects.toThrow(/Workspace Trust/);
    expect(fs.readdirSync(path.dirname(collector))).not.toContain('ran');
  });

  it('does not run when a saved run that names it is opened, or asked for its heap', async () => {
    const collector = tellTale();
    const [ran, input] = ['ran', 'a.gcrun'].map((name) => path.join(path.dirname(collector), name));
    await saveRun(await execute({ ...QUEENS, collector }), input);
    fs.rmSync(ran);
    const saved = await execute({ input, trusted: true });
    expect([saved.collector?.name, saved.request.collector]).toEqual(['my.collector.ts', collector]);
    const travel = openTimeTravel(saved);
    await expect(travel.inspect({ pause: 0 }, { kind: 'words' }).finally(travel.dispose)).rejects.toThrow(/Trust/);
    expect(fs.existsSync(ran)).toBe(false);
  });
});

describe('a mistake', () => {
  it.each([
    ['a TypeError', 'space.flip();', 'space.flop();', /TypeError: space.flop is not a function/],
    ['a thrown string', 'space.flip();', "throw 'to do';", /^to do$/],
  ])('is reported at its line, and the run keeps what it has: %s', async (_, from, to, message) => {
    const { file, line } = changedCollector('semispace', from, to);
    const run = await execute({ ...QUEENS, collector: file });
    expect(run.errors).toEqual([{ message: expect.stringMatching(message), file, line }]);
    expect(run.totals.allocations.count).toBeGreaterThan(100);
  });

  const API = "import { collector } from 'gclens/collector';";
  const option = (spec: string) => `export default { create() {}, options: { a: { description: '', ${spec} } } };`;
  it.each([
    [[API, '', 'export default collector({ create( });'], /Syntax error/, 3],
    [[API, "import { x } from 'gclens/colector';", 'x();'], /Cannot find the module .* "gclens\/collector"/, 2],
    [['export default 3;'], /not a collector/, undefined],
    [['export default { create() {} };'], /create\(\) must be an object/, undefined],
    [['export default { create: () => ({ spaces: [], collect() {} }) };'], /create\(\).allocate is missing/, undefined],
    [[option("type: 'size', default: 1")], /options.a.type must be 'integer'/, undefined],
    [[option("type: 'integer', default: 9, min: 1, max: 2")], /Option a must be a whole number from 1 to 2/, undefined],
  ])('in the declaration is explained: case %#', async (lines, message, line) => {
    const file = fileOf(...lines);
    const error = await execute({ ...QUEENS, collector: file }).catch((thrown) => thrown);
    expect([error.message, error.location.file, error.location.line]).toEqual([
      expect.stringMatching(message),
      file,
      line,
    ]);
  });

  it('is explained if allocate gives no block, or the file is not there', async () => {
    const collector = fileOf('export default { create: () => ({ spaces: [], allocate: () => 0, collect() {} }) };');
    expect((await execute({ ...QUEENS, collector })).errors).toMatchObject([
      { message: /allocate returned 0/, file: collector },
    ]);
    await expect(execute({ ...QUEENS, collector: 'no.collector.ts' })).rejects.toThrow(/no such collector file/);
  });
});

describe('the command line', () => {
  const ring = [RING, '--arg', 'count=2000', '--heap', '32K', '--json'];

  it('compares it, with an option of its own varied', () => {
    const { json } = gclens('compare', ...ring, '--collectors', `${SEMISPACE},immix`, '--vary', 'growth=2,4');
    expect(json.map(({ label }) => label.replace(SEMISPACE, 'mine'))).toEqual([
      expect.stringMatching(/mine.*2/),
      expect.stringMatching(/mine.*4/),
      'immix',
    ]);
  });

  it('tunes it', () => {
    const { json } = gclens('tune', ...ring, '--collector', SEMISPACE, '--memory', '1GB', '--runs', '2');
    expect(json.trials).toMatchObject([
      { meetsGoal: true },
      { changes: { growth: '1.5' }, request: { collector: SEMISPACE } },
    ]);
  });

  it('runs an experiment that names it relative to itself', () => {
    const experiment = {
      version: 1,
      inputs: [RING],
      collectors: ['gc\\my.collector.ts'],
      options: { growth: 3 },
      timed: false,
    };
    const file = scratch({
      'gc/my.collector.ts': fs.readFileSync(SEMISPACE),
      'a.experiment.json': JSON.stringify(experiment),
    });
    expect(gclens('experiment', file('a.experiment.json'), '--json').json.points).toMatchObject([
      { status: 'complete', request: { collector: file('gc/my.collector.ts'), options: { growth: 3 } } },
    ]);
  });
});

it("says that a plai mutator's collector was not used, louder if it is there", async () => {
  const mutator = '#lang plai/gc2/mutator\n(allocator-setup "gc.rkt" 100000)\n1';
  const unused = [expect.stringMatching(/gc\.rkt, was not used: this ran on immix/)];
  const runBeside = (files: object) =>
    execute({ input: scratch({ 'm.rkt': mutator, ...files })('m.rkt'), collector: 'immix', trusted: true });
  expect(await runBeside({})).toMatchObject({ notes: expect.arrayContaining(unused), warnings: [] });
  expect(await runBeside({ 'gc.rkt': '#lang plai/gc2/collector' })).toMatchObject({ warnings: unused });
});

it('has a sample of under 100 lines that imports only the kit, and a manual whose collector conforms', () => {
  const sample = fs.readFileSync(SEMISPACE, 'utf8');
  expect(sample.split('\n').length).toBeLessThan(100);
  expect(sample.match(/from '.*'/g)).toEqual(["from 'gclens/collector'"]);
  const example = fs.readFileSync(packageFile('docs/own-collector.md'), 'utf8').split('```ts\n')[1].split('```')[0];
  expect(gclens('conform', fileOf(example)).stdout).toMatch(/passes all/);
});
