/**
 * Racket's real numbers, off the heap: `bigint` is an exact integer, `Ratio` an exact fraction, `number` is inexact.
 * Invariant: a ratio is in lowest terms, with a denominator above 1.
 */
import { ProgramError } from './errors';

export interface Ratio {
  readonly numerator: bigint;
  readonly denominator: bigint;
}
export type Exact = bigint | Ratio;
export type Real = Exact | number;

const MAX_INTEGER_BITS = 1 << 24;
/** Enough bits of a quotient to round it to a double's 53 correctly. */
const QUOTIENT_BITS = 64;
const MAX_EXACT_EXPONENT = 100_000;

export const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

export function bitLength(value: bigint): number {
  const hex = magnitude(value).toString(16);
  return (hex.length - 1) * 4 + (32 - Math.clz32(parseInt(hex[0], 16)));
}

export function checkBits(bits: number): void {
  if (bits > MAX_INTEGER_BITS) throw new ProgramError(`an exact integer may have at most ${MAX_INTEGER_BITS} bits`);
}

export function gcd(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b];
  return magnitude(a);
}

export function fraction(numerator: bigint, denominator: bigint): Exact {
  const divisor = gcd(numerator, denominator) * (denominator < 0n ? -1n : 1n);
  if (divisor === denominator) return numerator / divisor;
  return { numerator: numerator / divisor, denominator: denominator / divisor };
}

export const asRatio = (value: Exact): Ratio =>
  typeof value === 'bigint' ? { numerator: value, denominator: 1n } : value;

export function toInexact(value: Real): number {
  if (typeof value !== 'object') return Number(value);
  const { numerator, denominator } = value;
  const shift = QUOTIENT_BITS + bitLength(denominator) - bitLength(numerator);
  const top = magnitude(numerator) << BigInt(Math.max(shift, 0));
  const bottom = denominator << BigInt(Math.max(-shift, 0));
  // The lowest bit stands for the remainder, so that a near tie does not round as a tie.
  const quotient = Number((top / bottom) | (top % bottom === 0n ? 0n : 1n));
  const half = Math.trunc(shift / 2);
  return (numerator < 0n ? -quotient : quotient) * 2 ** -half * 2 ** (half - shift);
}

export function toExact(value: Real): Exact {
  if (typeof value !== 'number') return value;
  if (!Number.isFinite(value)) throw new ProgramError(`no exact representation for ${formatReal(value)}`);
  let scaled = value;
  let denominator = 1n;
  for (; !Number.isInteger(scaled); scaled *= 2) denominator *= 2n;
  return fraction(BigInt(scaled), denominator);
}

function arithmetic(inexact: (a: number, b: number) => number, exact: (a: Ratio, b: Ratio) => Exact) {
  return (a: Real, b: Real): Real =>
    typeof a === 'number' || typeof b === 'number'
      ? inexact(toInexact(a), toInexact(b))
      : exact(asRatio(a), asRatio(b));
}

const sum = arithmetic(
  (a, b) => a + b,
  (a, b) => fraction(a.numerator * b.denominator + b.numerator * a.denominator, a.denominator * b.denominator),
);
const product = arithmetic(
  (a, b) => a * b,
  (a, b) => fraction(a.numerator * b.numerator, a.denominator * b.denominator),
);
const quotient = arithmetic(
  (a, b) => a / b,
  (a, b) => fraction(a.numerator * b.denominator, a.denominator * b.numerator),
);

export const negate = (value: Real): Real =>
  typeof value === 'object' ? { ...value, numerator: -value.numerator } : -value;

/** An exact zero keeps the sign of an inexact one. */
export const add = (a: Real, b: Real): Real => (a === 0n ? b : b === 0n ? a : sum(a, b));

export const subtract = (a: Real, b: Real): Real => add(a, negate(b));

/** An exact zero wins even over an inexact factor. */
export const multiply = (a: Real, b: Real): Real => (a === 0n || b === 0n ? 0n : product(a, b));

export function divide(a: Real, b: Real): Real {
  if (b === 0n) throw new ProgramError('/: division by zero');
  return a === 0n ? 0n : quotient(a, b);
}

/** Negative, zero or positive; NaN if either is. An inexact number is compared by its exact value. */
export function compare(a: Real, b: Real): number {
  if (typeof a === 'number' && typeof b === 'number') return a === b ? 0 : a - b;
  if (typeof a === 'number' && !Number.isFinite(a)) return a;
  if (typeof b === 'number' && !Number.isFinite(b)) return -b;
  const [x, y] = [asRatio(toExact(a)), asRatio(toExact(b))];
  return Math.sign(Number(x.numerator * y.denominator - y.numerator * x.denominator));
}

export function floorOf(value: Exact): bigint {
  if (typeof value === 'bigint') return value;
  return value.numerator / value.denominator - (value.numerator < 0n ? 1n : 0n);
}

const SPECIALS = new Map([
  ['+inf.0', Infinity],
  ['-inf.0', -Infinity],
  ['+nan.0', NaN],
  ['-nan.0', NaN],
]);

/** Racket writes no exponent within these, nor above them if few zeros are needed to fill the number out. */
const POSITIONAL = { minExponent: -4, maxExponent: 13, maxZeros: 3 };

export function formatReal(value: Real, radix = 10): string {
  if (typeof value === 'bigint') return value.toString(radix);
  if (typeof value === 'object') return `${value.numerator.toString(radix)}/${value.denominator.toString(radix)}`;
  for (const [text, special] of SPECIALS) if (Object.is(value, special)) return text;
  const scientific = value.toExponential();
  const [mantissa, power] = scientific.split('e');
  const exponent = Number(power);
  const paddingZeros = exponent + 1 - mantissa.replace(/\D/g, '').length;
  if (exponent < POSITIONAL.minExponent || (exponent > POSITIONAL.maxExponent && paddingZeros > POSITIONAL.maxZeros)) {
    return scientific;
  }
  return (Object.is(value, -0) ? '-0' : String(value)) + (Number.isInteger(value) ? '.0' : '');
}

const RADIXES: Readonly<Record<string, number>> = { b: 2, o: 8, d: 10, x: 16 };
const BIGINT_PREFIXES: Readonly<Record<number, string>> = { 2: '0b', 8: '0o', 10: '', 16: '0x' };

function parseInteger(digits: string, radix: number): bigint | undefined {
  return [...digits].every((digit) => parseInt(digit, radix) >= 0)
    ? BigInt(BIGINT_PREFIXES[radix] + digits)
    : undefined;
}

/** The number that the text spells, if it spells one. `radix` is 2, 8, 10 or 16. */
export function parseReal(spelling: string, radix = 10): Real | undefined {
  const [, prefixes = '', text = ''] = /^((?:#[bodxei]){0,2})(.*)$/.exec(spelling.toLowerCase()) ?? [];
  const base = RADIXES[prefixes.replace(/[#ei]/g, '')] ?? radix;
  const whole = /^([+-]?)([\da-f]+)(?:\/([\da-f]+))?$/.exec(text);
  const [top, bottom] = whole ? [parseInteger(whole[2], base), parseInteger(whole[3] ?? '1', base)] : [];
  if (top !== undefined && bottom) {
    const value = fraction(text.startsWith('-') ? -top : top, bottom);
    return prefixes.includes('i') ? toInexact(value) : value;
  }
  const decimal = base === 10 && /^([+-]?(?=\.?\d)\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/.exec(text);
  if (!decimal) return SPECIALS.get(text);
  if (!prefixes.includes('e')) return Number(text);
  const [, integer, decimals = '', exponent = '0'] = decimal;
  const power = Number(exponent) - decimals.length;
  if (Math.abs(power) > MAX_EXACT_EXPONENT) return undefined;
  return fraction(BigInt(integer + decimals) * 10n ** BigInt(Math.max(power, 0)), 10n ** BigInt(Math.max(-power, 0)));
}
