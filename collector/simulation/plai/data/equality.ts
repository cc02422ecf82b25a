/** `eqv?`, `equal?` and `equal-hash-code`. They never allocate, never recurse, and end on cyclic data. */
import { type Ref, serialOf } from '../../../gc/heap/layout';
import { formatReal } from './numbers';
import { Tag, type Values } from './values';

/** Small data is compared without the bookkeeping that cycles need. */
const UNTRACKED_STEPS = 256;
const HASHED_OBJECTS = 64;
const FNV_PRIME = 0x01000193;
const HASH_MASK = 0x3fffffff;

/** Whether `equal?` and the printer look inside this value. */
export function isCompound(values: Values, ref: Ref): boolean {
  const tag = values.tag(ref);
  if (tag === Tag.Struct) return values.structType(ref).transparent;
  return tag === Tag.Pair || tag === Tag.Vector || tag === Tag.Box;
}

export function isEqv(values: Values, a: Ref, b: Ref): boolean {
  if (a === b) return true;
  const tag = values.tag(a);
  if (tag !== values.tag(b) || tag > Tag.Primitive) return false;
  if (tag === Tag.Fixnum || !values.isNumber(a)) return values.payload(a) === values.payload(b);
  return formatReal(values.number(a), 16) === formatReal(values.number(b), 16);
}

/** The objects assumed equal so far, as disjoint sets. */
class Assumptions {
  private readonly parents = new Map<Ref, Ref>();

  /** Assumes the two equal. False if that was assumed already. */
  join(a: Ref, b: Ref): boolean {
    const [rootA, rootB] = [this.rootOf(a), this.rootOf(b)];
    if (rootA !== rootB) this.parents.set(rootA, rootB);
    return rootA !== rootB;
  }

  private rootOf(start: Ref): Ref {
    let ref = start;
    for (let parent = this.parents.get(ref); parent !== undefined; parent = this.parents.get(ref)) {
      const grandparent = this.parents.get(parent) ?? parent;
      this.parents.set(ref, grandparent);
      ref = grandparent;
    }
    return ref;
  }
}

export function isEqual(values: Values, left: Ref, right: Ref): boolean {
  if (values.tag(left) <= Tag.Primitive) return isEqv(values, left, right);
  const pending = [left, right];
  let assumptions: Assumptions | undefined;
  for (let steps = 0; pending.length > 0;) {
    const [a, b] = pending.splice(-2);
    if (isEqv(values, a, b)) continue;
    const tag = values.tag(a);
    if (tag !== values.tag(b) || values.payload(a) !== values.payload(b)) return false;
    if (tag === Tag.String && values.text(a) === values.text(b)) continue;
    if (!isCompound(values, a) || values.slotCount(a) !== values.slotCount(b)) return false;
    steps += values.slotCount(a);
    if (steps > UNTRACKED_STEPS && !(assumptions ??= new Assumptions()).join(a, b)) continue;
    for (let slot = values.slotCount(a) - 1; slot >= 0; slot--) {
      pending.push(values.heap.load(a, slot), values.heap.load(b, slot));
    }
  }
  return true;
}

/** The same on every collector: identity is hashed by serial number, never by address. */
export function equalHashCode(values: Values, root: Ref): number {
  if (values.tag(root) === Tag.Fixnum || values.tag(root) === Tag.Char) return values.payload(root);
  let hash = 0;
  const mix = (word: number): number => (hash = Math.imul(hash ^ word, FNV_PRIME));
  const mixText = (text: string): void => {
    for (let at = 0; at < text.length; at++) mix(text.charCodeAt(at));
  };
  const queue = [root];
  for (const ref of queue) {
    const tag = values.tag(ref);
    mix(tag);
    if (values.isNumber(ref)) mixText(formatReal(values.number(ref), 16));
    else if (tag === Tag.String) mixText(values.text(ref));
    else if (tag <= Tag.Primitive) mix(values.payload(ref));
    else if (!isCompound(values, ref)) mix(serialOf(values.heap.words, ref));
    else {
      const count = Math.min(values.slotCount(ref), HASHED_OBJECTS - queue.length);
      for (let slot = 0; slot < count; slot++) queue.push(values.heap.load(ref, slot));
    }
  }
  return hash & HASH_MASK;
}
