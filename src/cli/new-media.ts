// Makes the file for a new disk, tape or sheet of paper. A disk or a tape that holds something is never written over.
import { existsSync, statSync } from 'node:fs';
import { isBlank } from '../common/bytes.ts';
import { InputError } from '../common/errors.ts';
import { StreamUnit } from '../devices/stream-unit.ts';
import type { Unit } from '../devices/unit.ts';
import type { AttachOptions } from '../monitor/host.ts';
import { withFile } from './file-image.ts';
import { fileIdentity } from './files.ts';
import { OutputFile, writeOutputFile } from './output-file.ts';

const HOW_TO_CREATE = '; to make a new one, add --create, or use attach -n';

/** Why a reader, a punch or a printer must do with an empty medium, if it must. Published scripts often attach such files. */
export function withoutFile(path: string, { name, direction }: StreamUnit): string | undefined {
  if (direction === 'reads')
    return existsSync(path) ? undefined : `${path}: no such file, so ${name} has an empty tape`;
  const isDevice = fileIdentity(path) === undefined && existsSync(path) && !statSync(path).isDirectory();
  return isDevice ? `${path} is not a plain file, so what ${name} writes is only kept in memory` : undefined;
}

/**
 * For a unit that will write: sees that the file is there, and is empty if a fresh one is wanted. With `discard` no file
 * is made or emptied, and `blank` says to use an empty medium in its place.
 */
export function prepareFile(
  path: string,
  unit: Unit,
  { fresh, create, force }: AttachOptions,
  discard: boolean,
): 'file' | 'blank' {
  const paper = unit instanceof StreamUnit;
  const isFile = fileIdentity(path) !== undefined;
  if (!isFile && existsSync(path)) return 'file';
  // What is added to must be a file that could be replaced.
  if (isFile && paper && !discard && unit.medium?.name !== path) new OutputFile(path, { force }).close();
  if (isFile && !paper && fresh && !withFile(path, isBlank))
    throw new InputError(`${path}: it holds something, so no new one is made over it; remove it, or leave out -n`);
  if (!isFile && !(paper || fresh || create))
    throw new InputError(`${path}: no such file or directory${create === false ? '' : HOW_TO_CREATE}`);
  if (isFile && !(paper && fresh)) return 'file';
  if (discard) return 'blank';
  writeOutputFile(path, new Uint8Array(), { force });
  return 'file';
}
