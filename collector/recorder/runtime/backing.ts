/**
 * The backing stores of arrays, tables and out-of-object properties: objects of the trace that the program never sees.
 * Invariant: `refs` is what the trace's copy of the store holds.
 */
import { STORE } from '../protocol';
import type { EventLog } from './event-log';
import { max, SafeMap } from './intrinsics';
import { CONTENTS_SLOT, fixedArrayBytes, grownElements, MIN_TABLE_ENTRIES, tableBytes } from './layout';

const NO_REFS: number[] = [];

export class Backing {
  slotCount = 0;
  protected id = 0;
  /** Ends after the last slot that was ever set, so an array of numbers costs nothing. */
  protected refs = NO_REFS;

  constructor(
    private readonly log: EventLog,
    private readonly owner: number,
    private readonly ownerSlot: number,
  ) {}

  get(slot: number): number {
    return slot < this.refs.length ? this.refs[slot] : 0;
  }

  set(slot: number, value: number, site: number): void {
    if (this.get(slot) === value) return;
    if (this.refs === NO_REFS) this.refs = [];
    const { refs } = this;
    while (refs.length < slot) refs[refs.length] = 0;
    this.log.write(STORE, site, this.id, slot, value);
    refs[slot] = value;
  }

  /** Moves to a new store, with the slots from `first` on. */
  reallocate(slotCount: number, sizeBytes: number, site: number, first = 0): void {
    const old = this.refs;
    this.id = this.log.allocate(sizeBytes, slotCount, site);
    this.slotCount = slotCount;
    this.refs = NO_REFS;
    this.log.write(STORE, site, this.owner, this.ownerSlot, this.id);
    for (let slot = first; slot < old.length && slot - first < slotCount; slot++)
      this.set(slot - first, old[slot], site);
  }
}

export class Elements extends Backing {
  length = 0;
  /** The slot of element 0. Like V8, `shift` gives up the first slot and moves nothing. */
  private first = 0;

  constructor(log: EventLog, owner: number) {
    super(log, owner, CONTENTS_SLOT);
  }

  hasPrimitiveAt(key: unknown): boolean {
    return typeof key === 'number' && key >>> 0 === key && key < this.length && this.get(this.first + key) === 0;
  }

  put(index: number, value: number, site: number): void {
    this.set(this.first + index, value, site);
  }

  /** An array that grows gets room to spare, and one that is born at its length does not. */
  resize(length: number, site: number, isBirth = false): void {
    for (let index = length; index < this.length; index++) this.put(index, 0, site);
    if (this.first + length > this.slotCount) {
      const capacity = isBirth ? length : grownElements(length);
      this.reallocate(capacity, fixedArrayBytes(capacity), site, this.first);
      this.first = 0;
    }
    this.length = length;
  }

  shift(site: number): void {
    this.put(0, 0, site);
    this.first++;
    this.length--;
  }
}

/** The ordered hash table of a Map or a Set. New entries go at the end, and only a rehash reuses deleted ones. */
export class Table extends Backing {
  /** From a primitive key, or the shadow of an object key, to the entry's first slot. */
  private readonly entries = new SafeMap<unknown, number>();
  private nextSlot = 0;

  /** `width` is the slots of an entry: 2 for a Map, 1 for a Set. */
  constructor(
    log: EventLog,
    owner: number,
    readonly width: number,
  ) {
    super(log, owner, CONTENTS_SLOT);
  }

  get size(): number {
    return this.entries.size;
  }

  put(key: unknown, keyId: number, value: number, site: number): void {
    let slot = this.entries.get(key);
    if (slot === undefined) {
      const capacity = this.slotCount / this.width;
      if (this.nextSlot === this.slotCount) this.rehash(this.size * 2 > capacity ? capacity * 2 : capacity, site);
      this.entries.set(key, (slot = this.nextSlot));
      this.nextSlot += this.width;
      this.set(slot, keyId, site);
    }
    if (this.width > 1) this.set(slot + 1, value, site);
  }

  delete(key: unknown, site: number): void {
    const slot = this.entries.get(key);
    if (slot === undefined) return;
    this.entries.delete(key);
    for (let part = 0; part < this.width; part++) this.set(slot + part, 0, site);
    const capacity = this.slotCount / this.width;
    if (capacity > MIN_TABLE_ENTRIES && this.size * 4 < capacity) this.rehash(capacity / 2, site);
  }

  /** Empties the table, and makes room for this many entries. */
  reset(size: number, site: number): void {
    let capacity = MIN_TABLE_ENTRIES;
    while (capacity < size) capacity *= 2;
    this.entries.clear();
    this.rehash(capacity, site);
  }

  private rehash(wanted: number, site: number): void {
    const { entries, refs: old, width } = this;
    const capacity = max(wanted, MIN_TABLE_ENTRIES);
    this.reallocate(capacity * width, tableBytes(capacity, width), site, old.length);
    this.nextSlot = 0;
    entries.forEach((slot, key) => {
      entries.set(key, this.nextSlot);
      for (let part = 0; part < width; part++) {
        this.set(this.nextSlot++, slot + part < old.length ? old[slot + part] : 0, site);
      }
    });
  }
}
