// What use does to a free list.
import type { VolumeEditor } from '../../formats/unix-fs/editor.ts';
import type { Random } from '../random.ts';

/** The pack fills to the one share, and is then cleared out to the other, over and over. */
const FULL = 0.9;
const CLEARED = 0.5;
/** Files that are growing at any one time. */
const WRITERS = 2;
/** Sizes are spread evenly over the powers of two up to this many blocks. */
const SIZE_DOUBLINGS = 6;

/**
 * Makes and removes `files` files, by V6's rule that the block freed last is used first, and leaves the free list in
 * the order that gives. The files that are left at the end hold their blocks, but are given no inodes.
 */
export function age(volume: VolumeEditor, files: number, random: Random): void {
  if (files === 0) return;
  const free = volume.drainFreeList().reverse();
  const total = free.length;
  const finished: number[][] = [];
  const newFile = (): { blocks: number[]; size: number } => ({
    blocks: [],
    size: 1 + random.below(2 ** (1 + random.below(SIZE_DOUBLINGS))),
  });
  const clearOut = (): void => {
    while (free.length < total * (1 - CLEARED) && finished.length > 0)
      free.push(...finished.splice(random.below(finished.length), 1)[0].reverse());
  };
  const growing = Array.from({ length: WRITERS }, newFile);
  for (let made = 0; made < files; ) {
    const writer = random.below(WRITERS);
    const file = growing[writer];
    file.blocks.push(free.pop() ?? 0);
    if (file.blocks.length === file.size) {
      finished.push(file.blocks);
      growing[writer] = newFile();
      made++;
    }
    if (free.length < total * (1 - FULL)) clearOut();
  }
  clearOut();
  for (const block of free) volume.freeBlock(block);
  volume.saveSuperBlock();
}
