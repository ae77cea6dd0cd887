// Finds the pack in a host file. An archive cannot be written to, so it has a working copy, which stands in for it.

import { accessSync, constants, existsSync, mkdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { ByteSource } from '../common/bytes.ts';
import { blaming, InputError } from '../common/errors.ts';
import { extensionFor, packSizeFor } from '../devices/images.ts';
import { onlyOne, suiting } from '../formats/archives/images.ts';
import type { Spool } from '../formats/archives/spool.ts';
import type { UnpackedFile } from '../formats/archives/unpack.ts';
import { ARCHIVE_HEADING_BYTES, archiveFormatOf } from '../formats/archives.ts';
import { checkKind, checkNotMisnamed, holdsTape, isArchive, type Wanted } from '../formats/file-kinds.ts';
import { withFile } from './file-image.ts';
import { onFile } from './files.ts';
import { checksumOf } from './image-checksum.ts';
import { type ImageName, parseImageName } from './image-name.ts';
import { unpackFile, writeWorkingCopy } from './unpacking.ts';

export interface FoundImage {
  /** The file itself, or its working copy. */
  readonly path: string;
  /** What an archive holds, if it has no working copy. */
  readonly unpacked?: Spool;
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

/**
 * Beside the archive if possible. Its name has the pack's checksum, so a new archive of the old name starts afresh. It has
 * the member's name too if that was given, since two members may be alike. A copy under either name is the one that is used.
 */
function workingCopyOf({ file, member }: ImageName, image: UnpackedFile, wanted: Wanted): string {
  const extension = wanted === 'tape' || holdsTape(image.contents) ? 'tap' : extensionFor(packSizeFor(image.contents));
  const [archive, ending] = [basename(file).slice(0, 100), `${checksumOf(image.contents)}.${extension}`];
  const inner = image.name.replace(/[^\w.-]+/g, '_').slice(-60);
  const names = [`${archive}.${ending}`, `${archive}.${inner}.${ending}`].map((name) => {
    const beside = join(dirname(file), name);
    return existsSync(beside) || mayCreateIn(dirname(file)) ? beside : join(dataFolder(), 'copies', name);
  });
  if (member !== undefined) names.reverse();
  return names.find(existsSync) ?? names[0];
}

/** Undefined if the file is itself the image. */
function imageIn(file: ByteSource, { file: path, member }: ImageName, wanted: Wanted): UnpackedFile | undefined {
  // Any file at all will do as paper, so an archive is opened for a reader only if a member is named.
  if (wanted === 'paper' && member === undefined) return undefined;
  if (!isArchive(file)) return void checkNotMisnamed(path, file);
  const found = onlyOne(suiting(unpackFile(path, file, member), wanted), path);
  const isPlainTar = found.name === '' && archiveFormatOf(file.subarray(0, ARCHIVE_HEADING_BYTES)) === 'tar';
  return isPlainTar ? undefined : found;
}

/**
 * `check` is shown the image, and may refuse it, before anything is written. With `toChange`, an archive that has no
 * working copy is given one.
 */
export function findImage(
  given: string,
  toChange: boolean,
  notice: (text: string) => void,
  check: (image: ByteSource) => void,
  wanted: Wanted = 'disk',
): FoundImage {
  const name = parseImageName(given);
  const { file: path, member } = name;
  onFile(path, () => {
    const file = statSync(path);
    if (!file.isFile()) throw new InputError(file.isDirectory() ? 'is a directory' : 'not a plain file');
  });
  const image = withFile(path, (file) => {
    const found = blaming(path, () => imageIn(file, name, wanted));
    blaming(given, () => {
      checkKind(found?.contents ?? file, wanted);
      check(found?.contents ?? file);
    });
    return found;
  });
  if (!image) return { path };
  if (wanted === 'paper') return { path, unpacked: image.contents };
  const copy = workingCopyOf(name, image, wanted);
  const what = `${given} is ${member === undefined ? '' : 'in '}an archive`;
  if (existsSync(copy)) {
    notice(`${what}; using its working copy, ${copy}`);
    withFile(copy, (file) => blaming(copy, () => check(file)));
    return { path: copy };
  }
  if (!toChange) return { path, unpacked: image.contents };
  onFile(copy, () => mkdirSync(dirname(copy), { recursive: true }));
  writeWorkingCopy(copy, image);
  notice(`${what}; changes go to a working copy, ${copy}`);
  return { path: copy };
}
