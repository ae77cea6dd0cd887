// The disks that a sequence of system calls runs on.
//
//   rk0  the root                  rk3, rk4  tiny file systems, with 16 inodes each
//   rk1  a small file system       rk5, rk6  no file system: for the raw device, and the block device
//   rk2  to be mounted read-only   rk7       no pack
import { makedev } from '../../../src/block/buf.ts';
import { bytesOfWords } from '../../../src/common/words.ts';
import { Magic } from '../../../src/formats/a-out.ts';
import { openVolume } from '../../../src/formats/identify.ts';
import { PACK_BYTES, packContents } from '../../../src/formats/pack-image.ts';
import { mkfs } from '../../../src/formats/unix-fs/mkfs.ts';
import { program } from '../../support/unix.ts';

export const OWNER = 5;
export const GROUP = 7;
export const FILE_SYSTEMS = [1, 2, 3, 4];
export const BARE_DRIVES = [5, 6];
/** The files in /many on rk2: more than the kernel can have in core. */
export const MANY = 105;
/** On rk5 and rk6. */
export const BAD_BLOCK = 2;

const filled = (length: number) => Uint8Array.from({ length }, (_, index) => 0o141 + (index % 23));
const header = (magic: number, text: number, data: number, bss: number) =>
  bytesOfWords([magic, text, data, bss, 0, 0, 0, 1]);

function sharedText(source: string) {
  const bytes = program(source);
  bytes.set(bytesOfWords([Magic.shared]));
  return bytes;
}

/** Exits with the number of its arguments plus its effective user. */
const COUNTER = 'sys 24. | clrb r0 | swab r0 | add (sp), r0 | sys 1';

function workingVolume(blocks: number, inodes: number) {
  const volume = mkfs({ blocks, inodes });
  const own = (path: string) => volume.update(volume.lookup(path).number, { uid: OWNER, gid: GROUP });
  for (const [path, mode] of Object.entries({ d: 0o755, open: 0o777, shut: 0o766 })) {
    volume.makeDirectory(path, mode);
    volume.writeFile(`${path}/a`, filled(700), 0o664);
  }
  volume.writeFile('a', filled(1500), 0o640);
  volume.writeFile('b', filled(5000), 0o606);
  volume.writeFile('empty', filled(0), 0o755);
  volume.writeFile('bad', filled(2048));
  volume.writeFile('plain', program(COUNTER), 0o4751);
  volume.writeFile('shared', sharedText(COUNTER), 0o777);
  volume.writeFile('sleeper', sharedText('mov #100., r0 | sys 35. | sys 1'), 0o777);
  volume.writeFile('big', header(Magic.plain, 2, 0, 0o170000), 0o755);
  volume.writeFile('separate', header(Magic.separate, 2, 0, 0), 0o755);
  volume.writeFile('linked', filled(1));
  volume.update(volume.lookup('linked').number, { nlink: 126 });
  volume.makeDevice('null', 'character', makedev(8, 2));
  for (const path of ['d', 'a', 'plain']) own(path);
  return volume;
}

function dataDisks() {
  const [work, readOnly] = [workingVolume(160, 96), workingVolume(200, 144)];
  readOnly.makeDirectory('many');
  for (let index = 0; index < MANY; index++) readOnly.writeFile(`many/${index}`, filled(0));
  const [tiny, bare] = [mkfs({ blocks: 20, inodes: 16 }).bytes, filled(PACK_BYTES)];
  const badBlocks = [
    ...[work, readOnly].map((volume, index) => ({ unit: `rk${index + 1}`, block: volume.lookup('bad').addr[1] })),
    ...BARE_DRIVES.map((drive) => ({ unit: `rk${drive}`, block: BAD_BLOCK })),
  ];
  return { packs: [work.bytes, readOnly.bytes, tiny, tiny, bare, bare], badBlocks };
}

/** The packs for drives 1 to 6, and the blocks that cannot be read. The second block of each file `bad` is one. */
export const DATA = dataDisks();

/** Numbers with no driver: within V6's device switches, and beyond them. */
const SPECIAL_FILES = [
  ['nob', 'block', makedev(5, 0)],
  ['noc', 'character', makedev(6, 0)],
  ['farb', 'block', makedev(40, 0)],
  ['farc', 'character', makedev(40, 0)],
  ['notty', 'character', makedev(0, 9)],
  ['null', 'character', makedev(8, 2)],
] as const;

/** A copy of a root pack, with the program, special files in /s, mount points /m1 to /m4, and no /etc/update. */
export function rootWith(image: Uint8Array, executable: Uint8Array) {
  const root = openVolume(packContents(image).slice());
  if (root.find('/etc/rc')) root.writeFile('/etc/rc', filled(0));
  for (const path of ['/s', '/w', ...FILE_SYSTEMS.map((drive) => `/m${drive}`)]) root.makeDirectory(path);
  for (let drive = 0; drive < 8; drive++) {
    root.makeDevice(`/s/rk${drive}`, 'block', makedev(0, drive));
    root.makeDevice(`/s/rrk${drive}`, 'character', makedev(9, drive));
  }
  for (const [name, kind, dev] of SPECIAL_FILES) root.makeDevice(`/s/${name}`, kind, dev);
  root.writeFile('/s/file', filled(0));
  root.writeFile('/bin/calls', executable, 0o755);
  return root.bytes;
}
