// Pack files that are read or changed whole, outside any drive.
import { statSync } from 'node:fs';
import { blaming, InputError } from '../common/errors.ts';
import { checkPackSize, PACK_BYTES, packContents } from '../formats/pack-image.ts';
import { mayWrite, onFile, readBytes, writeWhole } from './files.ts';

function readFile(path: string): Uint8Array {
  onFile(path, () => checkPackSize(statSync(path).size));
  return readBytes(path);
}

export function readPackFile(path: string): Uint8Array {
  const file = readFile(path);
  return blaming(path, () => packContents(file));
}

/** `edit` changes the pack's bytes. If it throws, the file stays as it was. A short file grows only as far as it must. */
export function editPackFile(path: string, edit: (bytes: Uint8Array) => void): void {
  const file = readFile(path);
  const bytes = blaming(path, () => {
    if (!mayWrite(path)) throw new InputError('no permission to write');
    const contents = packContents(file);
    edit(contents);
    return contents;
  });
  const used = bytes.subarray(file.length).some((byte) => byte !== 0) ? PACK_BYTES : file.length;
  writeWhole(path, Buffer.concat([bytes.subarray(0, used), file.subarray(PACK_BYTES)]));
}
