/**
 * Shades the roots. Those without a barrier are scanned when marking starts, and again before it may end: the shadow
 * stack always, and the root table and prebuilt objects unless they are sliced.
 * Invariant: a sliced root that the scan has passed holds a marked object, because writing one shades its value.
 */
import { firstSlotWord, HEAP_START, type Ref, slotCountOf } from '../../heap/layout';
import type { Roots, RootVisitor } from '../../heap/roots';
import type { Marker } from './marker';

export class RootScanner {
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
    readonly isSliced: boolean,
  ) {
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
  }

  /** Like `scanSlice`, returns the entries looked at. */
  scanUnguarded(): number {
    return this.isSliced ? this.roots.visitStack(this.shade) : this.roots.visitAll(this.shade);
  }

  scanSlice(budget: number): number {
    if (!this.isSliced || budget <= 0) return 0;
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

  isDone(): boolean {
    const { table, prebuilt } = this.roots;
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
}
