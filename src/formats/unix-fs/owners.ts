// Finds what each block of a pack is used for: which file, which inodes, free space or swap.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { FIRST_INODE_BLOCK } from './layout.ts';
import type { Volume } from './volume.ts';

export interface BlockOwner {
  readonly kind: 'boot' | 'super' | 'inodes' | 'directory' | 'file' | 'indirect' | 'free' | 'swap';
  /** Such as "/bin/ls, block 3". */
  readonly text: string;
  readonly inode?: number;
}

/**
 * The owner of each 512 bytes of the pack, by block number. It reads only the pack, which may lag behind a running kernel's cache, and
 * skips whatever is damaged.
 */
export function blockOwners(volume: Volume): BlockOwner[] {
  const inodesInBlock = volume.block(0).length / volume.layout.inode.bytes;
  const owners = Array.from({ length: volume.bytes.length / volume.layout.blockBytes }, (_, block): BlockOwner => {
    const first = (block - FIRST_INODE_BLOCK) * inodesInBlock + 1;
    if (block < FIRST_INODE_BLOCK)
      return block === 0 ? { kind: 'boot', text: 'boot block' } : { kind: 'super', text: 'super-block' };
    if (block < volume.firstDataBlock)
      return { kind: 'inodes', text: `inodes ${first} to ${first + inodesInBlock - 1}` };
    return volume.isData(block) ? { kind: 'free', text: 'in no file yet' } : { kind: 'swap', text: 'swap area' };
  });
  for (const { path, inode } of volume.walk('/', () => {})) {
    volume.visitBlocks(inode, (block, place) => {
      if (!volume.isData(block) || owners[block].kind !== 'free') return false;
      const kind = place === undefined ? 'indirect' : inode.kind === 'directory' ? 'directory' : 'file';
      const text =
        kind === 'directory'
          ? `directory ${path}`
          : `${path}, ${place === undefined ? 'indirect block' : `block ${place}`}`;
      owners[block] = { kind, text, inode: inode.number };
      return true;
    });
  }
  return volume.layout.blockBytes === BLOCK_BYTES ? owners : owners.flatMap((owner) => [owner, owner]);
}
