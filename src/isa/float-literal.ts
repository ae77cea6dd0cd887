// Decimal numbers, such as -1.5E3, in the FP11's format.
//
// The arithmetic is MACRO-11's, so that the last bit is too: a fraction of 64 bits is scaled one power of ten at a time,
// and what falls off its end is lost. So 0.5 is held as 0.4999..., which rounding mends and `.ENABL FPT` does not.
import { InputError, quote } from '../common/errors.ts';

export const FLOAT_LITERAL = /[-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?/iy;

const WIDTH = 64;
const TOP_BIT = 1n << 63n;
/** A fraction takes another digit while it is below this. */
const ROOM_FOR_DIGIT = 1n << 59n;
/** The fractions from which five times, and five quarters, may not fit. */
const NO_ROOM_FOR_FIVE = 0o031427n << 48n;
const NO_ROOM_FOR_FIVE_QUARTERS = 0o146314n << 48n;
const EXPONENT_BIAS = 0o200;
const LARGEST_EXPONENT = 0o377;
/** The sign and the exponent. */
const HEAD_BITS = 9;
/** No fraction of 64 bits is in range after more steps than this. */
const MOST_DECADES = 64;

/** fraction * 2 ** power */
type Scaled = readonly [fraction: bigint, power: number];

function normalised([fraction, power]: Scaled): Scaled {
  const shift = WIDTH - fraction.toString(2).length;
  return [fraction << BigInt(shift), power - shift];
}

function timesTen([fraction, power]: Scaled): Scaled {
  if (fraction < NO_ROOM_FOR_FIVE) return [fraction * 5n, power + 1];
  const shift = fraction < NO_ROOM_FOR_FIVE_QUARTERS ? 0 : 1;
  const kept = fraction >> BigInt(shift);
  return [kept + (kept >> 2n), power + 3 + shift];
}

/** A tenth is an eighth of 0.110011001100... in binary, which is summed four places at a time. */
function overTen(scaled: Scaled): Scaled {
  const [fraction, power] = normalised(scaled);
  const half = fraction >> 1n;
  let sum = half;
  for (let places = 0; places < WIDTH; places += 4) sum = half + ((half + (sum >> 3n)) >> 1n);
  return [sum, power - 3];
}

/** The digits that fit, as an integer, and the power of ten by which to scale it. */
function decimalParts(literal: string): [digits: bigint, decades: number] {
  const [, whole, part, exponent = '0'] = /(\d*)\.?(\d*)(?:E(.+))?$/i.exec(literal.replace(/^[-+]/, '')) ?? [];
  const significant = (whole + part).replace(/^0+/, '');
  let [digits, taken] = [0n, 0];
  while (taken < significant.length && digits < ROOM_FOR_DIGIT) digits = digits * 10n + BigInt(significant[taken++]);
  return [digits, Number(exponent) - part.length + significant.length - taken];
}

/** The number in 1, 2 or 4 words, the most significant first. `literal` matches FLOAT_LITERAL. */
export function floatWords(literal: string, count: number, truncating: boolean): number[] {
  const [digits, decades] = decimalParts(literal);
  if (digits === 0n) return new Array(count).fill(0);
  const outOfRange = (): InputError =>
    new InputError(`${quote(literal)} is outside the floating-point range, which is about 3E-39 to 1.7E38`);
  if (Math.abs(decades) > MOST_DECADES) throw outOfRange();
  let scaled: Scaled = [digits, 0];
  for (let step = 0; step < Math.abs(decades); step++) scaled = decades > 0 ? timesTen(scaled) : overTen(scaled);

  const [fraction, power] = normalised(scaled);
  const exponent = power + WIDTH + EXPONENT_BIAS;
  // The top bit is hidden. The exponent lies just above the rest, so a carry from rounding goes into it.
  const magnitude = (BigInt(exponent) << 63n) | (fraction - TOP_BIT);
  const dropped = BigInt(WIDTH - 1 - (16 * count - HEAD_BITS));
  const bits = (magnitude + (truncating ? 0n : 1n << (dropped - 1n))) >> dropped;
  const signBit = 1n << BigInt(16 * count - 1);
  if (exponent < 1 || exponent > LARGEST_EXPONENT || bits >= signBit) throw outOfRange();
  const signed = literal.startsWith('-') ? bits | signBit : bits;
  return Array.from({ length: count }, (_, index) => Number((signed >> BigInt(16 * (count - 1 - index))) & 0o177777n));
}
