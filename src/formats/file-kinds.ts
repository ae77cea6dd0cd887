// Tells a disk or tape image from other files, by what is in it and not by its name.
import { BLOCK_BYTES, type ByteSource, hasText } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { wordAt } from '../common/words.ts';
import { ARCHIVE_HEADING_BYTES, archiveFormatOf, isOldTar } from './archives.ts';
import { systemOn } from './identify.ts';
import { diskOfSize, packContents } from './pack-image.ts';
import { isText } from './text.ts';

/** How much of a file's beginning is looked at. */
export const SAMPLE_BYTES: number = 128 * 1024;

/** Every disk's size is a multiple of the smallest sector, a floppy's. */
export const SMALLEST_SECTOR = 128;
const LONGER_THAN_ANY_DISK = 2 ** 31;
const ARCHIVE_ENDING = /\.(t?gz|t?zst|t?xz|t?bz2|zip)$/i;

type Signature = readonly [offset: number, mark: string, what: string];

const OTHER_ARCHIVES: readonly Signature[] = [
  [0, '7z\xbc\xaf', 'a 7-Zip archive'],
  [0, 'Rar!', 'a RAR archive'],
  [0, '\x1f\x9d', "an archive of compress's (.Z)"],
  [0, 'LZIP\x01', 'an lzip archive'],
  [0, '\x04\x22\x4d\x18', 'an LZ4 archive'],
  [0, '\x89LZO', 'an lzop archive'],
  [0, '\x5d\0\0\x80\0', 'an LZMA archive'],
  [0, '\x5d\0\0\0\x04', 'an LZMA archive'],
  [0, 'MSCF\0\0\0\0', 'a Windows cabinet'],
  [2, '-lh5-', 'an LHA archive'],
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
  archiveFormatOf(bytes) ?? signedAs(bytes, OTHER_ARCHIVES);

/** In SIMH's tapes each record has its length before and after it. */
export function isTape(bytes: Uint8Array, size: number): boolean {
  const length = wordAt(bytes, 0);
  const after = 4 + length + (length & 1);
  const framed =
    length >= 14 && wordAt(bytes, 2) === 0 && wordAt(bytes, after) === length && wordAt(bytes, after + 2) === 0;
  return framed && (size % BLOCK_BYTES !== 0 || wordAt(bytes, after + 4) === length);
}

export const holdsTape = (image: ByteSource): boolean => isTape(image.subarray(0, SAMPLE_BYTES), image.length);

/** What a file is, if it is plainly no image of any kind. */
export function otherKind(bytes: Uint8Array): string | undefined {
  const opening = String.fromCharCode(...bytes.subarray(0, 200));
  if (/^(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml)/i.test(opening))
    return 'a web page, as a failed download leaves';
  const archive = signedAs(bytes, OTHER_ARCHIVES);
  return archive ? `${archive}; unpack it first` : signedAs(bytes, OTHER_FILES);
}

/** What a file is to go in. Any file at all will do as paper. */
export type Wanted = 'disk' | 'tape' | 'disk or tape' | 'paper';

/** What an image seems to be, if that is not a `wanted` one. */
function wrongKind(image: ByteSource, wanted: Wanted): string | undefined {
  const sample = image.subarray(0, SAMPLE_BYTES);
  if (isTape(sample, image.length)) return wanted === 'disk' ? 'a SIMH tape image' : undefined;
  if (wanted !== 'tape') return otherKind(sample);
  const disk = diskOfSize(image.length) ?? (image.length % BLOCK_BYTES === 0 ? systemOn(image) : undefined);
  return otherKind(sample) ?? disk ?? (image.length > 0 && isText(sample) ? 'a text file' : undefined);
}

export const notAnImage = (kind: string, medium = 'disk'): InputError =>
  new InputError(`not a ${medium} image: it seems to be ${kind}`);

/** Throws an InputError that says what the file seems to be, unless it could be such an image. */
export function checkKind(image: ByteSource, wanted: Wanted): void {
  const kind = wanted !== 'paper' && wrongKind(image, wanted);
  if (kind) throw notAnImage(kind, wanted === 'tape' ? 'tape' : 'disk');
}

/** Whether it is an archive that can be unpacked here. A guest's tar may also have left a header at the start of a disk. */
export function isArchive(file: ByteSource): boolean {
  const start = file.subarray(0, ARCHIVE_HEADING_BYTES);
  return (
    archiveFormatOf(start) !== undefined && !(isOldTar(start) && (diskOfSize(file.length) ?? systemOn(padded(file))))
  );
}

/** A short image with zeros after it, since a file system is recognised only on a disk that can hold it. */
export const padded = (image: ByteSource, length: number = LONGER_THAN_ANY_DISK): ByteSource => ({
  length,
  subarray(start, end) {
    const count = Math.max(0, Math.min(end, length) - start);
    const bytes = image.subarray(start, start + count);
    return bytes.length === count ? bytes : packContents(bytes, count);
  },
});

/** An archive whose first bytes are damaged would pass for a short image. Only its name and its odd length give it away. */
export function checkNotMisnamed(name: string, file: ByteSource): void {
  if (!ARCHIVE_ENDING.test(name) || file.length % SMALLEST_SECTOR === 0) return;
  const sample = file.subarray(0, SAMPLE_BYTES);
  if (isText(sample) || otherKind(sample) || isTape(sample, file.length) || systemOn(padded(file))) return;
  throw new InputError('it is named as an archive but does not begin as one, so it seems to be damaged or split');
}
