/** The caller tree, with the keys of VS Code's own trees. It is one tab stop. */
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { type CallerRow, CALLERS_PAGE, type MoreRow } from '../../../collector/analysis/queries/callers';
import type { StackQuestion } from '../../../collector/analysis/queries/stack-weights';
import { formatCount, formatValue } from '../../../collector/run/format';
import { Icon } from '../../kit/controls';
import { followKey } from '../../kit/keys';
import { canOpen, placeOf } from '../../kit/link';
import { openSource } from '../links';
import { useQuery } from '../loading';
import { Failure } from '../missing';
import { type Amounts, bytesText, FOLDED_HINT, functionOf, shortened } from './frame-text';

type Row = CallerRow | MoreRow;

const INDENT_PX = 10;
const PAGE_KEY_ROWS = 10;

const keyOf = (row: Row): string => ('path' in row ? row.path : `${row.under}/more`);

function Name({ row }: { readonly row: Row }): JSX.Element {
  if (!('path' in row)) return <span class="name muted">Show more ({formatCount(row.hiddenCount)} left)</span>;
  const { frame, folds, found } = row;
  const title = [frame?.function, frame?.file, folds && FOLDED_HINT].filter(Boolean).join('\n');
  return (
    <span class={`name ${frame?.origin ?? 'library'}`} title={title}>
      <span class={found ? 'found' : undefined}>{shortened(functionOf(row))}</span>
      {frame?.function && <span class="place">{placeOf(frame)}</span>}
    </span>
  );
}

export function CallerTree({ question, amounts }: { question: StackQuestion; amounts: Amounts }): JSX.Element {
  const [shown, setShown] = useState<Record<string, number>>({});
  const [currentKey, setCurrentKey] = useState<string>();
  const tree = useRef<HTMLDivElement>(null);
  const { answer: rows = [], error } = useQuery({ kind: 'callerRows', ...question, shown });
  // The row for more gives way to the rows that it stood for, and the first of them takes its place.
  const lastIndex = useRef(0);
  const known = rows.findIndex((row) => keyOf(row) === currentKey);
  const current = (lastIndex.current = known >= 0 ? known : Math.max(0, Math.min(lastIndex.current, rows.length - 1)));
  useLayoutEffect(() => {
    if (currentKey !== undefined) tree.current?.children[current]?.scrollIntoView({ block: 'nearest' });
  }, [currentKey]);

  const show = (path: string, count: number): void => setShown((before) => ({ ...before, [path]: count }));
  const toggle = ({ path, isOpen }: CallerRow): void => show(path, isOpen ? 0 : CALLERS_PAGE);
  const moveTo = (index: number): void => setCurrentKey(keyOf(rows[Math.max(0, Math.min(index, rows.length - 1))]));
  const activate = (row: Row): void => {
    setCurrentKey('path' in row ? row.path : undefined);
    lastIndex.current = rows.indexOf(row);
    if (!('path' in row)) show(row.under, 4 * row.shownCount);
    else if (canOpen(row.frame)) openSource(row.frame);
    else toggle(row);
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    const row = rows.at(current);
    if (!row) return;
    const branch = 'path' in row && row.isOpen !== undefined ? row : undefined;
    const parent = rows.findLastIndex(({ level }, index) => index < current && level < row.level);
    followKey(event, {
      ArrowDown: () => moveTo(current + 1),
      ArrowUp: () => moveTo(current - 1),
      PageDown: () => moveTo(current + PAGE_KEY_ROWS),
      PageUp: () => moveTo(current - PAGE_KEY_ROWS),
      Home: () => moveTo(0),
      End: () => moveTo(rows.length),
      ArrowRight: () => branch && (branch.isOpen ? moveTo(current + 1) : toggle(branch)),
      ArrowLeft: () => (branch?.isOpen ? toggle(branch) : parent >= 0 && moveTo(parent)),
      ' ': () => branch && toggle(branch),
      Enter: () => activate(row),
    });
  };

  const item = (row: Row, index: number): JSX.Element => {
    const isOpen = 'path' in row ? row.isOpen : undefined;
    const share = row.bytes / amounts.totalBytes;
    const onTwist = (event: Event): void => {
      if (isOpen === undefined) return;
      event.stopPropagation();
      moveTo(index);
      toggle(row as CallerRow);
    };
    return (
      <div
        key={keyOf(row)}
        id={`caller-${index}`}
        role="treeitem"
        aria-level={row.level}
        aria-expanded={isOpen}
        aria-selected={index === current}
        onClick={() => activate(row)}
      >
        <span class="twist" style={{ marginLeft: `min(${(row.level - 1) * INDENT_PX}px, 30%)` }} onClick={onTwist}>
          {isOpen !== undefined && <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} />}
        </span>
        <Name row={row} />
        <span class="amount">{bytesText(row.bytes, amounts)}</span>
        <span class="part" style={{ backgroundSize: `${100 * share}% 100%` }}>
          {formatValue(share, 'share')}
        </span>
      </div>
    );
  };
  return (
    <>
      <Failure error={error} />
      <div
        ref={tree}
        class="caller-tree"
        role="tree"
        aria-label="Caller tree"
        aria-activedescendant={rows.length > 0 ? `caller-${current}` : undefined}
        tabIndex={0}
        onKeyDown={onKeyDown}
      >
        {rows.map(item)}
      </div>
    </>
  );
}
