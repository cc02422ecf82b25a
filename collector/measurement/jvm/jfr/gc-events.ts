/** The collector's events, gathered as they come. One collection's may lie in several chunks, and in any order. */
import type { Handlers } from './binary/chunk';
import type { Row } from './binary/row';
import { type Stacks, threadOf } from './stacks';

export interface Interval {
  readonly startMs: number;
  readonly durationMs: number;
  readonly name: string;
}

export interface GcInterval extends Interval {
  readonly gcId: number;
}

export interface SpaceLevel {
  readonly name: string;
  readonly usedBytes: number;
  readonly committedBytes: number;
}

/** The heap as a collection found it, or left it. Three events give its parts. */
export interface HeapState {
  timeMs?: number;
  usedBytes: number;
  committedBytes: number;
  spaces: SpaceLevel[];
  metaspace?: SpaceLevel;
}

export interface Collection {
  /** Named for the collector: `G1New`, `ZGC Major`. It includes concurrent work. */
  cycle?: Interval;
  cause?: string;
  /** G1's kind of young collection: `Normal`, `Mixed`. */
  youngType?: string;
  hasFailed?: boolean;
  before?: HeapState;
  after?: HeapState;
  /** The allocation that found no room. */
  request?: { readonly timeMs: number; readonly stack: number; readonly bytes: number };
  copiedToOldBytes?: number;
  /** G1's workers' time in each part of an evacuation, summed. */
  work?: Map<string, number>;
  workers?: number;
}

export interface Safepoint {
  arrival?: Interval;
  operation?: Interval;
}

/** The tasks of G1's workers that do not lie within another. */
const WORKER_PHASES = new Map([
  ['ExtRootScan', 'Scan roots'],
  ['CodeRoots', 'Scan roots'],
  ['MergeER', 'Merge remembered sets'],
  ['MergeRS', 'Merge remembered sets'],
  ['MergeLB', 'Merge remembered sets'],
  ['UpdateRS', 'Merge remembered sets'],
  ['ScanHR', 'Scan remembered sets'],
  ['ScanRS', 'Scan remembered sets'],
  ['ObjCopy', 'Copy objects'],
  ['Termination', 'Wait for other workers'],
]);

const intervalOf = (event: Row, name: string | null): Interval => ({
  startMs: event.startMs,
  durationMs: event.durationMs,
  name: name?.trim() || 'unknown',
});

const gcIntervalOf = (event: Row): GcInterval => ({
  ...intervalOf(event, event.text('name')),
  gcId: event.number('gcId'),
});

const level = (name: string, usedBytes: number, committedBytes = NaN): SpaceLevel => ({
  name,
  usedBytes,
  committedBytes,
});

export class GcEvents {
  readonly collections = new Map<number, Collection>();
  readonly safepoints = new Map<number, Safepoint>();
  readonly pauses: GcInterval[] = [];
  readonly phases: GcInterval[] = [];
  readonly concurrent: GcInterval[] = [];
  readonly cpuTimes: { gcId: number; startMs: number; userMs: number; systemMs: number; realMs: number }[] = [];
  /** Named for their threads. */
  readonly stalls: (Interval & { readonly stack: number })[] = [];
  readonly explicitCalls: (Interval & { readonly stack: number })[] = [];

  constructor(private readonly stacks: Stacks) {}

  readonly handlers: Handlers = {
    GCPhasePause: (event) => void this.pauses.push(gcIntervalOf(event)),
    GCPhasePauseLevel1: (event) => void this.phases.push(gcIntervalOf(event)),
    GCPhaseConcurrent: (event) => void this.concurrent.push(gcIntervalOf(event)),
    GCPhaseParallel: (event) => {
      const phase = WORKER_PHASES.get(event.text('name') ?? '');
      if (!phase) return;
      const collection = this.collectionOf(event);
      (collection.work ??= new Map()).set(phase, (collection.work.get(phase) ?? 0) + event.durationMs);
      collection.workers = Math.max(collection.workers ?? 1, event.amount('gcWorkerId') + 1 || 1);
    },
    GarbageCollection: (event) => {
      const collection = this.collectionOf(event);
      collection.cycle = intervalOf(event, event.text('name'));
      collection.cause = event.text('cause') ?? undefined;
    },
    G1GarbageCollection: (event) => void (this.collectionOf(event).youngType = event.text('type') ?? undefined),
    G1EvacuationOldStatistics: (event) =>
      void (this.collectionOf(event, 'statistics.gcId').copiedToOldBytes = event.amount('statistics.used')),
    EvacuationFailed: (event) => this.failed(event),
    PromotionFailed: (event) => this.failed(event),
    ConcurrentModeFailure: (event) => this.failed(event),
    GCCPUTime: (event) => {
      const [userMs, systemMs, realMs] = ['userTime', 'systemTime', 'realTime'].map((name) => event.spanMs(name));
      this.cpuTimes.push({ gcId: event.number('gcId'), startMs: event.startMs, userMs, systemMs, realMs });
    },

    GCHeapSummary: (event) => {
      const [usedBytes, committedBytes] = [event.amount('heapUsed'), event.amount('heapSpace.committedSize')];
      if (usedBytes >= 0) Object.assign(this.heapOf(event), { timeMs: event.startMs, usedBytes, committedBytes });
    },
    G1HeapSummary: (event) => {
      this.heapOf(event).spaces = [
        level('Eden', event.amount('edenUsedSize')),
        level('Survivor', event.amount('survivorUsedSize')),
      ];
    },
    PSHeapSummary: (event) => {
      const space = (name: string, field: string): SpaceLevel =>
        level(name, event.amount(`${field}.used`), event.amount(`${field}.size`));
      this.heapOf(event).spaces = [
        space('Eden', 'edenSpace'),
        space('Survivor', 'fromSpace'),
        space('Old', 'oldObjectSpace'),
      ];
    },
    MetaspaceSummary: (event) => {
      this.heapOf(event).metaspace = level(
        'Metaspace',
        event.amount('metaspace.used'),
        event.amount('metaspace.committed'),
      );
    },

    AllocationRequiringGC: (event) => {
      const collection = this.collectionOf(event);
      if (collection.request && collection.request.timeMs <= event.startMs) return;
      collection.request = { timeMs: event.startMs, stack: this.stacks.of(event), bytes: event.amount('size') };
    },
    SystemGC: (event) => void this.explicitCalls.push(this.heldUp(event)),
    ZAllocationStall: (event) => void this.stalls.push(this.heldUp(event)),
    SafepointBegin: (event) => void (this.safepointOf(event).arrival = intervalOf(event, null)),
    ExecuteVMOperation: (event) => {
      if (!event.number('safepoint')) return;
      const operation = intervalOf(event, event.text('operation'));
      const safepoint = this.safepointOf(event);
      // One operation may run another within it.
      if (safepoint.operation && safepoint.operation.durationMs >= operation.durationMs) return;
      safepoint.operation = operation;
    },
  };

  private heldUp(event: Row): Interval & { readonly stack: number } {
    return { ...intervalOf(event, threadOf(event) ?? null), stack: this.stacks.of(event) };
  }

  private failed(event: Row): void {
    this.collectionOf(event).hasFailed = true;
  }

  private collectionOf(event: Row, field = 'gcId'): Collection {
    return entryOf(this.collections, event.number(field));
  }

  private safepointOf(event: Row): Safepoint {
    return entryOf(this.safepoints, event.number('safepointId'));
  }

  private heapOf(event: Row): HeapState {
    const side = event.text('when') === 'After GC' ? 'after' : 'before';
    return (this.collectionOf(event)[side] ??= { usedBytes: NaN, committedBytes: NaN, spaces: [] });
  }
}

function entryOf<Value>(map: Map<number, Partial<Value>>, id: number): Partial<Value> {
  let value = map.get(id);
  if (!value) map.set(id, (value = {}));
  return value;
}
