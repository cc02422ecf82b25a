/** Runs side by side: who wins what, then the curves, the figures against a baseline, and the stacks and sites that differ. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { groupBy } from '../../../collector/lab/model/group';
import type { Metric } from '../../../collector/lab/model/metrics';
import { type ComparedSite, type Comparison, SITE_METRICS } from '../../../collector/lab/model/results';
import { formatCount, formatValue } from '../../../collector/run/format';
import { Choice, type Fact, Facts, Menu, Notice, Section } from '../../kit/controls';
import { Swatch } from '../../kit/figure';
import { Table } from '../../kit/table';
import { useChoice } from '../host';
import { largest, Messages, OpenRun, Place, styleOf } from '../parts';
import { Overlays } from './overlays';
import { type ComparisonProps, runColumns } from './run-columns';
import { StackSection } from './stack-section';

/** Those that are the same on every run come before this machine's times. */
const HEADLINES = [
  'pauses.maxWork',
  'pauses.totalWork',
  'memory.peakReservedBytes',
  'pauses.maxMs',
  'pauses.totalMs',
  'elapsedMs',
];

/** A run that stopped early wins nothing, and neither does one that had no rival. */
function headlines({ runs, metrics }: Comparison): Fact[] {
  return HEADLINES.flatMap((key) => {
    const metric = metrics.find((each) => each.key === key);
    const rivals = runs.filter(({ status, figures }) => status === 'complete' && figures[key] !== undefined);
    if (!metric || rivals.length < Math.min(2, runs.length)) return [];
    const least = Math.min(...rivals.map(({ figures }) => figures[key] ?? Infinity));
    const winners = rivals.filter(({ figures }) => figures[key] === least).map(({ label }) => label);
    const detail = winners.length === rivals.length ? 'the same in all' : `least: ${winners.join('; ')}`;
    return {
      label: metric.label,
      value: formatValue(least, metric.unit),
      detail: runs.length > 1 ? detail : undefined,
    };
  });
}

function FigureTable({ detail, ...props }: ComparisonProps & { readonly detail: boolean }): JSX.Element {
  const { runs, metrics } = props.comparison;
  const figures = runs.map((run) => run.figures);
  return (
    <Table
      label={detail ? 'Phases and counters' : 'Figures'}
      rows={metrics.filter((metric) => !!metric.detail === detail)}
      columns={[
        { label: 'Figure', render: ({ key, label }) => <span title={key}>{label}</span> },
        ...runColumns<Metric>(props, (metric) => [metric, figures]),
      ]}
    />
  );
}

function SiteSection(props: ComparisonProps): JSX.Element | null {
  const { sites, siteCount, runs } = props.comparison;
  const offered = SITE_METRICS.filter(({ key }) => sites.some(({ figures }) => figures.some((each) => each[key])));
  const [key, choose] = useChoice(
    'site metric',
    offered.map((each) => each.key),
  );
  const rows = useMemo(() => {
    const size = ({ figures }: ComparedSite): number => largest(figures.map((each) => each[key] ?? 0));
    const change = ({ figures }: ComparedSite): number =>
      largest(figures.map((each) => Math.abs((each[key] ?? NaN) - (figures[props.baseline][key] ?? NaN)) || 0));
    return sites.filter(size).sort((a, b) => change(b) - change(a) || size(b) - size(a));
  }, [sites, key, props.baseline]);
  const metric = offered.find((each) => each.key === key);
  if (!metric) return null;
  const place = (site: ComparedSite): JSX.Element => (
    <>
      <Place {...site} /> <span class="muted">{site.function ?? (site.file ? '' : 'unknown site')}</span>
    </>
  );
  const choices = offered.map((each) => [each.key, each.label] as const);
  return (
    <Section
      title={runs.length > 1 ? 'Differences by site' : 'Sites'}
      controls={<Choice label="Site figure" choices={choices} value={key} onChange={choose} />}
    >
      <Table
        label="Sites"
        rows={rows}
        columns={[
          { label: 'Site', render: place },
          ...runColumns<ComparedSite>(props, ({ figures }) => [{ ...metric, better: 'lower' }, figures]),
        ]}
      />
      {sites.length < siteCount && (
        <p class="muted">Of {formatCount(siteCount)} sites, those that matter least are left out.</p>
      )}
    </Section>
  );
}

export function ComparisonView({ comparison }: { readonly comparison: Comparison }): JSX.Element | null {
  const { runs, metrics } = comparison;
  const labels = runs.map(({ label }) => label);
  const [baselineLabel, chooseBaseline] = useChoice('baseline', [labels[comparison.baseline], ...labels]);
  if (runs.length === 0) return null;
  const props = { comparison, baseline: labels.indexOf(baselineLabel) };
  const findings = runs.flatMap(({ label, findings }) => findings.map((finding) => ({ ...finding, label })));
  const choices = labels.map((label) => [label, label] as const);
  return (
    <>
      <Section title="Summary" titled={false}>
        <ul class="runs" aria-label="Runs">
          {runs.map(({ label, description }, index) => (
            <li title={description}>
              <Swatch {...styleOf(index)} />
              {runs.length > 1 ? label : description}
              <OpenRun index={index} label={label} />
            </li>
          ))}
        </ul>
        {Array.from(
          groupBy(runs, ({ verdict }) => verdict),
          ([verdict, alike]) => (
            <p>
              {alike.length < runs.length && <b>{alike.map(({ label }) => label).join('; ')}: </b>}
              {verdict}
            </p>
          ),
        )}
        <Facts look="tiles" facts={headlines(comparison)} />
        <Messages from={runs} />
      </Section>
      <Overlays runs={runs} />
      <Section
        title={runs.length > 1 ? 'Differences' : 'Figures'}
        controls={<Menu labelled label="Baseline" choices={choices} value={baselineLabel} onChange={chooseBaseline} />}
      >
        <FigureTable {...props} detail={false} />
        {metrics.some(({ detail }) => detail) && (
          <details>
            <summary>Phases and counters</summary>
            <FigureTable {...props} detail />
          </details>
        )}
      </Section>
      <StackSection {...props} />
      <SiteSection {...props} />
      {findings.length > 0 && (
        <Section title="Findings">
          {findings.map((finding) => (
            <Notice kind="warning">
              {runs.length > 1 && <b>{finding.label}: </b>}
              {finding.message} <Place {...finding} />
            </Notice>
          ))}
        </Section>
      )}
    </>
  );
}
