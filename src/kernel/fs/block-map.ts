// Maps a block of a file to a block of the disk, through the file's indirect blocks, and frees a file's blocks. Follows
// V6's bmap (subr.c) and itrunc (iget.c).
//
// An inode has eight addresses. In a small file they are its data blocks. In a large file the first seven are indirect
// blocks, each a list of 256 data blocks, and the eighth is a double indirect block, a list of indirect blocks.
import { BSIZE, type Buf } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { setWordAt, wordAt } from '../../common/words.ts';
import { isDevice, pathToBlock, SMALL_FILE_BLOCKS, V6, V6Mode } from '../../formats/unix-fs/layout.ts';
import type { Core } from '../core/core.ts';
import { Errno } from '../errno.ts';
import type { Inode } from './inode.ts';

export interface Mapping {
  /** The block's number on the disk. 0 for a hole: a block that has never been written. */
  readonly block: number;
  /** The disk block to read ahead: the file's next, if the same list of addresses holds it, and else 0. */
  readonly next: number;
}

const HOLE: Mapping = { block: 0, next: 0 };
const MOST_FILE_BLOCKS = (V6.largestFile + 1) / BSIZE;

/** Finds a file's block on the disk. With `allocate`, missing blocks are allocated, and left dirty in the cache. */
export function* bmap(core: Core, ip: Inode, logicalBlock: number, allocate: boolean): Task<Mapping> {
  const { bio } = core;
  const { mount } = ip;
  core.charge('bmap');
  mount.checkPresent();
  if (logicalBlock >= MOST_FILE_BLOCKS) throw new Errno('EFBIG');
  if (logicalBlock >= SMALL_FILE_BLOCKS && !(ip.mode & V6Mode.large)) {
    if (!allocate) return HOLE;
    yield* enlarge(core, ip);
  }

  // `first` is an index into the inode's addresses. `indexes` has one more for each level of indirect block.
  const [first, ...indexes] = pathToBlock(V6, ip.mode, logicalBlock);
  let block = ip.addr[first];
  let next = ip.addr[first + 1] ?? 0;
  /** The buffer of `block`, if that has only just been allocated. */
  let newBuf: Buf | undefined;
  if (block === 0) {
    if (!allocate) return HOLE;
    newBuf = yield* mount.allocateBlock();
    block = ip.addr[first] = newBuf.b_blkno;
    ip.updated = true;
  }

  // Go down through the indirect blocks. A small file has none.
  for (const [level, index] of indexes.entries()) {
    core.charge('bmapIndirect');
    const indirect = newBuf ?? (yield* mount.read(mount.checkedBlock(block)));
    let changed = newBuf !== undefined;
    newBuf = undefined;
    try {
      block = wordAt(indirect.b_data, 2 * index);
      next = wordAt(indirect.b_data, 2 * index + 2);
      if (block === 0 && !allocate) return HOLE;
      if (block !== 0) continue;
      newBuf = yield* mount.allocateBlock();
      block = newBuf.b_blkno;
      setWordAt(indirect.b_data, 2 * index, block);
      changed = true;
      // Release the new data block before the block that points to it, so that it reaches the disk first.
      if (level === indexes.length - 1) {
        bio.bdwrite(newBuf);
        newBuf = undefined;
      }
    } finally {
      if (changed) bio.bdwrite(indirect);
      else bio.brelse(indirect);
    }
  }
  if (newBuf) bio.bdwrite(newBuf);
  return { block: mount.checkedBlock(block), next };
}

/** Makes a small file large: its addresses move out of the inode, into its first indirect block. */
function* enlarge(core: Core, ip: Inode): Task {
  const bp = yield* ip.mount.allocateBlock();
  V6.indirect.write(bp.b_data, 0, { blocks: ip.addr });
  ip.addr = ip.addr.map((_, index) => (index === 0 ? bp.b_blkno : 0));
  ip.mode |= V6Mode.large;
  ip.updated = true;
  core.bio.bdwrite(bp);
}

/** Frees all of a file's blocks. The last goes first, so that the next file to grow gets them in the same order. */
export function* truncate(core: Core, ip: Inode): Task {
  if (isDevice(ip.kind)) return;
  const { addr } = ip;
  const depths = V6.depths(ip.mode);
  core.charge('truncate');
  ip.addr = addr.map(() => 0);
  ip.mode &= ~V6Mode.large;
  ip.size = 0;
  ip.updated = true;
  for (let index = addr.length - 1; index >= 0; index--) yield* freeTree(core, ip, addr[index], depths[index]);
}

/** Frees a block and, if it is an indirect block (`depth` above 0), all the blocks under it. */
function* freeTree(core: Core, ip: Inode, block: number, depth: number): Task {
  if (block === 0) return;
  if (depth > 0) {
    const bp = yield* ip.mount.read(ip.mount.checkedBlock(block));
    try {
      const { blocks } = V6.indirect.read(bp.b_data);
      core.charge('truncateSlot', blocks.length);
      for (const below of blocks.reverse()) if (below !== 0) yield* freeTree(core, ip, below, depth - 1);
    } finally {
      core.bio.brelse(bp);
    }
  }
  yield* ip.mount.freeBlock(block);
  yield* core.yieldToHost();
}
