/**
 * The backing stores of arrays, tables and out-of-object properties: objects of the trace that the program never sees.
 * Invariant: `refs` is what the trace's copy of the store holds.
 */
import { STORE } from '../protocol';
import type { EventLog } from './event-log';
import { copyWithin, max, SafeMap, Words } from './intrinsics';
import { CONTENTS_SLOT, fixedArrayBytes, grownElements, MIN_TABLE_ENTRIES, tableBytes } from './layout';

const NO_REFS: number[] = [];

function countingWords(length: number): Int32Array {
  const words = new Words(length);
  for (let at = 0; at < length; at++) words[at] = at;
  return words;
}

/** Saves the shorter part, so that the longer moves at the speed of the program's own `splice`. */
function rotateWords(words: Int32Array, start: number, middle: number, end: number): void {
  const savesFront = middle - start < end - middle;
  const count = savesFront ? middle - start : end - middle;
  const saved = new Words(count);
  for (let at = 0; at < count; at++) saved[at] = words[(savesFront ? start : middle) + at];
  if (savesFront) copyWithin(words, start, middle, end);
  else copyWithin(words, start + count, start, middle);
  for (let at = 0; at < count; at++) words[(savesFront ? end - count : start) + at] = saved[at];
}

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

  /** Moves to a larger store, with all that it holds. */
  grow(slotCount: number, sizeBytes: number, site: number): void {
    const { refs } = this;
    this.reallocate(slotCount, sizeBytes, site);
    for (let slot = 0; slot < refs.length; slot++) this.set(slot, refs[slot], site);
  }

  /** Moves to a new store, which is empty. */
  protected reallocate(slotCount: number, sizeBytes: number, site: number): void {
    this.id = this.log.allocate(sizeBytes, slotCount, site);
    this.slotCount = slotCount;
    this.refs = NO_REFS;
    this.log.write(STORE, site, this.owner, this.ownerSlot, this.id);
  }
}

export class Elements extends Backing {
  length = 0;
  /** The place of element 0. Like V8, `shift` gives up the first place and moves nothing. */
  private first = 0;
  /** The slot at each place, once elements have moved. Each keeps its slot, or a queue would log quadratically. */
  private order: Int32Array | undefined = undefined;

  constructor(log: EventLog, owner: number) {
    super(log, owner, CONTENTS_SLOT);
  }

  /** Whether it has held nothing but primitives. */
  get isPlain(): boolean {
    return this.refs.length === 0;
  }

  hasPrimitiveAt(key: unknown): boolean {
    return typeof key === 'number' && key >>> 0 === key && key < this.length && this.at(key) === 0;
  }

  at(index: number): number {
    return this.get(this.slotOf(index));
  }

  put(index: number, value: number, site: number): void {
    this.set(this.slotOf(index), value, site);
  }

  /** An array that grows gets room to spare, and one that is born at its length does not. */
  resize(length: number, site: number, isBirth = false): void {
    for (let index = length; index < this.length; index++) this.put(index, 0, site);
    if (this.first + length > this.slotCount) {
      const { refs, first, order } = this;
      const capacity = isBirth ? length : grownElements(length);
      this.reallocate(capacity, fixedArrayBytes(capacity), site);
      this.first = 0;
      this.order = undefined;
      for (let index = 0; index < this.length; index++) {
        const slot = order === undefined ? first + index : order[first + index];
        if (slot < refs.length) this.set(index, refs[slot], site);
      }
    }
    this.length = length;
  }

  /** Opens a gap of `growth` elements at `start`, or if that is negative, takes as many out. */
  splice(start: number, growth: number, site: number): void {
    const { length } = this;
    if (growth > 0) {
      this.resize(length + growth, site);
      return this.rotate(start, length, length + growth);
    }
    for (let index = start; index < start - growth; index++) this.put(index, 0, site);
    if (start === 0) this.first -= growth;
    else this.rotate(start, start - growth, length);
    this.length += growth;
  }

  private slotOf(index: number): number {
    return this.order === undefined ? this.first + index : this.order[this.first + index];
  }

  /** Moves the elements from `middle` to `end` in front of those from `start`. */
  private rotate(start: number, middle: number, end: number): void {
    if (start === middle || middle === end || this.isPlain) return;
    const { first } = this;
    rotateWords((this.order ??= countingWords(this.slotCount)), first + start, first + middle, first + end);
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
    this.reallocate(capacity * width, tableBytes(capacity, width), site);
    this.nextSlot = 0;
    entries.forEach((slot, key) => {
      entries.set(key, this.nextSlot);
      for (let part = 0; part < width; part++) {
        this.set(this.nextSlot++, slot + part < old.length ? old[slot + part] : 0, site);
      }
    });
  }
}
