/** The functions whose allocations differ most from the baseline's, each over the stacks that differ. */
import type { JSX } from 'preact';
import type { Figures } from '../../../collector/lab/model/metrics';
import { changedFunctions, type ChangedStack, STACK_METRICS } from '../../../collector/lab/model/stacks';
import type { SourceFrame } from '../../../collector/run/stacks';
import { Choice, Section } from '../../kit/controls';
import { Table } from '../../kit/table';
import { useChoice } from '../host';
import { Place } from '../parts';
import { type ComparisonProps, runColumns } from './run-columns';
import './stack-section.css';

interface Row {
  readonly label: JSX.Element;
  readonly figures: readonly Figures[];
}

const Source = (frame: SourceFrame): JSX.Element => (
  <>
    <Place {...frame} /> {frame.function ?? (frame.file ? '' : '(no stack)')}
  </>
);

function Callers({ brief, frames }: ChangedStack): JSX.Element {
  const names = brief.map((frame) => (frame ? (frame.function ?? '(unknown)') : '…'));
  return (
    <details class="stack-callers">
      <summary>from {names.join(' ← ') || 'no caller'}</summary>
      {frames.map((frame) => (
        <div>
          <Source {...frame} />
        </div>
      ))}
    </details>
  );
}

export function StackSection(props: ComparisonProps): JSX.Element | null {
  const { stacks: compared } = props.comparison;
  const changed = STACK_METRICS.map((metric) => ({
    metric,
    functions: compared ? changedFunctions(compared, metric.key, props.baseline) : [],
  })).filter(({ functions }) => functions.length > 0);
  const choices = changed.map(({ metric }) => [metric.key, metric.label] as const);
  const [key, choose] = useChoice(
    'stack metric',
    choices.map(([each]) => each),
  );
  const shown = changed.find(({ metric }) => metric.key === key);
  if (!shown) return null;
  const rows = shown.functions.flatMap(({ figures, stacks }): Row[] => [
    {
      label: (
        <div class="stack-function">
          <Source {...stacks[0].frames[0]} />
        </div>
      ),
      figures,
    },
    ...stacks
      .filter(({ frames }) => frames.length > 1 || stacks.length > 1)
      .map((stack) => ({ label: <Callers {...stack} />, figures: stack.figures })),
  ]);
  return (
    <Section
      title="Differences by stack"
      controls={<Choice label="Stack figure" {...{ choices, value: key }} onChange={choose} />}
    >
      <Table
        label="Stacks"
        rows={rows}
        columns={[
          { label: shown.metric.label, render: ({ label }) => label },
          ...runColumns<Row>(props, ({ figures }) => [shown.metric, figures]),
        ]}
      />
      <p class="muted">
        Stacks are matched by their functions, so lines may have moved. Library frames are folded.
        {compared?.isSampled && ' The figures are estimated from samples, and small differences may be chance.'}
      </p>
    </Section>
  );
}
