/** Types are not checked when a collector file is loaded, so what it hands over is checked here. */
import * as v from 'valibot';
import { InputError } from '../../run/errors';

const text = v.string('must be text');
const number = v.number('must be a number');
const flag = v.boolean('must be true or false');
const method = v.function('must be a function');
const scalar = v.union([text, number, flag], 'must be text, a number, true or false');
const list = (item: v.GenericSchema): v.GenericSchema => v.array(item, 'must be an array');
const named = (item: v.GenericSchema): v.GenericSchema => v.record(v.string(), item, 'must be an object');
const notAnObject = ({ expected }: v.ObjectIssue): string =>
  expected === 'Object' ? 'must be an object' : 'is missing';
const object = <Entries extends v.ObjectEntries>(entries: Entries): v.ObjectSchema<Entries, typeof notAnObject> =>
  v.object(entries, notAnObject);
const all = (schema: v.GenericSchema, ...names: string[]): v.ObjectEntries =>
  Object.fromEntries(names.map((name) => [name, schema]));

const OPTION = v.variant(
  'type',
  [
    object({
      type: v.picklist(['integer', 'bytes', 'number']),
      description: text,
      ...all(number, 'default', 'min', 'max'),
    }),
    object({ type: v.literal('boolean'), description: text, default: flag }),
    object({ type: v.literal('choice'), description: text, default: text, choices: list(text) }),
  ],
  "must be 'integer', 'bytes', 'number', 'boolean' or 'choice'",
);

const SHAPES = {
  definition: object({
    ...all(v.optional(text), 'description', 'source'),
    ...all(v.optional(flag), 'moving', 'collectsCycles'),
    options: v.optional(named(OPTION)),
    tuning: v.optional(named(list(scalar))),
    remedies: v.optional(method),
    create: method,
  }),
  'create()': object({
    spaces: list(
      object({
        name: text,
        lineBytes: v.optional(number),
        ...all(method, 'reservedBytes', 'allocatedBytes', 'liveBytes', 'forEachArena', 'forEachObject'),
      }),
    ),
    ...all(method, 'allocate', 'collect'),
    ...all(v.optional(method), 'store', 'rootWritten', 'stackWritten', 'weakRead'),
    ...all(v.optional(method), 'colorOf', 'sideTables', 'checkInvariants'),
    birthByte: v.optional(v.pipe(number, v.minValue(0, 'must be a byte'), v.maxValue(0xff, 'must be a byte'))),
    counters: v.optional(
      list(
        object({
          ...all(text, 'key', 'label'),
          unit: v.picklist(['count', 'bytes'], "must be 'count' or 'bytes'"),
          read: method,
        }),
      ),
    ),
  }),
  'remedies()': named(v.optional(object({ label: text, collector: v.optional(text), options: named(scalar) }))),
};

/** Gives the value itself, or says which part of it is wrong. */
export function checkShape<Value>(what: keyof typeof SHAPES, value: Value, file: string): Value {
  const issue = v.safeParse(SHAPES[what], value).issues?.[0];
  if (!issue) return value;
  const where = [what, ...(issue.path ?? []).map(({ key }) => key)].join('.');
  throw new InputError(`The collector's ${where} ${issue.message}.`, { file });
}
