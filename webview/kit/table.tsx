/** A sortable table that renders a page of rows at a time. Rows that can be chosen are one tab stop, with arrow keys. */
import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { formatCount, formatValue, type Unit } from '../../collector/run/format';
import { Button, Icon } from './controls';
import { followKey } from './keys';
import { InFocusable } from './link';

export const PAGE_ROWS = 50;

export interface Column<Row> {
  readonly label: string;
  readonly hint?: string;
  /** Makes it a column of numbers. */
  readonly unit?: Unit;
  /** What it is sorted by and, without `render`, what it shows. Absent if it cannot be sorted. */
  readonly value?: (row: Row) => number | string | null | undefined;
  readonly render?: (row: Row) => ComponentChildren;
}

export interface Sort {
  /** The column's label. */
  readonly by: string;
  readonly ascending: boolean;
}

export interface TableProps<Row> {
  readonly label: string;
  readonly columns: readonly Column<Row>[];
  readonly rows: readonly Row[];
  readonly initialSort?: Sort;
  /** For rows that are sorted and paged elsewhere. */
  readonly remote?: { readonly sort: Sort; readonly total: number; onSort(sort: Sort): void; onMore(): void };
  readonly isSelected?: (row: Row) => boolean;
  readonly onSelect?: (row: Row) => void;
}

function sorted<Row>(rows: readonly Row[], value: Column<Row>['value'], ascending: boolean): readonly Row[] {
  if (!value) return rows;
  const keyed = rows.map((row) => ({ row, key: value(row) ?? NaN }));
  const [known, unknown] = [false, true].map((wanted) => keyed.filter(({ key }) => Number.isNaN(key) === wanted));
  known.sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0) * (ascending ? 1 : -1));
  return [...known, ...unknown].map(({ row }) => row);
}

function cellOf<Row>({ render, value, unit }: Column<Row>, row: Row): ComponentChildren {
  if (render) return render(row);
  const content = value?.(row);
  return unit && typeof content !== 'string' ? formatValue(content, unit) : content;
}

function onRowKey(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
  const row = event.currentTarget;
  if (event.target !== row) return;
  const focus = (other?: Element | null): void => (other as HTMLElement | null)?.focus();
  followKey(event, {
    Enter: () => row.click(),
    ' ': () => row.click(),
    ArrowDown: () => focus(row.nextElementSibling),
    ArrowUp: () => focus(row.previousElementSibling),
    Home: () => focus(row.parentElement?.firstElementChild),
    End: () => focus(row.parentElement?.lastElementChild),
  });
}

/** Only the table scrolls: the pane around it may be showing the card or the map of that row. */
function scrollToRow(scroller: HTMLElement, index: number): void {
  const row = scroller.querySelector('tbody')?.rows[index];
  const headingPx = scroller.querySelector('thead')?.offsetHeight ?? 0;
  if (!row) return;
  const topPx = row.offsetTop - scroller.scrollTop;
  if (topPx >= headingPx && topPx + row.offsetHeight <= scroller.clientHeight) return;
  scroller.scrollTop = row.offsetTop - scroller.clientHeight / 2;
}

export function Table<Row>(props: TableProps<Row>): JSX.Element {
  const { label, columns, rows, remote, isSelected, onSelect } = props;
  const [ownSort, setOwnSort] = useState(props.initialSort);
  const [limit, setLimit] = useState(PAGE_ROWS);
  const sort = remote?.sort ?? ownSort;
  const ordered = useMemo(
    () =>
      sorted(rows, remote ? undefined : columns.find((column) => column.label === sort?.by)?.value, !!sort?.ascending),
    [rows, sort],
  );
  const chosen = isSelected && rows.find(isSelected);
  // Who sorts wants the first rows, so the row that was chosen by then is not followed.
  const [sortedPast, setSortedPast] = useState<Row>();
  const followed = chosen === undefined || chosen === sortedPast ? -1 : ordered.indexOf(chosen);
  if (sortedPast !== undefined && chosen !== sortedPast) setSortedPast(undefined);
  if (followed >= limit) setLimit(followed + PAGE_ROWS);
  const scroller = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (scroller.current) scrollToRow(scroller.current, followed);
  }, [followed, followed < limit]);
  const sortBy = (next: Sort): void => {
    (remote?.onSort ?? setOwnSort)(next);
    setSortedPast(chosen);
    scroller.current?.scrollTo({ top: 0 });
  };

  const shown = remote ? ordered : ordered.slice(0, limit);
  const hidden = (remote?.total ?? rows.length) - shown.length;
  const tabStop = Math.max(0, isSelected ? shown.findIndex(isSelected) : 0);

  const heading = (column: Column<Row>): JSX.Element => {
    const active = column.label === sort?.by;
    const next = { by: column.label, ascending: active ? !sort.ascending : !column.unit };
    return (
      <th
        scope="col"
        class={column.unit && 'number'}
        title={column.hint}
        aria-sort={active ? (sort.ascending ? 'ascending' : 'descending') : undefined}
      >
        {column.value ? (
          <button type="button" onClick={() => sortBy(next)}>
            {column.label}
            {active && <Icon name={sort.ascending ? 'chevron-up' : 'chevron-down'} />}
          </button>
        ) : (
          column.label
        )}
      </th>
    );
  };

  return (
    <div ref={scroller} class="table">
      <table aria-label={label}>
        <thead>
          <tr>{columns.map(heading)}</tr>
        </thead>
        <tbody>
          <InFocusable.Provider value={onSelect !== undefined}>
            {shown.map((row, index) => (
              <tr
                aria-current={isSelected?.(row) || undefined}
                {...(onSelect && {
                  tabIndex: index === tabStop ? 0 : -1,
                  onClick: () => onSelect(row),
                  onKeyDown: onRowKey,
                })}
              >
                {columns.map((column) => (
                  <td class={column.unit && 'number'}>{cellOf(column, row)}</td>
                ))}
              </tr>
            ))}
          </InFocusable.Provider>
        </tbody>
      </table>
      {hidden > 0 && (
        <Button
          look="toolbar"
          label={`Show more (${formatCount(hidden)} left)`}
          onClick={() => (remote ? remote.onMore() : setLimit(4 * limit))}
        />
      )}
    </div>
  );
}

/** The rows of a table whose data is kept in columns. */
export const rowNumbers = (count: number): number[] => Array.from({ length: count }, (_, row) => row);
