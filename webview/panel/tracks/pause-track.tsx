/** The pause timeline. Each column shows its longest pause, so no zoom hides a spike. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { formatCount, formatValue } from '../../../collector/run/format';
import { isMeasured } from '../../../collector/run/run';
import type { Hit, Pointer } from '../../kit/chart';
import { Menu } from '../../kit/controls';
import { Figure } from '../../kit/figure';
import { ALARM, NEUTRAL, TEXT } from '../../kit/palette';
import { rowNumbers, Table } from '../../kit/table';
import { useQuery } from '../loading';
import { Failure } from '../missing';
import { openPause } from '../pauses/pause-card';
import { PAUSE_UNIT_NAMES, useAxis, usePauseUnit, useRun } from '../run-context';
import { setView, useView } from '../view';
import { barAt, barOf, LEAST_HEIGHT_PX } from './bars';
import { Lanes } from './lanes';
import { ALARM_LABEL, layersOf } from './pause-layers';
import { TimeChart, type TimeDrawing, useViewport } from './time-chart';

const MARKER_PX = 4;
/** Markers, as paths from their lowest points. An alarm has a shape as well as a colour, for those who cannot see red. */
const DIAMOND = `l${-MARKER_PX} ${-MARKER_PX}l${MARKER_PX} ${-MARKER_PX}l${MARKER_PX} ${MARKER_PX}z`;
const POINTER = `l${-MARKER_PX} ${-MARKER_PX - 1}h${2 * MARKER_PX}z`;
const MARKER_HEADROOM = 1.25;

export function PauseTrack(): JSX.Element {
  const run = useRun();
  const { pauses } = run;
  const { format, spec } = useAxis();
  const viewport = useViewport();
  const { answer: data, asked, error } = useQuery({ kind: 'timeline', unit: usePauseUnit(), ...viewport });
  const unit = asked?.unit ?? 'ms';
  const selected = useView('pause');
  const chosenColors = useView('colorPausesBy') ?? (isMeasured(run) ? 'kind' : 'phase');
  const colorBy = data?.phases.length === 0 ? 'kind' : chosenColors;
  const layers = useMemo(() => (data ? layersOf(data, colorBy) : []), [data, colorBy]);

  const drawing = useMemo((): TimeDrawing | undefined => {
    if (!data || !asked) return undefined;
    const tallest = data.length.reduce(
      (most, length, row) => (data.end[row] >= asked.span.from && length > most ? length : most),
      0,
    );
    return {
      y: { title: unit === 'ms' ? 'Pause' : PAUSE_UNIT_NAMES[unit], unit, max: MARKER_HEADROOM * tallest || 1 },
      paint(plot) {
        const { context, theme, area, y } = plot;
        const base = y(0);
        data.pause.forEach((pause, row) => {
          const [left, width] = barOf(plot, data, row);
          const height = Math.max(LEAST_HEIGHT_PX, base - y(data.length[row]));
          context.fillStyle = theme.color(NEUTRAL);
          context.fillRect(left, base - height, width, height);
          let top = base;
          for (const { paint, length } of layers) {
            if (!(length[row] > 0) || paint === NEUTRAL) continue;
            const part = Math.min(top - base + height, (height * length[row]) / data.length[row]);
            context.fillStyle = theme.color(paint);
            context.fillRect(left, (top -= part), width, part);
          }
          const [middle, tip] = [left + width / 2, Math.max(area.top + 2 * MARKER_PX, base - height - 2)];
          if (pause !== selected && !data.alarming[row]) return;
          context.fillStyle = theme.color(pause === selected ? TEXT : ALARM);
          context.fill(new Path2D(`M${middle} ${tip}${pause === selected ? POINTER : DIAMOND}`));
        });
      },
    };
  }, [data, layers, selected]);

  const hitAt = (pointer: Pointer): Hit | undefined => {
    const row = data ? barAt(data, pointer) : -1;
    if (!data || row < 0) return undefined;
    const phases = data.phases.filter(({ length }) => length[row] > 0);
    return {
      lines: [
        `${data.kindNames[data.kind[row]]}: ${formatValue(data.length[row], unit)}`,
        `Pause ${formatCount(data.pause[row] + 1)} at ${format(data.start[row])}`,
        ...phases.map(({ name, length }) => `${name}: ${formatValue(length[row], unit)}`),
      ],
      activate: () => void openPause(data.pause[row]),
    };
  };

  const table = (): JSX.Element | undefined => {
    if (!data) return undefined;
    const rows = rowNumbers(data.pause.length).filter((row) => data.end[row] >= viewport.span.from);
    return (
      <>
        {data.inView > rows.length && (
          <p class="muted">
            The longest pause of each column, out of {formatCount(data.inView)} in view. Zoom in for the rest.
          </p>
        )}
        <Table<number>
          label="Pauses in view"
          rows={rows}
          initialSort={{ by: 'Length', ascending: false }}
          isSelected={(row) => data.pause[row] === selected}
          onSelect={(row) => void openPause(data.pause[row])}
          columns={[
            { label: 'Pause', unit: 'count', value: (row) => data.pause[row] + 1 },
            { label: 'Kind', value: (row) => data.kindNames[data.kind[row]] },
            {
              label: spec.title,
              unit: spec.unit,
              value: (row) => data.start[row],
              render: (row) => format(data.start[row]),
            },
            { label: 'Length', unit, value: (row) => data.length[row] },
            ...data.phases.map(({ name, length }) => ({ label: name, unit, value: (row: number) => length[row] })),
          ]}
        />
      </>
    );
  };

  /** To the next of the pauses that are drawn. */
  const step = (by: 1 | -1): void => {
    const drawn = [...(data?.pause ?? [])];
    const next =
      by > 0
        ? drawn.find((pause) => pause > (selected ?? -1))
        : drawn.findLast((pause) => pause < (selected ?? Infinity));
    if (next !== undefined) setView({ pause: next, interval: undefined, tab: 'selection' });
  };
  const legend = [
    ...(data?.alarming.includes(1) ? [{ label: ALARM_LABEL, paint: ALARM }] : []),
    ...layers.filter(({ paint }) => paint !== ALARM),
  ];
  const colorChoice = data && data.phases.length > 0 && (
    <Menu
      label="Colour pauses by"
      choices={[
        ['phase', 'By phase'],
        ['kind', 'By kind'],
      ]}
      value={colorBy}
      onChange={(colorPausesBy) => setView({ colorPausesBy })}
    />
  );
  return (
    <>
      {!!pauses?.count && (
        <Figure
          title="Pause timeline"
          track="pauses"
          heading={unit === 'ms' ? 'Pauses' : `Pauses, in ${unit}`}
          legend={legend}
          controls={colorChoice}
          table={table}
        >
          <TimeChart
            label="Pause timeline"
            drawing={drawing}
            hitAt={hitAt}
            keys={{ '[': () => step(-1), ']': () => step(1) }}
          />
        </Figure>
      )}
      <Lanes tracks={data?.tracks} />
      <Failure error={error} />
    </>
  );
}
