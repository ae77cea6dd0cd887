// Arithmetic on DEC's floating-point numbers, in integers, exact to the bit.
//
// The FP11's data path has 59 bits: a fraction's 56, and three guard bits. Bits shifted out beyond them are lost.
// A fraction is held as two small integers, because BigInt is several times slower. No step of a product or a quotient
// reaches 2^53, so JavaScript's numbers hold each exactly.
import {
  EXPONENT_SHIFT,
  exponentOf,
  isNegative,
  LARGEST_EXPONENT,
  PACKED_ZERO,
  type Packed,
  SIGN_BIT,
} from './packed.ts';

/**
 * An unpacked number, whose size is fraction / 2^WIDTH times 2^(exponent - BIAS). The exponent may be out of range
 * until it is packed.
 */
export interface Real {
  readonly negative: boolean;
  readonly exponent: number;
  /** The fraction's upper 29 bits. The top one is set, except in ZERO. */
  readonly high: number;
  readonly low: number;
}

/** Significant bits. */
export const SINGLE = 24;
export const DOUBLE = 56;
export type Precision = typeof SINGLE | typeof DOUBLE;

export const BIAS = 0o200;

const HIGH_BITS = 29;
const LOW_BITS = 30;
export const WIDTH = HIGH_BITS + LOW_BITS;
const LOW_RANGE = 2 ** LOW_BITS;
const LOW_MASK = LOW_RANGE - 1;
const HIDDEN_BIT = 1 << EXPONENT_SHIFT;
/** Products and quotients are worked in three digits of this base. */
const DIGIT = 2 ** 20;

export const ZERO: Real = { negative: false, exponent: 0, high: 0, low: 0 };

/** Unpacks the sign and fraction of `bits`, and gives them another exponent. */
export function withExponent(bits: Packed, exponent: number): Real {
  const top = HIDDEN_BIT | (bits[0] & (HIDDEN_BIT - 1));
  return {
    negative: isNegative(bits),
    exponent,
    high: (top << 21) | (bits[1] << 5) | (bits[2] >> 11),
    low: ((bits[2] << 19) | (bits[3] << 3)) & LOW_MASK,
  };
}

export function unpack(bits: Packed): Real {
  const exponent = exponentOf(bits);
  return exponent === 0 ? ZERO : withExponent(bits, exponent);
}

/** Keeps the low eight bits of the exponent, as the hardware does when it overflows. */
export function pack({ negative, exponent, high, low }: Real): Packed {
  if (high === 0) return PACKED_ZERO;
  return [
    (negative ? SIGN_BIT : 0) | ((exponent & LARGEST_EXPONENT) << EXPONENT_SHIFT) | ((high >> 21) - HIDDEN_BIT),
    (high >> 5) & 0o177777,
    ((high << 11) | (low >> 19)) & 0o177777,
    (low >> 3) & 0o177777,
  ];
}

/**
 * Shifts a fraction until its top bit is set. `lower` may hold a carry or a borrow; once that is added, `upper` must
 * have at most one bit too many.
 */
function normalized(negative: boolean, exponent: number, upper: number, lower: number): Real {
  const high = upper + (lower >> LOW_BITS);
  const low = lower & LOW_MASK;
  if (high >> HIGH_BITS) {
    return { negative, exponent: exponent + 1, high: high >> 1, low: ((high & 1) << (LOW_BITS - 1)) | (low >> 1) };
  }
  if (high === 0 && low === 0) return ZERO;
  const places = high === 0 ? Math.clz32(low) + WIDTH - 32 : Math.clz32(high) + HIGH_BITS - 32;
  const allHigh = places >= LOW_BITS;
  return {
    negative,
    exponent: exponent - places,
    high: allHigh ? low << (places - LOW_BITS) : (high << places) | (low >> (LOW_BITS - places)),
    low: allHigh ? 0 : (low << places) & LOW_MASK,
  };
}

/** Rounds to `precision` bits, half away from zero. With `chop` it truncates. */
export function rounded({ negative, exponent, high, low }: Real, precision: Precision, chop: boolean): Real {
  const last = 1 << (precision === DOUBLE ? WIDTH - DOUBLE : HIGH_BITS - SINGLE);
  const half = chop ? 0 : last >> 1;
  return precision === DOUBLE
    ? normalized(negative, exponent, high, (low + half) & -last)
    : normalized(negative, exponent, (high + half) & -last, 0);
}

function smallerInSize(a: Real, b: Real): boolean {
  return (a.exponent - b.exponent || a.high - b.high || a.low - b.low) < 0;
}

/** Negative, zero or positive as `a` is below, at or above `b`. */
export function compare(a: Real, b: Real): number {
  const sign = a.negative ? -1 : 1;
  if (a.negative !== b.negative || smallerInSize(b, a)) return sign;
  return smallerInSize(a, b) ? -sign : 0;
}

export function sum(a: Real, b: Real): Real {
  if (smallerInSize(a, b)) return sum(b, a);
  const places = Math.min(a.exponent - b.exponent, WIDTH);
  const allLow = places >= LOW_BITS;
  const high = allLow ? 0 : b.high >> places;
  const low = allLow ? b.high >> (places - LOW_BITS) : ((b.high << (LOW_BITS - places)) & LOW_MASK) | (b.low >> places);
  return a.negative === b.negative
    ? normalized(a.negative, a.exponent, a.high + high, a.low + low)
    : normalized(a.negative, a.exponent, a.high - high, a.low - low);
}

export function difference(a: Real, b: Real): Real {
  return sum(a, b === ZERO ? b : { negative: !b.negative, exponent: b.exponent, high: b.high, low: b.low });
}

const middleDigit = ({ high, low }: Real): number => ((high << 10) | (low >> 20)) & (DIGIT - 1);

export function product(a: Real, b: Real): Real {
  const a0 = a.low & (DIGIT - 1);
  const a1 = middleDigit(a);
  const a2 = a.high >> 10;
  const b0 = b.low & (DIGIT - 1);
  const b1 = middleDigit(b);
  const b2 = b.high >> 10;
  // The columns of the long multiplication, each with the carry from the one before.
  const second = a0 * b1 + a1 * b0 + Math.floor((a0 * b0) / DIGIT);
  const third = a0 * b2 + a1 * b1 + a2 * b0 + Math.floor(second / DIGIT);
  const fourth = a1 * b2 + a2 * b1 + Math.floor(third / DIGIT);
  const fifth = a2 * b2 + Math.floor(fourth / DIGIT);
  const low = ((fifth << 21) | ((fourth & (DIGIT - 1)) << 1) | ((third >> 19) & 1)) & LOW_MASK;
  return normalized(a.negative !== b.negative, a.exponent + b.exponent - BIAS, (fifth / 2 ** 9) | 0, low);
}

/** `b` is not zero. */
export function quotient(a: Real, b: Real): Real {
  let { high, low } = a;
  let leading = 0;
  let digit = 0;
  // Long division in three digits, of 19, 20 and 20 bits. Each digit is estimated, then corrected downwards.
  for (let step = 0, scale = DIGIT / 2; step < 3; step++, scale = DIGIT) {
    leading = leading * DIGIT + digit;
    digit = Math.floor(((high * LOW_RANGE + low) * scale) / (b.high * LOW_RANGE + b.low)) + 1;
    high = high * scale - digit * b.high;
    low = low * scale - digit * b.low;
    for (; high + Math.floor(low / LOW_RANGE) < 0; digit--) {
      high += b.high;
      low += b.low;
    }
    high += Math.floor(low / LOW_RANGE);
    low &= LOW_MASK;
  }
  const lowDigits = ((leading << 20) | digit) & LOW_MASK;
  return normalized(a.negative !== b.negative, a.exponent - b.exponent + BIAS, (leading / 2 ** 10) | 0, lowDigits);
}

/**
 * Splits a number into its integer and fractional parts, for MODF. If the integer part needs more than `precision`
 * bits, the rest is zero.
 */
export function split(value: Real, precision: Precision): { whole: Real; rest: Real } {
  const { negative, exponent, high, low } = value;
  const wholeBits = exponent - BIAS;
  if (wholeBits <= 0) return { whole: ZERO, rest: value };
  if (wholeBits > precision) return { whole: rounded(value, precision, true), rest: ZERO };
  const restHigh = high & ((1 << Math.max(0, HIGH_BITS - wholeBits)) - 1);
  const restLow = low & ((1 << Math.min(LOW_BITS, WIDTH - wholeBits)) - 1);
  return {
    whole: { negative, exponent, high: high - restHigh, low: low - restLow },
    rest: normalized(negative, exponent, restHigh, restLow),
  };
}

/** Converts a signed integer of at most 32 bits. */
export function fromInteger(integer: number): Real {
  const size = Math.abs(integer);
  return normalized(integer < 0, BIAS + WIDTH, size >>> LOW_BITS, size & LOW_MASK);
}

/** Truncates towards zero. Undefined if the result does not fit in a signed integer of `bits` bits (at most 32). */
export function toInteger({ negative, exponent, high, low }: Real, bits: number): number | undefined {
  const wholeBits = exponent - BIAS;
  if (wholeBits <= 0) return 0;
  if (wholeBits > bits) return undefined;
  const size = ((high << (32 - HIGH_BITS)) | (low >> (WIDTH - 32))) >>> (32 - wholeBits);
  const largest = (1 << (bits - 1)) >>> 0;
  if (negative) return size <= largest ? -size : undefined;
  return size < largest ? size : undefined;
}
