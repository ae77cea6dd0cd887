// Unpacks archives for the command line, with progress on a terminal.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { ByteSource } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { printable } from '../common/text.ts';
import { LARGEST_UNPACKED } from '../devices/images.ts';
import { imagesIn, membersNamed } from '../formats/archives/images.ts';
import type { UnpackedFile, UnpackProgress } from '../formats/archives/unpack.ts';
import { checkDeadline } from './deadline.ts';
import { fileIdentity } from './files.ts';
import { endingAtSigint, heedControlC } from './interrupt.ts';
import { printError, TERMINALS } from './output.ts';
import { writeOutputFile } from './output-file.ts';
import { keeping, linkTemporary } from './temporary-files.ts';

const PROGRESS_MS = 200;
const STDERR = 2;
const LONGEST_SHOWN_NAME = 40;

function withProgress<Result>(path: string, work: (onProgress: (progress: UnpackProgress) => void) => Result): Result {
  const name = printable(basename(path)).slice(-LONGEST_SHOWN_NAME);
  let next = performance.now() + PROGRESS_MS;
  let shown = false;
  const onProgress = ({ share, bytes }: UnpackProgress): void => {
    if (performance.now() < next) return;
    next = performance.now() + PROGRESS_MS;
    checkDeadline();
    if (heedControlC()) throw new InputError('unpacking was interrupted');
    shown = TERMINALS.includes(STDERR);
    if (shown) printError(`Unpacking ${name}: ${Math.floor(100 * share)}% read, ${Math.floor(bytes / 1e6)} MB\x1b[K\r`);
  };
  return endingAtSigint(
    () => work(onProgress),
    () => shown && printError('\r\x1b[K'),
  );
}

const unpacked = new Map<string, readonly UnpackedFile[]>();

/** The images in the archive, or the files that `member` names. It is unpacked once, unless it has changed since. */
export function unpackFile(path: string, file: ByteSource, member: string | undefined): readonly UnpackedFile[] {
  const { size, mtimeMs, ctimeMs } = statSync(path);
  const key = JSON.stringify([fileIdentity(path), size, mtimeMs, ctimeMs, member]);
  const files =
    unpacked.get(key) ??
    keeping((keep) =>
      withProgress(path, (onProgress) => {
        const options = { most: LARGEST_UNPACKED, keep, onProgress };
        return member === undefined ? imagesIn(file, options) : membersNamed(file, member, options);
      }),
    );
  unpacked.set(key, files);
  return files;
}

/** The image is not to be read afterwards, since it may be that very file. */
export function writeWorkingCopy(path: string, image: UnpackedFile): void {
  if (!linkTemporary(image.contents, path)) endingAtSigint(() => writeOutputFile(path, image.contents));
  else for (const [key, files] of unpacked) if (files.includes(image)) unpacked.delete(key);
}
