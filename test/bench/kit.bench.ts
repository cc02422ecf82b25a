/** Immix against plain JavaScript objects, and a user's copy of its files against the built-in. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { packageFile } from '../../collector/package-file';
import { type BenchRow, median } from './bench';
import { baseline, gclens } from './collectors/programs';

const REPEATS = 5;

export default async function kit(): Promise<BenchRow[]> {
  const folder = packageFile('.cache/immix-copy');
  fs.rmSync(folder, { recursive: true, force: true });
  fs.cpSync(packageFile('collector/gc/plans/immix'), folder, { recursive: true });
  fs.renameSync(`${folder}/index.ts`, `${folder}/copy.collector.ts`);
  const programs = {
    baseline,
    immix: gclens('gcbench', 'immix'),
    'a copy of immix': gclens('gcbench', `${folder}/copy.collector.ts`),
    'immix in 16 MB': gclens('gcbench', 'immix', { heapSize: '16MB' }),
    'sticky immix': gclens('gcbench', 'immix', { sticky: true }),
    'semispace sample': gclens('gcbench', packageFile('samples/collectors/semispace.collector.ts')),
    'mark-sweep sample': gclens('gcbench', packageFile('samples/collectors/mark-sweep.collector.ts')),
  };
  // They take turns, so that a slow spell of the machine falls on all alike.
  const rounds = Array.from({ length: REPEATS }, () =>
    Object.fromEntries(Object.entries(programs).map(([name, run]) => [name, run()])),
  );
  for (const [name, { result }] of Object.entries(rounds[0])) assert.deepEqual(result, rounds[0].baseline.result, name);

  const ratio = (over: keyof typeof programs, under: keyof typeof programs, atMost?: number): BenchRow => {
    const [a, b] = [over, under].map((name) => median(rounds.map((round) => round[name].elapsedMs)));
    return {
      name: `${over} time / ${under}`,
      value: a / b,
      unit: 'x',
      atMost,
      detail: `${a.toFixed(0)} ms / ${b.toFixed(0)} ms`,
    };
  };
  return [
    ratio('immix', 'baseline', 2),
    ratio('a copy of immix', 'immix', 1.2),
    ratio('immix in 16 MB', 'baseline'),
    ratio('sticky immix', 'baseline'),
    ratio('semispace sample', 'baseline'),
    ratio('mark-sweep sample', 'baseline'),
  ];
}
