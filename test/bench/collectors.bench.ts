/** Every collector on gcbench against plain JavaScript objects, and the targets of quad-tuned. */
import assert from 'node:assert/strict';
import { PLANS } from '../../collector/gc/plans/registry';
import { formatBytes } from '../../collector/run/units';
import { type BenchRow, median } from './bench';
import { baseline, boehm, copyOf, gclens, type Outcome, type Program } from './collectors/programs';

const REPEATS = 5;
/** A tree of depth 16, and 1 / 1000. */
const GCBENCH_RESULT = { longLivedNodes: 2 ** 17 - 1, element1000: 0.001 };
/** Time over the baseline's. */
const TIME_TARGETS: readonly [RegExp, number][] = [
  [/^quad-tuned$/, 1.3],
  [/^quad-tuned, a user's copy$/, 2.25],
  [/^quad$/, 2.75],
  [/^(gen-.*|factor|cyclone)$/, 4],
  [/^(tracing|refcount.*)$/, 10],
];

const ms = (value: number) => `${Number(value.toPrecision(3))} ms`;
const work = (value: number) => `${value.toLocaleString('en-US')} work`;

function ratio(name: string, over: number, under: number, show: (value: number) => string, atMost?: number): BenchRow {
  return { name, value: over / under, unit: 'x', atMost, detail: `${show(over)} / ${show(under)}` };
}

/** Takes turns, so that a slow spell of the machine falls on all alike. Gives the median of any figure. */
function race(programs: Record<string, Program>) {
  const rounds = Array.from({ length: REPEATS }, () =>
    Object.fromEntries(Object.entries(programs).map(([name, run]) => [name, run()])),
  );
  for (const [name, { result }] of Object.entries(rounds[0])) assert.deepEqual(result, GCBENCH_RESULT, name);
  return (name: string, read: (outcome: Outcome) => number) => median(rounds.map((round) => read(round[name])));
}

export default async function collectors(): Promise<BenchRow[]> {
  const inC = boehm();
  if (!inC) console.log("Boehm's collector is left out: it needs cc and libgc-dev.\n");
  const rivals = {
    ...Object.fromEntries(PLANS.map(({ name }) => [name, gclens('gcbench', name)])),
    "quad-tuned, a user's copy": gclens(copyOf('gcbench'), 'quad-tuned'),
    ...(inC && { 'Boehm in C': inC }),
  };
  const figure = race({ baseline, ...rivals });
  const compare = (name: string, over: string, under: string, read: (outcome: Outcome) => number, atMost?: number) =>
    ratio(name, figure(over, read), figure(under, read), ms, atMost);
  const tunedOverQuad = (name: string, read: (outcome: Outcome) => number, show: typeof ms, atMost: number) =>
    ratio(`${name}, tuned / quad`, figure('quad-tuned', read), figure('quad', read), show, atMost);

  const maxWork = ({ pauses }: Outcome) => pauses.maxWork;
  const largeHeap = gclens('gcbench', 'quad-tuned', {}, { longLived: 20 })();
  const tableWork = (collector: string) => gclens('table', collector)().pauses.totalWork;
  return [
    ...Object.keys(rivals).map((name) => {
      const target = TIME_TARGETS.find(([names]) => names.test(name))?.[1];
      return compare(`${name} time / baseline`, name, 'baseline', (run) => run.elapsedMs, target);
    }),
    compare(
      'whole process, with start-up and snapshots, tuned / baseline',
      'quad-tuned',
      'baseline',
      (run) => run.processMs,
      2,
    ),
    tunedOverQuad('longest pause in work', maxWork, work, 0.1),
    tunedOverQuad('p99 pause in ms', (run) => run.pauses.p99Ms, ms, 0.2),
    ratio(
      'longest pause in work, tuned, longLived 20 / 16',
      maxWork(largeHeap),
      figure('quad-tuned', maxWork),
      work,
      1.5,
    ),
    tunedOverQuad('peak reserved', (run) => run.memory.peakReservedBytes, formatBytes, 1.15),
    {
      name: 'mean utilization, tuned',
      value: 100 * figure('quad-tuned', (run) => run.memory.meanUtilization),
      unit: '%',
      atLeast: 80,
      detail: `quad: ${Math.round(100 * figure('quad', (run) => run.memory.meanUtilization))}%`,
    },
    ratio('total work on table, tuned / quad', tableWork('quad-tuned'), tableWork('quad'), work, 0.1),
  ];
}
