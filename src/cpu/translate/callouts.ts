// What translated code calls for an operand that may be a device register. It is much quicker than handing the whole
// instruction to the interpreter, but can serve only accesses for which the time and the interrupts do not matter.
import { WHOLE_WORD } from '../../unibus/registers.ts';
import type { Cpu } from '../cpu.ts';
import { WORD } from '../execute/operands.ts';
import { PAGE_REGISTERS } from '../mmu-registers.ts';
import { BLOCK_SHIFT, WITHIN_BLOCK } from '../short-cuts.ts';
import { USER } from '../status.ts';

const DECLINED = -1;
const DONE = 0;
const USER_PAGE_REGISTERS = PAGE_REGISTERS[USER].address;

export interface Callouts {
  /** Gives the value, or DECLINED. */
  read(virtual: number, width: number): number;
  /** Of a word that `read` has accepted. Gives DONE or DECLINED. */
  write(virtual: number, word: number): number;
}

export function calloutsOf(cpu: Cpu): Callouts {
  const { mmu, bus } = cpu;
  const { words, code } = bus.memory;
  return {
    read(virtual, width) {
      if (width === WORD && virtual & 1) return DECLINED;
      const block = mmu.reads.entries[virtual >> BLOCK_SHIFT];
      const device = block < 0 ? mmu.deviceAt(virtual, false) : DECLINED;
      if (block < 0 && (device < 0 || !bus.registerAt(device)?.steady)) return DECLINED;
      const word = block < 0 ? bus.read(device) : words[(block | (virtual & WITHIN_BLOCK)) >> 1];
      return width === WORD ? word : (word >> (8 * (virtual & 1))) & 0o377;
    },

    write(virtual, word) {
      const physical = mmu.writes.entries[virtual >> BLOCK_SHIFT] | (virtual & WITHIN_BLOCK);
      if (physical >= 0) {
        if (code[physical >> 1]) return DECLINED;
        words[physical >> 1] = word;
        return DONE;
      }
      // A kernel loads the user's page registers all the time, and they cannot change the code that is doing so.
      const device = mmu.deviceAt(virtual, true);
      if (cpu.mode === USER || (device & ~WITHIN_BLOCK) !== USER_PAGE_REGISTERS) return DECLINED;
      bus.write(device, word & WHOLE_WORD);
      return DONE;
    },
  };
}
