/**
 * Reads the fields of a line straight from its bytes.
 * Invariant: the line under the cursor ends in `\n`, and no method moves past it, so none checks a bound.
 */
import { InputError } from '../../run/errors';
import { type Id, LIMB } from './id';

export const LF = 0x0a;
export const SPACE = 0x20;
const TAB = 0x09;
export const MINUS = 0x2d;
export const ZERO = 0x30;
const LOWER_X = 0x78;
const LOWER_CASE_BIT = 0x20;
const HEX_DIGIT_BITS = 4;
const TOP_HEX_DIGIT_SHIFT = 32 - HEX_DIGIT_BITS;
/** The most digits that always fit a signed 32-bit integer. */
const SHORT_DECIMAL_DIGITS = 9;
const QUOTED_BYTES = 40;
const NOT_A_DIGIT = 0xff;
const DIGITS = Uint8Array.from({ length: 256 }, (_, byte) => {
  const digit = parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(digit) ? NOT_A_DIGIT : digit;
});

/** A line that breaks its format's grammar, as the last one of a file cut short does. */
export class MalformedLine extends InputError {}

export const codeOf = (character: string): number => character.charCodeAt(0);

export class Scanner {
  bytes: Buffer = Buffer.alloc(0);
  at = 0;
  /** From 1. */
  line = 0;
  /** Whether the file itself has no line end here. */
  unterminated = false;

  /** Skips blanks, and gives the byte after them without taking it. */
  peek(): number {
    const { bytes } = this;
    let { at } = this;
    while (bytes[at] === SPACE || bytes[at] === TAB) at++;
    this.at = at;
    return bytes[at];
  }

  atEnd(): boolean {
    return this.peek() === LF;
  }

  atDigit(radix: 10 | 16 = 10): boolean {
    return DIGITS[this.peek()] < radix;
  }

  /** Whether the byte this far ahead is a blank or the line's end. */
  breaksAt(offset: number): boolean {
    const byte = this.bytes[this.at + offset];
    return byte === SPACE || byte === LF || byte === TAB;
  }

  /** Takes this ASCII text if it comes next. */
  take(text: string): boolean {
    this.peek();
    const { bytes, at } = this;
    for (let index = 0; index < text.length; index++) if (bytes[at + index] !== text.charCodeAt(index)) return false;
    this.at += text.length;
    return true;
  }

  /** Moves just past the next such byte of the line, if there is one. */
  skipPast(byte: number): boolean {
    const { bytes } = this;
    let { at } = this;
    while (bytes[at] !== byte) if (bytes[at++] === LF) return false;
    this.at = at + 1;
    return true;
  }

  /** Where the line's `\n` is. */
  lineEnd(): number {
    const { bytes } = this;
    let { at } = this;
    while (bytes[at] !== LF) at++;
    return at;
  }

  /** A whole number. Past 2^53 it is rounded, which leaves it past every limit. */
  number(what: string, radix: 10 | 16 = 10): number {
    if (!this.atDigit(radix)) throw this.expected(what);
    const { bytes } = this;
    let { at } = this;
    let value = 0;
    for (let digit; (digit = DIGITS[bytes[at]]) < radix; at++) value = value * radix + digit;
    this.at = at;
    return value;
  }

  /** Takes a `0x` if there is one. */
  takeHexPrefix(): boolean {
    if (this.peek() !== ZERO || (this.bytes[this.at + 1] | LOWER_CASE_BIT) !== LOWER_X) return false;
    this.at += 2;
    return true;
  }

  /** Up to 64 bits in hex, without a prefix. */
  hexId(into: Id, what: string): Id {
    if (!this.atDigit(16)) throw this.expected(what);
    const { bytes } = this;
    let { at } = this;
    let high = 0;
    let low = 0;
    for (let digit; (digit = DIGITS[bytes[at]]) !== NOT_A_DIGIT; at++) {
      if (high >>> TOP_HEX_DIGIT_SHIFT !== 0) throw this.expected(`${what} of at most 64 bits`);
      high = (high << HEX_DIGIT_BITS) | (low >>> TOP_HEX_DIGIT_SHIFT);
      low = (low << HEX_DIGIT_BITS) | digit;
    }
    this.at = at;
    return into.set(high, low);
  }

  /** Up to 64 bits as `printf` writes them: in decimal, signed or not, in hex after `0x`, or as `(nil)`. */
  id(into: Id, what: string): Id {
    if (this.takeHexPrefix()) return this.hexId(into, what);
    const start = this.at;
    if (this.atDigit()) {
      const value = this.number(what);
      if (this.at - start <= SHORT_DECIMAL_DIGITS) return into.set(0, value);
      this.at = start;
      return this.longDecimalId(into, what);
    }
    if (this.take('(nil)')) return into.set(0, 0);
    if (this.bytes[start] !== MINUS || DIGITS[this.bytes[start + 1]] >= 10) throw this.expected(what);
    this.at++;
    const { high, low } = this.longDecimalId(into, what);
    return into.set(low === 0 ? -high : ~high, -low);
  }

  /** Up to the next blank. */
  word(): string {
    this.peek();
    const start = this.at;
    while (!this.breaksAt(0)) this.at++;
    return this.bytes.toString('utf8', start, this.at);
  }

  /** The rest of the line, without the blanks around it. */
  rest(): string {
    const start = this.at;
    this.at = this.lineEnd();
    return this.bytes.toString('utf8', start, this.at).trim();
  }

  expectEnd(): void {
    if (!this.atEnd()) throw this.expected('the end of the line');
  }

  expected(what: string): MalformedLine {
    if (this.atEnd()) return new MalformedLine(`Expected ${what}, but the line ends.`);
    const found = this.bytes.toString('utf8', this.at, Math.min(this.lineEnd(), this.at + QUOTED_BYTES));
    return new MalformedLine(`Expected ${what}, not ${JSON.stringify(found)}.`);
  }

  private longDecimalId(into: Id, what: string): Id {
    const { bytes } = this;
    let { at } = this;
    let high = 0;
    let low = 0;
    for (let digit; (digit = DIGITS[bytes[at]]) < 10; at++) {
      low = low * 10 + digit;
      const carry = Math.floor(low / LIMB);
      low -= carry * LIMB;
      high = high * 10 + carry;
    }
    if (high >= LIMB) throw this.expected(`${what} of at most 64 bits`);
    this.at = at;
    return into.set(high, low);
  }
}
