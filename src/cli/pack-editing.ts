// Pack files that are changed whole, outside any drive.
import { BLOCK_BYTES, isBlank } from '../common/bytes.ts';
import { blaming, InputError } from '../common/errors.ts';
import { packSizeFor } from '../devices/images.ts';
import { packContents } from '../formats/pack-image.ts';
import { withFile } from './file-image.ts';
import { fileIdentity, mayWrite, onFile } from './files.ts';
import { findImage } from './image-files.ts';
import { replaceFile } from './output-file.ts';
import { claimFile } from './pack-lock.ts';
import { complain } from './report.ts';

const wholeFile = (path: string): Uint8Array => withFile(path, (file) => file.subarray(0, file.length));

const SEARCHED_AT_ONCE = 128 * BLOCK_BYTES;

/**
 * How much of the pack a file of `length` bytes must come to hold: up to the last block that is not zeros, or all of it if
 * so short a file would be taken for another disk.
 */
function neededLength(pack: Uint8Array, length: number): number {
  let end = pack.length;
  for (const step of [SEARCHED_AT_ONCE, BLOCK_BYTES])
    while (end > length && isBlank(pack.subarray(Math.max(length, end - step), end))) end -= step;
  if (end <= length) return length;
  return packSizeFor(pack.subarray(0, end)) === pack.length ? end : pack.length;
}

/**
 * `edit` changes the pack's bytes. If it throws, the file stays as it was. A short file grows only as far as it must.
 * An empty file becomes a whole pack, of `blankSize` if that is given.
 */
export function editPackFile<Result>(given: string, edit: (bytes: Uint8Array) => Result, blankSize?: number): Result {
  const { path } = findImage(given, true, complain, packSizeFor);
  const release = blaming(path, () => claimFile(fileIdentity(path) ?? '', 'write'));
  try {
    const file = wholeFile(path);
    const bytes = packContents(file, (file.length === 0 && blankSize) || packSizeFor(file));
    const result = blaming(given, () => {
      if (!mayWrite(path)) throw new InputError('no permission to write');
      return edit(bytes);
    });
    const used = file.length === 0 ? bytes.length : neededLength(bytes, file.length);
    onFile(path, () => replaceFile(path, Buffer.concat([bytes.subarray(0, used), file.subarray(bytes.length)])));
    return result;
  } finally {
    release();
  }
}
