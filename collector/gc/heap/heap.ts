/**
 * The one interface between a mutator and any collector.
 *
 * A reference is valid until the next `allocate` or `collect`; after that, read it again from a root.
 * Nothing here is checked: mutators that run users' input check it first.
 */
import { sum } from '../../run/columns/sum';
import type { OptionValues, ValuesOf } from '../../run/options';
import { CacheClock } from './cache-clock';
import type { Collector } from './collector';
import { type HeapListener, SILENT } from './events';
import {
  type Address,
  blockBytesFor,
  dataOffsetFor,
  DOUBLE_SHIFT,
  HEADER_WORDS,
  HEAP_START,
  NULL,
  type Ref,
  SAMPLED_FLAG,
  SERIAL_WORD,
  SITE_SHIFT,
  type SiteId,
  SIZE_WORD,
  SLOT_COUNT_WORD,
  slotCountOf,
  WORD_SHIFT,
} from './layout';
import { Memory } from './memory';
import { outOfLine } from './out-of-line';
import { type HEAP_OPTIONS, type Plan, resolvePlanOptions } from './plan';
import { Roots } from './roots';
import { SiteTable, UNKNOWN_SITE } from './sites';
import { type FateListener, type Relocate, type WeakScope, WeakTable, type WeakUpdate } from './weak-table';
import { PRICE } from './work';
import { WorkLedger } from './work-ledger';

export class Heap {
  /** Every option of the plan, resolved. */
  readonly options: OptionValues;
  readonly cacheClock: CacheClock | undefined;
  readonly memory: Memory;
  readonly words: Int32Array;
  readonly roots: Roots;
  readonly weaks = new WeakTable();
  readonly sites = new SiteTable();
  readonly collector: Collector;
  /** The site of the allocation under way or last made: what a pause blames as its trigger. */
  allocatingSite: SiteId = UNKNOWN_SITE;
  /** The serial number of the newest object. */
  lastSerial = 0;
  /** The serial number that the allocation under way will give; no more than `lastSerial` between allocations. */
  pendingSerial = 0;
  /** One element, the bytes asked for so far: unboxed past 2 GB, and with a buffer of its own, at a fixed address. */
  private readonly allocationClock = new Float64Array(new ArrayBuffer(Float64Array.BYTES_PER_ELEMENT));
  private readonly stack: Roots['stack'];
  private readonly ledger: WorkLedger;
  private readonly trackers: WeakTable[] = [];

  constructor(
    readonly plan: Plan,
    options: OptionValues = {},
    readonly listener: HeapListener = SILENT,
  ) {
    this.options = resolvePlanOptions(plan, options);
    const own = this.options as ValuesOf<typeof HEAP_OPTIONS>;
    this.cacheClock = own.cacheClock
      ? new CacheClock({ l1Words: own.cacheL1Words, l2Words: own.cacheL2Words, lineWords: own.cacheLineWords })
      : undefined;
    this.memory = new Memory(own.heapLimit, { shared: plan.sharesMemory?.(this.options), clock: this.cacheClock });
    this.words = this.memory.words;
    this.roots = new Roots(this.words);
    this.stack = this.roots.stack;
    const { memory, roots, sites } = this;
    const events = (this.ledger = new WorkLedger(memory.meter, listener));
    const startWeakUpdate = (relocate: Relocate, scope: WeakScope): WeakUpdate => this.startWeakUpdate(relocate, scope);
    const updateWeak = (relocate: Relocate, scope: WeakScope): number =>
      startWeakUpdate(relocate, scope).continueUpdate(Infinity);
    const weakCount = (): number => this.weaks.entries.length;
    this.collector = plan.create(
      { memory, roots, sites, events, updateWeak, startWeakUpdate, weakCount },
      this.options,
    );
  }

  /** The bytes asked for so far, before rounding. */
  get requestedBytes(): number {
    return this.allocationClock[0];
  }

  /** The collector's work so far that fell in no pause or concurrent slice: barriers, searches, fixed costs. */
  get workBetweenPauses(): number {
    return this.ledger.betweenPauses + PRICE.barrier * sum(this.sites.barrierSlowPaths);
  }

  /** A new object with null slots and zero data. `sizeBytes` counts the header and the slots. */
  allocate(sizeBytes: number, slotCount: number, site: SiteId): Ref {
    const { collector, words, sites } = this;
    this.allocatingSite = site;
    this.pendingSerial = this.lastSerial + 1;
    const ref = collector.allocate(blockBytesFor(sizeBytes, slotCount), slotCount);
    const header = ref >> WORD_SHIFT;
    words[header] = (site << SITE_SHIFT) | collector.birthByte;
    words[header + SIZE_WORD] = sizeBytes;
    words[header + SLOT_COUNT_WORD] = slotCount;
    words[header + SERIAL_WORD] = this.lastSerial = this.pendingSerial;
    this.allocationClock[0] += sizeBytes;
    sites.bytes[site] += sizeBytes;
    if ((sites.countdown[site] = (sites.countdown[site] - 1) | 0) === 0) this.sample(ref, site);
    return ref;
  }

  /** An immortal object outside the collector's spaces. It is in no total, and never triggers a collection. */
  allocatePrebuilt(sizeBytes: number, slotCount: number, site: SiteId): Ref {
    const { prebuilt } = this.roots;
    const ref = prebuilt.allocate(blockBytesFor(sizeBytes, slotCount));
    this.words.set([site << SITE_SHIFT, sizeBytes, slotCount, -prebuilt.count], ref >> WORD_SHIFT);
    return ref;
  }

  load(object: Ref, slot: number): Ref {
    return this.words[(object >> WORD_SHIFT) + HEADER_WORDS + slot];
  }

  store(object: Ref, slot: number, value: Ref, site: SiteId): void {
    this.collector.store(object, (object >> WORD_SHIFT) + HEADER_WORDS + slot, value, site);
  }

  /** Where the object's raw data starts. Valid for as long as the reference is. */
  dataAddress(object: Ref): Address {
    return object + dataOffsetFor(slotCountOf(this.words, object));
  }

  readByte(object: Ref, index: number): number {
    return this.memory.bytes[this.dataAddress(object) + index];
  }

  writeByte(object: Ref, index: number, value: number): void {
    this.memory.bytes[this.dataAddress(object) + index] = value;
  }

  readInt(object: Ref, index: number): number {
    return this.words[(this.dataAddress(object) >> WORD_SHIFT) + index];
  }

  writeInt(object: Ref, index: number, value: number): void {
    this.words[(this.dataAddress(object) >> WORD_SHIFT) + index] = value;
  }

  readFloat(object: Ref, index: number): number {
    return this.memory.doubles[(this.dataAddress(object) >> DOUBLE_SHIFT) + index];
  }

  writeFloat(object: Ref, index: number, value: number): void {
    this.memory.doubles[(this.dataAddress(object) >> DOUBLE_SHIFT) + index] = value;
  }

  get stackDepth(): number {
    return this.stack.length;
  }

  /** Pushes on the shadow stack, and gives the entry's index, counted from the bottom. */
  push(ref: Ref): number {
    const index = this.stack.push(ref);
    this.collector.stackWritten?.(NULL, ref);
    return index;
  }

  pop(): Ref {
    const ref = this.stack.pop();
    this.collector.stackWritten?.(ref, NULL);
    return ref;
  }

  getStack(index: number): Ref {
    return this.stack.items[index];
  }

  setStack(index: number, ref: Ref): void {
    const previous = this.stack.items[index];
    this.stack.items[index] = ref;
    if (index < this.stack.watermark) this.collector.scannedStackWritten?.(ref);
    this.collector.stackWritten?.(previous, ref);
  }

  /** Adds an entry to the root table, and gives its index. */
  addRoot(ref: Ref): number {
    const index = this.roots.table.add(ref);
    this.collector.rootWritten?.(index, NULL, ref);
    return index;
  }

  getRoot(index: number): Ref {
    return this.roots.table.get(index);
  }

  setRoot(index: number, ref: Ref): void {
    const previous = this.getRoot(index);
    this.roots.table.set(index, ref);
    this.collector.rootWritten?.(index, previous, ref);
  }

  removeRoot(index: number): void {
    const previous = this.getRoot(index);
    this.roots.table.remove(index);
    this.collector.rootWritten?.(index, previous, NULL);
  }

  addWeak(ref: Ref): number {
    return this.weaks.add(ref);
  }

  /** The object, or `NULL` once a collection has found it dead. */
  getWeak(index: number): Ref {
    const ref = this.weaks.get(index);
    if (ref >= HEAP_START) this.collector.weakRead?.(ref);
    return ref;
  }

  removeWeak(index: number): void {
    this.weaks.remove(index);
  }

  /** An explicit full collection, asked for at this site. */
  collect(site: SiteId = UNKNOWN_SITE): void {
    this.allocatingSite = site;
    this.collector.collect();
  }

  /** Threads count from 0, without gaps. */
  switchThread(thread: number): void {
    this.collector.switchThread?.(thread);
  }

  /** Starts a named phase of the program, ending the one before; `null` only ends it. */
  namePhase(name: string | null): void {
    this.listener.phaseNamed(name);
  }

  /** For inputs that know when an object dies, such as a `free`. It makes lifetimes exact and frees nothing. */
  noteDeath(ref: Ref): void {
    if (this.words[ref >> WORD_SHIFT] & SAMPLED_FLAG) this.listener.sampleDied(ref);
  }

  /** A weak table for tools, such as replay's map from ids to objects. Keeping it up to date is on neither clock. */
  createTracker(onFate?: FateListener): WeakTable {
    const tracker = new WeakTable(onFate);
    this.trackers.push(tracker);
    return tracker;
  }

  dispose(): void {
    this.collector.dispose?.();
  }

  private readonly sample = outOfLine((ref: Ref, site: SiteId): void => {
    this.listener.objectSampled(ref, site, this.sites.rearm(site));
  });

  private startWeakUpdate(relocate: Relocate, scope: WeakScope): WeakUpdate {
    this.listener.offClock(() => {
      for (const tracker of this.trackers) tracker.update(relocate, scope);
    });
    this.weaks.startUpdate(relocate, scope);
    return this.weaks;
  }
}
