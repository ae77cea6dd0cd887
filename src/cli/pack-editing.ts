// Pack files that are read or changed whole, outside any drive.
import { blaming, InputError } from '../common/errors.ts';
import { PACK_BYTES, packContents } from '../formats/pack-image.ts';
import { fileIdentity, mayWrite, writeWhole } from './files.ts';
import { openImage } from './image-files.ts';
import { lockPack } from './pack-lock.ts';
import { complain } from './report.ts';

export function readPackFile(path: string): Uint8Array {
  return packContents(openImage(path, false, complain).bytes);
}

/** Does `work` as the file's one writer, if there is such a file. */
export function asOnlyWriter(path: string, work: () => void): void {
  const identity = fileIdentity(path);
  const unlock = identity === undefined ? undefined : blaming(path, () => lockPack(identity));
  try {
    work();
  } finally {
    unlock?.();
  }
}

/** `edit` changes the pack's bytes. If it throws, the file stays as it was. A short file grows only as far as it must. */
export function editPackFile(given: string, edit: (bytes: Uint8Array) => void): void {
  const { path } = openImage(given, true, complain);
  asOnlyWriter(path, () => {
    const file = openImage(path, true, complain).bytes;
    const bytes = packContents(file);
    blaming(given, () => {
      if (!mayWrite(path)) throw new InputError('no permission to write');
      edit(bytes);
    });
    const used = bytes.subarray(file.length).some((byte) => byte !== 0) ? PACK_BYTES : file.length;
    writeWhole(path, Buffer.concat([bytes.subarray(0, used), file.subarray(PACK_BYTES)]));
  });
}
