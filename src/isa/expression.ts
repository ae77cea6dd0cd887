// Expressions as MACRO-11 has them: 16 bits, strictly left to right, grouped with < and >.
import { InputError, quote } from '../common/errors.ts';
import { radix50Code, radix50Word } from '../common/radix-50.ts';
import { firstNonAscii } from '../common/typography.ts';
import { octal, signedWord } from '../common/words.ts';
import { FLOAT_LITERAL, floatWords } from './float-literal.ts';
import type { Scanner } from './scanner.ts';

export interface Value {
  /** NaN while a symbol in it is not yet known. */
  readonly number: number;
  /** Whether it names a register, as it does if any of its terms does. */
  readonly isRegister: boolean;
}

/** In a floating operand the accumulators have names. It may be in memory, which an accumulator operand may not. */
export type OperandRole = 'integer' | 'floating' | 'accumulator';

/** Where a symbol stands. */
export interface Use {
  readonly role: OperandRole;
  readonly radix: number;
}

/** What the meaning of an expression depends on. */
export interface Scope {
  readonly radix: number;
  /** Whether floating-point numbers are truncated, and not rounded. */
  readonly truncating: boolean;
  /** Until the final pass labels may move, so no value is out of range. */
  readonly final: boolean;
  lookUp(name: string, use: Use): Value;
  warn(message: string): void;
}

export const LOCAL_LABEL = /\d+\$/y;
export const LAST_REGISTER = 7;
const NUMBER = /\d\w*\.?/y;
const RADIX_50_TEXT = /\^R[A-Z\d$. ]*/iy;
const DEEPEST_NESTING = 64;
const MOST_NEGATIVE = 0o100000;

export const RADIX_NAMES: Readonly<Record<number, string>> = {
  2: 'a binary',
  8: 'an octal',
  10: 'a decimal',
  16: 'a hexadecimal',
};
const RADIX_PREFIXES: Readonly<Record<string, number>> = { B: 2, O: 8, D: 10, X: 16 };

/** For these MACRO-11 gives a wrong quotient, and says nothing. */
function checkDivision(left: number, right: number, scope: Scope): void {
  if (right === 0) throw new InputError('division by zero');
  if (left === MOST_NEGATIVE && [1, 0o177777, MOST_NEGATIVE].includes(right))
    scope.warn(`100000/${octal(right, 1)} overflows in MACRO-11, whose division is signed`);
}

const OPERATORS: Readonly<Record<string, (left: number, right: number) => number>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => Math.trunc(signedWord(left) / signedWord(right)),
  '&': (left, right) => left & right,
  '!': (left, right) => left | right,
  '|': (left, right) => left | right,
};

export const isOperator = (character: string): boolean => character in OPERATORS;

export const plain = (number: number): Value => ({ number, isRegister: false });
const wrap = (number: number): number => (Number.isNaN(number) ? number : number & 0o177777);

export function expression(scanner: Scanner, scope: Scope, role: OperandRole = 'integer'): Value {
  const sequence = (radix: number, depth: number): Value => {
    let { number, isRegister } = term(radix, depth);
    for (let operator = scanner.peek(); isOperator(operator); operator = scanner.peek()) {
      scanner.expect(operator);
      const right = term(radix, depth);
      if (operator === '/' && scope.final) checkDivision(number, right.number, scope);
      number = Number.isNaN(number + right.number) ? Number.NaN : wrap(OPERATORS[operator](number, right.number));
      isRegister ||= right.isRegister;
    }
    return { number, isRegister };
  };

  const term = (radix: number, depth: number): Value => {
    if (depth > DEEPEST_NESTING) throw new InputError(`an expression may nest ${DEEPEST_NESTING} deep`);
    const changed = (change: (number: number) => number): Value => {
      const { number, isRegister } = term(radix, depth + 1);
      return { number: wrap(change(number)), isRegister };
    };
    if (scanner.accept('-')) return changed((number) => -number);
    if (scanner.accept('+')) return term(radix, depth + 1);
    if (scanner.accept('%')) return { ...term(radix, depth + 1), isRegister: true };
    if (scanner.accept('~') || scanner.match(/\^C/iy)) return changed((number) => 0o177777 - number);
    if (scanner.accept("'")) return plain(asciiCode(scanner.character()));
    if (scanner.accept('"')) return plain(asciiCode(scanner.character()) | (asciiCode(scanner.character()) << 8));
    if (scanner.accept('<')) {
      const value = sequence(radix, depth + 1);
      scanner.expect('>');
      return value;
    }
    if (scanner.peek() === '^') {
      const prefix = scanner.match(/\^[BODX]/iy);
      return prefix ? term(RADIX_PREFIXES[prefix[1].toUpperCase()], depth + 1) : plain(packedWord(scanner, scope));
    }
    const name = scanner.match(LOCAL_LABEL) ?? scanner.symbol();
    return name === undefined ? plain(integer(scanner, radix)) : scope.lookUp(name, { role, radix });
  };

  const value = sequence(scope.radix, 0);
  if (scope.final && value.isRegister && value.number > LAST_REGISTER) throw noSuchRegister(value.number);
  return value;
}

export const noSuchRegister = (number: number): InputError =>
  new InputError(`there is no register ${octal(number, 1)}; they go from 0 to 7`);

/** `^R` with Radix-50 text, of which three characters count, or `^F` with a floating-point number. */
function packedWord(scanner: Scanner, { truncating }: Scope): number {
  const text = scanner.match(RADIX_50_TEXT);
  if (text !== undefined) return radix50Word([...text.slice(2, 5)].map(radix50Code));
  if (scanner.match(/\^F/iy)) return floatLiteral(scanner, 1, truncating)[0];
  const written = scanner.match(/\^.?/y) ?? '';
  throw new InputError(`${quote(written)} is not ^B, ^C, ^D, ^F, ^O, ^R or ^X; an expression is grouped with < and >`);
}

/** Reads a floating-point number, and gives it in `count` words. */
export function floatLiteral(scanner: Scanner, count: number, truncating: boolean): number[] {
  const literal = scanner.match(FLOAT_LITERAL);
  if (literal === undefined) throw scanner.unexpected('a floating-point number, such as 1.5 or -2E3');
  return floatWords(literal, count, truncating);
}

function integer(scanner: Scanner, presentRadix: number): number {
  const text = scanner.match(NUMBER);
  if (text === undefined && scanner.accept('('))
    throw new InputError('an expression is grouped with < and >, not ( and )');
  if (text === undefined) throw scanner.unexpected('a number or a symbol');
  const [digits, radix] = text.endsWith('.') ? [text.slice(0, -1), 10] : [text, presentRadix];
  const fraction = text.endsWith('.') && scanner.match(/(?<=\.)\d+/y);
  if (fraction)
    throw new InputError(`${quote(text + fraction)} is not an integer; ^F before it gives its floating-point word`);
  if ([...digits].some((digit) => Number.isNaN(Number.parseInt(digit, radix)))) {
    const hint = /^\d+$/.test(digits)
      ? ' (a decimal one ends in a point)'
      : radix < 16
        ? ' (a hexadecimal one is written as ^X0FF)'
        : '';
    throw new InputError(`${quote(text)} is not ${RADIX_NAMES[radix]} number${hint}`);
  }
  const number = Number.parseInt(digits, radix);
  if (number > 0o177777) throw new InputError(`${quote(text)} does not fit in 16 bits`);
  return number;
}

export function asciiCode(character: string): number {
  const foreign = firstNonAscii(character);
  if (foreign) throw new InputError(`${quote(character)} is not an ASCII character: it is ${foreign}`);
  return character.charCodeAt(0);
}

/** The low byte of a number from -400 to 377. */
export function byteOf(number: number): number {
  if (number > 0o377 && number < 0o177400) throw new InputError(`${octal(number)} does not fit in a byte`);
  return number & 0o377;
}
