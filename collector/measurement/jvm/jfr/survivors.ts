/** Sampled objects that were still alive when the recording was written, and the references that held them. */
import type { Run } from '../../../run/run';
import { NO_SITE, type Retention, type RetentionStep } from '../../../run/sites';
import { blamedNodes } from '../../../run/stack-builder';
import { NO_STACK } from '../../../run/stacks';
import type { AllocationLog, SiteIndex } from '../../allocation-log';
import { type Places, simpleName } from '../places';
import type { Handlers } from './binary/chunk';
import type { Row } from './binary/row';
import { type Stacks, threadOf, typeIn } from './stacks';

/** The JVM keeps a hundred links at each end of a chain. */
const MAX_LINKS = 256;
/** The events of one report share their time, give or take. A later report replaces an earlier one. */
const REPORT_MS = 1000;
/** Stands for the middle of a longer chain. */
const SKIPPED = '…';
/** A search for roots that took less than this was not cut off by its time limit. */
const WHOLE_SEARCH_MS = 5000;
/** A line that left this many survivors has not escaped the allocation samples. */
const MIN_PLACED = 20;
const STATIC_HOLDER = /^Class Name: (.+)/;

interface Survivor extends Pick<Retention, 'type' | 'root' | 'path'> {
  readonly bornMs: number;
  readonly stack: number;
  readonly thread: string | undefined;
}

const isHeld = ({ root, path }: Survivor): boolean => root !== null || path.length > 0;

/** Folds the links of a list, or the levels of a tree, into one. */
function folded(steps: readonly RetentionStep[]): RetentionStep[] {
  const path: RetentionStep[] = [];
  for (const step of steps) {
    const last = path.at(-1);
    if (last && last.type === step.type && (last.name === step.name || step.name === SKIPPED)) {
      path[path.length - 1] = { ...last, repeats: (last.repeats ?? 1) + (step.repeats ?? 1) };
    } else path.push(step);
  }
  return path;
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

export class Survivors {
  private samples: Survivor[] = [];
  private reportedMs = -Infinity;
  private searchMs = 0;

  constructor(
    private readonly stacks: Stacks,
    private readonly places: Places,
  ) {}

  readonly handlers: Handlers = {
    OldObjectSample: (event) => {
      if (event.startMs < this.reportedMs - REPORT_MS) return;
      if (event.startMs > this.reportedMs + REPORT_MS) [this.samples, this.reportedMs] = [[], event.startMs];
      this.searchMs = event.durationMs;
      const object = event.entry('object');
      this.add(event, event.timeMs('allocationTime'), typeIn(object, 'type'), this.pathTo(object, event.entry('root')));
    },
    // async-profiler's, with its `live` option.
    'profiler.LiveObject': (event) =>
      this.add(event, event.timeMs('allocationTime'), typeIn(event, 'objectClass'), { root: null, path: [] }),
  };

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
   * The JVM spreads its samples evenly over the bytes allocated, so each stands for an equal part of what is live. No
   * site is given more than it was seen to allocate.
   */
  shareOut(heapBytes: number, log: AllocationLog, index: SiteIndex, allocatedBySite: ArrayLike<number>): void {
    const live = this.samples.filter(this.isLive());
    for (const group of commonest(live, ({ stack }) => String(index.siteOf(stack)))) {
      const allocatedBytes = allocatedBySite[index.siteOf(group[0].stack)] || Infinity;
      const liveBytes = Math.floor(Math.min(heapBytes / live.length, allocatedBytes / group.length));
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
        const births = group.map(({ bornMs }) => Math.max(0, bornMs - originMs)).sort((a, b) => a - b);
        const { type, root, path } = typical;
        const born = { fromMs: births[0], toMs: births[births.length - 1] };
        return { site: siteOf(typical), type, objects: group.length, retainedBytes: null, born, root, path };
      });
  }

  /** An object that a whole search from the roots did not reach is garbage which has yet to be collected. */
  private isLive(): (survivor: Survivor) => boolean {
    return this.havePaths && this.searchMs < WHOLE_SEARCH_MS ? isHeld : () => true;
  }

  private add(event: Row, bornMs: number, type: string | undefined, held: Pick<Retention, 'root' | 'path'>): void {
    this.samples.push({
      ...held,
      type: type ?? null,
      bornMs: bornMs < event.startMs ? bornMs : event.startMs,
      stack: this.stacks.of(event),
      thread: threadOf(event),
    });
  }

  /** A path ends at a static field: the class loader that holds its class explains nothing. */
  private pathTo(survivor: Row | null, gcRoot: Row | null): Pick<Retention, 'root' | 'path'> {
    const steps: RetentionStep[] = [];
    let root = gcRoot?.text('type')?.toLowerCase().replace(/^<.*/, '') || null;
    for (let object = survivor; object && steps.length < MAX_LINKS;) {
      const reference = object.entry('referrer');
      const holder = reference?.entry('object');
      if (!reference || !holder) break;
      const field = reference.entry('field')?.text('name');
      const staticIn = field && STATIC_HOLDER.exec(holder.text('description') ?? '')?.[1];
      const owner = staticIn || (typeIn(holder, 'type') ?? '');
      const source = field ? this.places.field(owner.replaceAll('.', '/'), field) : undefined;
      const type = typeIn(object, 'type');
      const skipped = reference.amount('skip');
      steps.push({
        name: staticIn
          ? `${simpleName(staticIn)}.${field}`
          : (field ?? (skipped > 0 ? SKIPPED : owner.endsWith(']') ? '[]' : '(internal)')),
        ...(type && { type }),
        ...(skipped > 0 && { repeats: skipped + 1 }),
        ...(source && { source }),
      });
      if (staticIn) root = 'static field';
      object = staticIn ? null : holder;
    }
    return { root, path: folded(steps.reverse()) };
  }
}
