// Pack files that are read or changed whole, outside any drive.
import { BLOCK_BYTES, isBlank } from '../common/bytes.ts';
import { blaming, InputError } from '../common/errors.ts';
import { packSizeFor } from '../devices/images.ts';
import { packContents } from '../formats/pack-image.ts';
import { diskFormatOfSize, partitionOf } from '../formats/partitions.ts';
import { withFile } from './file-image.ts';
import { fileIdentity, mayWrite, onFile } from './files.ts';
import { findImage } from './image-files.ts';
import { parseImageName } from './image-name.ts';
import { protectInput, replaceFile } from './output-file.ts';
import { claimFile } from './pack-lock.ts';
import { complain } from './report.ts';

const wholeFile = (path: string): Uint8Array => withFile(path, (file) => file.subarray(0, file.length));

/** Which of an RP pack's file systems is meant. The default is the one at its start. */
export interface Partitioned {
  readonly partition?: number;
}

/** The pack from that partition's first block on, as a view: writing to it changes the pack. */
export function inPartition(pack: Uint8Array, { partition = 0 }: Partitioned): Uint8Array {
  if (partition === 0) return pack;
  const format = diskFormatOfSize(pack.length);
  if (!format?.partitions.length) throw new InputError('only a pack of an RP drive has partitions');
  return pack.subarray(partitionOf(format, partition).start * BLOCK_BYTES);
}

/** With `asInput`, no output of this process may replace it afterwards. */
export function readPackFile(given: string, asInput = true): Uint8Array {
  const { path, unpacked } = findImage(given, false, complain, packSizeFor);
  if (asInput) for (const name of [parseImageName(given).file, path]) protectInput(name, 'the pack that is being read');
  if (!unpacked) return withFile(path, (file) => packContents(file, packSizeFor(file)));
  // The host gives no memory to the parts that are never written.
  const pack = new Uint8Array(packSizeFor(unpacked));
  for (const [offset, bytes] of unpacked.used())
    if (offset < pack.length) pack.set(bytes.subarray(0, pack.length - offset), offset);
  return pack;
}

/**
 * `edit` changes the pack's bytes. If it throws, the file stays as it was. A short file grows only as far as it must.
 * `blankSize` is the size of the pack, if the file is empty.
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
    const used = isBlank(bytes, file.length) ? file.length : bytes.length;
    onFile(path, () => replaceFile(path, Buffer.concat([bytes.subarray(0, used), file.subarray(bytes.length)])));
    return result;
  } finally {
    release();
  }
}
