// Generates WebAssembly for the arithmetic of ../../float/real.ts, in 64-bit integers. Functions of the same name do
// the same job. A result that is out of range bails out.
import { LARGEST_EXPONENT } from '../../float/packed.ts';
import { BIAS, DOUBLE, WIDTH } from '../../float/real.ts';
import { EXIT } from '../frame.ts';
import {
  add,
  and,
  brIf,
  type Code,
  get,
  I32,
  I64,
  i64,
  ifElse,
  less,
  or,
  select,
  set,
  shiftLeft,
  shiftRightUnsigned,
  subtract,
  tee,
  when,
  xor,
} from '../wasm.ts';

/** The floating-point unit's locals. An unpacked number is kept in `sign`, `exponent` and `fraction`. */
export const FloatLocal = {
  argument: 0,
  done: 1,
  physical: 2,
  sign: 3,
  exponent: 4,
  places: 5,
  /** These three are packed numbers, with the first word in the top bits. */
  operand: 6,
  accumulator: 7,
  result: 8,
  fraction: 9,
  spare: 10,
} as const;

export const FLOAT_LOCALS = [
  [FloatLocal.places, I32],
  [FloatLocal.spare - FloatLocal.places, I64],
] as const;

export const OPERAND: Code = get(FloatLocal.operand);
export const ACCUMULATOR: Code = get(FloatLocal.accumulator);
const [SIGN, EXPONENT, FRACTION, SPARE] = [
  FloatLocal.sign,
  FloatLocal.exponent,
  FloatLocal.fraction,
  FloatLocal.spare,
].map(get);
const ALL_BITS = 64;
/** The bits above the fraction: the sign and the exponent. */
const HEAD_BITS = 9;
const HALF = DOUBLE / 2;
const ZERO = i64.constant(0);

const count = (places: Code): Code => (typeof places === 'number' ? i64.constant(places) : i64.from(places));
export const up = (value: Code, places: Code): Code => i64.shiftLeft(value, count(places));
export const down = (value: Code, places: Code): Code => i64.shiftRightUnsigned(value, count(places));
/** Clears the low `places` bits. */
export const cut = (value: Code, places: Code): Code => up(down(value, places), places);

export const signOf = (packed: Code): Code => i64.less(packed, ZERO);
export const exponentOf = (packed: Code): Code => and(shiftRightUnsigned(i64.upperHalf(packed), 32 - HEAD_BITS), 0o377);
/** A packed number without its sign, which compares as an integer. 0 for any zero. */
export const magnitudeOf = (packed: Code): Code => select(exponentOf(packed), down(up(packed, 1), 1), ZERO);
export const signBit = (sign: Code): Code => up(i64.from(sign), ALL_BITS - 1);

/** A packed number's 56-bit fraction, with the hidden bit set. */
const digitsOf = (packed: Code): Code =>
  i64.or(down(up(packed, HEAD_BITS), HEAD_BITS), i64.constant(2 ** (DOUBLE - 1)));
const fractionOf = (packed: Code): Code => select(exponentOf(packed), up(digitsOf(packed), WIDTH - DOUBLE), ZERO);

function setReal(sign: Code, exponent: Code, fraction: Code): Code {
  return [set(FloatLocal.sign, sign), set(FloatLocal.exponent, exponent), set(FloatLocal.fraction, fraction)];
}

const NORMALIZE: Code = [
  set(FloatLocal.places, i64.lowerHalf(i64.leadingZeros(FRACTION))),
  set(FloatLocal.fraction, down(up(FRACTION, get(FloatLocal.places)), ALL_BITS - WIDTH)),
  set(FloatLocal.exponent, subtract(add(EXPONENT, ALL_BITS - WIDTH), get(FloatLocal.places))),
];

export const unpack = (packed: Code): Code => setReal(signOf(packed), exponentOf(packed), fractionOf(packed));

export const withExponent = (packed: Code, exponent: Code): Code =>
  setReal(signOf(packed), exponent, up(digitsOf(packed), WIDTH - DOUBLE));

/** Rounds to `precision` bits and packs into `result`, or bails out if out of range. `rounding` is 1, or 0 to chop. */
export function roundAndPack(precision: Code, rounding: Code): Code {
  const lost = subtract(WIDTH, precision);
  const head = i64.from(or(shiftLeft(SIGN, HEAD_BITS - 1), EXPONENT));
  const tail = down(up(FRACTION, ALL_BITS - WIDTH + 1), HEAD_BITS);
  return ifElse(i64.isZero(FRACTION), set(FloatLocal.result, ZERO), [
    NORMALIZE,
    set(FloatLocal.fraction, cut(i64.add(FRACTION, up(i64.from(rounding), subtract(lost, 1))), lost)),
    NORMALIZE,
    brIf(or(less(EXPONENT, 1), less(LARGEST_EXPONENT, EXPONENT)), EXIT),
    set(FloatLocal.result, i64.or(up(head, ALL_BITS - HEAD_BITS), tail)),
  ]);
}

/** Adds the accumulator and the operand. It swaps the two locals if the operand is the larger. */
export const SUM: Code = [
  when(i64.less(magnitudeOf(ACCUMULATOR), magnitudeOf(OPERAND)), [
    ACCUMULATOR,
    set(FloatLocal.accumulator, OPERAND),
    set(FloatLocal.operand, []),
  ]),
  unpack(ACCUMULATOR),
  set(FloatLocal.places, subtract(EXPONENT, exponentOf(OPERAND))),
  set(
    FloatLocal.spare,
    select(less(get(FloatLocal.places), WIDTH), down(fractionOf(OPERAND), get(FloatLocal.places)), ZERO),
  ),
  set(FloatLocal.fraction, select(xor(SIGN, signOf(OPERAND)), i64.subtract(FRACTION, SPARE), i64.add(FRACTION, SPARE))),
];

const SIGNS_DIFFER = xor(signOf(ACCUMULATOR), signOf(OPERAND));
const upperDigit = (digits: Code): Code => down(digits, HALF);
const lowerDigit = (digits: Code): Code => down(up(digits, ALL_BITS - HALF), ALL_BITS - HALF);

/** A long multiplication, of two digits by two. */
function productOf(a: Code, b: Code): Code {
  const carry = upperDigit(i64.multiply(lowerDigit(a), lowerDigit(b)));
  const middle = i64.add(i64.multiply(upperDigit(a), lowerDigit(b)), i64.multiply(lowerDigit(a), upperDigit(b)));
  const top = i64.multiply(upperDigit(a), upperDigit(b));
  return i64.add(up(top, WIDTH - DOUBLE), down(i64.add(middle, carry), HALF - (WIDTH - DOUBLE)));
}

export const PRODUCT: Code = [
  set(FloatLocal.spare, down(fractionOf(ACCUMULATOR), WIDTH - DOUBLE)),
  set(FloatLocal.fraction, down(fractionOf(OPERAND), WIDTH - DOUBLE)),
  setReal(SIGNS_DIFFER, subtract(add(exponentOf(ACCUMULATOR), exponentOf(OPERAND)), BIAS), productOf(SPARE, FRACTION)),
  NORMALIZE,
];

/** The quotient bits found in each step: as many as a remainder can be shifted left within 64 bits. */
const DIVISION_STEP = ALL_BITS - DOUBLE;

/** Divides the accumulator by the operand, which must not be zero. It overwrites the operand's local. */
export const QUOTIENT: Code = [
  set(FloatLocal.sign, SIGNS_DIFFER),
  set(FloatLocal.exponent, add(subtract(exponentOf(ACCUMULATOR), exponentOf(OPERAND)), BIAS)),
  set(
    FloatLocal.fraction,
    i64.divide(tee(FloatLocal.spare, fractionOf(ACCUMULATOR)), tee(FloatLocal.operand, digitsOf(OPERAND))),
  ),
  Array.from({ length: DOUBLE / DIVISION_STEP }, () => [
    set(FloatLocal.spare, up(i64.remainder(SPARE, OPERAND), DIVISION_STEP)),
    set(FloatLocal.fraction, i64.or(up(FRACTION, DIVISION_STEP), i64.divide(SPARE, OPERAND))),
  ]),
];

/**
 * For MODF: moves the integer part of a normalized number into `spare`, packed, and leaves the fractional part. Bails
 * out if the integer part needs more than `precision` bits.
 */
export function splitOffWhole(precision: Code, packing: Code): Code {
  const wholeBits = subtract(EXPONENT, BIAS);
  return ifElse(or(less(wholeBits, 1), i64.isZero(FRACTION)), set(FloatLocal.spare, ZERO), [
    brIf(less(precision, wholeBits), EXIT),
    set(FloatLocal.operand, FRACTION),
    set(FloatLocal.accumulator, tee(FloatLocal.fraction, cut(FRACTION, subtract(WIDTH, wholeBits)))),
    packing,
    set(FloatLocal.spare, get(FloatLocal.result)),
    set(FloatLocal.fraction, i64.subtract(OPERAND, ACCUMULATOR)),
  ]);
}

/** Converts an integer that is held in the upper `bits` of 64, where a packed number has its first words. */
export function fromInteger(integer: Code, bits: Code): Code {
  const magnitude = select(signOf(integer), i64.subtract(ZERO, integer), integer);
  return setReal(signOf(integer), add(BIAS, bits), down(magnitude, ALL_BITS - WIDTH));
}

/** Converts to an integer in the upper `bits` of `result`. Bails out if the magnitude does not fit. */
export function toInteger(packed: Code, bits: Code): Code {
  const wholeBits = subtract(EXPONENT, BIAS);
  const magnitude = up(down(FRACTION, subtract(WIDTH, wholeBits)), subtract(ALL_BITS, bits));
  return [
    unpack(packed),
    brIf(less(subtract(bits, 1), wholeBits), EXIT),
    set(FloatLocal.spare, select(less(0, wholeBits), magnitude, ZERO)),
    set(FloatLocal.result, select(SIGN, i64.subtract(ZERO, SPARE), SPARE)),
  ];
}
