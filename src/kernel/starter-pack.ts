// The pack that comes with the product: a V6 file system with our own programs, for the hosted kernel.

import { programs } from 'virtual:starter-programs';
import { makedev } from '../block/buf.ts';
import { BLOCK_BYTES } from '../common/bytes.ts';
import { bytesOfText } from '../common/text.ts';
import { RK11_DRIVES } from '../devices/rk/registers.ts';
import type { VolumeEditor } from '../formats/unix-fs/editor.ts';
import { type MkfsOptions, mkfs } from '../formats/unix-fs/mkfs.ts';
import { CharacterMajor, MemoryMinor } from './drivers/character.ts';
import { allNumbers, type DeviceNumbers } from './drivers/device-numbers.ts';
import { RAM_MAJOR } from './drivers/ram-disk.ts';
import { RK_MAJOR } from './drivers/rk.ts';

export const STARTER_NAME = 'starter.rk05';

const GREETING = `pdp11-lab: a small Unix on a PDP-11,
with a disk that really turns.

Read 400 blocks through the buffer cache:
  time sum big
Read as many raw:
  time dd if=/dev/rrk0 of=/dev/null bs=24b count=17
Type help for the other commands

`;

/** In blocks. */
const SAMPLES = { small: 1, medium: 40, big: 400 };
const OTHER_UNITS = ['rl0', 'rp0', 'rr0', 'rf0', 'tm0'];
const LINES_IN_BLOCK = 8;
/** Noon on 14 May 1975. */
const MADE_AT = Date.UTC(1975, 4, 14, 12) / 1000;

/** Each line says where it is, so a block is known on sight. */
function sample(name: string, blocks: number): Uint8Array {
  const lines = Array.from({ length: blocks * LINES_IN_BLOCK }, (_, index) => {
    const place = `${name}: block ${Math.floor(index / LINES_IN_BLOCK)}, line ${(index % LINES_IN_BLOCK) + 1} `;
    return `${place.padEnd(BLOCK_BYTES / LINES_IN_BLOCK - 1, '.')}\n`;
  });
  return bytesOfText(lines.join(''));
}

/** Makes a block and a raw device file for each of these, unless it is there. Returns the paths of those that it made. */
export function makeDeviceFiles(volume: VolumeEditor, devices: readonly DeviceNumbers[]): string[] {
  if (!volume.find('/dev')) volume.makeDirectory('dev');
  const files = devices
    .flatMap(({ name, block, raw }) => [
      { path: `/dev/${name}`, kind: 'block' as const, dev: block },
      { path: `/dev/r${name}`, kind: 'character' as const, dev: raw },
    ])
    .filter(({ path }) => !volume.find(path));
  for (const { path, kind, dev } of files) volume.makeDevice(path, kind, dev);
  return files.map(({ path }) => path);
}

/**
 * The same bytes every time. On an RK05 it has files for the RK drives only, since one more would move the blocks that
 * the guide shows. On another type of disk it also has them for the first drive of each other controller.
 */
export function starterPack(disk = 'rk05', order: Pick<MkfsOptions, 'interleave' | 'period'> = {}): Uint8Array {
  const volume = mkfs({ ...order, disk, time: MADE_AT, inodes: 512 });
  for (const name of ['bin', 'dev', 'etc', 'mnt', 'tmp']) volume.makeDirectory(name);
  for (const [name, bytes] of Object.entries(programs())) {
    volume.writeFile(name === 'init' ? '/etc/init' : `/bin/${name}`, bytes, 0o755);
  }
  volume.writeFile('/etc/motd', bytesOfText(GREETING));
  volume.makeDevice('/dev/tty', 'character', makedev(CharacterMajor.console, 0));
  for (const name of ['null', 'mem'] as const) {
    volume.makeDevice(`/dev/${name}`, 'character', makedev(CharacterMajor.memory, MemoryMinor[name]));
  }
  volume.makeDevice('/dev/ram', 'block', makedev(RAM_MAJOR, 0));
  volume.makeDevice('/dev/rram', 'character', makedev(CharacterMajor.ram, 0));
  for (let unit = 0; unit < RK11_DRIVES; unit++) {
    volume.makeDevice(`/dev/rk${unit}`, 'block', makedev(RK_MAJOR, unit));
    volume.makeDevice(`/dev/rrk${unit}`, 'character', makedev(CharacterMajor.rk, unit));
  }
  for (const [name, blocks] of Object.entries(SAMPLES)) volume.writeFile(name, sample(name, blocks));
  if (disk !== 'rk05') for (const unit of OTHER_UNITS) makeDeviceFiles(volume, allNumbers(unit));
  return volume.bytes;
}
