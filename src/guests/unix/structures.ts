// A real kernel's buffers and processes, read field by field as its edition lays them out.
// The kernel may be stopped in the middle of changing a list, so every walk is bounded.
import { B_ERROR, minor } from '../../block/buf.ts';
import { EIO } from '../../block/errno.ts';
import { signedByte, signedWord } from '../../common/words.ts';
import { type Edition, USER_AREA } from './editions.ts';
import type { KernelCode } from './kernel-code.ts';
import { byteAt, stringAt, type WordReader } from './kernel-memory.ts';

/** In every edition a buf, a free list and a driver's table have their flags first, and their first link here. */
const FIRST_LINK = 6;
const NO_DEVICE = 0o377;
const LONGEST_CHAIN = 1000;
const LONGEST_COMMAND = 14;
const INODE_BYTES_KNOWN = 32;
/** Memory is given out in units of this many bytes. */
export const CLICK = 0o100;

export interface NativeBuf {
  readonly flags: number;
  readonly dev: number;
  /** In blocks of 512 bytes. */
  readonly block: number;
  readonly bytes: number;
  /** The low 16 bits. */
  readonly address: number;
  readonly error: number;
  readonly resid: number;
  readonly holdsBlock: boolean;
}

export interface NativeProc {
  readonly pid: number;
  readonly parent: number;
  readonly state: number;
  readonly flags: number;
  readonly priority: number;
  /** Physical, while it is in core. */
  readonly address: number;
  readonly bytes: number;
  readonly channel: number;
}

export class Structures {
  /** The addresses of the cache's headers, and of the slots of the process table. */
  readonly headers: readonly number[];
  readonly slots: readonly number[];
  private readonly variableNames = new Map<number, string>();

  constructor(
    readonly code: KernelCode,
    readonly edition: Edition,
    readonly word: WordReader,
  ) {
    const { file } = code;
    const array = (name: string, bytes: number): number[] =>
      file.elementsOf(name, bytes).slice(0, file.addressOf(`n${name}`) ? word(file.addressOf(`n${name}`)) : undefined);
    this.headers = array('buf', edition.buf.bytes);
    this.slots = array('proc', edition.proc.bytes);
  }

  /** The first structure that the kernel's own code shows not to be as its edition has it. */
  static misfit(code: KernelCode, { buf, proc, user, routines }: Edition): string | undefined {
    if (!code.stepsBy('binit', buf.bytes)) return 'struct buf';
    if (!code.stepsBy(proc.steppedBy, proc.bytes)) return 'struct proc';
    return code.mentions(routines.sleep, USER_AREA + user.proc) ? undefined : 'struct user';
  }

  /** The kernel has set its buffers up. */
  get started(): boolean {
    return this.word(this.code.file.addressOf('bfreelist') + FIRST_LINK) !== 0;
  }

  /** The free buffers, the next to be reused first. */
  get freeList(): number[] {
    const { freeLists, bytes } = this.edition.buf;
    return freeLists.flatMap((list) => this.chainFrom(this.code.file.addressOf('bfreelist') + list * bytes));
  }

  /** The slot of the process whose area is mapped. */
  get current(): number | undefined {
    const slot = this.word(USER_AREA + this.edition.user.proc);
    return this.slots[(slot - this.slots[0]) / this.edition.proc.bytes];
  }

  buf(bp: number): NativeBuf {
    const { word } = this;
    const at = this.edition.buf;
    const bytesAt = (offset: number): number => (at.inWords ? 2 * (-word(bp + offset) & 0o177777) : word(bp + offset));
    const [flags, dev] = [word(bp), word(bp + at.dev)];
    return {
      flags: flags & at.flags,
      dev,
      block: this.blockAt(bp + at.blkno),
      bytes: bytesAt(at.count),
      address: word(bp + at.address),
      error: flags & B_ERROR ? byteAt(word, bp + at.error) || EIO : 0,
      resid: bytesAt(at.resid),
      holdsBlock: minor(dev) !== NO_DEVICE && !(flags & at.invalid),
    };
  }

  /** Which of the cache's buffers this is, or -1. */
  indexOf(bp: number): number {
    const index = (bp - this.headers[0]) / this.edition.buf.bytes;
    return this.headers[index] === undefined ? -1 : index;
  }

  /** A block number, which may take two words. */
  blockAt(address: number, word: WordReader = this.word): number {
    return this.edition.block.bytes === 2 ? word(address) : word(address) * 0o200000 + word(address + 2);
  }

  /** The bufs that are linked from a free list or from a driver's table. */
  chainFrom(head: number): number[] {
    const chain = new Set<number>();
    for (let bp = this.word(head + FIRST_LINK); bp !== head && bp !== 0; bp = this.word(bp + FIRST_LINK)) {
      if (chain.has(bp) || chain.size === LONGEST_CHAIN) break;
      chain.add(bp);
    }
    return [...chain];
  }

  proc(slot: number): NativeProc {
    const { word } = this;
    const at = this.edition.proc;
    return {
      pid: signedWord(word(slot + at.pid)),
      parent: word(slot + at.pid + 2),
      state: byteAt(word, slot + at.state),
      flags: byteAt(word, slot + at.flags),
      priority: signedByte(byteAt(word, slot + at.priority)),
      address: word(slot + at.address) * CLICK,
      bytes: at.sizes.reduce((sum, size) => sum + word(slot + size) * CLICK, 0),
      channel: word(slot + at.channel),
    };
  }

  /** The name of the program whose area `word` reads, where the kernel keeps that. */
  commandIn(word: WordReader): string {
    const { command } = this.edition.user;
    return command === undefined ? '' : stringAt(word, USER_AREA + command, LONGEST_COMMAND);
  }

  /** Names a place in the kernel's data, such as a buf or what a process sleeps on, after the variable that it lies in. */
  describe(address: number, priority = -1): string {
    const index = this.indexOf(address);
    if (index >= 0) return `buffer ${index}`;
    if (address >= USER_AREA) return 'a signal';
    const interruptible = priority >= this.edition.interruptible;
    const key = 2 * address + Number(interruptible);
    const name = this.variableNames.get(key) ?? this.variableAt(address, interruptible);
    this.variableNames.set(key, name);
    return name;
  }

  private variableAt(address: number, interruptible: boolean): string {
    const { name, value } = this.code.file.executable.symbols.reduce(
      (best, each) => (!each.isCode && each.value <= address && each.value > best.value ? each : best),
      { name: '', value: 0 },
    );
    const offset = address - value;
    const inode = this.edition.early ? `in-core inode ${Math.floor(offset / INODE_BYTES_KNOWN)}` : 'an inode';
    const known: readonly (readonly [RegExp, string])[] = [
      [/^_bfreeli/, 'a free buffer'],
      [/^_r..buf$/, 'raw buf'],
      [/^_swbuf/, 'swap buf'],
      [/^_proc$/, 'a child'],
      [/^_tout$/, 'the time of day'],
      [/^_runin$/, 'room in core'],
      [/^_runout$/, 'a process to swap in'],
      [/^_inode$/, interruptible ? 'a pipe' : inode],
      [/^_(kl11|cons)$/, offset === 0 ? 'a key' : 'the printer'],
    ];
    return (
      known.find(([pattern]) => pattern.test(name))?.[1] ?? `${name.replace(/^_/, '')}${offset ? `+${offset}` : ''}`
    );
  }
}
