// Makes a new, empty file system, as Unix's mkfs does.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import { PACK_BLOCKS, PACK_BYTES } from '../pack-image.ts';
import { VolumeEditor } from './editor.ts';
import { FIRST_INODE_BLOCK, type FsLayout, SUPER_BLOCK, V6 } from './layout.ts';

export interface MkfsOptions {
  readonly layout?: FsLayout;
  readonly blocks?: number;
  readonly inodes?: number;
  /** Free blocks are handed out this far apart, within a cylinder. */
  readonly interleave?: number;
  /** In seconds since 1970. */
  readonly time?: number;
}

/** The size of a V6 file system on an RK05. The rest of the pack is swap space. */
export const USUAL_BLOCKS = 4000;
export const USUAL_INTERLEAVE = 3;
export const CYLINDER_BLOCKS = 24;
const FEWEST_BLOCKS = 8;
const BLOCKS_FOR_EACH_INODE = 3;

/**
 * The order in which a cylinder's blocks are allocated.
 * Each is `interleave` after the last, or the first unused one after that.
 */
export function cylinderOrder(interleave: number): number[] {
  const order: number[] = [];
  for (let block = 0; order.length < CYLINDER_BLOCKS; block = (block + interleave) % CYLINDER_BLOCKS) {
    while (order.includes(block)) block = (block + 1) % CYLINDER_BLOCKS;
    order.push(block);
  }
  return order;
}

function checkRange(name: string, value: number, least: number, most: number): void {
  if (!(Number.isInteger(value) && value >= least && value <= most)) {
    throw new InputError(`${name} is ${least} to ${most}, not ${value}`);
  }
}

/** The result's `bytes` are a whole pack image, even if the file system is smaller. */
export function mkfs(options: MkfsOptions = {}): VolumeEditor {
  const { layout = V6, blocks = USUAL_BLOCKS, interleave = USUAL_INTERLEAVE, time = 0 } = options;
  const inodesInBlock = BLOCK_BYTES / layout.inode.bytes;
  const inodes = options.inodes ?? Math.ceil(blocks / BLOCKS_FOR_EACH_INODE);
  checkRange('the number of blocks', blocks, FEWEST_BLOCKS, PACK_BLOCKS);
  checkRange('the number of inodes', inodes, 1, Math.floor(blocks / 2) * inodesInBlock);
  checkRange('the interleave', interleave, 1, CYLINDER_BLOCKS - 1);

  const bytes = new Uint8Array(PACK_BYTES);
  const isize = FIRST_INODE_BLOCK + Math.ceil(inodes / inodesInBlock) - layout.isizeBias;
  layout.superBlock.write(bytes, SUPER_BLOCK * BLOCK_BYTES, { isize, fsize: blocks, time });
  const volume = new VolumeEditor(bytes, layout);
  const lastFirst = cylinderOrder(interleave).reverse();
  for (let start = blocks - (blocks % CYLINDER_BLOCKS); start >= 0; start -= CYLINDER_BLOCKS) {
    for (const offset of lastFirst) if (volume.isData(start + offset)) volume.freeBlock(start + offset);
  }
  // V7 keeps inode 1 for bad blocks: in use, but in no directory.
  if (layout.root > 1) volume.update(volume.initialise(1, 'file', 0).number, { nlink: 0 });
  volume.startDirectory(volume.initialise(layout.root, 'directory', 0o777), layout.root);
  return volume;
}
