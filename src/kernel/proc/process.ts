// A process with a user program.
import type { Task } from '../../block/host.ts';
import { bytesOfWords } from '../../common/words.ts';
import { Fp11 } from '../../cpu/float/fp11.ts';
import { Mmr0 } from '../../cpu/mmu-registers.ts';
import { MODE, PC, PREVIOUS_MODE, Vector } from '../../cpu/status.ts';
import { Proc } from '../core/proc.ts';
import { Errno } from '../errno.ts';
import { Descriptors } from '../fs/descriptors.ts';
import type { Seeker } from '../fs/file-system.ts';
import { type Inode, SUPERUSER } from '../fs/inode.ts';
import type { Unix } from '../unix.ts';
import { AddressSpace } from './address-space.ts';
import { SIGNALS, Signal } from './signal-numbers.ts';
import { signalDue } from './signals.ts';
import type { TraceRequest } from './tracing.ts';

export const USER_PSW: number = MODE | PREVIOUS_MODE;

/** Where `profil` counts the ticks: in the word at `buffer + (pc - offset) * scale`, with a scale of 1 as 65,536. */
export interface Profiling {
  readonly buffer: number;
  readonly bytes: number;
  readonly offset: number;
  readonly scale: number;
}

export class Process extends Proc implements Seeker {
  parent: Process | undefined = undefined;
  uid: number = SUPERUSER;
  gid = 0;
  realUid: number = SUPERUSER;
  realGid = 0;
  readonly files: Descriptors = new Descriptors();
  readonly space: AddressSpace;
  /** The console's interrupt and quit keys reach it. */
  hasConsole = false;
  /** The time of day at which its `sleep` ends. */
  alarm: number | undefined = undefined;

  /** The program's state, while the CPU is doing something else. */
  readonly registers: Uint16Array = new Uint16Array(8);
  psw: number = USER_PSW;
  readonly floats: Fp11 = new Fp11();
  /** Where its task is: not begun, about to go back to its program, in its program, or at work in the kernel. */
  place: 'born' | 'ready' | 'user' | 'kernel' = 'kernel';
  /** Its latest system call, and the bytes that it had moved when it last slept: what it takes to start that again. */
  call = { number: 0, args: [] as readonly number[], done: 0 };
  /** Why it is in the kernel; undefined for an interrupt. */
  trapVector: number | undefined = undefined;
  /** After a memory-management abort, MMR1 and MMR2: what it takes to start the instruction again. */
  aborted = { registerChanges: 0, instructionAddress: 0 };

  /** One at most: a later signal replaces an earlier. */
  signal = 0;
  /** For each signal: 0 to die, an odd number to ignore it, or else the address to call. */
  readonly handlers: Uint16Array = new Uint16Array(SIGNALS);
  traced = false;
  /** Its parent has been told that it has stopped. */
  stopReported = false;
  traceRequest: TraceRequest | undefined = undefined;

  childUserTicks = 0;
  childSystemTicks = 0;
  profiling: Profiling | undefined = undefined;

  constructor(
    readonly unix: Unix,
    name: string,
    /** The working directory. The process takes a reference of its own. */
    public directory: Inode,
  ) {
    super(unix.core.newPid(), name);
    this.space = new AddressSpace(unix.core);
    directory.references++;
  }

  override get awaitsTheWorld(): boolean {
    return this.hasConsole || this.alarm !== undefined;
  }

  needSuperuser(): void {
    if (this.uid !== SUPERUSER) throw new Errno('EPERM');
  }

  /** Sends it a signal, which it acts on when it next runs. */
  post(signal: number): void {
    if (signal >= SIGNALS || this.state === 'zombie') return;
    if (this.signal !== Signal.kill) this.signal = signal;
    if (this.state === 'sleeping' && this.priority >= 0) this.unix.core.scheduler.setrun(this);
  }

  override *heedSignals(): Task {
    if (this.signal !== 0 && (yield* signalDue(this))) throw new Errno('EINTR');
  }

  override enterKernel(trapVector: number | undefined): void {
    const { cpu } = this.unix.core.machine;
    this.registers.set(cpu.r);
    this.psw = cpu.psw;
    this.floats.copy(cpu.fp11);
    this.trapVector = trapVector;
    if (trapVector !== Vector.management) return;
    this.aborted = { registerChanges: cpu.mmu.mmr1, instructionAddress: cpu.mmu.mmr2 };
    cpu.mmu.setMmr0(Mmr0.enable);
  }

  /** Sets the CPU to go on with the program. */
  leaveKernel(): void {
    const { cpu } = this.unix.core.machine;
    this.space.map(cpu.mmu);
    cpu.psw = this.psw;
    cpu.r.set(this.registers);
    cpu.fp11.copy(this.floats);
  }

  override tick(userMode: boolean): void {
    const { profiling, space } = this;
    super.tick(userMode);
    if (!userMode || !profiling) return;
    const words = ((this.registers[PC] - profiling.offset) & 0o177777) >> 1;
    const offset = (Math.floor((words * (profiling.scale >> 1)) / 0o40000) + 1) & ~1;
    if (offset >= profiling.bytes) return;
    const address = profiling.buffer + offset;
    if (space.useracc(address, 2, true)) space.store(address, bytesOfWords([space.word(address) + 1]));
    else this.profiling = undefined;
  }
}
