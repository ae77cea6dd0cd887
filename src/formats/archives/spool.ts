// Holds what has been unpacked, in pieces. Most of a disk is usually zeros, and a piece of zeros takes no room.
import type { ByteSource } from '../../common/bytes.ts';
import type { Chunks } from './reader.ts';

export const PIECE_BYTES: number = 128 * 1024;

/**
 * Is given each piece of a file in turn, and puts a copy somewhere: in memory, a temporary file or a Blob. One read of the
 * copy is good until the next. A whole piece of zeros needs none.
 */
export type Keep = (piece: Uint8Array, offset: number) => ByteSource | undefined;

export function isPieceOfZeros(piece: Uint8Array): boolean {
  if (piece.length < PIECE_BYTES) return false;
  const longs = new Int32Array(piece.buffer);
  for (let at = 0; at < longs.length; at += 4)
    if (longs[at] | longs[at + 1] | longs[at + 2] | longs[at + 3]) return false;
  return true;
}

export const keepInMemory: Keep = (piece) => (isPieceOfZeros(piece) ? undefined : piece.slice());

export class Spool implements ByteSource {
  constructor(
    readonly length: number,
    /** All but the last are PIECE_BYTES long. Those that are zeros are undefined. */
    readonly pieces: readonly (ByteSource | undefined)[],
  ) {}

  subarray(start: number, end: number): Uint8Array {
    const bytes = new Uint8Array(Math.max(0, Math.min(end, this.length) - start));
    for (let index = Math.floor(start / PIECE_BYTES); index * PIECE_BYTES < start + bytes.length; index++) {
      const at = index * PIECE_BYTES - start;
      const part = this.pieces[index]?.subarray(Math.max(0, -at), bytes.length - at);
      if (part) bytes.set(part, Math.max(0, at));
    }
    return bytes;
  }

  /** The offset and the bytes of each piece that is not zeros. */
  *used(): Generator<[offset: number, bytes: Uint8Array]> {
    for (const [index, piece] of this.pieces.entries())
      if (piece) yield [index * PIECE_BYTES, piece.subarray(0, piece.length)];
  }
}

/** `buffer` is PIECE_BYTES long, and is written over. */
export function spool(chunks: Chunks, keep: Keep, buffer: Uint8Array): Spool {
  const pieces: (ByteSource | undefined)[] = [];
  let filled = 0;
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.length; ) {
      const part = chunk.subarray(at, at + PIECE_BYTES - filled);
      buffer.set(part, filled);
      at += part.length;
      filled = (filled + part.length) % PIECE_BYTES;
      if (filled === 0) pieces.push(keep(buffer, pieces.length * PIECE_BYTES));
    }
  }
  const length = pieces.length * PIECE_BYTES + filled;
  if (filled > 0) pieces.push(keep(buffer.subarray(0, filled), length - filled));
  return new Spool(length, pieces);
}
