// How the page has a worker unpack the archives that the user drops.
import type { UnpackProgress } from '../src/formats/archives/unpack.ts';
import type { Wanted } from '../src/formats/file-kinds.ts';

/** The type of a File that has been unpacked, and may still have an archive's name. */
export const UNPACKED_TYPE = 'application/x-unpacked-image';

export interface UnpackedImage {
  /** Its path in the archive. */
  readonly path: string;
  /** It can be read for as long as the worker lasts. */
  readonly file: File;
  /** What seems to be on it, such as "an RT-11 volume", if that can be told. */
  readonly holds: string;
  /** How likely it is to be the one to boot: 0 if there is no sign of that. */
  readonly bootRank: number;
}

export interface UnpackService {
  /** At least one image: the file itself, if it is no archive. Bad input is rejected with a message for the user. */
  unpack(archive: File, wanted: Wanted, listener: (progress: UnpackProgress) => void): UnpackedImage[];
}
