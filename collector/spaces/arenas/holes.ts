/**
 * Brings the holes of swept arenas into a pool's bins: at once, as the thesis does, or only when they are needed.
 * Invariant: the holes of an arena below its `filedUpTo` have been filed, and an arena with others is waiting here.
 */
import type { Bins } from './bins';
import { SPAN_SHIFT } from './bitmaps';
import type { ArenaParts } from './policy';
import type { Arena } from './supply';

/** Dense-first order need not be exact, and buckets keep it constant-time. */
const DENSITY_BUCKETS = 8;

export class HoleFiler {
  waitingCount = 0;
  /** Densest first. */
  private readonly buckets = Array.from({ length: DENSITY_BUCKETS }, (): Arena[] => []);

  constructor(
    private readonly parts: ArenaParts,
    private readonly bins: Bins,
  ) {}

  /** Takes an arena that has just been swept. Like `fileMore`, returns its work: words read and holes filed. */
  offer(arena: Arena): number {
    const { policy, bitmaps } = this.parts;
    arena.filedUpTo = arena.freeBytes === 0 ? arena.end : arena.address + bitmaps.metadataBytes;
    if (arena.freeBytes === 0) return 0;
    if (!policy.lazyBins && !policy.denseFirst) return this.file(arena, bitmaps.bitmapWords);
    this.buckets[policy.denseFirst ? (arena.freeBytes * DENSITY_BUCKETS) >> bitmaps.arenaShift : 0].push(arena);
    this.waitingCount++;
    return 0;
  }

  /** Files the next waiting arena, or with lazy bins a bounded part of it. */
  fileMore(): number {
    const { policy, bitmaps } = this.parts;
    const bucket = this.buckets.find((arenas) => arenas.length > 0);
    if (!bucket) return 0;
    const arena = bucket[bucket.length - 1];
    const work = this.file(arena, policy.lazyBins ? policy.binScanWords : bitmaps.bitmapWords);
    if (arena.filedUpTo === arena.end) {
      bucket.pop();
      this.waitingCount--;
    }
    return work;
  }

  clear(): void {
    for (const bucket of this.buckets) bucket.length = 0;
    this.waitingCount = 0;
  }

  private file(arena: Arena, maxWords: number): number {
    const { bitmaps } = this.parts;
    const firstSpan = arena.filedUpTo >> SPAN_SHIFT;
    const stop = Math.min(arena.end >> SPAN_SHIFT, firstSpan + maxWords) << SPAN_SHIFT;
    let holeCount = 0;
    let at = arena.filedUpTo;
    while (at < stop) {
      at = bitmaps.nextHole(at, stop);
      if (at === stop) break;
      // The last hole may reach past the stop. All of it counts as filed, since it may be split before the next scan.
      const end = bitmaps.blockEnd(at);
      this.bins.add(at, end - at);
      holeCount++;
      at = end;
    }
    arena.filedUpTo = at;
    return (at >> SPAN_SHIFT) - firstSpan + holeCount;
  }
}
