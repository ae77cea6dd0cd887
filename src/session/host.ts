// What a session needs of the world outside: the terminal, the page, or a program that uses the library.
import type { Deflate } from '../formats/container.ts';
import type { WallClock } from '../machine/pacing.ts';
import type { Medium } from '../media/medium.ts';
import type { Saved } from './history/saved.ts';

/** The machine is at another moment of its history, or is another machine, or its future has been cut off. */
export type TimeChange = 'moved' | 'replaced' | 'branched';

/** What the user could lose: what came after this moment, or what a real Unix has in its cache. */
export type Risk = 'future' | 'unsynced';

/** As messages describe the file. */
export type OutputKind = 'a snapshot' | 'a recording' | (string & {});

export interface HostOutput {
  /** As it was given. */
  readonly name: string;
  /** The file is replaced whole, or left as it was. */
  write(bytes: Uint8Array): void;
  /** Ends the claim. */
  close(): void;
}

export interface SessionHost {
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
  /** Claims a file for an output, or throws an InputError. Only with `force` does that replace a medium of another `kind`. */
  openOutput(path: string, kind: OutputKind, force: boolean): HostOutput;
  /** Work is about to be given up. The host tells the user, or throws to prevent it until the user agrees. */
  warn?(risk: Risk, text: string): void;
  /** A new future has begun, and this is the machine as the old one left it. */
  futureAbandoned?(saved: Saved): void;
  /** These media are about to leave their drives. */
  mediaLeaving?(media: readonly Medium[]): void;
  /** An export or a snapshot now has their files. */
  mediaCopied?(media: readonly Medium[]): void;
  /** Throws TimedOut once the wall time for the whole run is up. */
  checkDeadline?(): void;
  timeChanged?(how: TimeChange): void;
  /** Throws a RunFailure if the machine must not run. */
  checkReady?(): void;
}

/** Throws if the host wants the user's word first. */
export function warn(host: SessionHost, risk: Risk, text: string): void {
  if (host.warn) host.warn(risk, text);
  else if (risk === 'unsynced') host.notice(text);
}

export interface OutputName {
  readonly path: string;
  readonly force: boolean;
}

/** `contents` is called only once the file is known to be allowed. */
export function writeOutput(
  host: SessionHost,
  { path, force }: OutputName,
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
