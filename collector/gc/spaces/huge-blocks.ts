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

const UNMARKED = 0;
const MARKED = 1;

interface HugeBlock {
  readonly ref: Ref;
  readonly blockBytes: number;
  /** The number of sweeps started when it was allocated or last swept. */
  sweptIn: number;
}

const wholePages = (bytes: number): number => (bytes + PAGE_MASK) & ~PAGE_MASK;

export class HugeBlocks implements Space {
  readonly name = 'huge blocks';
  private readonly blocks = new Map<Ref, HugeBlock>();
  /** By the page on which a block starts, so that marking never looks in the map. */
  private readonly states: Uint8Array;
  private readonly totals = { reserved: 0, allocated: 0, live: 0 };
  private swept: HugeBlock[] = [];
  private unswept: HugeBlock[] = [];
  private sweepCount = 0;
  private keepsMarks = false;
  private survivingBytes = 0;

  constructor(private readonly memory: Memory) {
    this.states = new Uint8Array(memory.buffer.byteLength >> PAGE_SHIFT);
  }

  get isSweeping(): boolean {
    return this.unswept.length > 0;
  }

  /** A zeroed, unmarked block, or `NULL` at the heap limit. */
  allocate(blockBytes: number): Ref {
    const ref = this.memory.take(wholePages(blockBytes), HUGE_PAGE_BYTES);
    if (ref === NULL) return NULL;
    const block = { ref, blockBytes, sweptIn: this.sweepCount };
    this.blocks.set(ref, block);
    this.swept.push(block);
    this.totals.reserved += wholePages(blockBytes);
    this.totals.allocated += blockBytes;
    return ref;
  }

  /** Whether a block that awaits no freeing starts at this address, which may be any. */
  holds(ref: Ref): boolean {
    if ((ref & PAGE_MASK) !== 0) return false;
    const block = this.blocks.get(ref);
    return block !== undefined && (block.sweptIn === this.sweepCount || this.isMarked(ref));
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

  /** Frees the unmarked blocks, and unmarks the rest unless told to keep them. Returns the work done. */
  sweep(keepMarks = false): number {
    this.startSweep(keepMarks);
    return this.continueSweep(Infinity);
  }

  /** Condemns the unmarked blocks. The last sweep must be over. */
  startSweep(keepMarks: boolean): void {
    [this.swept, this.unswept] = [this.unswept, this.swept];
    this.sweepCount++;
    this.keepsMarks = keepMarks;
    this.survivingBytes = 0;
  }

  /** Returns the work done. That of the memory manager is on its meter, but counts against the budget too. */
  continueSweep(budget: number): number {
    const { meter } = this.memory;
    const until = meter.total + budget;
    let work = 0;
    for (; this.isSweeping && meter.total + work < until; work += PRICE.region) {
      const block = this.unswept.pop() as HugeBlock;
      if (this.isMarked(block.ref)) this.keep(block);
      else this.free(block);
    }
    if (!this.isSweeping) this.totals.live = this.survivingBytes;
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

  private keep(block: HugeBlock): void {
    if (!this.keepsMarks) this.states[block.ref >> PAGE_SHIFT] = UNMARKED;
    block.sweptIn = this.sweepCount;
    this.survivingBytes += block.blockBytes;
    this.swept.push(block);
  }

  private free({ ref, blockBytes }: HugeBlock): void {
    this.blocks.delete(ref);
    this.totals.reserved -= wholePages(blockBytes);
    this.totals.allocated -= blockBytes;
    this.memory.release(ref, wholePages(blockBytes));
  }
}
