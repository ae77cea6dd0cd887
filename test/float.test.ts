// The floating-point data path, which works in pieces, against the same sums on whole BigInts.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as real from '../src/cpu/float/real.ts';

const WIDTH = 59n;
const OPTIONS = { seed: 56, numRuns: Number(process.env.FUZZ_RUNS ?? 5000) };

const word = fc.oneof(fc.constantFrom(0, 0, 1, 0o100000, 0o177777, 0o177777), fc.noBias(fc.nat(0o177777)));
const exponent = fc.oneof(
  fc.integer({ min: 0o200, max: 0o201 }),
  fc.integer({ min: 0o170, max: 0o300 }),
  fc.nat(0o377),
);
const packed = fc
  .tuple(exponent, word, word, word, word)
  .map(([power, first, ...rest]) => [(first & 0o100177) | (power << 7), ...rest] as const);
const number = packed.map(real.unpack);
const precision = fc.constantFrom(real.SINGLE, real.DOUBLE);

const fractionOf = ({ high, low }: real.Real) => (BigInt(high) << 30n) + BigInt(low);
const signed = (value: real.Real, fraction = fractionOf(value)) => (value.negative ? -fraction : fraction);

function made(negative: boolean, power: number, fraction: bigint): real.Real {
  if (fraction === 0n) return real.ZERO;
  if (fraction < 0n) return made(!negative, power, -fraction);
  const excess = fraction.toString(2).length - Number(WIDTH);
  const cut = fraction >> BigInt(excess);
  return { negative, exponent: power + excess, high: Number(cut >> 30n), low: Number(cut % 2n ** 30n) };
}

test('sums, differences, products and quotients keep 59 bits and drop the rest', () => {
  const property = fc.property(number, number, (a, b) => {
    const top = Math.max(a.exponent, b.exponent);
    const [x, y] = [a, b].map((each) => signed(each, fractionOf(each) >> BigInt(top - each.exponent)));
    const unlike = a.negative !== b.negative;
    expect(real.sum(a, b)).toEqual(made(false, top, x + y));
    expect(real.difference(a, b)).toEqual(made(false, top, x - y));
    expect(real.compare(a, b)).toBe(x === y ? 0 : x < y ? -1 : 1);
    expect(real.product(a, b)).toEqual(
      made(unlike, a.exponent + b.exponent - real.BIAS, (fractionOf(a) * fractionOf(b)) >> WIDTH),
    );
    if (b === real.ZERO) return;
    expect(real.quotient(a, b)).toEqual(
      made(unlike, a.exponent - b.exponent + real.BIAS, (fractionOf(a) << WIDTH) / fractionOf(b)),
    );
  });
  fc.assert(property, OPTIONS);
});

test('rounding adds half of the last place, and chopping does not', () => {
  const property = fc.property(number, number, precision, fc.boolean(), (a, b, bits, chop) => {
    const exact = real.product(a, b);
    const last = 1n << (WIDTH - BigInt(bits));
    const fraction = ((fractionOf(exact) + (chop ? 0n : last / 2n)) / last) * last;
    expect(real.rounded(exact, bits, chop)).toEqual(made(exact.negative, exact.exponent, fraction));
  });
  fc.assert(property, OPTIONS);
});

test('a number splits into its whole part and the rest, and the whole part converts if it fits', () => {
  const property = fc.property(number, fc.constantFrom(16, 32), (value, bits) => {
    const point = WIDTH - BigInt(value.exponent - real.BIAS);
    const whole = fractionOf(value) >> point;
    expect(real.split(value, real.DOUBLE)).toEqual({
      whole: made(value.negative, value.exponent, whole << point),
      rest: made(value.negative, value.exponent, fractionOf(value) - (whole << point)),
    });
    const integer = signed(value, whole);
    expect(real.toInteger(value, bits)).toBe(BigInt.asIntN(bits, integer) === integer ? Number(integer) : undefined);
  });
  fc.assert(property, OPTIONS);
});

test('packing loses nothing, and nor does converting an integer', () => {
  const property = fc.property(packed, fc.integer(), (bits, integer) => {
    expect(real.pack(real.unpack(bits))).toEqual(bits[0] & 0o77600 ? bits : [0, 0, 0, 0]);
    expect(real.fromInteger(integer)).toEqual(made(false, real.BIAS + Number(WIDTH), BigInt(integer)));
  });
  fc.assert(property, OPTIONS);
});
