/** Pairs, lists, vectors and boxes. A cyclic list is refused wherever a list is needed. */
import type { Ref } from '../../../gc/heap/layout';
import { isEqual, isEqv } from '../data/equality';
import { FIRST, REST, Tag, type Values } from '../data/values';
import { type Call, type Definition, type Definitions, hasTag, predicate } from './call';

const ORDINALS = ['first', 'second', 'third', 'fourth', 'fifth'];
const PATHS = ['a', 'd', 'aa', 'ad', 'da', 'dd', 'add', 'ddd', 'addd'];

const pair = (call: Call): Ref => call.typed(0, Tag.Pair, 'pair?');
const vector = (call: Call): Ref => call.typed(0, Tag.Vector, 'vector?');
const box = (call: Call): Ref => call.typed(0, Tag.Box, 'box?');
const vectorIndex = (call: Call): number => call.position(1, 0, call.values.slotCount(vector(call)) - 1);

/** `path` is the middle of a name such as `cadr`. */
function accessor(path: string): Definition {
  const slots = [...path].reverse().map((letter) => (letter === 'a' ? FIRST : REST));
  const expected = slots.length === 1 ? 'pair?' : `pairs nested ${slots.length} deep`;
  return [
    1,
    1,
    (call) => {
      let ref = call.arg(0);
      for (let step = 0; step < slots.length; step++) {
        ref = call.values.tag(ref) === Tag.Pair ? call.heap.load(ref, slots[step]) : call.reject(0, expected);
      }
      return ref;
    },
  ];
}

function listTail(call: Call): Ref {
  let ref = call.arg(0);
  for (let left = call.natural(1); left > 0; left--) {
    ref = call.values.tag(ref) === Tag.Pair ? call.heap.load(ref, REST) : call.fail('index too large for list');
  }
  return ref;
}

function listRef(call: Call): Ref {
  const tail = listTail(call);
  return call.values.tag(tail) === Tag.Pair ? call.heap.load(tail, FIRST) : call.fail('index too large for list');
}

function append(call: Call): Ref {
  if (call.count === 0) return call.values.make(Tag.Empty);
  const start = call.heap.stackDepth;
  for (let index = 0; index < call.count - 1; index++) call.pushAll(call.list(index));
  call.heap.push(call.arg(call.count - 1));
  return call.values.popList(start);
}

/** `member` and its kin, or with `keyed`, `assoc` and its kin. */
function search(same: (values: Values, a: Ref, b: Ref) => boolean, keyed: boolean): Definition {
  return [
    2,
    2,
    (call) => {
      const { heap, values } = call;
      const keyOf = (item: Ref): Ref =>
        !keyed ? item : values.tag(item) === Tag.Pair ? heap.load(item, FIRST) : call.reject(1, '(listof pair?)');
      const end = call.walk(1, (cell) => same(values, call.arg(0), keyOf(heap.load(cell, FIRST))));
      if (end !== undefined && values.tag(end) === Tag.Pair) return keyed ? heap.load(end, FIRST) : end;
      return end !== undefined && values.tag(end) === Tag.Empty ? values.makeBoolean(false) : call.reject(1, 'list?');
    },
  ];
}

function fill(call: Call, target: Ref): Ref {
  for (let slot = 0; slot < call.values.slotCount(target); slot++) call.values.store(target, slot, call.arg(1));
  return target;
}

function makeVector(call: Call): Ref {
  const length = call.natural(0);
  if (call.count === 1) call.heap.push(call.values.makeInteger(0));
  return fill(call, call.values.make(Tag.Vector, 0, length));
}

function listToVector(call: Call): Ref {
  const items = call.list(0);
  return call.values.makeFrom(Tag.Vector, 0, call.pushAll(items), items.length);
}

export const CONTAINERS: Definitions = {
  cons: [2, 2, (call) => call.values.makeFrom(Tag.Pair, 0, call.base, 2)],
  rest: accessor('d'),
  ...Object.fromEntries(ORDINALS.map((name, index) => [name, accessor(`a${'d'.repeat(index)}`)])),
  ...Object.fromEntries(PATHS.map((path) => [`c${path}r`, accessor(path)])),
  'set-first!': [2, 2, (call) => call.assign(pair(call), FIRST, 1)],
  'set-rest!': [2, 2, (call) => call.assign(pair(call), REST, 1)],
  'cons?': hasTag(Tag.Pair),
  'pair?': hasTag(Tag.Pair),
  'empty?': hasTag(Tag.Empty),
  'null?': hasTag(Tag.Empty),
  'list?': predicate((call) => {
    const end = call.walk(0, () => false);
    return end !== undefined && call.values.tag(end) === Tag.Empty;
  }),
  list: [0, Infinity, (call) => call.listFrom(call.base)],
  'list*': [1, Infinity, (call) => call.values.popList(call.base)],
  length: [1, 1, (call) => call.values.makeInteger(call.list(0).length)],
  reverse: [1, 1, (call) => call.listFrom(call.pushAll(call.list(0).reverse()))],
  append: [0, Infinity, append],
  last: [1, 1, (call) => call.list(0).at(-1) ?? call.reject(0, 'pair?')],
  'list-tail': [2, 2, listTail],
  'list-ref': [2, 2, listRef],
  member: search(isEqual, false),
  memv: search(isEqv, false),
  memq: search(isEqv, false),
  assoc: search(isEqual, true),
  assv: search(isEqv, true),
  assq: search(isEqv, true),

  vector: [0, Infinity, (call) => call.values.makeFrom(Tag.Vector, 0, call.base, call.count)],
  'make-vector': [1, 2, makeVector],
  'vector?': hasTag(Tag.Vector),
  'vector-length': [1, 1, (call) => call.values.makeInteger(call.values.slotCount(vector(call)))],
  'vector-ref': [2, 2, (call) => call.heap.load(call.arg(0), vectorIndex(call))],
  'vector-set!': [3, 3, (call) => call.assign(call.arg(0), vectorIndex(call), 2)],
  'vector-fill!': [
    2,
    2,
    (call) => {
      fill(call, vector(call));
      return call.void();
    },
  ],
  'vector->list': [1, 1, (call) => call.listFrom(call.pushAll(call.values.slots(vector(call))))],
  'list->vector': [1, 1, listToVector],

  box: [1, 1, (call) => call.values.makeFrom(Tag.Box, 0, call.base, 1)],
  'box?': hasTag(Tag.Box),
  unbox: [1, 1, (call) => call.heap.load(box(call), 0)],
  'set-box!': [2, 2, (call) => call.assign(box(call), 0, 1)],
};
