/**
 * Zhang's collectors: a copied young generation over a mark-sweep old one, traced when full, during the copy or after it.
 * Invariant: a sweep runs just before a copy or just after one, never in the middle of it.
 */
import type { SideTable } from '../../../run/inspection';
import type { Collector, CollectorContext, Counter, Space } from '../../heap/collector';
import { CELL_BYTES, HEAP_START, NULL, type Ref, type SiteId } from '../../heap/layout';
import { PRICE } from '../../heap/work';
import { type CopySpace, wholeCells } from '../../spaces/copy-space';
import { BLACK, GRAY, WHITE } from '../../spaces/first-fit-space';
import { forEachObjectIn } from '../../spaces/walk';
import { IndirectionTable } from './indirection-table';
import { checkGenerations } from './invariants';
import { YOUNG } from './marker';
import { OldGeneration } from './old-generation';
import type { Schedule, SizeOptions } from './options';
import { YoungGeneration } from './young-generation';

const MIN_NURSERY_BYTES = 4 * CELL_BYTES;
const COLOR_NAMES: Readonly<Record<number, string>> = { [WHITE]: 'white', [GRAY]: 'gray', [BLACK]: 'black' };

export class GenerationalCollector implements Collector {
  readonly spaces: readonly Space[];
  readonly counters: readonly Counter[];
  birthByte = YOUNG;
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly table: IndirectionTable;
  private readonly old: OldGeneration;
  private readonly young: YoungGeneration;
  /** The young space that takes allocations. */
  private readonly nursery: CopySpace;
  private copies = 0;
  private overflows = 0;

  constructor(
    private readonly context: CollectorContext,
    { initialHeap, sizeRatio, tableEntries, growthFactor }: SizeOptions,
    private readonly schedule: Schedule,
  ) {
    const { memory } = context;
    const heapBytes = Math.min(initialHeap, memory.limitBytes);
    const nurseryBytes = Math.max(MIN_NURSERY_BYTES, wholeCells(heapBytes / (1 + sizeRatio) / 2));
    const sizing = {
      initialBytes: wholeCells(heapBytes - 2 * nurseryBytes),
      headroomBytes: nurseryBytes,
      growthFactor,
    };
    this.words = memory.words;
    this.bytes = memory.bytes;
    this.table = new IndirectionTable(tableEntries);
    this.old = new OldGeneration(context, this.table, sizing, schedule);
    this.young = new YoungGeneration(context, nurseryBytes, this.table, this.old);
    this.nursery = this.young.space;
    this.spaces = [this.nursery, this.old.space];
    this.counters = [
      { key: 'promotedBytes', label: 'Promoted', unit: 'bytes', read: () => this.young.promotedBytes },
      { key: 'youngCollections', label: 'Young collections', unit: 'count', read: () => this.copies },
      { key: 'oldCycles', label: 'Old-generation cycles', unit: 'count', read: () => this.old.cycles },
      { key: 'tracingRounds', label: 'Tracing rounds', unit: 'count', read: () => this.old.rounds },
      { key: 'tableOverflows', label: 'Indirection table overflows', unit: 'count', read: () => this.overflows },
      {
        key: 'holesExamined',
        label: 'Free-list holes examined',
        unit: 'count',
        read: () => this.old.space.holesExamined,
      },
    ];
  }

  allocate(blockBytes: number): Ref {
    const ref = this.nursery.allocate(blockBytes);
    this.birthByte = YOUNG;
    return ref === NULL ? this.allocateSlowly(blockBytes) : ref;
  }

  store(object: Ref, slotWord: number, value: Ref, site: SiteId): void {
    if (!this.nursery.contains(object)) this.barrier(object, slotWord, value, site);
    this.words[slotWord] = value;
  }

  collect(): void {
    this.collectAll(false);
  }

  rootWritten(index: number, _previous: Ref, value: Ref): void {
    if (this.nursery.contains(value)) this.young.roots.add(index);
    else if (index < this.old.marker.scannedRoots) this.old.marker.shade(value);
  }

  holds(ref: Ref): boolean {
    return this.nursery.contains(ref) || this.old.space.holds(ref);
  }

  colorOf(ref: Ref): string {
    if (ref < HEAP_START) return 'prebuilt';
    if (this.nursery.contains(ref)) return 'young';
    if (this.old.space.holds(ref)) return COLOR_NAMES[this.bytes[ref]];
    return this.old.space.isSweeping && this.bytes[ref] === WHITE ? 'condemned' : 'free';
  }

  checkInvariants(): void {
    checkGenerations(this.context, this.young, this.old, this.table);
  }

  sideTables(): SideTable[] {
    return [
      { name: 'Indirection table', entries: [...this.table.objects.view()] },
      { name: 'Tracing stack', entries: [...this.old.marker.stack.view()] },
    ];
  }

  /** Lists a slot that gains a young reference, and grays a white object stored into a black one. */
  private barrier(object: Ref, slotWord: number, value: Ref, site: SiteId): void {
    const { nursery, table } = this;
    if (object < HEAP_START) return this.context.roots.prebuilt.register(object);
    if (nursery.contains(value)) {
      if (nursery.contains(this.words[slotWord])) return;
      table.add(object, slotWord);
      if (table.isFull) nursery.limit = nursery.top;
    } else if (this.bytes[object] !== BLACK || !this.old.isMarking || !this.old.marker.shade(value)) {
      return;
    }
    this.context.sites.barrierSlowPaths[site]++;
  }

  private allocateSlowly(blockBytes: number): Ref {
    const { nursery, old } = this;
    if (blockBytes > nursery.sizeBytes) return this.allocateLarge(blockBytes);
    this.collectYoung(false);
    const ref = nursery.allocate(blockBytes);
    return ref === NULL ? this.bornOld(old.allocate(blockBytes), blockBytes) : ref;
  }

  /** Tries ever dearer ways of making room. */
  private allocateLarge(blockBytes: number): Ref {
    const { old } = this;
    // Large objects fill no young space, so they must set off the rounds that they have earned themselves.
    if (this.table.isFull || (old.clock?.pendingBytes ?? 0) > this.nursery.sizeBytes) this.collectYoung(false);
    let ref = old.allocate(blockBytes);
    if (ref === NULL) {
      this.collectYoung(true);
      ref = old.allocate(blockBytes) || old.growAndAllocate(blockBytes);
    }
    if (ref === NULL) {
      this.collectAll(true);
      ref = old.allocate(blockBytes) || old.growAndAllocate(blockBytes);
    }
    return this.bornOld(ref, blockBytes);
  }

  private bornOld(ref: Ref, blockBytes: number): Ref {
    if (ref === NULL) throw this.context.memory.exhausted(blockBytes);
    this.context.memory.zero(ref, blockBytes);
    this.birthByte = this.old.birthColor;
    return ref;
  }

  /** A copy. If the old generation might not hold the survivors, its cycle is first run to the end. */
  private collectYoung(oldIsFull: boolean): void {
    const { nursery, young, old, schedule } = this;
    if (young.hasSurvivors) return this.collectAll(false);
    const { events } = this.context;
    const lacksRoom = (): boolean => old.space.freeBytes < nursery.allocatedBytes();
    const isMajor = oldIsFull || old.ranOut || (lacksRoom() && !old.space.isSweeping);
    events.pauseStarted(isMajor ? 'major' : 'minor');
    if (this.table.isFull) this.overflows++;
    if (isMajor) old.finishCycle(nursery.start, nursery.top);
    while (old.space.isSweeping && lacksRoom()) old.sweep(nursery.sizeBytes);
    const roundsBefore = old.rounds;
    const roundBytes = schedule.timing === 'during copy' ? Math.ceil(nursery.sizeBytes / schedule.roundsPerNursery) : 0;
    young.copy(isMajor ? 'all' : 'recent', old.isMarking ? roundBytes : 0);
    this.copies++;
    if (!young.hasSurvivors) this.advanceCycle(roundBytes, old.rounds > roundsBefore);
    if (schedule.timing === 'when full' && schedule.walkLiveHeap && !isMajor)
      events.phaseEnded('walk', old.marker.walk());
    events.pauseEnded();
    if (young.hasSurvivors) this.collectAll(false);
  }

  /** The old generation's share of a pause, once the copy has left nothing young. */
  private advanceCycle(roundBytes: number, tracedDuringCopy: boolean): void {
    const { old, schedule } = this;
    const { clock } = old;
    if (!clock) return;
    // Whatever was promoted into its path, the sweep gains a young space's worth.
    if (old.space.isSweeping) return old.sweep(clock.takePending() + this.nursery.sizeBytes);
    // Rounds during the copy cannot start the sweep, so one that finished the marking is followed by a closing round.
    const isDue =
      schedule.timing === 'after copy'
        ? this.copies % schedule.batchUp === 0 && clock.pendingBytes > 0
        : (tracedDuringCopy && old.marker.isDrained) || clock.pendingBytes >= roundBytes;
    if (!isDue || !old.trace(clock.takeBudget())) return;
    old.startSweep();
    if (!old.sweepsInSteps) old.sweep(Infinity);
  }

  /** Drops the cycle under way and traces through both generations, so that no dead object keeps another. */
  private collectAll(releaseEmptyArenas: boolean): void {
    const { old, bytes } = this;
    const { events } = this.context;
    events.pauseStarted('full');
    if (old.space.isSweeping) old.sweep(Infinity);
    let whitened = 0;
    for (const space of old.clock ? this.spaces : [this.nursery]) {
      forEachObjectIn(space, (object) => {
        bytes[object] = WHITE;
        whitened++;
      });
    }
    old.marker.restart();
    events.phaseEnded('whiten', whitened * PRICE.visit);
    old.finishCycle(NULL, NULL, releaseEmptyArenas);
    this.young.copy('all');
    this.copies++;
    events.pauseEnded();
  }
}
