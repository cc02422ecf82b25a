/**
 * The space of a non-moving collector with size classes: all of its pages, whichever `PageHeap` allocates from them.
 * Invariant: pages of small blocks are aligned to their size, so an address gives its page.
 */
import { VerificationError } from '../../run/errors';
import type { ArenaUsage, Counter, Space } from '../heap/collector';
import { type Address, CELL_BYTES, CELL_SHIFT, HEAP_START, NULL, type Ref, serialOf } from '../heap/layout';
import type { Memory } from '../heap/memory';
import { PRICE, sweepWork } from '../heap/work';
import { Page, type Sweeper } from './page';
import type { SizeClasses } from './size-classes';

export class PageSpace implements Space {
  readonly name = 'pages';
  /** The heaps add to it as they allocate. */
  usedBytes = 0;
  /** The collector sets it when it knows. */
  survivingBytes = 0;
  /** In the whole run. */
  freedBytes = 0;
  unsweptPages = 0;
  readonly counters: readonly Counter[] = [
    { key: 'pagesAdded', label: 'Pages added', unit: 'count', read: () => this.pagesAdded },
    { key: 'pagesSwept', label: 'Pages swept', unit: 'count', perPause: true, read: () => this.pagesSwept },
    { key: 'freedBytes', label: 'Freed', unit: 'bytes', perPause: true, read: () => this.freedBytes },
  ];
  private readonly pages = new Map<Address, Page>();
  private pageBytes = 0;
  private pagesAdded = 0;
  private pagesSwept = 0;
  /** No page has ever reached past this address. */
  private top: Address = HEAP_START;

  constructor(
    readonly memory: Memory,
    readonly classes: SizeClasses,
  ) {}

  /** An empty page for blocks of this size, unless the heap limit forbids it. */
  addPage(blockBytes: number): Page | undefined {
    const { classes } = this;
    const sizeBytes = classes.pageBytesFor(blockBytes);
    const address = this.memory.take(sizeBytes, classes.isLarge(blockBytes) ? CELL_BYTES : sizeBytes);
    if (address === NULL) return undefined;
    const page = new Page(address, sizeBytes, classes.roundUp(blockBytes));
    this.pages.set(address, page);
    this.pageBytes += sizeBytes;
    this.pagesAdded++;
    this.top = Math.max(this.top, address + sizeBytes);
    return page;
  }

  /** A collection has ended, and may have condemned objects of this page. */
  condemn(page: Page): void {
    if (page.unsweptCycles++ === 0) this.unsweptPages++;
    page.isFull = false;
  }

  /** Sweeps an unswept page, and returns the work. */
  sweep(page: Page, sweeper: Sweeper): number {
    const freedBytes = page.sweep(this.memory.words, sweeper);
    page.unsweptCycles = 0;
    this.unsweptPages--;
    this.pagesSwept++;
    this.usedBytes -= freedBytes;
    this.freedBytes += freedBytes;
    return PRICE.region + page.blockCount * sweepWork(page.blockBytes);
  }

  /** Gives a page that has just been swept back to the memory manager, if no object is left in it. */
  releaseIfEmpty(page: Page): boolean {
    if (!page.isEmpty(this.memory.words)) return false;
    this.pages.delete(page.address);
    this.pageBytes -= page.sizeBytes;
    this.memory.release(page.address, page.sizeBytes);
    return true;
  }

  /** Whether a block that is not free starts at this address. */
  hasObjectAt(ref: Ref): boolean {
    const page = this.pages.get(ref & -this.classes.pageBytes);
    const isBlock = page !== undefined && ref < page.end && (ref - page.address) % page.blockBytes === 0;
    return (isBlock || this.pages.has(ref)) && serialOf(this.memory.words, ref) !== 0;
  }

  reservedBytes(): number {
    return this.pageBytes;
  }

  allocatedBytes(): number {
    return this.usedBytes;
  }

  liveBytes(): number {
    return this.survivingBytes;
  }

  forEachArena(visit: (arena: ArenaUsage) => void): void {
    for (const page of [...this.pages.values()].sort((a, b) => a.address - b.address)) {
      let freeBytes = 0;
      let largestFreeBytes = 0;
      page.forEachRun(this.memory.words, (start, end) => {
        freeBytes += end - start;
        largestFreeBytes = Math.max(largestFreeBytes, end - start);
      });
      const { address, sizeBytes } = page;
      visit({ address, sizeBytes, allocatedBytes: page.end - address - freeBytes, freeBytes, largestFreeBytes });
    }
  }

  forEachObject(arena: Address, visit: (ref: Ref, blockBytes: number) => void): void {
    this.pages.get(arena)?.forEachObject(this.memory.words, visit);
  }

  /** Visits every block that is not free, in no order. */
  forEachBlock(visit: (ref: Ref) => void): void {
    for (const page of this.pages.values()) page.forEachObject(this.memory.words, visit);
  }

  /** A number for each object, all 0 at first, for checks that must leave the heap as it is. */
  createTally(): { get(ref: Ref): number; add(ref: Ref, amount: number): void } {
    const byCell = new Int32Array((this.top - HEAP_START) >> CELL_SHIFT);
    return {
      get: (ref) => byCell[(ref - HEAP_START) >> CELL_SHIFT],
      add: (ref, amount) => void (byCell[(ref - HEAP_START) >> CELL_SHIFT] += amount),
    };
  }

  /** Each page's free list holds its free blocks, and no others. */
  checkFreeLists(): void {
    const { words } = this.memory;
    for (const page of this.pages.values()) {
      const fail = (fault: string): never => {
        throw new VerificationError(`The page at address ${page.address} ${fault}.`);
      };
      let block = page.address;
      const expectUpTo = (end: Address, free: boolean): void => {
        for (; block < end; block += page.blockBytes) {
          if ((serialOf(words, block) === 0) === free) continue;
          fail(free ? `has the object at ${block} on its free list` : `has lost the free block at ${block}`);
        }
        if (block !== end || end > page.end) fail('has a free list that does not follow its blocks');
      };
      page.forEachRun(words, (start, end) => {
        expectUpTo(start, false);
        expectUpTo(end, true);
      });
      expectUpTo(page.end, false);
      if (page.isFull && page.hasRoom()) fail('has its full bit set, but has room');
    }
  }
}
