/**
 * Finds the holes of swept arenas for a pool. It files them in the bins: at once, as the thesis does, or only when
 * they are needed. In a size class any hole will do, so there it hands them out straight from the bitmap, after Ueno,
 * Ohori and Otomo. Invariant: an arena with holes from its `filedUpTo` on is waiting here; those below are in the bins.
 */
import { type Address, NULL } from '../../heap/layout';
import { PRICE } from '../../heap/work';
import type { Bins } from './bins';
import { SPAN_SHIFT } from './bitmaps';
import type { ArenaParts } from './policy';
import type { Arena } from './supply';

/** Dense-first order need not be exact, and buckets keep it constant-time. */
const DENSITY_BUCKETS = 8;
/** An arena with less free than this is not worth mixing sizes for, until half of the heap limit is used. */
const SPARSE_SHARE = 1 / 3;

export class HoleFinder {
  waitingCount = 0;
  /** The size of the hole that `takeNext` gave last. */
  takenBytes = 0;
  /** Densest first. */
  private readonly buckets = Array.from({ length: DENSITY_BUCKETS }, (): Arena[] => []);
  /** The waiting arena that is being searched. */
  private current: Arena | undefined = undefined;

  constructor(
    private readonly parts: ArenaParts,
    private readonly bins: Bins,
    private readonly skipsBins: boolean,
  ) {}

  /** Takes an arena that has just been swept. */
  offer(arena: Arena): void {
    const { policy, bitmaps } = this.parts;
    arena.filedUpTo = arena.freeBytes === 0 ? arena.end : arena.address + bitmaps.metadataBytes;
    if (arena.freeBytes === 0) return;
    if (!this.skipsBins && !policy.lazyBins && !policy.denseFirst) return this.file(arena, bitmaps.bitmapWords);
    this.buckets[policy.denseFirst ? (arena.freeBytes * DENSITY_BUCKETS) >> bitmaps.arenaShift : 0].push(arena);
    this.waitingCount++;
  }

  /** Files the next waiting arena, or with lazy bins a bounded part of it. */
  fileMore(): void {
    const { policy, bitmaps } = this.parts;
    const arena = this.nextArena();
    if (!arena) return;
    this.file(arena, policy.lazyBins ? policy.binScanWords : bitmaps.bitmapWords);
    if (arena.filedUpTo === arena.end) this.finishArena();
  }

  /** The next hole of the waiting arenas, which is then the caller's, or `NULL`. */
  takeNext(): Address {
    const { bitmaps } = this.parts;
    for (let arena = this.nextArena(); arena; arena = this.nextArena()) {
      const hole = bitmaps.nextHole(arena.filedUpTo, arena.end);
      this.searched(arena, hole < arena.end ? bitmaps.blockEnd(hole) : arena.end);
      if (arena.filedUpTo === arena.end) this.finishArena();
      this.takenBytes = arena.filedUpTo - hole;
      if (hole < arena.end) return hole;
    }
    return NULL;
  }

  /** Gives up a sparse arena that it has not begun to search, and whose mean hole would hold this block; or any. */
  surrender(blockBytes: number, any: boolean): Arena | undefined {
    const { bitmaps, memory, supply } = this.parts;
    const roomShare = 1 - (memory.takenBytes - supply.emptyCount * bitmaps.arenaBytes) / memory.limitBytes;
    const sparseBytes = bitmaps.usableBytes * SPARSE_SHARE * Math.min(1, 2 * roomShare) ** 2;
    const suits = (arena?: Arena): boolean =>
      arena !== undefined && (any || arena.freeBytes >= Math.max(sparseBytes, arena.holeCount * blockBytes));
    const arena = this.buckets.findLast((arenas) => suits(arenas.at(-1)))?.pop();
    if (arena) this.waitingCount--;
    return arena;
  }

  /** A few of the waiting arenas, the sparsest last. */
  someWaiting(): Arena[] {
    return [this.current, ...this.buckets.map((arenas) => arenas.at(-1))].filter((arena) => arena !== undefined);
  }

  /** Takes another pool's arena, whose holes are wanted at once. */
  adopt(arena: Arena): void {
    if (this.skipsBins) this.offer(arena);
    else this.file(arena, this.parts.bitmaps.bitmapWords);
  }

  clear(): void {
    for (const bucket of this.buckets) bucket.length = 0;
    this.current = undefined;
    this.waitingCount = 0;
  }

  private nextArena(): Arena | undefined {
    if (this.waitingCount === 0) return undefined;
    return (this.current ??= this.buckets.find((arenas) => arenas.length > 0)?.pop());
  }

  private finishArena(): void {
    this.current = undefined;
    this.waitingCount--;
  }

  private file(arena: Arena, maxWords: number): void {
    const { bitmaps } = this.parts;
    const firstSpan = arena.filedUpTo >> SPAN_SHIFT;
    const stop = Math.min(arena.end >> SPAN_SHIFT, firstSpan + maxWords) << SPAN_SHIFT;
    let at = arena.filedUpTo;
    while (at < stop) {
      at = bitmaps.nextHole(at, stop);
      if (at === stop) break;
      // The last hole may reach past the stop. All of it counts as filed, since it may be split before the next scan.
      const end = bitmaps.blockEnd(at);
      this.bins.add(at, end - at);
      at = end;
    }
    this.searched(arena, at);
  }

  private searched(arena: Arena, upTo: Address): void {
    const wordCount = (upTo >> SPAN_SHIFT) - (arena.filedUpTo >> SPAN_SHIFT) + 1;
    this.parts.memory.meter.charge(wordCount * PRICE.bitmapWord);
    arena.filedUpTo = upTo;
  }
}
