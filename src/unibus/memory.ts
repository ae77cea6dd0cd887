/** The 11/70 leaves the top 256 KB of its 4 MB to the Unibus. */
export const LARGEST_MEMORY = 0o17000000;

/**
 * Main memory, by physical byte address. Callers keep below `size`.
 *
 * There are two ways in for a write: the methods here, and the MMU's cache of writable blocks,
 * which is filled in one place. Whatever has to hear of writes hooks those two.
 */
export class Memory {
  readonly words: Uint16Array = new Uint16Array(LARGEST_MEMORY / 2);
  /** The same storage, low byte first as on the PDP-11 and on every host that runs JavaScript. */
  readonly bytes: Uint8Array = new Uint8Array(this.words.buffer);
  size = 0;

  /** What stays within the new size keeps its contents. */
  resize(size: number): void {
    if (size < this.size) this.bytes.fill(0, size, this.size);
    this.size = size;
  }

  readWord(address: number): number {
    return this.words[address >> 1];
  }

  writeWord(address: number, word: number): void {
    this.words[address >> 1] = word;
  }

  writeBytes(address: number, bytes: Uint8Array): void {
    this.toWrite(address, bytes.length).set(bytes);
  }

  /** A view of bytes that the caller is about to change, before the processor next runs. */
  toWrite(address: number, length: number): Uint8Array {
    return this.bytes.subarray(address, address + length);
  }
}
