/** Source code as the reader gives it: data, each piece with the place where it starts. */
import { InputError } from '../../../run/errors';
import { formatReal, type Real } from '../data/numbers';
import { spellChar, spellString, spellSymbol } from '../data/spelling';

export interface Position {
  readonly file: string;
  readonly line: number;
}

export type Atom =
  | { readonly kind: 'symbol'; readonly value: string }
  | { readonly kind: 'keyword'; readonly value: string }
  | { readonly kind: 'string'; readonly value: string }
  | { readonly kind: 'number'; readonly value: Real }
  | { readonly kind: 'boolean'; readonly value: boolean }
  | { readonly kind: 'char'; readonly value: number };

export interface Sequence {
  readonly kind: 'list' | 'vector';
  readonly items: readonly Datum[];
  /** What follows the dot. Never a list. */
  readonly tail?: Datum;
  readonly at: Position;
}

export type Datum = (Atom & { readonly at: Position }) | Sequence;

export function refuse({ at }: { readonly at: Position }, message: string): never {
  throw new InputError(message, at);
}

export const symbolOf = (datum: Datum | undefined): string | undefined =>
  datum?.kind === 'symbol' ? datum.value : undefined;

/** The symbol that a list starts with. */
export const headOf = (datum: Datum | undefined): string | undefined =>
  datum?.kind === 'list' ? symbolOf(datum.items[0]) : undefined;

export function nameIn(form: string, datum: Datum): string {
  return symbolOf(datum) ?? refuse(datum, `${form}: expected a name, found ${sourceText(datum)}`);
}

/** The items of a proper list of an allowed length. `shape` shows the user what belongs there. */
export function itemsIn(form: string, datum: Datum, shape: string, min = 0, max = Infinity): readonly Datum[] {
  if (datum.kind === 'list' && !datum.tail && datum.items.length >= min && datum.items.length <= max) {
    return datum.items;
  }
  return refuse(datum, `${form}: bad syntax; expected ${shape}`);
}

/** As `write` shows it. */
export function sourceText(datum: Datum): string {
  switch (datum.kind) {
    case 'symbol':
      return spellSymbol(datum.value);
    case 'keyword':
      return `#:${datum.value}`;
    case 'string':
      return spellString(datum.value);
    case 'number':
      return formatReal(datum.value);
    case 'boolean':
      return datum.value ? '#t' : '#f';
    case 'char':
      return spellChar(datum.value);
    default: {
      const tail = datum.tail ? ` . ${sourceText(datum.tail)}` : '';
      return `${datum.kind === 'vector' ? '#' : ''}(${datum.items.map(sourceText).join(' ')}${tail})`;
    }
  }
}
