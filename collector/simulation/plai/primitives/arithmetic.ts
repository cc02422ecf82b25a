/** The numeric primitives. Two small integers take a short path; all else goes through the numeric tower. */
import * as tower from '../data/numbers';
import { asRatio, compare, type Exact, floorOf, magnitude, type Real, toExact, toInexact } from '../data/numbers';
import { Tag } from '../data/values';
import { type Call, comparisons, type Definition, type Definitions, hasTag, predicate } from './call';

const HALF = { numerator: 1n, denominator: 2n };
const LOGARITHM_BITS = 64;

const isFixnum = (call: Call, index: number): boolean => call.tag(index) === Tag.Fixnum;
const fixnum = (call: Call, index: number): number => call.values.payload(call.arg(index));
const isInteger = (value: Real): boolean => typeof value === 'bigint' || Number.isInteger(value);
const isInexact = (value: Real): value is number => typeof value === 'number';
const signOf = (call: Call): number => (isFixnum(call, 0) ? fixnum(call, 0) : compare(call.number(0), 0n));

const numeric = (minArgs: number, maxArgs: number, compute: (call: Call) => Real): Definition => [
  minArgs,
  maxArgs,
  (call) => call.values.makeNumber(compute(call)),
];

const unary = (compute: (value: Real, call: Call) => Real): Definition =>
  numeric(1, 1, (call) => compute(call.number(0), call));

const numberThat = (holds: (value: Real) => boolean): Definition =>
  predicate((call) => call.values.isNumber(call.arg(0)) && holds(call.number(0)));

/** `small` may give anything but a safe integer to leave the call to the general case. */
function withShortPath(small: (a: number, b: number) => number, [minArgs, maxArgs, general]: Definition): Definition {
  return [
    minArgs,
    maxArgs,
    (call) => {
      const applies = call.count === 2 && isFixnum(call, 0) && isFixnum(call, 1);
      const result = applies ? small(fixnum(call, 0), fixnum(call, 1)) : NaN;
      return Number.isSafeInteger(result) ? call.values.makeInteger(result) : general(call);
    },
  ];
}

function folding(minArgs: number, identity: Real, combine: (a: Real, b: Real) => Real): Definition {
  return numeric(minArgs, Infinity, (call) => {
    const operands = call.each((index) => call.number(index));
    return operands.length > 1 ? operands.reduce(combine) : operands.reduce(combine, identity);
  });
}

function stepping(step: number): Definition {
  const [, , general] = unary((value) => tower.add(value, BigInt(step)));
  return [1, 1, (call) => (isFixnum(call, 0) ? call.values.makeInteger(fixnum(call, 0) + step) : general(call))];
}

function integer(call: Call, index: number): bigint {
  const value = call.number(index);
  return isInteger(value) ? floorOf(toExact(value)) : call.reject(index, 'integer?');
}

function exactInteger(call: Call, index: number): bigint {
  const value = call.number(index);
  return typeof value === 'bigint' ? value : call.reject(index, 'exact-integer?');
}

/** The result, made inexact if any argument is. */
const contagious = (call: Call, result: Real): Real =>
  call.each((index) => call.tag(index)).includes(Tag.Flonum) ? toInexact(result) : result;

const division = (compute: (a: bigint, b: bigint) => bigint): Definition =>
  numeric(2, 2, (call) => {
    const [a, b] = [integer(call, 0), integer(call, 1)];
    if (b === 0n) call.fail('division by zero');
    return call.number(0) === 0n ? 0n : contagious(call, compute(a, b));
  });

const overIntegers = (identity: bigint, combine: (a: bigint, b: bigint) => bigint, read = integer): Definition =>
  numeric(0, Infinity, (call) => contagious(call, call.each((index) => read(call, index)).reduce(combine, identity)));

const extreme = (sign: number): Definition =>
  numeric(1, Infinity, (call) => {
    const better = (a: Real, b: Real): Real => (Number.isNaN(b) || compare(b, a) * sign > 0 ? b : a);
    return contagious(call, call.each((index) => call.number(index)).reduce(better));
  });

const rounding = (round: (value: Exact) => bigint): Definition =>
  unary((value) => {
    if (!isInexact(value)) return round(value);
    if (!Number.isFinite(value)) return value;
    return Number(round(toExact(value))) || Math.sign(value) * 0;
  });

const ceilingOf = (value: Exact): bigint => floorOf(value) + (typeof value === 'bigint' ? 0n : 1n);

function nearestEven(value: Exact): bigint {
  const below = floorOf(value);
  const excess = compare(tower.subtract(value, below), HALF);
  return excess > 0 || (excess === 0 && below % 2n !== 0n) ? below + 1n : below;
}

function integerRoot(value: bigint): bigint {
  let root = 1n << BigInt(Math.ceil(tower.bitLength(value) / 2));
  while (root * root > value) root = (root + value / root) / 2n;
  return root;
}

const real = (call: Call, result: number): number =>
  Number.isNaN(result) && !call.each((index) => call.number(index)).some(Number.isNaN)
    ? call.fail('the result is complex, and complex numbers are not supported')
    : result;

function squareRoot(value: Real, call: Call): Real {
  if (!isInexact(value) && compare(value, 0n) >= 0) {
    const { numerator, denominator } = asRatio(value);
    const root = tower.fraction(integerRoot(numerator), integerRoot(denominator));
    if (compare(tower.multiply(root, root), value) === 0) return root;
    if (toInexact(value) === Infinity) return Number(integerRoot(floorOf(value)));
  }
  return real(call, Math.sqrt(toInexact(value)));
}

function power(call: Call): Real {
  const [base, exponent] = [call.number(0), call.number(1)];
  if (exponent === 0n || base === 1n) return 1n;
  if (base === 0n && compare(exponent, 0n) > 0) return 0n;
  if (typeof exponent === 'object' && compare(exponent, HALF) === 0) return squareRoot(base, call);
  if (isInexact(base) || typeof exponent !== 'bigint') return real(call, toInexact(base) ** toInexact(exponent));
  const { numerator, denominator } = asRatio(base);
  const times = magnitude(exponent);
  tower.checkBits((Math.max(tower.bitLength(numerator), tower.bitLength(denominator)) - 1) * Number(times));
  const result = tower.fraction(numerator ** times, denominator ** times);
  return exponent < 0n ? tower.divide(1n, result) : result;
}

/** An exact number may be too large for a double, though its logarithm is not. */
function logarithm(value: Real): number {
  if (isInexact(value) || toInexact(value) !== Infinity) return Math.log(toInexact(value));
  const dropped = tower.bitLength(floorOf(value)) - LOGARITHM_BITS;
  return Math.log(Number(floorOf(value) >> BigInt(dropped))) + dropped * Math.LN2;
}

/** A function that is exact at one point only. */
const transcendental = (compute: (value: number) => number, at: bigint, exactly: bigint): Definition =>
  unary((value, call) => (value === at ? exactly : real(call, compute(toInexact(value)))));

function shift(call: Call): bigint {
  const [value, places] = [exactInteger(call, 0), exactInteger(call, 1)];
  tower.checkBits(Number(places));
  return value << places;
}

export const ARITHMETIC: Definitions = {
  '+': withShortPath((a, b) => a + b, folding(0, 0n, tower.add)),
  '-': withShortPath((a, b) => a - b, folding(1, 0n, tower.subtract)),
  '*': withShortPath((a, b) => a * b, folding(0, 1n, tower.multiply)),
  '/': folding(1, 1n, tower.divide),
  add1: stepping(1),
  sub1: stepping(-1),
  ...comparisons(String, (call, a, b) =>
    isFixnum(call, a) && isFixnum(call, b)
      ? fixnum(call, a) - fixnum(call, b)
      : compare(call.number(a), call.number(b)),
  ),
  quotient: withShortPath(
    (a, b) => Math.trunc(a / b),
    division((a, b) => a / b),
  ),
  remainder: withShortPath(
    (a, b) => a % b,
    division((a, b) => a % b),
  ),
  modulo: withShortPath(
    (a, b) => ((a % b) + b) % b,
    division((a, b) => ((a % b) + b) % b),
  ),
  gcd: overIntegers(0n, tower.gcd),
  lcm: overIntegers(1n, (a, b) => (a === 0n || b === 0n ? 0n : magnitude(a * b) / tower.gcd(a, b))),
  'bitwise-and': overIntegers(-1n, (a, b) => a & b, exactInteger),
  'bitwise-ior': overIntegers(0n, (a, b) => a | b, exactInteger),
  'bitwise-xor': overIntegers(0n, (a, b) => a ^ b, exactInteger),
  'arithmetic-shift': numeric(2, 2, shift),
  min: extreme(-1),
  max: extreme(1),
  abs: unary((value) => (isInexact(value) ? Math.abs(value) : compare(value, 0n) < 0 ? tower.negate(value) : value)),
  floor: rounding(floorOf),
  ceiling: rounding(ceilingOf),
  round: rounding(nearestEven),
  truncate: rounding((value) => (compare(value, 0n) < 0 ? ceilingOf(value) : floorOf(value))),
  numerator: unary((value, call) => contagious(call, asRatio(toExact(value)).numerator)),
  denominator: unary((value, call) => contagious(call, asRatio(toExact(value)).denominator)),
  sqr: unary((value) => tower.multiply(value, value)),
  sqrt: unary(squareRoot),
  expt: numeric(2, 2, power),
  exp: transcendental(Math.exp, 0n, 1n),
  log: unary((value, call) => {
    if (value === 0n) call.fail('division by zero');
    return value === 1n ? 0n : real(call, logarithm(value));
  }),
  sin: transcendental(Math.sin, 0n, 0n),
  cos: transcendental(Math.cos, 0n, 1n),
  tan: transcendental(Math.tan, 0n, 0n),
  atan: transcendental(Math.atan, 0n, 0n),
  'exact->inexact': unary(toInexact),
  'inexact->exact': unary(toExact),
  'zero?': predicate((call) => signOf(call) === 0),
  'positive?': predicate((call) => signOf(call) > 0),
  'negative?': predicate((call) => signOf(call) < 0),
  'even?': predicate((call) => integer(call, 0) % 2n === 0n),
  'odd?': predicate((call) => integer(call, 0) % 2n !== 0n),
  'exact?': predicate((call) => !isInexact(call.number(0))),
  'inexact?': predicate((call) => isInexact(call.number(0))),
  'number?': numberThat(() => true),
  'real?': numberThat(() => true),
  'rational?': numberThat((value) => !isInexact(value) || Number.isFinite(value)),
  'integer?': numberThat(isInteger),
  'exact-integer?': hasTag(Tag.Fixnum, Tag.Bignum),
  'exact-nonnegative-integer?': numberThat((value) => typeof value === 'bigint' && value >= 0n),
};
