// Makes the file for a new disk, tape or sheet of paper. A disk or a tape that holds something is never written over.
import { existsSync } from 'node:fs';
import { isBlank } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { StreamUnit } from '../devices/stream-unit.ts';
import type { Unit } from '../devices/unit.ts';
import { describeMedium } from '../formats/describe-file.ts';
import { SAMPLE_BYTES } from '../formats/intake.ts';
import type { AttachOptions } from '../monitor/host.ts';
import { withFile } from './file-image.ts';
import { fileIdentity } from './files.ts';
import { writeOutputFile } from './output-file.ts';

/** Throws an InputError if a printer or a punch would add to something other than paper. */
function checkIsPaper(path: string): void {
  const medium = withFile(path, (file) => describeMedium(file.subarray(0, SAMPLE_BYTES), file.length, path));
  if (medium)
    throw new InputError(
      `${path}: it seems to be ${medium}, so nothing is added to it; choose another name, or add --force`,
    );
}

/**
 * For a unit that will write: sees that the file is there, and is empty if a fresh one is wanted. With `discard` no file
 * is made or emptied, and `blank` says to use an empty medium in its place. So does a printer's file that is a device.
 */
export function prepareFile(
  path: string,
  unit: Unit,
  { fresh, create, force }: AttachOptions,
  discard: boolean,
): 'file' | 'blank' {
  const paper = unit instanceof StreamUnit;
  const isFile = fileIdentity(path) !== undefined;
  if (!isFile && existsSync(path)) return paper && path === '/dev/null' ? 'blank' : 'file';
  if (isFile && paper && !force) checkIsPaper(path);
  if (isFile && !paper && fresh && !withFile(path, isBlank))
    throw new InputError(`${path}: it holds something, so no new one is made over it; remove it, or leave out -n`);
  if (!isFile && !(paper || fresh || create))
    throw new InputError(`${path}: no such file or directory; to make a new one, use attach -n, or do --create`);
  if (isFile && !(paper && fresh)) return 'file';
  if (discard) return 'blank';
  writeOutputFile(path, new Uint8Array(), { force });
  return 'file';
}
