// The lower half of the hosted kernel: the scheduler, the clock, the block layer and its drivers. It knows nothing
// of files or user programs, and can run kernel threads by itself. unix.ts builds the rest on top of it.
//
// `Core` and `core` in code always mean this object. In comments, "in core" has its old meaning: in main memory.

import { BSIZE, type Buf } from '../../block/buf.ts';
import { BlockLayer, RawIo } from '../../block/checked.ts';
import { Deadlock } from '../../block/deadlock.ts';
import type { BlockEvents } from '../../block/events.ts';
import type { BlockHost, Task } from '../../block/host.ts';
import { CallStack } from '../../common/calls.ts';
import { COUNT, type Codec, NUMBER, type State } from '../../common/state.ts';
import { DlAddress, DlStatus } from '../../devices/dl11.ts';
import type { Machine } from '../../machine/machine.ts';
import { MILLISECOND } from '../../unibus/clock.ts';
import type { Memory } from '../../unibus/memory.ts';
import type { Trace } from '../../unibus/trace.ts';
import { MAJORS } from '../drivers/device-numbers.ts';
import type { DiskDriver } from '../drivers/disk.ts';
import { DriveStates } from '../drivers/drive-states.ts';
import { HpDriver } from '../drivers/hp.ts';
import { RAM_MAJOR, RamDisk } from '../drivers/ram-disk.ts';
import { RfDriver } from '../drivers/rf.ts';
import { RK_MAJOR, RkDriver } from '../drivers/rk.ts';
import { RlDriver } from '../drivers/rl.ts';
import { RpDriver } from '../drivers/rp.ts';
import { TmDriver } from '../drivers/tm.ts';
import { UserDriver } from '../drivers/user-driver.ts';
import { PlugIns } from '../plug-ins.ts';
import { checkSettings, DEFAULT_SETTINGS, KERNEL_BYTES, type KernelSettings, whileRunning } from '../settings.ts';
import { LineClock } from './line-clock.ts';
import { Processor } from './processor.ts';
import { Scheduler } from './scheduler.ts';
import { KernelThread, Yield } from './thread.ts';
import type { Work } from './work.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields extends BlockEvents {}
}

/** The priority that splbio sets. It holds off the clock as well as the disk, because a timeout may start I/O. */
const BIO_LEVEL = 6;

export class Core implements BlockHost {
  readonly processor: Processor;
  readonly scheduler: Scheduler;
  readonly clock: LineClock;
  readonly memory: Memory;
  readonly trace: Trace;
  readonly bio: BlockLayer;
  readonly raw: RawIo;
  readonly disk: RkDriver;
  /** Of the controllers that a machine need not have. Each finds out for itself whether its own is there. */
  readonly otherDisks: readonly DiskDriver[];
  readonly tape: TmDriver;
  readonly ramDisk: RamDisk;
  readonly drives: DriveStates;
  /** The user's own driver, if that has the RK11. */
  readonly userDriver: UserDriver | undefined;
  readonly plugIns: PlugIns = new PlugIns({ failed: (failure) => this.userCodeFailed(failure) });
  readonly calls: CallStack = new CallStack();
  /** Memory from here up is the processes'. */
  readonly userMemoryStart: number;
  /** For experiments: if set, every write of a file's data uses this routine, whatever the profile says. */
  writePolicy: 'bwrite' | 'bawrite' | 'bdwrite' | undefined = undefined;
  private currentSettings: KernelSettings;
  private lastPid = 0;
  private readonly trapHook = (vector: number): void => this.calls.record(this.scheduler.trapHook, vector);

  /**
   * Checks the settings, then resets the machine and takes it over. The machine halts when the last thread has ended.
   */
  constructor(
    readonly machine: Machine,
    settings: Partial<KernelSettings> = {},
  ) {
    this.currentSettings = { ...DEFAULT_SETTINGS, ...settings };
    checkSettings(this.currentSettings, machine.bus.memory.size);
    this.memory = machine.bus.memory;
    this.trace = machine.bus.trace;
    this.processor = new Processor(machine.cpu);
    this.scheduler = new Scheduler(this.processor, () => this.checkIdle());
    this.processor.takeOver(this.trapHook);
    this.clock = new LineClock(this.processor, this.scheduler);
    this.clock.start();
    const { plugIns, settings: chosen } = this;
    const routines = plugIns.own(chosen, 'bio');
    this.bio = new BlockLayer(this, { ...plugIns.block(chosen), routines, nbuf: chosen.nbuf, base: KERNEL_BYTES });
    this.userMemoryStart = KERNEL_BYTES + this.currentSettings.nbuf * BSIZE;
    this.raw = new RawIo(this.bio);
    this.drives = new DriveStates(machine);
    this.disk = new RkDriver(this.bio, this.processor, (text) => this.print(text), this.raw);
    this.bio.bdevsw[RK_MAJOR] = this.disk;
    const others = { rl: new RlDriver(this), rp: new HpDriver(this), rr: new RpDriver(this), rf: new RfDriver(this) };
    for (const name of ['rl', 'rp', 'rr', 'rf'] as const) this.bio.bdevsw[MAJORS[name].block] = others[name];
    this.otherDisks = Object.values(others);
    this.tape = new TmDriver(this);
    this.bio.bdevsw[MAJORS.tm.block] = this.tape;
    this.ramDisk = new RamDisk(this.bio, this.processor);
    this.bio.bdevsw[RAM_MAJOR] = this.ramDisk;
    const driver = this.plugIns.own(this.settings, 'driver');
    this.userDriver = driver && new UserDriver(driver, this.bio, this.processor, (text) => this.print(text));
    if (this.userDriver) this.bio.bdevsw[RK_MAJOR] = this.userDriver;
    this.configureDrivers();
  }

  /** False once the machine has been reset. */
  get inControl(): boolean {
    return this.machine.cpu.trapHook === this.trapHook;
  }

  get settings(): KernelSettings {
    return this.currentSettings;
  }

  /** True if no driver has a request. */
  get driversIdle(): boolean {
    return [this.userDriver ?? this.disk, ...this.otherDisks, this.tape].every(({ idle }) => idle);
  }

  /** Takes effect at once, except for the settings that wait for the next boot. */
  configure(changes: Partial<KernelSettings>): void {
    const settings = whileRunning(this.currentSettings, changes);
    checkSettings(settings, this.memory.size, true);
    this.currentSettings = settings;
    this.bio.configure(this.plugIns.block(settings));
    this.configureDrivers();
  }

  /** Returns the next pid that is not in use. Pids fit in 15 bits. */
  newPid(): number {
    do this.lastPid = (this.lastPid % 0o77777) + 1;
    while (this.scheduler.table.some((thread) => thread?.pid === this.lastPid));
    return this.lastPid;
  }

  /** Starts a kernel thread, which ends when `body` returns. */
  spawn(name: string, body: () => Task<unknown>): KernelThread {
    const thread = new KernelThread(this.newPid(), name);
    this.scheduler.add(thread, body());
    return thread;
  }

  /** Sleeps for that many clock ticks. */
  *delay(ticks: number): Task {
    const alarm = {};
    const level = this.splbio();
    this.clock.timeout(ticks, () => this.wakeup(alarm));
    yield* this.sleep(alarm, -1, 'delay');
    this.splx(level);
  }

  /** Uses processor time as a user program would, so a thread that wakes with a better priority preempts the caller. */
  *compute(nanoseconds: number): Task {
    const { scheduler, processor } = this;
    scheduler.setpri(this.curproc);
    for (let left = nanoseconds; left > 0; left -= MILLISECOND) {
      if (scheduler.switchWanted) yield Yield.switch;
      processor.spend(Math.min(left, MILLISECOND));
      yield* this.yieldToHost();
    }
  }

  /**
   * Lets the emulator's host (the terminal or the page) stop the machine, if the kernel has kept it waiting for long.
   * Loops that may run long call this. It takes no emulated time and no other thread runs, so a reader can skip it.
   */
  *yieldToHost(): Task {
    if (this.scheduler.hostYieldDue) yield Yield.host;
  }

  /** Prints a kernel message, as V6's printf does. It polls the console, so it works with interrupts held off. */
  print(text: string): void {
    const { processor } = this;
    for (const character of text.replaceAll('\n', '\r\n')) {
      processor.poll(DlAddress.XCSR, DlStatus.done);
      processor.write(DlAddress.XBUF, character.charCodeAt(0));
    }
  }

  get curproc(): KernelThread {
    return this.scheduler.current;
  }

  sleep(channel: object, priority: number, message: string): Task {
    return this.scheduler.sleep(channel, priority, message);
  }

  wakeup(channel: object): void {
    this.scheduler.wakeup(channel);
  }

  splbio(): number {
    return this.processor.spl(BIO_LEVEL);
  }

  splx(level: number): void {
    this.processor.splx(level);
  }

  charge(work: Work, units = 1): void {
    this.processor.charge(work, units);
  }

  /** True if no thread is ready and no device or timeout has anything under way, so only the line clock is running. */
  get quiet(): boolean {
    const { clock, interrupts } = this.machine.bus;
    if (clock.pendingCount > 1 || interrupts.level > 0 || this.clock.timeoutPending) return false;
    return this.scheduler.idle && this.scheduler.table.every((thread) => thread?.state !== 'ready');
  }

  declareState(state: State, thread: Codec<KernelThread>, queuedBuffer: Codec<Buf>): void {
    const version = state.version(2);
    this.lastPid = state.field('lastPid', COUNT, this.lastPid);
    this.processor.priority = state.field('priority', NUMBER, this.processor.priority);
    state.part('clock', this.clock);
    state.part('raw', this.raw);
    state.part('drives', this.drives);
    state.part('scheduler', (part) => this.scheduler.declareState(part, thread));
    state.part('rk', (part) => this.disk.declareState(part, queuedBuffer));
    if (version < 2) return;
    for (const disk of this.otherDisks) state.part(disk.name, (part) => disk.declareState(part, queuedBuffer));
    state.part('tm', (part) => this.tape.declareState(part, queuedBuffer));
  }

  /** Stops the kernel for good. The code may have failed as it was attached, before there was a cache. */
  private userCodeFailed(failure: Error): void {
    this.processor.failure ??= failure;
    this.bio?.abandon();
  }

  private configureDrivers(): void {
    const settings = { queue: this.plugIns.queue(this.settings), overlap: this.settings.overlap };
    for (const disk of [this.disk, ...this.otherDisks]) disk.configure(settings);
  }

  /** Called when no thread can run. Halts the machine if all have ended, and throws Deadlock if none can ever wake. */
  private checkIdle(): void {
    if (!this.quiet) return;
    const sleepers = this.scheduler.threads.filter(({ state, daemon }) => state === 'sleeping' && !daemon);
    if (sleepers.length === 0) this.machine.cpu.halt('halt');
    // A sleep at a negative priority is for a buffer, an inode or the like. A process that waits for a key or for the
    // time of day holds none of those, so its waking would not end such a sleep.
    else if (sleepers.some(({ priority }) => priority < 0) || !sleepers.some((thread) => thread.canBeWokenExternally)) {
      throw new Deadlock(sleepers);
    }
  }
}
