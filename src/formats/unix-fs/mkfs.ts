// Makes a new, empty file system, as Unix's mkfs does.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError } from '../../common/errors.ts';
import { printableTime } from '../dates.ts';
import { PACK_BLOCKS } from '../pack-image.ts';
import { diskFormat, MOST_V6_BLOCKS, partitionOf } from '../partitions.ts';
import { VolumeEditor } from './editor.ts';
import { FIRST_INODE_BLOCK, type FsLayout, SUPER_BLOCK, V6 } from './layout.ts';

export interface MkfsOptions {
  readonly layout?: FsLayout;
  /** The drive type, such as 'rl02', 'rp04' or '2p'. The default is 'rk05'. */
  readonly disk?: string;
  /** Of an RP pack: 0, the default, to 7. */
  readonly partition?: number;
  /** The default fills the partition, but leaves room to swap after one that begins a pack of an RK05's size or more. */
  readonly blocks?: number;
  readonly inodes?: number;
  /** Unix's m and n: free blocks are handed out `interleave` apart, within each run of `period` blocks. */
  readonly interleave?: number;
  readonly period?: number;
  /** In seconds since 1970. One that this Unix cannot print is moved to a year that it can. */
  readonly time?: number;
}

/** `pack` is the whole image. `bytes` are its part from the partition's first block on. */
export type NewVolume = VolumeEditor & { readonly pack: Uint8Array };

/** The size of a V6 file system on an RK05. The rest of the pack is swap space. */
export const USUAL_BLOCKS = 4000;
export const USUAL_INTERLEAVE = 3;
export const CYLINDER_BLOCKS = 24;
const SWAP_BLOCKS = PACK_BLOCKS - USUAL_BLOCKS;
const FEWEST_BLOCKS = 8;
const BLOCKS_FOR_EACH_INODE = 3;
const LONGEST_PERIOD = 1000;
/** The most that fill their blocks and have numbers of 16 bits. */
const MOST_INODES = 0o177760;

/**
 * The order in which each run of `period` blocks is allocated.
 * Each is `interleave` after the last, or the first unused one after that.
 */
export function cylinderOrder(interleave: number, period: number = CYLINDER_BLOCKS): number[] {
  const order = new Set<number>();
  for (let block = 0; order.size < period; block = (block + interleave) % period) {
    while (order.has(block)) block = (block + 1) % period;
    order.add(block);
  }
  return [...order];
}

export function checkRange(name: string, value: number, least: number, most: number): void {
  if (!(Number.isInteger(value) && value >= least && value <= most)) {
    throw new InputError(`${name} is ${least} to ${most}, not ${value}`);
  }
}

/** The result is on a whole pack, even if the file system is smaller. The rest of the pack is zeros. */
export function mkfs(options: MkfsOptions = {}): NewVolume {
  const { layout = V6, disk = 'rk05', partition = 0, time = 0 } = options;
  const format = diskFormat(disk);
  const { start: first, blocks: room } = partitionOf(format, partition);
  const inBlocks = (sectors: number): number => Math.floor((sectors * BLOCK_BYTES) / layout.blockBytes);
  const { period = inBlocks(format.period) } = options;
  const { interleave = Math.min(inBlocks(format.interleave), Math.max(1, period - 1)) } = options;
  const { blocks = inBlocks(first === 0 && room >= PACK_BLOCKS ? room - SWAP_BLOCKS : room) } = options;
  const inodesInBlock = layout.blockBytes / layout.inode.bytes;
  const inodes = options.inodes ?? Math.ceil(blocks / BLOCKS_FOR_EACH_INODE);
  checkRange('the number of blocks', blocks, FEWEST_BLOCKS, Math.min(inBlocks(room), MOST_V6_BLOCKS));
  checkRange('the number of inodes', inodes, 1, Math.min(Math.floor(blocks / 2) * inodesInBlock, MOST_INODES));
  checkRange('the period', period, 1, LONGEST_PERIOD);
  checkRange('the interleave', interleave, 1, Math.max(1, period - 1));

  const pack = new Uint8Array(format.blocks * BLOCK_BYTES);
  const bytes = first === 0 ? pack : pack.subarray(first * BLOCK_BYTES);
  const isize = FIRST_INODE_BLOCK + Math.ceil(inodes / inodesInBlock) - layout.isizeBias;
  layout.superBlock.write(bytes, SUPER_BLOCK * layout.blockBytes, {
    isize,
    fsize: blocks,
    time: time && printableTime(time, layout.dates),
  });
  const volume = new VolumeEditor(bytes, layout);
  // Inodes 1 and 2 are about to be taken.
  if (volume.summary)
    Object.assign(volume.summary, { tinode: volume.inodeCount - 2, step: interleave, cylinder: period });
  const lastFirst = cylinderOrder(interleave, period).reverse();
  for (let start = blocks - (blocks % period); start >= 0; start -= period) {
    for (const offset of lastFirst) if (volume.isData(start + offset)) volume.freeBlock(start + offset);
  }
  // From V7 on, inode 1 is for bad blocks: in use, but in no directory.
  if (layout.root > 1) volume.update(volume.initialise(1, 'file', 0).number, { nlink: 0 });
  volume.startDirectory(volume.initialise(layout.root, 'directory', 0o777), layout.root);
  return Object.assign(volume, { pack });
}
