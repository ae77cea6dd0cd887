// Copies the hosted kernel, and starts it again from a copy.
//
// A generator cannot be copied. So a copy is made only while every process is at rest: in its program, ready to go back
// to it, or in one of the sleeps that a system call can be started again to reach. That is most of the time. For the
// moments between, the last copy is run forward.
import type { Buf } from '../../block/buf.ts';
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
import { bytesOf, type Chunks, chunksOf } from '../../media/chunks.ts';
import { Proc } from '../core/proc.ts';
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

/** One save or one load of a kernel: its tables, and the way from each kind of object to its entry. */
class KernelState implements UnixCodecs, ProcessCodecs {
  readonly proc: ObjectTable<Proc>;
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
    this.proc = this.table(
      'procs',
      (state) => this.makeProc(state),
      (proc, state) => {
        state.field('kind', TEXT, proc instanceof Process ? 'user' : 'kernel');
        proc.declareState(state, this.channel);
        if (proc instanceof Process) proc.declareUserState(state, this);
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
    this.process = this.proc.only(Process);
    this.pipeEnd = this.file.only(PipeEnd);
  }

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

  private makeProc(state: State): Proc {
    const pid = state.read('pid', COUNT);
    return state.read('kind', oneOf(['user', 'kernel'])) === 'user'
      ? new Process(this.unix.core, pid, '', state.read('directory', this.inode))
      : new Proc(pid, '', state.read('daemon', FLAG));
  }

  private makeFile(state: State): OpenFile {
    const [inode, writable] = [state.read('inode', this.inode), state.read('writable', FLAG)];
    return state.read('kind', oneOf(['pipe', 'file'])) === 'pipe'
      ? new PipeEnd(this.unix, inode, writable)
      : new OpenFile(this.unix, inode, state.read('readable', FLAG), writable);
  }
}

function isAtRest({ core, swapper, frozen, console }: Unix): boolean {
  if (frozen || !swapper.resting || core.processor.failure || core.clock.timeoutPending || console.lineHalfRead)
    return false;
  return core.scheduler.procs.every((proc) => (proc instanceof Process ? proc.atRest : proc.daemon));
}

/** Undefined unless the kernel is at rest. The image shares what it can with the one `before`. */
export function imageOf(unix: Unix, before: KernelImage | undefined): KernelImage | undefined {
  if (!isAtRest(unix)) return undefined;
  const { settings, ramDisk } = unix.core;
  const kernel = new KernelState(unix);
  const state = State.save((each) => kernel.declareState(each));
  for (const { name, entries } of kernel.tables) state[name] = entries;
  const ramDisks = Array.from(ramDisk.units, (bytes, unit) => (bytes ? chunksOf(bytes, before?.ramDisks[unit]) : []));
  return { settings, state, ramDisks };
}

/** Takes the machine over. Its state and its memory are then still to be set. */
export function unixFrom(machine: Machine, image: KernelImage): Unix {
  const unix = new Unix(machine, undefined, image.settings);
  const { scheduler, processor, ramDisk } = unix.core;
  const kernel = new KernelState(unix, image.state);
  const load = (): void => State.load(image.state, (state) => kernel.declareState(state));
  for (const [unit, chunks] of image.ramDisks.entries()) if (chunks.length > 0) ramDisk.units[unit] = bytesOf(chunks);
  processor.timeless = true;
  load();
  for (const proc of scheduler.procs) {
    const { state, channel } = proc;
    if (state === 'zombie') continue;
    proc.task = proc instanceof Process ? restoredProcessTask(unix, proc) : unix.swapper.serve();
    if (!(proc instanceof Process) || proc.place === 'ready' || proc.place === 'born') continue;
    // Its task is run as far as it had got, with no time passing. What that changes is undone below.
    scheduler.current = proc;
    proc.task.next();
    if (channel && proc.channel !== channel) throw new InputError(`process ${proc.pid} cannot be put back to sleep`);
  }
  load();
  for (const table of kernel.tables) table.refill();
  processor.timeless = false;
  return unix;
}
