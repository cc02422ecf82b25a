/** How the pauses of the run or of the selected range spread out: by length, and by how they cluster. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { WorstWindow } from '../../../collector/analysis/statistics/mmu';
import { formatValue } from '../../../collector/run/format';
import { ChartCanvas, type Drawing, type Hit, type Pointer } from '../../kit/chart';
import { Figure } from '../../kit/figure';
import { Histogram } from '../../kit/histogram';
import { Link } from '../../kit/link';
import { series } from '../../kit/palette';
import { Table } from '../../kit/table';
import { useQuery } from '../loading';
import { PAUSE_UNIT_NAMES, useAxis, usePauseUnit, useRun, useSelection } from '../run-context';
import { zoomToTime } from '../zoom';

const HEIGHT_PX = 160;
const MMU = 'Minimum mutator utilization';
const WINDOWS_LISTED = 4;

function MmuFigure(): JSX.Element {
  const axis = useAxis();
  const { answer: curve } = useQuery({ kind: 'mmu', ...useSelection() });
  const drawing = useMemo((): Drawing | undefined => {
    const x = curve?.map(({ windowMs }) => windowMs) ?? [];
    const max = x.at(-1) ?? 1;
    return (
      curve && {
        x: { title: 'Window', unit: 'ms', logarithmic: true, min: Math.min(x.at(0) ?? max, max / 10), max },
        y: { title: 'Mutator share', unit: 'share', max: 1 },
        lines: [{ label: MMU, paint: series(0), x, y: curve.map(({ utilization }) => utilization), dotted: true }],
      }
    );
  }, [curve]);

  const show = ({ startMs, windowMs }: WorstWindow): Promise<unknown> =>
    zoomToTime({ from: startMs, to: startMs + windowMs }, axis);
  const hitAt = ({ x }: Pointer): Hit | undefined => {
    const distance = ({ windowMs }: WorstWindow): number => Math.abs(Math.log(windowMs / x));
    const worst = curve?.toSorted((a, b) => distance(a) - distance(b)).at(0);
    return (
      worst && {
        lines: [
          `At least ${formatValue(worst.utilization, 'share')} of any ${formatValue(worst.windowMs, 'ms')}`,
          `The worst starts at ${formatValue(worst.startMs, 'ms')}. Click to zoom to it.`,
        ],
        activate: () => void show(worst),
      }
    );
  };
  const table = (): JSX.Element => (
    <Table
      label={MMU}
      rows={curve ?? []}
      onSelect={(worst) => void show(worst)}
      columns={[
        { label: 'Window', unit: 'ms', value: ({ windowMs }) => windowMs },
        { label: 'Mutator share', unit: 'share', value: ({ utilization }) => utilization },
        { label: 'Worst starts at', unit: 'ms', value: ({ startMs }) => startMs },
      ]}
    />
  );
  const decades = (curve ?? [])
    .filter(({ windowMs }) => Number.isInteger(Math.log10(windowMs)))
    .slice(0, WINDOWS_LISTED);
  return (
    <Figure title={MMU} table={table}>
      <ChartCanvas label={MMU} heightPx={HEIGHT_PX} drawing={drawing} hitAt={hitAt} />
      <p class="list">
        {decades.length > 0 && <span class="muted">Worst windows</span>}
        {decades.map((worst) => (
          <Link title="Zoom to this window" onClick={() => void show(worst)}>
            {formatValue(worst.windowMs, 'ms')}: {formatValue(worst.utilization, 'share')}
          </Link>
        ))}
      </p>
    </Figure>
  );
}

function PauseHistogram(): JSX.Element {
  const { answer, asked } = useQuery({ kind: 'pauseStatistics', unit: usePauseUnit(), ...useSelection() });
  const unit = asked?.unit ?? 'ms';
  const measure = unit === 'ms' ? 'Length' : PAUSE_UNIT_NAMES[unit];
  return (
    <Histogram
      title="Pause histogram"
      bins={answer?.histogram}
      measure={measure}
      unit={unit}
      counted="Pauses"
      heightPx={HEIGHT_PX}
    />
  );
}

export function DistributionPane(): JSX.Element {
  const { missing } = useRun();
  return (
    <div class="columns">
      <PauseHistogram />
      {missing.time === undefined && <MmuFigure />}
    </div>
  );
}
