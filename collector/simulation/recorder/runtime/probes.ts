/**
 * What instrumented code calls. A probe runs after the program's own operation, gets that operation's value first, and
 * gives it back. Arguments past those that it declares are there to clear temporaries.
 */
import { CLAIM, ROOT } from '../protocol';
import type { EventLog } from './event-log';
import { shadowOf } from './identity';
import { getPrototypeOf, isArray, isObject, isProxy, max, min, trunc } from './intrinsics';
import type { Mirror } from './mirror';
import type { Shadow } from './shadow';

const ARRAY_PROTOTYPE = Array.prototype;
const MAX_ARRAY_INDEX = 2 ** 32 - 2;

/** -1 if the key is not an array index. */
function toIndex(key: unknown): number {
  const index = typeof key === 'string' && `${+key}` === key ? +key : key;
  return typeof index === 'number' && index >>> 0 === index && index <= MAX_ARRAY_INDEX ? index : -1;
}

export class Probes {
  /** By module-level variable, the id that it holds. */
  private readonly variables: number[] = [];

  constructor(
    private readonly log: EventLog,
    private readonly mirror: Mirror,
  ) {}

  /** The value is used here. */
  use<Value>(value: Value, site: number): Value {
    if (isObject(value)) this.mirror.meet(value, site);
    return value;
  }

  /** `base` was in use until `result` was known. */
  used<Result>(result: Result, base: unknown, site: number): Result {
    if (isObject(base)) this.mirror.meet(base, site);
    return result;
  }

  literal(object: object, site: number): object {
    this.mirror.addLiteral(object, site);
    this.mirror.readAdopted(site);
    return object;
  }

  /** An array literal, or the result of a call that gives a new array if it is a built-in's. */
  array<Value>(value: Value, site: number): Value {
    if (!isObject(value) || shadowOf(value) !== undefined) return this.use(value, site);
    if (isProxy(value) || !isArray(value) || getPrototypeOf(value) !== ARRAY_PROTOTYPE) return this.made(value, site);
    this.mirror.addArray(value, site);
    this.mirror.readAdopted(site);
    return value;
  }

  /** A value that is probably new, and complete. */
  made<Value>(value: Value, site: number): Value {
    if (isObject(value) && shadowOf(value) === undefined) this.mirror.adopt(value, site, false);
    return value;
  }

  constructed(object: object, site: number): object {
    const shadow = shadowOf(object);
    if (shadow === undefined) this.mirror.adopt(object, site, false);
    else if (shadow.isOpen) {
      this.log.write(CLAIM, site, shadow.id, 0, 0);
      shadow.isOpen = false;
    }
    return object;
  }

  /** A function or a class, with the values of the constants that it captures. */
  closure(closure: unknown, site: number, captured?: readonly unknown[]): unknown {
    if (!isObject(closure)) return closure;
    const { mirror } = this;
    const count = captured?.length ?? 0;
    const shadow = shadowOf(closure) ?? mirror.addFunction(closure, count, site);
    for (let at = 0; at < count; at++) shadow.put(this.log, `\0${at}`, mirror.idOf(captured?.[at], site), site);
    mirror.readAdopted(site);
    return closure;
  }

  /** `object[key] = value`, which a setter, a trap or freezing may have turned into something else. */
  assigned<Value>(value: Value, object: unknown, key: unknown, site: number): Value {
    if (!isObject(object)) return value;
    const shadow = this.mirror.meet(object, site);
    const { elements } = shadow;
    // Most stores put a number over a number.
    if (isObject(value) || shadow.isOpaque) this.read(object, shadow, key, site);
    else if (elements === undefined && typeof key === 'string' && key !== 'length') {
      this.mirror.readPrimitive(object, shadow, key, site);
      this.mirror.readAdopted(site);
    } else if (!elements?.hasPrimitiveAt(key)) this.read(object, shadow, key, site);
    return value;
  }

  /** Anything else that may have changed or deleted `object[key]`. */
  changed<Result>(result: Result, object: unknown, key: unknown, site: number): Result {
    if (isObject(object)) this.read(object, this.mirror.meet(object, site), key, site);
    return result;
  }

  /** A private field or a class field, which is known to hold `value`. */
  field<Value>(value: Value, object: object, key: string, site: number): Value {
    const { mirror } = this;
    mirror.meet(object, site).put(this.log, key, mirror.idOf(value, site), site);
    mirror.readAdopted(site);
    return value;
  }

  /** A built-in such as `Object.assign` may have changed any part of the object, or those that its one source names. */
  rewritten<Result>(result: Result, object: unknown, source: unknown, site: number): Result {
    if (!isObject(object)) return result;
    const shadow = this.mirror.meet(object, site);
    if (!shadow.isOpaque) this.mirror.readAll(object, shadow, source, site);
    this.mirror.readAdopted(site);
    return result;
  }

  /** A method of this name was called. It counts if the receiver is an array, a Map or a Set. */
  called<Result>(result: Result, receiver: unknown, method: string, argument: unknown, site: number): Result {
    if (!isObject(receiver)) return result;
    const { mirror } = this;
    const shadow = mirror.meet(receiver, site);
    if (shadow.elements !== undefined) this.arrayCalled(result, receiver as unknown[], shadow, method, argument, site);
    else if (shadow.table !== undefined && method === 'clear') mirror.readTable(receiver, shadow.table, site);
    else if (shadow.table !== undefined) mirror.readEntry(receiver, shadow.table, argument, site);
    mirror.readAdopted(site);
    return result;
  }

  /** A module-level variable now holds `value`. */
  root<Result>(result: Result, value: unknown, variable: number, site: number): Result {
    const { variables } = this;
    const id = this.mirror.idOf(value, site);
    while (variables.length <= variable) variables[variables.length] = 0;
    if (variables[variable] !== id) this.log.write(ROOT, site, id, variable, 0);
    variables[variable] = id;
    this.mirror.readAdopted(site);
    return result;
  }

  /** `export default value`, a variable without a name. */
  exported<Value>(value: Value, variable: number, site: number): Value {
    return this.root(value, value, variable, site);
  }

  private read(object: object, shadow: Shadow, key: unknown, site: number): void {
    // To find what property an object names would call its `toString` a second time.
    if (shadow.isOpaque || isObject(key)) return;
    const { mirror } = this;
    const index = shadow.elements === undefined ? -1 : toIndex(key);
    if (index >= 0 || (key === 'length' && shadow.elements !== undefined)) {
      mirror.readElements(object as unknown[], shadow, Infinity, site);
    }
    if (index >= 0 && shadow.elements !== undefined) {
      if (index < shadow.elements.length) mirror.readElement(object as unknown[], shadow.elements, index, site);
    } else if (key !== 'length' || !isArray(object)) {
      mirror.readProperty(object, shadow, typeof key === 'symbol' ? key : `${key}`, site);
    }
    mirror.readAdopted(site);
  }

  /** The cheap cases check the length or the last element, so an array that unseen code has changed is read again. */
  private arrayCalled(
    result: unknown,
    array: unknown[],
    shadow: Shadow,
    method: string,
    argument: unknown,
    site: number,
  ): void {
    const { mirror } = this;
    const { elements } = shadow;
    if (elements === undefined) return;
    const { length } = elements;
    const growth = array.length - length;
    let isKnown: boolean;
    if (method === 'shift' && growth === -1) return elements.splice(0, growth, site);
    if (method === 'unshift') isKnown = mirror.readSplice(array, elements, 0, 0, site);
    else if (method === 'splice' && typeof argument === 'number' && !isProxy(result) && isArray(result)) {
      const start = trunc(argument) || 0;
      isKnown = mirror.readSplice(
        array,
        elements,
        start < 0 ? max(start + length, 0) : min(start, length),
        result.length,
        site,
      );
    } else if (method === 'fill') isKnown = elements.isPlain && !isObject(argument);
    else isKnown = method === 'push' ? growth >= 0 : method === 'pop' && growth === -1;
    mirror.readElements(array, shadow, isKnown ? Infinity : 0, site);
  }
}
