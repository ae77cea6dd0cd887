// Encodes one instruction for the assembler: parses its operands and produces its words.
import { InputError } from '../common/errors.ts';
import { octal, signedWord } from '../common/words.ts';
import { INSTRUCTIONS, type Instruction, type OperandField, REGISTER_NAMES } from './instructions.ts';
import type { Scanner } from './scanner.ts';

const BY_NAME: ReadonlyMap<string, Instruction> = new Map(
  INSTRUCTIONS.filter(({ operands }) => operands[0]?.kind !== 'conditions').flatMap((instruction) =>
    [instruction.name, ...instruction.aliases].map((name) => [name, instruction] as const),
  ),
);

export function instructionNamed(name: string): Instruction | undefined {
  return BY_NAME.get(name.toUpperCase());
}

const REGISTER = /(?:[R%][0-7]|SP|PC)(?![\w.$])/iy;
const ACCUMULATOR = /(?:AC|FR|F|R|%)[0-7](?![\w.$])/iy;
const AUTODECREMENT = /-\s*\(/y;
const PC = 7;

export function acceptRegister(scanner: Scanner): number | undefined {
  const name = scanner.match(REGISTER)?.toUpperCase();
  if (name === undefined) return undefined;
  return REGISTER_NAMES.includes(name) ? REGISTER_NAMES.indexOf(name) : Number(name[1]);
}

function acceptAccumulator(scanner: Scanner): number | undefined {
  const name = scanner.match(ACCUMULATOR);
  return name === undefined ? undefined : Number(name.at(-1));
}

function register(scanner: Scanner): number {
  const number = acceptRegister(scanner);
  if (number === undefined) throw scanner.unexpected('a register');
  return number;
}

/**
 * Parses the operands from `scanner`, and returns the instruction's words. `value` parses one expression. If that gives
 * NaN, for a symbol not yet known, only the number of words is right.
 */
export function encode(instruction: Instruction, scanner: Scanner, address: number, value: () => number): number[] {
  const words = [instruction.opcode];

  const closedRegister = (): number => {
    const number = register(scanner);
    scanner.expect(')');
    return number;
  };

  const general = (): number => {
    const deferred = scanner.accept('@') ? 0o10 : 0;
    const direct = acceptRegister(scanner);
    if (direct !== undefined) return deferred | direct;
    if (scanner.accept('#')) {
      words.push(value());
      return deferred | 0o20 | PC;
    }
    if (scanner.match(AUTODECREMENT)) return deferred | 0o40 | closedRegister();
    if (scanner.accept('(')) {
      const number = closedRegister();
      if (scanner.accept('+')) return deferred | 0o20 | number;
      if (deferred) words.push(0);
      return (deferred ? 0o70 : 0o10) | number;
    }
    const index = value();
    const indexed = scanner.accept('(');
    words.push(indexed ? index : index - (address + 2 * words.length + 2));
    return deferred | 0o60 | (indexed ? closedRegister() : PC);
  };

  const wordsAway = (lowest: number, highest: number): number => {
    const target = value();
    if (Number.isNaN(target)) return 0;
    if (target & 1) throw new InputError(`the target ${octal(target)} is odd`);
    const distance = signedWord(target - address - 2) / 2;
    if (distance < lowest || distance > highest) {
      throw new InputError(`the target is ${distance} words away; ${instruction.name} reaches ${lowest} to ${highest}`);
    }
    return distance;
  };

  const operand = ({ kind, mask }: OperandField): number => {
    switch (kind) {
      case 'general':
        return general();
      case 'floating':
        return acceptAccumulator(scanner) ?? general();
      case 'register':
        return register(scanner);
      case 'accumulator': {
        const number = acceptAccumulator(scanner);
        if (number === undefined || number > mask) throw new InputError('this operand must be AC0, AC1, AC2 or AC3');
        return number;
      }
      case 'branch':
        return wordsAway(-128, 127) & mask;
      case 'loop':
        return -wordsAway(-mask, 0);
      default: {
        const number = scanner.peek() === '' ? 0 : value();
        if (number > mask) throw new InputError(`${instruction.name} takes a number from 0 to ${octal(mask, 1)}`);
        return number;
      }
    }
  };

  instruction.operands.forEach((field, index) => {
    if (index > 0) scanner.expect(',');
    const bits = operand(field) << field.shift;
    words[0] |= bits;
  });
  return words;
}
