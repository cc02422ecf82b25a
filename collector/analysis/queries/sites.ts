/** Questions about allocation sites. */
import { percentiles } from '../../run/columns/percentiles';
import { firstAbove, firstAtLeast, type Span } from '../../run/columns/search';
import { sum } from '../../run/columns/sum';
import { isMeasured, type Run } from '../../run/run';
import type { Site } from '../../run/sites';
import type { SourceFrame } from '../../run/stacks';
import { searchable, type Selection } from './axis';
import { cached } from './cached';

export interface NamedSite extends SourceFrame {
  readonly site: number;
}

export function sourceOf(run: Run, site: number): SourceFrame {
  const source = run.sites?.[site];
  const { file = null, line = null, function: name = null, wholeFunction } = source ?? {};
  return { file, line, function: name, ...(wholeFunction && { wholeFunction }) };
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
  /** The selection, widened to whole intervals of the history. Absent for the whole run. */
  readonly covered?: Span;
  /** With a selection, the figures that are still those of the whole run. */
  readonly wholeRun: readonly SiteFigure[];
  /** The figures that no site has. */
  readonly absent: readonly SiteFigure[];
}

/** With fewer samples than this, a range has a survival only if they are all of its objects. */
const MIN_SAMPLES = 10;

/** Figures by site, for a range. NaN is unknown. */
interface InRange {
  readonly figures: Partial<Record<SiteFigure, Float64Array>>;
  readonly covered?: Span;
}

function inRange({ sites = [], siteHistory: history }: Run, { axis, span }: Selection): InRange {
  if (!span || !history || history.endMs.length === 0) return { figures: {} };
  const ends = searchable(axis === 'time' ? history.endMs : history.endClockBytes);
  const last = Math.min(ends.length - 1, firstAtLeast(ends, span.to));
  const first = Math.min(last + 1, firstAbove(ends, span.from));
  const total = (column: Float64Array): Float64Array => {
    const bySite = new Float64Array(sites.length);
    for (let entry = history.firstEntry[first]; entry < history.firstEntry[last + 1]; entry++) {
      bySite[history.site[entry]] += column[entry];
    }
    return bySite;
  };
  const count = total(history.count);
  const [liveBytes, work, barrierSlowPaths, samples, tested, survived] = (
    ['liveBytes', 'work', 'barrierSlowPaths', 'samples', 'tested', 'survived'] as const
  ).map((name) => history[name] && total(history[name]));
  const survival =
    samples &&
    tested &&
    survived?.map((objects, id) => (samples[id] >= Math.min(MIN_SAMPLES, count[id]) ? objects / tested[id] : NaN));
  return {
    figures: { count, bytes: total(history.bytes), survival, liveBytes, work, barrierSlowPaths },
    covered: { from: first === 0 ? 0 : ends[first - 1], to: ends[last] },
  };
}

const absentFigures = cached(({ sites = [] }: Run) =>
  SITE_FIGURES.filter((name) => !sites.some((site) => Number.isFinite(site[name]))),
);

export function sitePage(run: Run, question: SitesQuestion): SitePage {
  const { sites = [] } = run;
  const { sortBy, ascending, limit } = question;
  const { figures, covered } = inRange(run, question);
  const figure = (id: number, name: SiteFigure): number | null => {
    const value = figures[name]?.[id] ?? sites[id][name] ?? NaN;
    return Number.isNaN(value) ? null : value;
  };
  const isActive = (site: Site, id: number): boolean =>
    covered
      ? [figures.count, figures.bytes, figures.work, figures.barrierSlowPaths].some((column) => column?.[id])
      : [site.count, site.bytes, site.liveBytes, site.barrierSlowPaths, site.rescanWork].some(Boolean);
  const filter = question.filter?.trim().toLowerCase();
  const matches = (site: Site, id: number): boolean =>
    isActive(site, id) &&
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
    totalBytes: sum(figures.bytes ?? sites.map(({ bytes }) => bytes)),
    covered,
    wholeRun: covered ? SITE_FIGURES.filter((name) => !figures[name]) : [],
    absent: absentFigures(run),
  };
}

const NAMES_LISTED = 6;

type BytesByName = readonly { readonly name: string; readonly bytes: number }[];

export interface SiteDetail extends Site {
  /** What it allocated, and on which threads, most bytes first. Empty where the input does not say. */
  readonly types: BytesByName;
  readonly threads: BytesByName;
  /** Bytes allocated in equal parts of the run's time. */
  readonly bytesOverTime: readonly number[];
}

const TIME_PARTS = 48;

function bytesOverTime({ siteHistory }: Run, site: number): number[] {
  const lastMs = siteHistory?.endMs.at(-1);
  if (!siteHistory || !lastMs || siteHistory.endMs.length < 2) return [];
  const { endMs, firstEntry, bytes } = siteHistory;
  const parts = new Array<number>(TIME_PARTS).fill(0);
  endMs.forEach((timeMs, interval) => {
    const at = siteHistory.site.subarray(firstEntry[interval], firstEntry[interval + 1]).indexOf(site);
    if (at >= 0)
      parts[Math.min(TIME_PARTS - 1, Math.floor((TIME_PARTS * timeMs) / lastMs))] += bytes[firstEntry[interval] + at];
  });
  return parts;
}

export function siteDetail(run: Run, { site }: { readonly site: number }): SiteDetail | null {
  const { allocations } = run;
  const found = run.sites?.[site];
  const bytesBy = (ids: Int32Array | undefined, names: readonly string[] = []): BytesByName => {
    const totals = new Float64Array(names.length);
    ids?.forEach((id, row) => allocations?.site[row] === site && id >= 0 && (totals[id] += allocations.bytes[row]));
    return Array.from(totals, (bytes, id) => ({ name: names[id], bytes }))
      .filter(({ bytes }) => bytes > 0)
      .sort((a, b) => b.bytes - a.bytes)
      .slice(0, NAMES_LISTED);
  };
  if (!found) return null;
  return {
    ...found,
    types: bytesBy(allocations?.type, allocations?.typeNames),
    threads: bytesBy(allocations?.thread, allocations?.threadNames),
    bytesOverTime: isMeasured(run) ? bytesOverTime(run, site) : [],
  };
}
