/**
 * How the program's values lie on the heap. The first data word of every object is its tag; the second is its
 * payload: a small number, a length, or an index into one of the program's tables.
 *
 * Invariant: a maker that takes references takes them as shadow-stack indices, and reads them after it has allocated.
 */
import type { Heap } from '../../../gc/heap/heap';
import { dataOffsetFor, MAX_SLOTS, type Ref, type SiteId, slotCountOf, WORD_BYTES } from '../../../gc/heap/layout';
import { ProgramError } from './errors';
import { checkBits, magnitude, type Real } from './numbers';

export enum Tag {
  Fixnum = 1,
  Bignum,
  Ratio,
  Flonum,
  Boolean,
  Char,
  Symbol,
  Empty,
  Void,
  Eof,
  Primitive,
  String,
  Pair,
  Vector,
  Struct,
  Box,
  Closure,
  Escape,
  InputPort,
  OutputPort,
  /** Holds a variable that is both assigned and captured. */
  Cell,
  /** Carries the results of `values` to their receiver. */
  Values,
  /** A segment of a deep stack. */
  Frames,
}

export const FIRST = 0;
export const REST = 1;

const TAG_WORD = 0;
const PAYLOAD_WORD = 1;
/** Where a string's characters, a big number's limbs and a port's position start. */
const BODY_WORD = 2;
const FLONUM_DOUBLE = 1;
const LIMB_HEX_DIGITS = 8;
const LIMB_BITS = 32;
const CHARS_PER_CALL = 4096;

export interface StructType {
  readonly name: string;
  readonly parent: StructType | undefined;
  /** Inherited fields included. */
  readonly fieldCount: number;
  readonly transparent: boolean;
}

export interface Signature {
  readonly name: string | undefined;
  readonly minArgs: number;
  readonly maxArgs: number;
}

/** What payloads index. None of it refers to the heap. */
export interface ProgramTables {
  readonly structs: readonly StructType[];
  readonly procedures: readonly Signature[];
  readonly primitives: readonly Signature[];
}

function limbsOf(value: bigint): number[] {
  const hex = magnitude(value).toString(16);
  const limbs: number[] = [];
  for (let end = hex.length; end > 0; end -= LIMB_HEX_DIGITS) {
    limbs.push(parseInt(hex.slice(Math.max(0, end - LIMB_HEX_DIGITS), end), 16));
  }
  checkBits(limbs.length * LIMB_BITS);
  return [value < 0n ? -limbs.length : limbs.length, ...limbs];
}

export class Values {
  /** The site of the expression under way. */
  site: SiteId = 0;
  private readonly symbolNames: string[] = [];
  private readonly symbolIds = new Map<string, number>();

  constructor(
    readonly heap: Heap,
    readonly tables: ProgramTables,
  ) {}

  tag(ref: Ref): Tag {
    return this.heap.readInt(ref, TAG_WORD);
  }

  payload(ref: Ref): number {
    return this.heap.readInt(ref, PAYLOAD_WORD);
  }

  setPayload(ref: Ref, payload: number): void {
    this.heap.writeInt(ref, PAYLOAD_WORD, payload);
  }

  slotCount(ref: Ref): number {
    return slotCountOf(this.heap.words, ref);
  }

  /** Valid until the next allocation. */
  slots(ref: Ref): Ref[] {
    const slots: Ref[] = [];
    for (let slot = 0, count = this.slotCount(ref); slot < count; slot++) slots.push(this.heap.load(ref, slot));
    return slots;
  }

  isFalse(ref: Ref): boolean {
    return this.tag(ref) === Tag.Boolean && this.payload(ref) === 0;
  }

  isNumber(ref: Ref): boolean {
    return this.tag(ref) <= Tag.Flonum;
  }

  /** The numbers of arguments that a procedure takes; nothing for any other value. */
  signature(ref: Ref): Signature | undefined {
    const tag = this.tag(ref);
    if (tag === Tag.Escape) return { name: undefined, minArgs: 0, maxArgs: Infinity };
    if (tag === Tag.Closure) return this.tables.procedures[this.payload(ref)];
    return tag === Tag.Primitive ? this.tables.primitives[this.payload(ref)] : undefined;
  }

  structType(ref: Ref): StructType {
    return this.tables.structs[this.payload(ref)];
  }

  make(tag: Tag, payload = 0, slotCount = 0, bodyWords = 0): Ref {
    if (slotCount + bodyWords > MAX_SLOTS) throw new ProgramError(`a value may have at most ${MAX_SLOTS} elements`);
    const { heap } = this;
    const ref = heap.allocate(dataOffsetFor(slotCount) + (BODY_WORD + bodyWords) * WORD_BYTES, slotCount, this.site);
    heap.writeInt(ref, TAG_WORD, tag);
    if (payload !== 0) heap.writeInt(ref, PAYLOAD_WORD, payload);
    return ref;
  }

  /** An object whose slots are `count` entries of the shadow stack. */
  makeFrom(tag: Tag, payload: number, stackIndex: number, count: number): Ref {
    const ref = this.make(tag, payload, count);
    for (let slot = 0; slot < count; slot++) this.store(ref, slot, this.heap.getStack(stackIndex + slot));
    return ref;
  }

  /** Conses the stack's entries from `stackIndex` up onto the topmost one, and pops them all. */
  popList(stackIndex: number): Ref {
    const { heap } = this;
    while (heap.stackDepth > stackIndex + 1) {
      const pair = this.makeFrom(Tag.Pair, 0, heap.stackDepth - 2, 2);
      heap.pop();
      heap.setStack(heap.stackDepth - 1, pair);
    }
    return heap.pop();
  }

  store(object: Ref, slot: number, value: Ref): void {
    this.heap.store(object, slot, value, this.site);
  }

  body(ref: Ref, index: number): number {
    return this.heap.readInt(ref, BODY_WORD + index);
  }

  setBody(ref: Ref, index: number, value: number): void {
    this.heap.writeInt(ref, BODY_WORD + index, value);
  }

  makeBoolean(value: boolean): Ref {
    return this.make(Tag.Boolean, value ? 1 : 0);
  }

  makeSymbol(name: string): Ref {
    let id = this.symbolIds.get(name);
    if (id === undefined) this.symbolIds.set(name, (id = this.symbolNames.push(name) - 1));
    return this.make(Tag.Symbol, id);
  }

  symbolName(ref: Ref): string {
    return this.symbolNames[this.payload(ref)];
  }

  makeString(text: string): Ref {
    let length = 0;
    for (const chars = text[Symbol.iterator](); !chars.next().done;) length++;
    const string = this.make(Tag.String, length, 0, length);
    let index = 0;
    for (const char of text) this.setBody(string, index++, char.codePointAt(0) ?? 0);
    return string;
  }

  text(string: Ref, start = 0, end = this.payload(string)): string {
    let text = '';
    for (let from = start; from < end; from += CHARS_PER_CALL) {
      const length = Math.min(CHARS_PER_CALL, end - from);
      text += String.fromCodePoint(...Array.from({ length }, (_, index) => this.body(string, from + index)));
    }
    return text;
  }

  /** An exact integer from a JavaScript number that holds one. */
  makeInteger(value: number): Ref {
    return (value | 0) === value ? this.make(Tag.Fixnum, value | 0) : this.makeNumber(BigInt(value));
  }

  /** A big integer is a signed count of limbs and then the limbs, lowest first; a ratio is two of those. */
  makeNumber(value: Real): Ref {
    if (typeof value === 'object') {
      return this.makeWithBody(Tag.Ratio, 0, [...limbsOf(value.numerator), ...limbsOf(value.denominator)]);
    }
    if (typeof value === 'bigint') {
      const small = BigInt.asIntN(LIMB_BITS, value) === value;
      return small ? this.make(Tag.Fixnum, Number(value)) : this.makeWithBody(Tag.Bignum, 0, limbsOf(value));
    }
    const ref = this.make(Tag.Flonum, 0, 0, 2);
    this.heap.writeFloat(ref, FLONUM_DOUBLE, value);
    return ref;
  }

  number(ref: Ref): Real {
    const tag = this.tag(ref);
    if (tag === Tag.Fixnum) return BigInt(this.payload(ref));
    if (tag === Tag.Flonum) return this.heap.readFloat(ref, FLONUM_DOUBLE);
    const numerator = this.readLimbs(ref, 0);
    if (tag === Tag.Bignum) return numerator;
    return { numerator, denominator: this.readLimbs(ref, 1 + Math.abs(this.body(ref, 0))) };
  }

  private makeWithBody(tag: Tag, payload: number, body: readonly number[]): Ref {
    const ref = this.make(tag, payload, 0, body.length);
    body.forEach((word, index) => this.setBody(ref, index, word | 0));
    return ref;
  }

  private readLimbs(ref: Ref, start: number): bigint {
    const signedCount = this.body(ref, start);
    let hex = '0x';
    for (let limb = Math.abs(signedCount); limb > 0; limb--) {
      hex += (this.body(ref, start + limb) >>> 0).toString(16).padStart(LIMB_HEX_DIGITS, '0');
    }
    return signedCount < 0 ? -BigInt(hex) : BigInt(hex);
  }
}
