// Pack files that are read or changed whole, outside any drive.
import { isBlank } from '../common/bytes.ts';
import { blaming, InputError } from '../common/errors.ts';
import { packSizeFor } from '../devices/images.ts';
import { packContents } from '../formats/pack-image.ts';
import { withFile } from './file-image.ts';
import { fileIdentity, mayWrite, onFile } from './files.ts';
import { findImage } from './image-files.ts';
import { protectInput, replaceFile } from './output-file.ts';
import { claimFile } from './pack-lock.ts';
import { complain } from './report.ts';

const wholeFile = (path: string): Uint8Array => withFile(path, (file) => file.subarray(0, file.length));

/** With `asInput`, no output of this process may replace it afterwards. */
export function readPackFile(given: string, asInput = true): Uint8Array {
  const { path, unpacked } = findImage(given, false, complain, packSizeFor);
  const file = unpacked ?? wholeFile(path);
  if (asInput) for (const name of [given, path]) protectInput(name, 'the pack that is being read');
  return packContents(file, packSizeFor(file));
}

/** `edit` changes the pack's bytes. If it throws, the file stays as it was. A short file grows only as far as it must. */
export function editPackFile<Result>(given: string, edit: (bytes: Uint8Array) => Result): Result {
  const { path } = findImage(given, true, complain, packSizeFor);
  const release = blaming(path, () => claimFile(fileIdentity(path) ?? '', 'write'));
  try {
    const file = wholeFile(path);
    const bytes = packContents(file, packSizeFor(file));
    const result = blaming(given, () => {
      if (!mayWrite(path)) throw new InputError('no permission to write');
      return edit(bytes);
    });
    const used = isBlank(bytes, file.length) ? file.length : bytes.length;
    onFile(path, () => replaceFile(path, Buffer.concat([bytes.subarray(0, used), file.subarray(bytes.length)])));
    return result;
  } finally {
    release();
  }
}
