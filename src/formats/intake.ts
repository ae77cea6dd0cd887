// The one way in for a disk or tape image, on the command line and in the page. A file is known by what is in it, not by its name.

import type { ByteSource } from '../common/bytes.ts';
import { BLOCK_BYTES, hasText, isBlank, MEGABYTE } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { wordAt } from '../common/words.ts';
import { type Compression, compressionOf, decompress } from './archives.ts';
import { systemOn } from './identify.ts';
import { diskOfSize } from './pack-image.ts';
import { isText } from './text.ts';

/** How much of a file's beginning is looked at. */
export const SAMPLE_BYTES: number = 128 * 1024;

export interface Image {
  /** As the file has it: perhaps short, perhaps with SIMH's footer. */
  readonly image: ByteSource;
  /** Set if it came out of an archive, to which it cannot be written back. */
  readonly compression: Compression | undefined;
}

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
export function isTape(bytes: Uint8Array, size: number): boolean {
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
  if (compressionOf(bytes)) return 'an archive inside an archive';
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

/**
 * Throws an InputError that says what the file seems to be, unless it could be such an image or is an archive of one.
 * An archive is unpacked, up to `most` bytes. Of any other file only the beginning is read.
 */
export function takeImage(file: ByteSource, most: number, wanted: Wanted = 'disk'): Image {
  if (wanted === 'paper') return { image: file, compression: undefined };
  const compression = compressionOf(file.subarray(0, SAMPLE_BYTES));
  if (compression && file.length > most) throw new InputError(`an archive may be ${most / MEGABYTE} MB long at most`);
  const image = compression ? decompress(file.subarray(0, file.length), compression, most) : file;
  const kind = wrongKind(image, wanted);
  if (kind) throw notAnImage(kind, wanted === 'tape' ? 'tape' : 'disk');
  return { image, compression };
}

export const notAnImage = (kind: string, medium = 'disk'): InputError =>
  new InputError(`not a ${medium} image: it seems to be ${kind}`);

/** For a pack that is to be booted. Any file may go in a drive as data, but text is surely no system. */
export function checkNotText(pack: ByteSource): void {
  const sample = pack.subarray(0, SAMPLE_BYTES);
  const text = sample.subarray(0, sample.findLastIndex((byte) => byte !== 0) + 1);
  // A bootstrap of a few words may have no control code either, but it will have a high bit and hardly a line feed.
  const readsAsText = isText(text) && (text.includes(0o12) || text.every((byte) => byte < 0o200));
  if (readsAsText && (text.length === SAMPLE_BYTES || isBlank(pack, text.length)) && !systemOn(pack))
    throw notAnImage('a text file');
}
