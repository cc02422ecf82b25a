/** Allocations a second on one stock mutator: ours, against Racket's plai/gc2 with a two-space collector. */
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { execute } from '../../collector/engine/execute';
import { packageFile } from '../../collector/package-file';
import { type BenchRow, median } from './bench';

const SAMPLE = packageFile('samples/mutators/balanced-trees.rkt');
const RUNS = 3;
const REPEATS = 10;

/** By CPU time from the collector's start, which leaves out Racket's start-up and compiling. */
function racketRate(folder: string) {
  fs.copyFileSync(SAMPLE, path.join(folder, 'mutator.rkt'));
  fs.copyFileSync(packageFile('test/fixtures/plai/two-space.rkt'), path.join(folder, 'collector.rkt'));
  const env = { ...process.env, GCLENS_COUNT: '1' };
  const { stdout, stderr, error } = spawnSync('racket', ['mutator.rkt'], { cwd: folder, env, encoding: 'utf8' });
  if (error || stderr.includes('collection not found')) return undefined;
  const counted = /passed\nallocations (\d+) ms (\d+)/.exec(stdout);
  if (!counted) throw new Error(`The sample did not pass in Racket: ${stdout}${stderr}`);
  return (1000 * Number(counted[1])) / Number(counted[2]);
}

/** On the default collector, by the CPU time of the whole request: loading, running and the statistics. */
async function ownRate(input: string, runs: number) {
  const rates: number[] = [];
  for (let run = 0; run < runs; run++) {
    const start = process.cpuUsage();
    const { totals } = await execute({ input, trusted: true });
    const { user, system } = process.cpuUsage(start);
    if (totals.result !== "'passed") throw new Error('The sample did not pass.');
    rates.push((1e6 * Number(totals.allocations.count)) / (user + system));
  }
  return median(rates);
}

export default async function (): Promise<BenchRow[]> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-'));
  try {
    const racket = racketRate(folder);
    if (racket === undefined) console.log('Racket with plai/gc2 is not installed, so the comparison is skipped.');
    const row = (name: string, rate: number, atLeast?: number): BenchRow =>
      racket === undefined
        ? { name, value: rate, unit: '/s' }
        : {
            name: `${name} / plai/gc2`,
            value: rate / racket,
            unit: 'x',
            atLeast,
            detail: `${Math.round(rate)} against ${Math.round(racket)}`,
          };
    // Racket's rate has no start-up in it. Ours has, and one pass of the sample is short enough for that to dominate.
    const repeated = path.join(folder, 'repeated.rkt');
    fs.writeFileSync(repeated, fs.readFileSync(SAMPLE, 'utf8') + '(rounds 3)\n'.repeat(REPEATS - 1));
    return [
      row('allocations a second, one pass from cold', await ownRate(SAMPLE, 1)),
      row(`allocations a second, ${REPEATS} passes`, await ownRate(repeated, RUNS), 10),
    ];
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
