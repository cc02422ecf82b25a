/**
 * The arenas for one kind of object, with their bump region and bins. The thesis has a single pool; leaf arenas and
 * size classes add more. Invariant: blocks are placed only in new or swept arenas.
 */
import { type Address, CELL_SHIFT, NULL, type Ref } from '../../heap/layout';
import { PRICE } from '../../heap/work';
import { BIN_COUNT, Bins } from './bins';
import { BumpRegion } from './bump-region';
import { HoleFinder } from './holes';
import type { ArenaParts } from './policy';
import type { Arena } from './supply';

/** How deep an ordinary request looks into a bin of mixed sizes. */
const PROBES = 8;
const EVERY_ENTRY = 1 << 29;
/** A refill that could not sweep and search a few arenas would find nothing, and the heap would grow at each. */
const MIN_REFILL_BITMAPS = 4;

export class Pool {
  readonly bins: Bins;
  readonly region: BumpRegion;
  private readonly holes: HoleFinder;
  private swept: Arena[] = [];
  private unswept: Arena[] = [];
  private keepsMarks = false;
  /** How many larger bins a request may split a hole from before lazy bins look for a better fit. */
  private reach = 1;
  private readonly bumpHoleBytes: number;
  /** Among blocks of one size every hole fits a whole number of them, so bumping through each in turn wastes none. */
  private readonly bumpsEveryHole: boolean;

  /** `classBytes` is the one size of its blocks, or 0 if they are mixed. */
  constructor(
    private readonly parts: ArenaParts,
    private readonly lane: number,
    private readonly kind: number,
    classBytes: number,
  ) {
    this.bins = new Bins(parts.memory.meter);
    this.region = new BumpRegion(parts, lane, classBytes);
    this.bumpsEveryHole = classBytes > 0 && parts.policy.allocator !== 'fit';
    this.holes = new HoleFinder(parts, this.bins, this.bumpsEveryHole);
    this.bumpHoleBytes = classBytes || parts.policy.bumpHoleCells << CELL_SHIFT;
  }

  /** Whether there may be holes that are not in the bins yet. */
  get canRefill(): boolean {
    return this.holes.waitingCount > 0 || this.unswept.length > 0;
  }

  /** Places a block in the space at hand, or gives `NULL`. `refilled` says that there is no point in holding out. */
  allocate(blockBytes: number, prefersBump: boolean, refilled: boolean): Ref {
    const { bins, region } = this;
    const { policy, supply } = this.parts;
    const ref = region.allocate(blockBytes);
    if (ref !== NULL) return ref;
    region.close(bins);
    if (this.bumpsEveryHole) return this.bumpNextHole(blockBytes);
    const mayWait = !refilled && this.canRefill;
    if (prefersBump) {
      const hole = bins.take(Math.max(blockBytes, this.bumpHoleBytes), BIN_COUNT, PROBES);
      if (hole !== NULL) return this.bump(hole, bins.takenBytes, blockBytes);
      if (!mayWait && !policy.denseFirst && supply.emptyCount > 0) return this.grow(blockBytes);
    }
    const isChoosy = mayWait && policy.lazyBins;
    const hole = bins.take(blockBytes, isChoosy ? this.reach : BIN_COUNT, PROBES);
    if (hole === NULL) {
      if (isChoosy && this.reach < BIN_COUNT) this.reach++;
      return NULL;
    }
    if (bins.takenBytes === blockBytes && this.reach > 1) this.reach--;
    return this.fit(hole, bins.takenBytes, blockBytes);
  }

  /** Places a block in an empty or new arena, or gives `NULL` at the heap limit. */
  grow(blockBytes: number): Ref {
    const { supply, bitmaps, policy } = this.parts;
    const arena = supply.take(this.kind);
    if (!arena) return NULL;
    this.enlist(arena);
    const hole = arena.address + bitmaps.metadataBytes;
    return policy.allocator === 'fit'
      ? this.fit(hole, bitmaps.usableBytes, blockBytes)
      : this.bump(hole, bitmaps.usableBytes, blockBytes);
  }

  /** Takes over an arena that the other pool surrenders, survivors and all. Returns whether it did. */
  borrow(lender: Pool, blockBytes: number, any: boolean): boolean {
    const arena = lender === this ? undefined : lender.holes.surrender(blockBytes, any);
    if (!arena) return false;
    lender.delist(arena);
    this.parts.memory.meter.charge(PRICE.region);
    this.parts.supply.admit(arena, this.kind);
    this.enlist(arena);
    this.holes.adopt(arena);
    return true;
  }

  /** The last resort before the heap is declared full: any filed hole that is large enough. */
  scavenge(blockBytes: number): Ref {
    const hole = this.bins.take(blockBytes, BIN_COUNT, EVERY_ENTRY);
    return hole === NULL ? NULL : this.fit(hole, this.bins.takenBytes, blockBytes);
  }

  /** Files holes and sweeps arenas until the request can be met or the budget is spent. */
  refill(blockBytes: number, budget: number): void {
    const { supply, bitmaps, memory } = this.parts;
    const until = memory.meter.total + Math.max(budget, MIN_REFILL_BITMAPS * bitmaps.bitmapWords * PRICE.bitmapWord);
    const emptyBefore = supply.emptyCount;
    const isInVain = (): boolean => supply.emptyCount === emptyBefore && !this.canServe(blockBytes);
    do {
      if (this.holes.waitingCount > 0) this.holes.fileMore();
      else this.sweepNext();
    } while (memory.meter.total < until && this.canRefill && isInVain());
  }

  /** Marking is over, and the last sweep is too. Every arena is now out of bounds until it has been swept. */
  startSweep(keepMarks: boolean): void {
    this.region.close(this.bins);
    this.bins.clear();
    // At the heap limit the allocator sweeps until it finds room, so arenas that are known to have some go first.
    for (const arena of this.holes.someWaiting()) {
      this.delist(arena);
      this.enlist(arena);
    }
    this.holes.clear();
    this.keepsMarks = keepMarks;
    [this.swept, this.unswept] = [this.unswept, this.swept];
    this.parts.totals.unsweptCount += this.unswept.length;
  }

  /** Sweeps the newest unswept arena. Returns whether there was one. */
  sweepNext(): boolean {
    const arena = this.unswept.pop();
    if (arena) this.sweepArena(arena);
    return arena !== undefined;
  }

  private sweepArena(arena: Arena): void {
    const { bitmaps, supply, totals, memory } = this.parts;
    const { keepsMarks } = this;
    const freeBefore = arena.freeBytes;
    memory.meter.charge(PRICE.region);
    if (!keepsMarks || !arena.isAllMarked) memory.meter.charge(bitmaps.sweep(arena.address, keepsMarks, arena));
    arena.sweptIn = supply.sweepCount;
    arena.isAllMarked = keepsMarks;
    totals.unsweptCount--;
    totals.allocatedBytes -= arena.freeBytes - freeBefore;
    if (arena.freeBytes === bitmaps.usableBytes) return supply.giveBack(arena);
    totals.survivingBytes += bitmaps.usableBytes - arena.freeBytes;
    if (arena.freeBytes < arena.holeCount * this.bumpHoleBytes) totals.scatteredBytes += arena.freeBytes;
    this.enlist(arena);
    this.holes.offer(arena);
  }

  private enlist(arena: Arena): void {
    arena.lane = this.lane;
    arena.position = this.swept.push(arena) - 1;
  }

  private delist(arena: Arena): void {
    const last = this.swept.pop() as Arena;
    if (last !== arena) this.swept[(last.position = arena.position)] = last;
  }

  private canServe(blockBytes: number): boolean {
    return this.bumpsEveryHole ? this.holes.waitingCount > 0 : this.bins.canServe(blockBytes);
  }

  private bumpNextHole(blockBytes: number): Ref {
    const { holes } = this;
    for (let hole = holes.takeNext(); hole !== NULL; hole = holes.takeNext()) {
      if (holes.takenBytes >= blockBytes) return this.bump(hole, holes.takenBytes, blockBytes);
      // Too short for a block: the end of an arena, or a hole in a borrowed one.
      this.bins.add(hole, holes.takenBytes);
    }
    return NULL;
  }

  private bump(hole: Address, holeBytes: number, blockBytes: number): Ref {
    this.parts.supply.arenaOf(hole).isAllMarked = false;
    this.region.open(hole, holeBytes);
    return this.region.allocate(blockBytes);
  }

  private fit(hole: Address, holeBytes: number, blockBytes: number): Ref {
    const { bitmaps, supply, totals, memory } = this.parts;
    bitmaps.claimHole(hole);
    bitmaps.startObject(hole);
    if (holeBytes > blockBytes) {
      bitmaps.startHole(hole + blockBytes);
      this.bins.add(hole + blockBytes, holeBytes - blockBytes);
    }
    memory.zero(hole, blockBytes);
    const arena = supply.arenaOf(hole);
    arena.freeBytes -= blockBytes;
    arena.isAllMarked = false;
    totals.placedBytes += blockBytes;
    totals.allocatedBytes += blockBytes;
    totals.fitAllocations++;
    return hole;
  }
}
