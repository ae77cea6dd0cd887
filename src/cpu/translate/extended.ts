// Translates multiply, divide and the long shifts. A division that overflows, or is by zero, bails out.
import { WORD } from '../execute/operands.ts';
import { readOperand } from './arithmetic.ts';
import { Local } from './frame.ts';
import type { Operands } from './operands.ts';
import {
  add,
  and,
  type Code,
  divide,
  get,
  i64,
  isZero,
  less,
  multiply,
  or,
  select,
  set,
  shiftLeft,
  shiftRightSigned,
  shiftRightUnsigned,
  signExtendWord,
  subtract,
  unequal,
} from './wasm.ts';

const WORD_BITS = 0o177777;

const sourceOf = (operands: Operands, specifier: number): Code =>
  operands.hold(Local.source, readOperand(operands, specifier, WORD));
const pairOf = (operands: Operands, number: number): Code =>
  or(shiftLeft(operands.register(number), 16), operands.register(number | 1));
const fitsWord = (value: Code): Code => isZero(unequal(value, signExtendWord(value)));

/** Sets both registers, and N and Z from all 32 bits. */
function setPair(operands: Operands, number: number, value: Code): void {
  operands.setRegister(number, shiftRightUnsigned(value, 16));
  operands.setRegister(number | 1, and(value, WORD_BITS));
  operands.code.push(set(Local.nz, or(value, shiftRightUnsigned(value, 16))));
}

export function emitMultiply(operands: Operands, [specifier, number]: readonly number[]): void {
  const source = sourceOf(operands, specifier);
  const product = operands.hold(
    Local.result,
    multiply(signExtendWord(source), signExtendWord(operands.register(number))),
  );
  operands.commit();
  setPair(operands, number, product);
  operands.code.push(set(Local.v, 0), set(Local.c, isZero(fitsWord(product))));
}

export function emitDivide(operands: Operands, [specifier, number]: readonly number[]): void {
  const divisor = operands.hold(Local.source, signExtendWord(readOperand(operands, specifier, WORD)));
  const dividend = operands.hold(Local.destination, pairOf(operands, number));
  // WebAssembly traps on division by zero and on -2^31 / -1, so bail out for a zero divisor and for that dividend.
  operands.bailOutIf(or(isZero(divisor), less(dividend, -(2 ** 31) + 1)));
  const quotient = operands.hold(Local.result, divide(dividend, divisor));
  operands.bailOutIf(isZero(fitsWord(quotient)));
  operands.commit();
  operands.setRegister(number, and(quotient, WORD_BITS));
  operands.setRegister(number | 1, and(subtract(dividend, multiply(quotient, divisor)), WORD_BITS));
  operands.code.push(set(Local.nz, quotient), set(Local.v, 0), set(Local.c, 0));
}

/** The result, V and C of a shift of `value`, which is signed. */
function shifted(value: Code, places: Code, width: number): [Code, Code, Code] {
  const moved = shiftLeft(value, places);
  const left = width === WORD ? signExtendWord(moved) : moved;
  const allButLast = shiftRightSigned(value, subtract(-1, places));
  const byDirection = (up: Code, down: Code, still: Code): Code => {
    if (typeof places !== 'number') return select(less(0, places), up, select(places, down, still));
    return places > 0 ? up : places < 0 ? down : still;
  };
  return [
    byDirection(left, shiftRightSigned(allButLast, 1), value),
    byDirection(shiftLeft(unequal(shiftRightSigned(left, places), value), 31), 0, 0),
    and(byDirection(shiftRightSigned(shiftLeft(value, add(places, -1)), width - 1), allButLast, 0), 1),
  ];
}

/** Returns the extra time of a constant shift count. A variable count is charged at run time. */
export function emitShift(operands: Operands, [specifier, number]: readonly number[], width: 16 | 32): number {
  const { shiftPlace } = operands.context.cpu.model.timing;
  const places = operands.hold(
    Local.source,
    shiftRightSigned(shiftLeft(readOperand(operands, specifier, WORD), 26), 26),
  );
  if (typeof places !== 'number') {
    const time = multiply(select(less(places, 0), subtract(0, places), places), shiftPlace);
    const fuel = i64.subtract(get(Local.fuel), i64.shiftLeft(i64.from(time), i64.constant(32)));
    operands.bailOutIf(i64.less(fuel, i64.constant(0)));
    operands.code.push(set(Local.fuel, fuel));
  }
  const value = operands.hold(
    Local.destination,
    width === WORD ? signExtendWord(operands.register(number)) : pairOf(operands, number),
  );
  const [formula, v, c] = shifted(value, places, width);
  const result = operands.hold(Local.result, formula);
  operands.commit();
  operands.code.push(set(Local.v, v), set(Local.c, c), set(Local.nz, result));
  if (width === WORD) operands.setRegister(number, and(result, WORD_BITS));
  else setPair(operands, number, result);
  return typeof places === 'number' ? Math.abs(places) * shiftPlace : 0;
}
