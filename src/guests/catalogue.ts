// The freely licensed systems that can be downloaded, and how each is made ready to use.

import catalogue from '../../disks/catalogue.json';
import { makedev } from '../block/buf.ts';
import { InputError } from '../common/errors.ts';
import { bytesOfText } from '../common/text.ts';
import { LARGEST_UNPACKED } from '../devices/images.ts';
import { RK11_DRIVES } from '../devices/rk/registers.ts';
import { openVolume } from '../formats/identify.ts';
import { takeImage } from '../formats/intake.ts';
import { PACK_BYTES, packContents } from '../formats/pack-image.ts';
import { repair } from '../formats/unix-fs/repair.ts';

export interface CataloguePack {
  readonly name: string;
  readonly path: string;
  /** Of the download, which may be packed. */
  readonly bytes: number;
  /** Of the pack itself. */
  readonly sha256: string;
  readonly mountOn?: string;
}

export interface CatalogueSystem {
  readonly name: string;
  readonly title: string;
  /** With its commit. */
  readonly repository: string;
  /** What its boot program is told to load. */
  readonly kernel: string;
  /** A file on the root pack that belongs in block 0. */
  readonly bootProgram?: string;
  readonly packs: readonly CataloguePack[];
}

/** Keys to type, once, when the guest prints a text. */
export interface Reply {
  readonly after: string;
  readonly keys: string;
}

export const SYSTEMS: readonly CatalogueSystem[] = catalogue.systems;
export const LICENCE: { readonly name: string; readonly summary: string; readonly url: string } = catalogue.licence;
export const DEFAULT_MIRROR: string = catalogue.address;
export const UNIX_HINT = 'In this Unix, cd is spelt chdir. Type sync before you leave.';

const RAW_RK_MAJOR = 9;

export const systemNamed = (name: string): CatalogueSystem | undefined =>
  SYSTEMS.find((system) => system.name === name);

export function addressOf(system: CatalogueSystem, pack: CataloguePack, mirror: string): string {
  return `${mirror.replace(/\/+$/, '')}/${system.repository}/${pack.path}`;
}

/** Takes a download as it comes. One that is longer than a pack can be is not read to its end. */
export async function receive(
  chunks: AsyncIterable<Uint8Array>,
  pack: CataloguePack,
  progress: (bytes: number) => void,
): Promise<Uint8Array> {
  const file = new Uint8Array(2 * PACK_BYTES);
  let length = 0;
  for await (const chunk of chunks) {
    if (length + chunk.length > file.length)
      throw new InputError(`it is far longer than the ${pack.bytes} bytes expected`);
    file.set(chunk, length);
    length += chunk.length;
    progress(length);
  }
  return file.subarray(0, length);
}

/** The pack in the file, if it is the very one that the catalogue means. */
export async function verified(
  file: Uint8Array,
  pack: CataloguePack,
  sha256: (bytes: Uint8Array) => Promise<string>,
): Promise<Uint8Array> {
  const { image } = takeImage(file, LARGEST_UNPACKED);
  const bytes = image.subarray(0, image.length);
  if ((await sha256(bytes)) !== pack.sha256) throw new InputError(`its sha256 is wrong (${file.length} bytes came)`);
  return bytes;
}

/** Working copies of the pristine packs, repaired if need be. The root gets a boot program, names for the drives, and mounts in /etc/rc. */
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
export function repliesFor(system: CatalogueSystem, native: boolean): Reply[] {
  const login = [
    { after: 'login: ', keys: 'root\r' },
    { after: '# ', keys: 'stty -lcase\r' },
  ];
  return native ? [{ after: '@', keys: `${system.kernel}\r` }, ...login] : login;
}
