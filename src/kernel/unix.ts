// The hosted kernel: V6's system calls, file system and processes, on top of the block layer. This file puts the parts
// together and starts process 1, as V6's main.c does. docs/kernel.md is the guide.

import { type Buf, minor } from '../block/buf.ts';
import type { Task } from '../block/host.ts';
import { InputError } from '../common/errors.ts';
import { type Codec, listOf, optional, pairOf, type State } from '../common/state.ts';
import { LINE_CLOCK } from '../devices/kw11.ts';
import type { Machine } from '../machine/machine.ts';
import { type BootDevices, bootDevices, INIT, RAM_SWAP } from './boot-devices.ts';
import { Core } from './core/core.ts';
import { Panic } from './core/processor.ts';
import { KernelThread } from './core/thread.ts';
import { CharacterMajor, type CharacterSwitch, MemoryDevice, RawDisk, RawTape } from './drivers/character.ts';
import { Console } from './drivers/console.ts';
import { controllerOf, MAJORS } from './drivers/device-numbers.ts';
import { RAM_MAJOR } from './drivers/ram-disk.ts';
import { errorCode, errorName } from './errno.ts';
import { FileSystem } from './fs/file-system.ts';
import type { Inode } from './fs/inode.ts';
import type { Mount } from './fs/mount.ts';
import type { KernelParts } from './parts.ts';
import { USER_AREA } from './proc/address-space.ts';
import { exec } from './proc/exec.ts';
import { newProcessTask } from './proc/main-loop.ts';
import { Process, processesOf } from './proc/process.ts';
import type { SharedText } from './proc/shared-text.ts';
import { interruptIfSignalled } from './proc/signals.ts';
import { Swapper } from './proc/swapper.ts';
import { TextTable } from './proc/text-table.ts';
import { DEFAULT_SETTINGS, type KernelSettings } from './settings.ts';
import { wakeDueSleepers } from './syscalls/time.ts';

/** For a kernel that a snapshot is about to be loaded into. */
const NO_DEVICES: BootDevices = { root: 0, readOnly: false, swap: RAM_SWAP };

/** How the objects that the kernel's tables point to are stored. */
export interface UnixCodecs {
  readonly thread: Codec<KernelThread>;
  readonly process: Codec<Process>;
  readonly inode: Codec<Inode>;
  readonly mount: Codec<Mount>;
  readonly text: Codec<SharedText>;
  /** A buffer as its driver has it, from strategy until biodone. */
  readonly queuedBuffer: Codec<Buf>;
}

export class Unix implements KernelParts {
  readonly core: Core;
  readonly fs: FileSystem;
  readonly swapper: Swapper;
  readonly console: Console;
  readonly cdevsw: CharacterSwitch;
  readonly texts: TextTable;
  readonly execs: Set<Process> = new Set();
  init: Process | undefined = undefined;
  frozen = false;
  /** True once the kernel has stopped for good and the host has written its unsaved changes to the packs. */
  flushed = false;

  /**
   * Takes the machine over, ready to start from the pack in drive `root`. If that cannot work, it touches nothing. With
   * no `root`, it makes an empty kernel for a snapshot to be loaded into.
   */
  constructor(machine: Machine, root: string | undefined, settings: Partial<KernelSettings> = {}) {
    const { swap = DEFAULT_SETTINGS.swap } = settings;
    const devices = root === undefined ? NO_DEVICES : bootDevices(machine, root, swap);
    if (!machine.slot(LINE_CLOCK.name).enabled) throw new InputError('the hosted kernel needs the line clock');
    const core = new Core(machine, settings);
    const readOnly =
      controllerOf(devices.root) === 'rk' ? core.disk.isWriteLocked(minor(devices.root)) : devices.readOnly;
    this.core = core;
    this.fs = new FileSystem(core);
    this.swapper = new Swapper(core, devices.swap);
    this.texts = new TextTable(core, this.fs.inodes, this.swapper);
    this.console = new Console(core, (signal) => {
      for (const process of this.processes) if (process.hasConsole) process.post(signal);
    });
    this.cdevsw = {
      [CharacterMajor.console]: this.console,
      [CharacterMajor.memory]: new MemoryDevice(core),
      ...Object.fromEntries(Object.values(MAJORS).map(({ block, raw }) => [raw, new RawDisk(core, block)])),
      [MAJORS.tm.raw]: new RawTape(core),
      [CharacterMajor.ram]: new RawDisk(core, RAM_MAJOR),
    };
    core.clock.onSecond = () => {
      wakeDueSleepers(core);
      this.swapper.wakeFor('room');
    };
    core.scheduler.onInterruptibleSleep = (thread) => this.checkSignals(thread);
    core.scheduler.add(new KernelThread(0, 'swapper', true), this.start(devices.root, readOnly));
  }

  /** Every process with a user program, zombies too, in the order of the scheduler's table. */
  get processes(): Process[] {
    return processesOf(this.core.scheduler);
  }

  /** True if nothing more will happen until a key is typed. */
  get waitsOnlyForKey(): boolean {
    return this.core.quiet && this.processes.every(({ alarm }) => alarm === undefined);
  }

  addProcess(process: Process, setup?: Task): void {
    this.core.scheduler.add(process, newProcessTask(this, process, setup));
  }

  declareState(state: State, to: UnixCodecs): void {
    state.version(1);
    this.init = state.field('init', optional(to.process), this.init);
    state.part('swapper', this.swapper);
    state.part('console', this.console);
    this.texts.byInode = new Map(state.field('texts', listOf(pairOf(to.inode, to.text)), [...this.texts.byInode]));
    state.part('core', (part) => this.core.declareState(part, to.thread, to.queuedBuffer));
    state.part('fs', (part) => this.fs.declareState(part, to.mount, to.inode));
  }

  private *checkSignals(thread: KernelThread): Task {
    if (thread instanceof Process) yield* interruptIfSignalled(this, thread);
  }

  /** Process 0 mounts the root, makes process 1, and becomes the swapper. */
  private *start(dev: number, readOnly: boolean): Task {
    const { core, fs, swapper } = this;
    const root = yield* orPanic('cannot read the root', fs.mountRoot(dev, readOnly));
    core.clock.time = fs.root.superBlock.time;
    root.references++;
    const init = new Process(core, core.newPid(), 'init', root);
    init.space.address = swapper.memory.allocate(USER_AREA) ?? 0;
    this.init = init;
    this.addProcess(init, orPanic(`cannot run ${INIT}`, exec(this, init, INIT, [INIT])));
    yield* swapper.run();
  }
}

function* orPanic<Result>(what: string, task: Task<Result>): Task<Result> {
  try {
    return yield* task;
  } catch (thrown) {
    throw new Panic(`${what}: ${errorName(errorCode(thrown))}`);
  }
}
