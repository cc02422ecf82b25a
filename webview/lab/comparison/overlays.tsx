/** The runs' pauses, memory and MMU, each on one chart. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Axis } from '../../../collector/analysis/queries/axis';
import type { ComparedRun, Curve } from '../../../collector/lab/model/results';
import { formatValue } from '../../../collector/run/format';
import { ChartCanvas, type Drawing, type Hit, type Plot, type Pointer } from '../../kit/chart';
import { Choice, Section } from '../../kit/controls';
import { Figure } from '../../kit/figure';
import { faded } from '../../kit/palette';
import type { AxisSpec } from '../../kit/scales';
import { Table } from '../../kit/table';
import { useChoice } from '../host';
import { drawDot, largest, styleOf } from '../parts';

const HEIGHT_PX = 220;
const AXIS_WIDTH_PX = 72;
const DOT_PX = 2;
const HOVER_PX = 6;
/** Room above the highest mark, so that it is not cut by the chart's edge. */
const HEADROOM = 1.06;

const AXES = { bytes: 'Bytes allocated', time: 'Time' } as const;
const PAUSE_UNITS = { work: 'Work', ms: 'Milliseconds', cycles: 'Cycles' } as const;
const LEVELS = { reserved: 'Reserved', allocated: 'Allocated', live: 'Live' } as const;
const SCALES = { log: 'Log', linear: 'Linear' } as const;

interface OverlayProps {
  readonly title: string;
  readonly runs: readonly ComparedRun[];
  /** One for each run; a run without one is left out. */
  readonly curves: readonly (Curve | undefined)[];
  readonly x: AxisSpec;
  readonly y: AxisSpec;
  /** Each point is an event of its own, and no line joins them. */
  readonly events?: boolean;
  readonly controls?: JSX.Element;
}

function valueNear({ x, y }: Curve, pointer: Pointer, events: boolean): number | undefined {
  if (!events) return pointer.x > largest(x) ? undefined : y[x.findLastIndex((position) => position <= pointer.x)];
  const near = y.filter((_, index) => Math.abs(x[index] - pointer.x) <= HOVER_PX * pointer.xPerPixel);
  return near.length > 0 ? largest(near) : undefined;
}

function Overlay({ title, runs, curves, x, y, events = false, controls }: OverlayProps): JSX.Element {
  const lines = runs.flatMap(({ label }, index) => {
    const curve = curves[index];
    return curve?.x.length ? [{ label, ...styleOf(index), ...curve }] : [];
  });
  const drawing = useMemo((): Drawing => {
    const paint = (plot: Plot): void => {
      for (const line of lines) {
        const radiusPx = line.x.length > 100 ? DOT_PX : 1.5 * DOT_PX;
        line.x.forEach((position, index) => {
          const height = plot.y(Math.max(line.y[index], y.min ?? 0));
          drawDot(plot, [plot.x(position), height], radiusPx, faded(line.paint, line.dashed ? 0.4 : 0.85));
        });
      }
    };
    return { x, y: { ...y, widthPx: AXIS_WIDTH_PX }, ...(events ? { paint } : { lines }) };
  }, [runs, JSON.stringify([x, y])]);

  const hitAt = (pointer: Pointer): Hit | undefined => {
    const values = lines.flatMap((line) => {
      const value = valueNear(line, pointer, events);
      return value === undefined ? [] : `${line.label}: ${formatValue(value, y.unit)}`;
    });
    return values.length > 0 ? { lines: [formatValue(pointer.x, x.unit), ...values] } : undefined;
  };
  const table = (): JSX.Element => (
    <Table
      label={title}
      rows={lines.flatMap((line) => line.x.map((at, index) => ({ run: line.label, at, value: line.y[index] })))}
      columns={[
        { label: 'Run', value: ({ run }) => run },
        { label: x.title, unit: x.unit, value: ({ at }) => at },
        { label: y.title, unit: y.unit, value: ({ value }) => value },
      ]}
    />
  );
  const absent = runs.filter((_, index) => !curves[index]?.x.length).map(({ label }) => label);
  return (
    <Figure title={title} legend={lines} controls={controls} table={table}>
      {lines.length > 0 && <ChartCanvas label={title} heightPx={HEIGHT_PX} drawing={drawing} hitAt={hitAt} />}
      {absent.length > 0 && <p class="muted">Nothing to draw here for {absent.join('; ')}.</p>}
    </Figure>
  );
}

/** A switch among those of `names` that some run has, which starts at the one that most have. */
function useSwitch<Key extends string>(
  label: string,
  names: Readonly<Record<Key, string>>,
  count: (key: Key) => number = () => 1,
): [Key, JSX.Element] {
  const all = Object.keys(names) as Key[];
  const offered = all.filter((key) => count(key) > 0);
  const [value, choose] = useChoice(label, [...offered.toSorted((a, b) => count(b) - count(a)), all[0]]);
  const choices = offered.map((key) => [key, names[key]] as const);
  return [value, <Choice label={label} choices={choices} value={value} onChange={choose} />];
}

const positive = (values: readonly number[]): number[] => values.filter((value) => value > 0);
const smallest = (values: readonly number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);

export function Overlays({ runs }: { readonly runs: readonly ComparedRun[] }): JSX.Element {
  const having = (has: (run: ComparedRun) => unknown): number => runs.filter(has).length;
  const [axis, axisSwitch] = useSwitch<Axis>('Axis', AXES, (key) => having(({ curves }) => curves[key]));
  const onAxis = runs.map(({ curves }) => curves[axis]);
  const [unit, unitSwitch] = useSwitch('Pause unit', PAUSE_UNITS, (key) =>
    having((run) => run.curves[axis]?.pauses[key]),
  );
  const [level, levelSwitch] = useSwitch('Memory', LEVELS, (key) => having((run) => run.curves[axis]?.memory[key]));
  const [scale, scaleSwitch] = useSwitch('Scale', SCALES);

  const end = largest(onAxis.map((curves) => curves?.end ?? 0)) || 1;
  const x: AxisSpec = { title: AXES[axis], unit: axis === 'time' ? 'ms' : 'bytes', max: end };
  const pauses = onAxis.map((curves) => curves?.pauses[unit]);
  const lengths = positive(pauses.flatMap((curve) => curve?.y ?? []));
  const range =
    scale === 'log' && lengths.length > 0
      ? { logarithmic: true, min: smallest(lengths) / 2, max: 2 * largest(lengths) }
      : { max: HEADROOM * largest(lengths) || 1 };
  const windows = runs.flatMap(({ mmu }) => mmu.x);

  return (
    <Section title="Over the run" controls={axisSwitch}>
      <Overlay
        events
        title="Pause timeline"
        {...{ runs, x, curves: pauses }}
        y={{ title: unit === 'ms' ? 'Pause' : PAUSE_UNITS[unit], unit, ...range }}
        controls={
          <>
            {unitSwitch}
            {scaleSwitch}
          </>
        }
      />
      <div class="columns">
        <Overlay
          title="Memory"
          {...{ runs, x, controls: levelSwitch }}
          curves={onAxis.map((curves) => curves?.memory[level])}
          y={{ title: LEVELS[level], unit: 'bytes' }}
        />
        <Overlay
          title="Minimum mutator utilization"
          runs={runs}
          curves={runs.map(({ mmu }) => mmu)}
          x={{ title: 'Window', unit: 'ms', logarithmic: true, min: smallest(windows), max: largest(windows) }}
          y={{ title: 'Mutator share', unit: 'share', max: 1 }}
        />
      </div>
    </Section>
  );
}
