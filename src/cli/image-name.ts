// How an image is named on the command line and in the monitor: FILE, or ARCHIVE:MEMBER.
import { existsSync } from 'node:fs';
import { isArchive } from '../formats/file-kinds.ts';
import { withFile } from './file-image.ts';
import { fileIdentity } from './files.ts';

export interface ImageName {
  readonly file: string;
  readonly member?: string;
}

/** A file that has the whole name comes first, and a colon after a file that is no archive is part of a name. */
export function parseImageName(name: string): ImageName {
  if (existsSync(name)) return { file: name };
  for (const { index } of name.matchAll(/:/g)) {
    const file = name.slice(0, index);
    if (fileIdentity(file) && withFile(file, isArchive)) return { file, member: name.slice(index + 1) || undefined };
  }
  return { file: name };
}
