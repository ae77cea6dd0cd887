// The plain files of one directory, for a reader that has no use for errors.
import { InputError } from '../../common/errors.ts';
import type { Volume } from './volume.ts';

export interface StoredFile {
  readonly name: string;
  readonly size: number;
  /** Throws an InputError if the file is damaged. */
  read(): Uint8Array;
}

export function unlessDamaged<Result>(read: () => Result, otherwise: Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return otherwise;
    throw error;
  }
}

/** There are none if the folder is missing or damaged. */
export const filesOn = (volume: Volume, folder: string): StoredFile[] =>
  unlessDamaged(() => {
    const directory = volume.find(folder);
    if (directory?.kind !== 'directory') return [];
    return volume.children(directory).flatMap(({ name, number }) => {
      const inode = volume.inode(number);
      return inode.kind === 'file' ? { name, size: inode.size, read: () => volume.contents(inode) } : [];
    });
  }, []);

/** Empty if the file is damaged. */
export const readOrEmpty = (file: StoredFile): Uint8Array => unlessDamaged(file.read, new Uint8Array());
