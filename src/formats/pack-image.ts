// An RK05 pack as a file: its blocks in order, with no headers or checksums.
import { BLOCK_BYTES } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';

export const PACK_BLOCKS = 4872;
export const PACK_BYTES: number = PACK_BLOCKS * BLOCK_BYTES;

/** SIMH describes a pack in one more block after the last. */
const FOOTER_MARK = 'simh';
const LARGEST_FILE = PACK_BYTES + BLOCK_BYTES;

/** Refuses a file by its size alone, so that a huge one need not be read. */
export function checkPackSize(size: number): void {
  if (size > PACK_BYTES && size !== LARGEST_FILE) throw tooLarge(size);
}

export function checkPackFile(file: Uint8Array): void {
  checkPackSize(file.length);
  const mark = String.fromCharCode(...file.subarray(PACK_BYTES, PACK_BYTES + FOOTER_MARK.length));
  if (file.length > PACK_BYTES && mark !== FOOTER_MARK) throw tooLarge(file.length);
}

/** A whole pack's bytes from a file's. What a short file lacks reads as zeros. */
export function packContents(file: Uint8Array): Uint8Array {
  checkPackFile(file);
  const contents = new Uint8Array(PACK_BYTES);
  contents.set(file.subarray(0, PACK_BYTES));
  return contents;
}

/** The blocks of `after` that differ from those of `before`. Both are whole packs, each with a buffer to itself. */
export function* changedBlocks(before: Uint8Array, after: Uint8Array): Generator<[block: number, bytes: Uint8Array]> {
  const [old, now] = [before, after].map(({ buffer }) => new Int32Array(buffer));
  const perBlock = BLOCK_BYTES / Int32Array.BYTES_PER_ELEMENT;
  for (let at = 0; at < now.length; at++) {
    if (old[at] === now[at]) continue;
    const block = Math.floor(at / perBlock);
    yield [block, after.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES)];
    at = (block + 1) * perBlock - 1;
  }
}

function tooLarge(size: number): InputError {
  return new InputError(`${size} bytes is too large for an RK05 pack, which holds ${PACK_BYTES}`);
}
