// Whether one pack could stand in for another with none of the user's work lost.
import { InputError } from '../../common/errors.ts';
import { startsWith } from '../bytes.ts';
import { type FileInode, layoutOf, Volume } from './volume.ts';

/** Undefined unless the pack holds a Unix file system that can be read throughout. */
function filesOn(bytes: Uint8Array): Map<string, Uint8Array> | undefined {
  const layout = layoutOf(bytes);
  if (!layout) return undefined;
  const volume = new Volume(bytes, layout);
  const contents = (inode: FileInode): Uint8Array =>
    inode.kind === 'file' ? volume.contents(inode) : new Uint8Array();
  try {
    return new Map(Array.from(volume.walk(), ({ path, inode }) => [path, contents(inode)]));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Each file of `other` is on `pack`, where it may have grown. Packs that are not Unix's must be the very same. */
export function hasAllFilesOf(pack: Uint8Array, other: Uint8Array): boolean {
  if (startsWith(pack, other)) return true;
  const [have, wanted] = [pack, other].map(filesOn);
  if (!have || !wanted) return false;
  return [...wanted].every(([path, contents]) => {
    const file = have.get(path);
    return file !== undefined && startsWith(file, contents);
  });
}
