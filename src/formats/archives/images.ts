// Tells the images in an archive from the READMEs, scripts and manuals beside them, and finds the one that is meant.
import { BLOCK_BYTES, type ByteSource } from '../../common/bytes.ts';
import { InputError, quote } from '../../common/errors.ts';
import { counted, printable } from '../../common/text.ts';
import { holdsTape, isTape, otherKind, padded, SAMPLE_BYTES, type Wanted } from '../file-kinds.ts';
import { systemOn } from '../identify.ts';
import { diskOfSize } from '../pack-image.ts';
import { isText } from '../text.ts';
import { closeness, normalName } from './member.ts';
import { type UnpackedFile, type UnpackOptions, unpack } from './unpack.ts';

/** A file that is shorter than this is not taken for an image by its size alone. */
const SMALLEST_LIKELY_PACK = 100 * BLOCK_BYTES;
/** A floppy has sectors of 128 bytes, and these many bytes in single and in double density. */
const FLOPPY_BYTES = [256_256, 512_512];
const MOST_LISTED = 12;
const LONGEST_LISTED = 120;

/** `likely` goes by a file's size alone. */
const Likelihood = { none: 0, possible: 1, likely: 2, sure: 3 } as const;

function likelihoodOf({ contents }: UnpackedFile): number {
  const { length } = contents;
  const sample = contents.subarray(0, SAMPLE_BYTES);
  if (isTape(sample, length)) return Likelihood.sure;
  if (length === 0 || otherKind(sample)) return Likelihood.none;
  const isLong = length >= SMALLEST_LIKELY_PACK;
  if (diskOfSize(length) || FLOPPY_BYTES.includes(length) || (isLong && systemOn(padded(contents))))
    return Likelihood.sure;
  const sized = isLong && length % BLOCK_BYTES === 0;
  if (isText(sample)) return sized ? Likelihood.possible : Likelihood.none;
  return sized ? Likelihood.likely : Likelihood.possible;
}

const atLeast = (files: readonly UnpackedFile[], likelihood: number): UnpackedFile[] =>
  files.filter((file) => likelihoodOf(file) >= likelihood);

function listOf(files: readonly UnpackedFile[]): string {
  const names = files.slice(0, MOST_LISTED).map(({ name }) => printable(name.slice(-LONGEST_LISTED)));
  return names.join(', ') + (files.length > MOST_LISTED ? ` and ${files.length - MOST_LISTED} more` : '');
}

/** At least one. If the archive has only one file, that is given whatever it is. */
export function imagesIn(file: ByteSource, options: Omit<UnpackOptions, 'member'>): readonly UnpackedFile[] {
  const { files, isOldTar } = unpack(file, options);
  // A guest can read such a tar from a drive, as it is.
  if (isOldTar && atLeast(files, Likelihood.sure).length === 0) return unpack(file, options, false).files;
  if (files.length === 1) return files;
  const likely = atLeast(files, Likelihood.likely);
  if (likely.length > 0) return likely;
  const possible = atLeast(files, Likelihood.possible);
  if (possible.length === 1) return possible;
  if (files.length === 0) throw new InputError('the archive is empty');
  throw new InputError(
    `it seems to hold no disk or tape image, only ${counted(files.length, 'file')}: ${listOf(files)}`,
  );
}

/** The images that suit such a drive or, if none does, all of them. */
export function suiting(images: readonly UnpackedFile[], wanted: Wanted): readonly UnpackedFile[] {
  const suited = images.filter((image) => wanted === (holdsTape(image.contents) ? 'tape' : 'disk'));
  return suited.length > 0 ? suited : images;
}

/** If there are several, the InputError lists them, and shows how to name one after `archive`, where that is given. */
export function onlyOne(images: readonly UnpackedFile[], archive?: string): UnpackedFile {
  if (images.length === 1) return images[0];
  const advice = archive ? `name one, as in ${archive}:${listOf(images.slice(0, 1))}` : 'unpack it and choose';
  throw new InputError(`it holds ${images.length} images: ${listOf(images)}; ${advice}`);
}

/** The files that `member` names most closely: at least one. */
export function membersNamed(file: ByteSource, member: string, options: UnpackOptions): readonly UnpackedFile[] {
  const wanted = normalName(member);
  const { files } = unpack(file, { ...options, member: wanted });
  const best = files.reduce((most, { name }) => Math.max(most, closeness(name, wanted)), 0);
  const closest = files.filter(({ name }) => closeness(name, wanted) === best);
  const likely = atLeast(closest, Likelihood.likely);
  if (closest.length > 0) return likely.length > 0 ? likely : closest;
  const images = imagesIn(file, options);
  const others = images[0].name ? `it holds ${listOf(images)}` : 'it is one compressed file, so name it alone';
  throw new InputError(`it has no ${quote(member)}; ${others}`);
}

export const soleImageIn = (file: ByteSource, most: number, wanted: Wanted): ByteSource =>
  onlyOne(suiting(imagesIn(file, { most }), wanted)).contents;
