// Branches, jumps and subroutines.
import { signedByte } from '../../common/words.ts';
import type { Cpu } from '../cpu.ts';
import { C, FLAGS, N, PC, SP, V, Z } from '../status.ts';
import { takeTrap } from '../traps.ts';
import { address, type Handler, MODE_BITS } from './operands.ts';

/** What the branches test. */
const TESTS = {
  zero: (flags) => (flags & Z) !== 0,
  negative: (flags) => (flags & N) !== 0,
  overflow: (flags) => (flags & V) !== 0,
  carry: (flags) => (flags & C) !== 0,
  less: (flags) => ((flags & N) !== 0) !== ((flags & V) !== 0),
} satisfies Record<string, (flags: number) => boolean>;

export type BranchTest = keyof typeof TESTS;

/** Each branch as a sense and a list of tests. It is taken if 'any' of the tests holds, or if 'none' does. */
export const CONDITIONS = {
  BR: ['none'],
  BNE: ['none', 'zero'],
  BEQ: ['any', 'zero'],
  BGE: ['none', 'less'],
  BLT: ['any', 'less'],
  BGT: ['none', 'less', 'zero'],
  BLE: ['any', 'less', 'zero'],
  BPL: ['none', 'negative'],
  BMI: ['any', 'negative'],
  BHI: ['none', 'carry', 'zero'],
  BLOS: ['any', 'carry', 'zero'],
  BVC: ['none', 'overflow'],
  BVS: ['any', 'overflow'],
  BCC: ['none', 'carry'],
  BCS: ['any', 'carry'],
} as const satisfies Record<string, Condition>;

export type Condition = readonly ['any' | 'none', ...BranchTest[]];

/** A bit for each of the 16 values of the condition codes, set if the branch is taken. */
function truthTable([sense, ...tests]: Condition): number {
  let table = 0;
  for (let flags = 0; flags <= FLAGS; flags++) {
    if (tests.some((test) => TESTS[test](flags)) === (sense === 'any')) table |= 1 << flags;
  }
  return table;
}

export const BRANCHES = Object.fromEntries(
  Object.entries(CONDITIONS).map(([name, condition]) => [name, truthTable(condition)]),
) as Record<keyof typeof CONDITIONS, number>;

/** Executes a branch, given its truth table from BRANCHES. */
export function branch(cpu: Cpu, word: number, table: number): void {
  if (((table >> cpu.flags) & 1) === 0) return;
  cpu.r[PC] += 2 * signedByte(word);
  cpu.spend(cpu.model.timing.branchTaken);
}

export const flowHandlers = (cpu: Cpu) =>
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
      else takeTrap(cpu, cpu.model.illegalJumpVector);
    },
    JSR: (word) => {
      if ((word & MODE_BITS) === 0) {
        takeTrap(cpu, cpu.model.illegalJumpVector);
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
