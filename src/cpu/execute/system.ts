// System instructions: traps and returns, changes to the PSW, HALT, WAIT and RESET, and moves between address spaces.
import type { Cpu } from '../cpu.ts';
import { DATA_SPACE, MODE_SPACE_SHIFT } from '../mmu.ts';
import { C, CpuError, FLAGS, KERNEL, PC, PRIORITY, PRIORITY_SHIFT, SP, USER, Vector } from '../status.ts';
import { takeTrap } from '../traps.ts';
import { address, addressToWrite, type Handler, MODE_BITS, signAndZero, WORD } from './operands.ts';

/** The PSW's two mode fields and its register-set bit. */
const PRIVILEGE = 0o174000;

/** Pops PC and PSW. Outside kernel mode the new PSW can only lower privilege, and cannot change the priority. */
function returnFromTrap(cpu: Cpu): void {
  const pc = cpu.pop();
  const psw = cpu.pop();
  cpu.r[PC] = pc;
  cpu.psw = cpu.mode === KERNEL ? psw : (psw & ~PRIORITY) | (cpu.psw & (PRIVILEGE | PRIORITY));
}

function inPreviousSpace(cpu: Cpu, virtual: number, space: number): number {
  return (cpu.previousMode << MODE_SPACE_SHIFT) | space | (virtual & 0o177777) | cpu.mmu.destination;
}

function moveFromPrevious(cpu: Cpu, word: number, space: number): void {
  const register = word & 7;
  let value: number;
  if (word & MODE_BITS) value = cpu.mmu.readWord(inPreviousSpace(cpu, address(cpu, word, 2), space));
  else value = register === SP ? cpu.stackPointer(cpu.previousMode) : cpu.r[register];
  cpu.flags = signAndZero(value, WORD) | (cpu.flags & C);
  cpu.push(value);
}

function moveToPrevious(cpu: Cpu, word: number, space: number): void {
  const value = cpu.pop();
  const target = word & MODE_BITS ? inPreviousSpace(cpu, addressToWrite(cpu, word, 2), space) : undefined;
  // An odd address is found before the condition codes are set, and any other fault after.
  if (target === undefined || (target & 1) === 0) cpu.flags = signAndZero(value, WORD) | (cpu.flags & C);
  if (target !== undefined) cpu.mmu.writeWord(target, value);
  else if ((word & 7) === SP) cpu.setStackPointer(cpu.previousMode, value);
  else cpu.r[word & 7] = value;
}

export const systemHandlers = (cpu: Cpu) =>
  ({
    HALT: () => {
      if (cpu.mode === KERNEL) {
        cpu.halt('halt');
        return;
      }
      cpu.errors |= CpuError.illegalHalt;
      takeTrap(cpu, cpu.model.illegalHaltVector);
    },
    WAIT: () => {
      cpu.waiting = true;
      cpu.clock.endSlice();
    },
    RESET: () => {
      if (cpu.mode !== KERNEL) return;
      cpu.bus.init();
      cpu.spend(cpu.model.timing.busInit);
    },
    SPL: (word) => {
      if (cpu.mode !== KERNEL) return;
      cpu.psw = (cpu.psw & ~PRIORITY) | ((word & 7) << PRIORITY_SHIFT);
      cpu.interruptsHeld = cpu.traceDeferred = true;
      cpu.clock.endSlice();
    },
    CCC: (word) => {
      cpu.flags &= ~word;
    },
    SCC: (word) => {
      cpu.flags |= word & FLAGS;
    },

    BPT: () => takeTrap(cpu, Vector.trace),
    IOT: () => takeTrap(cpu, Vector.iot),
    EMT: () => takeTrap(cpu, Vector.emt),
    TRAP: () => takeTrap(cpu, Vector.trap),
    RTI: () => {
      returnFromTrap(cpu);
      cpu.traceDeferred = false;
    },
    RTT: () => {
      returnFromTrap(cpu);
      cpu.traceDeferred = true;
    },

    // A user program cannot read its own instruction space, which makes execute-only code possible.
    MFPI: (word) => moveFromPrevious(cpu, word, cpu.mode === USER && cpu.previousMode === USER ? DATA_SPACE : 0),
    MFPD: (word) => moveFromPrevious(cpu, word, DATA_SPACE),
    MTPI: (word) => moveToPrevious(cpu, word, 0),
    MTPD: (word) => moveToPrevious(cpu, word, DATA_SPACE),
  }) satisfies Record<string, Handler>;
