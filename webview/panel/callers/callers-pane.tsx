/** Who allocated, through which calls: a flame graph or a caller tree of the selected range. */
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { FlameBox } from '../../../collector/analysis/queries/flame-boxes';
import type { StackMetric, StackQuestion, StackTotals } from '../../../collector/analysis/queries/stack-weights';
import { isSnapshot } from '../../../collector/run/run';
import { Button, Choice, Notice } from '../../kit/controls';
import { recall, remember } from '../host';
import { SiteLink } from '../links';
import { useQuery } from '../loading';
import { Failure } from '../missing';
import { useAxis, useRun, useSelection } from '../run-context';
import { CallerTree } from './caller-tree';
import './callers.css';
import { useFlameCursor, WHOLE } from './flame-cursor';
import { FlameGraph } from './flame-graph';
import { titleOf } from './flame-paint';
import { type Amounts, amountText, bytesText } from './frame-text';

interface Choices {
  readonly look: 'flame' | 'tree';
  readonly metric: StackMetric;
  readonly folded: boolean;
}

const DEFAULTS: Choices = { look: 'flame', metric: 'bytes', folded: true };
const LOOKS = [
  ['flame', 'Flame'],
  ['tree', 'Tree'],
] as const;
const METRICS = [
  ['bytes', 'Allocated'],
  ['liveBytes', 'Live'],
] as const;

/** They outlive the page. */
function useChoices(): [Choices, (changes: Partial<Choices>) => void] {
  const [choices, setChoices] = useState<Choices>({ ...DEFAULTS, ...(recall('callers') as Partial<Choices>) });
  const choose = (changes: Partial<Choices>): void => {
    remember('callers', { ...choices, ...changes });
    setChoices({ ...choices, ...changes });
  };
  return [choices, choose];
}

interface StatusProps {
  readonly metric: StackMetric;
  readonly totals: StackTotals;
  readonly amounts: Amounts;
  readonly selected?: FlameBox;
}

/** What is counted, and the selected box in full. It is what a screen reader hears of the flame graph. */
function Status({ metric, totals: { totalBytes, foundBytes, covered }, amounts, selected }: StatusProps): JSX.Element {
  const { format } = useAxis();
  const range = covered ? ` from ${format(covered.from)} to ${format(covered.to)}` : '';
  const what = metric === 'bytes' ? `allocated${range}` : `live at the end${range && `, allocated${range}`}`;
  const found =
    foundBytes === undefined ? '' : `Found in ${foundBytes > 0 ? amountText(foundBytes, amounts) : 'none'} of `;
  const summary = `${found}${bytesText(totalBytes, amounts)} ${what}${amounts.isSampled ? ', estimated from samples' : ''}`;
  return (
    <div class="callers-status" role="status">
      {selected && (
        <span class="selected">
          <b>{amountText(selected.bytes, amounts)}</b>{' '}
          {selected.frame ? <SiteLink source={selected.frame} /> : titleOf(selected)}
        </span>
      )}
      <span class="muted" title={summary}>
        {summary}
      </span>
    </div>
  );
}

export function CallersPane(): JSX.Element {
  const run = useRun();
  const { basis, totals: runTotals } = run;
  const [{ look, metric: wanted, folded }, choose] = useChoices();
  const [search, setSearch] = useState('');
  const [hasLiveBytes, setHasLiveBytes] = useState(runTotals.live.bytes !== null);
  const searchField = useRef<HTMLInputElement>(null);
  const metrics = METRICS.filter(([each]) => (each === 'bytes' ? !isSnapshot(run) : hasLiveBytes));
  const [metric] = metrics.find(([each]) => each === wanted) ?? metrics.at(0) ?? METRICS[0];
  const question: StackQuestion = { ...useSelection(), metric, folded, search };
  const { answer: totals, error } = useQuery({ kind: 'stackTotals', ...question });
  if (totals) setHasLiveBytes(totals.hasLiveBytes);
  const cursor = useFlameCursor(question);
  const isSampled = (metric === 'bytes' ? basis.allocations : (basis.live ?? basis.allocations)) === 'sampled';
  const amounts = { totalBytes: totals?.totalBytes ?? NaN, isSampled };

  const onKeyDown = (event: KeyboardEvent & { currentTarget: HTMLElement }): void => {
    const isTyping = event.target === searchField.current;
    if (isTyping && event.key === 'Enter' && look === 'flame')
      cursor.step(event.shiftKey ? 'previousFound' : 'nextFound');
    else if (isTyping && (event.key === 'ArrowDown' || event.key === 'Enter')) {
      event.currentTarget.querySelector<HTMLElement>('.flame-rows, .caller-tree')?.focus();
    } else if (!isTyping && event.key === '/') searchField.current?.select();
    else return;
    event.preventDefault();
  };
  return (
    <div class="callers" onKeyDown={onKeyDown}>
      <div class="callers-bar">
        <Choice label="Show as" choices={LOOKS} value={look} onChange={(value) => choose({ look: value })} />
        <Choice label="Bytes" choices={metrics} value={metric} onChange={(value) => choose({ metric: value })} />
        <Button
          look="icon"
          icon="fold"
          label="Fold library frames"
          pressed={folded}
          onClick={() => choose({ folded: !folded })}
        />
        {look === 'flame' && (
          <Button
            look="icon"
            icon="screen-full"
            label="Show all"
            title="Show all (Escape). Double-click a frame, or turn the wheel with Ctrl, to zoom."
            disabled={cursor.zoom === WHOLE}
            onClick={() => cursor.navigation.zoomTo(WHOLE)}
          />
        )}
        <input
          ref={searchField}
          type="search"
          aria-label="Search frames"
          placeholder="Search"
          title="A function or a file. Enter goes to the next."
          value={search}
          onInput={({ currentTarget }) => setSearch(currentTarget.value)}
        />
      </div>
      <Failure error={error} />
      {totals?.totalBytes === 0 ? (
        <Notice kind="info">
          {metric === 'bytes' ? 'No allocation was seen' : 'Nothing that stayed alive was allocated'}
          {totals.covered ? ' in this range.' : '.'}
        </Notice>
      ) : (
        <>
          {look === 'flame' ? (
            <FlameGraph {...{ question, cursor, amounts }} />
          ) : (
            <CallerTree {...{ question, amounts }} />
          )}
          {totals && (
            <Status {...{ metric, totals, amounts }} selected={look === 'flame' ? cursor.selected : undefined} />
          )}
        </>
      )}
    </div>
  );
}
