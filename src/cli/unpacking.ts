// Unpacks archives for the command line: with progress on a terminal, and into a temporary file so that memory stays small.
import { randomUUID } from 'node:crypto';
import { ftruncateSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { type ByteSource, MEGABYTE } from '../common/bytes.ts';
import { printable } from '../common/text.ts';
import { LARGEST_UNPACKED } from '../devices/images.ts';
import { imagesIn, membersNamed } from '../formats/archives/images.ts';
import { PIECE_BYTES } from '../formats/archives/spool.ts';
import type { UnpackedFile, UnpackProgress } from '../formats/archives/unpack.ts';
import { checkDeadline } from './deadline.ts';
import { readInto } from './file-image.ts';
import { fileIdentity, onFile } from './files.ts';
import { printError, TERMINALS } from './output.ts';

/** So much is kept in memory, which spares small images the temporary file. */
const IN_MEMORY = 4 * MEGABYTE;
const PROGRESS_MS = 200;
const STDERR = 2;
const LONGEST_SHOWN_NAME = 40;

const PLACE = `the temporary folder, ${tmpdir()}`;

const readBack = new Uint8Array(PIECE_BYTES);
let kept = 0;
/** One for the process. It has no name, so it goes with the process, however that ends. */
let temporary: number | undefined;

function openTemporary(): number {
  const path = join(tmpdir(), `pdp11-lab-${randomUUID()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  rmSync(path);
  return descriptor;
}

function keep(piece: Uint8Array): ByteSource {
  const [offset, { length }] = [kept - IN_MEMORY, piece];
  kept += length;
  if (offset < 0) return piece.slice();
  const descriptor = onFile(PLACE, () => {
    temporary ??= openTemporary();
    for (let done = 0; done < length; ) done += writeSync(temporary, piece, done, undefined, offset + done);
    return temporary;
  });
  const subarray = (start: number, end: number): Uint8Array => {
    const bytes = readBack.subarray(start, Math.min(end, length));
    readInto(bytes, PLACE, descriptor, offset + start);
    return bytes;
  };
  return { length, subarray };
}

function withProgress<Result>(path: string, work: (onProgress: (progress: UnpackProgress) => void) => Result): Result {
  const name = printable(basename(path)).slice(-LONGEST_SHOWN_NAME);
  let next = performance.now() + PROGRESS_MS;
  let shown = false;
  try {
    return work(({ share, bytes }) => {
      if (performance.now() < next) return;
      next = performance.now() + PROGRESS_MS;
      checkDeadline();
      shown = TERMINALS.includes(STDERR);
      if (shown)
        printError(`Unpacking ${name}: ${Math.floor(100 * share)}% read, ${Math.floor(bytes / 1e6)} MB\x1b[K\r`);
    });
  } finally {
    if (shown) printError('\x1b[K');
  }
}

const unpacked = new Map<string, readonly UnpackedFile[]>();

/** The images in the archive, or the files that `member` names. It is unpacked once, unless it has changed since. */
export function unpackFile(path: string, file: ByteSource, member: string | undefined): readonly UnpackedFile[] {
  const { size, mtimeMs, ctimeMs } = statSync(path);
  const key = JSON.stringify([fileIdentity(path), size, mtimeMs, ctimeMs, member]);
  const before = kept;
  try {
    const files =
      unpacked.get(key) ??
      withProgress(path, (onProgress) => {
        const options = { most: LARGEST_UNPACKED, keep, onProgress };
        return member === undefined ? imagesIn(file, options) : membersNamed(file, member, options);
      });
    unpacked.set(key, files);
    return files;
  } catch (error) {
    kept = before;
    if (temporary !== undefined) ftruncateSync(temporary, Math.max(0, kept - IN_MEMORY));
    throw error;
  }
}
