import { bytesOfWords } from '../../src/common/words.ts';
import { editorOf } from '../../src/formats/files/open.ts';
import { PACK_BYTES } from '../../src/formats/pack-image.ts';
import { initialise } from '../../src/formats/rt11/initialise.ts';
import { BSD_2_11 } from '../../src/formats/unix-fs/layout.ts';
import { mkfs } from '../../src/formats/unix-fs/mkfs.ts';
import { scratch } from '../support/command.ts';

/** No two blocks of it are alike. */
export const pattern = (length: number) =>
  Buffer.from(Uint8Array.from({ length }, (_, index) => index + (index >> 9) * (1 + ((index >> 17) & index))));

export const numbers = (count: number) => Array.from({ length: count }, (_, index) => index);

/** A folder in which to run `pdp11-lab disk ...`. */
export function tool(files = {}) {
  const folder = scratch(files);
  return Object.assign(folder, { disk: (line: string) => folder.run(['disk', ...line.split(' ')]) });
}

export const seconds = (time: string) => Date.parse(`${time}Z`) / 1000;

export function rt11Pack(blocks = 4800) {
  const pack = new Uint8Array(PACK_BYTES);
  initialise(pack, blocks);
  return pack;
}

/** An RK05 pack with a 2.11BSD label: a is empty, b is for swapping, and c has /d/inside and a link to /d. */
export function labelledPack() {
  const pack = new Uint8Array(PACK_BYTES);
  for (const start of [0, 2000])
    pack.set(mkfs({ layout: BSD_2_11, blocks: 500 }).bytes.subarray(0, 512_000), start * 512);
  const magic = [0x8256, 0x4557];
  const rows = [0, 1000, 2000].flatMap((start) => [0, 1000, 0, start, 1024, start === 1000 ? 1 : 5]);
  pack.set(bytesOfWords(magic), 512);
  pack.set(bytesOfWords([...magic, 0, 3, 512, 1024, ...rows]), 512 + 108);
  const editor = editorOf(pack.subarray(2000 * 512), { time: 0 });
  editor.makeDirectory('/d');
  editor.writeFile('/d/inside', Buffer.from('in c'), 0o644);
  editor.makeLink('/way', 'd');
  return pack;
}
