// The processor's state: registers, PSW, stack and requests. traps.ts takes the traps and interrupts.
import { FLAG, listOf, NUMBER, pairOf, type State, TEXT } from '../common/state.ts';
import type { Clock } from '../unibus/clock.ts';
import type { Device } from '../unibus/registers.ts';
import type { Unibus } from '../unibus/unibus.ts';
import { ACCUMULATORS, Fp11 } from './float/fp11.ts';
import { processorRegisters } from './io-registers.ts';
import { DATA_SPACE, Mmu, type MmuListener, MODE_SPACE_SHIFT } from './mmu.ts';
import { MODELS, type Model } from './models.ts';
import {
  CpuError,
  FLAGS,
  KERNEL,
  MODE_SHIFT,
  PREVIOUS_MODE,
  PREVIOUS_MODE_SHIFT,
  PRIORITY,
  PRIORITY_SHIFT,
  RED_STACK,
  REGISTER_SET,
  SP,
  TRACE_BIT,
} from './status.ts';

/** Traps that are taken after the instruction that caused them has completed. The lowest bit goes first. */
export const Pending = { management: 1, yellowStack: 2, floating: 4 } as const;

export type HaltCause = 'halt' | 'double-error';

/** The kernel's stack is in its yellow zone below this address, and in its red zone 16 words lower. */
const YELLOW_ZONE = 0o400;
const RED_ZONE = 0o340;
/** No model restricts the kernel's stack between the yellow zone and this address. */
export const HIGH_STACK = 0o177570;
export const KERNEL_DATA = (KERNEL << MODE_SPACE_SHIFT) | DATA_SPACE;

export class Cpu implements MmuListener {
  /** R0 to R5 of the set in use, the present mode's SP, and PC. */
  readonly r: Uint16Array;
  /** R0 to R5 of the register set that is not in use. */
  private readonly otherSet = new Uint16Array(6);
  /** Each mode's SP while another mode runs. */
  readonly stackPointers: Uint16Array;
  /** The PSW in two parts: the condition codes, and the rest. */
  flags = 0;
  private status = 0;
  mode = KERNEL;
  /** The present mode's two spaces, as the upper bits of a virtual address. */
  codeSpace = 0;
  dataSpace = KERNEL_DATA;

  stackLimit = 0;
  /** The PIRQ register's request bits. */
  programmedRequests = 0;
  /** CpuError bits. */
  errors = 0;
  /** By name, the I/O registers that only hold what is written to them. */
  latches: Record<string, number> = {};

  /** Pending bits. */
  pendingTraps = 0;
  /** An instruction has ended with the T bit set. */
  traceDue = false;
  /** The T bit must let one more instruction run before it traps, as after RTT or a trap. */
  traceDeferred = false;
  /** One more instruction runs before any interrupt, as after SPL. */
  interruptsHeld = false;
  /** WAIT has stopped the processor until the next interrupt. */
  waiting = false;
  /** Set to end the run; whoever runs the processor clears it. */
  halted: HaltCause | undefined = undefined;

  /** The virtual address of the operand being modified. */
  target = 0;
  /** The instruction has written the PSW's low byte, so it must not then set the condition codes from its result. */
  flagsLoaded = false;
  /**
   * The trap hook, by which the hosted kernel takes control. If set, it is called for each trap and interrupt in place
   * of the trap sequence, with every register as the program left it. It chooses what runs next by setting the
   * registers. A reset removes it.
   */
  trapHook: ((vector: number) => void) | undefined = undefined;

  /** Called at each trap for a bus error, a reserved instruction or memory management. */
  onFault: ((vector: number, pc: number) => void) | undefined = undefined;

  model: Model = MODELS['11/45'];
  /** Whether the model's floating-point option is fitted. */
  floatFitted = false;
  readonly clock: Clock;
  readonly mmu: Mmu;
  readonly fp11: Fp11;
  /** A view of the FP11's accumulators as four words each, the least significant first. */
  readonly floatWords: Uint16Array;
  private device: Device | undefined = undefined;

  constructor(readonly bus: Unibus) {
    this.r = bus.memory.arena.allocate(Uint16Array, 8);
    this.stackPointers = bus.memory.arena.allocate(Uint16Array, 4);
    const accumulators = bus.memory.arena.allocate(BigUint64Array, ACCUMULATORS);
    this.fp11 = new Fp11(accumulators);
    this.floatWords = new Uint16Array(accumulators.buffer, accumulators.byteOffset, 4 * ACCUMULATORS);
    this.clock = bus.clock;
    this.mmu = new Mmu(bus, this);
  }

  /** Changes the processor's model. The general registers are kept; state that the new model lacks is lost. */
  setModel(model: Model): void {
    const { bus, mmu } = this;
    if (this.device) bus.detach(this.device);
    this.model = model;
    this.floatFitted = model.floatFittedByDefault;
    this.fp11.unit = model.floatUnit;
    mmu.model = model;
    mmu.par.fill(0);
    mmu.pdr.fill(0);
    this.psw &= model.pswBits;
    this.device = { registers: processorRegisters(this, mmu, bus), init: () => this.init() };
    bus.attach(this.device);
    bus.addressWidth = model.systemRegisters ? 22 : 18;
    if (model.systemRegisters) bus.attach(bus.map);
    else bus.detach(bus.map);
  }

  get psw(): number {
    return this.status | this.flags;
  }

  set psw(value: number) {
    const status = value & this.model.pswBits & ~FLAGS;
    const changed = status ^ this.status;
    this.flags = value & FLAGS;
    this.status = status;
    if (changed & REGISTER_SET) this.swapRegisterSets();
    if (changed >> MODE_SHIFT) {
      this.stackPointers[this.mode] = this.r[SP];
      this.mode = status >> MODE_SHIFT;
      this.r[SP] = this.stackPointers[this.mode];
      this.codeSpace = this.mode << MODE_SPACE_SHIFT;
      this.dataSpace = this.codeSpace | DATA_SPACE;
    }
    if (this.tracing || this.interruptWanted) this.clock.endSlice();
  }

  get previousMode(): number {
    return (this.status & PREVIOUS_MODE) >> PREVIOUS_MODE_SHIFT;
  }

  get tracing(): boolean {
    return (this.status & TRACE_BIT) !== 0;
  }

  /** The top of the yellow zone: the kernel's stack is within its limit from this address up. */
  get yellowZone(): number {
    return this.stackLimit + YELLOW_ZONE;
  }

  /** The highest level requested in PIRQ, or 0. */
  get programmedLevel(): number {
    return this.programmedRequests === 0 ? 0 : 31 - Math.clz32(this.programmedRequests) - 8;
  }

  stackPointer(mode: number): number {
    return mode === this.mode ? this.r[SP] : this.stackPointers[mode];
  }

  setStackPointer(mode: number, value: number): void {
    if (mode === this.mode) this.r[SP] = value;
    else this.stackPointers[mode] = value;
  }

  /** Lets `nanoseconds` pass within the present instruction. */
  spend(nanoseconds: number): void {
    this.clock.remaining -= nanoseconds;
  }

  push(word: number): void {
    const address = (this.r[SP] - 2) & 0o177777;
    this.r[SP] = address;
    this.mmu.noteChange(SP, -2);
    this.saveOnStack(address, word, true);
  }

  pop(): number {
    const address = this.r[SP];
    this.r[SP] = address + 2;
    this.mmu.noteChange(SP, 2);
    return this.mmu.readWord(this.dataSpace | address);
  }

  /**
   * Checks a write through the kernel's SP against the stack limit. In the yellow zone it requests a trap. In the red
   * zone, or if the write would meet a bus error, it aborts with RED_STACK: such a stack cannot take the trap.
   */
  checkStack(address: number, wholeWord = true): void {
    const error = this.mmu.busErrorAt(this.dataSpace | address, wholeWord);
    this.errors |= error?.cpuError ?? 0;
    if (error) throw RED_STACK;
    if (address >= HIGH_STACK && this.model.forbiddenToStack.includes(address & ~1)) throw RED_STACK;
    if (address >= this.yellowZone) return;
    if (address < this.stackLimit + RED_ZONE) throw RED_STACK;
    this.errors |= CpuError.yellowStack;
    this.requestTrap(Pending.yellowStack);
  }

  requestTrap(pending: number): void {
    this.pendingTraps |= pending;
    this.clock.endSlice();
  }

  halt(cause: HaltCause): void {
    this.halted = cause;
    this.clock.endSlice();
  }

  managementTrap(): void {
    this.requestTrap(Pending.management);
  }

  requestRaised(): void {
    if (this.model.earlyRequestSampling) this.interruptsHeld = true;
  }

  relocationChanged(): void {
    // Instruction times differ with relocation on, and are chosen for each slice.
    this.clock.endSlice();
  }

  /** What the console's START switch does before it starts. */
  reset(): void {
    this.trapHook = undefined;
    this.bus.init();
    this.psw = 0;
    this.errors = 0;
    this.pendingTraps = 0;
    this.traceDue = false;
    this.interruptsHeld = false;
    this.waiting = false;
    this.fp11.status = 0;
  }

  /** Whether an interrupt has become due in the time that the present instruction has taken. */
  interruptedMeanwhile(): boolean {
    if (this.clock.nextEvent <= this.clock.now) this.clock.fireDue();
    return this.interruptWanted;
  }

  /** The highest level that is asking for an interrupt. */
  get requestedLevel(): number {
    return Math.max(this.bus.interrupts.level, this.programmedLevel);
  }

  declareState(state: State): void {
    state.version(1);
    state.array('registers', NUMBER, this.r);
    state.array('otherSet', NUMBER, this.otherSet);
    state.array('stackPointers', NUMBER, this.stackPointers);
    this.flags = state.field('flags', NUMBER, this.flags);
    this.status = state.field('status', NUMBER, this.status);
    this.mode = state.field('mode', NUMBER, this.mode);
    this.codeSpace = state.field('codeSpace', NUMBER, this.codeSpace);
    this.dataSpace = state.field('dataSpace', NUMBER, this.dataSpace);
    this.stackLimit = state.field('stackLimit', NUMBER, this.stackLimit);
    this.programmedRequests = state.field('programmedRequests', NUMBER, this.programmedRequests);
    this.errors = state.field('errors', NUMBER, this.errors);
    this.pendingTraps = state.field('pendingTraps', NUMBER, this.pendingTraps);
    this.traceDue = state.field('traceDue', FLAG, this.traceDue);
    this.traceDeferred = state.field('traceDeferred', FLAG, this.traceDeferred);
    this.interruptsHeld = state.field('interruptsHeld', FLAG, this.interruptsHeld);
    this.waiting = state.field('waiting', FLAG, this.waiting);
    this.floatFitted = state.field('floatFitted', FLAG, this.floatFitted);
    this.latches = Object.fromEntries(
      state.field('latches', listOf(pairOf(TEXT, NUMBER)), Object.entries(this.latches)),
    );
  }

  get interruptWanted(): boolean {
    return this.requestedLevel > (this.status & PRIORITY) >> PRIORITY_SHIFT;
  }

  saveOnStack(address: number, word: number, limitStack: boolean): void {
    if (limitStack && this.mode === KERNEL) this.checkStack(address);
    this.mmu.writeWord(this.dataSpace | address, word);
  }

  private swapRegisterSets(): void {
    for (let index = 0; index < SP; index++) {
      const held = this.r[index];
      this.r[index] = this.otherSet[index];
      this.otherSet[index] = held;
    }
  }

  /** What the bus's INIT signal does to the processor. */
  private init(): void {
    this.mmu.setMmr0(0);
    this.mmu.setMmr3(0);
    this.programmedRequests = 0;
    this.stackLimit = 0;
  }
}
