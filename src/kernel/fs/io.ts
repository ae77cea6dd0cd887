// One read or write in progress: its offset in the file, the bytes still to move, and where they are in memory. V6
// keeps these in u_offset, u_count and u_base, and copies with iomove.
import type { UserSpace } from '../../block/physio.ts';
import type { Core } from '../core/core.ts';

/**
 * Returns the caller's memory for `length` bytes of the transfer, from byte `done` on. It is called again for each
 * copy, because a process may be swapped to another address while it sleeps.
 */
export type MemoryAccess = (done: number, length: number, toWrite: boolean) => Uint8Array;

export class Io {
  /** The bytes moved so far. */
  done = 0;

  constructor(
    private readonly core: Core,
    public offset: number,
    public remaining: number,
    private readonly memoryAt: MemoryAccess,
    /** Set if the bytes are a process's, which raw I/O needs. */
    readonly user?: { readonly space: UserSpace; readonly base: number },
  ) {}

  /** A transfer to or from the kernel's own memory. */
  static of(core: Core, offset: number, bytes: Uint8Array): Io {
    return new Io(core, offset, bytes.length, (done, length) => bytes.subarray(done, done + length));
  }

  /** For a read: copies `bytes` to the reader's memory, and advances. */
  copyOut(bytes: Uint8Array): void {
    let callerBytes: Uint8Array;
    try {
      callerBytes = this.memoryAt(this.done, bytes.length, true);
    } catch (thrown) {
      this.copyOutUntilFault(bytes);
      throw thrown;
    }
    callerBytes.set(bytes);
    this.copied(bytes, callerBytes);
  }

  /** For a write: fills `bytes` from the writer's memory, and advances. */
  copyIn(bytes: Uint8Array): void {
    const callerBytes = this.memoryAt(this.done, bytes.length, false);
    bytes.set(callerBytes);
    this.copied(bytes, callerBytes);
  }

  advance(length: number): void {
    this.done += length;
    this.offset += length;
    this.remaining -= length;
  }

  /** Copies the bytes that come before a bad address. V6 counts them only if it was copying by bytes. */
  private copyOutUntilFault(bytes: Uint8Array): void {
    if (!this.user) return;
    const { space, base } = this.user;
    const start = base + this.done;
    let length = 0;
    while (length < bytes.length && space.useracc(start, length + 1, true)) length++;
    this.memoryAt(this.done, length, true).set(bytes.subarray(0, length));
    if ((bytes.byteOffset | start | bytes.length) & 1) this.advance(length);
  }

  /**
   * Advances, and charges for the copy. V6 copies by words only between a buffer and a process, and only if both
   * addresses and the length are even. Otherwise it copies by bytes, which takes far longer.
   */
  private copied(kernelBytes: Uint8Array, callerBytes: Uint8Array): void {
    const { length } = kernelBytes;
    const byWords =
      callerBytes.buffer === kernelBytes.buffer &&
      ((kernelBytes.byteOffset | callerBytes.byteOffset | length) & 1) === 0;
    this.advance(length);
    if (byWords) {
      this.core.charge('copy');
      this.core.charge('copyWord', length / 2);
    } else this.core.charge('copyByte', length);
  }
}
