// The expressions of `if (...)`, `assert (...)` and `set env -a`: C's, over registers, variables and strings.
import { InputError, quote } from '../common/errors.ts';
import type { Machine } from '../machine/machine.ts';
import type { CommandLine } from './command-line.ts';
import { REFERENCE, referenceValue, type Scope } from './expansion.ts';
import { findRegister, isProcessorRegister } from './registers.ts';

type Value = bigint | string;

const DEEPEST = 100;
const NUMBER = /^([+-]?)(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i;

/** As C writes them: with a leading 0 they are octal. */
function numberIn(text: string): bigint | undefined {
  const [, sign, digits] = NUMBER.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const size = BigInt.asIntN(64, BigInt(digits.replace(/^0(?=\d)/, '0o')));
  return sign === '-' ? -size : size;
}

const asNumber = (value: Value): bigint => (typeof value === 'bigint' ? value : (numberIn(value) ?? 0n));

/** Below, at or above zero. Two strings that are both numbers compare as numbers. */
export function compare(left: Value, right: Value): number {
  const numeric = [left, right].every((each) => typeof each === 'bigint' || numberIn(each) !== undefined);
  const [a, b] = typeof left !== typeof right || numeric ? [asNumber(left), asNumber(right)] : [left, right];
  return a < b ? -1 : Number(a > b);
}

/** Each takes the result of `compare`. */
export const RELATIONS: Readonly<Record<string, (order: number) => boolean>> = {
  '==': (order) => order === 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** Division by zero gives zero, since the side of an && or || that is not needed is worked out too. */
export const ARITHMETIC: Readonly<Record<string, (a: bigint, b: bigint) => bigint>> = {
  '||': (a, b) => BigInt(a !== 0n || b !== 0n),
  '&&': (a, b) => BigInt(a !== 0n && b !== 0n),
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '&': (a, b) => a & b,
  '<<': (a, b) => a << (b & 63n),
  '>>': (a, b) => a >> (b & 63n),
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => b && a / b,
  '%': (a, b) => b && a % b,
};

/** The loosest first. */
const LEVELS = [/\|\|/, /&&/, /\|(?!\|)/, /\^/, /&(?!&)/, /[=!]=/, /[<>]=|<(?!<)|>(?!>)/, /<<|>>/, /[-+]/, /[*/%]/].map(
  ({ source }) => new RegExp(`\\s*(${source})`, 'y'),
);
const REFERENCE_HERE = new RegExp(REFERENCE.source, 'y');

/** Reads from a line whose variables have not been replaced, since `%` is also an operator. */
export class Expression {
  private depth = 0;

  /** `fold` is applied to each string. */
  constructor(
    private readonly line: CommandLine,
    private readonly scope: Scope & { readonly session: { readonly machine: Machine } },
    private readonly fold: (text: string) => string = (text) => text,
  ) {}

  whole(): bigint {
    return asNumber(this.level(0));
  }

  /** One operand, such as a whole expression in parentheses. */
  single(): bigint {
    return asNumber(this.operand());
  }

  private level(level: number): Value {
    if (level === LEVELS.length) return this.operand();
    let left = this.level(level + 1);
    for (let found = this.line.match(LEVELS[level]); found; found = this.line.match(LEVELS[level])) {
      const [, operator] = found;
      const right = this.level(level + 1);
      left = Object.hasOwn(RELATIONS, operator)
        ? BigInt(RELATIONS[operator](compare(left, right)))
        : BigInt.asIntN(64, ARITHMETIC[operator](asNumber(left), asNumber(right)));
    }
    return left;
  }

  private operand(): Value {
    const { line, scope } = this;
    const prefix = line.match(/\s*([-+!~(])/y)?.[1];
    if (prefix) return this.after(prefix);
    if (line.atString)
      return this.fold(line.quoted().replace(REFERENCE, (...found) => referenceValue(scope, found) ?? ''));
    const reference = line.match(REFERENCE_HERE);
    if (reference) return this.fold(referenceValue(scope, reference) ?? '');
    const word = line.match(/[\w.]+/y)?.[0];
    if (word === undefined) throw new InputError(`the expression lacks a value before ${quote(line.verbatim())}`);
    if (!/^\d/.test(word)) return this.named(word);
    const number = numberIn(word);
    if (number === undefined) throw new InputError(`${quote(word)} is not a number; one that begins with 0 is octal`);
    return number;
  }

  private after(prefix: string): Value {
    if (++this.depth > DEEPEST) throw new InputError(`an expression may nest ${DEEPEST} deep`);
    const value = prefix === '(' ? this.level(0) : this.operand();
    this.depth--;
    if (prefix === '(' && !this.line.match(/\s*\)/y))
      throw new InputError(`the expression lacks an operator or a ) before ${quote(this.line.verbatim())}`);
    const number = asNumber(value);
    return { '-': -number, '~': ~number, '!': BigInt(number === 0n) }[prefix] ?? value;
  }

  /** A variable, or a register, perhaps as `DEVICE.NAME`. What is neither is empty. */
  private named(word: string): Value {
    const variable = isProcessorRegister(word) ? undefined : this.scope.variables.get(word);
    if (variable !== undefined) return this.fold(variable);
    const [name, device] = word.toLowerCase().split('.').reverse();
    const register = findRegister(this.scope.session.machine, name, device);
    return register ? BigInt(register.get()) : '';
  }
}
