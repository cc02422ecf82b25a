/** What a thread's snapshot adds to its Run: the main holders, the sites that fed them, and how they grew. */
import { isOwnScript } from '../../../files/node-launch';
import { ROOT } from '../../../run/dominators';
import type { Run } from '../../../run/run';
import { MB } from '../../../run/units';
import type { SiteIndex } from '../../allocation-log';
import type { Frames } from '../frames';
import type { HeldHeap, Holder } from '../snapshot/holders';
import { holdingOf, mainHolders } from '../snapshot/retention';
import { trackedSites } from '../snapshot/tracked';
import { accountsFor, bytesOf, fitsBySize, sizesHeld, withInlined } from './allocators';
import { Attribution } from './attribution';
import { historyOf, WARM_READING } from './growth';
import type { Samples } from './samples';
import { SourceHints } from './source-hints';
import type { Look } from './timeline';

/** With a lesser fit, one function's samples do not tell when the objects were born, and those of all must do. */
const ACCOUNTED_FIT = 0.5;
/** A smaller holder that is in none of the program's variables or timers is Node's own. */
const MIN_FOREIGN_BYTES = 2 * MB;
/** With this share of compiled code and its sources, a holder is the modules that were loaded, unless a line adds to it. */
const MODULES_CODE_SHARE = 0.25;

export interface Evidence {
  readonly heap: HeldHeap;
  /** For each node, its stack, if the program ran with `--track-heap-objects`. */
  readonly tracked: Int32Array | undefined;
  readonly looks: readonly Look[];
  readonly samples: Samples;
  readonly frames: Frames;
  readonly index: SiteIndex;
}

function isProgramData(heap: HeldHeap, holder: Holder, hints: SourceHints): boolean {
  const holding = holdingOf(heap, holder);
  if (holder.codeBytes >= MODULES_CODE_SHARE * holder.bytes && hints.storesInto(holding).length === 0) return false;
  const isOwn = holder.timers > 1 || isOwnScript(holding.script ?? '');
  return isOwn || holder.retainedBytes >= MIN_FOREIGN_BYTES;
}

interface SurvivorParts extends Required<Pick<Run, 'retention' | 'liveHistory'>> {
  readonly live: Run['totals']['live'];
  /** Only of the sites that fed a main holder. */
  readonly liveBySite: ReadonlyMap<number, number>;
}

export function survivorsOf(evidence: Evidence): SurvivorParts {
  const { heap, tracked, looks, samples, index } = evidence;
  const exactSites = tracked && trackedSites(heap, (node) => index.siteOf(tracked[node]));
  const files = index.stacks.frames.flatMap(({ file }) => (file && isOwnScript(file) ? file : []));
  const hints = new SourceHints(evidence.frames, [...new Set(files)]);
  const holders = mainHolders(heap).filter((holder) => isProgramData(heap, holder, hints));
  const attribution = new Attribution(heap, index, hints);
  const groups = sizesHeld(heap, holders).map((sizes, at) => {
    const holding = holdingOf(heap, holders[at]);
    const exact = exactSites?.get(holders[at]);
    const memberBytes = heap.graph.sizeBytes[holding.examples[0]];
    const fits = exact ? new Map([[exact, 1]]) : fitsBySize(sizes, memberBytes, samples, index);
    const makers = new Set(samples.ofSizes([memberBytes], index).keys());
    const { allocator, site, path } = attribution.of(holding, fits, makers);
    const heapBytes = bytesOf(sizes);
    const birthsBySite = samples.ofSizes(sizes.keys(), index);
    const all = [...birthsBySite.values()].flat();
    const own = birthsBySite.get(allocator) ?? [];
    const isAccounted = (fits.get(allocator) ?? 0) >= ACCOUNTED_FIT && accountsFor(own, heapBytes);
    const mayBeInlined = hints.isTiny(index.sources[allocator]);
    const [isAddedTo, isEverEmptied] = [path[0]?.source !== undefined, hints.isEverEmptied(holding)];
    return {
      retention: { ...holding.retention, site, path },
      bytes: holders[at].bytes,
      heapBytes,
      births: isAccounted ? (mayBeInlined ? withInlined(own, all, index.stacks) : own) : all,
      isSuspect: !isEverEmptied && (isAddedTo || isAccounted),
      isCertain: !isEverEmptied && isAddedTo && isAccounted,
    };
  });

  const { timesMs, alive } = historyOf(groups, looks, samples);
  const sites = [...new Set(groups.map(({ retention }) => retention.site))];
  const bySite = (bytes: readonly number[]): number[] =>
    sites.map((site) => bytes.reduce((total, each, at) => total + (groups[at].retention.site === site ? each : 0), 0));
  const grownBytes = (at: number): number => groups[at].bytes - alive[WARM_READING][at];
  return {
    // Of a site's holders, the one that grew is the one to show.
    retention: [...groups.keys()].sort((a, b) => grownBytes(b) - grownBytes(a)).map((at) => groups[at].retention),
    liveHistory: {
      timeMs: Float64Array.from(timesMs),
      firstEntry: Int32Array.from({ length: timesMs.length + 1 }, (_, reading) => reading * sites.length),
      site: Int32Array.from(timesMs.flatMap(() => sites)),
      bytes: Float64Array.from(alive.flatMap(bySite)),
    },
    liveBySite: new Map(bySite(groups.map(({ bytes }) => bytes)).map((bytes, at) => [sites[at], bytes])),
    live: { objects: heap.paths.order.length, bytes: heap.paths.weightBytes[ROOT] },
  };
}
