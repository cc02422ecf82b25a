/**
 * Searches a collector's options for a goal. It is a best-first search: from the best settings whose neighbours are
 * untried, it tries every other value of one option at a time, and then all the changes that helped together.
 * With a goal in work, it always takes the same path.
 */
import { describeCollector } from '../engine/collectors';
import { UsageError } from '../run/errors';
import { formatOption, type OptionValue, type OptionValues } from '../run/options';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';
import { parseBytes } from '../run/units';
import { isRecorded, nameOfInput } from './inputs';
import { describeChanges } from './model/describe';
import { COMMON_METRICS, measure, type Metric } from './model/metrics';
import { type Goal, type Score, SCORES, type Trial, type Tuning } from './model/results';
import { Batch, type Supervisor } from './pool';

export const DEFAULT_TUNING_RUNS = 32;

const PAUSE_SCALES: Readonly<Record<string, number>> = { us: 0.001, µs: 0.001, ms: 1, s: 1000 };

/** `2ms`, `500us`, or `20000work`. A bare number would be a guess. */
export function parsePauseGoal(text: string): NonNullable<Goal['pause']> {
  const [, amount, unit] = /^(\d*\.?\d+)\s*(us|µs|ms|s|work)$/.exec(text.trim().toLowerCase()) ?? [];
  if (!(Number(amount) > 0)) throw new UsageError('Write a pause goal with its unit: 2ms, 500us or 20000work.');
  return unit === 'work' ? { max: Number(amount), unit } : { max: Number(amount) * PAUSE_SCALES[unit], unit: 'ms' };
}

export function parseMemoryLimit(text: string): number {
  if (parseBytes(text) > 0) return parseBytes(text);
  throw new UsageError('Write a memory limit as a size, such as 64MB.');
}

type Attempt = Pick<Trial, 'request' | 'changes' | 'score' | 'errors'>;

function metricsFor({ pause }: Goal): Tuning['metrics'] {
  const find = (key: string): Metric => COMMON_METRICS.find((metric) => metric.key === key) as Metric;
  const timed = pause?.unit === 'ms';
  return {
    pause: find(timed ? 'pauses.maxMs' : 'pauses.maxWork'),
    reservedBytes: find('memory.peakReservedBytes'),
    cost: find(timed ? 'elapsedMs' : 'collectorWork'),
  };
}

function scoreOf(run: Run, metrics: Tuning['metrics']): Score | undefined {
  if (run.status !== 'complete') return undefined;
  const { figures } = measure(run);
  const read = ({ key }: Metric): number => figures[key] ?? 0;
  return { pause: read(metrics.pause), reservedBytes: read(metrics.reservedBytes), cost: read(metrics.cost) };
}

/** The product of the factors by which the limits are passed: 1 if the goal is met. */
function overshoot({ pause, reservedBytes }: Score, goal: Goal): number {
  const over = (value: number, limit = Infinity): number => Math.max(1, value / limit);
  return over(pause, goal.pause?.max) * over(reservedBytes, goal.maxReservedBytes);
}

/** Of equal scores only the first counts: the later ones changed an option that made no difference. */
function isOnFront(score: Score, all: readonly Score[]): boolean {
  const asGood = (a: Score, b: Score): boolean => SCORES.every((name) => a[name] <= b[name]);
  const rivals = all.filter((other) => asGood(other, score));
  return rivals[0] === score && rivals.every((other) => asGood(score, other));
}

/** Best first, failures last; of equals, the one tried first, which changes fewer options. */
function ranked(attempts: readonly Attempt[], goal: Goal): Attempt[] {
  return attempts.toSorted(({ score: a }, { score: b }) => {
    if (!a || !b) return Number(!a) - Number(!b);
    const order = overshoot(a, goal) - overshoot(b, goal);
    return order || a.cost - b.cost || a.pause - b.pause || a.reservedBytes - b.reservedBytes;
  });
}

export interface TuningJob {
  readonly request: RunRequest;
  readonly goal: Goal;
  readonly maxRuns?: number;
}

export async function tune(
  { request, goal, maxRuns = DEFAULT_TUNING_RUNS }: TuningJob,
  supervisor: Supervisor,
  onUpdate?: (soFar: () => Tuning) => void,
): Promise<Tuning> {
  if (!goal.pause && !goal.maxReservedBytes) throw new UsageError('Give a pause goal, a memory limit, or both.');
  if (await isRecorded(request.input)) throw new UsageError('A log or a saved run cannot be run with other options.');
  const { plan, options: start } = await describeCollector(supervisor.authorize(request));
  const choices = Object.entries(plan.tuning).map(([name, values = []]) => {
    const asText = (value: OptionValue): string => formatOption(plan.options[name], value);
    return { name, first: asText(start[name]), values: [...new Set([start[name], ...values].map(asText))] };
  });
  const settingCount = choices.reduce((product, { values }) => product * values.length, 1);
  const metrics = metricsFor(goal);
  const batch = new Batch(supervisor, Math.min(maxRuns, settingCount));
  const attempts: Attempt[] = [];

  const soFar = (): Tuning => {
    const scores = attempts.flatMap(({ score }) => score ?? []);
    const trials = attempts.map(({ score, ...attempt }) => ({
      ...attempt,
      score,
      meetsGoal: !!score && overshoot(score, goal) === 1,
      onFront: !!score && isOnFront(score, scores),
    }));
    const best = scores.length > 0 ? attempts.indexOf(ranked(attempts, goal)[0]) : undefined;
    const title = `${nameOfInput(request.input)} on ${plan.name}`;
    return { kind: 'tuning', title, goal, metrics, trials, best, settingCount };
  };

  /** In the order of `choices`, so that equal settings are equal as text. */
  const inOrder = (changes: OptionValues): OptionValues =>
    Object.fromEntries(
      choices.flatMap(({ name, first }) => ((changes[name] ?? first) === first ? [] : [[name, changes[name]]])),
    );
  const moves = choices.flatMap(({ name, values }) => values.map((value) => ({ [name]: value })));
  /** The settings whose neighbours were tried last. */
  let centre: OptionValues = {};

  const nextRound = (): OptionValues[] => {
    const best = ranked(attempts, goal);
    const ranks = new Map(best.map(({ changes }, rank) => [describeChanges(changes), rank]));
    const rankOf = (changes: OptionValues): number => ranks.get(describeChanges(inOrder(changes))) ?? Infinity;
    const rankAfter = (move: OptionValues): number => rankOf({ ...centre, ...move });
    const helped = moves.filter((move) => rankAfter(move) < rankOf(centre)).sort((a, b) => rankAfter(b) - rankAfter(a));
    const together = inOrder(helped.reduce((changes, move) => ({ ...changes, ...move }), centre));
    if (rankOf(together) === Infinity) return [together];
    for (const { changes } of best) {
      centre = changes;
      const untried = moves.filter((move) => rankAfter(move) === Infinity);
      if (untried.length > 0) return untried.map((move) => inOrder({ ...centre, ...move }));
    }
    return [];
  };

  const attempt = async (changes: OptionValues): Promise<Attempt | undefined> => {
    const changed = { ...request, collector: plan.file ?? plan.name, options: { ...request.options, ...changes } };
    const outcome = await batch.run(changed, describeChanges(changes), { timed: goal.pause?.unit === 'ms' });
    // No option cures an input that cannot be opened.
    if (outcome?.refusal && attempts.length === 0) throw outcome.refusal;
    return outcome && { request: changed, changes, score: scoreOf(outcome.run, metrics), errors: outcome.run.errors };
  };

  for (let round: OptionValues[] = [{}]; round.length > 0 && !batch.cancelled;) {
    // They run side by side, and are taken in order.
    for (const pending of round.map(attempt)) {
      const done = await pending;
      if (!done) continue;
      attempts.push(done);
      onUpdate?.(soFar);
    }
    round = nextRound().slice(0, maxRuns - attempts.length);
  }
  return soFar();
}
