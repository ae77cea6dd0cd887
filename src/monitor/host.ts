import type { Drive } from '../devices/disk/drive.ts';
import type { Medium } from '../media/medium.ts';

/** The files that commands name. One that cannot be had is an InputError that names it. */
export interface MonitorFiles {
  readBytes(path: string): Uint8Array;
  readText(path: string): string;
  /** A pack for that drive. The one that the drive holds now may be from the same file. */
  openPack(path: string, readOnly: boolean, drive: Drive): Medium;
  changeFolder?(path: string): void;
}
