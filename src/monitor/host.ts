import type { Pack } from '../devices/pack.ts';
import type { WallClock } from '../machine/pacing.ts';

export type TimeChange = 'moved' | 'replaced' | 'branched';

/** What the monitor needs of the world outside. A file that cannot be had is an InputError that names it. */
export interface MonitorHost {
  readonly wall: WallClock;
  /** Someone may type at the guest. */
  readonly keyboard: boolean;
  /** One character from the guest. */
  printByte(byte: number): void;
  /** The monitor's own output. */
  print(text: string): void;
  /** One line that is no part of the output. */
  notice(text: string): void;
  readBytes(path: string): Uint8Array;
  readText(path: string): string;
  /** The file is replaced whole, or left as it was. */
  writeBytes(path: string, bytes: Uint8Array): void;
  /** Throws now if `writeBytes` would later. */
  checkWritable?(path: string): void;
  changeFolder?(path: string): void;
  /** The machine is at another moment, or is another machine, or its future has been cut off. */
  timeChanged?(how: TimeChange): void;
  /** Throws a RunFailure if the machine must not run. */
  checkReady?(): void;
  /** `replacing` is the pack that the drive holds now, which may be the same file. */
  openPack(path: string, readOnly: boolean, replacing: Pack | undefined): Pack;
}
