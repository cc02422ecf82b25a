/**
 * The recorder's picture of one object: its id, and where its properties lie. Invariant: a shadow holds ids and never
 * a program's object, and it hangs from its object, so the two die together.
 */
import { STORE, WIDEN } from '../protocol';
import { Backing, type Elements, type Table } from './backing';
import type { EventLog } from './event-log';
import { max, SafeMap } from './intrinsics';
import {
  dictionaryBytes,
  FIRST_FIELD_SLOT,
  fixedArrayBytes,
  grownProperties,
  MAX_FAST_PROPERTIES,
  MIN_TABLE_ENTRIES,
  PROPERTIES_SLOT,
} from './layout';

export type Key = string | symbol;

/** Shapes are never freed. Once they hold this many keys, objects with new shapes keep their own. */
const MAX_SHARED_KEYS = 1 << 18;
let sharedKeys = 0;

/** Numbers an object's properties. Like a hidden class it is shared, until a deletion makes it one object's own. */
class Shape {
  size = 0;
  private readonly indexes = new SafeMap<Key, number>();
  private successors: SafeMap<Key, Shape> | undefined;
  /** Most shapes have one successor. Its key is then known to be absent here, and takes no look-up. */
  private lastKey: Key | undefined = undefined;
  private lastSuccessor: Shape | undefined = undefined;
  private readonly vacant: number[] = [];

  constructor(readonly isShared: boolean) {}

  indexOf(key: Key): number | undefined {
    return key === this.lastKey ? undefined : this.indexes.get(key);
  }

  with(key: Key): Shape {
    if (!this.isShared) return this.add(key);
    if (key === this.lastKey) return this.lastSuccessor as Shape;
    this.lastSuccessor = this.successors?.get(key);
    this.lastKey = this.lastSuccessor && key;
    if (this.lastSuccessor !== undefined) return this.lastSuccessor;
    const { size } = this;
    const next = this.copy(size < MAX_FAST_PROPERTIES && sharedKeys < MAX_SHARED_KEYS).add(key);
    if (next.isShared) {
      (this.successors ??= new SafeMap()).set(key, next);
      sharedKeys += size + 1;
    }
    return next;
  }

  without(key: Key, index: number): Shape {
    const own = this.isShared ? this.copy(false) : this;
    own.indexes.delete(key);
    own.size--;
    own.vacant[own.vacant.length] = index;
    return own;
  }

  private add(key: Key): this {
    const { indexes, vacant } = this;
    indexes.set(key, vacant.length > 0 ? vacant[vacant.length - 1] : this.size);
    this.size++;
    if (vacant.length > 0) vacant.length--;
    return this;
  }

  private copy(isShared: boolean): Shape {
    const copy = new Shape(isShared);
    this.indexes.forEach((index, key) => copy.indexes.set(key, index));
    copy.size = this.size;
    return copy;
  }
}

const EMPTY_SHAPE = new Shape(true);
/** For this many fields, a bit says whether the trace has a reference there. The rest are taken to have one. */
const TRACKED_FIELDS = 30;

export class Shadow {
  /** The clock at its latest logged use. */
  usedAt: number;
  /** Its constructor may still be running, so a new property widens the object itself, as V8's slack tracking does. */
  isOpen = false;
  /** A proxy, a typed array or a module namespace: its properties are not looked at. */
  isOpaque = false;
  elements: Elements | undefined = undefined;
  table: Table | undefined = undefined;
  private shape = EMPTY_SHAPE;
  private filledFields = 0;
  private properties: Backing | undefined = undefined;

  constructor(
    readonly id: number,
    private fieldCount: number,
  ) {
    this.usedAt = id;
  }

  indexOf(key: Key): number | undefined {
    return this.shape.indexOf(key);
  }

  put(log: EventLog, key: Key, value: number, site: number): void {
    this.putAt(log, this.indexOf(key) ?? this.add(log, key, site), value, site);
  }

  remove(log: EventLog, key: Key, site: number): void {
    const index = this.indexOf(key);
    if (index === undefined) return;
    this.putAt(log, index, 0, site);
    this.shape = this.shape.without(key, index);
  }

  mayRefer(index: number): boolean {
    if (index >= this.fieldCount) return (this.properties?.get(index - this.fieldCount) ?? 0) !== 0;
    return index >= TRACKED_FIELDS || (this.filledFields & (1 << index)) !== 0;
  }

  private putAt(log: EventLog, index: number, value: number, site: number): void {
    if (index >= this.fieldCount) return this.properties?.set(index - this.fieldCount, value, site);
    if (value === 0 && !this.mayRefer(index)) return;
    log.write(STORE, site, this.id, FIRST_FIELD_SLOT + index, value);
    if (index >= TRACKED_FIELDS) return;
    this.filledFields = value === 0 ? this.filledFields & ~(1 << index) : this.filledFields | (1 << index);
  }

  private add(log: EventLog, key: Key, site: number): number {
    const shape = this.shape.with(key);
    const index = shape.isShared ? shape.size - 1 : (shape.indexOf(key) as number);
    if (index === this.fieldCount && this.isOpen && index < MAX_FAST_PROPERTIES) {
      log.write(WIDEN, site, this.id, 0, 0);
      this.fieldCount++;
    } else if (index >= this.fieldCount) {
      const store = (this.properties ??= new Backing(log, this.id, PROPERTIES_SLOT));
      if (index - this.fieldCount >= store.slotCount) {
        const count = shape.isShared ? grownProperties(store.slotCount) : max(MIN_TABLE_ENTRIES, store.slotCount * 2);
        store.grow(count, shape.isShared ? fixedArrayBytes(count) : dictionaryBytes(count), site);
      }
    }
    this.shape = shape;
    return index;
  }
}
