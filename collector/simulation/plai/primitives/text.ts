/** Characters, strings and symbols. A string's elements are code points. */
import type { Ref } from '../../../gc/heap/layout';
import { formatReal, parseReal } from '../data/numbers';
import { isCodePoint } from '../data/spelling';
import { Tag } from '../data/values';
import { type Call, comparisons, type Definition, type Definitions, hasTag, predicate } from './call';

const RADIXES = [2, 8, 10, 16];

const lengthOf = (call: Call): number => call.values.payload(call.string(0));
const charText = (call: Call, index: number): string => String.fromCodePoint(call.char(index));
const charClass = (pattern: RegExp): Definition => predicate((call) => pattern.test(charText(call, 0)));
/** UTF-8 sorts as code points do; JavaScript's own order is that of UTF-16. */
const textOrder = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b));

const givesString = (minArgs: number, maxArgs: number, compute: (call: Call) => string): Definition => [
  minArgs,
  maxArgs,
  (call) => call.values.makeString(compute(call)),
];

/** A character whose other case is several characters stays as it is. */
const charCase = (convert: (text: string) => string): Definition => [
  1,
  1,
  (call) => {
    const [converted, more] = convert(charText(call, 0));
    return call.values.make(Tag.Char, more ? call.char(0) : converted.codePointAt(0));
  },
];

function radix(call: Call): number {
  const value = call.count > 1 ? call.natural(1) : 10;
  return RADIXES.includes(value) ? value : call.reject(1, '(or/c 2 8 10 16)');
}

function substring(call: Call): string {
  const start = call.position(1, 0, lengthOf(call));
  return call.values.text(call.arg(0), start, call.count > 2 ? call.position(2, start, lengthOf(call)) : undefined);
}

function makeString(call: Call): Ref {
  const [length, char] = [call.natural(0), call.count > 1 ? call.char(1) : 0];
  const string = call.values.make(Tag.String, length, 0, length);
  for (let index = 0; index < length; index++) call.values.setBody(string, index, char);
  return string;
}

/** Copies on the heap, so that a result that is too long is refused before any of it is built. */
function appendStrings(call: Call): Ref {
  const { values } = call;
  const lengths = call.each((index) => values.payload(call.string(index)));
  const total = lengths.reduce((sum, length) => sum + length, 0);
  const string = values.make(Tag.String, total, 0, total);
  let end = 0;
  lengths.forEach((length, index) => {
    for (let at = 0; at < length; at++) values.setBody(string, end++, values.body(call.arg(index), at));
  });
  return string;
}

function setChar(call: Call): Ref {
  call.values.setBody(call.arg(0), call.position(1, 0, lengthOf(call) - 1), call.char(2));
  return call.void();
}

function stringToList(call: Call): Ref {
  const { heap, values } = call;
  heap.push(values.make(Tag.Empty));
  for (let index = lengthOf(call) - 1; index >= 0; index--) {
    const char = values.make(Tag.Char, values.body(call.arg(0), index));
    heap.push(values.popList(call.pushAll([char, heap.pop()])));
  }
  return heap.pop();
}

function listToString(call: Call): string {
  const { values } = call;
  const codeOf = (ref: Ref): number =>
    values.tag(ref) === Tag.Char ? values.payload(ref) : call.reject(0, '(listof char?)');
  return call.list(0).reduce((text, ref) => text + String.fromCodePoint(codeOf(ref)), '');
}

function stringToNumber(call: Call): Ref {
  const value = parseReal(call.text(0), radix(call));
  return value === undefined ? call.values.makeBoolean(false) : call.values.makeNumber(value);
}

function integerToChar(call: Call): Ref {
  const code = call.natural(0);
  return isCodePoint(code) ? call.values.make(Tag.Char, code) : call.reject(0, 'a Unicode code point');
}

export const TEXT: Definitions = {
  'char?': hasTag(Tag.Char),
  ...comparisons(
    (operator) => `char${operator}?`,
    (call, a, b) => call.char(a) - call.char(b),
  ),
  'char-ci=?': predicate((call) => charText(call, 0).toLowerCase() === charText(call, 1).toLowerCase(), 2),
  'char->integer': [1, 1, (call) => call.values.makeInteger(call.char(0))],
  'integer->char': [1, 1, integerToChar],
  'char-alphabetic?': charClass(/\p{Alphabetic}/u),
  'char-numeric?': charClass(/\p{N}/u),
  'char-whitespace?': charClass(/\p{White_Space}/u),
  'char-punctuation?': charClass(/\p{P}/u),
  'char-upper-case?': charClass(/\p{Uppercase}/u),
  'char-lower-case?': charClass(/\p{Lowercase}/u),
  'char-upcase': charCase((text) => text.toUpperCase()),
  'char-downcase': charCase((text) => text.toLowerCase()),

  'string?': hasTag(Tag.String),
  ...comparisons(
    (operator) => `string${operator}?`,
    (call, a, b) => textOrder(call.text(a), call.text(b)),
  ),
  'string-ci=?': predicate((call) => call.text(0).toLowerCase() === call.text(1).toLowerCase(), 2),
  'string-prefix?': predicate((call) => call.text(0).startsWith(call.text(1)), 2),
  'string-suffix?': predicate((call) => call.text(0).endsWith(call.text(1)), 2),
  'string-contains?': predicate((call) => call.text(0).includes(call.text(1)), 2),
  string: givesString(0, Infinity, (call) => call.each((index) => charText(call, index)).join('')),
  'make-string': [1, 2, makeString],
  'string-length': [1, 1, (call) => call.values.makeInteger(lengthOf(call))],
  'string-ref': [
    2,
    2,
    (call) => call.values.make(Tag.Char, call.values.body(call.arg(0), call.position(1, 0, lengthOf(call) - 1))),
  ],
  'string-set!': [3, 3, setChar],
  substring: givesString(2, 3, substring),
  'string-append': [0, Infinity, appendStrings],
  'string-copy': givesString(1, 1, (call) => call.text(0)),
  'string-upcase': givesString(1, 1, (call) => call.text(0).toUpperCase()),
  'string-downcase': givesString(1, 1, (call) => call.text(0).toLowerCase()),
  'string->list': [1, 1, stringToList],
  'list->string': givesString(1, 1, listToString),
  'string->number': [1, 2, stringToNumber],
  'number->string': givesString(1, 2, (call) => formatReal(call.number(0), radix(call))),

  'symbol?': hasTag(Tag.Symbol),
  'symbol=?': predicate((call) => call.symbol(0) === call.symbol(1), 2),
  'symbol<?': predicate((call) => textOrder(call.symbol(0), call.symbol(1)) < 0, 2),
  'string->symbol': [1, 1, (call) => call.values.makeSymbol(call.text(0))],
  'symbol->string': givesString(1, 1, (call) => call.symbol(0)),
};
