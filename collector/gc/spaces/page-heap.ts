/**
 * The pages that one mutator allocates from: a ring of them for each size class, which the allocator goes round once
 * between two collections. Invariant: the full pages of a ring are those just behind the allocator, so meeting one
 * means that all are full.
 */
import { CELL_BYTES, NULL, type Ref } from '../heap/layout';
import { PRICE } from '../heap/work';
import { Page, type Sweeper } from './page';
import type { PageSpace } from './page-space';
import type { SizeClasses } from './size-classes';

/** Stands for no page, so that the fast path needs no test for one. */
const NO_PAGE = new Page(NULL, 0, CELL_BYTES);

interface Ring {
  pages: Page[];
  /** Where the allocator is. */
  at: number;
}

export class PageHeap {
  private readonly classes: SizeClasses;
  /** By size class. */
  private readonly rings: Ring[];
  private readonly current: Page[];

  constructor(private readonly space: PageSpace) {
    this.classes = space.classes;
    this.rings = Array.from({ length: this.classes.largeClass + 1 }, () => ({ pages: [], at: 0 }));
    this.current = this.rings.map(() => NO_PAGE);
  }

  /** The fast path: the next free block of the current page, or `NULL`. */
  tryAllocate(blockBytes: number): Ref {
    const page = this.current[this.classes.classOf(blockBytes)];
    if (page.cursor === page.limit && !page.openRun(this.space.memory)) return NULL;
    const ref = page.cursor;
    page.cursor = ref + page.blockBytes;
    this.space.usedBytes += page.blockBytes;
    return ref;
  }

  /** Moves on to a page that has room, which becomes current, or to one that must be swept first. None if all are full. */
  seek(blockBytes: number): Page | undefined {
    const sizeClass = this.classes.classOf(blockBytes);
    const ring = this.rings[sizeClass];
    for (; ring.pages.length > 0; ring.at++) {
      const page = ring.pages[(ring.at %= ring.pages.length)];
      this.space.memory.meter.charge(PRICE.region);
      if (page.isFull) break;
      if (page.unsweptCycles > 0) return page;
      if (page.hasRoom()) return (this.current[sizeClass] = page);
      page.isFull = true;
    }
    return undefined;
  }

  /** Sweeps pages of this size class until one has room or none is left, and returns the work. */
  sweepUntilRoom(blockBytes: number, sweeper: Sweeper): number {
    const { space, classes } = this;
    const ring = this.rings[classes.classOf(blockBytes)];
    let work = 0;
    for (let page = this.seek(blockBytes); page?.unsweptCycles; page = this.seek(blockBytes)) {
      work += space.sweep(page, sweeper);
      // A large object's page fits no other.
      if (classes.isLarge(blockBytes) && space.releaseIfEmpty(page)) ring.pages.splice(ring.at, 1);
    }
    return work;
  }

  /** Makes a new page current, unless the heap limit forbids it. `seek` must have found none. */
  grow(blockBytes: number): boolean {
    const page = this.space.addPage(blockBytes);
    if (!page) return false;
    const sizeClass = this.classes.classOf(blockBytes);
    const ring = this.rings[sizeClass];
    ring.at = ring.pages.push(page) - 1;
    this.current[sizeClass] = page;
    return true;
  }

  /** A collection has ended: clears the full bits, and leaves every page unswept. Returns the work. */
  condemnAll(): number {
    this.current.fill(NO_PAGE);
    let work = 0;
    for (const { pages } of this.rings) {
      for (const page of pages) this.space.condemn(page);
      work += pages.length * PRICE.region;
    }
    return work;
  }

  /** Sweeps the pages unswept for at least this many collections, releases the empty ones, and returns the work. */
  sweepOverdue(cycles: number, sweeper: Sweeper): number {
    const { space } = this;
    let work = 0;
    for (const ring of this.rings) {
      const { at } = ring;
      ring.pages = ring.pages.filter((page, index) => {
        if (page.unsweptCycles < cycles) return true;
        work += space.sweep(page, sweeper);
        const isReleased = space.releaseIfEmpty(page);
        if (isReleased && index < at) ring.at--;
        return !isReleased;
      });
    }
    return work;
  }
}
