/**
 * Objects too large for an arena or page. Each takes whole pages straight from the memory manager, with nothing in
 * front of it. Invariant: a block's size and mark bit are in the table here, so sweeping reads no object.
 */
import type { ArenaUsage, Space } from '../heap/collector';
import { type Address, NULL, type Ref } from '../heap/layout';
import type { Memory } from '../heap/memory';
import { PRICE } from '../heap/work';

const PAGE_SHIFT = 12;
export const HUGE_PAGE_BYTES = 1 << PAGE_SHIFT;
const PAGE_MASK = HUGE_PAGE_BYTES - 1;

const ABSENT = 0;
const UNMARKED = 1;
const MARKED = 2;

interface HugeBlock {
  readonly ref: Ref;
  readonly blockBytes: number;
}

const wholePages = (bytes: number): number => (bytes + PAGE_MASK) & ~PAGE_MASK;

export class HugeBlocks implements Space {
  readonly name = 'huge blocks';
  private readonly blocks = new Map<Ref, HugeBlock>();
  /** By the page on which a block starts, so that marking never looks in the map. */
  private readonly states: Uint8Array;
  private readonly totals = { reserved: 0, allocated: 0, live: 0 };

  constructor(private readonly memory: Memory) {
    this.states = new Uint8Array(memory.buffer.byteLength >> PAGE_SHIFT);
  }

  /** A zeroed, unmarked block, or `NULL` at the heap limit. */
  allocate(blockBytes: number): Ref {
    const ref = this.memory.take(wholePages(blockBytes), HUGE_PAGE_BYTES);
    if (ref === NULL) return NULL;
    this.blocks.set(ref, { ref, blockBytes });
    this.states[ref >> PAGE_SHIFT] = UNMARKED;
    this.totals.reserved += wholePages(blockBytes);
    this.totals.allocated += blockBytes;
    return ref;
  }

  /** Whether a block starts at this address, which may be any. */
  holds(ref: Ref): boolean {
    return (ref & PAGE_MASK) === 0 && this.states[ref >> PAGE_SHIFT] > ABSENT;
  }

  isMarked(ref: Ref): boolean {
    return this.states[ref >> PAGE_SHIFT] === MARKED;
  }

  /** Returns whether the block was unmarked until now. */
  mark(ref: Ref): boolean {
    if (this.isMarked(ref)) return false;
    this.states[ref >> PAGE_SHIFT] = MARKED;
    return true;
  }

  free(ref: Ref): void {
    const block = this.blocks.get(ref);
    if (!block) throw new Error(`No huge block starts at ${ref}.`);
    this.blocks.delete(ref);
    this.states[ref >> PAGE_SHIFT] = ABSENT;
    this.totals.reserved -= wholePages(block.blockBytes);
    this.totals.allocated -= block.blockBytes;
    this.memory.release(ref, wholePages(block.blockBytes));
  }

  /** Frees the unmarked blocks, and unmarks the rest unless told to keep them. Returns the work done. */
  sweep(keepMarks = false): number {
    const work = this.blocks.size * PRICE.region;
    for (const ref of this.blocks.keys()) {
      if (!this.isMarked(ref)) this.free(ref);
      else if (!keepMarks) this.states[ref >> PAGE_SHIFT] = UNMARKED;
    }
    this.totals.live = this.totals.allocated;
    return work;
  }

  reservedBytes(): number {
    return this.totals.reserved;
  }

  allocatedBytes(): number {
    return this.totals.allocated;
  }

  liveBytes(): number {
    return this.totals.live;
  }

  forEachArena(visit: (arena: ArenaUsage) => void): void {
    for (const { ref, blockBytes } of [...this.blocks.values()].sort((a, b) => a.ref - b.ref)) {
      const sizeBytes = wholePages(blockBytes);
      visit({ address: ref, sizeBytes, allocatedBytes: blockBytes, freeBytes: 0, largestFreeBytes: 0 });
    }
  }

  forEachObject(arena: Address, visit: (ref: Ref, blockBytes: number) => void): void {
    const block = this.blocks.get(arena);
    if (block) visit(block.ref, block.blockBytes);
  }
}
