/** Runs an experiment. Only a run's figures are kept, so that memory does not grow with the number of runs. */
import type { RunRequest } from '../../run/request';
import type { Problem, Run } from '../../run/run';
import type { Case } from '../design';
import { groupBy } from '../model/group';
import { type Figures, measure, mergeMetrics, type Metric } from '../model/metrics';
import { describeLevels, spreadOf, varied } from '../model/ratios';
import type { ExperimentPoint, ExperimentResult } from '../model/results';
import { Batch, type Supervisor } from '../pool';
import { measureLiveHeap, RUNS_PER_LIVE_HEAP } from './live-heap';
import type { Experiment } from './read';

/** A case and what its repeats have given so far. */
class Tally {
  request: RunRequest;
  errors: readonly Problem[] = [];
  metrics: readonly Metric[] = [];
  private warnings: readonly string[] = [];
  private readonly samples: Figures[] = [];
  private figures: ExperimentPoint['figures'] = {};

  constructor(readonly of: Case) {
    this.request = of.request;
  }

  /** A run that failed part way gives no figures: they would pass for good ones. */
  add(run: Run, timed: boolean): void {
    ({ errors: this.errors, warnings: this.warnings } = run);
    if (run.status !== 'complete') return;
    const { metrics, figures } = measure(run, { timed });
    this.metrics = metrics;
    this.samples.push(figures);
    this.figures = Object.fromEntries(
      metrics.map(({ key }) => [key, spreadOf(this.samples.flatMap((sample) => sample[key] ?? []))]),
    );
  }

  get point(): ExperimentPoint {
    const { request, errors, warnings, figures, samples } = this;
    const status = errors.length > 0 ? 'failed' : samples.length > 0 ? 'complete' : 'not run';
    return { at: this.of.at, request, status, errors, warnings, repeats: samples.length, figures };
  }
}

/** The tallies whose heap is a multiple of the live heap, by the input and arguments that they share. */
function awaitingLiveHeap({ factors }: Experiment, tallies: readonly Tally[]): Map<string, Tally[]> {
  const ofProgram = factors.filter(({ name }) => name === 'input' || name.startsWith('args.'));
  const unsized = tallies.filter(({ of }) => of.liveMultiple !== undefined);
  return groupBy(unsized, ({ of }) => describeLevels(of.at, ofProgram));
}

/** `onUpdate` is called after each run, with a way to get the result so far. */
export async function runExperiment(
  experiment: Experiment,
  supervisor: Supervisor,
  onUpdate?: (soFar: () => ExperimentResult) => void,
): Promise<ExperimentResult> {
  const { title, description, factors, baseline, repeats, timed, metrics: shown } = experiment;
  const tallies = experiment.cases.map((each) => new Tally(each));
  const unsized = awaitingLiveHeap(experiment, tallies);
  const batch = new Batch(supervisor, tallies.length * repeats + unsized.size * RUNS_PER_LIVE_HEAP);
  const liveBytes = new Map<string, number>();
  const soFar = (): ExperimentResult => ({
    ...{ kind: 'experiment', title, description, factors, baseline, shown, warnings: [] },
    metrics: mergeMetrics(tallies),
    liveHeaps: [...unsized.keys()].flatMap((label) => {
      const bytes = liveBytes.get(label);
      return bytes === undefined ? [] : [{ label, bytes }];
    }),
    points: tallies.map(({ point }) => point),
  });
  onUpdate?.(soFar);

  await Promise.all(
    [...unsized].map(async ([label, group]) => {
      const live = await measureLiveHeap(batch, group[0].request, label);
      if (!live) return;
      if ('errors' in live) return group.forEach((tally) => (tally.errors = live.errors));
      liveBytes.set(label, live.bytes);
      for (const tally of group) {
        tally.request = { ...tally.request, heapBytes: Math.ceil(live.bytes * (tally.of.liveMultiple ?? 1)) };
      }
    }),
  );

  // Each repeat goes through all the cases, so that a slow spell of the machine widens spreads instead of biasing one.
  for (let repeat = 0; repeat < repeats; repeat++) {
    const runOnce = async (tally: Tally): Promise<void> => {
      const outcome = await batch.run(tally.request, describeLevels(tally.of.at, varied(factors)) || title, { timed });
      if (!outcome) return;
      tally.add(outcome.run, timed);
      onUpdate?.(soFar);
    };
    await Promise.all(tallies.filter(({ errors }) => errors.length === 0).map(runOnce));
  }

  const result = soFar();
  const absent = batch.cancelled ? [] : shown.filter((key) => !result.metrics.some((metric) => metric.key === key));
  return { ...result, warnings: result.metrics.length > 0 ? absent.map((key) => `No run gave ${key}.`) : [] };
}
