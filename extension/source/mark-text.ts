/** What the mark on a line says, and its hover. Invariant: the only link in a hover is the one made here. */
import { formatCount, formatShare, plural } from '../../collector/run/format';
import type { Run } from '../../collector/run/run';
import type { Site } from '../../collector/run/sites';
import { formatBytes } from '../../collector/run/units';
import { titleOf } from '../runs/describe';
import { escapeMarkup } from '../text';

export const REVEAL_COMMAND = 'gclens.revealSite';

/** The sites of one line, by id: a line may allocate twice, or be reached by several call stacks. */
type LineSites = ReadonlyMap<number, Site>;

function total(sites: LineSites, figure: (site: Site) => number | undefined): number {
  return [...sites.values()].reduce((sum, site) => sum + (figure(site) ?? 0), 0);
}

function survivalOf(sites: LineSites): number | undefined {
  const measured = total(sites, ({ survival, count }) => (survival === null ? 0 : count));
  return measured > 0 ? total(sites, ({ survival, count }) => (survival ?? 0) * count) / measured : undefined;
}

/** Short enough for a half-width editor. Empty for a line that has nothing to report. */
export function markText(sites: LineSites): string {
  const count = total(sites, (site) => site.count);
  const slowPaths = total(sites, (site) => site.barrierSlowPaths);
  if (count === 0) return slowPaths > 0 ? plural(slowPaths, 'barrier slow path') : '';
  const bytes = formatBytes(total(sites, (site) => site.bytes));
  const survival = survivalOf(sites);
  return survival === undefined
    ? `${bytes} in ${plural(count, 'object')}`
    : `${bytes}, ${formatShare(survival)} survive`;
}

/** As Markdown. */
export function hoverText(sessionId: string, run: Run, sites: LineSites, stale?: string): string {
  const row = (label: string, figure: (site: Site) => number | undefined, format = formatBytes): string[] => {
    const value = total(sites, figure);
    return value > 0 ? [`| ${label} | ${format(value)} |`] : [];
  };
  const allBytes = run.totals.allocations.bytes;
  const survival = survivalOf(sites);
  const table = [
    '| | |',
    '| :-- | --: |',
    ...row('Objects', (site) => site.count, formatCount),
    ...row('Bytes', (site) => site.bytes),
    ...(allBytes ? row('Share of all bytes', (site) => site.bytes / allBytes, formatShare) : []),
    ...(survival === undefined ? [] : [`| Outlive their first collection | ${formatShare(survival)} |`]),
    ...row('Live at the end', (site) => site.liveBytes),
    ...row('Promoted', (site) => site.promotedBytes),
    ...row('Free memory that they pin', (site) => site.pinnedBytes),
    ...row('Collector work on them', (site) => site.work, formatCount),
    ...row('Barrier slow paths', (site) => site.barrierSlowPaths, formatCount),
  ];
  const [largest] = [...sites].reduce((a, b) => (b[1].bytes > a[1].bytes ? b : a));
  const functions = new Set([...sites.values()].flatMap((site) => site.function ?? []));
  // Parentheses, which a path may hold, would end the link.
  const query = encodeURIComponent(JSON.stringify([sessionId, largest]))
    .replaceAll('(', '%28')
    .replaceAll(')', '%29');
  return [
    `**${escapeMarkup(titleOf(run))}**${functions.size > 0 ? `, in ${escapeMarkup([...functions].join(', '))}` : ''}`,
    ...(stale ? [`*${stale}*`] : []),
    table.join('\n'),
    `[Show in GC Lens](command:${REVEAL_COMMAND}?${query})`,
  ].join('\n\n');
}
