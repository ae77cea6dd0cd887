// The part of the hosted kernel that lies under Unix: processes that run kernel code, the block layer, and its drivers.

import { BSIZE, type Buf } from '../../block/buf.ts';
import { BlockLayer, RawIo } from '../../block/checked.ts';
import { Deadlock } from '../../block/deadlock.ts';
import type { BlockEvents } from '../../block/events.ts';
import type { BlockHost, Task } from '../../block/host.ts';
import { COUNT, type Codec, NUMBER, type State } from '../../common/state.ts';
import { DlAddress, DlStatus } from '../../devices/dl11.ts';
import type { Machine } from '../../machine/machine.ts';
import { MICROSECOND, MILLISECOND } from '../../unibus/clock.ts';
import type { Memory } from '../../unibus/memory.ts';
import type { Trace } from '../../unibus/trace.ts';
import { DriveStates } from '../drivers/drive-states.ts';
import { RAM_MAJOR, RamDisk } from '../drivers/ram-disk.ts';
import { RK_MAJOR, RkDriver } from '../drivers/rk.ts';
import { checkSettings, DEFAULT_SETTINGS, KERNEL_BYTES, type KernelSettings } from '../settings.ts';
import { LineClock } from './line-clock.ts';
import { Proc, Yield } from './proc.ts';
import { Processor } from './processor.ts';
import { Scheduler } from './scheduler.ts';
import type { Work } from './work.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields extends BlockEvents {}
}

/** The buffer lists are guarded from the clock too, whose timeouts may start I/O. */
const BIO_LEVEL = 6;
const POLL_TIME = 10 * MICROSECOND;

export class Core implements BlockHost {
  readonly processor: Processor;
  readonly scheduler: Scheduler;
  readonly clock: LineClock;
  readonly memory: Memory;
  readonly trace: Trace;
  readonly bio: BlockLayer;
  readonly raw: RawIo;
  readonly rk: RkDriver;
  readonly ramDisk: RamDisk;
  readonly drives: DriveStates = new DriveStates();
  /** Memory from here up is the processes'. */
  readonly userMemoryStart: number;
  /** For experiments: how every write of data is done, in place of what the profile says. */
  writePolicy: 'bwrite' | 'bawrite' | 'bdwrite' | undefined = undefined;
  private chosen: KernelSettings;
  private lastPid = 0;

  /** Checks the settings, then resets the machine and takes it over. It halts when the last process has ended. */
  constructor(
    readonly machine: Machine,
    settings: Partial<KernelSettings> = {},
  ) {
    this.chosen = { ...DEFAULT_SETTINGS, ...settings };
    checkSettings(this.chosen, machine.bus.memory.size);
    this.memory = machine.bus.memory;
    this.trace = machine.bus.trace;
    this.processor = new Processor(machine.cpu);
    this.scheduler = new Scheduler(this.processor, () => this.checkIdle());
    this.processor.takeOver(this.scheduler.door);
    this.clock = new LineClock(this.processor, this.scheduler);
    this.clock.start();
    this.bio = new BlockLayer(this, { ...this.chosen, base: KERNEL_BYTES });
    this.userMemoryStart = KERNEL_BYTES + this.chosen.nbuf * BSIZE;
    this.raw = new RawIo(this.bio);
    this.rk = new RkDriver(this.bio, this.processor, (text) => this.print(text));
    this.bio.bdevsw[RK_MAJOR] = this.rk;
    this.ramDisk = new RamDisk(this.bio, this.processor);
    this.bio.bdevsw[RAM_MAJOR] = this.ramDisk;
    this.rk.configure(this.chosen);
  }

  /** False once the machine has been reset. */
  get inControl(): boolean {
    return this.machine.cpu.door === this.scheduler.door;
  }

  get settings(): KernelSettings {
    return this.chosen;
  }

  /** Takes effect at once, except that the number of buffers stays as it is. */
  configure(changes: Partial<KernelSettings>): void {
    const settings = { ...this.chosen, ...changes, nbuf: this.chosen.nbuf };
    checkSettings(settings, this.memory.size);
    this.chosen = settings;
    this.bio.configure(settings);
    this.rk.configure(settings);
  }

  /** The next number that no process has. Numbers fit in 15 bits. */
  newPid(): number {
    do this.lastPid = (this.lastPid % 0o77777) + 1;
    while (this.scheduler.table.some((proc) => proc?.pid === this.lastPid));
    return this.lastPid;
  }

  /** Makes a process that runs kernel code until `body` returns. */
  spawn(name: string, body: () => Task<unknown>): Proc {
    const proc = new Proc(this.newPid(), name);
    this.scheduler.add(proc, body());
    return proc;
  }

  /** Sleeps for that many clock ticks. */
  *delay(ticks: number): Task {
    const alarm = {};
    const level = this.splbio();
    this.clock.timeout(ticks, () => this.wakeup(alarm));
    yield* this.sleep(alarm, -1, 'delay');
    this.splx(level);
  }

  /** Uses the processor as a user program would: a process that wakes with a better priority takes it away. */
  *compute(nanoseconds: number): Task {
    const { scheduler, processor } = this;
    scheduler.setpri(this.curproc);
    for (let left = nanoseconds; left > 0; left -= MILLISECOND) {
      if (scheduler.switchWanted) yield Yield.switch;
      processor.spend(Math.min(left, MILLISECOND));
      yield* this.breathe();
    }
  }

  /** Long work calls this now and then, so that the host can stop the machine. No other process runs meanwhile. */
  *breathe(): Task {
    if (this.scheduler.outOfBreath) yield Yield.breathe;
  }

  /** The kernel's own messages. They go by polling, so that they get out whatever state it is in. */
  print(text: string): void {
    const { processor } = this;
    for (const character of text.replaceAll('\n', '\r\n')) {
      while (!(processor.read(DlAddress.XCSR) & DlStatus.done)) processor.spend(POLL_TIME);
      processor.write(DlAddress.XBUF, character.charCodeAt(0));
    }
  }

  get curproc(): Proc {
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

  /** No process is ready, and no device or timeout has anything under way: only the line clock is left. */
  get quiet(): boolean {
    const { clock, interrupts } = this.machine.bus;
    if (clock.pendingCount > 1 || interrupts.level > 0 || this.clock.timeoutPending) return false;
    return this.scheduler.idle && this.scheduler.table.every((proc) => proc?.state !== 'ready');
  }

  declareState(state: State, proc: Codec<Proc>, queuedBuffer: Codec<Buf>): void {
    state.version(1);
    this.lastPid = state.field('lastPid', COUNT, this.lastPid);
    this.processor.priority = state.field('priority', NUMBER, this.processor.priority);
    state.part('clock', this.clock);
    state.part('raw', this.raw);
    state.part('drives', this.drives);
    state.part('scheduler', (part) => this.scheduler.declareState(part, proc));
    state.part('rk', (part) => this.rk.declareState(part, queuedBuffer));
  }

  private checkIdle(): void {
    if (!this.quiet) return;
    const sleepers = this.scheduler.procs.filter(({ state, daemon }) => state === 'sleeping' && !daemon);
    if (sleepers.length === 0) this.machine.cpu.halt('halt');
    // Whoever waits for a key or for the time of day holds no buffer or inode, so cannot help one who needs those.
    else if (sleepers.some(({ priority }) => priority < 0) || !sleepers.some((proc) => proc.awaitsTheWorld)) {
      throw new Deadlock(sleepers);
    }
  }
}
