// Keeps what is unpacked in temporary files, so that memory stays small. A large image has a file to itself, laid out as
// the image is, which can become its working copy without being written again.
import { randomUUID } from 'node:crypto';
import { closeSync, ftruncateSync, linkSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type ByteSource, MEGABYTE } from '../common/bytes.ts';
import { type Keep, PIECE_BYTES, type Spool } from '../formats/archives/spool.ts';
import { readInto, writeAt } from './file-image.ts';
import { onFile } from './files.ts';
import { handlesSignals } from './interrupt.ts';

/** So much is kept in memory, which spares small images any temporary file. */
const IN_MEMORY = 4 * MEGABYTE;
/** So much of each image goes in the shared file, so that an archive of many files needs few descriptors. */
const SHARED_BYTES = 8 * MEGABYTE;
const PLACE = `the temporary folder, ${tmpdir()}`;

const ZEROS = Buffer.alloc(PIECE_BYTES);
const readBack = new Uint8Array(PIECE_BYTES);

/** A private folder for the files that still have names. */
let folder: string | undefined;

/** The files stay open, and go with the process however that ends, but none can become a working copy any more. */
export function removeTemporaryNames(): void {
  if (folder) rmSync(folder, { recursive: true, force: true });
  folder = undefined;
}
process.once('exit', removeTemporaryNames);

class TemporaryFile {
  readonly path: string;
  readonly descriptor: number;

  /** It keeps its name until the event loop turns, unless a signal could end the process before that is removed. */
  constructor() {
    folder ??= mkdtempSync(join(tmpdir(), 'pdp11-lab-unpacking-'));
    this.path = join(folder, randomUUID());
    this.descriptor = openSync(this.path, 'wx+');
    if (handlesSignals()) setImmediate(removeTemporaryNames);
    else removeTemporaryNames();
  }
}

class StoredPiece implements ByteSource {
  readonly length: number;

  constructor(
    readonly file: TemporaryFile,
    private readonly offset: number,
    bytes: Uint8Array,
  ) {
    this.length = bytes.length;
    writeAt(file.descriptor, bytes, offset);
  }

  subarray(start: number, end: number): Uint8Array {
    const bytes = readBack.subarray(start, Math.min(end, this.length));
    readInto(bytes, PLACE, this.file.descriptor, this.offset + start);
    return bytes;
  }
}

/** How much is in memory and in the shared file. */
let kept = 0;
let shared: TemporaryFile | undefined;

function keepShared(piece: Uint8Array): ByteSource {
  const offset = kept - IN_MEMORY;
  kept += piece.length;
  if (offset < 0) return piece.slice();
  shared ??= new TemporaryFile();
  return new StoredPiece(shared, offset, piece);
}

/** If `work` throws, all that it has kept is given up. */
export function keeping<Result>(work: (keep: Keep) => Result): Result {
  const before = kept;
  const opened: TemporaryFile[] = [];
  let image: { bytes: number; file?: TemporaryFile };
  const keep: Keep = (piece, offset) => {
    if (offset === 0) image = { bytes: 0 };
    if (ZEROS.equals(piece)) return undefined;
    image.bytes += piece.length;
    return onFile(PLACE, () => {
      if (image.bytes <= SHARED_BYTES) return keepShared(piece);
      if (!image.file) {
        image.file = new TemporaryFile();
        opened.push(image.file);
      }
      return new StoredPiece(image.file, offset, piece);
    });
  };
  try {
    return work(keep);
  } catch (error) {
    kept = before;
    if (shared) ftruncateSync(shared.descriptor, Math.max(0, kept - IN_MEMORY));
    for (const { descriptor } of opened) closeSync(descriptor);
    throw error;
  }
}

const fileOf = (piece: ByteSource | undefined): TemporaryFile | undefined =>
  piece instanceof StoredPiece && piece.file !== shared ? piece.file : undefined;

/**
 * Completes the image's own file and gives it the new name `path`; the image then changes as that file does. False if it
 * has no such file, or if that cannot be done, as when `path` is on another file system.
 */
export function linkTemporary(image: Spool, path: string): boolean {
  const file = fileOf(image.pieces.find(fileOf));
  if (!file) return false;
  try {
    for (const [index, piece] of image.pieces.entries())
      if (piece && !fileOf(piece)) writeAt(file.descriptor, piece.subarray(0, piece.length), index * PIECE_BYTES);
    ftruncateSync(file.descriptor, image.length);
    linkSync(file.path, path);
    return true;
  } catch {
    return false;
  }
}
