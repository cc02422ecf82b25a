/** `gclens compare`. */
import path from 'node:path';
import type { Command } from 'commander';
import { summarize } from '../../analysis/summary';
import { DEFAULT_COLLECTOR, PLANS } from '../../gc/plans/registry';
import { contendersOf, runContenders } from '../../lab/compare';
import { compareRuns } from '../../lab/comparison';
import type { Design } from '../../lab/design';
import { labelInputs } from '../../lab/inputs';
import { formatChange } from '../../lab/model/change';
import type { Figures, Metric } from '../../lab/model/metrics';
import { type Comparison, SITE_METRICS } from '../../lab/model/results';
import { UsageError } from '../../run/errors';
import { formatValue } from '../../run/format';
import type { OptionValues } from '../../run/options';
import { addInputFlags, type InputFlags, inputRequest } from '../input-flags';
import { addRequestFlags, assignments, warnOfUnusedFlags } from '../request-flags';
import { formatTable, printJson, printText } from '../terminal';
import { stackRows } from './stack-rows';
import { columnsAfter, OUT_FLAG, reportOutcome, resultWriter, supervise } from './supervise';

const SITES_SHOWN = 5;

interface Flags extends InputFlags {
  readonly collectors?: string;
  readonly vary?: OptionValues;
  readonly baseline?: string;
  readonly out?: string;
}

const commaList = (text: unknown): string[] =>
  String(text)
    .split(',')
    .map((item) => item.trim());

function designOf(inputs: readonly string[], flags: Flags): Design {
  const requests = inputs.map((input) => inputRequest([input], flags));
  const labels = labelInputs(requests.map(({ input }) => input));
  const listed = flags.collectors ?? flags.collector ?? DEFAULT_COLLECTOR;
  const names = listed === 'all' ? PLANS.map(({ name }) => name) : commaList(listed);
  return {
    inputs: requests.map((request, index) => ({ label: labels[index], request })),
    collectors: names.map((collector) => ({ label: collector, collector })),
    options: Object.fromEntries([
      ...Object.entries(flags.set ?? {}).map(([name, value]) => [name, [value]]),
      ...Object.entries(flags.vary ?? {}).map(([name, values]) => [name, commaList(values)]),
    ]),
  };
}

function formatComparison({ runs, baseline, metrics, sites, stacks }: Comparison): string {
  const row = (label: string, { key, unit }: Metric, figures: readonly Figures[]): string[] => [
    label,
    ...figures.flatMap((each) => [formatValue(each[key], unit), formatChange(each[key], figures[baseline][key])]),
  ];
  const heading = runs.flatMap(({ label, status }, index) => [
    label,
    status !== 'complete' ? `(${status})` : index === baseline ? '(baseline)' : '',
  ]);
  const totals = runs.map(({ figures }) => figures);
  const [work] = SITE_METRICS;
  const siteRows = sites
    .filter(({ figures }) => new Set(figures.map((each) => each[work.key])).size > 1)
    .slice(0, SITES_SHOWN)
    .map(({ file, line, figures }) =>
      row(`  ${file ? `${path.basename(file)}:${line}` : '(no source)'}`, work, figures),
    );
  return formatTable(
    [
      ['', ...heading],
      ...metrics.filter(({ detail }) => !detail).map((metric) => row(metric.label, metric, totals)),
      ...(siteRows.length > 0 ? [[], ['Work by site'], ...siteRows] : []),
      ...stackRows(stacks, baseline, row),
    ],
    columnsAfter(1, 2 * runs.length).filter((column) => column % 2 === 1),
  );
}

async function compare(inputs: string[], flags: Flags): Promise<void> {
  const design = designOf(inputs, flags);
  const write = resultWriter(
    flags.out,
    design.inputs.map(({ request }) => request.input),
  );
  const contenders = await contendersOf(design);
  const labels = contenders.map(({ label }) => label);
  const { baseline = labels[0] } = flags;
  if (!labels.includes(baseline)) throw new UsageError(`The baseline must be one of: ${labels.join('; ')}.`);

  const entries = await supervise((supervisor) => runContenders(contenders, supervisor));
  const title = design.inputs.map(({ label }) => label).join(', ');
  const baselineIndex = entries.findIndex(({ label }) => label === baseline);
  const comparison = compareRuns(title, entries, Math.max(0, baselineIndex));
  if (flags.json) printJson(entries.map(({ label, run }) => ({ label, ...summarize(run) })));
  else if (entries.length > 0)
    printText(
      `${comparison.runs.map(({ label, verdict }) => `${label}: ${verdict}`).join('\n')}\n\n${formatComparison(comparison)}`,
    );
  warnOfUnusedFlags(
    entries.map(({ run }) => run),
    { ...flags, collector: flags.collectors ?? flags.collector, set: flags.vary ?? flags.set },
  );
  for (const { label, run } of entries) reportOutcome(run, label);
  reportOutcome({ errors: [], warnings: comparison.warnings });
  if (entries.length > 0) write(comparison);
}

export function addCompareCommand(program: Command): void {
  addInputFlags(addRequestFlags(program.command('compare')))
    .description('compare collectors or options on the same allocations, or compare saved runs and logs')
    .argument('<inputs...>', 'workloads, mutators, traces, logs or saved runs')
    .option('--collectors <a,b,...>', 'the collectors to compare, or "all"')
    .option('--vary <option=a,b,...>', 'the values of an option to compare (repeatable)', assignments)
    .option('--arg <name=value>', 'set an argument of the workload (repeatable)', assignments)
    .option('--baseline <label>', 'the column that the others are set against; by default the first')
    .option(...OUT_FLAG)
    .action(compare);
}
