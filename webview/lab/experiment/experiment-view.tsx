/** An experiment: its ratios to the baseline, any metric against any factor, and every point. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { formatRatio, ratioOf } from '../../../collector/lab/model/change';
import { formatSpread, shownMetrics } from '../../../collector/lab/model/describe';
import { groupBy } from '../../../collector/lab/model/group';
import type { Metric } from '../../../collector/lab/model/metrics';
import {
  baselineOf,
  describeLevels,
  type MedianRatios,
  medianRatios,
  varied,
} from '../../../collector/lab/model/ratios';
import type { ExperimentPoint, ExperimentResult, Factor } from '../../../collector/lab/model/results';
import { formatValue } from '../../../collector/run/format';
import { Choice, Menu, Section } from '../../kit/controls';
import { type Column, Table } from '../../kit/table';
import { useChoice } from '../host';
import { Change, Messages, OpenRun } from '../parts';
import { ExperimentPlot } from './plot';

const SCALES = [
  ['linear', 'Linear'],
  ['log', 'Log'],
] as const;

interface Props {
  readonly result: ExperimentResult;
  readonly metrics: readonly Metric[];
}

function Medians({ result, metrics }: Props): JSX.Element | null {
  const rows = useMemo(() => medianRatios(result), [result]);
  if (rows.length === 0 || metrics.length === 0) return null;
  const columns = metrics.map((metric): Column<MedianRatios> => ({
    label: metric.label,
    unit: 'count',
    render: ({ ratios: { [metric.key]: ratio } }) => (
      <Change metric={metric} value={ratio} baseline={1} text={formatRatio(ratio)} />
    ),
  }));
  return (
    <Section title={`Against ${describeLevels(result.baseline ?? {}, result.factors)}: the median of the inputs`}>
      <Table
        label="Median ratios"
        rows={rows}
        columns={[{ label: 'Setting', value: ({ label }) => label }, ...columns]}
      />
    </Section>
  );
}

function Points({ result, metrics }: Props): JSX.Element {
  const factors = varied(result.factors);
  const ofFactor = ({ name, levels }: Factor): Column<ExperimentPoint> => ({
    label: name,
    value: ({ at }) => levels.find(({ label }) => label === at[name])?.position ?? at[name],
    render: ({ at }) => at[name],
  });
  const ofMetric = (metric: Metric): Column<ExperimentPoint> => ({
    label: metric.label,
    hint: metric.key,
    unit: metric.unit,
    value: ({ figures }) => figures[metric.key]?.median,
    render(point) {
      const spread = point.figures[metric.key];
      const base = baselineOf(result, point)?.figures[metric.key]?.median;
      const ratio = formatRatio(ratioOf(spread?.median, base));
      return (
        <>
          {formatSpread(spread, metric.unit)}
          {result.baseline && <Change metric={metric} value={spread?.median} baseline={base} text={ratio} />}
        </>
      );
    },
  });
  const status = (point: ExperimentPoint): JSX.Element | string =>
    point.status === 'not run' ? (
      <span class="muted">not run</span>
    ) : (
      <>
        <OpenRun index={result.points.indexOf(point)} label={describeLevels(point.at, factors) || 'the run'} />
        {point.status === 'failed' && 'failed'}
      </>
    );
  return (
    <Section
      title="Results"
      controls={
        result.baseline && <span class="muted">with ratios to {describeLevels(result.baseline, result.factors)}</span>
      }
    >
      <Table
        label="Results"
        rows={result.points}
        columns={[{ label: '', render: status }, ...factors.map(ofFactor), ...metrics.map(ofMetric)]}
      />
      {result.liveHeaps.length > 0 && (
        <p class="muted">
          Live heap: {result.liveHeaps.map(({ label, bytes }) => `${label} ${formatValue(bytes, 'bytes')}`).join('; ')}.
        </p>
      )}
    </Section>
  );
}

/** Numbers make the best horizontal axis. Else the inputs, whose bars then set the rest side by side. */
function byFitnessForAxis(factors: readonly Factor[]): Factor[] {
  const isNumeric = ({ levels }: Factor): boolean => levels[0].position !== undefined;
  return factors.toSorted((a, b) => Number(isNumeric(b)) - Number(isNumeric(a)));
}

export function ExperimentView({ result }: { readonly result: ExperimentResult }): JSX.Element {
  const { description, points } = result;
  const factors = varied(result.factors);
  const offered = factors.length > 0 ? byFitnessForAxis(factors) : result.factors.slice(0, 1);
  const shown = shownMetrics(result);
  const metrics = [...new Set([...shown, ...result.metrics])];
  const [metricKey, chooseMetric] = useChoice(
    'metric',
    metrics.map(({ key }) => key),
  );
  const [acrossName, chooseAcross] = useChoice(
    'across',
    offered.map(({ name }) => name),
  );
  const [scale, chooseScale] = useChoice<(typeof SCALES)[number][0]>('scale', ['linear', 'log']);
  const metric = metrics.find(({ key }) => key === metricKey);
  const across = offered.find(({ name }) => name === acrossName) ?? offered[0];

  // Inputs differ too much in size to share a vertical axis, so each gets a chart, unless they are the horizontal one.
  const chartFactors = factors.filter(({ name }) => name === 'input' && name !== across.name);
  const seriesFactors = factors.filter(({ name }) => name !== 'input' && name !== across.name);
  const seriesLabels = [...new Set(points.map(({ at }) => describeLevels(at, seriesFactors)))];
  const charts = useMemo(() => groupBy(points, ({ at }) => describeLevels(at, chartFactors)), [points, across]);
  const tabled = metric && !shown.includes(metric) ? [metric, ...shown] : shown;
  const controls = (
    <>
      <Menu
        labelled
        label="Metric"
        choices={metrics.map(({ key, label }) => [key, label])}
        value={metricKey}
        onChange={chooseMetric}
      />
      <Menu
        labelled
        label="Against"
        choices={offered.map(({ name }) => [name, name])}
        value={acrossName}
        onChange={chooseAcross}
      />
      <Choice label="Scale" choices={SCALES} value={scale} onChange={chooseScale} />
    </>
  );
  return (
    <>
      {description && <p class="muted">{description}</p>}
      <Messages from={points.map((point) => ({ ...point, label: describeLevels(point.at, factors) }))} />
      <Medians result={result} metrics={tabled} />
      {metric && (
        <Section title="Plot" controls={controls}>
          <div class="columns">
            {[...charts].map(([label, own]) => (
              <ExperimentPlot
                title={label || metric.label}
                points={own}
                logarithmic={scale === 'log'}
                {...{ metric, across, seriesFactors, seriesLabels }}
              />
            ))}
          </div>
        </Section>
      )}
      <Points result={result} metrics={tabled} />
    </>
  );
}
