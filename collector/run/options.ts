/** Options as data: one declaration drives the command line, the settings form, validation and the reference page. */
import { UsageError } from './errors';
import { formatBytes, parseBytes } from './units';

interface NumericOption {
  /** `bytes` is an integer that may be written as `64K` or `1MB`. */
  readonly type: 'integer' | 'bytes' | 'number';
  readonly default: number;
  readonly min: number;
  readonly max: number;
  readonly powerOfTwo?: boolean;
}

export type OptionSpec = { readonly description: string } & (
  | NumericOption
  | { readonly type: 'boolean'; readonly default: boolean }
  | { readonly type: 'choice'; readonly default: string; readonly choices: readonly string[] }
);

export type OptionValue = number | boolean | string;
export type OptionTable = Readonly<Record<string, OptionSpec>>;
export type OptionValues = Readonly<Record<string, OptionValue>>;

/** The values that a table, declared `as const satisfies OptionTable`, resolves to. */
export type ValuesOf<Table extends OptionTable> = {
  readonly [Name in keyof Table]: Table[Name] extends { choices: readonly (infer Choice)[] }
    ? Choice
    : Table[Name] extends { type: 'boolean' }
      ? boolean
      : number;
};

const BOOLEANS = new Map([
  ['true', true],
  ['on', true],
  ['false', false],
  ['off', false],
]);

/** What the option accepts, in words that complete "must be ...". */
export function describeRange(spec: OptionSpec): string {
  if (spec.type === 'boolean') return 'true or false';
  if (spec.type === 'choice') return `one of ${spec.choices.join(', ')}`;
  const show = spec.type === 'bytes' ? formatBytes : String;
  const noun = spec.powerOfTwo
    ? 'power of two'
    : { integer: 'whole number', bytes: 'size', number: 'number' }[spec.type];
  return `a ${noun} from ${show(spec.min)} to ${show(spec.max)}`;
}

function parseNumeric(spec: NumericOption, text: string): number | undefined {
  const value = spec.type === 'bytes' ? parseBytes(text) : text === '' ? NaN : Number(text);
  if (!(value >= spec.min && value <= spec.max)) return undefined;
  if (spec.type !== 'number' && !Number.isInteger(value)) return undefined;
  return spec.powerOfTwo && !Number.isInteger(Math.log2(value)) ? undefined : value;
}

/** Checks one value, which may still be text. */
export function parseOption(name: string, spec: OptionSpec, given: OptionValue): OptionValue {
  const text = String(given).trim();
  const value =
    spec.type === 'boolean'
      ? BOOLEANS.get(text.toLowerCase())
      : spec.type === 'choice'
        ? spec.choices.find((choice) => choice === text)
        : parseNumeric(spec, text);
  if (value === undefined) throw new UsageError(`Option ${name} must be ${describeRange(spec)}, not "${text}".`);
  return value;
}

/** Every option of the table: the given value, checked, or else the default. */
export function resolveOptions<Table extends OptionTable>(table: Table, given: OptionValues = {}): ValuesOf<Table> {
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(table, name));
  if (unknown !== undefined) {
    throw new UsageError(`Unknown option "${unknown}". The options are: ${Object.keys(table).join(', ')}.`);
  }
  const entries = Object.entries(table).map(([name, spec]) => [
    name,
    parseOption(name, spec, given[name] ?? spec.default),
  ]);
  return Object.fromEntries(entries) as ValuesOf<Table>;
}

/** The same table with other defaults. */
export function withDefaults(table: OptionTable, defaults: OptionValues): OptionTable {
  const values: OptionValues = resolveOptions(table, defaults);
  return Object.fromEntries(
    Object.entries(table).map(([name, spec]) => [name, { ...spec, default: values[name] } as OptionSpec]),
  );
}

/** A value as text that `parseOption` reads back exactly: `64KB`, `true`. */
export function formatOption(spec: OptionSpec, value: OptionValue): string {
  const size = spec.type === 'bytes' && typeof value === 'number' ? formatBytes(value).replace(' ', '') : '';
  return parseBytes(size) === value ? size : String(value);
}
