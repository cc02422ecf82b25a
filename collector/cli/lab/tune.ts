/** `gclens tune`. */
import type { Command } from 'commander';
import { MAX_RUNS } from '../../lab/design';
import { collectorFlags, describeChanges, describeTuning } from '../../lab/model/describe';
import { SCORES, type Tuning } from '../../lab/model/results';
import { DEFAULT_TUNING_RUNS, parseMemoryLimit, parsePauseGoal, tune } from '../../lab/tune';
import { UsageError } from '../../run/errors';
import { formatValue } from '../../run/format';
import { addRequestFlags, assignments, type RequestFlags, requestFor } from '../request-flags';
import { EXIT_BAD_INPUT, formatTable, printJson, printText } from '../terminal';
import { columnsAfter, OUT_FLAG, reportOutcome, resultWriter, supervise } from './supervise';

interface Flags extends RequestFlags {
  readonly pause?: string;
  readonly memory?: string;
  readonly runs: string;
  readonly out?: string;
}

function formatTuning(tuning: Tuning): string {
  const { metrics, trials, best } = tuning;
  if (best === undefined) return describeTuning(tuning);
  const rows = trials
    .filter(({ onFront }) => onFront)
    .sort((a, b) => (a.score?.pause ?? 0) - (b.score?.pause ?? 0))
    .map((trial) => [
      ...SCORES.map((name) => formatValue(trial.score?.[name], metrics[name].unit)),
      trial.meetsGoal ? 'met' : '',
      describeChanges(trial.changes),
    ]);
  const heading = [...SCORES.map((name) => metrics[name].key), 'goal', 'the trade-off front'];
  return [
    describeTuning(tuning),
    formatTable([heading, ...rows], columnsAfter(0, SCORES.length)),
    collectorFlags(trials[best].request),
  ].join('\n\n');
}

export function addTuneCommand(program: Command): void {
  addRequestFlags(program.command('tune'))
    .description("search a collector's options for a pause goal and a memory limit")
    .argument('<input>', 'a workload, a mutator or a trace')
    .option('--pause <goal>', 'the longest pause allowed: 2ms, or 20000work for a search that always repeats')
    .option('--memory <size>', 'the most memory that may be reserved, such as 64MB')
    .option('--runs <count>', 'the most settings to try', String(DEFAULT_TUNING_RUNS))
    .option('--arg <name=value>', 'set an argument of the workload (repeatable)', assignments)
    .option(...OUT_FLAG)
    .action(async (input: string, flags: Flags) => {
      const maxRuns = Number(flags.runs);
      if (!(Number.isInteger(maxRuns) && maxRuns >= 1 && maxRuns <= MAX_RUNS)) {
        throw new UsageError(`--runs must be a whole number from 1 to ${MAX_RUNS}.`);
      }
      const goal = {
        pause: flags.pause === undefined ? undefined : parsePauseGoal(flags.pause),
        maxReservedBytes: flags.memory === undefined ? undefined : parseMemoryLimit(flags.memory),
      };
      const request = requestFor(input, flags);
      const write = resultWriter(flags.out, [request.input]);
      const tuning = await supervise((supervisor) => tune({ request, goal, maxRuns }, supervisor));
      if (flags.json) printJson(tuning);
      else printText(formatTuning(tuning));
      if (tuning.best === undefined) reportOutcome({ errors: tuning.trials[0]?.errors ?? [], warnings: [] });
      if (!tuning.trials.some(({ meetsGoal }) => meetsGoal)) process.exitCode = EXIT_BAD_INPUT;
      write(tuning);
    });
}
