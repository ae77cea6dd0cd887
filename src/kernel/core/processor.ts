// The kernel's interface to the CPU: the processor priority, the passing of time, interrupts and device registers.
//
// Kernel code is TypeScript and takes no emulated time by itself. Time passes in `charge`, and that is where an
// interrupt can arrive, if the priority lets it. Its handler is then called at once, as it would be on a real kernel's
// stack.
import { RunFailure } from '../../common/errors.ts';
import { bytesOfWords, octal } from '../../common/words.ts';
import type { Cpu } from '../../cpu/cpu.ts';
import { Mmr0, Mmr3 } from '../../cpu/mmu-registers.ts';
import { PC } from '../../cpu/status.ts';
import { type Clock, MICROSECOND } from '../../unibus/clock.ts';
import { IO_PAGE } from '../../unibus/io-page.ts';
import { TIMEOUT, type Unibus } from '../../unibus/unibus.ts';
import { type Work, workTimes } from './work.ts';

/** The kernel cannot go on. */
export class Panic extends RunFailure {
  override readonly name: string = 'Panic';

  constructor(cause: string) {
    super(`panic: ${cause}`);
  }
}

/** The state of the processor at the moment of an interrupt. */
export interface Interrupted {
  readonly userMode: boolean;
  readonly priority: number;
}

/**
 * Where the kernel's only PDP-11 code lies. The CPU is parked there while no user program runs: on a WAIT, until the
 * next interrupt, or on an IOT, which traps straight back into the kernel.
 */
const PARKING = 0o1000;
const WAIT = 0o000001;
const IOT = 0o000004;
const ONE_READ_ONLY_PAGE = 0o77402;
/** How long `poll` waits between two looks at a register. */
const POLL_TIME = 10 * MICROSECOND;

export class Processor {
  readonly bus: Unibus;
  readonly clock: Clock;
  /** Interrupts at this level and below are held off. */
  priority = 0;
  /** If set, it is told of each charge. `npm run fit` counts the kernel's work with it. */
  meter: ((work: Work, units: number) => void) | undefined = undefined;
  /** While set, work takes no time and lets no interrupt in. It is set while a snapshot is being restored. */
  timeStopped = false;
  /** The error that has stopped the kernel for good, such as a panic. */
  failure: unknown = undefined;
  private readonly times: ReadonlyMap<Work, number>;
  private readonly handlers = new Map<number, { level: number; handle: (from: Interrupted) => void }>();

  constructor(readonly cpu: Cpu) {
    this.bus = cpu.bus;
    this.clock = cpu.clock;
    this.times = workTimes(cpu.model.name);
  }

  /** True if there is more memory than the Unibus can address, so that DMA needs the 11/70's Unibus map. */
  get wide(): boolean {
    return this.bus.memory.size > IO_PAGE;
  }

  /** Resets the machine, turns memory management on, and sends every trap and interrupt to `trapHook`. */
  takeOver(trapHook: (vector: number) => void): void {
    const { cpu, bus } = this;
    cpu.reset();
    bus.memory.writeBytes(0, new Uint8Array(PARKING));
    bus.memory.writeBytes(PARKING, bytesOfWords([WAIT, IOT]));
    cpu.mmu.setPage(0, 0, ONE_READ_ONLY_PAGE);
    cpu.mmu.setMmr3(this.wide ? Mmr3.enable22Bit | Mmr3.unibusMap : 0);
    cpu.mmu.setMmr0(Mmr0.enable);
    cpu.trapHook = trapHook;
    this.park('resume');
  }

  /** Leaves the CPU in kernel mode, either to wait for an interrupt or to trap straight back into the kernel. */
  park(how: 'idle' | 'resume'): void {
    this.cpu.psw = 0;
    this.cpu.r[PC] = how === 'idle' ? PARKING : PARKING + 2;
  }

  onInterrupt(vector: number, level: number, handle: (from: Interrupted) => void): void {
    this.handlers.set(vector, { level, handle });
  }

  /** As `onInterrupt`, but a handler that the vector has already is called too. Each must know if it is the one meant. */
  shareInterrupt(vector: number, level: number, handle: (from: Interrupted) => void): void {
    const other = this.handlers.get(vector);
    this.onInterrupt(vector, level, (from) => {
      other?.handle(from);
      handle(from);
    });
  }

  handles(vector: number): boolean {
    return this.handlers.has(vector);
  }

  /** Runs the vector's handler at its own priority. False if it has none. */
  interrupt(vector: number, userMode: boolean): boolean {
    const handler = this.handlers.get(vector);
    if (!handler) return false;
    const { priority } = this;
    this.priority = handler.level;
    this.charge('enter');
    handler.handle({ userMode, priority });
    this.priority = priority;
    return true;
  }

  /** Raises the priority to at least `level`, and gives the old one for `splx`. */
  spl(level: number): number {
    const { priority } = this;
    if (level > priority) this.priority = level;
    return priority;
  }

  /** Restores the priority, and takes any interrupts that were being held off. */
  splx(level: number): void {
    this.priority = level;
    this.takeInterrupts();
  }

  /** Lets the time pass that the real V6 kernel takes for this work. */
  charge(work: Work, units = 1): void {
    this.meter?.(work, units);
    this.spend((this.times.get(work) ?? 0) * units);
  }

  /** Lets `nanoseconds` of work pass. Time spent in interrupt handlers meanwhile is extra. */
  spend(nanoseconds: number): void {
    const { clock } = this;
    if (this.timeStopped) return;
    let left = nanoseconds;
    this.takeInterrupts();
    while (clock.nextEvent <= clock.now + left) {
      left -= Math.max(0, clock.nextEvent - clock.now);
      clock.skipTo(clock.nextEvent);
      clock.fireDue();
      this.takeInterrupts();
    }
    clock.skipTo(clock.now + left);
  }

  /** Returns a Panic for the caller to throw. It is recorded at once, because a `finally` may sleep as it unwinds. */
  panic(cause: string): Panic {
    const panic = new Panic(cause);
    this.failure ??= panic;
    return panic;
  }

  /** Reads a device register, through the Unibus. */
  read(address: number): number {
    const word = this.bus.read(address);
    if (word === TIMEOUT) throw this.noDevice(address);
    return word;
  }

  /** Whether a device has a register there. A real kernel finds that out by catching the bus error. */
  answers(address: number): boolean {
    return this.bus.peek(address) !== TIMEOUT;
  }

  /** Reads a register again and again until that bit is set, and returns the register. For waits that are short. */
  poll(address: number, bit: number): number {
    for (;;) {
      const word = this.read(address);
      if (word & bit) return word;
      this.spend(POLL_TIME);
    }
  }

  write(address: number, word: number): void {
    if (!this.bus.write(address, word & 0o177777)) throw this.noDevice(address);
  }

  private takeInterrupts(): void {
    const { interrupts } = this.bus;
    while (interrupts.level > this.priority && !this.timeStopped) this.interrupt(interrupts.grant(), false);
  }

  private noDevice(address: number): Panic {
    return this.panic(`no device answers at ${octal(address)}`);
  }
}
