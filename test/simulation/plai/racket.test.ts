import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ObservedHeap } from '../../../collector/gc/heap/observed-heap';
import { resolvePlanOptions } from '../../../collector/gc/heap/plan';
import { PLANS } from '../../../collector/gc/plans/registry';
import { packageFile } from '../../../collector/package-file';
import { loadPlaiMutator } from '../../../collector/simulation/plai/load';
import { PRIMITIVES } from '../../../collector/simulation/plai/primitives';
import { scratch } from '../../support/scratch';
import { racketOutput, runFile } from './support';

const PROGRAMS = ['core', 'control', 'numbers', 'data'];
const SAMPLES = ['balanced-trees', 'character-counts', 'html-parser'];
const program = (name: string) => packageFile(`test/fixtures/plai/programs/${name}.rkt`);

describe.each(PLANS.map((plan) => plan.name))('on %s', (collector) => {
  it.each(PROGRAMS)('%s prints what Racket does, verified on a tiny heap', async (name) => {
    const run = await runFile(program(name), { collector, heapBytes: 1024, verify: true });
    expect(run.errors).toEqual([]);
    expect(run.output).toBe(racketOutput(name));
  });
});

// The programs above meet every collector. Each sample meets two.
it.each(PLANS.filter((_, index) => index % 2 === 0).map((plan, index) => [SAMPLES[index % SAMPLES.length], plan.name]))(
  'the sample %s collects, and prints what Racket does, on %s',
  async (name, collector) => {
    const run = await runFile(packageFile(`samples/mutators/${name}.rkt`), { collector });
    expect(run.output).toBe(racketOutput(name));
    expect(run.result).toBe("'passed");
    expect(run.pauses).toBeGreaterThan(0);
  },
);

class RestlessHeap extends ObservedHeap {
  override allocate(sizeBytes: number, slotCount: number, site: number) {
    this.collect();
    return super.allocate(sizeBytes, slotCount, site);
  }
}

it.each(PROGRAMS.slice(1))('%s holds no reference outside the roots when every allocation collects', async (name) => {
  const plan = PLANS.find((each) => each.moving) ?? PLANS[0];
  const heap = new RestlessHeap(plan, resolvePlanOptions(plan, {}, 16384));
  const held = (ref: number) => ref === 0 || heap.collector.holds(ref) || expect.fail(`stale reference ${ref}`);
  heap.observers.push({
    pushed: held,
    stackSet: (_index, ref) => held(ref),
    storing: (object, _slot, value) => held(object) && held(value),
    writingData: held,
  });
  let output = '';
  const print = (text: string) => (output += text);
  (await loadPlaiMutator(program(name), {})).run(heap, {
    print,
    warn: print,
    note: () => undefined,
    fail: () => expect.fail(),
  });
  expect(output).toBe(racketOutput(name));
  expect(heap.stackDepth).toBe(0);
});

describe('docs/mutators.md', () => {
  const page = fs.readFileSync(packageFile('docs/mutators.md'), 'utf8');

  it('has an example that prints what it says', async () => {
    const [, source, output] = /```racket\n([^]*?)```[^]*?```text\n([^]*?)```/.exec(page) ?? [];
    expect((await runFile(scratch({ 'a.rkt': source })('a.rkt'))).output).toBe(output);
  });

  it('lists every primitive', () => {
    const words = new Set(page.split(/[\s`]+/));
    expect([...PRIMITIVES.keys()].filter((name) => !words.has(name))).toEqual([]);
  });
});
