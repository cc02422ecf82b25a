/** How characters, strings and symbols are spelled, for the reader and the printer alike. */
import { parseReal } from './numbers';

/** Where two names share a character, the first is the one printed. */
export const CHAR_NAMES = new Map([
  ['nul', 0],
  ['null', 0],
  ['backspace', 8],
  ['tab', 9],
  ['newline', 10],
  ['linefeed', 10],
  ['vtab', 11],
  ['page', 12],
  ['return', 13],
  ['space', 32],
  ['rubout', 127],
]);

export const STRING_ESCAPES = new Map(
  Object.entries({ a: '\x07', b: '\b', t: '\t', n: '\n', v: '\v', f: '\f', r: '\r', e: '\x1b', '"': '"', '\\': '\\' }),
);

export const QUOTE_PREFIXES = new Map([
  ["'", 'quote'],
  ['`', 'quasiquote'],
  [',@', 'unquote-splicing'],
  [',', 'unquote'],
]);

const MAX_CODE_POINT = 0x10ffff;
const MAX_FOUR_DIGITS = 0xffff;
const SURROGATES = { first: 0xd800, last: 0xdfff };

export const isCodePoint = (code: number): boolean =>
  code >= 0 && code <= MAX_CODE_POINT && (code < SURROGATES.first || code > SURROGATES.last);

const keyOf = <Value>(map: ReadonlyMap<string, Value>, value: Value): string | undefined =>
  [...map].find((entry) => entry[1] === value)?.[0];

function hexEscape(code: number): string {
  const digits = code.toString(16).toUpperCase();
  return code > MAX_FOUR_DIGITS ? `U${digits.padStart(8, '0')}` : `u${digits.padStart(4, '0')}`;
}

export function spellChar(code: number): string {
  const char = String.fromCodePoint(code);
  return `#\\${keyOf(CHAR_NAMES, code) ?? (/[\p{C}\p{Z}]/u.test(char) ? hexEscape(code) : char)}`;
}

export function spellString(text: string): string {
  const escape = (char: string): string => `\\${keyOf(STRING_ESCAPES, char) ?? hexEscape(char.codePointAt(0) ?? 0)}`;
  return `"${text.replace(/["\\\p{C}\p{Zl}\p{Zp}]/gu, escape)}"`;
}

export function spellSymbol(name: string): string {
  const special = /[\s()[\]{}",'`;|\\]|^#(?!%)/g;
  if (name.includes('|')) return name.replace(special, '\\$&');
  return name === '' || name === '.' || special.test(name) || parseReal(name) !== undefined ? `|${name}|` : name;
}
