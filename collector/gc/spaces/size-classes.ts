/**
 * The block sizes that pages come in: every whole number of cells up to eight, then four sizes to each doubling, so that
 * rounding wastes less than a fifth of a block. Anything over an eighth of a page is large, and is not rounded.
 */
import { CELL_BYTES, CELL_SHIFT } from '../heap/layout';

const MIN_BLOCKS_PER_PAGE = 8;
const CLASSES_PER_DOUBLING = 4;

export class SizeClasses {
  /** The last class, which holds the large objects. */
  readonly largeClass: number;
  private readonly maxSmallBytes: number;
  private readonly classByCells: Uint8Array;
  private readonly bytesByClass: number[] = [];

  constructor(readonly pageBytes: number) {
    this.maxSmallBytes = Math.floor(pageBytes / MIN_BLOCKS_PER_PAGE);
    this.classByCells = new Uint8Array((this.maxSmallBytes >> CELL_SHIFT) + 1);
    for (let bytes = 0; bytes < this.maxSmallBytes;) {
      const doublingStart = 1 << (31 - Math.clz32(bytes));
      const next = bytes + Math.max(CELL_BYTES, doublingStart / CLASSES_PER_DOUBLING);
      this.classByCells.fill(this.bytesByClass.length, (bytes >> CELL_SHIFT) + 1);
      this.bytesByClass.push((bytes = next | 0));
    }
    this.largeClass = this.bytesByClass.length;
  }

  isLarge(blockBytes: number): boolean {
    return blockBytes > this.maxSmallBytes;
  }

  classOf(blockBytes: number): number {
    return this.isLarge(blockBytes) ? this.largeClass : this.classByCells[blockBytes >> CELL_SHIFT];
  }

  roundUp(blockBytes: number): number {
    return this.isLarge(blockBytes) ? blockBytes : this.bytesByClass[this.classOf(blockBytes)];
  }

  /** The size of the page that a block goes in. A large one has a page to itself. */
  pageBytesFor(blockBytes: number): number {
    return this.isLarge(blockBytes) ? blockBytes : this.pageBytes;
  }
}
