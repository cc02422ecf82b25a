/** Questions about allocation sites. */
import type { SourceFrame } from '../../heap/sites';
import type { Run, Site } from '../../run/run';
import { percentiles } from '../statistics/percentiles';
import { firstAbove, firstAtLeast, type Span } from '../statistics/search';
import { searchable, type Selection } from './axis';

export interface NamedSite extends SourceFrame {
  readonly site: number;
}

export function sourceOf(run: Run, site: number): SourceFrame {
  const source = run.sites?.[site];
  return { file: source?.file ?? null, line: source?.line ?? null, function: source?.function ?? null };
}

export const namedSite = (run: Run, site: number): NamedSite => ({ site, ...sourceOf(run, site) });

const SITE_FIGURES = ['count', 'bytes', 'survival', 'liveBytes', 'work', 'barrierSlowPaths', 'pinnedBytes'] as const;
export type SiteFigure = (typeof SITE_FIGURES)[number];
export type SiteRow = NamedSite & Readonly<Record<SiteFigure, number | null>>;

export interface SitesQuestion extends Selection {
  readonly sortBy: SiteFigure;
  readonly ascending?: boolean;
  /** Keeps the sites whose `file:line function` contains this, in either case. */
  readonly filter?: string;
  readonly limit: number;
}

export interface SitePage {
  readonly rows: readonly SiteRow[];
  /** How many sites there are, before the limit. */
  readonly matching: number;
  /** Of all sites, before the filter. */
  readonly totalBytes: number;
  /** What `count` and `bytes` cover: the selection, widened to whole intervals of the history. Absent for the run. */
  readonly covered?: Span;
}

interface Allocated {
  readonly count: Float64Array;
  readonly bytes: Float64Array;
  readonly covered?: Span;
}

function allocatedIn({ sites = [], siteHistory: history }: Run, { axis, span }: Selection): Allocated {
  const count = new Float64Array(sites.length);
  const bytes = new Float64Array(sites.length);
  if (!span || !history || history.endMs.length === 0) {
    sites.forEach((site, id) => {
      count[id] = site.count;
      bytes[id] = site.bytes;
    });
    return { count, bytes };
  }
  const ends = searchable(axis === 'time' ? history.endMs : history.endClockBytes);
  const last = Math.min(ends.length - 1, firstAtLeast(ends, span.to));
  const first = Math.min(last + 1, firstAbove(ends, span.from));
  for (let entry = history.firstEntry[first]; entry < history.firstEntry[last + 1]; entry++) {
    count[history.site[entry]] += history.count[entry];
    bytes[history.site[entry]] += history.bytes[entry];
  }
  return { count, bytes, covered: { from: first === 0 ? 0 : ends[first - 1], to: ends[last] } };
}

export function sitePage(run: Run, question: SitesQuestion): SitePage {
  const { sites = [] } = run;
  const { sortBy, ascending, limit } = question;
  const allocated = allocatedIn(run, question);
  const figure = (id: number, name: SiteFigure): number | null =>
    name === 'count' || name === 'bytes' ? allocated[name][id] : (sites[id][name] ?? null);
  const filter = question.filter?.trim().toLowerCase();
  const matches = (site: Site, id: number): boolean =>
    (allocated.count[id] > 0 || (!allocated.covered && site.barrierSlowPaths + site.rescanWork > 0)) &&
    (!filter || `${site.file ?? ''}:${site.line ?? ''} ${site.function ?? ''}`.toLowerCase().includes(filter));
  const ids = [...sites.keys()].filter((id) => matches(sites[id], id));

  // Unknown figures go last either way. Only the sites that make the page are sorted.
  const rankOf = (id: number): number => (ascending ? 1 : -1) * (figure(id, sortBy) ?? (ascending ? 1 : -1) * Infinity);
  const cutoff = percentiles(Float64Array.from(ids, rankOf), [Math.min(1, limit / ids.length)])[0] ?? 0;
  const page = ids
    .filter((id) => rankOf(id) <= cutoff)
    .sort((a, b) => rankOf(a) - rankOf(b) || a - b)
    .slice(0, limit);
  return {
    rows: page.map(
      (id) =>
        ({
          ...namedSite(run, id),
          ...Object.fromEntries(SITE_FIGURES.map((name) => [name, figure(id, name)])),
        }) as SiteRow,
    ),
    matching: ids.length,
    totalBytes: allocated.bytes.reduce((sum, bytes) => sum + bytes, 0),
    covered: allocated.covered,
  };
}
