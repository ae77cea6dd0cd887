// Opens the file system or the tape that a `disk` command names.
import { InvalidArgumentError } from 'commander';
import { BLOCK_BYTES, type ByteSource } from '../common/bytes.ts';
import { blaming, InputError } from '../common/errors.ts';
import { packSizeFor } from '../devices/images.ts';
import { holdsTape, padded } from '../formats/file-kinds.ts';
import type { FileStore } from '../formats/files/file-store.ts';
import { requireStore } from '../formats/files/open.ts';
import { tapeStore } from '../formats/files/tape-store.ts';
import { PARTITION_LETTERS, partitionStart } from '../formats/pack-partitions.ts';
import { fromBlock } from '../formats/partitions.ts';
import { volumeOnFloppy, writeFloppy } from '../formats/rt11/floppy.ts';
import { layoutOf } from '../formats/unix-fs/recognise.ts';
import { withFile } from './file-image.ts';
import { findImage } from './image-files.ts';
import { parseImageName } from './image-name.ts';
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

function firstBlockOf(pack: ByteSource, { partition = 0, start = partitionStart(pack, partition) }: Placed): number {
  if (start * BLOCK_BYTES >= pack.length) throw new InputError(`the pack has only ${pack.length / BLOCK_BYTES} blocks`);
  return start;
}

/** The pack from that file system's first block on, as a view: writing to it changes the pack. */
export const partOf = (pack: Uint8Array, placed: Placed): Uint8Array =>
  pack.subarray(firstBlockOf(pack, placed) * BLOCK_BYTES);

/** A copy with the blocks in order, if it is a floppy. */
const floppyIn = (part: ByteSource): Uint8Array | undefined => (layoutOf(part) ? undefined : volumeOnFloppy(part));

/** As `partOf`, but for a floppy it is a copy, which `save` writes back to the pack. */
export function volumeToEdit(pack: Uint8Array, placed: Placed): { bytes: Uint8Array; save(): void } {
  const part = partOf(pack, placed);
  const floppy = floppyIn(part);
  return { bytes: floppy ?? part, save: () => floppy && writeFloppy(part, floppy) };
}

export function volumeIn(pack: ByteSource, placed: Placed): ByteSource {
  const part = fromBlock(pack, firstBlockOf(pack, placed));
  return floppyIn(part) ?? part;
}

export interface OpenImage {
  readonly isTape: boolean;
  /** A tape as it is in the file, or a whole pack. It is read only where it is wanted, and each read gives a new array. */
  readonly bytes: ByteSource;
}

interface OpenOptions {
  /** Unless this is false, no output of this process may replace it afterwards. */
  readonly asInput?: boolean;
  readonly wanted?: 'disk' | 'disk or tape';
}

/** It is open only for as long as `work` takes, so nothing that reads it may outlive that. */
export function withImage<Result>(
  given: string,
  work: (image: OpenImage) => Result,
  { asInput = true, wanted = 'disk or tape' }: OpenOptions = {},
): Result {
  const check = (image: ByteSource): void => void (holdsTape(image) || packSizeFor(image));
  const { path, unpacked } = findImage(given, false, complain, check, wanted);
  if (asInput) for (const name of [parseImageName(given).file, path]) protectInput(name, 'the pack that is being read');
  const use = (image: ByteSource): Result => {
    const isTape = holdsTape(image);
    return work({ isTape, bytes: isTape ? image : padded(image, packSizeFor(image)) });
  };
  return unpacked ? use(unpacked) : withFile(path, use);
}

export const readPackFile = (given: string, asInput = true): Uint8Array =>
  withImage(given, ({ bytes }) => bytes.subarray(0, bytes.length), { asInput, wanted: 'disk' });

export function storeIn({ isTape, bytes }: OpenImage, placed: Placed): FileStore {
  if (isTape && (placed.partition ?? placed.start) !== undefined) throw new InputError('a tape has no partitions');
  return isTape ? tapeStore(bytes) : requireStore(volumeIn(bytes, placed));
}

/** Errors name the image. */
export function reading<Result>(image: string, placed: Placed, work: (store: FileStore) => Result): Result {
  return withImage(image, (open) => blaming(image, () => work(storeIn(open, placed))));
}
