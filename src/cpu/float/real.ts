// Arithmetic on DEC's floating-point numbers, in integers, exact to the bit.
//
// Packed, a number is 64 bits: the sign, 8 of exponent in excess 128, and a 56-bit fraction less its
// leading 1. A single-precision number is the upper half. Any number with exponent 0 counts as zero.

/** Worth fraction / 2^WIDTH times 2^(exponent - BIAS). The exponent may be out of range until it is packed. */
export interface Real {
  readonly negative: boolean;
  readonly exponent: number;
  /** Has its top bit set, or is 0. */
  readonly fraction: bigint;
}

/** Significant bits. */
export const SINGLE = 24;
export const DOUBLE = 56;
export type Precision = typeof SINGLE | typeof DOUBLE;

export const BIAS = 0o200;
export const LARGEST_EXPONENT = 0o377;
export const SIGN_BIT: bigint = 1n << 63n;

/** The data path carries three guard bits. What is shifted out beyond them is lost. */
const WIDTH = DOUBLE + 3;
const GUARD = BigInt(WIDTH - DOUBLE);
const HIDDEN_BIT = 1n << 55n;
const STORED_FRACTION = HIDDEN_BIT - 1n;

export const ZERO: Real = { negative: false, exponent: 0, fraction: 0n };

export function exponentOf(bits: bigint): number {
  return Number((bits >> 55n) & 0o377n);
}

/** The sign and fraction of `bits` as they stand, under another exponent. */
export function withExponent(bits: bigint, exponent: number): Real {
  return { negative: bits >= SIGN_BIT, exponent, fraction: ((bits & STORED_FRACTION) | HIDDEN_BIT) << GUARD };
}

export function unpack(bits: bigint): Real {
  const exponent = exponentOf(bits);
  return exponent === 0 ? ZERO : withExponent(bits, exponent);
}

/** Keeps the low eight bits of the exponent, as the hardware does when it overflows. */
export function pack({ negative, exponent, fraction }: Real): bigint {
  if (fraction === 0n) return 0n;
  return (negative ? SIGN_BIT : 0n) | (BigInt(exponent & 0o377) << 55n) | ((fraction >> GUARD) & STORED_FRACTION);
}

function bitLength(value: bigint): number {
  const high = Number(value >> 32n);
  return high > 0 ? 64 - Math.clz32(high) : 32 - Math.clz32(Number(value));
}

/** `fraction` is below 2^64. */
function normalized(negative: boolean, exponent: number, fraction: bigint): Real {
  if (fraction === 0n) return ZERO;
  const excess = bitLength(fraction) - WIDTH;
  return { negative, exponent: exponent + excess, fraction: fraction >> BigInt(excess) };
}

/** Rounds half away from zero, or else chops. */
export function rounded(value: Real, precision: Precision, chop: boolean): Real {
  const dropped = BigInt(WIDTH - precision);
  const half = chop ? 0n : 1n << (dropped - 1n);
  const { negative, exponent, fraction } = value;
  return normalized(negative, exponent, ((fraction + half) >> dropped) << dropped);
}

export function negated(value: Real): Real {
  return value.fraction === 0n ? ZERO : { ...value, negative: !value.negative };
}

function smallerInSize(a: Real, b: Real): boolean {
  return a.exponent === b.exponent ? a.fraction < b.fraction : a.exponent < b.exponent;
}

/** Negative, zero or positive as `a` is below, at or above `b`. */
export function compare(a: Real, b: Real): number {
  const sign = a.negative ? -1 : 1;
  if (a.negative !== b.negative || smallerInSize(b, a)) return sign;
  return smallerInSize(a, b) ? -sign : 0;
}

export function sum(a: Real, b: Real): Real {
  if (smallerInSize(a, b)) return sum(b, a);
  const aligned = b.fraction >> BigInt(a.exponent - b.exponent);
  return normalized(a.negative, a.exponent, a.negative === b.negative ? a.fraction + aligned : a.fraction - aligned);
}

export function difference(a: Real, b: Real): Real {
  return sum(a, negated(b));
}

export function product(a: Real, b: Real): Real {
  return normalized(
    a.negative !== b.negative,
    a.exponent + b.exponent - BIAS,
    (a.fraction * b.fraction) >> BigInt(WIDTH),
  );
}

/** `b` is not zero. */
export function quotient(a: Real, b: Real): Real {
  return normalized(
    a.negative !== b.negative,
    a.exponent - b.exponent + BIAS,
    (a.fraction << BigInt(WIDTH)) / b.fraction,
  );
}

/** The whole part and the rest. A number too large for `precision` to reach its point has no rest. */
export function split(value: Real, precision: Precision): { whole: Real; rest: Real } {
  const { negative, exponent, fraction } = value;
  const wholeBits = exponent - BIAS;
  if (wholeBits <= 0) return { whole: ZERO, rest: value };
  if (wholeBits > precision) return { whole: rounded(value, precision, true), rest: ZERO };
  const below = BigInt.asUintN(WIDTH - wholeBits, fraction);
  return { whole: { ...value, fraction: fraction - below }, rest: normalized(negative, exponent, below) };
}

export function fromInteger(integer: number): Real {
  return normalized(integer < 0, BIAS + WIDTH, BigInt(Math.abs(integer)));
}

/** Chopped towards zero. Undefined if it does not fit in `bits` bits with a sign. */
export function toInteger({ negative, exponent, fraction }: Real, bits: number): number | undefined {
  const size = fraction >> BigInt(WIDTH - (exponent - BIAS));
  const integer = negative ? -size : size;
  return BigInt.asIntN(bits, integer) === integer ? Number(integer) : undefined;
}
