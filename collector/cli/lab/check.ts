/** `gclens check`. */
import path from 'node:path';
import type { Command } from 'commander';
import { summarize } from '../../analysis/summary';
import { saveRun } from '../../files/gcrun/gcrun';
import { type Check, checkLimits, limitsFrom, parseLimit, parseShare } from '../../lab/budgets';
import { isProgram, isRecorded } from '../../lab/inputs';
import { formatChange } from '../../lab/model/change';
import { InputError, UsageError } from '../../run/errors';
import { formatCount, formatValue } from '../../run/format';
import type { OptionValues } from '../../run/options';
import type { RunRequest } from '../../run/request';
import { isMeasured, type Problem, type Run } from '../../run/run';
import { outputPath } from '../output-path';
import { addRequestFlags, assignments, type RequestFlags, requestFor, warnOfUnusedFlags } from '../request-flags';
import { formatTable, printJson, printText } from '../terminal';
import { reportOutcome, runOne } from './supervise';

interface Flags extends RequestFlags {
  readonly max?: OptionValues;
  readonly min?: OptionValues;
  readonly baseline?: string;
  readonly tolerance: string;
  readonly out?: string;
}

/** The baseline's settings, under those on the command line. Its input is never taken: a file must not choose code. */
function likeBaseline(request: RunRequest, { input, request: saved }: Run): RunRequest {
  if (isMeasured({ input })) return request;
  const collector = request.collector ?? saved.collector;
  return {
    ...request,
    collector,
    options: { ...(collector === saved.collector && saved.options), ...request.options },
    args: { ...(isProgram(request.input) && saved.args), ...request.args },
    heapBytes: request.heapBytes ?? saved.heapBytes,
  };
}

/** In full: rounded, a figure just over its limit would read as equal to it. */
function exactly(value: number | null, { unit }: Check): string {
  return unit === 'bytes' && value !== null ? `${formatCount(value)} B` : formatValue(value, unit);
}

function formatCheck(check: Check): string[] {
  const { passed, metric, value, bound, limit, baseline } = check;
  const change = baseline === 0 && value !== 0 ? 'up' : formatChange(value ?? undefined, baseline) || 'no change';
  return [
    passed ? 'ok' : 'FAIL',
    metric,
    exactly(value, check),
    `${bound === 'max' ? 'at most' : 'at least'} ${exactly(limit, check)}`,
    value === null ? 'this run does not give it' : baseline === undefined ? '' : `${change} from the baseline`,
  ];
}

function naming(fault: string, checks: readonly Check[]): Problem[] {
  return checks.length > 0 ? [{ message: `${fault}: ${checks.map(({ metric }) => metric).join(', ')}.` }] : [];
}

async function readBaseline(file: string): Promise<Run> {
  if (await isRecorded(file)) return runOne({ input: file });
  throw new InputError('A baseline must be a saved run or a log that can be read. Make one with --out.', { file });
}

async function check(input: string, flags: Flags): Promise<void> {
  const limits = (['max', 'min'] as const).flatMap((bound) =>
    Object.entries(flags[bound] ?? {}).map(([metric, text]) => parseLimit(metric, bound, String(text))),
  );
  const tolerance = parseShare(flags.tolerance);
  if (!(flags.tolerance.endsWith('%') ? tolerance >= 0 : tolerance < 1)) {
    throw new UsageError(`Write the tolerance as a share, such as 5% or 0.05, not "${flags.tolerance}".`);
  }
  let request = requestFor(input, flags);
  const baselineFile = flags.baseline === undefined ? undefined : path.resolve(flags.baseline);
  const out = flags.out === undefined ? undefined : outputPath(flags.out, [request.input, baselineFile]);
  let baseline: Run | undefined;
  if (baselineFile !== undefined) {
    baseline = await readBaseline(baselineFile);
    limits.push(...limitsFrom(baseline, baselineFile, tolerance));
    if (!(await isRecorded(request.input))) request = likeBaseline(request, baseline);
  }
  if (limits.length === 0) throw new UsageError('There is nothing to check. Give --max, --min or --baseline.');

  const run = await runOne(request);
  const checks = checkLimits(run, limits);
  const failed = checks.filter(({ passed }) => !passed);
  const errors = [
    ...run.errors,
    ...(run.status === 'complete' ? [] : [{ message: 'The run did not finish, so its figures prove nothing.' }]),
    ...naming(
      'Over budget',
      failed.filter(({ value }) => value !== null),
    ),
    ...naming(
      'This run does not give',
      failed.filter(({ value }) => value === null),
    ),
  ];
  if (flags.json) printJson({ passed: errors.length === 0, checks, summary: summarize(run) });
  else printText(formatTable(checks.map(formatCheck), [2]));
  const flaky = checks
    .filter(({ timed }) => timed && !isMeasured(run))
    .map(({ metric }) => `${metric} is a measured time, so this check can flake. Work is the same on every run.`);
  const sameProgram = !baseline || isMeasured(run) || baseline.input.name === run.input.name;
  const mismatch = sameProgram ? [] : [`The baseline is a run of ${baseline?.input.name}, not of ${run.input.name}.`];
  warnOfUnusedFlags([run], flags);
  reportOutcome({ errors, warnings: [...run.warnings, ...flaky, ...mismatch] });
  if (out !== undefined) await saveRun(run, out);
}

export function addCheckCommand(program: Command): void {
  addRequestFlags(program.command('check'))
    .description('fail if a run exceeds its limits, or regresses against a saved run')
    .argument('<input>', 'a workload, a mutator, a trace, a log or a saved run')
    .option('--max <metric=limit>', 'an upper limit, such as pauses.maxWork=50000 (repeatable)', assignments)
    .option('--min <metric=limit>', 'a lower limit, such as memory.meanUtilization=60% (repeatable)', assignments)
    .option('--baseline <file.gcrun>', 'a saved run, whose settings are used and whose work and bytes are limits')
    .option('--tolerance <share>', 'how far a figure may rise above the baseline', '5%')
    .option('--arg <name=value>', 'set an argument of the workload (repeatable)', assignments)
    .option('--out <file.gcrun>', 'save the run')
    .action(check);
}
