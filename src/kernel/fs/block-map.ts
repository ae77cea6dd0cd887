// From a file's blocks to the disk's, through its indirect blocks.
import { BSIZE, type Buf } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { setWordAt, wordAt } from '../../common/words.ts';
import { isDevice, pathToBlock, SMALL_FILE_BLOCKS, V6, V6Mode } from '../../formats/unix-fs/layout.ts';
import type { Core } from '../core/core.ts';
import { Errno } from '../errno.ts';
import type { Inode } from './inode.ts';

export interface Mapping {
  /** 0 for a hole. */
  readonly block: number;
  /** The file's next block, if the same list of addresses holds it, and else 0. This is what is read ahead. */
  readonly next: number;
}

const HOLE: Mapping = { block: 0, next: 0 };
const MOST_BLOCKS = (V6.largestFile + 1) / BSIZE;

/** With `allocate`, whatever is missing on the way is allocated, and is left dirty in the cache. */
export function* bmap(core: Core, ip: Inode, logicalBlock: number, allocate: boolean): Task<Mapping> {
  const { bio } = core;
  const { mount } = ip;
  core.charge('bmap');
  mount.checkPresent();
  if (logicalBlock >= MOST_BLOCKS) throw new Errno('EFBIG');
  if (logicalBlock >= SMALL_FILE_BLOCKS && !(ip.mode & V6Mode.large)) {
    if (!allocate) return HOLE;
    yield* enlarge(core, ip);
  }

  const [first, ...indexes] = pathToBlock(V6, ip.mode, logicalBlock);
  let block = ip.addr[first];
  let next = ip.addr[first + 1] ?? 0;
  /** The buffer of `block`, if that has only just been allocated. */
  let fresh: Buf | undefined;
  if (block === 0) {
    if (!allocate) return HOLE;
    fresh = yield* mount.allocateBlock();
    block = ip.addr[first] = fresh.b_blkno;
    ip.updated = true;
  }

  for (const [level, index] of indexes.entries()) {
    core.charge('bmapIndirect');
    const indirect = fresh ?? (yield* mount.read(mount.checked(block)));
    let changed = fresh !== undefined;
    fresh = undefined;
    try {
      block = wordAt(indirect.b_data, 2 * index);
      next = wordAt(indirect.b_data, 2 * index + 2);
      if (block === 0 && !allocate) return HOLE;
      if (block !== 0) continue;
      fresh = yield* mount.allocateBlock();
      block = fresh.b_blkno;
      setWordAt(indirect.b_data, 2 * index, block);
      changed = true;
      // The data block goes back before the block that points to it, and so reaches the disk first.
      if (level === indexes.length - 1) {
        bio.bdwrite(fresh);
        fresh = undefined;
      }
    } finally {
      if (changed) bio.bdwrite(indirect);
      else bio.brelse(indirect);
    }
  }
  if (fresh) bio.bdwrite(fresh);
  return { block: mount.checked(block), next };
}

/** A small file's addresses move out of its inode, into its first indirect block. */
function* enlarge(core: Core, ip: Inode): Task {
  const bp = yield* ip.mount.allocateBlock();
  V6.indirect.write(bp.b_data, 0, { blocks: ip.addr });
  ip.addr = ip.addr.map((_, index) => (index === 0 ? bp.b_blkno : 0));
  ip.mode |= V6Mode.large;
  ip.updated = true;
  core.bio.bdwrite(bp);
}

/** Frees every block, the last first, so that the next file to grow gets them in the same order as this one did. */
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

function* freeTree(core: Core, ip: Inode, block: number, depth: number): Task {
  if (block === 0) return;
  if (depth > 0) {
    const bp = yield* ip.mount.read(ip.mount.checked(block));
    try {
      const { blocks } = V6.indirect.read(bp.b_data);
      core.charge('truncateSlot', blocks.length);
      for (const below of blocks.reverse()) if (below !== 0) yield* freeTree(core, ip, below, depth - 1);
    } finally {
      core.bio.brelse(bp);
    }
  }
  yield* ip.mount.freeBlock(block);
  yield* core.breathe();
}
