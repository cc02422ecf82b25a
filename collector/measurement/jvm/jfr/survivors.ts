/** Sampled objects that were still alive when the recording was written, and the references that held them. */
import type { Run } from '../../../run/run';
import { isHeld, NO_SITE, type Retention } from '../../../run/sites';
import { blamedNodes } from '../../../run/stack-builder';
import { NO_STACK } from '../../../run/stacks';
import type { AllocationLog, SiteIndex } from '../../allocation-log';
import type { Places } from '../places';
import type { Handlers } from './binary/chunk';
import type { Row } from './binary/row';
import { type Holder, holderOf } from './holders';
import { grouped, Reports, type Survivor } from './reports';
import { type Stacks, threadOf, typeIn } from './stacks';

/** A search for roots that took less than this was not cut off by its time limit. */
const WHOLE_SEARCH_MS = 5000;
/** A line that left this many survivors has not escaped the allocation samples. */
const MIN_PLACED = 20;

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

export class Survivors {
  private readonly reports = new Reports();
  private samples: Survivor[] = [];
  private searchMs = 0;
  private testedUntilMs = Infinity;

  constructor(
    private readonly stacks: Stacks,
    private readonly places: Places,
  ) {}

  readonly handlers: Handlers = {
    OldObjectSample: (event) => {
      const object = event.entry('object');
      const holder = holderOf(object, event.entry('root'), this.places);
      this.reports.add(event.startMs, event.durationMs, this.survivorOf(event, typeIn(object, 'type'), holder));
    },
    // async-profiler's, with its `live` option.
    'profiler.LiveObject': (event) =>
      void this.samples.push(this.survivorOf(event, typeIn(event, 'objectClass'), { root: null, path: [] })),
  };

  /**
   * Settles on a report. Call it once, before asking anything else. Objects born after `testedUntilMs` have not had to
   * outlive a collection, and say nothing unless a root reaches them.
   */
  choose(index: SiteIndex, testedUntilMs: number, outOfMemoryMs = Infinity): void {
    const { samples = this.samples, searchMs = 0 } = this.reports.chosen(index, outOfMemoryMs) ?? {};
    [this.samples, this.searchMs, this.testedUntilMs] = [samples, searchMs, testedUntilMs];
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
    const testedCount = this.samples.filter(this.isTested).length;
    const live = this.samples.filter(this.isLive());
    for (const group of grouped(live, ({ stack }) => index.siteOf(stack))) {
      const allocatedBytes = allocatedBySite[index.siteOf(group[0].stack)] || Infinity;
      const liveBytes = Math.floor(Math.min(heapBytes / testedCount, allocatedBytes / group.length));
      for (const { bornMs, stack, type, thread } of group) {
        log.add({ timeMs: bornMs, stack, bytes: 0, liveBytes, type: type ?? undefined, thread });
      }
    }
  }

  /** One entry for each site, type and holder, with the path that most of its objects have. */
  retention(index: SiteIndex, originMs: number): Retention[] {
    const siteOf = ({ stack }: Survivor): number => (stack === NO_STACK ? NO_SITE : index.siteOf(stack));
    const groups = grouped(this.samples, (each) => `${siteOf(each)} ${each.type} ${each.root} ${each.path[0]?.name}`);
    const isLive = this.isLive();
    return groups
      .sort(([a], [b]) => Number(isLive(b)) - Number(isLive(a)))
      .map((group) => {
        const [[typical]] = grouped(group, ({ path }) => path.map(({ name }) => name).join());
        const birthsMs = group
          .filter(this.isTested)
          .map(({ bornMs }) => Math.max(0, bornMs - originMs))
          .sort((a, b) => a - b);
        const { type, root, path } = typical;
        return { site: siteOf(typical), type, objects: group.length, retainedBytes: null, birthsMs, root, path };
      });
  }

  /** An object that a whole search from the roots did not reach is garbage which has yet to be collected. */
  private isLive(): (survivor: Survivor) => boolean {
    return this.havePaths && this.searchMs < WHOLE_SEARCH_MS ? isHeld : this.isTested;
  }

  private readonly isTested = (survivor: Survivor): boolean =>
    survivor.bornMs <= this.testedUntilMs || isHeld(survivor);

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
