// A real V5 or V6 kernel, read out of emulated memory through the symbol table of its file. It only looks.
// The kernel may be stopped in the middle of changing a list, so every walk is bounded.

import { B_READ, B_RELOC, flagNames, minor } from '../block/buf.ts';
import { signedByte } from '../common/words.ts';
import { BLOCKS_IN_CYLINDER } from '../devices/rk/rk05.ts';
import { SUPER_BLOCK } from '../formats/unix-fs/layout.ts';
import { locate } from '../kernel/drivers/rk.ts';
import type { KernelFile } from '../machine/unix-kernels.ts';
import type { Memory } from '../unibus/memory.ts';
import type { BufferView, CacheView, RequestView, SleeperView } from './cache-view.ts';
import type { GuestTty } from './typist.ts';

/** Sizes and byte offsets that differ between the editions. */
const EDITIONS = [
  { name: 'V6', buf: 24, blkno: 18, proc: 22, pid: 10, wchan: 18 },
  { name: 'V5', buf: 22, blkno: 16, proc: 20, pid: 8, wchan: 16 },
] as const;
type Edition = (typeof EDITIONS)[number];

const BufAt = { flags: 0, avForw: 6, dev: 10, wordCount: 12, address: 14 } as const;
const TtyAt = { rawQueue: 0, outputQueue: 12, flags: 18, address: 20, erase: 24, kill: 25 } as const;
const MountAt = { buffer: 2 } as const;
/** Where s_fmod is in a super-block. */
const SUPER_BLOCK_MODIFIED = 410;
const FIRST_IN_QUEUE = 6;
const DATA_BYTES = 514;
const MOUNT_BYTES = 6;
const INODE_BYTES = 32;
const NO_DEVICE = 0o377;

export class NativeUnix {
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

  get tty(): GuestTty | undefined {
    const tty = this.at('_kl11');
    if (!tty || this.word(tty + TtyAt.address) === 0) return undefined;
    return {
      erase: this.memory.bytes[tty + TtyAt.erase],
      kill: this.memory.bytes[tty + TtyAt.kill],
      flags: this.word(tty + TtyAt.flags),
      typedAhead: this.word(tty + TtyAt.rawQueue),
      unprinted: this.word(tty + TtyAt.outputQueue),
      reading: this.sleeping().some(({ channel }) => channel === tty + TtyAt.rawQueue),
    };
  }

  /** The RK drives that have a file system mounted. */
  get mountedDrives(): number[] {
    return this.mounts().map((mount) => minor(this.word(mount)));
  }

  /** The drive of each block that a sync has still to get to its pack: dirty, being written, or a changed super-block. */
  get dirtyBlocks(): number[] {
    const dirty = this.buffers.flatMap(({ holds, flags }) =>
      holds && flags.includes('B_DELWRI') ? locate(holds.dev, holds.block).unit : [],
    );
    const queued = this.queue
      .filter(({ read, buffer }) => !read && buffer.startsWith('buffer'))
      .map(({ drive }) => drive);
    const superBlocks = this.mounts()
      .filter(
        (mount) =>
          this.memory.bytes[this.word(this.word(mount + MountAt.buffer) + BufAt.address) + SUPER_BLOCK_MODIFIED],
      )
      .map((mount) => locate(this.word(mount), SUPER_BLOCK).unit);
    return [...dirty, ...queued, ...superBlocks];
  }

  get buffers(): BufferView[] {
    return this.headers().map((bp, index) => {
      const dev = this.word(bp + BufAt.dev);
      return {
        name: `buffer ${index}`,
        holds: minor(dev) === NO_DEVICE ? undefined : { dev, block: this.word(bp + this.edition.blkno) },
        flags: flagNames(this.word(bp + BufAt.flags) & ~B_RELOC),
      };
    });
  }

  cacheView(): CacheView {
    const headers = this.headers();
    const head = this.at('_bfreeli');
    return {
      kernel: 'native',
      buffers: this.buffers,
      freeList: this.chain(this.word(head + BufAt.avForw), head)
        .map((bp) => headers.indexOf(bp))
        .filter((index) => index >= 0),
      discipline: 'fifo',
      queue: this.queue,
      sleepers: this.sleeping().map(({ pid, channel, priority }): SleeperView => {
        return { pid, name: pid === 0 ? 'swapper' : '', on: this.describeChannel(channel, priority) };
      }),
    };
  }

  get queue(): RequestView[] {
    return this.chain(this.word(this.at('_rktab') + FIRST_IN_QUEUE), 0).map((bp, index) => {
      const { unit, block } = locate(this.word(bp + BufAt.dev), this.word(bp + this.edition.blkno));
      return {
        buffer: this.describeChannel(bp, 0),
        drive: unit,
        block,
        cylinder: Math.floor(block / BLOCKS_IN_CYLINDER),
        read: (this.word(bp + BufAt.flags) & B_READ) !== 0,
        bytes: 2 * (0o200000 - this.word(bp + BufAt.wordCount)),
        active: index === 0,
      };
    });
  }

  private mounts(): number[] {
    return this.entries('_mount', MOUNT_BYTES).filter((mount) => this.word(mount + MountAt.buffer) !== 0);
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

  /** The addresses of an array's elements. It ends where the next symbol begins. */
  private entries(symbol: string, bytes: number): number[] {
    const start = this.at(symbol);
    let end = 0o200000;
    for (const value of this.file.symbols.values()) if (value > start && value < end) end = value;
    return Array.from({ length: start && Math.floor((end - start) / bytes) }, (_, index) => start + index * bytes);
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

  private sleeping(): { pid: number; channel: number; priority: number }[] {
    const { bytes } = this.memory;
    const { proc, pid, wchan } = this.edition;
    return this.entries('_proc', proc)
      .filter((each) => bytes[each] !== 0 && this.word(each + wchan) !== 0)
      .map((each) => ({
        pid: this.word(each + pid),
        channel: this.word(each + wchan),
        priority: signedByte(bytes[each + 2]),
      }));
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
