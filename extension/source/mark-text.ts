/** What the mark on a line says, and its hover. Invariant: the only link in a hover is the one made here. */
import { formatCount, formatShare, plural } from '../../collector/run/format';
import type { Run } from '../../collector/run/run';
import type { Site } from '../../collector/run/sites';
import { formatBytes } from '../../collector/run/units';
import { titleOf } from '../runs/describe';
import { escapeMarkup } from '../text';

export const REVEAL_COMMAND = 'gclens.revealSite';

/** A line with less than this share of the bytes, allocated or live, is not worth room of its own. */
const NOTABLE_SHARE = 0.01;
const LISTED_TYPES = 3;

/** The sites of one line, by id: a line may allocate twice, or be reached by several call stacks. */
export type LineSites = ReadonlyMap<number, Site>;

/** A figure that the input cannot give counts as none. */
function total(sites: LineSites, figure: (site: Site) => number | undefined): number {
  return [...sites.values()].reduce((sum, site) => sum + (figure(site) || 0), 0);
}

function survivalOf(sites: LineSites): number | undefined {
  const measured = total(sites, ({ survival, count }) => (survival === null ? 0 : count));
  return measured > 0 ? total(sites, ({ survival, count }) => (survival ?? 0) * count) / measured : undefined;
}

const isWholeFunction = (sites: LineSites): boolean => [...sites.values()].some((site) => site.wholeFunction);

export const largestSite = (sites: LineSites): number =>
  [...sites].reduce((a, b) => (b[1].bytes > a[1].bytes ? b : a))[0];

export function isNotable({ sites: all = [] }: Run, sites: LineSites): boolean {
  return (['bytes', 'liveBytes'] as const).some(
    (key) => total(sites, (site) => site[key]) > NOTABLE_SHARE * all.reduce((sum, site) => sum + (site[key] || 0), 0),
  );
}

function sampledText(run: Run, sites: LineSites): string {
  const [bytes, liveBytes] = [total(sites, (site) => site.bytes), total(sites, (site) => site.liveBytes)];
  const figures = [
    ...(bytes > 0 ? [`~${formatBytes(bytes)}`] : []),
    ...(liveBytes > 0 ? [`${run.basis.live === 'exact' ? '' : '~'}${formatBytes(liveBytes)} live`] : []),
  ];
  return figures.length > 0
    ? `${figures.join(', ')}${isWholeFunction(sites) ? ' in this function' : ''} (sampled)`
    : '';
}

/** A few words. Empty for a line that has nothing to report. */
export function markText(run: Run, sites: LineSites): string {
  if (run.basis.allocations === 'sampled') return sampledText(run, sites);
  const count = total(sites, (site) => site.count);
  const slowPaths = total(sites, (site) => site.barrierSlowPaths);
  if (count === 0) return slowPaths > 0 ? plural(slowPaths, 'barrier slow path') : '';
  const bytes = formatBytes(total(sites, (site) => site.bytes));
  const survival = survivalOf(sites);
  const text =
    survival === undefined ? `${bytes} in ${plural(count, 'object')}` : `${bytes}, ${formatShare(survival)} survive`;
  return isWholeFunction(sites) ? `${text} in this function` : text;
}

/** Its first figure only, for where there is no room. The hover has the rest. */
export const briefMark = (text: string): string => text.replace(/(?<=\d [KMGT]?B)\b.+/, '…');

/** For each site, the bytes of each type. One pass over a Run serves all of its hovers. */
const typeBytes = new WeakMap<Run, Map<number, Map<string, number>>>();

function typesOf(run: Run, sites: LineSites): string[] {
  let bySite = typeBytes.get(run);
  if (!bySite) {
    typeBytes.set(run, (bySite = new Map()));
    const { type = [], typeNames = [], site = [], bytes = [] } = run.allocations ?? {};
    for (let row = 0; row < type.length; row++) {
      const [types, name] = [bySite.get(site[row]) ?? new Map<string, number>(), typeNames[type[row]]];
      if (name) bySite.set(site[row], types.set(name, (types.get(name) ?? 0) + bytes[row]));
    }
  }
  const types = [...sites.keys()].flatMap((id) => [...(bySite.get(id) ?? [])]).sort((a, b) => b[1] - a[1]);
  return [...new Set(types.map(([name]) => name))].slice(0, LISTED_TYPES);
}

function remarksOn(run: Run, sites: LineSites): string[] {
  const types = typesOf(run, sites);
  const held = run.retention?.find(({ site, path }) => sites.has(site) && path.length > 0);
  const remarks = [
    types.length > 0 && `Allocates ${types.join(', ')}.`,
    held && `Survivors are held by ${held.path.map(({ name }) => name).join(' → ')}.`,
    isWholeFunction(sites) &&
      'The figures are for the whole function: the input does not say which of its lines allocate.',
    run.basis.allocations === 'sampled' &&
      'The figures are sampled: they are estimates, and rough where they are small.',
  ];
  return remarks.flatMap((remark) => (remark ? escapeMarkup(remark) : []));
}

/** As Markdown. */
export function hoverText(sessionId: string, run: Run, sites: LineSites, stale?: string): string {
  const figureRow = (label: string, value: number, format = formatCount): string[] =>
    value > 0 ? [`| ${label} | ${format(value)} |`] : [];
  const row = (label: string, figure: (site: Site) => number | undefined, format = formatBytes): string[] =>
    figureRow(label, total(sites, figure), format);
  const hits = (column?: Int32Array): number => column?.reduce((sum, site) => sum + Number(sites.has(site)), 0) ?? 0;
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
    ...figureRow('Pauses that it triggered', hits(run.pauses?.triggerSite)),
    ...figureRow('Stalls', hits(run.tracks.find(({ role }) => role === 'stall')?.site)),
  ];
  const functions = new Set([...sites.values()].flatMap((site) => site.function ?? []));
  // Parentheses, which a path may hold, would end the link.
  const query = encodeURIComponent(JSON.stringify([sessionId, largestSite(sites)]))
    .replaceAll('(', '%28')
    .replaceAll(')', '%29');
  return [
    `**${escapeMarkup(titleOf(run))}**${functions.size > 0 ? `, in ${escapeMarkup([...functions].join(', '))}` : ''}`,
    ...(stale ? [`*${stale}*`] : []),
    table.join('\n'),
    ...remarksOn(run, sites),
    `[Show in GC Lens](command:${REVEAL_COMMAND}?${query})`,
  ].join('\n\n');
}
