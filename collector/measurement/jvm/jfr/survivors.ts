/**
 * Sampled objects that were still alive when the recording was written, and the references that held them. The JVM
 * reports them whenever any of its recordings stops, so a file may hold earlier reports too.
 */
import type { Run } from '../../../run/run';
import { isHeld, NO_SITE, type Retention } from '../../../run/sites';
import { blamedNodes } from '../../../run/stack-builder';
import { NO_STACK } from '../../../run/stacks';
import type { AllocationLog, SiteIndex } from '../../allocation-log';
import type { Places } from '../places';
import type { Handlers } from './binary/chunk';
import type { Row } from './binary/row';
import { type Holder, holderOf } from './holders';
import { type Stacks, threadOf, typeIn } from './stacks';

/** The events of one report share their time, give or take. */
const REPORT_MS = 5;
const REPORTS_KEPT = 4;
/** A search for roots that took less than this was not cut off by its time limit. */
const WHOLE_SEARCH_MS = 5000;
/** A line that left this many survivors has not escaped the allocation samples. */
const MIN_PLACED = 20;
/** A line of whose samples this share was held is taken to go on keeping them. */
const KEPT_SHARE = 0.9;

interface Survivor extends Holder {
  readonly type: string | null;
  readonly bornMs: number;
  readonly stack: number;
  readonly thread: string | undefined;
}

interface Report {
  readonly timeMs: number;
  readonly searchMs: number;
  readonly samples: Survivor[];
}

function commonest<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) if (groups.get(keyOf(item))?.push(item) === undefined) groups.set(keyOf(item), [item]);
  return [...groups.values()].sort((a, b) => b.length - a.length);
}

/** Gives survivors without a stack the program's line that allocates their type, if only one does. */
export function placedByType(
  retention: Retention,
  { allocations, stacks }: Required<Pick<Run, 'allocations' | 'stacks'>>,
): Retention {
  const type = allocations.typeNames?.indexOf(retention.type ?? '') ?? -1;
  if (retention.site !== NO_SITE || retention.objects < MIN_PLACED || type < 0) return retention;
  const blamed = blamedNodes(stacks);
  const isOwn = (stack: number): boolean =>
    stack !== NO_STACK && stacks.frames[stacks.frame[blamed[stack]]].origin !== 'library';
  const [site, other] = new Set(
    allocations.site.filter((_, row) => allocations.type?.[row] === type && isOwn(allocations.stack[row])),
  );
  return site !== undefined && other === undefined ? { ...retention, site } : retention;
}

/**
 * What `main` holds is let go when it returns, just before the last report. So where that report reaches none of a line's
 * objects, they get the holder that the report before it found.
 */
function heldUntilExit(last: readonly Survivor[], earlier: readonly Survivor[], index: SiteIndex): Survivor[] {
  const siteOf = ({ stack }: Survivor): string => String(index.siteOf(stack));
  const before = new Map(commonest(earlier, siteOf).map((group) => [siteOf(group[0]), group]));
  return commonest(last, siteOf).flatMap((group) => {
    const known = before.get(siteOf(group[0])) ?? [];
    const held = known.filter(isHeld);
    if (held.length === 0 || group.some(isHeld)) return group;
    const births = held.map(({ bornMs }) => bornMs).sort((a, b) => a - b);
    const toMs = held.length >= KEPT_SHARE * known.length ? Infinity : births[births.length - 1];
    return group.map((each) => {
      const { root, path } = held.find(({ type }) => type === each.type) ?? held[0];
      return each.bornMs >= births[0] - REPORT_MS && each.bornMs <= toMs ? { ...each, root, path } : each;
    });
  });
}

export class Survivors {
  private readonly reports: Report[] = [];
  private samples: Survivor[] = [];
  private searchMs = 0;

  constructor(
    private readonly stacks: Stacks,
    private readonly places: Places,
  ) {}

  readonly handlers: Handlers = {
    OldObjectSample: (event) => {
      const { reports } = this;
      const sinceMs = event.startMs - (reports.at(-1)?.timeMs ?? -Infinity);
      if (!(sinceMs >= -REPORT_MS)) return;
      if (sinceMs > REPORT_MS) reports.push({ timeMs: event.startMs, searchMs: event.durationMs, samples: [] });
      if (reports.length > REPORTS_KEPT) reports.shift();
      const object = event.entry('object');
      const holder = holderOf(object, event.entry('root'), this.places);
      reports[reports.length - 1].samples.push(this.survivorOf(event, typeIn(object, 'type'), holder));
    },
    // async-profiler's, with its `live` option.
    'profiler.LiveObject': (event) =>
      void this.samples.push(this.survivorOf(event, typeIn(event, 'objectClass'), { root: null, path: [] })),
  };

  /** Settles on a report: the last, or the last before the heap ran out. Call it once, before asking anything else. */
  choose(index: SiteIndex, outOfMemoryMs = Infinity): void {
    const inTime = this.reports.filter(({ timeMs }) => timeMs < outOfMemoryMs);
    const [chosen, earlier] = (inTime.length > 0 ? inTime : this.reports).toReversed();
    if (!chosen) return;
    this.samples = heldUntilExit(chosen.samples, earlier?.samples ?? [], index);
    this.searchMs = chosen.searchMs;
  }

  get count(): number {
    return this.samples.length;
  }

  get haveStacks(): boolean {
    return this.samples.some(({ stack }) => stack !== NO_STACK);
  }

  get havePaths(): boolean {
    return this.samples.some(isHeld);
  }

  /**
   * The JVM spreads its samples evenly over the bytes allocated, so each stands for an equal part of the heap. No
   * site is given more than it was seen to allocate.
   */
  shareOut(heapBytes: number, log: AllocationLog, index: SiteIndex, allocatedBySite: ArrayLike<number>): void {
    const live = this.samples.filter(this.isLive());
    for (const group of commonest(live, ({ stack }) => String(index.siteOf(stack)))) {
      const allocatedBytes = allocatedBySite[index.siteOf(group[0].stack)] || Infinity;
      const liveBytes = Math.floor(Math.min(heapBytes / this.samples.length, allocatedBytes / group.length));
      for (const { bornMs, stack, type, thread } of group) {
        log.add({ timeMs: bornMs, stack, bytes: 0, liveBytes, type: type ?? undefined, thread });
      }
    }
  }

  /** One entry for each site, type and holder, with the path that most of its objects have. */
  retention(index: SiteIndex, originMs: number): Retention[] {
    const siteOf = ({ stack }: Survivor): number => (stack === NO_STACK ? NO_SITE : index.siteOf(stack));
    const groups = commonest(this.samples, (each) => `${siteOf(each)} ${each.type} ${each.root} ${each.path[0]?.name}`);
    const isLive = this.isLive();
    return groups
      .sort(([a], [b]) => Number(isLive(b)) - Number(isLive(a)))
      .map((group) => {
        const [[typical]] = commonest(group, ({ path }) => path.map(({ name }) => name).join());
        const birthsMs = group.map(({ bornMs }) => Math.max(0, bornMs - originMs)).sort((a, b) => a - b);
        const { type, root, path } = typical;
        return { site: siteOf(typical), type, objects: group.length, retainedBytes: null, birthsMs, root, path };
      });
  }

  /** An object that a whole search from the roots did not reach is garbage which has yet to be collected. */
  private isLive(): (survivor: Survivor) => boolean {
    return this.havePaths && this.searchMs < WHOLE_SEARCH_MS ? isHeld : () => true;
  }

  private survivorOf(event: Row, type: string | undefined, holder: Holder): Survivor {
    const bornMs = event.timeMs('allocationTime');
    return {
      ...holder,
      type: type ?? null,
      bornMs: bornMs < event.startMs ? bornMs : event.startMs,
      stack: this.stacks.of(event),
      thread: threadOf(event),
    };
  }
}
