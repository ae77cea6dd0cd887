// Memory and media are saved in chunks. A saved chunk never changes, so one checkpoint can share most of them with the last.
import { crc32 } from '../common/crc32.ts';

export const CHUNK_BYTES = 4096;

const wordsOf = (bytes: Uint8Array): Int32Array => new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);

export class Chunk {
  readonly words: Int32Array;
  private sum: number | undefined = undefined;

  /** `bytes` are its own, and CHUNK_BYTES long. */
  constructor(readonly bytes: Uint8Array) {
    this.words = wordsOf(bytes);
  }

  get crc(): number {
    this.sum ??= crc32(this.bytes);
    return this.sum;
  }
}

export type Chunks = readonly Chunk[];

export const ZEROS: Chunk = new Chunk(new Uint8Array(CHUNK_BYTES));

/** Whether the chunk has the same contents as the one with that index in `words`. */
function matches({ words: own }: Chunk, words: Int32Array, index: number): boolean {
  const start = index * own.length;
  for (let at = 0; at < own.length; at++) if (own[at] !== words[start + at]) return false;
  return true;
}

export const sameContents = (first: Chunk, second: Chunk): boolean => matches(first, second.words, 0);

/** ZEROS in place of a chunk that is like it. */
export const sharingZeros = (chunk: Chunk): Chunk => (sameContents(chunk, ZEROS) ? ZEROS : chunk);

/** The length of `bytes` is a multiple of CHUNK_BYTES. A chunk that is as it was `before` is shared. */
export function chunksOf(bytes: Uint8Array, before: Chunks = []): Chunks {
  const words = wordsOf(bytes);
  const chunks: Chunk[] = [];
  for (let index = 0; index < bytes.length / CHUNK_BYTES; index++) {
    const old = before[index] ?? ZEROS;
    chunks.push(
      matches(old, words, index) ? old : new Chunk(bytes.slice(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES)),
    );
  }
  return chunks;
}

/** Calls `write` for each chunk that `bytes` does not have already. */
export function copyChanged(
  chunks: Chunks,
  bytes: Uint8Array,
  write: (offset: number, bytes: Uint8Array) => void,
): void {
  const words = wordsOf(bytes);
  for (const [index, chunk] of chunks.entries())
    if (!matches(chunk, words, index)) write(index * CHUNK_BYTES, chunk.bytes);
}

export function bytesOf(chunks: Chunks): Uint8Array {
  const bytes = new Uint8Array(chunks.length * CHUNK_BYTES);
  for (const [index, chunk] of chunks.entries()) bytes.set(chunk.bytes, index * CHUNK_BYTES);
  return bytes;
}

export const checksumOf = (chunks: Chunks): number =>
  crc32(new Uint8Array(Uint32Array.from(chunks, ({ crc }) => crc).buffer));
