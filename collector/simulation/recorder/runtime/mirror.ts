/**
 * Keeps the trace's objects like the program's, by looking at an object after the program has changed it.
 * Invariant: looking runs none of the program's code. No getter is called, and no proxy is entered.
 */
import { PREBUILT } from '../protocol';
import { Elements, Table } from './backing';
import type { EventLog } from './event-log';
import { attachShadow, ShadowFinder, shadowOf } from './identity';
import * as safe from './intrinsics';
import { isObject } from './intrinsics';
import * as layout from './layout';
import { type Key, Shadow } from './shadow';

const OBJECT_PROTOTYPE = Object.prototype;

type Properties = Record<Key, unknown>;

/** An adopted object whose contents are yet to be read. */
interface Unread {
  readonly object: object;
  readonly shadow: Shadow;
  readonly keys: readonly Key[];
  next: Unread | undefined;
}

const NO_KEYS: readonly Key[] = [];

/** The value of an own data property. */
const dataAt = (object: object, key: Key | number): unknown => safe.getOwnPropertyDescriptor(object, key)?.value;

function keysWithSymbols(object: object): Key[] {
  const keys: Key[] = safe.keys(object);
  const symbols = safe.getOwnPropertySymbols(object);
  for (let at = 0; at < symbols.length; at++) keys[keys.length] = symbols[at];
  return keys;
}

export class Mirror {
  /** A list rather than recursion, since adopted structures can be deep. Empty between probes. */
  private unread: Unread | undefined = undefined;
  private readonly users = new ShadowFinder();
  private readonly values = new ShadowFinder();

  constructor(private readonly log: EventLog) {}

  /** The shadow of an object that the program is using. If it is new, it is adopted at this site with all that it holds. */
  meet(object: object, site: number): Shadow {
    const shadow = this.users.find(object, site);
    if (shadow === undefined) return this.adopt(object, site, true);
    const { log } = this;
    if (shadow.usedAt !== log.clock) {
      log.use(shadow.id);
      shadow.usedAt = log.clock;
    }
    return shadow;
  }

  adopt(object: object, site: number, mayBeUnfinished: boolean): Shadow {
    const shadow = this.allocate(object, site, mayBeUnfinished);
    this.readAdopted(site);
    return shadow;
  }

  /** Every probe that has called `idOf` ends with this. */
  readAdopted(site: number): void {
    for (let item = this.unread; item !== undefined; item = this.unread) {
      const { object, shadow, keys } = item;
      this.unread = item.next;
      this.readProperties(object, shadow, keys, site);
      if (shadow.elements !== undefined) this.readElements(object as unknown[], shadow, 0, site, true);
      if (shadow.table !== undefined) this.readTable(object, shadow.table, site);
    }
  }

  /** 0 for a primitive. */
  idOf(value: unknown, site: number): number {
    return isObject(value) ? (this.values.find(value, site) ?? this.allocate(value, site, false)).id : 0;
  }

  /** For what Node holds to the end. What it holds already is left out. */
  addPrebuilt(object: unknown): void {
    if (!isObject(object) || shadowOf(object) !== undefined) return;
    attachShadow(object, new Shadow(this.log.allocate(layout.OBJECT_BYTES, layout.FIRST_FIELD_SLOT, 0, PREBUILT), 0));
  }

  /** A new object that has only data properties, with string keys. */
  addLiteral(object: object, site: number): void {
    const keys = safe.keys(object);
    const shadow = this.create(object, layout.OBJECT_BYTES, keys.length || layout.EMPTY_LITERAL_FIELDS, site);
    for (let at = 0; at < keys.length; at++) {
      shadow.put(this.log, keys[at], this.idOf((object as Properties)[keys[at]], site), site);
    }
  }

  /** A new array, which has had no time to get accessors. */
  addArray(array: unknown[], site: number): void {
    const shadow = this.create(array, layout.CONTAINER_BYTES, 0, site);
    if (array.length > layout.MAX_DENSE_LENGTH) return;
    const elements = (shadow.elements = new Elements(this.log, shadow.id));
    elements.resize(array.length, site, true);
    for (let index = 0; index < array.length; index++) elements.put(index, this.idOf(array[index], site), site);
  }

  addFunction(closure: object, fieldCount: number, site: number): Shadow {
    return this.create(closure, layout.FUNCTION_BYTES, fieldCount, site);
  }

  /** A plain assignment of a primitive, which stores no reference whether it took effect or not. */
  readPrimitive(object: object, shadow: Shadow, key: string, site: number): void {
    const index = shadow.indexOf(key);
    if (index === undefined) {
      if (safe.hasOwn(object, key)) shadow.put(this.log, key, 0, site);
    } else if (shadow.mayRefer(index)) this.readProperty(object, shadow, key, site);
  }

  /** One property, which may have been set, left as it was, or deleted. */
  readProperty(object: object, shadow: Shadow, key: Key, site: number): void {
    const property = safe.getOwnPropertyDescriptor(object, key);
    if (property === undefined) shadow.remove(this.log, key, site);
    else shadow.put(this.log, key, this.idOf(property.value, site), site);
  }

  /** All of an object that a built-in may have changed, or the properties that it took from a plain source. */
  readAll(object: object, shadow: Shadow, source: unknown, site: number): void {
    const isPlain = isObject(source) && !safe.isProxy(source) && safe.getPrototypeOf(source) === OBJECT_PROTOTYPE;
    if (shadow.elements !== undefined) this.readElements(object as unknown[], shadow, 0, site);
    else this.readProperties(object, shadow, keysWithSymbols(isPlain ? source : object), site);
  }

  /** The length, and the elements from `first` on. Those past the length last seen are read in any case. */
  readElements(array: unknown[], shadow: Shadow, first: number, site: number, isBirth = false): void {
    const elements = shadow.elements as Elements;
    if (array.length > layout.MAX_DENSE_LENGTH) {
      shadow.elements = undefined;
      return;
    }
    const start = safe.min(first, elements.length);
    elements.resize(array.length, site, isBirth);
    // A store far past the end leaves holes, which are slow to read.
    if (first === Infinity && (start >= array.length || !safe.hasOwn(array, start))) return;
    for (let index = start; index < array.length; index++) this.readElement(array, elements, index, site);
  }

  /** `removed` elements at `start` have been replaced. False if the array is not as that would have left it. */
  readSplice(array: unknown[], elements: Elements, start: number, removed: number, site: number): boolean {
    const { length } = array;
    const growth = length - elements.length;
    const end = start + removed + growth;
    if (end < start || end > length || length > layout.MAX_DENSE_LENGTH) return false;
    elements.splice(start, growth, site);
    for (let index = start; index < end; index++) this.readElement(array, elements, index, site);
    return length === 0 || elements.at(length - 1) === this.idOf(dataAt(array, length - 1), site);
  }

  readElement(array: unknown[], elements: Elements, index: number, site: number): void {
    elements.put(index, this.idOf(dataAt(array, index), site), site);
  }

  /** One key of a Map or a Set. If the sizes then differ, unseen code has been at it, and all of it is read again. */
  readEntry(collection: object, table: Table, key: unknown, site: number): void {
    const isMap = table.width > 1;
    if ((isMap ? safe.mapHas : safe.setHas)(collection, key)) {
      this.putEntry(table, key, isMap ? safe.mapGet(collection, key) : undefined, site);
    } else table.delete(isObject(key) ? (shadowOf(key) ?? table) : key, site);
    if (table.size !== (isMap ? safe.mapSize : safe.setSize)(collection)) this.readTable(collection, table, site);
  }

  readTable(collection: object, table: Table, site: number): void {
    const isMap = table.width > 1;
    table.reset((isMap ? safe.mapSize : safe.setSize)(collection), site);
    (isMap ? safe.mapForEach : safe.setForEach)(collection, (value, key) => this.putEntry(table, key, value, site));
  }

  private putEntry(table: Table, key: unknown, value: unknown, site: number): void {
    const keyId = this.idOf(key, site);
    table.put(isObject(key) ? shadowOf(key) : key, keyId, this.idOf(value, site), site);
  }

  private readProperties(object: object, shadow: Shadow, keys: readonly Key[], site: number): void {
    for (let at = 0; at < keys.length; at++) this.readProperty(object, shadow, keys[at], site);
  }

  private create(object: object, headerBytes: number, fieldCount: number, site: number): Shadow {
    const fields = fieldCount > layout.MAX_FAST_PROPERTIES ? 0 : fieldCount;
    const sizeBytes = headerBytes + fields * layout.FIELD_BYTES;
    const shadow = new Shadow(this.log.allocate(sizeBytes, layout.FIRST_FIELD_SLOT + fields, site), fields);
    attachShadow(object, shadow);
    return shadow;
  }

  /** Gives an unknown object its place in the trace, and leaves its contents to `readAdopted`. */
  private allocate(object: object, site: number, mayBeUnfinished: boolean): Shadow {
    const isProxy = safe.isProxy(object);
    if (!isProxy && typeof object === 'function') return this.addFunction(object, 0, site);
    const prototype: unknown = isProxy ? null : safe.getPrototypeOf(object);
    const isPlain = prototype === OBJECT_PROTOTYPE;
    if (isProxy || (!isPlain && isExotic(object, prototype))) {
      const opaque = this.create(object, layout.CONTAINER_BYTES, 0, site);
      opaque.isOpaque = true;
      return opaque;
    }

    const isArray = safe.isArray(object);
    const width = isPlain || isArray ? 0 : safe.isMap(object) ? 2 : safe.isSet(object) ? 1 : 0;
    // Instances under construction are the common case, and listing symbols is slow.
    const keys = isArray ? NO_KEYS : isPlain ? keysWithSymbols(object) : safe.keys(object);
    const fieldCount = keys.length || (isPlain ? layout.EMPTY_LITERAL_FIELDS : 0);
    const shadow = this.create(
      object,
      isArray || width ? layout.CONTAINER_BYTES : layout.OBJECT_BYTES,
      fieldCount,
      site,
    );
    shadow.isOpen = mayBeUnfinished && !isPlain && prototype !== null && keys.length <= layout.MAX_FAST_PROPERTIES;
    if (isArray) shadow.elements = new Elements(this.log, shadow.id);
    if (width) shadow.table = new Table(this.log, shadow.id, width);
    if (isArray || width || keys.length > 0) this.unread = { object, shadow, keys, next: this.unread };
    return shadow;
  }
}

/** Listing the properties of these is endless, or can throw. */
function isExotic(object: object, prototype: unknown): boolean {
  if (prototype === null) return safe.isModuleNamespaceObject(object);
  return safe.isView(object) || (prototype === String.prototype && safe.isStringObject(object));
}
