// Pack files that are read or changed whole, outside any drive.
import { blaming, InputError } from '../common/errors.ts';
import { PACK_BYTES, packContents } from '../formats/pack-image.ts';
import { fileIdentity, mayWrite, onFile } from './files.ts';
import { openImage } from './image-files.ts';
import { protectInput, replaceFile } from './output-file.ts';
import { claimFile } from './pack-lock.ts';
import { complain } from './report.ts';

/** With `asInput`, no output of this process may replace it afterwards. */
export function readPackFile(given: string, asInput = true): Uint8Array {
  const { bytes, path } = openImage(given, false, complain);
  if (asInput) for (const name of [given, path]) protectInput(name, 'the pack that is being read');
  return packContents(bytes);
}

/** `edit` changes the pack's bytes. If it throws, the file stays as it was. A short file grows only as far as it must. */
export function editPackFile<Result>(given: string, edit: (bytes: Uint8Array) => Result): Result {
  const { path } = openImage(given, true, complain);
  const release = blaming(path, () => claimFile(fileIdentity(path) ?? '', 'write'));
  try {
    const file = openImage(path, true, complain).bytes;
    const bytes = packContents(file);
    const result = blaming(given, () => {
      if (!mayWrite(path)) throw new InputError('no permission to write');
      return edit(bytes);
    });
    const used = bytes.subarray(file.length).some((byte) => byte !== 0) ? PACK_BYTES : file.length;
    onFile(path, () => replaceFile(path, Buffer.concat([bytes.subarray(0, used), file.subarray(PACK_BYTES)])));
    return result;
  } finally {
    release();
  }
}
