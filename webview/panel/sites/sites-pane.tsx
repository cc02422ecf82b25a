/** The table of allocation sites. It is sorted, filtered and paged by the extension, however many there are. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { SiteFigure, SiteRow } from '../../../collector/analysis/queries/sites';
import { formatValue, plural, type Unit } from '../../../collector/run/format';
import { isSnapshot } from '../../../collector/run/run';
import { type Column, PAGE_ROWS, type Sort, Table } from '../../kit/table';
import { openSource, SiteLink } from '../links';
import { useQuery } from '../loading';
import { Failure } from '../missing';
import { useAxis, useRun, useSelection } from '../run-context';
import { setView, useView } from '../view';
import { SiteCard } from './site-card';

const FIGURES: readonly { key: SiteFigure; label: string; unit: Unit; hint: string }[] = [
  { key: 'count', label: 'Count', unit: 'count', hint: 'Objects allocated' },
  { key: 'bytes', label: 'Bytes', unit: 'bytes', hint: 'Bytes asked for' },
  {
    key: 'survival',
    label: 'Survival',
    unit: 'share',
    hint: 'Objects that outlived their first collection, from samples',
  },
  { key: 'liveBytes', label: 'Live', unit: 'bytes', hint: 'Its objects that were alive at the end' },
  { key: 'work', label: 'Work', unit: 'work', hint: 'Collector work spent on its objects' },
  {
    key: 'barrierSlowPaths',
    label: 'Slow paths',
    unit: 'count',
    hint: 'Its stores that took the write barrier’s slow path',
  },
  {
    key: 'pinnedBytes',
    label: 'Pinned',
    unit: 'bytes',
    hint: 'Free bytes of sparse arenas that its survivors keep reserved',
  },
];

const SNAPSHOT_FIGURES: typeof FIGURES = [
  { key: 'count', label: 'Count', unit: 'count', hint: 'Objects alive' },
  { key: 'bytes', label: 'Bytes', unit: 'bytes', hint: 'Bytes alive' },
];

/** What the collector did, which in many runs is nothing for any site. */
const OFTEN_ZERO: readonly SiteFigure[] = ['work', 'barrierSlowPaths', 'pinnedBytes'];

function Bytes({ bytes, totalBytes }: { readonly bytes: number | null; readonly totalBytes: number }): JSX.Element {
  const share = (bytes ?? 0) / (totalBytes || 1);
  return (
    <>
      {formatValue(bytes, 'bytes')}
      <span class="share" title={formatValue(share, 'share')}>
        <i style={{ width: `${100 * share}%` }} />
      </span>
    </>
  );
}

export function SitesPane(): JSX.Element {
  const { format } = useAxis();
  const run = useRun();
  const { basis, totals } = run;
  const [sort, onSort] = useState<Sort>({
    by: totals.allocations.bytes === null && totals.live.bytes ? 'Live' : 'Bytes',
    ascending: false,
  });
  const [limit, setLimit] = useState(PAGE_ROWS);
  const [filter, setFilter] = useState('');
  const selected = useView('site');
  const sortBy = FIGURES.find(({ label }) => label === sort.by)?.key ?? 'bytes';
  const { answer: page, error } = useQuery({
    kind: 'sitePage',
    sortBy,
    ascending: sort.ascending,
    filter,
    limit,
    ...useSelection(),
  });

  const isIdle = (key: SiteFigure): boolean =>
    OFTEN_ZERO.includes(key) &&
    key !== sortBy &&
    page?.rows.length === page?.matching &&
    !page?.rows.some((row) => row[key]);
  const withShare = ({ bytes }: SiteRow): JSX.Element => <Bytes bytes={bytes} totalBytes={page?.totalBytes ?? 0} />;
  const columns: Column<SiteRow>[] = [
    { label: 'Site', render: (row) => <SiteLink source={row} /> },
    ...(isSnapshot(run) ? SNAPSHOT_FIGURES : FIGURES)
      .filter(({ key }) => !page?.wholeRun.includes(key) && !page?.absent.includes(key) && !isIdle(key))
      .map(({ key, ...column }): Column<SiteRow> => ({
        ...column,
        value: (row) => row[key],
        render: key === 'bytes' ? withShare : undefined,
      })),
  ];
  const select = (row: SiteRow): void => {
    setView({ site: row.site });
    openSource(row);
  };
  const controls = (
    <>
      <span class="muted">
        {page && plural(page.matching, 'site')}
        {page?.covered && ` from ${format(page.covered.from)} to ${format(page.covered.to)}`}
        {basis.allocations === 'sampled' && ', estimated from samples'}
      </span>
      <span class="tools">
        <input
          type="search"
          aria-label="Filter sites"
          placeholder="Filter"
          value={filter}
          onInput={({ currentTarget }) => setFilter(currentTarget.value)}
        />
      </span>
    </>
  );
  const shownSite = selected ?? (page?.rows.find(({ line }) => line) ?? page?.rows.at(0))?.site;
  return (
    <div class="split">
      <div class="stack">
        <div class="bar">{controls}</div>
        <Table
          label="Sites"
          columns={columns}
          rows={page?.rows ?? []}
          remote={{ sort, onSort, total: page?.matching ?? 0, onMore: () => setLimit(4 * limit) }}
          isSelected={({ site }) => site === shownSite}
          onSelect={select}
        />
        <Failure error={error} />
      </div>
      {shownSite !== undefined && (
        <aside class={selected === undefined ? 'spare' : undefined}>
          <SiteCard site={shownSite} />
        </aside>
      )}
    </div>
  );
}
