// How floating-point instructions reach their operands, deliver results and report errors.
import { type Cpu, Pending } from '../cpu.ts';
import { ACCUMULATORS, type FloatError, FloatErrors, Fps } from '../float/fp11.ts';
import { exponentOf, isNegative, LARGEST_EXPONENT, PACKED_ZERO, type Packed } from '../float/packed.ts';
import { DOUBLE, type Precision, pack, type Real, rounded, SINGLE, ZERO } from '../float/real.ts';
import { FLAGS, N, V, Z } from '../status.ts';
import { address, addressToWrite, IMMEDIATE, MODE_BITS } from './operands.ts';

export function precisionOf(cpu: Cpu): Precision {
  return cpu.fp11.status & Fps.double ? DOUBLE : SINGLE;
}

export function wordsOf(precision: Precision): number {
  return precision === DOUBLE ? 4 : 2;
}

/**
 * Records an error and requests its trap, as far as the status register enables them. Returns true if it was recorded.
 */
export function reportFloatError(cpu: Cpu, error: FloatError): boolean {
  const { fp11 } = cpu;
  if ((fp11.status & error.enable) !== error.enable) return false;
  fp11.status |= Fps.error;
  fp11.errorCode = error.code;
  fp11.errorAddress = cpu.mmu.instructionAddress;
  if (!(fp11.status & Fps.interruptsOff)) cpu.requestTrap(Pending.floating);
  return true;
}

/** Reports an operand that is minus zero in memory, DEC's "undefined variable". Returns true if it did. */
export function reportsUndefined(cpu: Cpu, word: number, bits: Packed): boolean {
  const minusZero = isNegative(bits) && exponentOf(bits) === 0;
  return minusZero && (word & MODE_BITS) !== 0 && reportFloatError(cpu, FloatErrors.undefinedVariable);
}

/** The same check for an instruction that only moves its operand. An FP11-B also sets the condition codes. */
export function reportsUndefinedMove(cpu: Cpu, word: number, bits: Packed): boolean {
  const reported = reportsUndefined(cpu, word, bits);
  if (reported && cpu.fp11.unit === 'fp11b') setFloatFlags(cpu, N | Z);
  return reported;
}

/** An illegal opcode steps its register by 4 if its last digit is that of SETF or SETI, and otherwise by 0. */
const SETS_A_LENGTH: readonly number[] = [1, 2];

/** Reports an illegal FP11 opcode. The processor still forms the operand's address, with any side effects. */
export function illegalFloatOpcode(cpu: Cpu, word: number): void {
  if (word & MODE_BITS) address(cpu, word, SETS_A_LENGTH.includes(word & 7) ? 4 : 0);
  reportFloatError(cpu, FloatErrors.opcode);
}

export function setFloatFlags(cpu: Cpu, flags: number): void {
  cpu.fp11.status = (cpu.fp11.status & ~FLAGS) | flags;
}

export function flagsOf(bits: Packed): number {
  return (isNegative(bits) ? N : 0) | (exponentOf(bits) === 0 ? Z : 0);
}

export function accumulator(cpu: Cpu, number: number, precision: Precision): Packed {
  const { floatWords: words } = cpu;
  const at = 4 * number;
  return precision === DOUBLE
    ? [words[at + 3], words[at + 2], words[at + 1], words[at]]
    : [words[at + 3], words[at + 2], 0, 0];
}

/** In single precision the lower half keeps what it had. */
export function setAccumulator(cpu: Cpu, number: number, precision: Precision, bits: Packed): void {
  for (let index = wordsOf(precision) - 1; index >= 0; index--) cpu.floatWords[4 * number + 3 - index] = bits[index];
}

/** The address `words` words on, within the same space. */
export function addressAfter(virtual: number, words: number): number {
  return (virtual & ~0o177777) | ((virtual + 2 * words) & 0o177777);
}

/** Reads `count` words of a number, and leaves the rest 0. */
export function readWords(cpu: Cpu, virtual: number, count: number): Packed {
  const bits: [...Packed] = [0, 0, 0, 0];
  for (let index = 0; index < count; index++) bits[index] = cpu.mmu.readWord(addressAfter(virtual, index));
  return bits;
}

export function writeWords(cpu: Cpu, virtual: number, count: number, bits: Packed): void {
  for (let index = 0; index < count; index++) cpu.mmu.writeWord(addressAfter(virtual, index), bits[index]);
}

/** How many words an operand has in memory. An immediate operand has one, whatever its precision. */
const lengthInMemory = (word: number, words: number): number => ((word & 0o77) === IMMEDIATE ? 1 : words);

function addressInMemory(cpu: Cpu, word: number, words: number, toWrite: boolean): number {
  return (toWrite ? addressToWrite(cpu, word, 2 * words) : address(cpu, word, 2 * words)) | cpu.mmu.destination;
}

/** The operand's address or its accumulator. Undefined, with the error reported, if it names accumulator 6 or 7. */
export function locateFloat(cpu: Cpu, word: number, precision: Precision, toWrite: boolean): number | undefined {
  if (word & MODE_BITS) return addressInMemory(cpu, word, wordsOf(precision), toWrite);
  if ((word & 7) < ACCUMULATORS) return word & 7;
  reportFloatError(cpu, FloatErrors.opcode);
  return undefined;
}

export function readFloat(cpu: Cpu, word: number, precision: Precision, place: number): Packed {
  return word & MODE_BITS
    ? readWords(cpu, place, lengthInMemory(word, wordsOf(precision)))
    : accumulator(cpu, place, precision);
}

export function writeFloat(cpu: Cpu, word: number, precision: Precision, place: number, bits: Packed): void {
  if (word & MODE_BITS) writeWords(cpu, place, lengthInMemory(word, wordsOf(precision)), bits);
  else setAccumulator(cpu, place, precision, bits);
}

/** Reads a signed integer of one word or two. A general register supplies only the high word of two. */
export function readInteger(cpu: Cpu, word: number, words: number): number {
  const bits =
    word & MODE_BITS
      ? readWords(cpu, addressInMemory(cpu, word, words, false), lengthInMemory(word, words))
      : [cpu.r[word & 7], 0];
  return ((bits[0] << 16) | bits[1]) >> (32 - 16 * words);
}

export function writeInteger(cpu: Cpu, word: number, words: number, integer: number): void {
  const aligned = integer << (32 - 16 * words);
  const bits: Packed = [aligned >>> 16, aligned & 0o177777, 0, 0];
  if (word & MODE_BITS) writeWords(cpu, addressInMemory(cpu, word, words, true), lengthInMemory(word, words), bits);
  else cpu.r[word & 7] = bits[0];
}

/** The source operand, or undefined if an error has ended the instruction. */
export function floatSource(
  cpu: Cpu,
  word: number,
  precision: Precision,
  reports: typeof reportsUndefined = reportsUndefined,
): Packed | undefined {
  const place = locateFloat(cpu, word, precision, false);
  if (place === undefined) return undefined;
  const bits = readFloat(cpu, word, precision, place);
  return reports(cpu, word, bits) ? undefined : bits;
}

/**
 * Rounds and packs a result, and sets the floating condition codes. A result out of range becomes zero, unless that
 * error is enabled: then its exponent wraps, and the trap handler can correct it.
 */
export function roundAndPack(cpu: Cpu, exact: Real, precision: Precision): Packed {
  const result = rounded(exact, precision, (cpu.fp11.status & Fps.chop) !== 0);
  const overflow = result.exponent > LARGEST_EXPONENT;
  const underflow = result.exponent <= 0 && result !== ZERO;
  const kept =
    !(overflow || underflow) || reportFloatError(cpu, overflow ? FloatErrors.overflow : FloatErrors.underflow);
  const bits = kept || (overflow && cpu.fp11.unit === 'fp11b') ? pack(result) : PACKED_ZERO;
  setFloatFlags(cpu, flagsOf(bits) | (overflow ? V : 0));
  return bits;
}
