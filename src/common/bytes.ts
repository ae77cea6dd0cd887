// Comparisons on byte arrays, for recognising file formats.

/** Unix's block, and the unit in which the monitor and the trace count on any disk. */
export const BLOCK_BYTES = 512;
export const MEGABYTE: number = 1024 * 1024;

/** Whether the bytes at `offset` are those of the text, one for each character. */
export function hasText(bytes: Uint8Array, offset: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) if (bytes[offset + index] !== text.charCodeAt(index)) return false;
  return true;
}

export function startsWith(bytes: Uint8Array, start: Uint8Array): boolean {
  if (start.length > bytes.length) return false;
  for (let index = 0; index < start.length; index++) if (bytes[index] !== start[index]) return false;
  return true;
}

/** Bytes that are read by offset, and need not all be in memory. A Uint8Array is one; so are a file and a Medium. */
export interface ByteSource {
  readonly length: number;
  /** The bytes from `start` up to `end`, or to `length` if that comes first. They are for reading only. */
  subarray(start: number, end: number): Uint8Array;
}

const PIECE_BYTES = 64 * 1024;

/** Whether every byte from `start` on is zero. */
export function isBlank(source: ByteSource, start = 0): boolean {
  for (let at = start; at < source.length; at += PIECE_BYTES) {
    const piece = source.subarray(at, at + PIECE_BYTES);
    for (let index = 0; index < piece.length; index++) if (piece[index] !== 0) return false;
  }
  return true;
}
