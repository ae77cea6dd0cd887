// Encodes one instruction for the assembler: parses its operands and produces its words.
import { InputError, quote } from '../common/errors.ts';
import { octal, signedWord } from '../common/words.ts';
import { expression, isOperator, LAST_REGISTER, noSuchRegister, type OperandRole, type Scope } from './expression.ts';
import { FLOAT_LITERAL, floatWords } from './float-literal.ts';
import { type OperandField, readsFloatLiteral } from './instructions.ts';
import type { Encoding } from './mnemonics.ts';
import type { Scanner } from './scanner.ts';

export interface InstructionScope extends Scope {
  /** The instruction's address. */
  readonly here: number;
  /** `.ENABL AMA`: a plain address is absolute, and not relative to the PC. */
  readonly absolute: boolean;
}

const AUTODECREMENT = /-\s*\(/y;
const PC = 7;
const DEFERRED = 0o10;
const Mode = { increment: 0o20, decrement: 0o40, index: 0o60 } as const;

/** Parses the operands from `scanner`, and returns the instruction's words. */
export function encode(instruction: Encoding, scanner: Scanner, scope: InstructionScope): number[] {
  const { name, opcode, operands } = instruction;
  const words = [opcode];

  /** A number that has a range. It is NaN, which passes every check, until the final pass. */
  const checked = (role?: OperandRole): number => {
    const { number } = expression(scanner, scope, role);
    return scope.final ? number : Number.NaN;
  };

  /** Where only a register can stand, a plain number names one too. */
  const register = (): number => {
    if (/^[#@(,)]?$/.test(scanner.peek())) throw scanner.unexpected('a register');
    const number = checked();
    if (number > LAST_REGISTER) throw noSuchRegister(number);
    return number;
  };

  const closedRegister = (): number => {
    const number = register();
    scanner.expect(')');
    return number;
  };

  const immediate = (mayBeFloat: boolean): number => {
    const literal = mayBeFloat ? scanner.match(FLOAT_LITERAL) : undefined;
    if (literal === undefined) return expression(scanner, scope).number;
    if (isOperator(scanner.peek()))
      throw new InputError(`${name} reads ${quote(literal)} as a floating-point number, which takes no operator`);
    return floatWords(literal, 1, scope.truncating)[0];
  };

  const general = (floating: boolean): number => {
    const deferred = scanner.accept('@') ? DEFERRED : 0;
    if (scanner.accept('#')) {
      words.push(immediate(floating && !deferred && readsFloatLiteral(instruction)));
      return deferred | Mode.increment | PC;
    }
    if (scanner.match(AUTODECREMENT)) return deferred | Mode.decrement | closedRegister();
    if (scanner.accept('(')) {
      const number = closedRegister();
      if (scanner.accept('+')) return deferred | Mode.increment | number;
      if (deferred) words.push(0);
      return (deferred ? Mode.index : 0) | DEFERRED | number;
    }
    const { number, isRegister } = expression(scanner, scope, floating && !deferred ? 'floating' : 'integer');
    if (scanner.accept('(')) {
      if (isRegister) throw new InputError('an index is a number, and cannot be a register');
      words.push(number);
      return deferred | Mode.index | closedRegister();
    }
    if (isRegister) return deferred | number;
    if (scope.absolute && !deferred) {
      words.push(number);
      return DEFERRED | Mode.increment | PC;
    }
    words.push(number - (scope.here + 2 * words.length + 2));
    return deferred | Mode.index | PC;
  };

  const wordsAway = (lowest: number, highest: number): number => {
    const target = checked();
    if (Number.isNaN(target)) return 0;
    if (target & 1) throw new InputError(`the target ${octal(target)} is odd`);
    const distance = signedWord(target - scope.here - 2) / 2;
    if (distance < lowest || distance > highest) {
      throw new InputError(`the target is ${distance} words away; ${name} reaches ${lowest} to ${highest}`);
    }
    return distance;
  };

  const operand = ({ kind, mask }: OperandField): number => {
    switch (kind) {
      case 'general':
      case 'floating':
        return general(kind === 'floating');
      case 'register':
        return register();
      case 'accumulator': {
        const number = /^[#@(,]?$/.test(scanner.peek()) ? undefined : checked('accumulator');
        if (number === undefined || number > mask) throw new InputError('this operand must be AC0, AC1, AC2 or AC3');
        return number;
      }
      case 'branch':
        return wordsAway(-128, 127) & mask;
      case 'loop':
        return -wordsAway(-mask, 0);
      default: {
        const number = scanner.peek() === '' ? 0 : checked();
        // The code of an EMT or a TRAP is a byte, which may be negative.
        const isNegativeByte = mask === 0o377 && number >= 0o177400;
        if (number > mask && !isNegativeByte)
          throw new InputError(`${name} takes a number from 0 to ${octal(mask, 1)}`);
        return number & mask;
      }
    }
  };

  operands.forEach((field, index) => {
    if (index > 0) scanner.expect(',');
    const bits = operand(field) << field.shift;
    words[0] |= bits;
  });
  return words.map((word) => word & 0o177777);
}
