/**
 * Marking, in slices of bounded work. It keeps the thesis's two invariants: an object waits here if and only if it is
 * dark gray, and no black object points to an unmarked one, except from a dirty card or the rest of a sliced object.
 */
import type { CollectorContext } from '../../heap/collector';
import { IntStack } from '../../heap/int-stack';
import { firstSlotWord, HEAP_START, NULL, type Ref, siteOf, slotCountOf } from '../../heap/layout';
import { type SiteTable, UNKNOWN_SITE } from '../../heap/sites';
import { PRICE, scanWork } from '../../heap/work';
import type { ArenaSpace } from '../../spaces/arenas/arena-space';
import type { ArenaBitmaps } from '../../spaces/arenas/bitmaps';
import { NO_ARENA, TRAVERSABLE_ARENA } from '../../spaces/arenas/supply';
import type { HugeBlocks } from '../../spaces/huge-blocks';
import type { Colors } from './colors';
import { DirtyCards } from './dirty-cards';
import { GrayQueue, type GraySet, GrayStack } from './gray-set';
import type { QuadOptions } from './options';

/** An object with no more slots than this is scanned whole, whatever is left of the budget. */
const UNSLICED_SLOTS = 256;

export class Marker {
  readonly gray: GraySet;
  /** Huge blocks are in no arena, so they wait on a stack of their own. */
  readonly grayHuge = new IntStack(64);
  readonly cards: DirtyCards | undefined;
  /** The large object being scanned, which is black already, and the words of it that are still to do. */
  readonly slice = { owner: NULL, nextWord: 0, endWord: 0 };
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly sites: SiteTable;
  private readonly bitmaps: ArenaBitmaps;
  private readonly arenaKinds: Uint8Array;
  private readonly slicesObjects: boolean;
  private readonly followsMemory: boolean;

  constructor(
    { memory, sites }: CollectorContext,
    { bitmaps, supply }: ArenaSpace,
    private readonly huge: HugeBlocks,
    private readonly colors: Colors,
    options: QuadOptions,
  ) {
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
    const { words, bytes, gray, sites } = this;
    const { cleanByte } = this.colors;
    let work = 0;
    // Neighbours mostly come from one site, so work is charged a run at a time.
    let runSite = UNKNOWN_SITE;
    let runStart = 0;
    while (work < budget) {
      const ref = gray.pop();
      if (ref === NULL) break;
      const slotCount = slotCountOf(words, ref);
      if (slotCount > UNSLICED_SLOTS && slotCount > budget - work && this.slicesObjects) {
        this.startSlice(ref);
        break;
      }
      const site = siteOf(words, ref);
      if (site !== runSite) {
        if (work > runStart) sites.charge(runSite, work - runStart);
        runSite = site;
        runStart = work;
      }
      bytes[ref] = cleanByte;
      const first = firstSlotWord(ref);
      // The last child shaded is scanned next. Children that lie above their parent were mostly made first to last.
      const step = this.followsMemory && slotCount > 1 && words[first] > ref ? -1 : 1;
      for (let word = step > 0 ? first : first + slotCount - 1, left = slotCount; left > 0; left--, word += step) {
        const target = words[word];
        if (target >= HEAP_START) this.shade(target);
      }
      work += scanWork(slotCount);
    }
    if (work > runStart) sites.charge(runSite, work - runStart);
    return work;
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
