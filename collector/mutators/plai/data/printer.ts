/** Values as Racket's `display`, `write` and `print` show them. It never allocates on the heap, and never recurses. */
import type { Ref } from '../../../heap/layout';
import { isCompound } from './equality';
import { ProgramError } from './errors';
import { formatReal } from './numbers';
import { keyOf, QUOTE_PREFIXES, spellChar, spellString, spellSymbol } from './spelling';
import { FIRST, REST, Tag, type Values } from './values';

export type Style = 'display' | 'write' | 'print';

/** Shared data can print exponentially longer than it is. */
const MAX_PRINTED_CHARS = 1 << 24;
const EXCERPT_CHARS = 200;
const LABEL_CHARS = 24;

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
  /** What reaches a transparent struct, and so must be printed as a constructor call. */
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
    if (ref < 0) onPath.set(-ref, false);
    else if (onPath.has(ref)) {
      cyclic ||= onPath.get(ref) === true;
      if (!labels.has(ref)) labels.set(ref, labels.size);
    } else if (isCompound(values, ref)) {
      onPath.set(ref, true);
      pending.push(-ref);
      if (values.tag(ref) === Tag.Struct) unquotable.add(ref);
      for (let slot = values.slotCount(ref) - 1; slot >= 0; slot--) pending.push(values.heap.load(ref, slot));
    }
  }
  if (unquotable.size > 0) addHolders(values, onPath.keys(), unquotable);
  return { labels: cyclic ? labels : new Map(), unquotable };
}

function addHolders(values: Values, objects: Iterable<Ref>, held: Set<Ref>): void {
  const holders = new Map<Ref, Ref[]>();
  for (const object of objects) {
    for (let slot = 0; slot < values.slotCount(object); slot++) {
      const child = values.heap.load(object, slot);
      if (!holders.get(child)?.push(object)) holders.set(child, [object]);
    }
  }
  for (const ref of held) holders.get(ref)?.forEach((holder) => held.add(holder));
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
    const items = Array.from({ length: values.slotCount(ref) }, (_, slot) => values.heap.load(ref, slot));
    if (values.tag(ref) === Tag.Box) return asCall ? ['(box', items, ')'] : ['#&', items, ''];
    if (values.tag(ref) === Tag.Vector) return [asCall ? '(vector' : '#(', items, ')'];
    return [(asCall ? '(' : '#(struct:') + values.structType(ref).name, items, ')'];
  }

  private listParts(pair: Ref, asCall: boolean): [string, (Ref | string)[], string] {
    const { values } = this;
    const items: Ref[] = [];
    let tail = pair;
    do {
      items.push(values.heap.load(tail, FIRST));
      tail = values.heap.load(tail, REST);
    } while (values.tag(tail) === Tag.Pair && !this.shape.labels.has(tail));
    if (values.tag(tail) !== Tag.Empty) {
      return asCall
        ? [items.length > 1 ? '(list*' : '(cons', [...items, tail], ')']
        : ['(', [...items, '.', tail], ')'];
    }
    if (asCall) return ['(list', items, ')'];
    const mayAbbreviate = this.style === 'print' && items.length === 2 && values.tag(items[0]) === Tag.Symbol;
    const prefix = mayAbbreviate && keyOf(QUOTE_PREFIXES, values.symbolName(items[0]));
    return prefix ? [prefix, [items[1]], ''] : ['(', items, ')'];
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
