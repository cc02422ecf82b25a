/** The pauses of the run or of the selected range: their figures, their timeline, and one of them in detail. */
import type { JSX } from 'preact';
import { formatValue } from '../../../collector/run/format';
import { formatBytes, KB } from '../../../collector/run/units';
import { Button, type Fact, Facts, Notice, Section } from '../../kit/controls';
import { send } from '../host';
import { useQuery } from '../loading';
import { Missing } from '../missing';
import { useCanInspect, usePauseUnit, useRun, useSelection } from '../run-context';
import { useView } from '../view';
import { PauseCard } from './pause-card';
import { Timeline } from './timeline';

/** A heap that the input fills about this many times over has pauses to look at. */
const SUGGESTED_FILLS = 16;
const LEAST_SUGGESTED_HEAP_BYTES = 4 * KB;

function NoPauses(): JSX.Element {
  const { totals, request, input, status } = useRun();
  const canRerun = useCanInspect();
  if (status === 'running') return <Notice kind="info">No pause yet.</Notice>;
  if (input.kind === 'log') return <Notice kind="info">The log reports no pause.</Notice>;
  const bytes = totals.allocations.bytes ?? 0;
  const heapBytes = Math.max(LEAST_SUGGESTED_HEAP_BYTES, 2 ** Math.floor(Math.log2(bytes / SUGGESTED_FILLS)));
  return (
    <>
      <Notice kind="info">
        The collector never paused: {formatBytes(bytes)} of allocation was too little to start a collection.
      </Notice>
      {canRerun && heapBytes < bytes && heapBytes < (request.heapBytes ?? Infinity) && (
        <div>
          <Button
            look="primary"
            icon="debug-rerun"
            label={`Re-run with a heap of ${formatBytes(heapBytes)}`}
            onClick={() => send({ type: 'rerun', changes: { heapBytes } })}
          />
        </div>
      )}
    </>
  );
}

function PauseFigures(): JSX.Element {
  const { answer, asked } = useQuery({ kind: 'pauseStatistics', unit: usePauseUnit(), ...useSelection() });
  const selected = useView('pause');
  const figure = (label: string, value?: number | null): Fact => ({
    label,
    value: formatValue(value, asked?.unit ?? 'ms'),
  });
  const pause = selected ?? answer?.longest ?? -1;
  return (
    <>
      <Timeline />
      <Facts
        look="row"
        facts={[
          { label: asked?.span ? 'Pauses in selection' : 'Pauses', value: formatValue(answer?.count, 'count') },
          figure('p50', answer?.p50),
          figure('p90', answer?.p90),
          figure('p99', answer?.p99),
          figure('p99.9', answer?.p999),
          figure('Maximum', answer?.max),
          figure('Total', answer?.total),
          { label: 'Throughput', value: formatValue(answer?.throughput, 'share') },
        ]}
      />
      {pause >= 0 && <PauseCard pause={pause} isLongest={pause === answer?.longest} />}
    </>
  );
}

export function PausesSection(): JSX.Element {
  const { pauses, tracks } = useRun();
  const hasPauses = (pauses?.count ?? 0) > 0;
  return (
    <Section title="Pauses" titled={!hasPauses}>
      {!pauses && <Missing part="pauses" />}
      {pauses?.count === 0 && <NoPauses />}
      {hasPauses ? <PauseFigures /> : tracks.length > 0 && <Timeline />}
    </Section>
  );
}
