/**
 * The built-ins that the recorder needs, as they were before the program ran. Invariant: a program that replaces or
 * spies on a built-in never sees the recorder call it.
 */
import { types } from 'node:util';

export const { getOwnPropertyDescriptor, getOwnPropertySymbols, getPrototypeOf, hasOwn, keys } = Object;
export const { isArray } = Array;
export const { isView } = ArrayBuffer;
export const { max, min, trunc } = Math;
export const { isMap, isModuleNamespaceObject, isProxy, isSet, isStringObject } = types;

export const uncurry = <This, Args extends unknown[], Result>(
  method: (this: This, ...args: Args) => Result,
): ((receiver: This, ...args: Args) => Result) => Function.prototype.call.bind(method);

export const mapHas = uncurry(Map.prototype.has);
export const mapGet = uncurry(Map.prototype.get);
export const mapForEach = uncurry(Map.prototype.forEach);
export const mapSize = uncurry(getOwnPropertyDescriptor(Map.prototype, 'size')?.get as () => number);
export const setHas = uncurry(Set.prototype.has);
export const setForEach = uncurry(Set.prototype.forEach);
export const setSize = uncurry(getOwnPropertyDescriptor(Set.prototype, 'size')?.get as () => number);
export const copyWithin = uncurry(Int32Array.prototype.copyWithin);
export const Words = Int32Array;

/** A Map with its own copy of every method. Walk it with `forEach`, as iterators are shared with the program. */
export class SafeMap<Key, Value> extends Map<Key, Value> {
  // eslint-disable-next-line @typescript-eslint/no-useless-constructor -- The default one spreads, through an iterator.
  constructor() {
    super();
  }
}
Object.defineProperties(SafeMap.prototype, Object.getOwnPropertyDescriptors(Map.prototype) as PropertyDescriptorMap);

export const isObject = (value: unknown): value is object =>
  typeof value === 'object' ? value !== null : typeof value === 'function';
