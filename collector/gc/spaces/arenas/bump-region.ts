/**
 * The hole that a pool is bump-allocating from. It is handed to the fast path a window at a time, zeroed just before
 * use, so that the fast path's one limit test also serves pacing and the test for huge blocks.
 * Invariant: while a region is open, the cells from its cursor to its end have no bit set and are in no bin. In a size
 * class the cursor alone says where the blocks are, so the fast path leaves their bits and their count to `record`.
 * Until then a marked one looks like a hole, but no search for holes enters an open region.
 */
import { type Address, NULL, type Ref } from '../../heap/layout';
import type { Bins } from './bins';
import type { ArenaParts } from './policy';

export class BumpRegion {
  end: Address = NULL;
  /** What lies between here and the cursor is not in the totals yet. */
  private settledUpTo: Address = NULL;
  private recordedUpTo: Address = NULL;

  /** `classBytes` is the one size of its blocks, or 0 if they are mixed. */
  constructor(
    private readonly parts: ArenaParts,
    private readonly lane: number,
    private readonly classBytes: number,
  ) {}

  get cursor(): Address {
    return this.parts.windows[this.lane];
  }

  get unsettledBytes(): number {
    return this.cursor - this.settledUpTo;
  }

  open(hole: Address, sizeBytes: number): void {
    this.parts.bitmaps.claimHole(hole);
    this.moveTo(hole, hole + sizeBytes);
  }

  /** Places a block and opens the next window behind it, or gives `NULL` if the region has no room. */
  allocate(blockBytes: number): Ref {
    const { windows, memory, bitmaps, totals, windowBytes } = this.parts;
    const ref = this.cursor;
    if (ref + blockBytes > this.end) return NULL;
    const zeroedUpTo = windows[this.lane + 1];
    const limit = Math.min(this.end, ref + Math.max(blockBytes, windowBytes));
    memory.zero(zeroedUpTo, limit - zeroedUpTo);
    this.record();
    windows[this.lane] = this.recordedUpTo = ref + blockBytes;
    windows[this.lane + 1] = limit;
    bitmaps.startObject(ref);
    totals.bumpAllocations++;
    return ref;
  }

  /** Brings the bitmap and the count of blocks up to date with the fast path. It changes no decision, so readers may call it. */
  record(): void {
    const { cursor, recordedUpTo, classBytes } = this;
    if (classBytes === 0 || cursor === recordedUpTo) return;
    this.parts.bitmaps.startObjects(recordedUpTo, cursor, classBytes);
    this.parts.totals.bumpAllocations += ((cursor - recordedUpTo) / classBytes) | 0;
    this.recordedUpTo = cursor;
  }

  /** Brings the totals of bytes up to date with the fast path. */
  settle(): void {
    const bytes = this.unsettledBytes;
    if (bytes === 0) return;
    const { supply, totals } = this.parts;
    supply.arenaOf(this.settledUpTo).freeBytes -= bytes;
    totals.placedBytes += bytes;
    totals.allocatedBytes += bytes;
    this.settledUpTo += bytes;
  }

  /** Makes what is left a free block again, or it would count as part of the last object and be lost. */
  close(bins: Bins): void {
    if (this.end === NULL) return;
    this.record();
    this.settle();
    const { cursor, end } = this;
    if (cursor < end) {
      this.parts.bitmaps.startHole(cursor);
      bins.add(cursor, end - cursor);
    }
    this.moveTo(NULL, NULL);
  }

  private moveTo(start: Address, end: Address): void {
    const { windows } = this.parts;
    windows[this.lane] = windows[this.lane + 1] = this.settledUpTo = this.recordedUpTo = start;
    this.end = end;
  }
}
