// Finds the pack in a host file. An archive cannot be written to, so it has a working copy, which stands in for it.

import { accessSync, constants, existsSync, mkdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { ByteSource } from '../common/bytes.ts';
import { crc32 } from '../common/crc32.ts';
import { blaming, InputError } from '../common/errors.ts';
import { extensionFor, LARGEST_UNPACKED, packSizeFor } from '../devices/images.ts';
import { isTape, takeImage, type Wanted } from '../formats/intake.ts';
import { withFile } from './file-image.ts';
import { onFile } from './files.ts';
import { writeOutputFile } from './output-file.ts';

export interface FoundImage {
  /** The file itself, or its working copy. */
  readonly path: string;
  /** What an archive holds, if it has no working copy. */
  readonly unpacked?: Uint8Array;
}

export function dataFolder(): string {
  const { PDP11_LAB_HOME, XDG_DATA_HOME } = process.env;
  return PDP11_LAB_HOME || join(XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'pdp11-lab');
}

function mayCreateIn(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return (statSync(folder).mode & 0o222) !== 0;
  } catch {
    return false;
  }
}

/** Beside the archive if possible. Its name has the pack's checksum, so a new archive of the old name starts afresh. */
function workingCopyOf(archive: string, bytes: Uint8Array, wanted: Wanted): string {
  const tape = wanted === 'tape' || isTape(bytes, bytes.length);
  const name = `${basename(archive).slice(0, 100)}.${crc32(bytes).toString(16).padStart(8, '0')}.${tape ? 'tap' : extensionFor(packSizeFor(bytes))}`;
  const beside = join(dirname(archive), name);
  return existsSync(beside) || mayCreateIn(dirname(archive)) ? beside : join(dataFolder(), 'copies', name);
}

/**
 * `check` is shown the image, and may refuse it, before anything is written. With `toChange`, an archive that has no
 * working copy is given one.
 */
export function findImage(
  path: string,
  toChange: boolean,
  notice: (text: string) => void,
  check: (image: ByteSource) => void,
  wanted: Wanted = 'disk',
): FoundImage {
  onFile(path, () => {
    const file = statSync(path);
    if (!file.isFile()) throw new InputError(file.isDirectory() ? 'is a directory' : 'not a plain file');
  });
  const unpacked = withFile(path, (file) =>
    blaming(path, () => {
      const { image, compression } = takeImage(file, LARGEST_UNPACKED, wanted);
      check(image);
      return compression && image.subarray(0, image.length);
    }),
  );
  if (!unpacked) return { path };
  const copy = workingCopyOf(path, unpacked, wanted);
  if (existsSync(copy)) {
    notice(`${path} is an archive; using its working copy, ${copy}`);
    return findImage(copy, toChange, notice, check, wanted);
  }
  if (!toChange) return { path, unpacked };
  onFile(copy, () => mkdirSync(dirname(copy), { recursive: true }));
  writeOutputFile(copy, unpacked);
  notice(`${path} is an archive; changes go to a working copy, ${copy}`);
  return { path: copy };
}
