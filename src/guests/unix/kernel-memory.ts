// A real kernel's variables, read out of emulated memory. Looking has no side effect.
import { KERNEL_DATA } from '../../cpu/cpu.ts';
import { MMU_BLOCK_MASK, MMU_BLOCK_SHIFT } from '../../cpu/tlb.ts';
import type { Machine } from '../../machine/machine.ts';
import { USER_AREA } from './editions.ts';

/** Reads the word at a virtual address. Where nothing is mapped it gives 0. */
export type WordReader = (address: number) => number;

/** Through the MMU, in the space that these upper address bits choose. */
export function readerOf({ cpu, bus }: Machine, space: number): WordReader {
  return (address) => {
    const virtual = space | (address & 0o177776);
    const cached = cpu.mmu.reads.entries[virtual >> MMU_BLOCK_SHIFT];
    const physical = cached >= 0 ? cached | (virtual & MMU_BLOCK_MASK) : (cpu.mmu.locate(virtual) ?? bus.memory.size);
    return physical < bus.memory.size ? bus.memory.words[physical >> 1] : 0;
  };
}

export const byteAt = (word: WordReader, address: number): number => (word(address) >> (8 * (address & 1))) & 0o377;

/** A string that ends with a zero byte, or at `most` characters. */
export function stringAt(word: WordReader, address: number, most: number): string {
  let text = '';
  while (text.length < most && byteAt(word, address + text.length) !== 0)
    text += String.fromCharCode(byteAt(word, address + text.length));
  return text;
}

/**
 * Reads the kernel's data, and the area of the running process or of the one whose area is at physical `userArea`.
 * BSD borrows a page of its data space to look at buffers, so data is found by its distance from `variable`, which must
 * be in a page that stays put.
 */
export function kernelReader(machine: Machine, variable: number, userArea?: number): WordReader {
  const { memory } = machine.bus;
  const mapped = readerOf(machine, KERNEL_DATA);
  const offset = (machine.cpu.mmu.locate(KERNEL_DATA | variable) ?? variable) - variable;
  return (address) => {
    if (address >= USER_AREA && userArea === undefined) return mapped(address);
    const physical = address < USER_AREA ? address + offset : (userArea ?? 0) + address - USER_AREA;
    return physical >= 0 && physical < memory.size ? memory.words[physical >> 1] : 0;
  };
}
