// What the page asks of the worker that reads packs.
import type { ListedEntry } from '../src/formats/files/rt11-store.ts';
import type { ListedFile } from '../src/formats/unix-fs/listing.ts';
import type { BlockOwner } from '../src/formats/unix-fs/owners.ts';
import type { Listing, Wanted } from '../src/inspect/listing.ts';
import type { ByUnit } from '../src/session/history/checkpoint.ts';
import type { IntakeService } from './intake-protocol.ts';
import type { Original, PackImage, PackShape } from './pack-image.ts';
import type { Resume } from './protocol.ts';

/** The name that makes a worker a PackService. */
export const PACK_WORKER = 'packs';

/** The more telling first. */
export const OWNER_KINDS = ['boot', 'super', 'inodes', 'directory', 'file', 'indirect', 'swap', 'free'] as const;

export interface Owners {
  /** For each block of the first file system, its place in OWNER_KINDS. */
  readonly kinds: Uint8Array;
  /** By block, but for those that are free or for swapping. */
  readonly named: ReadonlyMap<number, BlockOwner>;
}

export type PackFile = (ListedFile | ListedEntry) & {
  /** For a symbolic link, what it leads to. */
  readonly leadsTo?: ListedFile;
};

export interface Directory {
  /** The first block of the file system that was read, and what that is. */
  readonly start: number;
  readonly description: string;
  readonly isRt11: boolean;
  /** The names of the partitions that hold a file system, by their first blocks. */
  readonly partitions: Readonly<Record<number, string>>;
  /** Or why there are none. */
  readonly files: readonly PackFile[] | string;
}

/** As with the machine, bad input is rejected with a message for the user. */
export interface PackService extends IntakeService {
  blankPack(unit: string, driveType: string | undefined): PackImage;
  /** For a download, or with a note for a copy. */
  fileName(pack: PackShape & { readonly name: string }, note?: string): string;
  /** Of any stored machine: one pack as a sync would leave it, and what a real Unix still holds back from it. */
  syncedPack(packs: ByUnit<PackImage>, resume: Resume, unit: string): { pack: PackImage; doubt: string | undefined };
  snapshotOf(name: string, packs: ByUnit<PackImage>, resume: Resume): { name: string; file: Uint8Array } | undefined;
  /** `start` is the first block of a file system. Without it, the pack's first is meant. */
  list(pack: PackImage, start: number | undefined, path: string): Directory;
  hasFile(pack: PackImage, start: number, path: string): boolean;
  /** With `asText`, a text file of RT-11's gets the host's line ends. */
  contents(pack: PackImage, start: number, file: PackFile, asText: boolean): Uint8Array;
  /** The file with RT-11's line ends if it is text, and else as it is. */
  asRt11Text(contents: Uint8Array): Uint8Array;
  /** The C source of the function that does this one's job, from a pack that is in no drive. */
  source(pack: PackImage, wanted: Wanted): Listing | undefined;
  owners(pack: PackImage): Owners;
  /** Damage that the pack came with, and still has. Any other may only be a running system's unwritten changes. */
  damageFromTheStart(pack: PackImage): string | undefined;
  /** What has been put right, and the pack as that leaves it. */
  repair(pack: PackImage): { repairs: string[]; original: Original };
}
