// How floating-point instructions reach their operands, deliver results and report errors.
import { type Cpu, Pending } from '../cpu.ts';
import { ACCUMULATORS, type FloatError, FloatErrors, Fps } from '../float/fp11.ts';
import {
  DOUBLE,
  exponentOf,
  LARGEST_EXPONENT,
  type Precision,
  pack,
  type Real,
  rounded,
  SIGN_BIT,
  SINGLE,
} from '../float/real.ts';
import { FLAGS, N, V, Z } from '../status.ts';
import { address, addressToWrite, IMMEDIATE, MODE_BITS } from './operands.ts';

const LOWER_HALF = 0xffff_ffffn;

export function precisionOf(cpu: Cpu): Precision {
  return cpu.fp11.status & Fps.double ? DOUBLE : SINGLE;
}

export function wordsOf(precision: Precision): number {
  return precision === DOUBLE ? 4 : 2;
}

/** Reports an error if the status register asks for that. True if it did. */
export function report(cpu: Cpu, error: FloatError): boolean {
  const { fp11 } = cpu;
  if ((fp11.status & error.enable) !== error.enable) return false;
  fp11.status |= Fps.error;
  fp11.errorCode = error.code;
  fp11.errorAddress = cpu.mmu.instructionAddress;
  if (!(fp11.status & Fps.interruptsOff)) cpu.requestTrap(Pending.floating);
  return true;
}

/** Minus zero in memory is the undefined variable. True if this operand is that, and it was reported. */
export function reportsUndefined(cpu: Cpu, word: number, bits: bigint): boolean {
  const minusZero = bits >= SIGN_BIT && exponentOf(bits) === 0;
  return minusZero && (word & MODE_BITS) !== 0 && report(cpu, FloatErrors.undefinedVariable);
}

/** The same for an instruction that only moves its operand. An FP11-B has set the condition codes by then. */
export function reportsUndefinedMove(cpu: Cpu, word: number, bits: bigint): boolean {
  const reported = reportsUndefined(cpu, word, bits);
  if (reported && cpu.fp11.unit === 'fp11b') setFloatFlags(cpu, N | Z);
  return reported;
}

/** Words that end as SETF and SETI do are given a length of 4 bytes, and the others none. */
const SETS_A_LENGTH: readonly number[] = [1, 2];

/** A word that is no instruction of the FP11's. The processor has formed an address for it all the same. */
export function refuseOpcode(cpu: Cpu, word: number): void {
  if (word & MODE_BITS) address(cpu, word, SETS_A_LENGTH.includes(word & 7) ? 4 : 0);
  report(cpu, FloatErrors.opcode);
}

export function setFloatFlags(cpu: Cpu, flags: number): void {
  cpu.fp11.status = (cpu.fp11.status & ~FLAGS) | flags;
}

export function flagsOf(bits: bigint): number {
  return (bits >= SIGN_BIT ? N : 0) | (exponentOf(bits) === 0 ? Z : 0);
}

export function accumulator(cpu: Cpu, number: number, precision: Precision): bigint {
  const bits = cpu.fp11.accumulators[number];
  return precision === DOUBLE ? bits : bits & ~LOWER_HALF;
}

/** In single precision the lower half keeps what it had. */
export function setAccumulator(cpu: Cpu, number: number, precision: Precision, bits: bigint): void {
  const { accumulators } = cpu.fp11;
  accumulators[number] = precision === DOUBLE ? bits : (bits & ~LOWER_HALF) | (accumulators[number] & LOWER_HALF);
}

/** The address `words` words on, within the same space. */
export function wordsOn(virtual: number, words: number): number {
  return (virtual & ~0o177777) | ((virtual + 2 * words) & 0o177777);
}

/** Reads `count` words into the top of 64 bits. */
export function readWords(cpu: Cpu, virtual: number, count: number): bigint {
  let bits = 0n;
  for (let index = 0; index < count; index++) bits = (bits << 16n) | BigInt(cpu.mmu.readWord(wordsOn(virtual, index)));
  return bits << BigInt(64 - 16 * count);
}

export function writeWords(cpu: Cpu, virtual: number, count: number, bits: bigint): void {
  for (let index = 0; index < count; index++) {
    cpu.mmu.writeWord(wordsOn(virtual, index), Number((bits >> BigInt(48 - 16 * index)) & 0xffffn));
  }
}

/** An operand whose address has been formed. Its value is the top of 64 bits. */
export interface Place {
  read(): bigint;
  write(bits: bigint): void;
}

/** An immediate operand is the first word alone. */
function inMemory(cpu: Cpu, word: number, words: number, toWrite: boolean): Place {
  const virtual = (toWrite ? addressToWrite : address)(cpu, word, 2 * words) | cpu.mmu.destination;
  const count = (word & 0o77) === IMMEDIATE ? 1 : words;
  return { read: () => readWords(cpu, virtual, count), write: (bits) => writeWords(cpu, virtual, count, bits) };
}

/** Undefined, with the error reported, if the operand names accumulator 6 or 7. */
export function floatPlace(cpu: Cpu, word: number, precision: Precision, toWrite: boolean): Place | undefined {
  if (word & MODE_BITS) return inMemory(cpu, word, wordsOf(precision), toWrite);
  const number = word & 7;
  if (number < ACCUMULATORS) {
    return {
      read: () => accumulator(cpu, number, precision),
      write: (bits) => setAccumulator(cpu, number, precision, bits),
    };
  }
  report(cpu, FloatErrors.opcode);
  return undefined;
}

/** A general register holds the first word alone. */
export function integerPlace(cpu: Cpu, word: number, words: number, toWrite: boolean): Place {
  if (word & MODE_BITS) return inMemory(cpu, word, words, toWrite);
  return {
    read: () => BigInt(cpu.r[word & 7]) << 48n,
    write: (bits) => {
      cpu.r[word & 7] = Number(BigInt.asUintN(64, bits) >> 48n);
    },
  };
}

/** The source operand, or undefined if an error has ended the instruction. */
export function floatSource(
  cpu: Cpu,
  word: number,
  precision: Precision,
  reports: typeof reportsUndefined = reportsUndefined,
): bigint | undefined {
  const bits = floatPlace(cpu, word, precision, false)?.read();
  return bits === undefined || reports(cpu, word, bits) ? undefined : bits;
}

/**
 * Rounds and packs a result, and sets the floating condition codes. Out of range it becomes zero,
 * unless that error is enabled: then its exponent wraps, for the handler to mend.
 */
export function finish(cpu: Cpu, exact: Real, precision: Precision): bigint {
  const result = rounded(exact, precision, (cpu.fp11.status & Fps.chop) !== 0);
  const overflow = result.exponent > LARGEST_EXPONENT;
  const underflow = result.exponent <= 0 && result.fraction !== 0n;
  const kept = !(overflow || underflow) || report(cpu, overflow ? FloatErrors.overflow : FloatErrors.underflow);
  const bits = kept || (overflow && cpu.fp11.unit === 'fp11b') ? pack(result) : 0n;
  setFloatFlags(cpu, flagsOf(bits) | (overflow ? V : 0));
  return bits;
}
