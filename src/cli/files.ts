// Reading host files, with every failure turned into one line that names the file.

import { accessSync, closeSync, constants, fstatSync, lstatSync, openSync, readSync, statSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { MEGABYTE } from '../common/bytes.ts';
import { blaming, InputError } from '../common/errors.ts';
import { LARGEST_SAVED_FILE, savedKindOf } from '../formats/container.ts';
import { decodeText } from '../formats/text.ts';
import { hasDeadline, waitToRetry } from './deadline.ts';

const LARGEST_INPUT = 64 * MEGABYTE;
const FIRST_READ = 4096;

/** The system's own words for a failed call, or undefined for an error of any other kind. */
export function systemCause(error: unknown): string | undefined {
  const { errno } = error as NodeJS.ErrnoException;
  return errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
}

/** Runs `work` on a file. Whatever goes wrong comes out as an InputError that names it. */
export function onFile<Result>(path: string, work: () => Result): Result {
  return blaming(path, () => {
    try {
      if (path.includes('\0')) throw new InputError('not a file name');
      return work();
    } catch (error) {
      const cause = systemCause(error);
      throw cause ? new InputError(cause) : error;
    }
  });
}

/** -1 if a pipe or a terminal has nothing yet. */
function readSome(descriptor: number, into: Buffer): number {
  try {
    return readSync(descriptor, into);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return -1;
    throw error;
  }
}

/** Reads to the end, but no more than `most` bytes, so that an endless file is no trap. A named pipe may `awaitWriter`. */
export function readUpTo(descriptor: number, most: number, awaitWriter = false): Buffer {
  const file = fstatSync(descriptor);
  if (file.isDirectory()) throw new InputError('is a directory');
  let bytes = Buffer.allocUnsafeSlow(Math.min(Math.max(FIRST_READ, file.size + 1), most));
  let total = 0;
  while (total < most) {
    if (total === bytes.length) bytes = Buffer.concat([bytes], Math.min(2 * total, most));
    const length = readSome(descriptor, bytes.subarray(total));
    if (length > 0) total += length;
    else if (length < 0 || (awaitWriter && total === 0)) waitToRetry();
    else break;
  }
  return bytes.subarray(0, total);
}

/** `mostFor` is given the beginning of a file that is longer than LARGEST_INPUT, and says how long it may be. */
function readWhole(path: string, mostFor: (beginning: Uint8Array) => number): Buffer {
  return onFile(path, () => {
    // A blocking read could outlast --timeout.
    const descriptor = openSync(path, constants.O_RDONLY | (hasDeadline() ? constants.O_NONBLOCK : 0));
    try {
      const { size } = fstatSync(descriptor);
      const awaitWriter = hasDeadline() && lstatSync(path).isFIFO();
      const isLong = size > LARGEST_INPUT;
      let bytes = isLong ? Buffer.alloc(FIRST_READ) : readUpTo(descriptor, LARGEST_INPUT + 1, awaitWriter);
      if (isLong) readSync(descriptor, bytes, 0, bytes.length, 0);
      else if (bytes.length <= LARGEST_INPUT) return bytes;
      const most = mostFor(bytes);
      // A pipe has no size, so what has come from it must be joined to the rest.
      if (!isLong) bytes = Buffer.concat([bytes, readUpTo(descriptor, most + 1 - bytes.length)]);
      else if (size <= most) bytes = readUpTo(descriptor, most + 1);
      if (Math.max(size, bytes.length) > most) throw new InputError(`larger than ${most / MEGABYTE} MB`);
      return bytes;
    } finally {
      closeSync(descriptor);
    }
  });
}

/** Only a snapshot or a recording, which has disks in it, may be longer than LARGEST_INPUT. */
export const readBytes = (path: string): Buffer =>
  readWhole(path, (beginning) => (savedKindOf(beginning) ? LARGEST_SAVED_FILE : LARGEST_INPUT));

export function readText(path: string): string {
  const bytes = readWhole(path, () => LARGEST_INPUT);
  return blaming(path, () => decodeText(bytes));
}

/** Goes by its beginning. */
export function isTextFile(path: string): boolean {
  const descriptor = onFile(path, () => openSync(path, 'r'));
  try {
    decodeText(readUpTo(descriptor, FIRST_READ));
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  } finally {
    closeSync(descriptor);
  }
}

/** The same for every name of one file; undefined if there is no such file. */
export function fileIdentity(path: string): string | undefined {
  const found = onFile(path, () => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return found?.isFile() ? `${found.dev}:${found.ino}` : undefined;
}

const ANY_WRITE_PERMISSION = 0o222;

/** Permission bits count even for the superuser: they say what the file's owner wants. */
export function mayWrite(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return (statSync(path).mode & ANY_WRITE_PERMISSION) !== 0;
  } catch {
    return false;
  }
}
