// Branches, jumps and subroutines.
import { signedByte } from '../../common/words.ts';
import type { Cpu } from '../cpu.ts';
import { C, N, PC, SP, V, Z } from '../status.ts';
import { address, type Handler, MODE_BITS } from './operands.ts';

function branchIf(cpu: Cpu, word: number, condition: boolean): void {
  if (!condition) return;
  cpu.r[PC] += 2 * signedByte(word);
  cpu.spend(cpu.model.timing.branchTaken);
}

const anySet = (cpu: Cpu, flags: number): boolean => (cpu.flags & flags) !== 0;
/** N xor V */
const less = (cpu: Cpu): boolean => (((cpu.flags >> 2) ^ cpu.flags) & V) !== 0;

export const FLOW = {
  BR: (cpu, word) => branchIf(cpu, word, true),
  BNE: (cpu, word) => branchIf(cpu, word, !anySet(cpu, Z)),
  BEQ: (cpu, word) => branchIf(cpu, word, anySet(cpu, Z)),
  BGE: (cpu, word) => branchIf(cpu, word, !less(cpu)),
  BLT: (cpu, word) => branchIf(cpu, word, less(cpu)),
  BGT: (cpu, word) => branchIf(cpu, word, !less(cpu) && !anySet(cpu, Z)),
  BLE: (cpu, word) => branchIf(cpu, word, less(cpu) || anySet(cpu, Z)),
  BPL: (cpu, word) => branchIf(cpu, word, !anySet(cpu, N)),
  BMI: (cpu, word) => branchIf(cpu, word, anySet(cpu, N)),
  BHI: (cpu, word) => branchIf(cpu, word, !anySet(cpu, C | Z)),
  BLOS: (cpu, word) => branchIf(cpu, word, anySet(cpu, C | Z)),
  BVC: (cpu, word) => branchIf(cpu, word, !anySet(cpu, V)),
  BVS: (cpu, word) => branchIf(cpu, word, anySet(cpu, V)),
  BCC: (cpu, word) => branchIf(cpu, word, !anySet(cpu, C)),
  BCS: (cpu, word) => branchIf(cpu, word, anySet(cpu, C)),

  SOB: (cpu, word) => {
    const { r } = cpu;
    const register = (word >> 6) & 7;
    r[register]--;
    if (r[register] === 0) return;
    r[PC] -= 2 * (word & 0o77);
    cpu.spend(cpu.model.timing.loopTaken);
  },
  JMP: (cpu, word) => {
    if (word & MODE_BITS) cpu.r[PC] = address(cpu, word, 2);
    else cpu.trap(cpu.model.illegalJumpVector);
  },
  JSR: (cpu, word) => {
    if ((word & MODE_BITS) === 0) {
      cpu.trap(cpu.model.illegalJumpVector);
      return;
    }
    const { r } = cpu;
    const link = (word >> 6) & 7;
    const routine = address(cpu, word, 2);
    cpu.push(r[link]);
    r[link] = r[PC];
    r[PC] = routine;
  },
  RTS: (cpu, word) => {
    const { r } = cpu;
    r[PC] = r[word & 7];
    const saved = cpu.pop();
    r[word & 7] = saved;
  },
  MARK: (cpu, word) => {
    const { r } = cpu;
    r[SP] = r[PC] + 2 * (word & 0o77);
    r[PC] = r[5];
    r[5] = cpu.pop();
  },
} satisfies Record<string, Handler>;
