// Finds a file's block on the disk from what is in core already, for a read-ahead policy that looks beyond the next one.
import { B_DONE, B_ERROR } from '../../block/buf.ts';
import type { BlockLayer } from '../../block/checked.ts';
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { wordAt } from '../../common/words.ts';
import { pathToBlock, V6 } from '../../formats/unix-fs/layout.ts';
import type { Inode } from './inode.ts';

/** As bmap, but it never reads or sleeps. It gives 0 past the end, for a hole, or if an indirect block is not cached. */
export function mapInCore(bio: BlockLayer, ip: Inode, logicalBlock: number): number {
  if (logicalBlock * BLOCK_BYTES >= ip.size) return 0;
  const [first, ...indexes] = pathToBlock(V6, ip.mode, logicalBlock);
  let block = ip.addr[first] ?? 0;
  for (const index of indexes) {
    const bp = block === 0 ? null : bio.peek(ip.mount.dev, block);
    block = bp && (bp.b_flags & (B_DONE | B_ERROR)) === B_DONE ? wordAt(bp.b_data, 2 * index) : 0;
  }
  return block;
}
