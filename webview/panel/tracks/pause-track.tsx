/** The pause timeline. Each column shows its longest pause, so no zoom hides a spike. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Timeline as TimelineData } from '../../../collector/analysis/queries/pauses';
import { formatCount, formatValue } from '../../../collector/run/format';
import { isMeasured } from '../../../collector/run/run';
import type { Hit, Pointer } from '../../kit/chart';
import { Menu } from '../../kit/controls';
import { Figure, type LegendEntry } from '../../kit/figure';
import { ALARM, calmSeries, NEUTRAL, TEXT } from '../../kit/palette';
import { rowNumbers, Table } from '../../kit/table';
import { useQuery } from '../loading';
import { Failure } from '../missing';
import { openPause } from '../pauses/pause-card';
import { PAUSE_UNIT_NAMES, useAxis, usePauseUnit, useRun } from '../run-context';
import { setView, useView } from '../view';
import { barAt, barOf, LEAST_HEIGHT_PX } from './bars';
import { Lanes } from './lanes';
import { TimeChart, type TimeDrawing, useViewport } from './time-chart';

const MARKER_PX = 4;
const MARKER_HEADROOM = 1.25;
const MAX_KIND_COLORS = 5;
const ALARM_LABEL = 'full or failed';
/** Less of a pause than this outside every phase is rounding. */
const LEAST_OTHER_SHARE = 0.02;

/** These get the colours that are easiest to tell apart, and the same ones from collector to collector. */
const MAIN_PHASES = ['roots', 'mark', 'sweep', 'copy'];

/** One colour's part of every bar. */
interface Layer extends LegendEntry {
  readonly length: Float64Array;
}

/** A log's kinds end in their causes, as in `Full (System.gc())`. These are dropped if there are too few colours. */
function kindGroups(names: readonly string[]): readonly string[] {
  const shorter = names.map((name) => (name.includes(' (') ? name.slice(0, name.lastIndexOf(' (')) : name));
  const done = new Set(names).size <= MAX_KIND_COLORS || shorter.every((name, kind) => name === names[kind]);
  return done ? names : kindGroups(shorter);
}

function layersOf({ length, phases, kind, kindNames, alarming }: TimelineData, by: 'phase' | 'kind'): Layer[] {
  const other = length.map((whole, row) => {
    const rest = phases.reduce((left, phase) => left - (phase.length[row] || 0), whole);
    return rest > LEAST_OTHER_SHARE * whole ? rest : 0;
  });
  const names = phases.map(({ name }) => name);
  const colorOrder = [...new Set([...MAIN_PHASES.filter((name) => names.includes(name)), ...names])];
  const groups = kindGroups(kindNames);
  const layers =
    by === 'kind'
      ? [
          ...[...new Set(groups)].map((label, index) => ({
            label,
            paint: calmSeries(index),
            length: length.map((whole, row) => (groups[kind[row]] === label && !alarming[row] ? whole : 0)),
          })),
          { label: ALARM_LABEL, paint: ALARM, length: length.map((whole, row) => whole * alarming[row]) },
        ]
      : [
          ...phases.map(({ name, length: part }) => ({
            label: name,
            paint: calmSeries(colorOrder.indexOf(name)),
            length: part,
          })),
          { label: 'other', paint: NEUTRAL, length: other },
        ];
  return layers.filter((layer) => layer.length.some((part) => part > 0));
}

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
        const { context, theme, y } = plot;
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
          const [middle, tip] = [left + width / 2, base - height - 2];
          // A shape as well as a colour, for those who cannot tell red apart.
          if (data.alarming[row] && pause !== selected) {
            context.fillStyle = theme.color(ALARM);
            context.fill(
              new Path2D(
                `M${middle} ${tip}l${-MARKER_PX} ${-MARKER_PX}l${MARKER_PX} ${-MARKER_PX}l${MARKER_PX} ${MARKER_PX}z`,
              ),
            );
          }
          if (pause !== selected) return;
          context.fillStyle = theme.color(TEXT);
          context.fill(new Path2D(`M${middle} ${tip}l${-MARKER_PX} ${-MARKER_PX - 1}h${2 * MARKER_PX}z`));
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
  // First, where a narrow page cannot cut it off.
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
