/**
 * The slots of old objects that were given a young reference.
 * Invariant: every such slot is listed. A store may not collect, so a full table takes more until the next allocation.
 */
import { IntStack } from '../../heap/int-stack';
import type { Ref } from '../../heap/layout';

export class IndirectionTable {
  readonly objects = new IntStack();
  readonly slotWords = new IntStack();
  /** Stores with no allocation between them can list the same slots without end; at this length repeats are dropped. */
  private compactAt: number;

  constructor(private readonly capacity: number) {
    this.compactAt = 2 * capacity;
  }

  get isFull(): boolean {
    return this.objects.length >= this.capacity;
  }

  add(object: Ref, slotWord: number): void {
    if (this.objects.length >= this.compactAt) this.dropRepeats();
    this.objects.push(object);
    this.slotWords.push(slotWord);
  }

  /** Drops the other entries. Returns how many it looked at. */
  retain(keeps: (object: Ref, slotWord: number) => boolean): number {
    const { objects, slotWords } = this;
    const count = objects.length;
    objects.length = slotWords.length = 0;
    for (let entry = 0; entry < count; entry++) {
      if (!keeps(objects.items[entry], slotWords.items[entry])) continue;
      objects.push(objects.items[entry]);
      slotWords.push(slotWords.items[entry]);
    }
    return count;
  }

  clear(): void {
    this.objects.length = this.slotWords.length = 0;
    this.compactAt = 2 * this.capacity;
  }

  private dropRepeats(): void {
    const sorted = this.slotWords.view().toSorted();
    const repeated = new Map<number, boolean>();
    for (let at = 1; at < sorted.length; at++) if (sorted[at] === sorted[at - 1]) repeated.set(sorted[at], false);
    this.retain((_object, slotWord) => {
      const wasKept = repeated.get(slotWord);
      if (wasKept === false) repeated.set(slotWord, true);
      return wasKept !== true;
    });
    this.compactAt = 2 * Math.max(this.capacity, this.objects.length);
  }
}
