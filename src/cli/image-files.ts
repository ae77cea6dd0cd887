// Finds the pack in a host file. An archive cannot be written to, so it has a working copy, which stands in for it.
import { accessSync, constants, existsSync, mkdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { crc32 } from '../common/crc32.ts';
import { blaming, InputError } from '../common/errors.ts';
import { checkImageFileSize, takeImage } from '../formats/intake.ts';
import { onFile, readBytes } from './files.ts';
import { writeOutputFile } from './output-file.ts';

export interface ImageFile {
  /** As the file has them: perhaps short, perhaps with SIMH's footer. */
  readonly bytes: Uint8Array;
  /** The file itself, or its working copy. */
  readonly path: string;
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
function workingCopyOf(archive: string, bytes: Uint8Array): string {
  const name = `${basename(archive).slice(0, 100)}.${crc32(bytes).toString(16).padStart(8, '0')}.rk05`;
  const beside = join(dirname(archive), name);
  return existsSync(beside) || mayCreateIn(dirname(archive)) ? beside : join(dataFolder(), 'copies', name);
}

/** With `toChange`, an archive that has no working copy is given one. */
export function openImage(path: string, toChange: boolean, notice: (text: string) => void): ImageFile {
  onFile(path, () => {
    const file = statSync(path);
    if (!file.isFile()) throw new InputError(file.isDirectory() ? 'is a directory' : 'not a plain file');
    checkImageFileSize(file.size);
  });
  const file = readBytes(path);
  const { bytes, compression } = blaming(path, () => takeImage(file));
  if (!compression) return { bytes, path };
  const copy = workingCopyOf(path, bytes);
  if (existsSync(copy)) {
    notice(`${path} is an archive; using its working copy, ${copy}`);
    return openImage(copy, toChange, notice);
  }
  if (!toChange) return { bytes, path };
  onFile(copy, () => mkdirSync(dirname(copy), { recursive: true }));
  writeOutputFile(copy, bytes);
  notice(`${path} is an archive; changes go to a working copy, ${copy}`);
  return { bytes, path: copy };
}
