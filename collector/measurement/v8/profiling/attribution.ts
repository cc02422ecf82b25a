/** Gives a holder its site: the function that allocated its objects, or failing that the user's line that keeps them. */
import { isOwnScript } from '../../../files/node-launch';
import type { Retention } from '../../../run/sites';
import type { SiteIndex } from '../../allocation-log';
import { TOP_LEVEL } from '../frames';
import type { HeldHeap } from '../snapshot/holders';
import type { Holding } from '../snapshot/retention';
import type { Place, SourceHints } from './source-hints';

/** What it adds to a function's fit, which is at most 1, to add to the holder and to spell out every field. */
const STORES_BONUS = 0.5;
const SPELLS_BONUS = 0.4;
const MAX_SPELT_NAMES = 16;
/** Where no function reaches this score, and leads the next by this ratio, none is named. */
const MIN_SCORE = 0.5;
const MIN_LEAD = 1.1;
const MAX_MINIFIED_LENGTH = 3;
/** The site of what has no stack. */
const UNKNOWN_SITE = 0;

export interface Attributed extends Pick<Retention, 'site' | 'path'> {
  /** The site whose samples match the objects. */
  readonly allocator: number;
}

export class Attribution {
  constructor(
    private readonly heap: HeldHeap,
    private readonly index: SiteIndex,
    private readonly hints: SourceHints,
  ) {}

  /** `fits` says how well each site's samples match the objects' sizes. `makers` have some of the members' own size. */
  of(holding: Holding, fits: ReadonlyMap<number, number>, makers: ReadonlySet<number>): Attributed {
    const { hints } = this;
    const { sources } = this.index;
    const stores = hints.storesInto(holding);
    const allocator = this.allocatorOf(holding, fits, stores);
    const store = stores.length === 1 ? stores[0] : stores.find((each) => hints.contains(sources[allocator], each));
    const place = store ?? hints.startOf(holding);
    const keeper = place ? sources.findLastIndex((source) => hints.contains(source, place)) : -1;
    const source = place && { file: place.file, line: place.line, function: sources[keeper]?.function ?? null };

    // A view is made by the function that keeps it, and is too small to be sure of a sample. A tiny function has samples
    // only until it is inlined.
    const isKeepers = keeper >= 0 && (this.isView(holding) || (makers.has(keeper) && hints.isTiny(sources[keeper])));
    // The line that adds to the holder says more than a whole script does.
    const isVague = !this.isOwn(allocator) || (store !== undefined && sources[allocator].function === TOP_LEVEL);
    let site = allocator;
    if (store && isKeepers) site = keeper;
    else if (source && isVague) site = sources.push(source) - 1;
    const path = holding.retention.path.map((step, at) => ({
      ...step,
      name: this.unminified(step.name, holding, site),
      ...(at === 0 && store && { source }),
    }));
    return { allocator, site, path };
  }

  private allocatorOf({ examples }: Holding, fits: ReadonlyMap<number, number>, stores: readonly Place[]): number {
    const { graph, naming } = this.heap;
    const names = examples.flatMap((node) => (graph.typeOf(node) === 'object' ? naming.fieldsOf(node) : []));
    const scores = Array.from(fits, ([site, fit]) => {
      const source = this.index.sources[site];
      if (!this.isOwn(site)) return { site, score: fit };
      const storing = stores.some((store) => this.hints.contains(source, store)) ? STORES_BONUS : 0;
      return {
        site,
        score: fit + storing + SPELLS_BONUS * this.hints.shareSpeltIn(source, names.slice(0, MAX_SPELT_NAMES)),
      };
    }).sort((a, b) => b.score - a.score);
    const [best, second] = [scores.at(0), scores.at(1)];
    return best && best.score >= Math.max(MIN_SCORE, MIN_LEAD * (second?.score ?? 0)) ? best.site : UNKNOWN_SITE;
  }

  private isOwn(site: number): boolean {
    return isOwnScript(this.index.sources[site].file ?? '');
  }

  private isView({ examples }: Holding): boolean {
    const [member, inside] = examples.map((node) => this.heap.naming.typeOf(node));
    return member === 'sliced string' || inside === 'ArrayBuffer';
  }

  /** A minifier gives many variables one name. Where it has, the site's own function tells which is meant. */
  private unminified(name: string, holding: Holding, site: number): string {
    if (name.length > MAX_MINIFIED_LENGTH) return name;
    const mentions = this.hints.mentionsOf(name, holding);
    const names = new Set(mentions.flatMap((place) => place.name ?? []));
    const inSite = mentions.find((place) => place.name && this.hints.contains(this.index.sources[site], place));
    return (names.size === 1 ? [...names][0] : inSite?.name) ?? name;
  }
}
