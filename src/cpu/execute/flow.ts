// Branches, jumps and subroutines.
import { signedByte } from '../../common/words.ts';
import type { Cpu } from '../cpu.ts';
import { C, FLAGS, N, PC, SP, V, Z } from '../status.ts';
import { address, type Handler, MODE_BITS } from './operands.ts';

/** A bit for each of the 16 values of the condition codes, set if the branch is taken. */
function takenWhen(condition: (codes: Record<'n' | 'z' | 'v' | 'c', boolean>) => boolean): number {
  let table = 0;
  for (let flags = 0; flags <= FLAGS; flags++) {
    const isSet = (flag: number): boolean => (flags & flag) !== 0;
    if (condition({ n: isSet(N), z: isSet(Z), v: isSet(V), c: isSet(C) })) table |= 1 << flags;
  }
  return table;
}

export const BRANCHES = {
  BR: takenWhen(() => true),
  BNE: takenWhen(({ z }) => !z),
  BEQ: takenWhen(({ z }) => z),
  BGE: takenWhen(({ n, v }) => n === v),
  BLT: takenWhen(({ n, v }) => n !== v),
  BGT: takenWhen(({ n, v, z }) => n === v && !z),
  BLE: takenWhen(({ n, v, z }) => n !== v || z),
  BPL: takenWhen(({ n }) => !n),
  BMI: takenWhen(({ n }) => n),
  BHI: takenWhen(({ c, z }) => !c && !z),
  BLOS: takenWhen(({ c, z }) => c || z),
  BVC: takenWhen(({ v }) => !v),
  BVS: takenWhen(({ v }) => v),
  BCC: takenWhen(({ c }) => !c),
  BCS: takenWhen(({ c }) => c),
} satisfies Record<string, number>;

/** Executes a branch, given its row of BRANCHES. */
export function branch(cpu: Cpu, word: number, table: number): void {
  if (((table >> cpu.flags) & 1) === 0) return;
  cpu.r[PC] += 2 * signedByte(word);
  cpu.spend(cpu.model.timing.branchTaken);
}

export const flowOn = (cpu: Cpu) =>
  ({
    SOB: (word) => {
      const { r } = cpu;
      const register = (word >> 6) & 7;
      r[register]--;
      if (r[register] === 0) return;
      r[PC] -= 2 * (word & 0o77);
      cpu.spend(cpu.model.timing.loopTaken);
    },
    JMP: (word) => {
      if (word & MODE_BITS) cpu.r[PC] = address(cpu, word, 2);
      else cpu.trap(cpu.model.illegalJumpVector);
    },
    JSR: (word) => {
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
    RTS: (word) => {
      const { r } = cpu;
      r[PC] = r[word & 7];
      const saved = cpu.pop();
      r[word & 7] = saved;
    },
    MARK: (word) => {
      const { r } = cpu;
      const top = (r[PC] + 2 * (word & 0o77)) & 0o177777;
      const saved = cpu.mmu.readWord(cpu.dataSpace | top);
      r[SP] = top + 2;
      r[PC] = r[5];
      r[5] = saved;
    },
  }) satisfies Record<string, Handler>;
