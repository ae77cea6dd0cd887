// Compares two packs, to tell whether one can replace the other without losing any of the user's files.

import { startsWith } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import { layoutOf } from './recognise.ts';
import { type FileInode, Volume } from './volume.ts';

/** Each file's contents by path. Undefined unless the pack holds a Unix file system that can be read throughout. */
function filesOn(bytes: Uint8Array): Map<string, Uint8Array> | undefined {
  const layout = layoutOf(bytes);
  if (!layout) return undefined;
  const volume = new Volume(bytes, layout);
  const contents = (inode: FileInode): Uint8Array =>
    inode.kind === 'file' || inode.kind === 'link' ? volume.contents(inode) : new Uint8Array();
  try {
    return new Map(Array.from(volume.walk(), ({ path, inode }) => [path, contents(inode)]));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/**
 * Whether each file of `other` is on `pack`, unchanged or with more at its end. Without a Unix file system on both,
 * `pack` must begin with all the bytes of `other`.
 */
export function hasAllFilesOf(pack: Uint8Array, other: Uint8Array): boolean {
  if (startsWith(pack, other)) return true;
  const [have, wanted] = [pack, other].map(filesOn);
  if (!have || !wanted) return false;
  return [...wanted].every(([path, contents]) => {
    const file = have.get(path);
    return file !== undefined && startsWith(file, contents);
  });
}
