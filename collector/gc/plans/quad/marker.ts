/**
 * Marking, in slices of bounded work. It keeps the thesis's two invariants: an object waits here if and only if it is
 * dark gray, and no black object points to an unmarked one, except from a dirty card or the rest of a sliced object.
 */
import type { CollectorContext } from '../../heap/collector';
import { IntStack } from '../../heap/int-stack';
import { firstSlotWord, HEAP_START, NULL, type Ref, siteOf, slotCountOf } from '../../heap/layout';
import type { SiteTable } from '../../heap/sites';
import { startOfSlots, stepThroughSlots } from '../../heap/slot-order';
import { PRICE, scanWork } from '../../heap/work';
import type { ArenaSpace } from '../../spaces/arenas/arena-space';
import type { ArenaBitmaps } from '../../spaces/arenas/bitmaps';
import { NO_ARENA, TRAVERSABLE_ARENA } from '../../spaces/arenas/supply';
import type { HugeBlocks } from '../../spaces/huge-blocks';
import type { Colors } from './colors';
import { DirtyCards } from './dirty-cards';
import { GrayQueue, type GraySet, GrayStack } from './gray-set';
import { MarkLoop, UNSLICED_SLOTS } from './mark-loop';
import type { QuadOptions } from './options';

/** More than the warm-up does, and enough to make compiling a loop for this heap worth its while. */
const WORK_BEFORE_LOOP = 500_000;

export class Marker {
  readonly gray: GraySet;
  /** Huge blocks are in no arena, so they wait on a stack of their own. */
  readonly grayHuge = new IntStack(64);
  readonly cards: DirtyCards | undefined;
  /** The large object being scanned, which is black already, and the words of it that are still to do. */
  readonly slice = { owner: NULL, nextWord: 0, endWord: 0 };
  private loop: MarkLoop | undefined = undefined;
  private workSoFar = 0;
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly sites: SiteTable;
  private readonly bitmaps: ArenaBitmaps;
  private readonly arenaKinds: Uint8Array;
  private readonly slicesObjects: boolean;
  private readonly followsMemory: boolean;

  constructor(
    private readonly context: CollectorContext,
    private readonly arenas: ArenaSpace,
    private readonly huge: HugeBlocks,
    private readonly colors: Colors,
    options: QuadOptions,
  ) {
    const { memory, sites } = context;
    const { bitmaps, supply } = arenas;
    this.words = memory.words;
    this.bytes = memory.bytes;
    this.sites = sites;
    this.bitmaps = bitmaps;
    this.arenaKinds = supply.kinds;
    this.slicesObjects = options.sliceObjects;
    this.followsMemory = options.markInOrder;
    this.gray = options.grayQueue ? new GrayQueue(bitmaps.arenaShift) : new GrayStack();
    this.cards = options.cardMarking ? new DirtyCards(memory.buffer.byteLength, options.cardSize) : undefined;
  }

  /** Makes an unmarked object of the collected heap dark gray, or black if it is in a leaf arena. */
  shade(ref: Ref): void {
    const kind = this.arenaKinds[ref >> this.bitmaps.arenaShift];
    if (kind === NO_ARENA) {
      this.shadeHuge(ref);
    } else if (this.bitmaps.mark(ref) && kind === TRAVERSABLE_ARENA) {
      this.bytes[ref] = this.colors.grayByte;
      this.gray.push(ref);
    }
  }

  /** Takes an object that the barrier has turned from black to dark gray. */
  revisit(ref: Ref): void {
    if (this.colors.arenaKindOf(ref) === NO_ARENA) this.grayHuge.push(ref);
    else this.gray.push(ref);
  }

  /** Shades what these words point to. Returns how many they are. */
  scanWords(start: number, end: number): number {
    const { words } = this;
    // V8 compiles a long loop before it has seen what follows, and would leave that code at every return.
    const count = end - start;
    for (let word = start; word < end; word++) {
      const target = words[word];
      if (target >= HEAP_START) this.shade(target);
    }
    return count;
  }

  isDone(): boolean {
    return this.gray.isEmpty() && !this.hasLargeWork() && !this.cards?.owners.length;
  }

  /** Marks until the budget is spent or nothing is left. Returns the work done. */
  drain(budget: number): number {
    let work = 0;
    while (work < budget) {
      if (this.hasLargeWork()) work += this.scanLarge(budget - work);
      else if (!this.gray.isEmpty()) work += this.scanObjects(budget - work);
      // Cards come last: one that is still dirty absorbs further stores for nothing.
      else if (this.cards?.owners.length) work += this.scanCard(this.cards);
      else break;
    }
    if (this.workSoFar < WORK_BEFORE_LOOP && (this.workSoFar += work) >= WORK_BEFORE_LOOP) this.startLoop();
    return work;
  }

  private shadeHuge(ref: Ref): void {
    if (!this.huge.mark(ref)) return;
    this.bytes[ref] = this.colors.grayByte;
    this.grayHuge.push(ref);
  }

  private hasLargeWork(): boolean {
    return this.slice.owner !== NULL || this.grayHuge.length > 0;
  }

  private scanObjects(budget: number): number {
    const { gray, slice, loop } = this;
    let work = 0;
    while (work < budget && !gray.isEmpty() && slice.owner === NULL) {
      work += loop?.scan(budget - work) || this.scanObject(gray.pop(), budget - work);
    }
    return work;
  }

  /** Scans it whole, or leaves it to be scanned in slices. */
  private scanObject(ref: Ref, budget: number): number {
    const { words } = this;
    const slotCount = slotCountOf(words, ref);
    if (slotCount > UNSLICED_SLOTS && slotCount > budget && this.slicesObjects) {
      this.startSlice(ref);
      return 0;
    }
    const work = scanWork(slotCount);
    this.sites.charge(siteOf(words, ref), work);
    this.bytes[ref] = this.colors.cleanByte;
    const step = this.followsMemory ? stepThroughSlots(words, ref, slotCount) : 1;
    for (let word = startOfSlots(ref, slotCount, step), left = slotCount; left > 0; left--, word += step) {
      const target = words[word];
      if (target >= HEAP_START) this.shade(target);
    }
    return work;
  }

  private startLoop(): void {
    const { context, arenas, colors, gray, followsMemory } = this;
    // Behind a cache clock the words are no plain array, and every access counts.
    if (!(gray instanceof GrayStack) || !ArrayBuffer.isView(this.words)) return;
    this.loop = new MarkLoop(context, arenas, colors, gray, followsMemory, (ref) => this.shadeHuge(ref));
  }

  private startSlice(owner: Ref): void {
    const { slice } = this;
    slice.owner = owner;
    slice.nextWord = firstSlotWord(owner);
    slice.endWord = slice.nextWord + slotCountOf(this.words, owner);
    this.bytes[owner] = this.colors.cleanByte;
  }

  /** Scans a large object, or with slicing as much of one as the budget allows. */
  private scanLarge(budget: number): number {
    const { slice, words } = this;
    if (slice.owner === NULL) this.startSlice(this.grayHuge.pop());
    const stop = this.slicesObjects
      ? Math.min(slice.endWord, slice.nextWord + Math.max(1, budget - PRICE.visit))
      : slice.endWord;
    const work = scanWork(this.scanWords(slice.nextWord, stop));
    this.sites.charge(siteOf(words, slice.owner), work);
    slice.nextWord = stop;
    if (stop === slice.endWord) slice.owner = NULL;
    return work;
  }

  private scanCard(cards: DirtyCards): number {
    const newest = cards.owners.length - 1;
    const owner = cards.owners.items[newest];
    const start = cards.firstWords.items[newest];
    cards.cleanNewest();
    const first = firstSlotWord(owner);
    const end = Math.min(start + cards.wordsPerCard, first + slotCountOf(this.words, owner));
    const work = scanWork(this.scanWords(Math.max(start, first), end));
    this.sites.charge(siteOf(this.words, owner), work);
    return work;
  }
}
