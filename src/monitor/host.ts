import type { Pack } from '../devices/pack.ts';
import type { Deflate } from '../formats/container.ts';
import type { WallClock } from '../machine/pacing.ts';
import type { Saved } from './time/saved.ts';

export type TimeChange = 'moved' | 'replaced' | 'branched';

/** What came after this moment; or what a real Unix has in its cache. */
export type Risk = 'future' | 'unsynced';

export type OutputKind = 'a snapshot' | 'a recording' | 'an RK05 pack';

export interface HostOutput {
  /** As it was given. */
  readonly name: string;
  /** The file is replaced whole, or left as it was. */
  write(bytes: Uint8Array): void;
  /** Ends the claim. */
  close(): void;
}

/** What the monitor needs of the world outside. A file that cannot be had is an InputError that names it. */
export interface MonitorHost {
  readonly wall: WallClock;
  /** Someone may type at the guest. */
  readonly keyboard: boolean;
  /** Compresses snapshots and recordings, if the host has a faster way than JavaScript. */
  readonly deflate?: Deflate;
  /** One character from the guest. */
  printByte(byte: number): void;
  /** The monitor's own output. */
  print(text: string): void;
  /** One line that is no part of the output. */
  notice(text: string): void;
  readBytes(path: string): Uint8Array;
  readText(path: string): string;
  /** Claims a file for an output, or refuses it. Only with `force` does that replace a medium of another `kind`. */
  openOutput(path: string, kind: OutputKind, force: boolean): HostOutput;
  /** Work is about to be given up. The host tells the user, or throws to prevent it until the user agrees. */
  warn?(risk: Risk, text: string): void;
  /** A new future has begun, and this is the machine as the old one left it. */
  futureAbandoned?(saved: Saved): void;
  /** These packs are about to leave their drives. */
  packsLeaving?(packs: readonly Pack[]): void;
  /** An export or a snapshot now has their files. */
  packsCopied?(packs: readonly Pack[]): void;
  /** Throws TimedOut once the time for the whole run is up. */
  checkDeadline?(): void;
  changeFolder?(path: string): void;
  /** The machine is at another moment, or is another machine, or its future has been cut off. */
  timeChanged?(how: TimeChange): void;
  /** Throws a RunFailure if the machine must not run. */
  checkReady?(): void;
  /** `replacing` is the pack that the drive holds now, which may be the same file. */
  openPack(path: string, readOnly: boolean, replacing: Pack | undefined): Pack;
}

/** `contents` is called only once the file is known to be allowed. */
export function writeOutput(
  host: MonitorHost,
  { path, force }: { path: string; force: boolean },
  kind: OutputKind,
  contents: () => Uint8Array,
): void {
  const output = host.openOutput(path, kind, force);
  try {
    output.write(contents());
  } finally {
    output.close();
  }
}
