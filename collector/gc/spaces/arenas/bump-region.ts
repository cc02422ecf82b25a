/**
 * The hole that a pool is bump-allocating from. It is handed to the fast path a window at a time, zeroed just before
 * use, so that the fast path's one limit test also serves pacing and the test for huge blocks.
 * Invariant: while a region is open, the cells from its cursor to its end have no bit set and are in no bin.
 */
import { type Address, NULL, type Ref } from '../../heap/layout';
import type { Bins } from './bins';
import type { ArenaParts } from './policy';

export class BumpRegion {
  end: Address = NULL;
  /** What lies between here and the cursor is not in the totals yet. */
  private settledUpTo: Address = NULL;

  constructor(
    private readonly parts: ArenaParts,
    private readonly lane: number,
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
    windows[this.lane] = ref + blockBytes;
    windows[this.lane + 1] = limit;
    bitmaps.startObject(ref);
    totals.bumpAllocations++;
    return ref;
  }

  /** Brings the totals up to date with the fast path. */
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
    windows[this.lane] = windows[this.lane + 1] = this.settledUpTo = start;
    this.end = end;
  }
}
