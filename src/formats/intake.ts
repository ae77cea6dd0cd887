// The one way in for a disk image, on the command line and in the page. A file is known by what is in it, not by its name.
import { BLOCK_BYTES, hasText, MEGABYTE } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { wordAt } from '../common/words.ts';
import { type Compression, compressionOf, decompress } from './archives.ts';
import { systemOn } from './identify.ts';
import { checkPackFile, checkPackSize, PACK_BYTES, packContents } from './pack-image.ts';
import { isText } from './text.ts';

/** Room for the disks that people most often bring by mistake, so that they can be told what those are. */
export const LARGEST_IMAGE_FILE: number = 16 * MEGABYTE;

export interface Image {
  /** As the file has it: perhaps short, perhaps with SIMH's footer. */
  readonly bytes: Uint8Array;
  /** Set if it came out of an archive, to which it cannot be written back. */
  readonly compression: Compression | undefined;
}

const OTHER_DISKS: Readonly<Record<number, string>> = {
  5242880: 'an RL01',
  10485760: 'an RL02',
  13888512: 'an RK06',
  27540480: 'an RK07',
  87960576: 'an RP04',
  174423040: 'an RP06',
};

type Signature = readonly [offset: number, mark: string, what: string];

const OTHER_ARCHIVES: readonly Signature[] = [
  ...[...'123456789'].map((level): Signature => [0, `BZh${level}`, 'a bzip2 archive']),
  [0, '\xfd7zXZ', 'an xz archive'],
  [0, '7z\xbc\xaf', 'a 7-Zip archive'],
  [0, 'Rar!', 'a RAR archive'],
  [257, 'ustar', 'a tar archive'],
];

const OTHER_FILES: readonly Signature[] = [
  [0, 'version https://git-lfs', 'a Git LFS pointer, and not the file that it stands for'],
  [0, '%PDF-', 'a PDF document'],
  [0, '\x89PNG', 'a PNG picture'],
  [0, '\xff\xd8\xff', 'a JPEG picture'],
  [0, 'GIF8', 'a GIF picture'],
  [8, 'WEBP', 'a WebP picture'],
  [0, 'II*\0', 'a TIFF picture'],
  [0, 'MM\0*', 'a TIFF picture'],
  [4, 'ftyp', 'a photograph or a video'],
  [0, '\x7fELF', 'a program for another computer'],
  [0, 'pdp11-lab ', 'a snapshot or a recording'],
];

const signedAs = (bytes: Uint8Array, signatures: readonly Signature[]): string | undefined =>
  signatures.find(([offset, mark]) => hasText(bytes, offset, mark))?.[2];

/** Of any kind, whether or not it can be unpacked here. */
export const archiveKind = (bytes: Uint8Array): string | undefined =>
  compressionOf(bytes) ?? signedAs(bytes, OTHER_ARCHIVES);

/** In SIMH's tapes each record has its length before and after it. */
export function isTape(bytes: Uint8Array, size: number = bytes.length): boolean {
  const length = wordAt(bytes, 0);
  const after = 4 + length + (length & 1);
  const framed =
    length >= 14 && wordAt(bytes, 2) === 0 && wordAt(bytes, after) === length && wordAt(bytes, after + 2) === 0;
  return framed && (size % BLOCK_BYTES !== 0 || wordAt(bytes, after + 4) === length);
}

function otherKind(bytes: Uint8Array): string | undefined {
  const opening = String.fromCharCode(...bytes.subarray(0, 200));
  if (/^(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml)/i.test(opening))
    return 'a web page, as a failed download leaves';
  if (isTape(bytes)) return 'a SIMH tape image';
  if (compressionOf(bytes)) return 'an archive inside an archive';
  const archive = signedAs(bytes, OTHER_ARCHIVES);
  return archive ? `${archive}; unpack it first` : signedAs(bytes, OTHER_FILES);
}

function checkDiskSize(size: number): void {
  const disk = OTHER_DISKS[size] ?? OTHER_DISKS[size - BLOCK_BYTES];
  if (disk)
    throw new InputError(
      `by its size this is ${disk} disk, and the machine has only RK05 drives, of ${PACK_BYTES} bytes`,
    );
  checkPackSize(size);
}

/** Refuses a file by its size alone, so that a huge one need not be read. */
export function checkImageFileSize(size: number): void {
  if (size > LARGEST_IMAGE_FILE) checkDiskSize(size);
}

/** Throws an InputError that says what the file seems to be, unless it is an RK05 pack or an archive of one. */
export function takeImage(file: Uint8Array): Image {
  checkImageFileSize(file.length);
  const compression = compressionOf(file);
  const bytes = compression ? decompress(file, compression, LARGEST_IMAGE_FILE) : file;
  const kind = otherKind(bytes);
  if (kind) throw new InputError(`not an RK05 pack: it seems to be ${kind}`);
  checkDiskSize(bytes.length);
  checkPackFile(bytes);
  return { bytes, compression };
}

/** For a pack that is to be booted. Any file may go in a drive as data, but text is surely no system. */
export function checkNotText(image: Uint8Array): void {
  const text = image.subarray(0, image.findLastIndex((byte) => byte !== 0) + 1);
  // A bootstrap of a few words may have no control code either, but it will have a high bit and hardly a line feed.
  if (isText(text) && (text.includes(0o12) || text.every((byte) => byte < 0o200)) && !systemOn(packContents(image)))
    throw new InputError('not an RK05 pack: it seems to be a text file');
}
