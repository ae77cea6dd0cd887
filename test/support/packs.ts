import { expect } from 'vitest';
import { flatten } from '../../src/common/program.ts';
import { openVolume } from '../../src/formats/identify.ts';
import { packContents } from '../../src/formats/pack-image.ts';
import { checkFileSystem } from '../../src/formats/unix-fs/check.ts';
import { mkfs } from '../../src/formats/unix-fs/mkfs.ts';
import { assemble } from '../../src/isa/assemble.ts';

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

export const RL01_BYTES = 5_242_880;
export const RL02_BYTES = 10_485_760;

/** An image of that length whose boot block prints its drive's type and number, as the RL11 tells them, and halts. */
export function rlSystem(length: number) {
  const source = `nop | bis r0, unit | mov #3, @#174404 | swab r0 | bis #4, r0 | mov r0, (r1) | 1$: tstb (r1) | bpl 1$
    tstb 6(r1) | bpl 2$ | incb type | 2$: mov #text, r2 | 3$: tstb @#177564 | bpl 3$ | movb (r2)+, @#177566 | bne 3$ | halt
    text: .ascii " RL0" | type: .ascii "1 " | unit: .ascii "0" | .byte 0`;
  const { segments, ends } = assemble(source.replaceAll(' | ', '\n'), { origin: 0 });
  return Buffer.concat([flatten(segments, 0, ends.text)], length);
}
