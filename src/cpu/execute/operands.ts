// The addressing modes: how the interpreter reads and writes an instruction's operands.
// A specifier is six bits, mode then register. A width is WORD or BYTE, and `word` is the instruction itself.
import type { Cpu } from '../cpu.ts';
import { KERNEL, N, PC, SP, Z } from '../status.ts';

/**
 * Executes one instruction. PC is past its first word, and its base time has been charged.
 * Handlers close over their processor, which lets a JavaScript engine compile its state in as constants.
 */
export type Handler = (word: number) => void;

export const WORD = 16;
export const BYTE = 8;
export const MODE_BITS = 0o70;
const SPECIFIER = 0o77;
export const IMMEDIATE = 0o27;
/** The modes in which SP itself gives the operand's address. */
export const STACK_CHECKED_MODES: readonly number[] = [1, 2, 4, 6];

/** N and Z for a result that has been cut to its width. */
export function signAndZero(result: number, width: number): number {
  return ((result >> (width - 4)) & N) | (result === 0 ? Z : 0);
}

function nextWord(cpu: Cpu): number {
  const pc = cpu.r[PC];
  const word = cpu.mmu.readWord(cpu.codeSpace | pc);
  cpu.r[PC] = pc + 2;
  return word;
}

/** Steps a register for an autoincrement or autodecrement, and gives its new value. */
function step(cpu: Cpu, register: number, amount: number): number {
  const value = (cpu.r[register] + amount) & 0o177777;
  cpu.r[register] = value;
  cpu.mmu.noteChange(register, amount);
  return value;
}

/** The virtual address of an operand of `bytes` bytes in modes 1 to 7. What PC points at is in instruction space. */
export function address(cpu: Cpu, specifier: number, bytes: number): number {
  const { r, mmu, dataSpace } = cpu;
  const register = specifier & 7;
  const value = r[register];
  const space = register === PC ? cpu.codeSpace : dataSpace;
  // SP and PC stay even, and an immediate operand is one word whatever the instruction wants.
  const size = register === PC || (register === SP && bytes === 1) ? 2 : bytes;
  switch ((specifier >> 3) & 7) {
    case 1:
      return space | value;
    case 2:
      step(cpu, register, size);
      return space | value;
    case 3:
      step(cpu, register, 2);
      return dataSpace | mmu.readWord(space | value);
    case 4:
      return space | step(cpu, register, -size);
    case 5:
      return dataSpace | mmu.readWord(space | step(cpu, register, -2));
    case 6:
      return dataSpace | ((nextWord(cpu) + r[register]) & 0o177777);
    default:
      return dataSpace | mmu.readWord(dataSpace | ((nextWord(cpu) + r[register]) & 0o177777));
  }
}

/**
 * `address` for an operand that will be written. A write through the kernel's SP is checked against the stack limit.
 */
export function addressToWrite(cpu: Cpu, specifier: number, bytes: number): number {
  const virtual = address(cpu, specifier, bytes) | cpu.mmu.destination;
  if ((specifier & 7) === SP && cpu.mode === KERNEL) checkStackLimit(cpu, (specifier >> 3) & 7, virtual, bytes);
  return virtual;
}

function checkStackLimit(cpu: Cpu, mode: number, virtual: number, bytes: number): void {
  if (STACK_CHECKED_MODES.includes(mode)) cpu.checkStack(virtual & 0o177777, bytes > 1);
}

function readOperand(cpu: Cpu, specifier: number, width: number, destinationBit: number): number {
  if ((specifier & MODE_BITS) === 0) return cpu.r[specifier & 7] & ((1 << width) - 1);
  if ((specifier & SPECIFIER) === IMMEDIATE && width === WORD) return immediateWord(cpu, destinationBit);
  return width === WORD
    ? readMemoryWord(cpu, specifier, destinationBit)
    : readMemoryByte(cpu, specifier, destinationBit);
}

/** A fast path for an immediate word, the commonest operand in memory. */
function immediateWord(cpu: Cpu, destinationBit: number): number {
  const pc = cpu.r[PC];
  step(cpu, PC, 2);
  return cpu.mmu.readWord(cpu.codeSpace | pc | destinationBit);
}

function readMemoryWord(cpu: Cpu, specifier: number, destinationBit: number): number {
  return cpu.mmu.readWord(address(cpu, specifier, 2) | destinationBit);
}

function readMemoryByte(cpu: Cpu, specifier: number, destinationBit: number): number {
  return cpu.mmu.readByte(address(cpu, specifier, 1) | destinationBit);
}

/** Reads the operand in the low six bits, for an instruction that does not change it. */
export function readDestination(cpu: Cpu, word: number, width: number): number {
  return readOperand(cpu, word, width, cpu.mmu.destination);
}

/** The first operand of a double-operand instruction. */
export function readSource(cpu: Cpu, word: number, width: number): number {
  const sameRegister = (word & 0o7700) === (word & 7) << 6;
  return sameRegister ? sourceRegister(cpu, word, width) : readOperand(cpu, word >> 6, width, 0);
}

/** Reads the register in bits 8-6. If the destination steps that same register, the 11/40 sees the stepped value. */
export function sourceRegister(cpu: Cpu, word: number, width: number): number {
  const register = (word >> 6) & 7;
  let value = cpu.r[register];
  if (cpu.model.lateRegisterSource && register === (word & 7)) {
    const mode = (word >> 3) & 7;
    const size = width === BYTE && register < SP && (mode & 1) === 0 ? 1 : 2;
    if (mode === 2 || mode === 3 || (mode >= 6 && register === PC)) value += size;
    else if (mode === 4 || mode === 5) value -= size;
  }
  return value & ((1 << width) - 1);
}

/** Reads the destination of a read-modify-write, and keeps its address for `storeResult`. */
export function readToModify(cpu: Cpu, word: number, width: number): number {
  return (word & MODE_BITS) === 0 ? cpu.r[word & 7] & ((1 << width) - 1) : readMemoryToModify(cpu, word, width);
}

function readMemoryToModify(cpu: Cpu, word: number, width: number): number {
  const target = addressToWrite(cpu, word, width >> 3);
  cpu.target = target;
  return width === WORD ? cpu.mmu.readWordToModify(target) : cpu.mmu.readByteToModify(target);
}

/** Stores a result in the destination that `readToModify` read. N and Z come from the result; `flags` gives V and C. */
export function storeResult(cpu: Cpu, word: number, width: number, value: number, flags: number): void {
  const mask = (1 << width) - 1;
  const result = value & mask;
  const all = signAndZero(result, width) | flags;
  if ((word & MODE_BITS) === 0) {
    cpu.r[word & 7] = (cpu.r[word & 7] & ~mask) | result;
    cpu.flags = all;
  } else storeMemory(cpu, cpu.target, width, result, all);
}

/** Writes a destination without reading it. */
export function writeDestination(cpu: Cpu, word: number, width: number, value: number, flags: number): void {
  if (word & MODE_BITS) cpu.target = addressToWrite(cpu, word, width >> 3);
  storeResult(cpu, word, width, value, flags);
}

/** Writes memory, then sets the condition codes, unless the write aborted or was itself to the PSW. */
export function storeMemory(cpu: Cpu, virtual: number, width: number, value: number, flags: number): void {
  cpu.flagsLoaded = false;
  if (width === WORD) cpu.mmu.writeWord(virtual, value);
  else cpu.mmu.writeByte(virtual, value);
  if (!cpu.flagsLoaded) cpu.flags = flags;
}
