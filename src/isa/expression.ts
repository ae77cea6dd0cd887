// Expressions as MACRO-11 has them: 16 bits, strictly left to right, grouped with < and >.
import { InputError, quote } from '../common/errors.ts';
import type { Scanner } from './scanner.ts';

/** Gives a symbol's value, or NaN while that is not yet known. NaN spreads to the result. */
export type SymbolValue = (name: string) => number;

export const LOCAL_LABEL = /\d+\$/y;
const NUMBER = /\d\w*\.?/y;
const DEEPEST_NESTING = 64;

const OPERATORS: Readonly<Record<string, (left: number, right: number) => number>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => {
    if (right === 0) throw new InputError('division by zero');
    return Math.trunc(left / right);
  },
  '&': (left, right) => left & right,
  '!': (left, right) => left | right,
  '|': (left, right) => left | right,
};

const wrap = (value: number): number => (Number.isNaN(value) ? value : value & 0o177777);

export function expression(scanner: Scanner, symbolValue: SymbolValue, depth = 0): number {
  let value = term(scanner, symbolValue, depth);
  for (let operator = scanner.peek(); operator in OPERATORS; operator = scanner.peek()) {
    scanner.expect(operator);
    const right = term(scanner, symbolValue, depth);
    value = Number.isNaN(value + right) ? Number.NaN : wrap(OPERATORS[operator](value, right));
  }
  return value;
}

function term(scanner: Scanner, symbolValue: SymbolValue, depth: number): number {
  if (depth > DEEPEST_NESTING) throw new InputError(`an expression may nest ${DEEPEST_NESTING} deep`);
  const inner = (): number => term(scanner, symbolValue, depth + 1);
  if (scanner.accept('-')) return wrap(-inner());
  if (scanner.accept('+')) return inner();
  if (scanner.accept('~') || scanner.match(/\^C/iy)) return 0o177777 - inner();
  if (scanner.accept("'")) return asciiCode(scanner.character());
  if (scanner.accept('"')) return asciiCode(scanner.character()) | (asciiCode(scanner.character()) << 8);
  if (scanner.accept('<')) {
    const value = expression(scanner, symbolValue, depth + 1);
    scanner.expect('>');
    return value;
  }
  const name = scanner.match(LOCAL_LABEL) ?? scanner.symbol();
  if (name !== undefined) return symbolValue(name);
  const digits = scanner.match(NUMBER);
  if (digits === undefined) throw scanner.unexpected('a number or a symbol');
  return numberValue(digits);
}

function numberValue(text: string): number {
  const decimal = /^\d+\.$/.test(text);
  if (!decimal && !/^[0-7]+$/.test(text)) {
    throw new InputError(`${quote(text)} is not an octal number (a decimal one ends in a point)`);
  }
  const value = Number.parseInt(text, decimal ? 10 : 8);
  if (value > 0o177777) throw new InputError(`${quote(text)} does not fit in 16 bits`);
  return value;
}

export function asciiCode(character: string): number {
  const code = character.charCodeAt(0);
  if (code > 0o177) throw new InputError(`${quote(character)} is not an ASCII character`);
  return code;
}
