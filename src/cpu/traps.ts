// Traps and interrupts: which is taken first, and the sequence that takes it.
import { type Cpu, KERNEL_DATA, Pending } from './cpu.ts';
import {
  Abort,
  CpuError,
  KERNEL,
  MANAGEMENT_ABORT,
  PC,
  PREVIOUS_MODE,
  PREVIOUS_MODE_SHIFT,
  RED_STACK,
  SP,
  Vector,
} from './status.ts';

/** A trap that cannot use the kernel's stack saves PSW and PC in words 2 and 0. */
const EMERGENCY_STACK = 0o4;

/** Takes the trap for an instruction that was abandoned. */
export function takeAbort(cpu: Cpu, abort: Abort): void {
  cpu.errors |= abort.cpuError;
  cpu.pendingTraps &= Pending.floating;
  if (abort === RED_STACK) trapOnEmergencyStack(cpu);
  else trapBetweenInstructions(cpu, abort.vector);
}

/** Saves PSW and PC on the stack and loads new ones from the vector. */
export function takeTrap(cpu: Cpu, vector: number): void {
  if (vector <= Vector.reserved || vector === Vector.management) cpu.onFault?.(vector, cpu.r[PC]);
  let failure = trapSequence(cpu, vector, true);
  // If the trap sequence faults anywhere but on the kernel's stack, that fault gets an ordinary trap of its own.
  if (failure && !failure.onKernelStack) failure = trapSequence(cpu, failure.abort.vector, true);
  if (failure) trapOnEmergencyStack(cpu);
}

/** Takes the most urgent trap or interrupt that is due between instructions. False if none is. */
export function takeDue(cpu: Cpu): boolean {
  if (cpu.traceDue && cpu.model.traceBeforeInterrupts) trapBetweenInstructions(cpu, Vector.trace);
  else if (cpu.pendingTraps) takePendingTrap(cpu);
  else if (cpu.interruptWanted && !cpu.interruptsHeld) takeInterrupt(cpu);
  else if (cpu.traceDue && !cpu.waiting) trapBetweenInstructions(cpu, Vector.trace);
  else return false;
  return true;
}

/** Takes a trap or interrupt outside any instruction, and tells the MMU so. */
function trapBetweenInstructions(cpu: Cpu, vector: number): void {
  cpu.mmu.beginTrap(vector);
  takeTrap(cpu, vector);
  cpu.mmu.endTrap();
}

function takeInterrupt(cpu: Cpu): void {
  const { interrupts } = cpu.bus;
  trapBetweenInstructions(cpu, cpu.programmedLevel >= interrupts.level ? Vector.programmed : interrupts.grant());
}

function takePendingTrap(cpu: Cpu): void {
  const first = cpu.pendingTraps & -cpu.pendingTraps;
  cpu.pendingTraps &= ~first;
  if (first === Pending.yellowStack) {
    // This trap's pushes are in the yellow zone too, and must not request it again.
    trapBetweenInstructions(cpu, Vector.busError);
    cpu.pendingTraps &= ~first;
  } else trapBetweenInstructions(cpu, first === Pending.management ? Vector.management : Vector.floating);
}

function trapOnEmergencyStack(cpu: Cpu): void {
  cpu.errors |= CpuError.redStack;
  cpu.pendingTraps &= ~Pending.yellowStack;
  cpu.setStackPointer(KERNEL, EMERGENCY_STACK);
  if (trapSequence(cpu, Vector.busError, false)) cpu.halt('double-error');
}

/** Loads PC and PSW from the vector and pushes the old ones. Returns the fault that stopped it, if any. */
function trapSequence(
  cpu: Cpu,
  vector: number,
  limitStack: boolean,
): { abort: Abort; onKernelStack: boolean } | undefined {
  const { mmu, r, psw } = cpu;
  const pc = r[PC];
  cpu.waiting = false;
  cpu.traceDue = false;
  cpu.traceDeferred = true;
  if (cpu.trapHook) {
    cpu.clock.endSlice();
    cpu.bus.memory.catchUp();
    cpu.trapHook(vector);
    return undefined;
  }
  cpu.spend(cpu.model.timing.trapEntry);
  let pushing = false;
  try {
    const newPc = mmu.readWord(KERNEL_DATA | vector);
    const newPsw = mmu.readWord(KERNEL_DATA | (vector + 2));
    cpu.psw = (newPsw & ~PREVIOUS_MODE) | (cpu.mode << PREVIOUS_MODE_SHIFT);
    r[PC] = newPc;
    pushing = true;
    const top = r[SP];
    r[SP] -= cpu.model.trapLoadsFirst ? 4 : 2;
    mmu.noteChange(SP, -2);
    mmu.noteChange(SP, -2);
    cpu.saveOnStack((top - 2) & 0o177777, psw, limitStack);
    r[SP] = top - 4;
    cpu.saveOnStack(r[SP], pc, limitStack);
    if (cpu.model.tracesVector && cpu.tracing) [cpu.traceDue, cpu.traceDeferred] = [true, false];
    return undefined;
  } catch (abort) {
    if (!(abort instanceof Abort)) throw abort;
    const onKernelStack = pushing && cpu.mode === KERNEL;
    cpu.errors |= abort.cpuError;
    if (!cpu.model.trapLoadsFirst || abort === MANAGEMENT_ABORT) {
      cpu.psw = psw;
      r[PC] = pc;
    }
    return { abort, onKernelStack };
  }
}
