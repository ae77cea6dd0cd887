import { Arena } from './arena.ts';

/** The 11/70 leaves the top 256 KB of its 4 MB to the Unibus. */
export const LARGEST_MEMORY = 0o17000000;
/** Code is seldom overwritten a word at a time, so this many marks around a write are dropped at once. */
const MARKS_DROPPED = 1024;

/**
 * One master's run of DMA words that are moved only when something could see them; dma.ts says why. While it lasts, the
 * MMU caches no translation of its bytes, and none of them is marked as code.
 */
export interface DeferredDma {
  readonly start: number;
  readonly end: number;
  /** Moves the words that are due by now. */
  catchUp(): void;
  /** Catches up, and moves the rest one at a time: whatever steers it is about to change. */
  stopDeferring(): void;
}

/**
 * Main memory, by physical byte address. Callers keep below `size`.
 *
 * A write that does not come through the methods here must first see that `code` has no mark for its word.
 */
export class Memory {
  readonly arena: Arena = new Arena();
  /** First in the arena, so that a physical address is also an address to translated code. */
  readonly words: Uint16Array = this.arena.allocate(Uint16Array, LARGEST_MEMORY / 2);
  /** The same storage, low byte first as on the PDP-11 and on every host that runs JavaScript. */
  readonly bytes: Uint8Array = new Uint8Array(this.words.buffer, 0, LARGEST_MEMORY);
  /** For each word, a bit for each mode whose translated code was made from it. */
  readonly code: Uint8Array = this.arena.allocate(Uint8Array, LARGEST_MEMORY / 2);
  private readonly codeByFours = new Int32Array(this.code.buffer, this.code.byteOffset, this.code.length / 4);
  size = 0;
  /** At most one for each bus master, and no two overlap. */
  deferred: readonly DeferredDma[] = [];
  /** Hears that words with these bits may have changed, and have lost their marks. */
  onCodeChanged: ((modes: number) => void) | undefined = undefined;
  onDeferred: ((dma: DeferredDma) => void) | undefined = undefined;

  /** What stays within the new size keeps its contents. */
  resize(size: number): void {
    this.stopDeferring();
    if (size < this.size) this.toWrite(size, this.size - size).fill(0);
    this.size = size;
  }

  readWord(address: number): number {
    if (this.isDeferred(address, 1)) this.catchUp();
    return this.words[address >> 1];
  }

  writeWord(address: number, word: number): void {
    if (this.readWord(address) === (word & 0o177777)) return;
    const index = address >> 1;
    this.words[index] = word;
    if (this.code[index]) this.dropMarks(index & -MARKS_DROPPED, (index & -MARKS_DROPPED) + MARKS_DROPPED);
  }

  writeBytes(address: number, bytes: Uint8Array): void {
    this.toWrite(address, bytes.length).set(bytes);
  }

  /** A view of bytes that the caller is about to change, before the processor next runs. */
  toWrite(address: number, length: number): Uint8Array {
    if (this.isDeferred(address, length)) this.catchUp();
    this.dropMarks(address >> 1, (address + length + 1) >> 1);
    return this.bytes.subarray(address, address + length);
  }

  defer(dma: DeferredDma): void {
    this.toWrite(dma.start, dma.end - dma.start);
    this.deferred = [...this.deferred, dma];
    this.onDeferred?.(dma);
  }

  endDeferring(dma: DeferredDma): void {
    this.deferred = this.deferred.filter((other) => other !== dma);
  }

  isDeferred(address: number, length: number): boolean {
    const { deferred } = this;
    for (let index = 0; index < deferred.length; index++)
      if (address < deferred[index].end && address + length > deferred[index].start) return true;
    return false;
  }

  /** Has every master move the deferred words that are due by now. */
  catchUp(): void {
    const { deferred } = this;
    for (let index = 0; index < deferred.length; index++) deferred[index].catchUp();
  }

  stopDeferring(): void {
    for (const dma of this.deferred) dma.stopDeferring();
  }

  private dropMarks(first: number, end: number): void {
    const { code, codeByFours } = this;
    let marks = 0;
    for (let index = first; index < end; ) {
      const four = (index & 3) === 0 && index + 4 <= end;
      marks |= four ? codeByFours[index >> 2] : code[index];
      index += four ? 4 : 1;
    }
    if (marks === 0) return;
    code.fill(0, first, end);
    this.onCodeChanged?.((marks | (marks >> 8) | (marks >> 16) | (marks >> 24)) & 0o377);
  }
}
