/** The stretch of a run that a request asks for with `from` and `to`. */
import { extents } from '../analysis/queries/axis';
import { cutRun } from '../analysis/stretch';
import { UsageError } from '../run/errors';
import { formatMs } from '../run/format';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';

const UNITS_MS: Readonly<Record<string, number>> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  min: 60_000,
  h: 3_600_000,
  d: 86_400_000,
};
const DURATION = /^(\d*\.?\d+) ?(ms|s|min|m|h|d)?$/;
const DATE = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/;

/** On the run's own clock. A bare number is in seconds, as the uptimes of logs are. */
function timeIn({ startedAtMs }: Run, text: string): number {
  const [, amount, unit = 's'] = DURATION.exec(text) ?? [];
  if (amount) return Number(amount) * UNITS_MS[unit];
  const dateMs = DATE.test(text) ? Date.parse(text.replace(' ', 'T').replace(',', '.')) : NaN;
  if (Number.isNaN(dateMs))
    throw new UsageError(`Write a time as 90s, 500ms, 15min, 2h or 2025-03-01T14:30:00Z, not "${text}".`);
  if (startedAtMs === undefined)
    throw new UsageError('This input has no dates. Give the time since its start, such as 90s.');
  return dateMs - startedAtMs;
}

export function askedStretch(run: Run, { from, to }: RunRequest): Run {
  if (from === undefined && to === undefined) return run;
  if (run.missing.time !== undefined) throw new UsageError(`A stretch cannot be chosen. ${run.missing.time}`);
  const endMs = extents(run).time.to;
  const fromMs = from === undefined ? 0 : timeIn(run, from.trim());
  const toMs = to === undefined ? Infinity : timeIn(run, to.trim());
  if (fromMs >= toMs) throw new UsageError('The stretch must end after it starts.');
  if (fromMs >= endMs || toMs <= 0)
    throw new UsageError(`The stretch lies outside the run, which lasts ${formatMs(endMs)}.`);
  if (fromMs <= 0 && toMs >= endMs) return run;
  return { ...cutRun(run, { from: Math.max(0, fromMs), to: toMs }), request: { ...run.request, from, to } };
}
