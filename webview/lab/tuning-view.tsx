/** A search of options: the best settings, the trade-off between pause and memory, and every trial. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { formatChange } from '../../collector/lab/model/change';
import { collectorFlags, describeChanges, describeTuning } from '../../collector/lab/model/describe';
import { SCORES, type Trial, type Tuning } from '../../collector/lab/model/results';
import { formatValue } from '../../collector/run/format';
import { ChartCanvas, type Drawing, type Hit, type Plot, type Pointer } from '../kit/chart';
import { Button, Facts, Section } from '../kit/controls';
import { Figure } from '../kit/figure';
import { faded, NEUTRAL, series } from '../kit/palette';
import { type Column, Table } from '../kit/table';
import { useChoice, useSend } from './host';
import { drawDot, largest, Messages } from './parts';

const TITLE = 'Trade-off front';
const HEIGHT_PX = 280;
const DOT_PX = 4;
const HOVER_PX = 14;
/** Pauses that span this factor or more get a logarithmic axis. */
const LOG_SPAN = 20;
const PAINTS = { front: series(0), other: NEUTRAL, chosen: series(1), start: series(2), goal: faded(series(3), 0.2) };
const LEGEND = [
  { label: 'Chosen', paint: PAINTS.chosen },
  { label: 'At the start', paint: PAINTS.start },
  { label: 'On the front', paint: PAINTS.front },
  { label: 'Not on the front', paint: PAINTS.other },
  { label: 'Within the goal', paint: PAINTS.goal },
];

interface Props {
  readonly tuning: Tuning;
  readonly chosen: Trial;
  choose(trial: Trial): void;
}

function drawingOf({ trials, metrics, goal }: Tuning, chosen: Trial): Drawing {
  const scores = trials.flatMap(({ score }) => score ?? []);
  const pauses = [...scores.map(({ pause }) => pause), ...(goal.pause ? [goal.pause.max] : [])];
  const [least, most] = [Math.min(...pauses), largest(pauses)];
  const logarithmic = least > 0 && most >= LOG_SPAN * least;
  // Below zero there is room for the dot of a run that never paused.
  const range = logarithmic ? { min: least / 2, max: 2 * most } : { min: -most / 40, max: 1.1 * most || 1 };
  const y = { title: metrics.pause.label, unit: metrics.pause.unit, logarithmic, ...range };
  const widest = 1.1 * largest([...scores.map(({ reservedBytes }) => reservedBytes), goal.maxReservedBytes ?? 1]);

  const steps = scores
    .toSorted((a, b) => a.reservedBytes - b.reservedBytes || a.pause - b.pause)
    .filter(({ pause }, index, sorted) => sorted.slice(0, index).every((other) => other.pause > pause));
  const paint = (plot: Plot): void => {
    const { context, theme, area } = plot;
    const [right, top] = [plot.x(goal.maxReservedBytes ?? widest), plot.y(goal.pause?.max ?? y.max)];
    context.fillStyle = theme.color(PAINTS.goal);
    context.fillRect(area.left, top, right - area.left, area.bottom - top);
    const dot = ({ score }: Trial, radiusPx: number, color: keyof typeof PAINTS): void =>
      score && drawDot(plot, [plot.x(score.reservedBytes), plot.y(score.pause)], radiusPx, PAINTS[color]);
    for (const trial of trials) if (!trial.onFront) dot(trial, DOT_PX, 'other');
    for (const trial of trials) if (trial.onFront) dot(trial, DOT_PX, 'front');
    dot(chosen, 2 * DOT_PX, 'chosen');
    dot(trials[0], 1.25 * DOT_PX, 'start');
  };
  const front = { x: steps.map(({ reservedBytes }) => reservedBytes), y: steps.map(({ pause }) => pause) };
  return {
    x: { title: metrics.reservedBytes.label, unit: 'bytes', max: widest },
    y,
    paint,
    lines: steps.length > 1 ? [{ label: TITLE, paint: PAINTS.front, holds: 'onward', ...front }] : [],
  };
}

function Front({ tuning, chosen, choose }: Props): JSX.Element {
  const drawing = useMemo(() => drawingOf(tuning, chosen), [tuning, chosen]);
  const hitAt = (pointer: Pointer): Hit | undefined => {
    const { min = 1, max = 1, logarithmic } = drawing.y;
    const scale = logarithmic ? Math.log : Number;
    const distancePx = ({ score }: Trial): number =>
      score
        ? Math.hypot(
            (score.reservedBytes - pointer.x) / pointer.xPerPixel,
            (HEIGHT_PX * (scale(score.pause) - scale(pointer.y))) / (scale(max) - scale(min)),
          )
        : Infinity;
    const [nearest] = tuning.trials.toSorted((a, b) => distancePx(a) - distancePx(b));
    if (!(distancePx(nearest) <= HOVER_PX)) return undefined;
    const figures = SCORES.map((name) => {
      const { label, unit } = tuning.metrics[name];
      return `${label}: ${formatValue(nearest.score?.[name], unit)}`;
    });
    return { lines: [describeChanges(nearest.changes), ...figures], activate: () => choose(nearest) };
  };
  return (
    <Figure title={TITLE} legend={LEGEND}>
      <ChartCanvas label={TITLE} heightPx={HEIGHT_PX} drawing={drawing} hitAt={hitAt} />
    </Figure>
  );
}

function Chosen({ tuning: { trials, metrics }, chosen }: Props): JSX.Element {
  const send = useSend();
  const index = trials.indexOf(chosen);
  const facts = SCORES.map((name) => {
    const change = formatChange(chosen.score?.[name], trials[0].score?.[name]);
    const { label, unit } = metrics[name];
    return { label, value: formatValue(chosen.score?.[name], unit), detail: change && `${change} against the start` };
  });
  const verdict = { label: 'Goal', value: chosen.meetsGoal ? 'Met' : chosen.score ? 'Not met' : 'Run failed' };
  return (
    <div class="card stack" role="group" aria-label="Chosen settings">
      <Facts look="tiles" facts={[...facts, verdict]} />
      <div class="bar">
        {send && (
          <>
            <Button
              look="primary"
              label="Apply"
              title="Open the run with these settings"
              onClick={() => send({ type: 'openRun', index })}
            />
            <Button label="Copy Flags" onClick={() => send({ type: 'copyFlags', index })} />
          </>
        )}
        <span class="mono">{collectorFlags(chosen.request)}</span>
      </div>
    </div>
  );
}

/** Those that meet the goal come first, then those on the front, each by cost. */
function Trials({ tuning: { trials, metrics }, chosen, choose }: Props): JSX.Element {
  const scores = SCORES.map((name): Column<Trial> => ({ ...metrics[name], value: ({ score }) => score?.[name] }));
  const rank = ({ meetsGoal, onFront, score }: Trial): number =>
    4 * Number(meetsGoal) + 2 * Number(onFront) + Number(!!score);
  const rows = trials.toSorted((a, b) => rank(b) - rank(a) || (a.score?.cost ?? 0) - (b.score?.cost ?? 0));
  return (
    <Table
      label="Trials"
      rows={rows}
      isSelected={(trial) => trial === chosen}
      onSelect={choose}
      columns={[
        ...scores,
        { label: 'Goal', value: ({ meetsGoal, score }) => (meetsGoal ? 'met' : score ? '' : 'run failed') },
        {
          label: 'Front',
          hint: 'No other trial is better in one figure and as good in the rest',
          value: ({ onFront }) => (onFront ? 'yes' : ''),
        },
        { label: 'Settings', value: ({ changes }) => describeChanges(changes) },
      ]}
    />
  );
}

export function TuningView({ tuning }: { readonly tuning: Tuning }): JSX.Element | null {
  const { trials, best = 0 } = tuning;
  const labels = trials.map(({ changes }) => describeChanges(changes));
  const [label, chooseLabel] = useChoice('trial', [labels[best], ...labels]);
  if (trials.length === 0) return null;
  const choose = (trial: Trial): void => chooseLabel(describeChanges(trial.changes));
  const props = { tuning, chosen: trials[labels.indexOf(label)], choose };
  return (
    <>
      <Section title="Summary" titled={false}>
        <p>{describeTuning(tuning)}</p>
        <Chosen {...props} />
        <Messages from={trials.map(({ errors }, index) => ({ errors, label: labels[index] }))} />
      </Section>
      <Section title={TITLE} titled={false}>
        <Front {...props} />
      </Section>
      <Section title="Trials">
        <Trials {...props} />
      </Section>
    </>
  );
}
