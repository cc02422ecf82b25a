/** What was clicked on the tracks, or else the longest pause; then the pauses of the run or of the selected range. */
import type { JSX } from 'preact';
import type { PauseKind } from '../../../collector/analysis/statistics/pause-kinds';
import { formatValue } from '../../../collector/run/format';
import { type Fact, Facts } from '../../kit/controls';
import { type Column, Table } from '../../kit/table';
import { useQuery } from '../loading';
import { useAxis, usePauseUnit, useRun, useSelection } from '../run-context';
import { useView } from '../view';
import { IntervalCard, openInterval } from './interval-card';
import { PauseCard, stepToPause } from './pause-card';

const IN_TIME: Column<PauseKind>[] = [
  { label: 'Total', unit: 'ms', value: ({ totalMs }) => totalMs },
  { label: 'Longest', unit: 'ms', value: ({ maxMs }) => maxMs },
  { label: 'p95', unit: 'ms', value: ({ p95Ms }) => p95Ms },
];
const IN_WORK: Column<PauseKind>[] = [
  { label: 'Total work', unit: 'work', value: ({ totalWork }) => totalWork },
  { label: 'Most', unit: 'work', value: ({ maxWork }) => maxWork },
];

const nameOf = ({ kind, cause }: PauseKind): string => (cause === null ? kind : `${kind} (${cause})`);

/** It takes the room that the figures leave, and gives a long name in full on hover. */
function nameColumn<Row>(label: string, value: (row: Row) => string): Column<Row> {
  const render = (row: Row): JSX.Element => (
    <span class="clipped" title={value(row)}>
      {value(row)}
    </span>
  );
  return { label, value, render };
}

function Kinds(): JSX.Element | null {
  const axis = useAxis();
  const inWork = usePauseUnit() === 'work';
  const { answer: kinds } = useQuery({ kind: 'pauseKinds', ...useSelection() });
  if (!kinds?.length) return null;
  return (
    <Table
      label="Pauses by kind"
      rows={kinds}
      onSelect={({ longest }) => void stepToPause(longest, axis)}
      columns={[
        nameColumn('Kind and cause', nameOf),
        { label: 'Count', unit: 'count', value: ({ count }) => count },
        ...(inWork ? IN_WORK : IN_TIME),
      ]}
    />
  );
}

function OtherIntervals(): JSX.Element | null {
  const { tracks } = useRun();
  if (tracks.length === 0) return null;
  return (
    <Table
      label="Outside the pauses"
      rows={tracks}
      onSelect={(track) => void openInterval(tracks.indexOf(track), track.longest)}
      columns={[
        nameColumn('Outside the pauses, whole run', ({ name }: (typeof tracks)[number]) => name),
        { label: 'Count', unit: 'count', value: ({ count }) => count },
        { label: 'Total', unit: 'ms', value: ({ totalMs }) => totalMs },
        { label: 'Longest', unit: 'ms', value: ({ maxMs }) => maxMs },
      ]}
    />
  );
}

export function SelectionPane(): JSX.Element {
  const { answer, asked } = useQuery({ kind: 'pauseStatistics', unit: usePauseUnit(), ...useSelection() });
  const interval = useView('interval');
  const pause = useView('pause') ?? answer?.longest ?? -1;
  const figure = (label: string, value?: number | null): Fact => ({
    label,
    value: formatValue(value, asked?.unit ?? 'ms'),
  });
  const facts: Fact[] = [
    { label: asked?.span ? 'Pauses in selection' : 'Pauses', value: formatValue(answer?.count, 'count') },
  ];
  if (answer?.count) {
    facts.push(
      figure('p50', answer.p50),
      figure('p90', answer.p90),
      figure('p99', answer.p99),
      figure('p99.9', answer.p999),
      figure('Maximum', answer.max),
      figure('Total', answer.total),
    );
  }
  if (answer && answer.throughput !== null && asked?.unit === 'ms')
    facts.push({ label: 'Throughput', value: formatValue(answer.throughput, 'share') });
  if (answer?.stalls?.count) facts.push({ label: 'Stalls', value: formatValue(answer.stalls.totalMs, 'ms') });
  return (
    <div class="columns">
      {interval ? (
        <IntervalCard {...interval} />
      ) : (
        pause >= 0 && <PauseCard pause={pause} isLongest={pause === answer?.longest} />
      )}
      <div class="stack">
        <Facts look="row" facts={facts} />
        <Kinds />
        <OtherIntervals />
      </div>
    </div>
  );
}
