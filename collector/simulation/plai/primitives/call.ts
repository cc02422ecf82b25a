/**
 * What a primitive sees of its call: checked arguments, which stay on the shadow stack until it returns.
 * After allocating, a primitive must read its arguments again.
 */
import type { Heap } from '../../../gc/heap/heap';
import type { Ref } from '../../../gc/heap/layout';
import { ProgramError } from '../data/errors';
import type { Real } from '../data/numbers';
import { excerpt } from '../data/printer';
import { FIRST, REST, type Signature, Tag, type Values } from '../data/values';

export interface Primitive extends Signature {
  readonly name: string;
  /** Set on the two that the machine must take part in. */
  readonly control?: 'apply' | 'values';
  run(call: Call): Ref;
}

export type Definition = readonly [minArgs: number, maxArgs: number, run: Primitive['run']];
export type Definitions = Readonly<Record<string, Definition>>;

export interface TestSettings {
  haltOnErrors: boolean;
  printOnlyErrors: boolean;
}

/** What lies outside the heap. */
interface World {
  print(text: string): void;
  readonly tests: TestSettings;
  /** Where relative file names start. */
  readonly folder: string;
}

export const predicate = (holds: (call: Call) => boolean, args = 1): Definition => [
  args,
  args,
  (call) => call.values.makeBoolean(holds(call)),
];

export const hasTag = (...tags: Tag[]): Definition => predicate((call) => tags.includes(call.tag(0)));

const ORDERS: Readonly<Record<string, (order: number) => boolean>> = {
  '=': (order) => order === 0,
  '<': (order) => order < 0,
  '>': (order) => order > 0,
  '<=': (order) => order <= 0,
  '>=': (order) => order >= 0,
};

/** The five comparisons of one type, each true if it holds between all neighbouring arguments. */
export function comparisons(
  nameOf: (operator: string) => string,
  order: (call: Call, left: number, right: number) => number,
): Definitions {
  const chained = (holds: (order: number) => boolean): Definition => [
    1,
    Infinity,
    (call) => {
      // A lone argument is compared with itself only to check its type.
      if (call.count === 1) order(call, 0, 0);
      let all = true;
      for (let index = 1; index < call.count; index++) all = holds(order(call, index - 1, index)) && all;
      return call.values.makeBoolean(all);
    },
  ];
  return Object.fromEntries(Object.entries(ORDERS).map(([operator, holds]) => [nameOf(operator), chained(holds)]));
}

export class Call {
  readonly heap: Heap;
  /** The shadow-stack index of the first argument. */
  base = 0;
  count = 0;
  private name = '';

  constructor(
    readonly values: Values,
    readonly world: World,
  ) {
    this.heap = values.heap;
  }

  invoke(primitive: Primitive, base: number, count: number): Ref {
    this.name = primitive.name;
    this.base = base;
    this.count = count;
    return primitive.run(this);
  }

  fail(cause: string): never {
    throw new ProgramError(`${this.name}: ${cause}`);
  }

  reject(index: number, expected: string): never {
    return this.fail(`contract violation; expected: ${expected}; given: ${excerpt(this.values, this.arg(index))}`);
  }

  arg(index: number): Ref {
    return this.heap.getStack(this.base + index);
  }

  tag(index: number): Tag {
    return this.values.tag(this.arg(index));
  }

  /** Reads each argument from `start` on. */
  each<Result>(read: (index: number) => Result, start = 0): Result[] {
    const results: Result[] = [];
    for (let index = start; index < this.count; index++) results.push(read(index));
    return results;
  }

  typed(index: number, tag: Tag, expected: string): Ref {
    return this.tag(index) === tag ? this.arg(index) : this.reject(index, expected);
  }

  number(index: number): Real {
    return this.values.isNumber(this.arg(index)) ? this.values.number(this.arg(index)) : this.reject(index, 'number?');
  }

  natural(index: number): number {
    const value = this.values.isNumber(this.arg(index)) && this.number(index);
    return typeof value === 'bigint' && value >= 0n ? Number(value) : this.reject(index, 'exact-nonnegative-integer?');
  }

  /** A natural number from `min` to `max`. */
  position(index: number, min: number, max: number): number {
    const value = this.natural(index);
    if (value >= min && value <= max) return value;
    return this.fail(`index is out of range; index: ${value}; valid range: ${max < min ? 'none' : `[${min}, ${max}]`}`);
  }

  char(index: number): number {
    return this.values.payload(this.typed(index, Tag.Char, 'char?'));
  }

  string(index: number): Ref {
    return this.typed(index, Tag.String, 'string?');
  }

  text(index: number): string {
    return this.values.text(this.string(index));
  }

  symbol(index: number): string {
    return this.values.symbolName(this.typed(index, Tag.Symbol, 'symbol?'));
  }

  /** Visits the argument's pairs until `found` accepts one. Gives that pair, or what ends them; nothing for a cycle. */
  walk(index: number, found: (pair: Ref) => boolean): Ref | undefined {
    let ref = this.arg(index);
    for (let steps = 1, landmark = ref; this.values.tag(ref) === Tag.Pair && !found(ref); steps++) {
      ref = this.heap.load(ref, REST);
      if (ref === landmark) return undefined;
      const isPowerOfTwo = (steps & (steps - 1)) === 0;
      if (isPowerOfTwo) landmark = ref;
    }
    return ref;
  }

  /** The elements of a proper list. They are valid until the next allocation. */
  list(index: number): Ref[] {
    const items: Ref[] = [];
    const end = this.walk(index, (pair) => items.push(this.heap.load(pair, FIRST)) < 0);
    return end !== undefined && this.values.tag(end) === Tag.Empty ? items : this.reject(index, 'list?');
  }

  /** Pushes the references, and gives the stack index of the first. */
  pushAll(refs: readonly Ref[]): number {
    for (const ref of refs) this.heap.push(ref);
    return this.heap.stackDepth - refs.length;
  }

  /** A proper list of the stack's entries from `stackIndex` up. */
  listFrom(stackIndex: number): Ref {
    this.heap.push(this.values.make(Tag.Empty));
    return this.values.popList(stackIndex);
  }

  /** Stores the argument at `index`, and gives void. */
  assign(object: Ref, slot: number, index: number): Ref {
    this.values.store(object, slot, this.arg(index));
    return this.void();
  }

  void(): Ref {
    return this.values.make(Tag.Void);
  }
}
