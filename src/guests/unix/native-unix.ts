// A real Unix kernel as the views see it, read out of emulated memory through the symbol table of its file.
import { B_BUSY, B_READ, flagNames } from '../../block/buf.ts';
import { PC, USER } from '../../cpu/status.ts';
import { placeOfBlock } from '../../devices/disk/drive-type.ts';
import { DlAddress } from '../../devices/dl11.ts';
import { SUPER_BLOCK } from '../../formats/unix-fs/layout.ts';
import {
  type BufferView,
  type CacheView,
  describeProcess,
  type GuestKernel,
  type GuestTty,
  type ProcessView,
  programAt,
  type RequestView,
  type StackView,
  stackTitle,
} from '../../machine/guest-kernel.ts';
import type { Machine } from '../../machine/machine.ts';
import { BlockDevices } from './block-devices.ts';
import { type Edition, USER_AREA } from './editions.ts';
import type { KernelCode, KernelRoutine } from './kernel-code.ts';
import { byteAt, kernelReader, type WordReader } from './kernel-memory.ts';
import type { ProbeRecord } from './probe-record.ts';
import { type NativeProc, Structures } from './structures.ts';
import { levelOf, unwind } from './unwind.ts';

const TtyAt = { rawQueue: 0, outputQueue: 12 } as const;
const RAW = 0o40;
/** V4 has its interrupt and quit characters where later editions have erase and kill, which it cannot change. */
const V4_KEYS = { interrupt: 0o177, quit: 0o34, fixed: { erase: 0o43, kill: 0o100 } } as const;
/** By p_stat. */
const STATES = ['', 'sleeping', 'sleeping', 'ready', 'new', 'zombie', 'stopped'];
const ProcFlag = { loaded: 0o1, resumesFromSwap: 0o10 } as const;
const MOUNT = { bytes: 6, buffer: 2 } as const;

export class NativeUnix implements GuestKernel {
  readonly structures: Structures;
  readonly devices: BlockDevices;
  /** Set while it has probes in it. */
  record: ProbeRecord | undefined = undefined;

  constructor(
    private readonly machine: Machine,
    readonly code: KernelCode,
    readonly edition: Edition,
  ) {
    this.structures = new Structures(code, edition, this.reader());
    this.devices = new BlockDevices(code, edition, this.structures.word);
  }

  tty(): GuestTty | undefined {
    return this.ttyOf('kl11', DlAddress.RCSR);
  }

  /** The terminal whose registers are at `address`, from within `bytes` of the start of a driver's table. */
  ttyOf(table: string, address: number, bytes = 0): GuestTty | undefined {
    const { word } = this.structures;
    const { tty: at } = this.edition;
    const first = this.code.file.addressOf(table);
    if (!at || !first) return undefined;
    let tty = first;
    for (; word(tty + at.address) !== (address & 0o177777); tty += 2) if (tty >= first + bytes) return undefined;
    const [erase, kill, flags] = [byteAt(word, tty + at.erase), byteAt(word, tty + at.erase + 1), word(tty + at.flags)];
    return {
      ...(erase === V4_KEYS.interrupt && kill === V4_KEYS.quit ? V4_KEYS.fixed : { erase, kill }),
      flags: flags & at.raw ? flags | RAW : flags,
      typedAhead: word(tty + TtyAt.rawQueue),
      unprinted: word(tty + TtyAt.outputQueue),
      reading: this.procs().some(({ channel }) => channel === tty + TtyAt.rawQueue),
    };
  }

  /** The drives that have a file system mounted, where the mount table can be read. */
  get mountedUnits(): string[] | undefined {
    return this.mounts()?.map((mount) => this.devices.locate(this.structures.word(mount), SUPER_BLOCK).unit);
  }

  /** The drive of each block that a sync has still to get to its pack: dirty, being written, or a changed super-block. */
  get dirtyBlocks(): string[] {
    const { structures, devices } = this;
    const { word } = structures;
    const dirty = this.buffers.flatMap(({ holds, flags }) =>
      holds && flags.includes('B_DELWRI') ? devices.locate(holds.dev, holds.block).unit : [],
    );
    const queued = this.queue()
      .filter(({ read, buffer }) => !read && buffer.startsWith('buffer'))
      .map(({ unit }) => unit);
    const hasChanged = (mount: number): boolean =>
      byteAt(word, structures.buf(word(mount + MOUNT.buffer)).address + (this.edition.superBlockChanged ?? 0)) !== 0;
    const superBlocks = (this.mounts() ?? [])
      .filter(hasChanged)
      .map((mount) => devices.locate(word(mount), SUPER_BLOCK).unit);
    return [...dirty, ...queued, ...superBlocks];
  }

  get buffers(): BufferView[] {
    return this.structures.headers.map((bp, index) => {
      const { flags, dev, block, holdsBlock } = this.structures.buf(bp);
      return {
        name: `buffer ${index}`,
        holds: holdsBlock ? { dev, device: this.devices.nameOf(dev), block } : undefined,
        flags: flagNames(flags),
        owner: flags & B_BUSY ? this.record?.owners.get(bp) : undefined,
      };
    });
  }

  cache(): CacheView {
    const { structures, record } = this;
    return {
      kernel: 'native',
      buffers: this.buffers,
      freeList: structures.freeList.map((bp) => structures.indexOf(bp)).filter((index) => index >= 0),
      discipline: this.edition.early ? 'fifo' : "the driver's own",
      queue: this.queue(),
      sleepers: this.processes().filter(({ waitsFor }) => waitsFor !== undefined),
      counts: record && { ...record.counts, since: record.since },
    };
  }

  /** What is in the drivers' own lists, and then whatever else the probes have seen queued. */
  queue(): RequestView[] {
    const { structures, devices, machine, record } = this;
    const requests = new Map<number, { dev: number; started: boolean }>();
    for (const { strategy, head } of this.driverQueues()) {
      for (const [index, bp] of structures.chainFrom(head).entries())
        requests.set(bp, { dev: devices.asBlockDevice(structures.buf(bp).dev, strategy), started: index === 0 });
    }
    for (const [bp, request] of record?.requests ?? []) if (!requests.has(bp)) requests.set(bp, request);
    return [...requests].flatMap(([bp, { dev, started }]) => {
      const { flags, block: blkno, bytes } = structures.buf(bp);
      const { unit, block } = devices.locate(dev, blkno);
      const drive = machine.drives.find(({ name }) => name === unit);
      if (!drive) return [];
      return {
        buffer: structures.describe(bp),
        unit,
        block: block ?? blkno,
        cylinder: block === undefined ? undefined : placeOfBlock(drive.type, block).cylinder,
        read: (flags & B_READ) !== 0,
        bytes,
        active: started,
      };
    });
  }

  processes(): ProcessView[] {
    const { structures } = this;
    const running = structures.current === undefined ? undefined : structures.proc(structures.current).pid;
    return this.procs().map((proc) => {
      const { pid, parent, priority, channel, bytes, flags } = proc;
      const state = STATES[proc.state] ?? 'unknown';
      const ended = state === 'zombie';
      return {
        pid,
        parent,
        name: this.nameOf(proc),
        state: state === 'ready' && pid === running ? 'running' : state,
        priority,
        memory: ended ? undefined : { bytes, swapped: !(flags & ProcFlag.loaded) },
        waitsFor: channel === 0 || ended ? undefined : structures.describe(channel, priority),
      };
    });
  }

  stack(wanted?: ProcessView): StackView {
    const { structures, edition, code } = this;
    const { cpu } = this.machine;
    const current = structures.current === undefined ? undefined : structures.proc(structures.current).pid;
    const process = wanted ?? this.processes().find(({ pid }) => pid === current);
    const heading = { pid: process?.pid, title: process ? stackTitle(process) : 'an unknown process' };
    const proc = this.procs().find(({ pid }) => pid === process?.pid);
    if (!proc || proc.pid === current) {
      if (cpu.mode === USER) return { ...heading, frames: [], base: programAt(cpu.r[PC]) };
      return { ...heading, ...unwind(code, structures.word, levelOf(this.machine, code, structures.word), structures) };
    }
    if (process?.state === 'zombie') return { ...heading, frames: [] };
    if (!(proc.flags & ProcFlag.loaded))
      return {
        ...heading,
        frames: [],
        lack: `The stack of ${describeProcess(process ?? { ...proc, name: '' })} is swapped out with it.`,
      };
    const word = this.reader(proc.address);
    const fp = word(USER_AREA + (proc.flags & ProcFlag.resumesFromSwap ? edition.user.swapFrame : edition.user.frame));
    return { ...heading, ...unwind(code, word, { fp, sp: fp, overlay: 0 }, structures) };
  }

  /** Empty if it is not known. Before V7 a kernel does not keep it, so only an exec that the probes saw tells it. */
  nameOf({ pid, flags, address, state }: NativeProc): string {
    const inCore = flags & ProcFlag.loaded && STATES[state] !== 'zombie';
    const kept = inCore ? this.structures.commandIn(this.reader(address)) : '';
    return pid === 0 ? 'swapper' : kept || (this.record?.names.get(pid) ?? '');
  }

  private reader(userArea?: number): WordReader {
    return kernelReader(this.machine, this.code.file.addressOf('bdevsw'), userArea);
  }

  /** A driver has one list of requests or, if it lets its drives seek together, one for each drive. */
  private driverQueues(): { strategy: KernelRoutine; head: number }[] {
    const { file } = this.code;
    return this.devices.drivers.flatMap((driver) => {
      if (!driver?.device) return [];
      const { strategy, device } = driver;
      const ofDrives = file.elementsOf(`${device.prefix}utab`, this.edition.buf.bytes);
      const heads = ofDrives.length > 0 ? ofDrives : [file.addressOf(`${device.prefix}tab`)];
      return heads.flatMap((head) => (head === 0 ? [] : { strategy, head }));
    });
  }

  private mounts(): number[] | undefined {
    if (this.edition.superBlockChanged === undefined) return undefined;
    return this.code.file
      .elementsOf('mount', MOUNT.bytes)
      .filter((mount) => this.structures.word(mount + MOUNT.buffer) !== 0);
  }

  /** The entries of the process table that are in use. */
  private procs(): NativeProc[] {
    const { structures } = this;
    const inUse = (slot: number): boolean => byteAt(structures.word, slot + this.edition.proc.state) !== 0;
    return structures.slots.filter(inUse).map((slot) => structures.proc(slot));
  }
}
