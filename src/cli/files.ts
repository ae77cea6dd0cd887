// Host files, with every failure turned into one line that names the file.
import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  fstatSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { blaming, InputError } from '../common/errors.ts';
import { MEGABYTE } from '../formats/bytes.ts';
import { decodeText } from '../formats/text.ts';

const LARGEST_INPUT = 64 * MEGABYTE;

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

/** Reads to the end, but no more than `most` bytes, so that an endless file is no trap. */
export function readUpTo(descriptor: number, most: number): Buffer {
  const file = fstatSync(descriptor);
  if (file.isDirectory()) throw new InputError('is a directory');
  const chunks: Buffer[] = [];
  for (let total = 0; total < most; ) {
    const chunk = Buffer.allocUnsafe(Math.min(Math.max(MEGABYTE, file.size - total), most - total));
    const length = readSync(descriptor, chunk);
    if (length === 0) break;
    chunks.push(chunk.subarray(0, length));
    total += length;
  }
  return chunks.length === 1 && chunks[0].length >= MEGABYTE ? chunks[0] : Buffer.concat(chunks);
}

export function readBytes(path: string): Buffer {
  return onFile(path, () => {
    const descriptor = openSync(path, constants.O_RDONLY);
    try {
      const bytes = fstatSync(descriptor).size > LARGEST_INPUT ? undefined : readUpTo(descriptor, LARGEST_INPUT + 1);
      if (!bytes || bytes.length > LARGEST_INPUT) throw new InputError(`larger than ${LARGEST_INPUT / MEGABYTE} MB`);
      return bytes;
    } finally {
      closeSync(descriptor);
    }
  });
}

export function readText(path: string): string {
  const bytes = readBytes(path);
  return blaming(path, () => decodeText(bytes));
}

/** Throws now if writing the file later is sure to fail, or would write over one of the `inputs`. */
export function checkWritable(path: string, inputs: readonly string[] = []): void {
  const identity = fileIdentity(path);
  onFile(path, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new InputError('is a directory');
    if (identity && inputs.some((input) => fileIdentity(input) === identity))
      throw new InputError('the output would be written over the input');
    accessSync(existing ? path : dirname(path), constants.W_OK);
  });
}

/** The file is replaced whole or left as it was. It may not be any of the `inputs`. */
export function writeWhole(path: string, bytes: Uint8Array, inputs: readonly string[] = []): void {
  checkWritable(path, inputs);
  onFile(path, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) return writeFileSync(path, bytes);
    // A symbolic link stays one.
    const real = existing ? realpathSync(path) : path;
    const temporary = `${real}.${process.pid}.part`;
    try {
      writeFileSync(temporary, bytes);
      if (existing) chmodSync(temporary, existing.mode);
      renameSync(temporary, real);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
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
