// A floating-point number as it lies in memory: the sign, 8 bits of exponent in excess 128, and a 56-bit fraction less
// its leading 1. A single-precision number is the first two words. Any number with exponent 0 counts as zero.

export type Packed = readonly [number, number, number, number];

export const SIGN_BIT = 0o100000;
export const EXPONENT_SHIFT = 7;
export const LARGEST_EXPONENT = 0o377;
export const PACKED_ZERO: Packed = [0, 0, 0, 0];

export const isNegative = (bits: Packed): boolean => bits[0] >= SIGN_BIT;
export const exponentOf = (bits: Packed): number => (bits[0] >> EXPONENT_SHIFT) & LARGEST_EXPONENT;

export const withSign = (bits: Packed, negative: boolean): Packed => [
  (bits[0] & ~SIGN_BIT) | (negative ? SIGN_BIT : 0),
  bits[1],
  bits[2],
  bits[3],
];
