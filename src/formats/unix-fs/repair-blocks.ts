// The first half of `repair`: makes each data block belong to exactly one file, or appear once in the free list.
import { counted } from '../../common/text.ts';
import type { VolumeEditor } from './editor.ts';
import { CACHED_FREE_INODES, isDevice } from './layout.ts';
import type { FileInode } from './volume.ts';

export type Log = (text: string) => void;

export function repairBlocks(volume: VolumeEditor, log: Log): void {
  const listed = readFreeList(volume);
  const inodes = [...volume.inodes()].filter(({ kind }) => !isDevice(kind));
  const inFiles = new Set<number>();
  for (const inode of inodes)
    volume.visitBlocks(inode, (block) => volume.isData(block) && !inFiles.has(block) && !!inFiles.add(block));

  const wereFree = new Set(listed.blocks.filter((block) => volume.isData(block) && !inFiles.has(block)));
  const unlisted: number[] = [];
  for (let block = volume.firstDataBlock; volume.isData(block); block++)
    if (!inFiles.has(block) && !wereFree.has(block)) unlisted.push(block);

  const spare = new Set([...wereFree, ...unlisted]);
  const taken = new Set<number>();
  for (const inode of inodes) repairAddresses(volume, inode, taken, spare, log);

  const wrong = listed.blocks.length - wereFree.size;
  if (listed.intact && wrong === 0 && unlisted.length === 0 && spare.size === wereFree.size) return;
  writeFreeList(volume, [...spare]);
  const inUse = [...new Set(listed.blocks)].filter((block) => inFiles.has(block));
  const changes = [
    ...inUse.slice(0, 5).map((block) => `block ${block} is taken out, since a file has it`),
    ...(wrong > Math.min(inUse.length, 5) ? [`${counted(wrong, 'wrong entry', 'wrong entries')} in all`] : []),
    ...(unlisted.length > 0 ? [`${counted(unlisted.length, 'lost block is', 'lost blocks are')} put back`] : []),
  ];
  log(['the free list is made anew', ...changes].join('; '));
}

/** The free list in the order of allocation. It is not `intact` if a part of it has an impossible count. */
function readFreeList(volume: VolumeEditor): { blocks: number[]; intact: boolean } {
  const { layout } = volume;
  const blocks: number[] = [];
  const parts = new Set<number>();
  for (let { nfree, free } = volume.superBlock; nfree > 0; ) {
    const [next] = free;
    if (nfree > layout.freeInChain) return { blocks, intact: false };
    blocks.push(...free.slice(next === 0 ? 1 : 0, nfree).reverse());
    if (!volume.isData(next) || parts.has(next)) break;
    parts.add(next);
    ({ nfree, free } = layout.freeChain.read(volume.block(next)));
  }
  return { blocks, intact: true };
}

/**
 * Rebuilds the free list so that `blocks` are allocated in order. The order decides how fast a new file can be read.
 */
function writeFreeList(volume: VolumeEditor, blocks: readonly number[]): void {
  const { superBlock } = volume;
  superBlock.nfree = 0;
  if (volume.summary) volume.summary.tfree = 0;
  if (superBlock.ninode > CACHED_FREE_INODES) superBlock.ninode = 0;
  for (const block of blocks.toReversed()) volume.freeBlock(block);
  volume.saveSuperBlock();
}

/**
 * Adds a file's blocks to `taken`. A block that is already taken is copied to a `spare` one. An address is cleared if
 * it is outside the data area, or if its copy is not needed or has no room.
 */
function repairAddresses(
  volume: VolumeEditor,
  inode: FileInode,
  taken: Set<number>,
  spare: Set<number>,
  log: Log,
): void {
  const { layout } = volume;
  const fanOut = layout.blockBytes / layout.addressWidth;
  const counts = { copied: 0, dropped: 0 };

  const ownBlock = (block: number, needed: boolean): number => {
    if (volume.isData(block) && !taken.has(block)) return block;
    const [copy = 0] = volume.isData(block) && needed ? spare : [];
    if (copy !== 0) volume.block(copy).set(volume.block(block));
    counts[copy === 0 ? 'dropped' : 'copied']++;
    return copy;
  };
  /** Repairs the tree below an address, and returns the right address. `first` is its first logical block. */
  const descend = (address: number, depth: number, first: number): number => {
    const block = address && ownBlock(address, first * layout.blockBytes < inode.size);
    if (block === 0) return 0;
    taken.add(block);
    spare.delete(block);
    if (depth === 0) return block;
    const { blocks } = layout.indirect.read(volume.block(block));
    const below = blocks.map((each, index) => descend(each, depth - 1, first + index * fanOut ** (depth - 1)));
    layout.indirect.write(volume.block(block), 0, { blocks: below });
    return block;
  };

  let end = 0;
  const addr = volume.depthsOf(inode).map((depth, index) => {
    end += fanOut ** depth;
    return descend(inode.addr[index], depth, end - fanOut ** depth);
  });
  volume.update(inode.number, { addr });
  const { copied, dropped } = counts;
  if (copied > 0) log(`inode ${inode.number} gets its own copy of ${counted(copied, 'block')} that it shared`);
  if (dropped > 0) log(`inode ${inode.number} loses ${counted(dropped, 'wrong block number')}, and has zeros there`);
}
