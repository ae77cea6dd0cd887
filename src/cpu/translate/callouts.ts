// Callouts: the JavaScript functions that translated code calls for an operand that may be a device register.
// A callout is much quicker than bailing out, but serves only accesses for which time and interrupts do not matter.
import { WHOLE_WORD } from '../../unibus/registers.ts';
import type { Cpu } from '../cpu.ts';
import { WORD } from '../execute/operands.ts';
import { PAGE_REGISTERS } from '../mmu-registers.ts';
import { USER } from '../status.ts';
import { MMU_BLOCK_MASK, MMU_BLOCK_SHIFT } from '../tlb.ts';
import { Shared } from './frame.ts';

const BAIL_OUT = -1;
const DONE = 0;
const USER_PAGE_REGISTERS = PAGE_REGISTERS[USER].address;

export interface Callouts {
  /** Returns the value, or BAIL_OUT. */
  read(virtual: number, width: number): number;
  /** Writes a whole word. Returns DONE or BAIL_OUT. */
  write(virtual: number, word: number): number;
}

export function calloutsOf(cpu: Cpu, shared: Int32Array): Callouts {
  const { mmu, bus } = cpu;
  const { words, code } = bus.memory;

  function readDevice(virtual: number): number {
    const device = mmu.deviceAt(virtual, false);
    const register = device < 0 ? undefined : bus.registerAt(device);
    if (!register?.steady) return BAIL_OUT;
    const word = register.peek();
    if (register.afterRead) {
      register.afterRead();
      shared[Shared.readHadEffect] = 1;
    }
    return word;
  }

  return {
    read(virtual, width) {
      if (width === WORD && virtual & 1) return BAIL_OUT;
      const block = mmu.reads.entries[virtual >> MMU_BLOCK_SHIFT];
      const word = block < 0 ? readDevice(virtual) : words[(block | (virtual & MMU_BLOCK_MASK)) >> 1];
      return width === WORD || word === BAIL_OUT ? word : (word >> (8 * (virtual & 1))) & 0o377;
    },

    write(virtual, word) {
      if (virtual & 1) return BAIL_OUT;
      const physical = mmu.writes.entries[virtual >> MMU_BLOCK_SHIFT] | (virtual & MMU_BLOCK_MASK);
      if (physical >= 0) {
        if (code[physical >> 1]) return BAIL_OUT;
        words[physical >> 1] = word;
        return DONE;
      }
      // The only device registers written here are the user's page registers, from outside user mode. Kernels load them
      // constantly, and doing so cannot remap the code that is running.
      const device = mmu.deviceAt(virtual, true);
      if (cpu.mode === USER || (device & ~MMU_BLOCK_MASK) !== USER_PAGE_REGISTERS) return BAIL_OUT;
      const register = bus.registerAt(device);
      register?.write?.(word & WHOLE_WORD, WHOLE_WORD);
      return register ? DONE : BAIL_OUT;
    },
  };
}
