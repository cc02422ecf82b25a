/** Live bytes by site over time: the few sites that held most, and the rest as one. */
import { indexesIn } from '../../run/columns/search';
import { keepExtremes } from '../../run/columns/thin';
import type { Run } from '../../run/run';
import type { LiveHistory } from '../../run/sites';
import { positionsOf, type Viewport } from './axis';
import { cached } from './cached';
import { type NamedSite, namedSite } from './sites';

const SITES_SHOWN = 5;

export interface LiveWindow {
  readonly position: Float64Array;
  /** The one without a source is all other sites together. */
  readonly layers: readonly { readonly source?: NamedSite; readonly bytes: Float64Array }[];
}

/** Chosen over the whole run, so that a site keeps its colour at any zoom. */
const layersOf = cached(({ timeMs, firstEntry, site, bytes }: LiveHistory) => {
  const peaks = new Map<number, number>();
  site.forEach((id, entry) => peaks.set(id, Math.max(peaks.get(id) ?? 0, bytes[entry])));
  const sites = [...peaks]
    .sort((a, b) => b[1] - a[1])
    .slice(0, SITES_SHOWN)
    .map(([id]) => id);
  const columns = Array.from({ length: Math.min(peaks.size, SITES_SHOWN + 1) }, () => new Float64Array(timeMs.length));
  const total = new Float64Array(timeMs.length);
  for (let reading = 0; reading < timeMs.length; reading++) {
    for (let entry = firstEntry[reading]; entry < firstEntry[reading + 1]; entry++) {
      const rank = sites.indexOf(site[entry]);
      columns[rank < 0 ? SITES_SHOWN : rank][reading] += bytes[entry];
      total[reading] += bytes[entry];
    }
  }
  return { sites, columns, total };
});

export function liveWindow(run: Run, { axis, span, columns: room }: Viewport): LiveWindow | null {
  const { liveHistory } = run;
  if (!liveHistory) return null;
  const { sites, columns, total } = layersOf(liveHistory);
  const positions = positionsOf(run, axis, liveHistory.timeMs, liveHistory.clockBytes);
  const [first, stop] = indexesIn(positions, span);
  const [start, end] = [Math.max(0, first - 1), stop + 1];
  const rows = keepExtremes(positions.subarray(start, end), [total.subarray(start, end)], 2 * room);
  const thin = (column: Float64Array): Float64Array => Float64Array.from(rows, (row) => column[start + row]);
  return {
    position: thin(positions),
    layers: columns.map((bytes, rank) => ({
      source: rank < sites.length ? namedSite(run, sites[rank]) : undefined,
      bytes: thin(bytes),
    })),
  };
}
