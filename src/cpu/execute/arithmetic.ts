// Single- and double-operand instructions, each written once for words and bytes.
import { signedByte } from '../../common/words.ts';
import type { Cpu } from '../cpu.ts';
import { C, N, V } from '../status.ts';
import {
  BYTE,
  type Handler,
  MODE_BITS,
  readDestination,
  readSource,
  readToModify,
  signAndZero,
  sourceRegister,
  storeMemory,
  storeResult,
  WORD,
  writeDestination,
} from './operands.ts';

/** V and C of `a + b`, given the sum before it is cut to width. */
function sumFlags(a: number, b: number, sum: number, width: number): number {
  return ((((a ^ sum) & (b ^ sum)) >> (width - 2)) & V) | ((sum >> width) & C);
}

/** V and C of `a - b`; C is the borrow. */
function differenceFlags(a: number, b: number, difference: number, width: number): number {
  return ((((a ^ b) & (a ^ difference)) >> (width - 2)) & V) | ((difference >> width) & C);
}

function compare(cpu: Cpu, word: number, width: number): void {
  const a = readSource(cpu, word, width);
  const b = readDestination(cpu, word, width);
  cpu.flags = signAndZero((a - b) & ((1 << width) - 1), width) | differenceFlags(a, b, a - b, width);
}

function testBits(cpu: Cpu, word: number, width: number): void {
  const common = readSource(cpu, word, width) & readDestination(cpu, word, width);
  cpu.flags = signAndZero(common, width) | (cpu.flags & C);
}

function clearBits(cpu: Cpu, word: number, width: number): void {
  storeResult(cpu, word, width, ~readSource(cpu, word, width) & readToModify(cpu, word, width), cpu.flags & C);
}

function setBits(cpu: Cpu, word: number, width: number): void {
  storeResult(cpu, word, width, readSource(cpu, word, width) | readToModify(cpu, word, width), cpu.flags & C);
}

function increment(cpu: Cpu, word: number, width: number): void {
  const result = readToModify(cpu, word, width) + 1;
  storeResult(cpu, word, width, result, (result === 1 << (width - 1) ? V : 0) | (cpu.flags & C));
}

function decrement(cpu: Cpu, word: number, width: number): void {
  const value = readToModify(cpu, word, width);
  storeResult(cpu, word, width, value - 1, (value === 1 << (width - 1) ? V : 0) | (cpu.flags & C));
}

function negate(cpu: Cpu, word: number, width: number): void {
  const value = readToModify(cpu, word, width);
  storeResult(cpu, word, width, 0 - value, differenceFlags(0, value, 0 - value, width));
}

function add(cpu: Cpu, word: number, width: number, amount: number): void {
  const value = readToModify(cpu, word, width);
  storeResult(cpu, word, width, value + amount, sumFlags(value, amount, value + amount, width));
}

function subtract(cpu: Cpu, word: number, width: number, amount: number): void {
  const value = readToModify(cpu, word, width);
  storeResult(cpu, word, width, value - amount, differenceFlags(value, amount, value - amount, width));
}

/** After a shift or rotation V is N xor C. */
function storeShifted(cpu: Cpu, word: number, width: number, result: number, carry: number): void {
  storeResult(cpu, word, width, result, ((((result >> (width - 1)) & 1) ^ carry) * V) | carry);
}

function shiftLeft(cpu: Cpu, word: number, width: number, bitIn: number): void {
  const value = readToModify(cpu, word, width);
  storeShifted(cpu, word, width, (value << 1) | bitIn, value >> (width - 1));
}

function shiftRight(cpu: Cpu, word: number, width: number): void {
  const value = readToModify(cpu, word, width);
  storeShifted(cpu, word, width, (value >> 1) | (value & (1 << (width - 1))), value & 1);
}

function rotateRight(cpu: Cpu, word: number, width: number): void {
  const value = readToModify(cpu, word, width);
  storeShifted(cpu, word, width, (value >> 1) | ((cpu.flags & C) << (width - 1)), value & 1);
}

export const arithmeticHandlers = (cpu: Cpu) =>
  ({
    MOV: (word) => writeDestination(cpu, word, WORD, readSource(cpu, word, WORD), cpu.flags & C),
    MOVB: (word) => {
      const byte = readSource(cpu, word, BYTE);
      if (word & MODE_BITS) writeDestination(cpu, word, BYTE, byte, cpu.flags & C);
      else storeResult(cpu, word, WORD, signedByte(byte), cpu.flags & C);
    },
    CMP: (word) => compare(cpu, word, WORD),
    CMPB: (word) => compare(cpu, word, BYTE),
    BIT: (word) => testBits(cpu, word, WORD),
    BITB: (word) => testBits(cpu, word, BYTE),
    BIC: (word) => clearBits(cpu, word, WORD),
    BICB: (word) => clearBits(cpu, word, BYTE),
    BIS: (word) => setBits(cpu, word, WORD),
    BISB: (word) => setBits(cpu, word, BYTE),
    ADD: (word) => add(cpu, word, WORD, readSource(cpu, word, WORD)),
    SUB: (word) => subtract(cpu, word, WORD, readSource(cpu, word, WORD)),
    XOR: (word) =>
      storeResult(cpu, word, WORD, sourceRegister(cpu, word, WORD) ^ readToModify(cpu, word, WORD), cpu.flags & C),

    CLR: (word) => writeDestination(cpu, word, WORD, 0, 0),
    CLRB: (word) => writeDestination(cpu, word, BYTE, 0, 0),
    COM: (word) => storeResult(cpu, word, WORD, ~readToModify(cpu, word, WORD), C),
    COMB: (word) => storeResult(cpu, word, BYTE, ~readToModify(cpu, word, BYTE), C),
    INC: (word) => increment(cpu, word, WORD),
    INCB: (word) => increment(cpu, word, BYTE),
    DEC: (word) => decrement(cpu, word, WORD),
    DECB: (word) => decrement(cpu, word, BYTE),
    NEG: (word) => negate(cpu, word, WORD),
    NEGB: (word) => negate(cpu, word, BYTE),
    ADC: (word) => add(cpu, word, WORD, cpu.flags & C),
    ADCB: (word) => add(cpu, word, BYTE, cpu.flags & C),
    SBC: (word) => subtract(cpu, word, WORD, cpu.flags & C),
    SBCB: (word) => subtract(cpu, word, BYTE, cpu.flags & C),
    TST: (word) => {
      cpu.flags = signAndZero(readDestination(cpu, word, WORD), WORD);
    },
    TSTB: (word) => {
      cpu.flags = signAndZero(readDestination(cpu, word, BYTE), BYTE);
    },
    ROR: (word) => rotateRight(cpu, word, WORD),
    RORB: (word) => rotateRight(cpu, word, BYTE),
    ROL: (word) => shiftLeft(cpu, word, WORD, cpu.flags & C),
    ROLB: (word) => shiftLeft(cpu, word, BYTE, cpu.flags & C),
    ASR: (word) => shiftRight(cpu, word, WORD),
    ASRB: (word) => shiftRight(cpu, word, BYTE),
    ASL: (word) => shiftLeft(cpu, word, WORD, 0),
    ASLB: (word) => shiftLeft(cpu, word, BYTE, 0),
    SXT: (word) => writeDestination(cpu, word, WORD, cpu.flags & N ? 0o177777 : 0, cpu.flags & C),
    SWAB: (word) => {
      const value = readToModify(cpu, word, WORD);
      const swapped = ((value << 8) | (value >> 8)) & 0o177777;
      // SWAB is the only word instruction that takes N and Z from the low byte.
      const flags = signAndZero(value >> 8, BYTE);
      if (word & MODE_BITS) storeMemory(cpu, cpu.target, WORD, swapped, flags);
      else {
        cpu.r[word & 7] = swapped;
        cpu.flags = flags;
      }
    },
  }) satisfies Record<string, Handler>;
