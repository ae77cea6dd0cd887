// Opens the file system or the tape that a `disk` command names.
import { InvalidArgumentError } from 'commander';
import { BLOCK_BYTES, type ByteSource } from '../common/bytes.ts';
import { blaming, InputError } from '../common/errors.ts';
import { packSizeFor } from '../devices/images.ts';
import type { FileStore } from '../formats/files/file-store.ts';
import { requireStore } from '../formats/files/open.ts';
import { tapeStore } from '../formats/files/tape-store.ts';
import { isTape, SAMPLE_BYTES } from '../formats/intake.ts';
import { packContents } from '../formats/pack-image.ts';
import { PARTITION_LETTERS, partitionStart } from '../formats/pack-partitions.ts';
import { volumeOnFloppy, writeFloppy } from '../formats/rt11/floppy.ts';
import { layoutOf } from '../formats/unix-fs/recognise.ts';
import { withFile } from './file-image.ts';
import { findImage, parseImageName } from './image-files.ts';
import { protectInput } from './output-file.ts';
import { complain } from './report.ts';

/** Which of a pack's file systems is meant. The default is the one at its start. */
export interface Placed {
  readonly partition?: number;
  /** For a partition that is in no table known here: its first block. */
  readonly start?: number;
}

export function partitionNumber(text: string): number {
  const number = /^\d+$/.test(text) ? Number(text) : [...PARTITION_LETTERS].indexOf(text.toLowerCase());
  if (number < 0) throw new InvalidArgumentError('A partition is a number, or a letter from a to h.');
  return number;
}

/** The pack from that file system's first block on, as a view: writing to it changes the pack. */
export function partOf(
  pack: Uint8Array,
  { partition = 0, start = partitionStart(pack, partition) }: Placed,
): Uint8Array {
  if (start * BLOCK_BYTES >= pack.length) throw new InputError(`the pack has only ${pack.length / BLOCK_BYTES} blocks`);
  return pack.subarray(start * BLOCK_BYTES);
}

/** As `partOf`, but a floppy's blocks are put in order, in a copy. `save` writes that back to the pack. */
export function volumeIn(pack: Uint8Array, placed: Placed): { bytes: Uint8Array; save(): void } {
  const part = partOf(pack, placed);
  const floppy = layoutOf(part) ? undefined : volumeOnFloppy(part);
  return { bytes: floppy ?? part, save: () => floppy && writeFloppy(part, floppy) };
}

const holdsTape = (image: ByteSource): boolean => isTape(image.subarray(0, SAMPLE_BYTES), image.length);

export interface ReadImage {
  readonly isTape: boolean;
  /** A tape as it is in the file, or a whole pack. */
  readonly bytes: Uint8Array;
}

/** With `asInput`, no output of this process may replace it afterwards. */
export function readImage(given: string, asInput = true): ReadImage {
  const check = (image: ByteSource): void => void (holdsTape(image) || packSizeFor(image));
  const { path, unpacked } = findImage(given, false, complain, check, 'disk or tape');
  if (asInput) for (const name of [parseImageName(given).file, path]) protectInput(name, 'the pack that is being read');
  if (!unpacked)
    return withFile(path, (file) => {
      const tape = holdsTape(file);
      return { isTape: tape, bytes: tape ? file.subarray(0, file.length) : packContents(file, packSizeFor(file)) };
    });
  // The host gives no memory to the parts that are never written.
  const bytes = new Uint8Array(holdsTape(unpacked) ? unpacked.length : packSizeFor(unpacked));
  for (const [offset, piece] of unpacked.used())
    if (offset < bytes.length) bytes.set(piece.subarray(0, bytes.length - offset), offset);
  return { isTape: holdsTape(unpacked), bytes };
}

export function storeIn({ isTape, bytes }: ReadImage, placed: Placed): FileStore {
  if (isTape && (placed.partition ?? placed.start) !== undefined) throw new InputError('a tape has no partitions');
  return isTape ? tapeStore(bytes) : requireStore(volumeIn(bytes, placed).bytes);
}

/** Errors name the image. */
export function reading<Result>(image: string, placed: Placed, work: (store: FileStore) => Result): Result {
  const read = readImage(image);
  return blaming(image, () => work(storeIn(read, placed)));
}
