/** Results in words, the same in the terminal and on the page. */
import { formatValue, type Unit } from '../../run/format';
import type { OptionValues } from '../../run/options';
import type { RunRequest } from '../../run/request';
import type { Metric } from './metrics';
import type { ExperimentResult, Goal, Spread, Tuning } from './results';

export const assignmentsOf = (values: OptionValues = {}): string[] =>
  Object.entries(values).map(([name, value]) => `${name}=${value}`);

/** A collector file's path and choices may hold anything. */
export const shellWord = (text: string): string =>
  /^[\w./=:,+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** The flags that choose a request's collector and options. */
export function collectorFlags({ collector, heapBytes, options }: RunRequest): string {
  return [
    ...(collector === undefined ? [] : [`--collector ${shellWord(collector)}`]),
    ...(heapBytes === undefined ? [] : [`--heap ${heapBytes}`]),
    ...assignmentsOf(options).map((assignment) => `--set ${shellWord(assignment)}`),
  ].join(' ');
}

/** `12 ms (11 ms to 14 ms)`, or the one figure where the repeats agree. */
export function formatSpread(spread: Spread | undefined, unit: Unit): string {
  const [median, min, max] = [spread?.median, spread?.min, spread?.max].map((value) => formatValue(value, unit));
  return min === max ? median : `${median} (${min} to ${max})`;
}

export const shownMetrics = ({ shown, metrics }: ExperimentResult): Metric[] =>
  shown.flatMap((key) => metrics.find((metric) => metric.key === key) ?? []);

function describeGoal({ pause, maxReservedBytes }: Goal): string {
  return [
    pause && `no pause over ${formatValue(pause.max, pause.unit)}${pause.unit === 'work' ? ' units of work' : ''}`,
    maxReservedBytes !== undefined && `at most ${formatValue(maxReservedBytes, 'bytes')} reserved`,
  ]
    .filter(Boolean)
    .join(' and ');
}

export const describeChanges = (changes: OptionValues): string =>
  assignmentsOf(changes).join(', ') || 'the settings at the start';

/** The answer, in two sentences. */
export function describeTuning({ goal, trials, best, settingCount }: Tuning): string {
  const tried = `Tried ${trials.length} of ${settingCount} settings for ${describeGoal(goal)}.`;
  if (best === undefined) return `${tried} None ran to its end.`;
  const { meetsGoal, changes } = trials[best];
  const verdict = meetsGoal ? 'The cheapest that meets the goal' : 'None meets the goal. The nearest';
  return `${tried} ${verdict}: ${describeChanges(changes)}.`;
}
