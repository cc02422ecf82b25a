/** `gclens check`. */
import path from 'node:path';
import type { Command } from 'commander';
import { summarize } from '../../analysis/summary';
import { askedStretch } from '../../engine/asked-stretch';
import { saveRun } from '../../files/gcrun/gcrun';
import {
  type Check,
  checkLimits,
  checkedHeaps,
  hasOtherPrices,
  isInWork,
  limitsFrom,
  parseKinds,
  parseLimit,
  parseShare,
} from '../../lab/budgets';
import { isProgram, isRecorded } from '../../lab/inputs';
import { formatChange } from '../../lab/model/change';
import { ALL_STREAMS } from '../../measurement/logs/stream-runs';
import { InputError, UsageError } from '../../run/errors';
import { formatCount, formatValue } from '../../run/format';
import type { OptionValues } from '../../run/options';
import type { RunRequest } from '../../run/request';
import { isMeasured, type Problem, type Run } from '../../run/run';
import { formatFinding } from '../format-finding';
import { addInputFlags, filesOf, type InputFlags, inputRequest } from '../input-flags';
import { outputPath } from '../output-path';
import { addRequestFlags, assignments, warnOfUnusedFlags } from '../request-flags';
import { formatTable, printJson, printText } from '../terminal';
import { reportOutcome, runOne } from './supervise';

interface Flags extends InputFlags {
  readonly max?: OptionValues;
  readonly min?: OptionValues;
  readonly failOn?: string;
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
  const { passed, metric, value, bound, limit, baseline, stream } = check;
  const change = baseline === 0 && value !== 0 ? 'up' : formatChange(value ?? undefined, baseline) || 'no change';
  return [
    passed ? 'ok' : 'FAIL',
    stream === undefined ? metric : `${metric} of ${stream}`,
    exactly(value, check),
    `${bound === 'max' ? 'at most' : 'at least'} ${exactly(limit, check)}`,
    value === null ? 'this run does not give it' : baseline === undefined ? '' : `${change} from the baseline`,
  ];
}

function naming(fault: string, names: readonly string[]): Problem[] {
  return names.length > 0 ? [{ message: `${fault}: ${[...new Set(names)].join(', ')}.` }] : [];
}

/** It is read as the input is, and cut to the same stretch unless it was saved as one. */
async function readBaseline(file: string, request: RunRequest): Promise<Run> {
  if (!(await isRecorded(file)))
    throw new InputError('A baseline must be a saved run or a log that can be read. Make one with --out.', { file });
  const baseline = await runOne({ input: file, stream: request.stream, tickRateMHz: request.tickRateMHz });
  return (baseline.request.from ?? baseline.request.to) === undefined ? askedStretch(baseline, request) : baseline;
}

function warningsOf(run: Run, checks: readonly Check[], baseline: Run | undefined): string[] {
  const flaky = checks
    .filter(({ timed }) => timed && !isMeasured(run))
    .map(({ metric }) => `${metric} is a measured time, so this check can flake. Work is the same on every run.`);
  const warnings = [...run.warnings, ...flaky];
  if (baseline && !isMeasured(run) && baseline.input.name !== run.input.name) {
    warnings.push(`The baseline is a run of ${baseline.input.name}, not of ${run.input.name}.`);
  }
  if (baseline && hasOtherPrices(baseline, run)) {
    warnings.push(
      'The baseline counted work at other prices, so only its bytes are limits. Save a new one with --out.',
    );
  }
  return warnings;
}

async function check(inputs: string[], flags: Flags): Promise<void> {
  const stated = (['max', 'min'] as const).flatMap((bound) =>
    Object.entries(flags[bound] ?? {}).map(([metric, text]) => parseLimit(metric, bound, String(text))),
  );
  const kinds = flags.failOn === undefined ? [] : parseKinds(flags.failOn);
  const tolerance = parseShare(flags.tolerance);
  if (!(flags.tolerance.endsWith('%') ? tolerance >= 0 : tolerance < 1)) {
    throw new UsageError(`Write the tolerance as a share, such as 5% or 0.05, not "${flags.tolerance}".`);
  }
  if (stated.length + kinds.length === 0 && flags.baseline === undefined) {
    throw new UsageError('There is nothing to check. Give --max, --min, --fail-on or --baseline.');
  }
  const request = inputRequest(inputs, flags);
  const baselineFile = flags.baseline === undefined ? undefined : path.resolve(flags.baseline);
  const out = flags.out === undefined ? undefined : outputPath(flags.out, [...filesOf(request), baselineFile]);
  const baseline = baselineFile === undefined ? undefined : await readBaseline(baselineFile, request);
  const inherited = baseline && baselineFile ? limitsFrom(baseline, baselineFile, tolerance) : [];

  const run = await runOne(baseline && !(await isRecorded(request.input)) ? likeBaseline(request, baseline) : request);
  const heaps = checkedHeaps(run, flags.stream !== ALL_STREAMS);
  const comparable = inherited.filter(({ metric }) => !(baseline && hasOtherPrices(baseline, run) && isInWork(metric)));
  const checks = checkLimits(heaps, [...stated, ...comparable]);
  const failed = checks.filter(({ passed }) => !passed);
  const found = heaps.flatMap((heap) =>
    heap.findings.filter(({ kind }) => kinds.includes(kind)).map((finding) => ({ heap, finding })),
  );
  const errors = [
    ...run.errors,
    ...(run.status === 'complete' ? [] : [{ message: 'The run did not finish, so its figures prove nothing.' }]),
    ...naming(
      'Found',
      found.map(({ finding }) => finding.kind),
    ),
    ...naming(
      'Over budget',
      failed.flatMap(({ metric, value }) => (value === null ? [] : metric)),
    ),
    ...naming(
      'This run does not give',
      failed.flatMap(({ metric, value }) => (value === null ? metric : [])),
    ),
  ];
  const summary = summarize(run);
  const clean = kinds.length > 0 && found.length === 0 ? [['ok', 'findings', 'none', `of ${flags.failOn}`]] : [];
  const table = formatTable([...checks.map(formatCheck), ...clean], [2]);
  const sections = [table, ...found.map(({ heap, finding }) => formatFinding(heap, finding)), summary.verdict];
  if (flags.json) printJson({ passed: errors.length === 0, checks, summary });
  else printText(sections.filter(Boolean).join('\n\n'));
  warnOfUnusedFlags([run], flags);
  reportOutcome({ errors, warnings: warningsOf(run, checks, baseline) });
  if (out !== undefined) await saveRun(run, out);
}

export function addCheckCommand(program: Command): void {
  addInputFlags(addRequestFlags(program.command('check')))
    .description('fail if a run exceeds its limits, or regresses against a saved run')
    .argument('<input...>', 'a workload, a mutator, a trace, a log or its files, a profile or a saved run')
    .option('--max <metric=limit>', 'an upper limit, such as pauses.maxWork=50000 (repeatable)', assignments)
    .option('--min <metric=limit>', 'a lower limit, such as memory.meanUtilization=60% (repeatable)', assignments)
    .option(
      '--fail-on <kinds>',
      'kinds of finding that fail the check, such as growing-live-set, or "any" (repeatable)',
      (kinds, earlier?: string) => (earlier ? `${earlier},${kinds}` : kinds),
    )
    .option('--baseline <file.gcrun>', 'a saved run, whose settings are used and whose work and bytes are limits')
    .option('--tolerance <share>', 'how far a figure may rise above the baseline', '5%')
    .option('--arg <name=value>', 'set an argument of the workload (repeatable)', assignments)
    .option('--out <file.gcrun>', 'save the run')
    .action(check);
}
