/** `gclens experiment`. */
import path from 'node:path';
import type { Command } from 'commander';
import { readExperiment } from '../../lab/experiment/read';
import { runExperiment } from '../../lab/experiment/run';
import { formatRatio, ratioOf } from '../../lab/model/change';
import { formatSpread, shownMetrics } from '../../lab/model/describe';
import { baselineOf, describeLevels, medianRatios, varied } from '../../lab/model/ratios';
import type { ExperimentPoint, ExperimentResult } from '../../lab/model/results';
import { formatBytes } from '../../run/units';
import { formatTable, printJson, printText } from '../terminal';
import { authorize, columnsAfter, OUT_FLAG, reportOutcome, resultWriter, supervise } from './supervise';

function formatExperiment(result: ExperimentResult): string {
  const { title, baseline, points, liveHeaps } = result;
  const [factors, metrics] = [varied(result.factors), shownMetrics(result)];
  const rowOf = (point: ExperimentPoint): string[] => {
    const base = baselineOf(result, point)?.figures;
    const cells = metrics.flatMap(({ key, unit }) => [
      formatSpread(point.figures[key], unit),
      formatRatio(ratioOf(point.figures[key]?.median, base?.[key]?.median)),
    ]);
    return [...factors.map(({ name }) => point.at[name] ?? ''), ...cells, point.status.replace('complete', '')];
  };
  const heading = [...factors.map(({ name }) => name), ...metrics.flatMap(({ key }) => [key, ''])];
  const figureColumns = metrics.map((_, index) => factors.length + 2 * index);
  const medians = medianRatios(result).map(({ label, ratios }) => [
    label,
    ...metrics.map(({ key }) => formatRatio(ratios[key])),
  ]);
  return [
    baseline ? `${title}\nRatios are to ${describeLevels(baseline, result.factors)}.` : title,
    formatTable([heading, ...points.map(rowOf)], figureColumns),
    medians.length > 0 &&
      formatTable(
        [['median of the inputs', ...metrics.map(({ key }) => key)], ...medians],
        columnsAfter(1, metrics.length),
      ),
    liveHeaps.map(({ label, bytes }) => `live heap of ${label}: ${formatBytes(bytes)}`).join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function addExperimentCommand(program: Command): void {
  program
    .command('experiment')
    .description('run every combination of the inputs, collectors and option values in a file')
    .argument('<file>', 'a *.experiment.json')
    .option('--json', 'print JSON')
    .option(...OUT_FLAG)
    .action(async (name: string, { json, out }: { json?: boolean; out?: string }) => {
      const file = path.resolve(name);
      const experiment = await readExperiment(file, authorize);
      const write = resultWriter(out, [file, ...new Set(experiment.cases.map(({ request }) => request.input))]);
      const result = await supervise((supervisor) => runExperiment(experiment, supervisor));
      if (json) printJson(result);
      else printText(formatExperiment(result));
      for (const point of result.points) reportOutcome(point, describeLevels(point.at, varied(result.factors)));
      reportOutcome({ errors: [], warnings: result.warnings });
      write(result);
    });
}
