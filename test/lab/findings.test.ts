/** Each published direction that docs/findings-reproduced.md says holds, in work and bytes, on smaller inputs. */
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { measure } from '../../collector/lab/model/metrics';
import { packageFile } from '../../collector/package-file';
import type { RunRequest } from '../../collector/run/request';
import { execute } from './support';

type Settings = Omit<RunRequest, 'input'>;

const GCBENCH = { input: 'gcbench', args: { stretch: 0, longLived: 15, maxDepth: 8, churn: 16, array: 0 } };
const TABLE = { input: 'table', args: { rows: 300 } };
/** Long enough for `quad`'s first sweep, which comes after 10 MB. */
const NBODY = { input: 'nbody', args: { steps: 3000 } };
const MUTATOR = { input: packageFile('samples/mutators/character-counts.rkt') };

const runs = new Map<string, ReturnType<typeof execute>>();

/** The run's figures, by name. Several findings rest on one run. */
async function figuresOf(input: RunRequest, settings: Settings) {
  const request = { ...input, ...settings, trusted: true };
  const pending = runs.get(JSON.stringify(request)) ?? execute(request);
  runs.set(JSON.stringify(request), pending);
  const run = await pending;
  expect(run.errors).toEqual([]);
  const { figures } = measure(run, { timed: false });
  return (metric: string) => figures[metric] ?? NaN;
}

async function ratio(input: RunRequest, metric: string, settings: Settings, baseline: Settings) {
  return (await figuresOf(input, settings))(metric) / (await figuresOf(input, baseline))(metric);
}

describe('Trüssel', () => {
  const quad = { collector: 'quad' };
  const generational = { collector: 'quad-generational' };

  test('table 4.1: marking dominates table, whose free memory is badly fragmented', async () => {
    const figure = await figuresOf(TABLE, quad);
    expect(figure('phases.mark.totalWork') / figure('collectorWork')).toBeGreaterThan(2 / 3);
    expect(figure('memory.meanFragmentation')).toBeGreaterThan(0.75);
  });

  test('table 4.2: the longest sweep grows with the heap', async () => {
    const sized = (longLived: number) => ({ ...quad, args: { ...GCBENCH.args, longLived, churn: 15 } });
    expect(await ratio(GCBENCH, 'phases.sweep.maxWork', sized(18), sized(12))).toBeGreaterThan(1.5);
  });

  test('tables 4.3 and 4.4: fit-only allocation lowers the fragmentation of table, a little', async () => {
    const change = await ratio(TABLE, 'memory.meanFragmentation', { ...quad, options: { allocator: 'fit' } }, quad);
    expect(change).toBeLessThan(1);
    expect(change).toBeGreaterThan(0.85);
  });

  test("figures 4.1 and 4.2: the stretch step lowers utilization, given an interpreter's temporaries", async () => {
    const stretched = (stretch: number) => ({ ...quad, args: { ...GCBENCH.args, stretch, churn: 17, temps: 1 } });
    expect(await ratio(GCBENCH, 'memory.meanUtilization', stretched(18), stretched(0))).toBeLessThan(0.8);
  });

  test('section 4.4: a survivor in every arena of a stretch keeps utilization low', async () => {
    const surviving = (every: number) => ({ ...quad, args: { every, later: 2_000_000 } });
    expect(await ratio({ input: 'pinning' }, 'memory.meanUtilization', surviving(10_000), surviving(0))).toBeLessThan(
      0.7,
    );
  });

  test('table 4.5: generations cut marking on gcbench, and hardly at all on table', async () => {
    expect(await ratio(GCBENCH, 'phases.mark.totalWork', generational, quad)).toBeLessThan(0.5);
    expect(await ratio(TABLE, 'phases.mark.totalWork', generational, quad)).toBeGreaterThan(0.85);
  });

  test.each(['collectorWork', 'memory.peakReservedBytes'])('table 4.6: three colours save no %s', async (metric) => {
    expect(await ratio(GCBENCH, metric, { ...quad, options: { tricolor: true } }, quad)).toBeCloseTo(1, 1);
  });

  test('table 4.7: a moving nursery does less work where little survives', async () => {
    expect(await ratio(NBODY, 'collectorWork', generational, { collector: 'factor' })).toBeGreaterThan(1.2);
  });
});

describe('Zhang', () => {
  const options = { sweep: 'one-pass' };
  const optimized = { collector: 'gen-optimized', options };

  test('tracing just after the copy shortens the longest pause and lowers the peak', async () => {
    for (const metric of ['pauses.maxWork', 'memory.peakAllocatedBytes']) {
      expect(await ratio(MUTATOR, metric, optimized, { collector: 'gen-batch' })).toBeLessThan(0.8);
    }
  });

  test('with the sweep spread out too, the longest pause is at most half', async () => {
    const spread = { collector: 'gen-optimized' };
    expect(await ratio(MUTATOR, 'pauses.maxWork', spread, { collector: 'gen-batch' })).toBeLessThanOrEqual(0.5);
  });

  test('its total pause is at most half only of a batch collector that walks the live heap', async () => {
    const batch = (walkLiveHeap: boolean) => ({
      collector: 'gen-batch',
      ...(walkLiveHeap && { options: { walkLiveHeap } }),
    });
    expect(await ratio(MUTATOR, 'pauses.totalWork', optimized, batch(false))).toBeGreaterThan(1);
    expect(await ratio(MUTATOR, 'pauses.totalWork', optimized, batch(true))).toBeLessThan(0.5);
  });

  test('tracing after the copy takes less work than tracing during it', async () => {
    expect(await ratio(MUTATOR, 'pauses.totalWork', optimized, { collector: 'gen-interleaved', options })).toBeLessThan(
      0.9,
    );
  });

  test('batching up saves work at a ratio of 1:10', async () => {
    const every = (batchUp: number) => ({ ...optimized, options: { ...options, sizeRatio: 10, batchUp } });
    expect(await ratio(MUTATOR, 'pauses.totalWork', every(2), every(1))).toBeLessThan(0.95);
  });
});

describe('Factor', () => {
  test('aging cuts the full collections', async () => {
    const promoting = (promotion: string) => ({ collector: 'factor', options: { promotion } });
    expect(await ratio(MUTATOR, 'counters.fullCollections', promoting('aging'), promoting('always'))).toBeLessThan(0.7);
  });

  test('two flags cut the cards of a typical pause from thousands to a handful', async () => {
    const cards = async (cardFlags: number) =>
      (
        await figuresOf(
          { input: 'mutating-cache', args: { entries: 32_768, bursts: 4 } },
          { collector: 'factor', options: { cardFlags } },
        )
      )('perPause.cardsScanned.p50');
    expect(await cards(1)).toBeGreaterThan(1000);
    expect(await cards(2)).toBeLessThan(10);
  });
});

test('Cyclone: lazy sweeping shortens the longest pause, and adds no work', async () => {
  const [lazy, eager] = [false, true].map((eagerSweep) => ({ collector: 'cyclone', options: { eagerSweep } }));
  expect(await ratio(GCBENCH, 'pauses.maxWork', lazy, eager)).toBeLessThan(0.5);
  expect(await ratio(GCBENCH, 'collectorWork', lazy, eager)).toBeLessThan(1.05);
});

test('the page names each experiment of the sources, and no other', () => {
  const page = fs.readFileSync(packageFile('docs/findings-reproduced.md'), 'utf8');
  const samples = fs.readdirSync(packageFile('samples/experiments')).filter((name) => name.includes('.experiment.'));
  expect(new Set(page.match(/[\w-]+\.experiment\.json/g))).toEqual(new Set(samples));
});
