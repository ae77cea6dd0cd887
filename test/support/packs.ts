import { expect } from 'vitest';
import { openVolume } from '../../src/formats/identify.ts';
import { packContents } from '../../src/formats/pack-image.ts';
import { checkFileSystem } from '../../src/formats/unix-fs/check.ts';
import { mkfs } from '../../src/formats/unix-fs/mkfs.ts';

export function dataPack(files: Record<string, string> = {}) {
  const volume = mkfs({ time: 0, inodes: 128 });
  for (const [path, text] of Object.entries(files)) volume.writeFile(path, Buffer.from(text));
  return volume.bytes;
}

/** The files of one directory, as text. The pack must check clean. */
export function filesOn(image: Uint8Array, directory = '/') {
  const volume = openVolume(packContents(image));
  expect(checkFileSystem(volume).problems).toEqual([]);
  const files = volume
    .children(volume.lookup(directory))
    .map(({ name, number }) => [name, volume.inode(number)] as const);
  return Object.fromEntries(
    files
      .filter(([, { kind }]) => kind === 'file')
      .map(([name, inode]) => [name, Buffer.from(volume.contents(inode)).toString()]),
  );
}

/** A V6 root that starts no /etc/update. That syncs every 30 s, which at a prompt are seconds of the host's. */
export function withoutUpdate(image: Uint8Array) {
  const volume = openVolume(packContents(image));
  volume.writeFile('/etc/rc', Buffer.from('rm -f /etc/mtab\n'));
  return volume.bytes;
}

/** As the published V5 has it: a block of `path` is also the next to be handed out. */
export function withBlockAlsoFree(bytes: Uint8Array, path: string) {
  const volume = openVolume(bytes.slice());
  volume.freeBlock(volume.lookup(path).addr[0]);
  volume.saveSuperBlock();
  return volume.bytes;
}
