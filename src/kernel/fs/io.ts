// One read or write in progress: where it is in the file, and where its bytes are in memory.
import type { UserSpace } from '../../block/physio.ts';
import type { Core } from '../core/core.ts';

/** The memory for `length` bytes of the transfer, from byte `done` on. It is asked for afresh, since a process moves. */
export type Window = (done: number, length: number, toWrite: boolean) => Uint8Array;

export class Io {
  done = 0;

  constructor(
    private readonly core: Core,
    public offset: number,
    public remaining: number,
    private readonly window: Window,
    /** Set if the bytes are a process's, which raw I/O needs. */
    readonly user?: { readonly space: UserSpace; readonly base: number },
  ) {}

  /** To or from the kernel's own memory. */
  static of(core: Core, offset: number, bytes: Uint8Array): Io {
    return new Io(core, offset, bytes.length, (done, length) => bytes.subarray(done, done + length));
  }

  /** For a read: hands the bytes to the reader. */
  give(bytes: Uint8Array): void {
    const theirs = this.window(this.done, bytes.length, true);
    theirs.set(bytes);
    this.copied(bytes, theirs);
  }

  /** For a write: fills `bytes` from the writer. */
  take(bytes: Uint8Array): void {
    const theirs = this.window(this.done, bytes.length, false);
    bytes.set(theirs);
    this.copied(bytes, theirs);
  }

  advance(length: number): void {
    this.done += length;
    this.offset += length;
    this.remaining -= length;
  }

  /** V6 copies by words only between a buffer and a process, and only if everything is even. Bytes cost far more. */
  private copied(ours: Uint8Array, theirs: Uint8Array): void {
    const { length } = ours;
    const byWords = theirs.buffer === ours.buffer && ((ours.byteOffset | theirs.byteOffset | length) & 1) === 0;
    this.advance(length);
    if (byWords) {
      this.core.charge('copy');
      this.core.charge('copyWord', length / 2);
    } else this.core.charge('copyByte', length);
  }
}
