/** Values as Racket's `display`, `write` and `print` show them. It never allocates on the heap, and never recurses. */
import type { Ref } from '../../../gc/heap/layout';
import { isCompound } from './equality';
import { ProgramError } from './errors';
import { formatReal } from './numbers';
import { QUOTE_PREFIXES, spellChar, spellString, spellSymbol } from './spelling';
import { FIRST, REST, Tag, type Values } from './values';

export type Style = 'display' | 'write' | 'print';

/** Shared data can print exponentially longer than it is. */
const MAX_PRINTED_CHARS = 1 << 24;
const EXCERPT_CHARS = 200;
const LABEL_CHARS = 24;

/** By symbol. Each prefix of the reader has a twin for syntax: `#'` for `syntax`, `#,` for `unsyntax`. */
const PREFIXES = new Map(
  [...QUOTE_PREFIXES].flatMap(([prefix, name]) => [
    [name, prefix],
    [name.replace('quote', 'syntax'), `#${prefix}`],
  ]),
);

const FIXED_TEXTS: Partial<Record<Tag, string>> = {
  [Tag.Empty]: '()',
  [Tag.Void]: '#<void>',
  [Tag.Eof]: '#<eof>',
  [Tag.InputPort]: '#<input-port:string>',
  [Tag.OutputPort]: '#<output-port:string>',
};

function atomText(values: Values, ref: Ref, style: Style): string {
  const tag = values.tag(ref);
  const plain = style === 'display';
  if (values.isNumber(ref)) return formatReal(values.number(ref));
  if (tag === Tag.Boolean) return values.isFalse(ref) ? '#f' : '#t';
  if (tag === Tag.Char) return (plain ? String.fromCodePoint : spellChar)(values.payload(ref));
  if (tag === Tag.String) return plain ? values.text(ref) : spellString(values.text(ref));
  if (tag === Tag.Symbol) return plain ? values.symbolName(ref) : spellSymbol(values.symbolName(ref));
  if (tag === Tag.Struct) return `#<${values.structType(ref).name}>`;
  const name = values.signature(ref)?.name;
  return FIXED_TEXTS[tag] ?? (name === undefined ? '#<procedure>' : `#<procedure:${name}>`);
}

interface Shape {
  /** Empty unless there is a cycle; then all that is shared, numbered in the order in which it is met again. */
  readonly labels: ReadonlyMap<Ref, number>;
  /** What reaches a transparent struct, other than by closing a cycle, and so is printed as a constructor call. */
  readonly unquotable: ReadonlySet<Ref>;
}

function shapeOf(values: Values, root: Ref): Shape {
  const labels = new Map<Ref, number>();
  const onPath = new Map<Ref, boolean>();
  const unquotable = new Set<Ref>();
  let cyclic = false;
  // A negated reference marks the way back out of that object.
  const pending = [root];
  for (let ref = pending.pop(); ref !== undefined; ref = pending.pop()) {
    if (ref < 0) {
      onPath.set(-ref, false);
      const isStruct = values.tag(-ref) === Tag.Struct;
      if (isStruct || values.slots(-ref).some((child) => unquotable.has(child))) unquotable.add(-ref);
    } else if (onPath.has(ref)) {
      cyclic ||= onPath.get(ref) === true;
      if (!labels.has(ref)) labels.set(ref, labels.size);
    } else if (isCompound(values, ref)) {
      onPath.set(ref, true);
      pending.push(-ref);
      for (let slot = values.slotCount(ref) - 1; slot >= 0; slot--) pending.push(values.heap.load(ref, slot));
    }
  }
  return { labels: cyclic ? labels : new Map(), unquotable };
}

type Piece = string | { readonly ref: Ref; readonly quoted: boolean };

class Printer {
  private readonly shape: Shape;
  private readonly labelled = new Set<Ref>();

  constructor(
    private readonly values: Values,
    private readonly root: Ref,
    private readonly style: Style,
  ) {
    this.shape = shapeOf(values, root);
  }

  /** Stops soon after `limit` characters. */
  text(limit: number): string {
    let text = '';
    const pending: Piece[] = [{ ref: this.root, quoted: this.style !== 'print' }];
    for (let piece = pending.pop(); piece !== undefined && text.length <= limit; piece = pending.pop()) {
      if (typeof piece === 'string') text += piece;
      else for (const part of this.pieces(piece.ref, piece.quoted).reverse()) pending.push(part);
    }
    return text;
  }

  private pieces(ref: Ref, quoted: boolean): Piece[] {
    const { values, shape } = this;
    const tag = values.tag(ref);
    if (!isCompound(values, ref)) {
      const needsQuote = !quoted && (tag === Tag.Symbol || tag === Tag.Empty);
      return [(needsQuote ? "'" : '') + atomText(values, ref, this.style)];
    }
    const label = shape.labels.get(ref);
    if (this.labelled.has(ref)) return [`#${label}#`];
    if (label !== undefined) this.labelled.add(ref);
    const asCall = !quoted && shape.unquotable.has(ref);
    const lead = (label === undefined ? '' : `#${label}=`) + (quoted || asCall ? '' : "'");
    const [open, items, close] = tag === Tag.Pair ? this.listParts(ref, asCall) : this.slotParts(ref, asCall);
    const pieces: Piece[] = [lead + open];
    items.forEach((item, index) => {
      if (index > 0 || asCall || tag === Tag.Struct) pieces.push(' ');
      pieces.push(typeof item === 'string' ? item : { ref: item, quoted: !asCall });
    });
    pieces.push(close);
    return pieces;
  }

  private slotParts(ref: Ref, asCall: boolean): [string, Ref[], string] {
    const { values } = this;
    const items = values.slots(ref);
    if (values.tag(ref) === Tag.Box) return asCall ? ['(box', items, ')'] : ['#&', items, ''];
    if (values.tag(ref) === Tag.Vector) return [asCall ? '(vector' : '#(', items, ')'];
    return [(asCall ? '(' : '#(struct:') + values.structType(ref).name, items, ')'];
  }

  private listParts(pair: Ref, asCall: boolean): [string, (Ref | string)[], string] {
    const { values } = this;
    const prefix = asCall ? undefined : this.abbreviation(pair);
    if (prefix) return [prefix, [values.heap.load(values.heap.load(pair, REST), FIRST)], ''];
    const items: Ref[] = [];
    let tail = pair;
    do {
      items.push(values.heap.load(tail, FIRST));
      tail = values.heap.load(tail, REST);
    } while (values.tag(tail) === Tag.Pair && !this.shape.labels.has(tail) && (asCall || !this.abbreviation(tail)));
    if (values.tag(tail) !== Tag.Empty) {
      return asCall
        ? [items.length > 1 ? '(list*' : '(cons', [...items, tail], ')']
        : ['(', [...items, '.', tail], ')'];
    }
    return [asCall ? '(list' : '(', items, ')'];
  }

  /** The `'` that stands for `(quote datum)`, and its like. */
  private abbreviation(pair: Ref): string | undefined {
    const { values } = this;
    const [head, rest] = values.slots(pair);
    if (this.style !== 'print' || values.tag(head) !== Tag.Symbol || values.tag(rest) !== Tag.Pair) return undefined;
    const [datum, end] = values.slots(rest);
    if (values.tag(end) !== Tag.Empty || this.shape.labels.has(rest)) return undefined;
    const prefix = PREFIXES.get(values.symbolName(head));
    const wouldSplice =
      prefix?.endsWith(',') && values.tag(datum) === Tag.Symbol && values.symbolName(datum)[0] === '@';
    return wouldSplice ? `${prefix} ` : prefix;
  }
}

export function show(values: Values, ref: Ref, style: Style): string {
  const text = new Printer(values, ref, style).text(MAX_PRINTED_CHARS);
  if (text.length <= MAX_PRINTED_CHARS) return text;
  throw new ProgramError(`a value may print as at most ${MAX_PRINTED_CHARS} characters`);
}

const shortened = (text: string, limit: number): string => (text.length > limit ? `${text.slice(0, limit)}...` : text);

/** The start of a value, for a message. */
export function excerpt(values: Values, ref: Ref, style: Style = 'print'): string {
  return shortened(new Printer(values, ref, style).text(EXCERPT_CHARS), EXCERPT_CHARS);
}

const KIND_LABELS: Partial<Record<Tag, string>> = {
  [Tag.Pair]: 'pair',
  [Tag.Vector]: 'vector',
  [Tag.Box]: 'box',
  [Tag.Cell]: 'variable',
  [Tag.Values]: 'values',
  [Tag.Frames]: 'frames',
  [Tag.Escape]: 'escape',
  [Tag.Empty]: 'empty',
};

/** A few characters for the word view. Reads only this object. */
export function labelOf(values: Values, ref: Ref): string {
  const tag = values.tag(ref);
  // Stepping by allocation stops before the newest object has been given its tag.
  if (!(tag in Tag)) return 'new';
  if (tag === Tag.Struct) return values.structType(ref).name;
  if (tag === Tag.Closure || tag === Tag.Primitive) return `λ ${values.signature(ref)?.name ?? ''}`.trim();
  return KIND_LABELS[tag] ?? shortened((tag === Tag.Symbol ? "'" : '') + atomText(values, ref, 'write'), LABEL_CHARS);
}
