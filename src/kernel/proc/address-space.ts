// A process's memory, and the translation of its addresses. Its "image" is one contiguous piece of core: the user area,
// the data, then the stack. Shared text is a separate piece. All sizes here are in bytes, and are whole clicks.

import type { UserSpace } from '../../block/physio.ts';
import { COUNT, type Codec, FLAG, NUMBER, optional, record, type State } from '../../common/state.ts';
import { wordAt } from '../../common/words.ts';
import type { Mmu } from '../../cpu/mmu.ts';
import { Mmr3, Pdr } from '../../cpu/mmu-registers.ts';
import type { Core } from '../core/core.ts';
import { Errno } from '../errno.ts';
import { Io } from '../fs/io.ts';
import type { SharedText } from './shared-text.ts';

/** A click is 64 bytes, the unit in which the MMU places and sizes pages. */
export const CLICK = 0o100;
/**
 * The size of V6's per-process kernel data, at the front of each image. This kernel keeps that data in Process, but
 * sets the room aside so that images have the same sizes as in V6.
 */
export const USER_AREA = 0o2000;
export const ADDRESS_SPACE = 0o200000;
const PAGE = 0o20000;
const PAGES_IN_SPACE = 8;
const FIRST_USER_PAGE = 0o60;
const USER_DATA_SPACE = 0o1;
const AccessKey = { readOnly: 2, readWrite: 6 } as const;

export const roundUp = (bytes: number, unit: number = CLICK): number => Math.ceil(bytes / unit) * unit;

export interface Layout {
  /** Only read-only text counts. In a 407 program everything is data. */
  readonly text: number;
  readonly data: number;
  readonly stack: number;
  /** Text has an address space to itself. */
  readonly separate: boolean;
}

const LAYOUT = record<Layout>({
  text: ['text', COUNT],
  data: ['data', COUNT],
  stack: ['stack', COUNT],
  separate: ['separate', FLAG],
});

export const imageBytes = ({ data, stack }: Layout): number => USER_AREA + data + stack;
export const dataStartOf = ({ text, separate }: Layout): number => (separate ? 0 : roundUp(text, PAGE));

/** Whether text, data and stack fit in 64 KB, given that no two of them may share a page. */
export function fitsAddressSpace(layout: Layout): boolean {
  return dataStartOf(layout) + roundUp(layout.data, PAGE) + roundUp(layout.stack, PAGE) <= ADDRESS_SPACE;
}

export class AddressSpace implements UserSpace {
  layout: Layout = { text: 0, data: 0, stack: 0, separate: false };
  /** The image's place in core or, while it is swapped out, its first block on the swap device. */
  address = 0;
  bytes: number = USER_AREA;
  text: SharedText | undefined = undefined;
  /** While above 0, the image is not swapped out. */
  locks = 0;
  readonly stackEnd: number = ADDRESS_SPACE;

  constructor(private readonly core: Core) {}

  get dataStart(): number {
    return dataStartOf(this.layout);
  }

  get dataEnd(): number {
    return this.dataStart + this.layout.data;
  }

  get stackStart(): number {
    return ADDRESS_SPACE - this.layout.stack;
  }

  useracc(base: number, length: number, toWrite: boolean): boolean {
    return this.translate(base, length, toWrite, false) !== undefined;
  }

  vslock(base: number, length: number): number {
    this.locks++;
    return this.physical(base, length, false, false);
  }

  vsunlock(): void {
    this.locks--;
  }

  /**
   * Returns the memory at a user address, or throws if the address is bad. It is valid only until the next sleep, in
   * which the process may move. `inCode` means instruction space, for a program that has one.
   */
  view(base: number, length: number, toWrite: boolean, inCode = false): Uint8Array {
    return this.memoryAt(this.physical(base, length, toWrite, inCode), length, toWrite);
  }

  /** As `view`, but by offset into the image. */
  imageView(offset: number, length: number, toWrite: boolean): Uint8Array {
    return this.memoryAt(this.address + offset, length, toWrite);
  }

  word(address: number, inCode = false): number {
    const word = this.peek(address, inCode);
    if (word === undefined) throw this.fault();
    return word;
  }

  /** The word at a user address, or undefined if the address is bad. */
  peek(address: number, inCode = false): number | undefined {
    const physical = address & 1 ? undefined : this.translate(address, 2, false, inCode);
    return physical === undefined ? undefined : wordAt(this.core.memory.bytes, physical);
  }

  store(address: number, bytes: Uint8Array, inCode = false): void {
    if (address & 1) throw this.fault();
    this.view(address, bytes.length, true, inCode).set(bytes);
  }

  /** Stores a call's results, and passes over each word whose address is bad. V6 does not check what suword returns. */
  storeWherePossible(address: number, bytes: Uint8Array): void {
    if (address & 1) return;
    for (let done = 0; done < bytes.length; done += 2) {
      if (this.useracc(address + done, 2, true)) this.store(address + done, bytes.subarray(done, done + 2));
    }
  }

  /** The word at a user address, or else -1, as V6's fuword gives. */
  wordOrMinusOne(address: number, inCode = false): number {
    return this.peek(address & 0o177777, inCode) ?? 0o177777;
  }

  /** The NUL-terminated string at a user address, with one character for each byte. */
  string(address: number): string {
    const text = this.peekString(address);
    if (text === undefined) throw this.fault();
    return text;
  }

  /** As `string`, but undefined if an address is bad. */
  peekString(address: number): string | undefined {
    let text = '';
    for (let at = address; ; at++) {
      const physical = this.translate(at, 1, false, false);
      if (physical === undefined) return undefined;
      const byte = this.core.memory.bytes[physical];
      if (byte === 0) return text;
      text += String.fromCharCode(byte);
    }
  }

  /** A transfer of `count` bytes between `offset` in a file and user address `base`. */
  io(offset: number, base: number, count: number): Io {
    return new Io(this.core, offset, count, (done, length, toWrite) => this.view(base + done, length, toWrite), {
      space: this,
      base,
    });
  }

  /** A transfer to or from the part of the image that follows the user area. */
  imageIo(offset: number, count: number): Io {
    return new Io(this.core, offset, count, (done, length, toWrite) =>
      this.imageView(USER_AREA + done, length, toWrite),
    );
  }

  /**
   * Loads the MMU's user page registers, as V6's estabur and sureg do. A register that is already right is not written,
   * because a write makes the emulated MMU drop its cached translations.
   */
  map(mmu: Mmu): void {
    const { text, data, stack, separate } = this.layout;
    const pages = new Array<[address: number, descriptor: number]>(separate ? 2 * PAGES_IN_SPACE : PAGES_IN_SPACE).fill(
      [0, 0],
    );
    const upward = (firstPage: number, address: number, bytes: number, key: number): void => {
      for (let done = 0; done < bytes; done += PAGE) {
        pages[firstPage + done / PAGE] = [address + done, ((Math.min(bytes - done, PAGE) / CLICK - 1) << 8) | key];
      }
    };
    upward(0, this.text?.address ?? 0, text, AccessKey.readOnly);
    upward(separate ? PAGES_IN_SPACE : this.dataStart / PAGE, this.address + USER_AREA, data, AccessKey.readWrite);
    for (let done = 0; done < stack; done += PAGE) {
      const unused = Math.max(0, PAGE - (stack - done)) / CLICK;
      const address = this.address + imageBytes(this.layout) - done - PAGE;
      pages[pages.length - 1 - done / PAGE] = [address, (unused << 8) | Pdr.downward | AccessKey.readWrite];
    }

    const mmr3 = (mmu.mmr3 & (Mmr3.enable22Bit | Mmr3.unibusMap)) | (separate ? USER_DATA_SPACE : 0);
    if (mmr3 !== mmu.mmr3) mmu.setMmr3(mmr3);
    for (const [index, [address, descriptor]] of pages.entries()) {
      const page = FIRST_USER_PAGE + index;
      const same = mmu.par[page] === address / CLICK && (mmu.pdr[page] & ~(Pdr.accessed | Pdr.written)) === descriptor;
      if (!same) mmu.setPage(page, address / CLICK, descriptor);
    }
  }

  declareState(state: State, text: Codec<SharedText>): void {
    state.version(1);
    this.layout = state.field('layout', LAYOUT, this.layout);
    this.address = state.field('address', NUMBER, this.address);
    this.bytes = state.field('bytes', NUMBER, this.bytes);
    this.locks = state.field('locks', NUMBER, this.locks);
    this.text = state.field('text', optional(text), this.text);
  }

  private memoryAt(physical: number, length: number, toWrite: boolean): Uint8Array {
    const { memory } = this.core;
    return toWrite ? memory.toWrite(physical, length) : memory.bytes.subarray(physical, physical + length);
  }

  private physical(base: number, length: number, toWrite: boolean, inCode: boolean): number {
    const physical = length === 0 ? 0 : this.translate(base, length, toWrite, inCode);
    if (physical === undefined) throw this.fault();
    return physical;
  }

  /** The physical address of a range of user addresses, or undefined if the process may not use all of it. */
  private translate(base: number, length: number, toWrite: boolean, inCode: boolean): number | undefined {
    const { text, data, separate } = this.layout;
    const { dataStart, dataEnd, stackStart } = this;
    const end = base + length;
    if (separate ? inCode : base < dataStart) {
      return this.text && !toWrite && end <= text ? this.text.address + base : undefined;
    }
    if (end > ADDRESS_SPACE) return undefined;
    if (base >= stackStart) return this.address + USER_AREA + data + base - stackStart;
    return end <= dataEnd || dataEnd === stackStart ? this.address + USER_AREA + base - dataStart : undefined;
  }

  private fault(): Errno {
    return new Errno(this.core.bio.profile.badAddress);
  }
}
