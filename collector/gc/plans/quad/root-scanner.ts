/**
 * Shades the roots. Those without a barrier are scanned when marking starts, and again before it may end: the top of
 * the shadow stack always, and the rest of it, the root table and prebuilt objects unless they are sliced.
 * Invariant: a sliced root that the scan has passed holds a marked object, because writing one shades its value.
 */
import { firstSlotWord, HEAP_START, type Ref, slotCountOf } from '../../heap/layout';
import type { Roots, RootVisitor } from '../../heap/roots';
import type { Marker } from './marker';
import type { QuadOptions } from './options';

/** The watermark stays this far below the top. A barrier on the running frames would keep their temporaries alive. */
const TOP_ENTRIES = 256;

export class RootScanner {
  /** Of the root table and prebuilt objects. */
  readonly isSliced: boolean;
  private readonly slicesStack: boolean;
  private isMarking = false;
  /** How far the sliced scan has come. */
  private tableIndex = 0;
  private prebuiltIndex = 0;
  private prebuiltSlot = 0;
  private readonly shade: RootVisitor;

  constructor(
    private readonly roots: Roots,
    private readonly words: Int32Array,
    private readonly marker: Marker,
    options: QuadOptions,
  ) {
    this.isSliced = options.sliceRoots;
    this.slicesStack = options.sliceStack;
    this.shade = (ref) => {
      marker.shade(ref);
      return ref;
    };
  }

  start(): void {
    this.isMarking = true;
    this.tableIndex = this.prebuiltIndex = this.prebuiltSlot = 0;
  }

  stop(): void {
    this.isMarking = false;
    this.roots.stack.watermark = 0;
  }

  /** Like `scanSlice`, returns the entries looked at. */
  scanUnguarded(): number {
    const { roots, shade } = this;
    const work = roots.visitStack(shade, this.slicedStackEnd);
    return this.isSliced ? work : work + roots.visitTable(shade) + roots.visitPrebuilt(shade);
  }

  scanSlice(budget: number): number {
    const { roots } = this;
    const stop = Math.min(this.slicedStackEnd, roots.stack.watermark + budget);
    const work = roots.visitStack(this.shade, roots.stack.watermark, stop);
    roots.stack.watermark = stop;
    return this.isSliced && work < budget ? work + this.scanTables(budget - work) : work;
  }

  isDone(): boolean {
    const { table, prebuilt, stack } = this.roots;
    if (stack.watermark < this.slicedStackEnd) return false;
    return (
      !this.isSliced || (this.tableIndex === table.entries.length && this.prebuiltIndex === prebuilt.registered.length)
    );
  }

  tableWritten(index: number, value: Ref): void {
    if (index < this.tableIndex) this.written(value);
  }

  /** The forward barrier of sliced roots. */
  written(value: Ref): void {
    if (this.isSliced && this.isMarking && value >= HEAP_START) this.marker.shade(value);
  }

  private get slicedStackEnd(): number {
    return this.slicesStack ? Math.max(this.roots.stack.watermark, this.roots.stack.length - TOP_ENTRIES) : 0;
  }

  private scanTables(budget: number): number {
    const { table, prebuilt } = this.roots;
    const stop = Math.min(table.entries.length, this.tableIndex + budget);
    let work = this.roots.visitTable(this.shade, this.tableIndex, stop);
    this.tableIndex = stop;
    while (work < budget && this.prebuiltIndex < prebuilt.registered.length) {
      const object = prebuilt.registered.items[this.prebuiltIndex];
      const slotCount = slotCountOf(this.words, object);
      const stopSlot = Math.min(slotCount, this.prebuiltSlot + budget - work);
      work += this.marker.scanWords(firstSlotWord(object) + this.prebuiltSlot, firstSlotWord(object) + stopSlot);
      this.prebuiltSlot = stopSlot === slotCount ? 0 : stopSlot;
      if (stopSlot === slotCount) this.prebuiltIndex++;
    }
    return work;
  }
}
