// The record of a process: a kernel thread that has a user program. It holds what V6 keeps in proc.h and user.h, apart
// from the scheduler's fields (core/thread.ts). The code that a process runs in the kernel starts in main-loop.ts.

import { COUNT, type Codec, FLAG, listOf, NUMBER, oneOf, optional, record, type State } from '../../common/state.ts';
import { bytesOfWords } from '../../common/words.ts';
import { Fp11 } from '../../cpu/float/fp11.ts';
import { Mmr0 } from '../../cpu/mmu-registers.ts';
import { MODE, PC, PREVIOUS_MODE, Vector } from '../../cpu/status.ts';
import type { Core } from '../core/core.ts';
import type { Scheduler } from '../core/scheduler.ts';
import { KernelThread, Priority } from '../core/thread.ts';
import { Errno } from '../errno.ts';
import { Descriptors } from '../fs/descriptors.ts';
import type { LookupContext } from '../fs/file-system.ts';
import { type Inode, SUPERUSER } from '../fs/inode.ts';
import { Lock } from '../fs/lock.ts';
import type { OpenFile } from '../fs/open-file.ts';
import { AddressSpace } from './address-space.ts';
import type { SharedText } from './shared-text.ts';
import { SIGNALS, Signal } from './signal-numbers.ts';

export const USER_PSW: number = MODE | PREVIOUS_MODE;

/** Where `profil` counts the ticks: in the word at `buffer + (pc - offset) * scale`, with a scale of 1 as 65,536. */
export interface Profiling {
  readonly buffer: number;
  readonly bytes: number;
  readonly offset: number;
  readonly scale: number;
}

/** A ptrace request, which a debugger leaves for its stopped child to carry out. */
export interface PtraceRequest {
  readonly kind: number;
  readonly address: number;
  /** The word to write, and then the answer. Undefined if the request has failed. */
  data: number | undefined;
}

/** How the objects that a process points to are stored. */
export interface ProcessCodecs {
  readonly process: Codec<Process>;
  readonly inode: Codec<Inode>;
  readonly file: Codec<OpenFile>;
  readonly text: Codec<SharedText>;
}

/** The priorities of the sleeps whose calls can safely be restarted: for a child, the time of day, a key or a pipe. */
const RESTARTABLE: readonly number[] = [Priority.wait, Priority.sleep, Priority.ttyInput, Priority.pipe];

const PROFILING = record<Profiling>({
  buffer: ['buffer', NUMBER],
  bytes: ['bytes', NUMBER],
  offset: ['offset', NUMBER],
  scale: ['scale', NUMBER],
});
const CALL = record({ number: ['number', COUNT], args: ['args', listOf(NUMBER)], done: ['done', COUNT] });
const ABORTED = record({
  registerChanges: ['registerChanges', NUMBER],
  instructionAddress: ['instructionAddress', NUMBER],
});

export class Process extends KernelThread implements LookupContext {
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

  /** The user program's registers, saved while the CPU is doing something else. */
  readonly registers: Uint16Array = new Uint16Array(8);
  psw: number = USER_PSW;
  readonly floats: Fp11 = new Fp11();
  /**
   * Where it is in its main loop, which is where a restored snapshot resumes it: newly forked, about to return to its
   * user program, in that program, or at work in the kernel.
   */
  place: 'born' | 'ready' | 'user' | 'kernel' = 'kernel';
  /**
   * Its latest system call, and the bytes moved when it last slept. A restored snapshot restarts the call from this.
   */
  call = { number: 0, args: [] as number[], done: 0 };
  /** The vector of the trap that brought it into the kernel; undefined for an interrupt. */
  trapVector: number | undefined = undefined;
  /** MMR1 and MMR2 after a memory-management abort, from which the instruction can be undone and tried again. */
  aborted = { registerChanges: 0, instructionAddress: 0 };

  /** The pending signal, or 0. As in V6 there is only one, and a later signal replaces an earlier. */
  signal = 0;
  /** For each signal: 0 to die, an odd number to ignore it, or else the address to call. */
  readonly handlers: Uint16Array = new Uint16Array(SIGNALS);
  /** Its parent is debugging it with ptrace. */
  traced = false;
  /** Its parent has been told that it has stopped. */
  stopReported = false;
  ptraceRequest: PtraceRequest | undefined = undefined;

  childUserTicks = 0;
  childSystemTicks = 0;
  profiling: Profiling | undefined = undefined;

  constructor(
    private readonly core: Core,
    pid: number,
    name: string,
    /** The working directory. The process takes over one of the caller's references to it. */
    public directory: Inode,
  ) {
    super(pid, name);
    this.space = new AddressSpace(core);
  }

  override get canBeWokenExternally(): boolean {
    return this.hasConsole || this.alarm !== undefined;
  }

  /** True if a snapshot can be taken of it: it is in no system call, or is asleep in one that can be restarted. */
  get atRest(): boolean {
    if (this.traced) return false;
    if (this.state === 'zombie' || this.place !== 'kernel') return true;
    return this.state === 'sleeping' && RESTARTABLE.includes(this.priority) && !(this.channel instanceof Lock);
  }

  needSuperuser(): void {
    if (this.uid !== SUPERUSER) throw new Errno('EPERM');
  }

  /** Sends it a signal, which it acts on when it next runs. As V6's psignal. */
  post(signal: number): void {
    if (signal >= SIGNALS || this.state === 'zombie') return;
    if (this.signal !== Signal.kill) this.signal = signal;
    if (this.state === 'sleeping' && this.priority >= 0) this.core.scheduler.setrun(this);
  }

  /** Saves the user program's registers. */
  override enterKernel(trapVector: number | undefined): void {
    const { cpu } = this.core.machine;
    this.registers.set(cpu.r);
    this.psw = cpu.psw;
    this.floats.copy(cpu.fp11);
    this.trapVector = trapVector;
    if (trapVector !== Vector.management) return;
    this.aborted = { registerChanges: cpu.mmu.mmr1, instructionAddress: cpu.mmu.mmr2 };
    cpu.mmu.setMmr0(Mmr0.enable);
  }

  /** Loads the MMU and the registers, so that the CPU goes on with the user program. */
  leaveKernel(): void {
    const { cpu } = this.core.machine;
    this.space.map(cpu.mmu);
    cpu.psw = this.psw;
    cpu.r.set(this.registers);
    cpu.fp11.copy(this.floats);
  }

  /** Also counts the tick in the program's own histogram, if it has called `profil`. */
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

  /** What a process stores besides the fields of `declareState`. */
  declareUserState(state: State, to: ProcessCodecs): void {
    this.directory = state.field('directory', to.inode, this.directory);
    this.parent = state.field('parent', optional(to.process), this.parent);
    this.uid = state.field('uid', NUMBER, this.uid);
    this.gid = state.field('gid', NUMBER, this.gid);
    this.realUid = state.field('realUid', NUMBER, this.realUid);
    this.realGid = state.field('realGid', NUMBER, this.realGid);
    this.hasConsole = state.field('hasConsole', FLAG, this.hasConsole);
    this.alarm = state.field('alarm', optional(NUMBER), this.alarm);
    state.array('registers', NUMBER, this.registers);
    this.psw = state.field('psw', NUMBER, this.psw);
    state.part('floats', this.floats);
    this.place = state.field('place', oneOf(['born', 'ready', 'user', 'kernel']), this.place);
    this.call = state.field('call', CALL, this.call);
    this.trapVector = state.field('trapVector', optional(NUMBER), this.trapVector);
    this.aborted = state.field('aborted', ABORTED, this.aborted);
    this.signal = state.field('signal', NUMBER, this.signal);
    state.array('handlers', NUMBER, this.handlers);
    this.stopReported = state.field('stopReported', FLAG, this.stopReported);
    this.childUserTicks = state.field('childUserTicks', NUMBER, this.childUserTicks);
    this.childSystemTicks = state.field('childSystemTicks', NUMBER, this.childSystemTicks);
    this.profiling = state.field('profiling', optional(PROFILING), this.profiling);
    state.part('files', (part) => this.files.declareState(part, to.file));
    state.part('space', (part) => this.space.declareState(part, to.text));
  }
}

/** Every process with a user program, zombies too, in the order of the scheduler's table. */
export function processesOf(scheduler: Scheduler): Process[] {
  return scheduler.table.filter((thread) => thread instanceof Process);
}
