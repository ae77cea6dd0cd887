import type { Unit } from '../devices/unit.ts';
import type { Medium } from '../media/medium.ts';

import type { UserModule } from '../modules/user-module.ts';

export interface AttachOptions {
  readonly readOnly?: boolean;
  /** The medium is to be a new and empty one. */
  readonly fresh?: boolean;
  /** A disk or tape that is missing is made. */
  readonly create?: boolean;
  /** A printer or a punch may write to a file that looks like a disk or a tape. */
  readonly force?: boolean;
}

/** The files that commands name. One that cannot be had is an InputError that names it. */
export interface MonitorFiles {
  readBytes(path: string): Uint8Array;
  readText(path: string): string;
  /** A medium for that unit. The one that the unit holds now may be from the same file. */
  openPack(path: string, unit: Unit, options: AttachOptions): Medium;
  changeFolder?(path: string): void;
  /** Compiles a module of the user's, and runs it to learn its names. A host that runs no such code lacks this. */
  loadModule?(path: string): Promise<UserModule>;
}
