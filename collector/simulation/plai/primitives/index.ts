/** Every primitive, by name. Those about values in general, procedures and tests are defined here. */
import { NULL, type Ref } from '../../../gc/heap/layout';
import { equalHashCode, isEqual, isEqv } from '../data/equality';
import { Tag } from '../data/values';
import { ARITHMETIC } from './arithmetic';
import { type Call, type Definition, type Definitions, hasTag, predicate, type Primitive } from './call';
import type { TestSettings } from './call';
import { CONTAINERS } from './containers';
import { PORTS } from './ports';
import { TEXT } from './text';

const setting = (name: keyof TestSettings): Definition => [
  0,
  1,
  (call) => {
    call.world.tests[name] = call.count === 0 || !call.values.isFalse(call.typed(0, Tag.Boolean, 'boolean?'));
    return call.void();
  },
];

function acceptsCount(call: Call): boolean {
  const { minArgs, maxArgs } = call.values.signature(call.arg(0)) ?? call.reject(0, 'procedure?');
  return call.natural(1) >= minArgs && call.natural(1) <= maxArgs;
}

/** Only spreads the last argument over the stack; the machine makes the call. */
function spread(call: Call): Ref {
  const items = call.list(call.count - 1);
  call.heap.pop();
  call.pushAll(items);
  return NULL;
}

const GENERAL: Definitions = {
  'eq?': predicate((call) => call.arg(0) === call.arg(1), 2),
  'eqv?': predicate((call) => isEqv(call.values, call.arg(0), call.arg(1)), 2),
  'equal?': predicate((call) => isEqual(call.values, call.arg(0), call.arg(1)), 2),
  'equal-hash-code': [1, 1, (call) => call.values.makeInteger(equalHashCode(call.values, call.arg(0)))],
  not: predicate((call) => call.values.isFalse(call.arg(0))),
  'boolean?': hasTag(Tag.Boolean),
  void: [0, Infinity, (call) => call.void()],
  'void?': hasTag(Tag.Void),
  'procedure?': hasTag(Tag.Closure, Tag.Primitive, Tag.Escape),
  'procedure-arity-includes?': predicate(acceptsCount, 2),
  apply: [2, Infinity, spread],
  values: [
    0,
    Infinity,
    (call) => (call.count === 1 ? call.arg(0) : call.values.makeFrom(Tag.Values, 0, call.base, call.count)),
  ],
  'halt-on-errors': setting('haltOnErrors'),
  'print-only-errors': setting('printOnlyErrors'),
};

export const PRIMITIVES: ReadonlyMap<string, Primitive> = new Map(
  Object.entries({ ...GENERAL, ...ARITHMETIC, ...CONTAINERS, ...TEXT, ...PORTS }).map(
    ([name, [minArgs, maxArgs, run]]) => {
      const control = name === 'apply' || name === 'values' ? name : undefined;
      return [name, { name, minArgs, maxArgs, control, run }];
    },
  ),
);

export function builtIn(name: string): Primitive {
  const primitive = PRIMITIVES.get(name);
  if (!primitive) throw new Error(`There is no primitive ${name}.`);
  return primitive;
}
