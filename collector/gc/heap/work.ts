/**
 * Work: the clock that repeats. This is its one price list, which every collector charges from, so that work can be
 * compared across them. The unit is one reference read and followed: a slot, or an entry of the roots. The other prices
 * are whole numbers, set from measured time by the benchmark `work`.
 */

/** Goes up whenever a price changes, or what it is charged for. A Run says under which list its work was counted. */
export const PRICE_LIST_VERSION = 2;

export const PRICE = {
  /** An object or a card taken up for scanning, without its slots. */
  visit: 1,
  /** An object given a new address and a forwarding pointer, without its bytes. */
  move: 3,
  /** A word of a bitmap or a line table, swept or searched. */
  bitmapWord: 1,
  /** An entry of a side table: a remembered slot, a buffered store, a count changed. */
  entry: 1,
  /** A weak reference whose object's fate is looked up. */
  weak: 4,
  /** A hole that a search looks at, or that is put in a free list. */
  hole: 1,
  /** An arena, page or huge block looked at as a whole. */
  region: 16,
  /** A write barrier's slow path. */
  barrier: 2,
  /** A node of the memory manager's tree, passed in taking or releasing an extent. */
  extent: 12,
  /** Stopping the program and letting it go on. The heap charges it, between pauses. */
  pause: 300,
  /** Setting up a collection, however little it finds. Likewise. */
  collection: 4000,
} as const;

/** Copying costs a unit for each 32 bytes. */
const COPY_SHIFT = 5;
/** Headers that lie further apart miss the cache: a unit more for each 128 bytes, up to a miss for every one. */
const STRIDE_SHIFT = 7;
const MISS_WORK = 8;

/** The work of scanning an object or a card with this many slots. */
export function scanWork(slotCount: number): number {
  return PRICE.visit + slotCount;
}

/** The work of moving an object. Scanning the copy is charged apart. */
export function copyWork(blockBytes: number): number {
  return PRICE.move + (blockBytes >> COPY_SHIFT);
}

/** The work of reading a block's header in a sweep, be it free, dead or alive. */
export function sweepWork(blockBytes: number): number {
  return 1 + Math.min(MISS_WORK, blockBytes >> STRIDE_SHIFT);
}

/**
 * Takes the work of code that runs both in pauses and between them, such as a search for a hole. Inside a pause or a
 * concurrent slice, the heap adds it to the phase that ends next.
 */
export class WorkMeter {
  /** Of the whole run. */
  total = 0;

  charge(work: number): void {
    this.total += work;
  }
}
