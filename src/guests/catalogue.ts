// The freely licensed systems that can be downloaded, and how each is made ready to use.

import catalogue from '../../disks/catalogue.json';
import { makedev } from '../block/buf.ts';
import { bytesOfText } from '../common/text.ts';
import { UNITS } from '../devices/registry.ts';
import { RK11_DRIVES } from '../devices/rk/registers.ts';
import { openVolume } from '../formats/identify.ts';
import { PACK_BYTES, packContents } from '../formats/pack-image.ts';
import { repair } from '../formats/unix-fs/repair.ts';
import type { Suited } from './suited.ts';

export interface CataloguePack {
  readonly name: string;
  readonly path: string;
  /** Of the download, which may be packed. */
  readonly bytes: number;
  readonly unpackedBytes?: number;
  /** Of the pack itself. */
  readonly sha256: string;
  readonly mountOn?: string;
}

export interface Licence {
  readonly name: string;
  readonly summary: string;
  readonly url: string;
}

/** Keys to type, once, when the guest prints a text; with an empty text, at once. */
export interface Reply {
  readonly after: string;
  readonly keys: string;
  /** Emulated milliseconds to wait first, for a program that throws away what is typed just after its prompt. */
  readonly wait?: number;
}

/** One of the disks that a system is booted with, which the user goes on changing. */
export interface SystemDisk {
  readonly name: string;
  readonly unit: string;
}

export interface CatalogueSystem {
  readonly name: string;
  readonly shortTitle: string;
  readonly title: string;
  /** With its commit. */
  readonly repository: string;
  readonly licences: readonly Licence[];
  readonly machine: Suited;
  /** What gets its own kernel started, and what then gets a shell. */
  readonly boot: readonly Reply[];
  readonly logIn: readonly Reply[];
  /** What a newcomer should be told at the prompt. */
  readonly hint: string;
  /** What a whole system would have and this one has not. */
  readonly lacks?: string;
  /** A file on the root pack that belongs in block 0. */
  readonly bootProgram?: string;
  /** What is downloaded. */
  readonly packs: readonly CataloguePack[];
  /** Without these, each download is an RK05 pack. */
  readonly disks?: readonly SystemDisk[];
}

const LICENCES: Readonly<Record<string, Licence>> = catalogue.licences;

export const SYSTEMS: readonly CatalogueSystem[] = catalogue.systems.map((system) => ({
  ...system,
  licences: system.licences.map((name) => LICENCES[name]),
  machine: system.machine as Suited,
}));
/** The first system's licence, for programs written against a release that had only one. */
export const [LICENCE]: readonly Licence[] = SYSTEMS[0].licences;
export const DEFAULT_MIRROR: string = catalogue.address;
/** For any Unix up to V6. */
export const UNIX_HINT: string = SYSTEMS[0].hint;

const RAW_RK_MAJOR = 9;

/** 2.11BSD, bsd211 and bsd-2.11 are one name. */
const plainName = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[-._]/g, '')
    .replace(/^(\d+)bsd$/, 'bsd$1');

export const systemNamed = (name: string): CatalogueSystem | undefined =>
  SYSTEMS.find((system) => plainName(system.name) === plainName(name));

export const disksOf = ({ disks, packs }: CatalogueSystem): readonly SystemDisk[] =>
  disks ?? packs.map(({ name }, index) => ({ name, unit: UNITS[index] }));

/** Up to V6: its disks are RK05 packs, whose file systems can be checked and changed from outside. */
export const isEarlyUnix = (system: CatalogueSystem): boolean => disksOf(system)[0].unit === UNITS[0];

/** The longest file that could be that download, packed or not. */
export const largestFileFor = ({ bytes, unpackedBytes = bytes }: CataloguePack): number =>
  unpackedBytes + 2 * PACK_BYTES;

export function addressOf(system: CatalogueSystem, pack: CataloguePack, mirror: string): string {
  return `${mirror.replace(/\/+$/, '')}/${system.repository}/${pack.path}`;
}

/** Working copies of an early Unix's RK05 packs, repaired if need be. The root gets a boot program, names for the drives, and mounts in /etc/rc. */
export function workingCopies(system: CatalogueSystem, pristine: readonly Uint8Array[]): Uint8Array[] {
  const packs = pristine.map((image) => packContents(image));
  for (const pack of packs) repair(openVolume(pack));
  const root = openVolume(packs[0]);
  if (system.bootProgram)
    root
      .block(0)
      .fill(0)
      .set(root.contents(root.lookup(system.bootProgram)));
  const mounts = system.packs.flatMap(({ mountOn }, unit) => {
    if (mountOn && !root.find(mountOn)) root.makeDirectory(mountOn);
    return mountOn ? `/etc/mount /dev/rk${unit} ${mountOn}\n` : [];
  });
  for (let unit = 0; unit < RK11_DRIVES && mounts.length > 0; unit++) {
    root.makeDevice(`/dev/rk${unit}`, 'block', makedev(0, unit), 0o640);
    root.makeDevice(`/dev/rrk${unit}`, 'character', makedev(RAW_RK_MAJOR, unit), 0o640);
  }
  root.writeFile('/etc/rc', Uint8Array.of(...root.contents(root.lookup('/etc/rc')), ...bytesOfText(mounts.join(''))));
  return packs;
}

/** What gets the system to a mixed-case shell. The hosted kernel has no boot prompt. */
export const repliesFor = ({ boot, logIn }: CatalogueSystem, native: boolean): readonly Reply[] =>
  native ? [...boot, ...logIn] : logIn;
