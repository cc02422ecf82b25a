/** Whether work is a fair stand-in for time: on each workload, how far apart the collectors' times for a unit are. */
import assert from 'node:assert/strict';
import { collectorWork } from '../../collector/analysis/remedy';
import { startRun } from '../../collector/engine/client';
import { PLANS } from '../../collector/gc/plans/registry';
import { packageFile } from '../../collector/package-file';
import { sum } from '../../collector/run/columns/sum';
import type { RunRequest } from '../../collector/run/request';
import type { BenchRow } from './bench';

/** On a busy machine, set it higher: each pause then counts at its fastest. */
const REPEATS = Number(process.env.GCLENS_BENCH_REPEATS ?? 1);

const fixture = (name: string) => packageFile(`test/fixtures/workloads/${name}.workload.ts`);

const WORKLOADS: Record<string, Partial<RunRequest>> = {
  gcbench: { args: { stretch: 16, churn: 15 } },
  nbody: {},
  table: { args: { rows: 300 } },
  'mutating-cache': {},
  'cyclic-graph': {},
  'medium-lived': {},
  ...Object.fromEntries(
    ['strings', 'huge-holes', 'many-weak', 'deep-stack', 'size-phases', 'medium-arrays', 'big-buffers'].map((name) => [
      name,
      { input: fixture(name) },
    ]),
  ),
};

/** The time is that of the pauses and the concurrent slices. What falls between them cannot be timed apart. */
async function nanosecondsPerWork(request: RunRequest) {
  let fastestMs: number[] = [];
  let work = 0;
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    const run = await startRun({ ...request, trusted: true, withoutCells: true }).result;
    assert.deepEqual(run.errors, []);
    const durationsMs = [run.pauses, ...run.tracks].flatMap((intervals) => [...(intervals?.durationMs ?? [])]);
    fastestMs = durationsMs.map((ms, index) => Math.min(ms, fastestMs[index] ?? Infinity));
    work = collectorWork(run) ?? NaN;
  }
  return (1e6 * sum(fastestMs)) / work;
}

export default async function work(): Promise<BenchRow[]> {
  const rows = [];
  for (const [name, request] of Object.entries(WORKLOADS)) {
    const prices = [];
    for (const { name: collector } of PLANS) {
      const ns = await nanosecondsPerWork({ input: name, ...request, collector });
      if (ns > 0) prices.push({ collector, ns });
      else console.log(`${collector} is left out of ${name}: it never collects there.`);
    }
    prices.sort((a, b) => a.ns - b.ns);
    const [least, most] = [prices[0], prices[prices.length - 1]];
    const detail = [least, most].map(({ collector, ns }) => `${collector} ${ns.toFixed(1)} ns`).join(' to ');
    rows.push({ name: `${name}: dearest unit / cheapest`, value: most.ns / least.ns, unit: 'x', atMost: 4, detail });
  }
  return rows;
}
