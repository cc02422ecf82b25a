/** What a thread's snapshot adds to its Run: the main holders, the sites that fed them, and how they grew. */
import { isOwnScript } from '../../../files/node-launch';
import { ROOT } from '../../../run/dominators';
import type { Run } from '../../../run/run';
import type { Retention } from '../../../run/sites';
import { MB } from '../../../run/units';
import type { SiteIndex } from '../../allocation-log';
import type { Frames } from '../frames';
import type { HeldHeap } from '../snapshot/holders';
import { type Holding, holdingOf, mainHolders } from '../snapshot/retention';
import { trackedSites } from '../snapshot/tracked';
import { bytesOf, fitsBySize, sizesHeld, standingOut } from './allocators';
import { aliveAt } from './growth';
import type { Level } from './protocol';
import type { Samples } from './samples';
import { SourceHints } from './source-hints';
import type { Timeline } from './timeline';

/** What it adds to a function's fit, which is at most 1, to add to the holder and to spell out every field. */
const STORES_BONUS = 0.5;
const SPELLS_BONUS = 0.4;
/** With a lesser fit, a function's samples say nothing of when the objects were born. */
const ACCOUNTED_FIT = 0.5;
const MAX_MINIFIED_LENGTH = 3;
/** A smaller holder that leads to none of the program's code is Node's own. */
const MIN_FOREIGN_BYTES = 2 * MB;

export interface Evidence {
  readonly heap: HeldHeap;
  /** For each node, its stack, if the program ran with `--track-heap-objects`. */
  readonly tracked: Int32Array | undefined;
  readonly level: Level;
  /** The times to give live bytes for. The last is that of the snapshot. */
  readonly timesMs: readonly number[];
  readonly timeline: Timeline;
  readonly samples: Samples;
  readonly frames: Frames;
  readonly index: SiteIndex;
}

class Attribution {
  readonly hints: SourceHints;

  constructor(private readonly evidence: Evidence) {
    const files = evidence.index.stacks.frames.flatMap(({ file }) => (file && isOwnScript(file) ? file : []));
    this.hints = new SourceHints(evidence.frames, [...new Set(files)]);
  }

  /** `allocator` is the function that allocated. `site` is that too, unless only another leads to the user's code. */
  of(holding: Holding, fits: ReadonlyMap<number, number>): Pick<Retention, 'site' | 'path'> & { allocator?: number } {
    const { hints } = this;
    const { heap, index } = this.evidence;
    const stores = hints.storesInto(holding);
    const storeIn = (site: number): (typeof stores)[0] | undefined =>
      stores.find((store) => hints.contains(index.sources[site], store));
    const isOwn = (site: number): boolean => isOwnScript(index.sources[site].file ?? '');
    const names = holding.examples.flatMap((node) =>
      heap.graph.typeOf(node) === 'object' ? heap.naming.fieldsOf(node) : [],
    );
    const bonusOf = (site: number): number =>
      (storeIn(site) ? STORES_BONUS : 0) + SPELLS_BONUS * hints.shareSpeltIn(index.sources[site], names.slice(0, 16));
    const allocator = standingOut(
      new Map(Array.from(fits, ([site, fit]) => [site, fit + (isOwn(site) ? bonusOf(site) : 0)])),
    );

    const store = (allocator !== undefined && storeIn(allocator)) || (stores.length === 1 ? stores[0] : undefined);
    const place = store ?? hints.mentionsOf(holding.head[0].name, holding).at(0);
    const within = place && index.sources.findLast((source) => hints.contains(source, place));
    const source = place && { file: place.file, line: place.line, function: within?.function ?? null };
    const isNamed = allocator !== undefined && (isOwn(allocator) || !source);
    const site = isNamed ? allocator : source ? index.sources.push(source) - 1 : 0;
    const path = holding.retention.path.map((step, at) => ({
      ...step,
      name: this.unminified(step.name, holding, site),
      ...(at === 0 && store && { source }),
    }));
    return { allocator, site, path };
  }

  /** A minifier gives many variables one name. Where it has, the site's own function tells which is meant. */
  private unminified(name: string, holding: Holding, site: number): string {
    if (name.length > MAX_MINIFIED_LENGTH) return name;
    const source = this.evidence.index.sources[site];
    const mentions = this.hints.mentionsOf(name, holding);
    const names = new Set(mentions.flatMap((place) => place.name ?? []));
    const inSite = mentions.find((place) => place.name && this.hints.contains(source, place));
    return (names.size === 1 ? [...names][0] : inSite?.name) ?? name;
  }
}

export function survivorsOf(
  evidence: Evidence,
): Required<Pick<Run, 'retention' | 'liveHistory'>> & { live: Run['totals']['live'] } {
  const { heap, tracked, timesMs, samples, index } = evidence;
  const holders = mainHolders(heap);
  const exactSites = tracked && trackedSites(heap, (node) => index.siteOf(tracked[node]));
  const attribution = new Attribution(evidence);
  const all = sizesHeld(heap, holders).map((sizes, at) => {
    const holding = holdingOf(heap, holders[at]);
    const exact = exactSites?.get(holders[at]);
    const fits = exact
      ? new Map([[exact, 1]])
      : fitsBySize(sizes, heap.graph.sizeBytes[holding.examples[0]], samples, index);
    const { allocator = -1, site, path } = attribution.of(holding, fits);
    const isAccounted = (fits.get(allocator) ?? 0) >= ACCOUNTED_FIT;
    const births = (isAccounted && samples.ofSizes(sizes.keys(), index).get(allocator)) || [];
    return {
      retention: { ...holding.retention, site, path },
      bytes: holders[at].bytes,
      heapBytes: bytesOf(sizes),
      births,
      isEverEmptied: attribution.hints.isEverEmptied(holding),
    };
  });
  const groups = all.filter(
    ({ retention, bytes }) => isOwnScript(index.sources[retention.site].file ?? '') || bytes >= MIN_FOREIGN_BYTES,
  );

  const alive = aliveAt(timesMs, groups, evidence.timeline, evidence.level);
  const sites = [...new Set(groups.map(({ retention }) => retention.site))];
  const bySite = (bytes: readonly number[]): number[] =>
    sites.map((site) => bytes.reduce((total, each, at) => total + (groups[at].retention.site === site ? each : 0), 0));
  const grownBytes = (at: number): number => groups[at].bytes - alive[timesMs.length >> 2][at];
  return {
    // Of a site's holders, the one that grew is the one to show.
    retention: [...groups.keys()].sort((a, b) => grownBytes(b) - grownBytes(a)).map((at) => groups[at].retention),
    liveHistory: {
      timeMs: Float64Array.from(timesMs),
      firstEntry: Int32Array.from({ length: timesMs.length + 1 }, (_, reading) => reading * sites.length),
      site: Int32Array.from(timesMs.flatMap(() => sites)),
      bytes: Float64Array.from(alive.flatMap(bySite)),
    },
    live: { objects: heap.paths.order.length, bytes: heap.paths.weightBytes[ROOT] },
  };
}
