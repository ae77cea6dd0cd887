// Copies the hosted kernel's state for a snapshot, and starts a kernel from such a copy, or image.
//
// A suspended generator cannot be copied. So an image is made only while every process is "at rest": in its user
// program, about to return to it, or in a sleep that it would reach again if its system call were restarted. That is
// most of the time. To get to any other moment, the last image is restored and run forward.

import type { Buf } from '../../block/buf.ts';
import { resume } from '../../common/calls.ts';
import { InputError } from '../../common/errors.ts';
import {
  among,
  COUNT,
  type Codec,
  type Fields,
  FLAG,
  oneOf,
  type Plain,
  State,
  TEXT,
  wrongState,
} from '../../common/state.ts';
import type { Machine } from '../../machine/machine.ts';
import type { Chunks } from '../../media/chunks.ts';
import { bytesOf, chunksOf } from '../../media/chunks.ts';
import { KernelThread } from '../core/thread.ts';
import { Inode } from '../fs/inode.ts';
import { Mount } from '../fs/mount.ts';
import { OpenFile } from '../fs/open-file.ts';
import { PipeEnd } from '../fs/pipe.ts';
import { restoredProcessTask } from '../proc/main-loop.ts';
import { Process, type ProcessCodecs } from '../proc/process.ts';
import { SharedText } from '../proc/shared-text.ts';
import type { KernelSettings } from '../settings.ts';
import { Unix, type UnixCodecs } from '../unix.ts';
import { CacheState } from './cache.ts';
import { ObjectTable } from './object-table.ts';

export interface KernelImage {
  /** Those of the running kernel. */
  readonly settings: KernelSettings;
  readonly state: Fields;
  /** By unit. One that has never been used has no chunks. */
  readonly ramDisks: readonly Chunks[];
}

/** One save or one load of a kernel. It has a table for each kind of object, which is also that kind's codec. */
class KernelTables implements UnixCodecs, ProcessCodecs {
  readonly thread: ObjectTable<KernelThread>;
  readonly file: ObjectTable<OpenFile>;
  readonly inode: ObjectTable<Inode>;
  readonly mount: ObjectTable<Mount>;
  readonly text: ObjectTable<SharedText>;
  readonly process: Codec<Process>;
  readonly pipeEnd: Codec<PipeEnd>;
  readonly buffer: Codec<Buf>;
  readonly queuedBuffer: Codec<Buf>;
  readonly tables: Pick<ObjectTable<unknown>, 'name' | 'entries' | 'refill'>[] = [];
  private readonly cache: CacheState;

  constructor(
    private readonly unix: Unix,
    private readonly stored?: Fields,
  ) {
    const { core } = unix;
    this.cache = new CacheState(core.bio);
    this.buffer = among(core.bio.buffers);
    this.queuedBuffer = this.cache.queued;
    this.thread = this.table(
      'procs',
      (state) => this.makeThread(state),
      (thread, state) => {
        state.field('kind', TEXT, thread instanceof Process ? 'user' : 'kernel');
        thread.declareState(state, this.channel);
        if (thread instanceof Process) thread.declareUserState(state, this);
      },
    );
    this.file = this.table(
      'files',
      (state) => this.makeFile(state),
      (file, state) => {
        state.field('kind', TEXT, file instanceof PipeEnd ? 'pipe' : 'file');
        file.declareState(state, this.inode);
        if (file instanceof PipeEnd) file.declarePipeState(state, this.pipeEnd);
      },
    );
    this.inode = this.table(
      'inodes',
      (state) => Inode.fromState(core, state, this.mount),
      (ip, state) => ip.declareState(state, this.mount),
    );
    this.mount = this.table(
      'mounts',
      (state) => Mount.fromState(core, state, this.buffer),
      (mount, state) => mount.declareState(state, this.buffer),
    );
    this.text = this.table(
      'texts',
      (state) => SharedText.fromState(state, this.inode),
      (text, state) => text.declareState(state, this.inode),
    );
    this.process = this.thread.only(Process);
    this.pipeEnd = this.file.only(PipeEnd);
  }

  /** The codec for what a process sleeps on. */
  readonly channel: Codec<object> = {
    write: (channel): Plain => {
      if (channel instanceof Process) return { process: this.process.write(channel) };
      if (channel instanceof PipeEnd) return { pipe: this.pipeEnd.write(channel) };
      return Object.entries(this.channels).find(([, each]) => each === channel)?.[0] ?? wrongState();
    },
    read: (plain) => {
      if (typeof plain === 'string') return this.channels[oneOf(Object.keys(this.channels)).read(plain)];
      const { process, pipe } = (plain ?? {}) as Fields;
      return pipe === undefined ? this.process.read(process) : this.pipeEnd.read(pipe);
    },
  };

  declareState(state: State): void {
    state.version(1);
    state.part('cache', this.cache);
    state.part('unix', (part) => this.unix.declareState(part, this));
  }

  private get channels(): Record<string, object> {
    const { core, console, swapper } = this.unix;
    return { clock: core.clock, console, swapper };
  }

  private table<Item>(
    name: string,
    make: (state: State) => Item,
    declare: (item: Item, state: State) => void,
  ): ObjectTable<Item> {
    const entries = this.stored ? this.stored[name] : [];
    const table = new ObjectTable<Item>(name, Array.isArray(entries) ? entries : wrongState(), make, declare);
    this.tables.push(table);
    return table;
  }

  private makeThread(state: State): KernelThread {
    const pid = state.read('pid', COUNT);
    return state.read('kind', oneOf(['user', 'kernel'])) === 'user'
      ? new Process(this.unix.core, pid, '', state.read('directory', this.inode))
      : new KernelThread(pid, '', state.read('daemon', FLAG));
  }

  private makeFile(state: State): OpenFile {
    const [inode, writable] = [state.read('inode', this.inode), state.read('writable', FLAG)];
    return state.read('kind', oneOf(['pipe', 'file'])) === 'pipe'
      ? new PipeEnd(this.unix, inode, writable)
      : new OpenFile(this.unix, inode, state.read('readable', FLAG), writable);
  }
}

function isAtRest({ core, swapper, frozen, console }: Unix): boolean {
  if (frozen || !swapper.betweenRounds || core.processor.failure || core.clock.timeoutPending || console.lineHalfRead)
    return false;
  return core.scheduler.threads.every((thread) => (thread instanceof Process ? thread.atRest : thread.daemon));
}

/** Returns an image, or undefined if the kernel is not at rest. It shares unchanged RAM disk chunks with `before`. */
export function imageOf(unix: Unix, before: KernelImage | undefined): KernelImage | undefined {
  if (unix.core.plugIns.inUse || !isAtRest(unix)) return undefined;
  const { settings, ramDisk } = unix.core;
  const kernel = new KernelTables(unix);
  const state = State.save((each) => kernel.declareState(each));
  for (const { name, entries } of kernel.tables) state[name] = entries;
  const ramDisks = Array.from(ramDisk.units, (bytes, unit) => (bytes ? chunksOf(bytes, before?.ramDisks[unit]) : []));
  return { settings, state, ramDisks };
}

/** Makes a kernel from an image. It takes the machine over; the caller then restores the machine's state and memory. */
export function unixFrom(machine: Machine, image: KernelImage): Unix {
  const unix = new Unix(machine, undefined, image.settings);
  const { scheduler, processor, ramDisk } = unix.core;
  const kernel = new KernelTables(unix, image.state);
  const load = (): void => State.load(image.state, (state) => kernel.declareState(state));
  for (const [unit, chunks] of image.ramDisks.entries()) if (chunks.length > 0) ramDisk.units[unit] = bytesOf(chunks);
  processor.timeStopped = true;
  load();
  for (const thread of scheduler.threads) {
    const { state, channel } = thread;
    if (state === 'zombie') continue;
    thread.task = thread instanceof Process ? restoredProcessTask(unix, thread) : unix.swapper.run();
    if (!(thread instanceof Process) || thread.place === 'ready' || thread.place === 'born') continue;
    // Run the new task, with time stopped, until it is where the old one was. The second load undoes the side effects.
    scheduler.current = thread;
    unix.core.calls.record(resume, thread);
    if (channel && thread.channel !== channel)
      throw new InputError(`process ${thread.pid} cannot be put back to sleep`);
  }
  load();
  for (const table of kernel.tables) table.refill();
  processor.timeStopped = false;
  return unix;
}
