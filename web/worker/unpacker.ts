// The worker that unpacks archives. What comes out goes into Blobs, which the browser may keep on disk.
import { expose } from 'comlink';
import { BLOCK_BYTES, type ByteSource, isBlank } from '../../src/common/bytes.ts';
import { blaming } from '../../src/common/errors.ts';
import { LARGEST_UNPACKED } from '../../src/devices/images.ts';
import { imagesIn, suiting } from '../../src/formats/archives/images.ts';
import { isPieceOfZeros, PIECE_BYTES } from '../../src/formats/archives/spool.ts';
import type { UnpackedFile, UnpackProgress } from '../../src/formats/archives/unpack.ts';
import { holdsTape, isArchive, padded } from '../../src/formats/file-kinds.ts';
import { readVolume, systemOn } from '../../src/formats/identify.ts';
import { UNPACKED_TYPE, type UnpackedImage, type UnpackService } from '../unpack-protocol.ts';
import { sourceOf } from './blob-image.ts';

const PROGRESS_MS = 50;

const blobs = new WeakMap<ByteSource, Blob>();
const zeros = new Blob([new Uint8Array(PIECE_BYTES)]);

function keep(piece: Uint8Array): ByteSource | undefined {
  if (isPieceOfZeros(piece)) return undefined;
  if (piece.length < PIECE_BYTES) return piece.slice();
  const blob = new Blob([piece as BlobPart]);
  const source = sourceOf(blob);
  blobs.set(source, blob);
  return source;
}

/** Undefined if it has no Unix file system that can be read. */
function hasInit(disk: ByteSource): boolean | undefined {
  try {
    return readVolume(padded(disk)).find('/etc/init') !== undefined;
  } catch {
    return undefined;
  }
}

/** A root file system comes first, then any other disk with a boot block, and then a tape. */
function bootRankOf(image: UnpackedFile): number {
  if (holdsTape(image.contents)) return 1;
  const isRoot = hasInit(image.contents);
  if (isRoot !== undefined) return isRoot ? 3 : 0;
  return isBlank(image.contents.subarray(0, BLOCK_BYTES)) ? 0 : 2;
}

function imageOf(image: UnpackedFile, archive: File): UnpackedImage {
  const { name: path, contents } = image;
  const parts = contents.pieces.map((piece) => (piece ? (blobs.get(piece) ?? (piece as Uint8Array)) : zeros));
  return {
    path: path || archive.name,
    file: new File(parts as BlobPart[], path.split(/[/:]/).at(-1) || archive.name, { type: UNPACKED_TYPE }),
    holds: holdsTape(contents) ? 'a tape' : (systemOn(padded(contents)) ?? ''),
    bootRank: bootRankOf(image),
  };
}

const service: UnpackService = {
  unpack(archive, wanted, listener) {
    if (!isArchive(sourceOf(archive))) return [{ path: archive.name, file: archive, holds: '', bootRank: 0 }];
    let toldAt = 0;
    const onProgress = (progress: UnpackProgress): void => {
      if (performance.now() - toldAt < PROGRESS_MS) return;
      toldAt = performance.now();
      listener(progress);
    };
    return blaming(archive.name, () =>
      suiting(imagesIn(sourceOf(archive), { most: LARGEST_UNPACKED, keep, onProgress }), wanted).map((image) =>
        imageOf(image, archive),
      ),
    );
  },
};

expose(service);
