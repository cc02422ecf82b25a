/** Small pieces that the three kinds of result share. Names come from the input, and are only ever rendered as text. */
import type { JSX } from 'preact';
import { verdictOn } from '../../collector/lab/model/change';
import { groupBy } from '../../collector/lab/model/group';
import type { Metric } from '../../collector/lab/model/metrics';
import { sumAndMax } from '../../collector/run/columns/percentiles';
import type { Run } from '../../collector/run/run';
import type { Plot } from '../kit/chart';
import { Button, Icon, Notice } from '../kit/controls';
import type { LegendEntry } from '../kit/figure';
import { canOpen, Link, placeOf } from '../kit/link';
import { type Paint, series, SERIES_COUNT } from '../kit/palette';
import { useSend } from './host';

/** Past the palette's end, colours come round again with dashes. */
export const styleOf = (index: number): Omit<LegendEntry, 'label'> => ({
  paint: series(index),
  dashed: Math.floor(index / SERIES_COUNT) % 2 === 1,
});

export function drawDot({ context, theme }: Plot, [x, y]: readonly number[], radiusPx: number, paint: Paint): void {
  context.beginPath();
  context.arc(x, y, radiusPx, 0, 2 * Math.PI);
  context.fillStyle = theme.color(paint);
  context.fill();
}

export const largest = (values: readonly number[]): number => sumAndMax(values).max;

export function Place(place: Parameters<typeof placeOf>[0]): JSX.Element | null {
  const { file, line } = place;
  const send = useSend();
  if (!file) return null;
  if (!send || !canOpen(place)) return <span title={file}>{placeOf(place)}</span>;
  return (
    <Link title={file} onClick={() => send({ type: 'openSource', file, line: line ?? undefined })}>
      {placeOf(place)}
    </Link>
  );
}

export function OpenRun({ index, label }: { readonly index: number; readonly label: string }): JSX.Element | null {
  const send = useSend();
  if (!send) return null;
  return <Button look="icon" icon="graph" label={`Open ${label}`} onClick={() => send({ type: 'openRun', index })} />;
}

interface ChangeProps {
  readonly metric: Metric;
  readonly value: number | undefined;
  readonly baseline: number | undefined;
  readonly text: string;
}

/** A gain and a loss differ in their icon as well as their colour. */
export function Change({ metric, value, baseline, text }: ChangeProps): JSX.Element {
  const verdict = verdictOn(metric, value, baseline);
  return (
    <span class={`change ${verdict ?? ''}`} title={verdict && `${verdict} than the baseline`}>
      {text}
      {verdict && <Icon name={verdict === 'better' ? 'check' : 'warning'} />}
    </span>
  );
}

type Labelled = { readonly label: string } & Partial<Pick<Run, 'errors' | 'warnings' | 'notes'>>;

/** Failures in full. The rest is folded away, and what several runs say alike is said once. */
export function Messages({ from }: { readonly from: readonly Labelled[] }): JSX.Element {
  const notices = (kind: 'error' | 'warning' | 'info', problemsOf: (run: Labelled) => Run['errors']): JSX.Element[] => {
    const all = from.flatMap((run) => problemsOf(run).map((problem) => ({ ...problem, label: run.label })));
    return [...groupBy(all, ({ file, line, message }) => `${file}:${line}:${message}`).values()].map((alike) => {
      const more = alike.length > 1 ? ` and ${alike.length - 1} more` : '';
      return (
        <Notice kind={kind}>
          {alike.length < from.length && <b>{`${alike[0].label}${more}: `}</b>}
          {alike[0].message} <Place {...alike[0]} />
        </Notice>
      );
    });
  };
  const asProblems = (messages: readonly string[] = []): Run['errors'] => messages.map((message) => ({ message }));
  const folded = [
    ...notices('warning', ({ warnings }) => asProblems(warnings)),
    ...notices('info', ({ notes }) => asProblems(notes)),
  ];
  return (
    <>
      {notices('error', ({ errors = [] }) => errors)}
      {folded.length > 0 && (
        <details>
          <summary>Warnings and notes ({folded.length})</summary>
          <div class="stack">{folded}</div>
        </details>
      )}
    </>
  );
}
