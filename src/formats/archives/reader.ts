// Reads a stream of bytes that comes in chunks. A chunk is good only until the next is asked for, so nothing is copied
// on its way from one decoder to another.
import type { ByteSource } from '../../common/bytes.ts';
import type { ArchiveFormat } from '../archives.ts';
import { cutShort } from './damage.ts';

export type Chunks = Generator<Uint8Array, void>;

const READ_AT_ONCE = 256 * 1024;

export interface ArchiveFile extends ByteSource {
  /** Fills `bytes` from that offset. With this a large file is read without making garbage. */
  readInto?(bytes: Uint8Array, offset: number): void;
}

export function* chunksOf(file: ArchiveFile, start = 0, end: number = file.length): Chunks {
  const buffer = new Uint8Array(file.readInto ? Math.min(READ_AT_ONCE, end - start) : 0);
  for (let at = start; at < end; at += READ_AT_ONCE) {
    const chunk = buffer.subarray(0, end - at);
    file.readInto?.(chunk, at);
    yield file.readInto ? chunk : file.subarray(at, Math.min(end, at + READ_AT_ONCE));
  }
}

/** The unsigned number in these bytes, the lowest first. */
export const littleEndian = (bytes: Uint8Array): number => bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);

export class Reader {
  /** How many bytes have been passed. */
  position = 0;
  private ahead: Uint8Array = new Uint8Array();
  /** Where chunks are joined, for a `peek` that reaches past the end of one. */
  private joined = new Uint8Array();

  constructor(private readonly chunks: Iterator<Uint8Array, void>) {}

  /** The next bytes that are at hand, without passing them. There are none only at the end. */
  some(): Uint8Array {
    while (this.ahead.length === 0) {
      const { done, value } = this.chunks.next();
      if (done) break;
      this.ahead = value;
    }
    return this.ahead;
  }

  /** The next `count` bytes, or all that are left, without passing them. */
  peek(count: number): Uint8Array {
    if (this.some().length >= count) return this.ahead.subarray(0, count);
    let length = this.join(this.ahead, 0);
    while (length < count) {
      const { done, value } = this.chunks.next();
      if (done) break;
      length = this.join(value, length);
    }
    this.ahead = this.joined.subarray(0, length);
    return this.ahead.subarray(0, count);
  }

  /** Passes bytes that `some` or `peek` has just given. */
  pass(count: number): void {
    this.ahead = this.ahead.subarray(count);
    this.position += count;
  }

  /** A copy of the next `count` bytes. Without them, an archive of that format is cut short. */
  read(count: number, format: ArchiveFormat): Uint8Array {
    const bytes = new Uint8Array(this.peek(count));
    if (bytes.length < count) throw cutShort(format);
    this.pass(count);
    return bytes;
  }

  /** The same, in chunks. */
  *take(count: number, format: ArchiveFormat): Chunks {
    for (let left = count; left > 0; ) {
      const chunk = this.some().subarray(0, left);
      if (chunk.length === 0) throw cutShort(format);
      this.pass(chunk.length);
      left -= chunk.length;
      yield chunk;
    }
  }

  *rest(): Chunks {
    for (let chunk = this.some(); chunk.length > 0; chunk = this.some()) {
      this.pass(chunk.length);
      yield chunk;
    }
  }

  /** Passes any zeros, and says whether something comes after them. */
  passZeros(): boolean {
    for (let chunk = this.some(); chunk.length > 0; chunk = this.some()) {
      let zeros = 0;
      while (zeros < chunk.length && chunk[zeros] === 0) zeros++;
      this.pass(zeros);
      if (zeros < chunk.length) return true;
    }
    return false;
  }

  private join(chunk: Uint8Array, at: number): number {
    const end = at + chunk.length;
    if (end > this.joined.length) {
      const longer = new Uint8Array(2 * end);
      longer.set(this.joined.subarray(0, at));
      this.joined = longer;
    }
    this.joined.set(chunk, at);
    return end;
  }
}

/** Reads to the end, which is where checksums are checked. */
export function drain(chunks: Chunks): void {
  while (!chunks.next().done);
}
