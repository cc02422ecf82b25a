/**
 * Pall's bitmap arenas as a space: pools of arenas, the bump allocator's fast path, and a sweep that can be taken in
 * slices. Invariant: objects never move, and all that the space knows of them is in the bitmaps. All of its work goes
 * on the memory's meter.
 */
import type { ArenaUsage, Space } from '../../heap/collector';
import { type Address, CELL_BYTES, CELL_SHIFT, NULL, type Ref } from '../../heap/layout';
import type { Memory } from '../../heap/memory';
import { ArenaBitmaps } from './bitmaps';
import { type ArenaParts, type ArenaPolicy, ArenaTotals } from './policy';
import { Pool } from './pool';
import { type Arena, ArenaSupply, LEAF_ARENA, TRAVERSABLE_ARENA } from './supply';

/** A lane is the index of a pool's window. Each size class has four entries: a window for each kind of arena. */
const CLASS_SHIFT = 2;
const LEAF_LANE = 2;
const BYTES_TO_LANE_SHIFT = CELL_SHIFT - CLASS_SHIFT;

export class ArenaSpace implements Space, ArenaParts {
  readonly name = 'arenas';
  readonly bitmaps: ArenaBitmaps;
  readonly supply: ArenaSupply;
  readonly totals = new ArenaTotals();
  readonly windows: Int32Array;
  /** Those that have been asked for, in that order. */
  readonly pools: Pool[] = [];
  prefersBump: boolean;
  windowBytes: number;
  private readonly poolsByLane: (Pool | undefined)[];
  private readonly classLimitBytes: number;
  private readonly leafLane: number;
  private lastSurvivingBytes = 0;

  constructor(
    readonly memory: Memory,
    readonly policy: ArenaPolicy,
  ) {
    this.bitmaps = new ArenaBitmaps(memory.words, policy.arenaSize);
    this.supply = new ArenaSupply(memory, this.bitmaps);
    this.classLimitBytes = policy.sizeClasses ? policy.sizeClassLimit | 0 : 0;
    this.leafLane = policy.leafArenas ? LEAF_LANE : 0;
    this.windows = new Int32Array(((this.classLimitBytes >> CELL_SHIFT) + 1) << CLASS_SHIFT);
    this.poolsByLane = Array.from(this.windows, () => undefined);
    this.prefersBump = policy.allocator !== 'fit';
    this.windowBytes = policy.windowBytes;
  }

  windowHolds(blockBytes: number, slotCount: number): boolean {
    const lane = this.laneOf(blockBytes, slotCount);
    return blockBytes <= ((this.windows[lane + 1] - this.windows[lane]) | 0);
  }

  /** The fast path: a block from the open window, which must hold it. */
  bump(blockBytes: number, slotCount: number): Ref {
    const { windows } = this;
    const lane = this.laneOf(blockBytes, slotCount);
    const ref = windows[lane];
    windows[lane] = ref + blockBytes;
    if (blockBytes <= this.classLimitBytes) return ref;
    this.bitmaps.startObject(ref);
    this.totals.bumpAllocations++;
    return ref;
  }

  /** Call it before reading the bitmaps, or the count of bump allocations, from outside. */
  recordBlocks(): void {
    for (const pool of this.pools) pool.region.record();
  }

  poolFor(blockBytes: number, slotCount: number): Pool {
    const lane = this.laneOf(blockBytes, slotCount);
    return this.poolsByLane[lane] ?? this.addPool(lane);
  }

  /** Places a block in a sparse arena of another pool, or as a last resort in any. Gives `NULL` if none has room. */
  allocateShared(pool: Pool, blockBytes: number, isLastResort: boolean): Ref {
    if (!this.policy.shareArenas) return NULL;
    let ref = NULL;
    while (ref === NULL && this.pools.some((lender) => pool.borrow(lender, blockBytes, isLastResort))) {
      ref = pool.allocate(blockBytes, this.prefersBump, true);
    }
    return ref;
  }

  /** From now on the fast path hands out at most this much between two slow paths, within what the policy allows. */
  narrowWindows(sizeBytes: number): void {
    const windowBytes = Math.min(this.policy.windowBytes, sizeBytes) & -CELL_BYTES;
    if (windowBytes < this.windowBytes) this.shutWindows();
    this.windowBytes = windowBytes;
  }

  /** Sends the next allocation down the slow path. */
  shutWindows(): void {
    const { windows } = this;
    for (let lane = 0; lane < windows.length; lane += LEAF_LANE) windows[lane + 1] = windows[lane];
  }

  get isSweeping(): boolean {
    return this.totals.unsweptCount > 0 || this.supply.isReleasing;
  }

  startSweep(keepMarks: boolean): void {
    // Only arenas that a whole cycle had no use for go back, so a steady program does not give and take the same ones.
    if (this.policy.releaseArenas) this.supply.condemnEmpty();
    this.supply.sweepCount++;
    this.totals.survivingBytes = this.totals.scatteredBytes = 0;
    for (const pool of this.pools) pool.startSweep(keepMarks);
  }

  /** Sweeps whole arenas until the budget is spent. */
  sweep(budget: number): void {
    const { meter } = this.memory;
    const until = meter.total + budget;
    for (const pool of this.pools) while (meter.total < until && pool.sweepNext());
    while (meter.total < until && this.supply.releaseNext());
  }

  /** Every arena has been swept. */
  finishSweep(): void {
    const { policy, totals } = this;
    this.lastSurvivingBytes = totals.survivingBytes;
    if (policy.allocator !== 'adaptive') return;
    // The way back is at half the limit, so that a heap near it does not switch at every sweep.
    const limit = this.prefersBump ? policy.fragmentationLimit : policy.fragmentationLimit / 2;
    this.prefersBump = totals.scatteredBytes <= limit * this.reservedBytes();
  }

  /** Whether an object starts here that no finished marking has condemned. */
  holds(ref: Ref): boolean {
    const arena = this.supply.find(ref);
    if (!arena || ref % CELL_BYTES !== 0) return false;
    this.poolsByLane[arena.lane]?.region.record();
    return this.bitmaps.startsObject(ref) && (arena.isSwept || this.bitmaps.isMarked(ref));
  }

  reservedBytes(): number {
    return this.supply.inUseCount * this.bitmaps.arenaBytes;
  }

  allocatedBytes(): number {
    return this.pools.reduce((sum, pool) => sum + pool.region.unsettledBytes, this.totals.allocatedBytes);
  }

  liveBytes(): number {
    return this.lastSurvivingBytes;
  }

  forEachArena(visit: (arena: ArenaUsage) => void): void {
    const { bitmaps } = this;
    this.recordBlocks();
    this.supply.forEach((arena) => {
      const { cursor, end } = this.openPartOf(arena);
      let freeBytes = end - cursor;
      let largestFreeBytes = freeBytes;
      let hole = bitmaps.nextHole(arena.address + bitmaps.metadataBytes, arena.end);
      while (hole < arena.end) {
        const holeEnd = bitmaps.blockEnd(hole);
        freeBytes += holeEnd - hole;
        largestFreeBytes = Math.max(largestFreeBytes, holeEnd - hole);
        hole = bitmaps.nextHole(holeEnd, arena.end);
      }
      const allocatedBytes = bitmaps.usableBytes - freeBytes;
      visit({ address: arena.address, sizeBytes: bitmaps.arenaBytes, allocatedBytes, freeBytes, largestFreeBytes });
    });
  }

  forEachObject(address: Address, visit: (ref: Ref, blockBytes: number) => void): void {
    const arena = this.supply.find(address);
    if (!arena) return;
    this.recordBlocks();
    const open = this.openPartOf(arena);
    this.bitmaps.forEachObject(address, open.cursor, open.end, visit);
  }

  /** The unused part of the bump region, which the bitmaps show as part of the object before it. It may be empty. */
  openPartOf(arena: Arena): { readonly cursor: Address; readonly end: Address } {
    const region = this.poolsByLane[arena.lane]?.region;
    return region && region.end > arena.address && region.end <= arena.end ? region : { cursor: NULL, end: NULL };
  }

  private laneOf(blockBytes: number, slotCount: number): number {
    const sizeClass = blockBytes <= this.classLimitBytes ? blockBytes >> BYTES_TO_LANE_SHIFT : 0;
    return slotCount === 0 ? sizeClass + this.leafLane : sizeClass;
  }

  private addPool(lane: number): Pool {
    const classBytes = (lane >> CLASS_SHIFT) << CELL_SHIFT;
    const pool = new Pool(this, lane, lane & LEAF_LANE ? LEAF_ARENA : TRAVERSABLE_ARENA, classBytes);
    this.poolsByLane[lane] = pool;
    this.pools.push(pool);
    return pool;
  }
}
