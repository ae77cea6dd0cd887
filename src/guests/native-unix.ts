// A real V4, V5 or V6 kernel, read out of emulated memory through the symbol table of its file. It only looks.
// The kernel may be stopped in the middle of changing a list, so every walk is bounded.

import { B_READ, B_RELOC, deviceName, flagNames, minor } from '../block/buf.ts';
import { stripedBlock } from '../block/striping.ts';
import { signedByte } from '../common/words.ts';
import { placeOfBlock } from '../devices/disk/drive-type.ts';
import { DISK_TYPES } from '../devices/registry.ts';
import { SUPER_BLOCK } from '../formats/unix-fs/layout.ts';
import type {
  BufferView,
  CacheView,
  GuestKernel,
  GuestTty,
  ProcessView,
  RequestView,
} from '../machine/guest-kernel.ts';
import type { Memory } from '../unibus/memory.ts';
import { controllerOf, driverFor, elementsOf, type KernelFile } from './kernel-files.ts';

/** Sizes and byte offsets that differ between the editions. */
const EDITIONS = [
  { name: 'V6', buf: 24, blkno: 18, proc: 22, pid: 10, size: 16, wchan: 18 },
  { name: 'V5', buf: 22, blkno: 16, proc: 20, pid: 8, size: 14, wchan: 16 },
] as const;
type Edition = (typeof EDITIONS)[number];

const BufAt = { flags: 0, avForw: 6, dev: 10, wordCount: 12, address: 14 } as const;
const TtyAt = { rawQueue: 0, outputQueue: 12, flags: 18, address: 20, erase: 24, kill: 25 } as const;
/** V4 has its interrupt and quit characters where later editions have erase and kill, which it cannot change. */
const V4_KEYS = { interrupt: 0o177, quit: 0o34, fixed: { erase: 0o43, kill: 0o100 } } as const;
const ProcAt = { state: 0, flags: 1, priority: 2 } as const;
/** By p_stat. */
const STATES = ['', 'sleeping', 'sleeping', 'ready', 'new', 'zombie', 'stopped'];
const SLOAD = 0o1;
/** A process's size is counted in units of this many bytes. */
const CLICK = 0o100;
const MountAt = { buffer: 2 } as const;
/** Where s_fmod is in a super-block. */
const SUPER_BLOCK_MODIFIED = 410;
const FIRST_IN_QUEUE = 6;
const DATA_BYTES = 514;
const MOUNT_BYTES = 6;
const INODE_BYTES = 32;
const NO_DEVICE = 0o377;

export class NativeUnix implements GuestKernel {
  private constructor(
    private readonly memory: Memory,
    readonly file: KernelFile,
    private readonly edition: Edition,
  ) {}

  /** The one of these kernels that is in memory and has set its buffers up. */
  static find(memory: Memory, files: readonly KernelFile[]): NativeUnix | undefined {
    return files
      .flatMap((file) => EDITIONS.map((edition) => new NativeUnix(memory, file, edition)))
      .find((kernel) => kernel.present);
  }

  get present(): boolean {
    return this.isBuffer(0) && this.isBuffer(1);
  }

  tty(): GuestTty | undefined {
    const tty = this.at('_kl11');
    if (!tty || this.word(tty + TtyAt.address) === 0) return undefined;
    const [erase, kill] = this.memory.bytes.subarray(tty + TtyAt.erase, tty + TtyAt.kill + 1);
    return {
      ...(erase === V4_KEYS.interrupt && kill === V4_KEYS.quit ? V4_KEYS.fixed : { erase, kill }),
      flags: this.word(tty + TtyAt.flags),
      typedAhead: this.word(tty + TtyAt.rawQueue),
      unprinted: this.word(tty + TtyAt.outputQueue),
      reading: this.procs().some((proc) => this.word(proc + this.edition.wchan) === tty + TtyAt.rawQueue),
    };
  }

  /** The drives that have a file system mounted. */
  get mountedUnits(): string[] {
    return this.mounts().map((mount) => this.deviceName(this.word(mount)));
  }

  /** The drive of each block that a sync has still to get to its pack: dirty, being written, or a changed super-block. */
  get dirtyBlocks(): string[] {
    const dirty = this.buffers.flatMap(({ holds, flags }) =>
      holds && flags.includes('B_DELWRI') ? this.locate(holds.dev, holds.block).unit : [],
    );
    const queued = this.queue()
      .filter(({ read, buffer }) => !read && buffer.startsWith('buffer'))
      .map(({ unit }) => unit);
    const superBlocks = this.mounts()
      .filter(
        (mount) =>
          this.memory.bytes[this.word(this.word(mount + MountAt.buffer) + BufAt.address) + SUPER_BLOCK_MODIFIED],
      )
      .map((mount) => this.locate(this.word(mount), SUPER_BLOCK).unit);
    return [...dirty, ...queued, ...superBlocks];
  }

  get buffers(): BufferView[] {
    return this.headers().map((bp, index) => {
      const dev = this.word(bp + BufAt.dev);
      return {
        name: `buffer ${index}`,
        holds:
          minor(dev) === NO_DEVICE
            ? undefined
            : { dev, device: this.deviceName(dev), block: this.word(bp + this.edition.blkno) },
        flags: flagNames(this.word(bp + BufAt.flags) & ~B_RELOC),
      };
    });
  }

  cache(): CacheView {
    const headers = this.headers();
    const head = this.at('_bfreeli');
    return {
      kernel: 'native',
      buffers: this.buffers,
      freeList: this.chain(this.word(head + BufAt.avForw), head)
        .map((bp) => headers.indexOf(bp))
        .filter((index) => index >= 0),
      discipline: 'fifo',
      queue: this.queue(),
      sleepers: this.processes().filter(({ waitsFor }) => waitsFor !== undefined),
    };
  }

  queue(): RequestView[] {
    return DISK_TYPES.flatMap(({ name, driveTypes: [type] }) => {
      const table = this.at(`_${driverFor(name)}tab`);
      return this.chain(table && this.word(table + FIRST_IN_QUEUE), 0).map((bp, index) => {
        const { unit, block } = this.locate(this.word(bp + BufAt.dev), this.word(bp + this.edition.blkno));
        return {
          buffer: this.describeChannel(bp, 0),
          unit,
          block,
          cylinder: placeOfBlock(type, block).cylinder,
          read: (this.word(bp + BufAt.flags) & B_READ) !== 0,
          bytes: 2 * (0o200000 - this.word(bp + BufAt.wordCount)),
          active: index === 0,
        };
      });
    });
  }

  processes(): ProcessView[] {
    const { bytes } = this.memory;
    const { edition } = this;
    return this.procs().map((proc) => {
      const [pid, channel] = [this.word(proc + edition.pid), this.word(proc + edition.wchan)];
      const state = STATES[bytes[proc + ProcAt.state]] ?? 'unknown';
      const priority = signedByte(bytes[proc + ProcAt.priority]);
      const memory = { bytes: this.word(proc + edition.size) * CLICK, swapped: !(bytes[proc + ProcAt.flags] & SLOAD) };
      return {
        pid,
        parent: this.word(proc + edition.pid + 2),
        name: pid === 0 ? 'swapper' : '',
        state,
        priority,
        memory: state === 'zombie' ? undefined : memory,
        waitsFor: channel === 0 ? undefined : this.describeChannel(channel, priority),
      };
    });
  }

  /** The name of the drive that is this device, or else its major and minor numbers. */
  private deviceName(dev: number): string {
    const controller = controllerOf(this.file, dev);
    return controller ? `${controller.name}${minor(dev)}` : deviceName(dev);
  }

  private locate(dev: number, blkno: number): { unit: string; block: number } {
    const controller = controllerOf(this.file, dev);
    if (!controller) return { unit: deviceName(dev), block: blkno };
    const { unit, block } = stripedBlock(dev, blkno, controller.units);
    return { unit: `${controller.name}${unit}`, block };
  }

  private mounts(): number[] {
    return elementsOf(this.file, '_mount', MOUNT_BYTES).filter((mount) => this.word(mount + MountAt.buffer) !== 0);
  }

  private at(symbol: string): number {
    return this.file.symbols.get(symbol) ?? 0;
  }

  private word(address: number): number {
    return this.memory.readWord(address);
  }

  private isBuffer(index: number): boolean {
    const address = this.word(this.at('_buf') + index * this.edition.buf + BufAt.address);
    return address !== 0 && address === this.at('_buffers') + index * DATA_BYTES;
  }

  private headers(): number[] {
    const headers: number[] = [];
    while (this.isBuffer(headers.length)) headers.push(this.at('_buf') + headers.length * this.edition.buf);
    return headers;
  }

  private chain(first: number, end: number): number[] {
    const chain: number[] = [];
    for (
      let bp = first;
      bp !== end && bp !== 0 && !chain.includes(bp) && chain.length < 200;
      bp = this.word(bp + BufAt.avForw)
    ) {
      chain.push(bp);
    }
    return chain;
  }

  /** The addresses of the entries of the process table that are in use. */
  private procs(): number[] {
    return elementsOf(this.file, '_proc', this.edition.proc).filter(
      (proc) => this.memory.bytes[proc + ProcAt.state] !== 0,
    );
  }

  /** A channel is an address in the kernel, so it is named after the variable that it lies in. */
  private describeChannel(address: number, priority: number): string {
    const [name, start] = [...this.file.symbols].reduce(
      (best, each) => (each[1] <= address && each[1] > best[1] ? each : best),
      ['', 0],
    );
    const offset = address - start;
    const known: Readonly<Record<string, string>> = {
      _buf: `buffer ${Math.floor(offset / this.edition.buf)}`,
      _bfreeli: 'a free buffer',
      _rrkbuf: 'raw buf',
      _swbuf: 'swap buf',
      _proc: 'a child',
      _tout: 'the time of day',
      _runin: 'room in core',
      _runout: 'a process to swap in',
      _inode: priority < 0 ? `in-core inode ${Math.floor(offset / INODE_BYTES)}` : 'a pipe',
      _kl11: offset === TtyAt.rawQueue ? 'a key' : 'the printer',
    };
    return known[name] ?? `${name}+${offset}`;
  }
}
