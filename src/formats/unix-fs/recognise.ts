// Tells which Unix's file system a pack holds. None has a magic number, so this looks for plausible sizes and a root
// that is a directory.
import { BLOCK_BYTES, type ByteSource } from '../../common/bytes.ts';
import { parseSymbols } from '../a-out.ts';
import {
  BSD_2_9,
  BSD_2_11,
  FIRST_INODE_BLOCK,
  type FsLayout,
  firstDataBlock,
  inodePlace,
  SUPER_BLOCK,
  V5,
  V6,
  V7,
} from './layout.ts';
import { filesOn, readOrEmpty, type StoredFile } from './stored-files.ts';
import { Volume } from './volume.ts';

function holds(pack: ByteSource, layout: FsLayout): boolean {
  const { blockBytes, kindBits } = layout;
  const bytes = pack.subarray(0, (FIRST_INODE_BLOCK + 1) * blockBytes);
  if (bytes.length < (FIRST_INODE_BLOCK + 1) * blockBytes) return false;
  const superBlock = layout.superBlock.read(bytes, SUPER_BLOCK * blockBytes);
  const { fsize } = superBlock;
  const first = firstDataBlock(layout, superBlock);
  const { mode, addr } = layout.inode.read(
    bytes,
    FIRST_INODE_BLOCK * blockBytes + inodePlace(layout, layout.root).offset,
  );
  return (
    first > FIRST_INODE_BLOCK &&
    first < fsize &&
    fsize * blockBytes <= pack.length &&
    (mode & (kindBits.block | kindBits.file)) === kindBits.directory &&
    // The two BSDs differ in the width of an inode's addresses.
    (blockBytes === BLOCK_BYTES || (addr[0] >= first && addr[0] < fsize))
  );
}

/** V6's or V7's, which have blocks of a sector. It is quick, and takes a V4 or V5 pack for V6's. */
export const researchLayoutOf = (pack: ByteSource): FsLayout | undefined =>
  [V6, V7].find((layout) => holds(pack, layout));

/** Of any Unix that is known here. It is as quick, and also takes a V4 or V5 pack for V6's. */
export const layoutOf = (pack: ByteSource): FsLayout | undefined =>
  [V6, V7, BSD_2_11, BSD_2_9].find((layout) => holds(pack, layout));

/** The plain files of a folder. There are none if it is missing or damaged, or if the bytes are no file system. */
export function filesIn(bytes: ByteSource, folder: string): StoredFile[] {
  const layout = layoutOf(bytes);
  return layout ? filesOn(new Volume(bytes, layout), folder) : [];
}

/** No kernel of V6 or before is longer than this, with its symbols. */
const LARGEST_KERNEL = 0o400000;

/**
 * As `layoutOf`, but it tells V4 and V5 from V6. Nothing in the super-block does, so this goes by the kernels in the
 * root directory: `setrun` is new in V6. A pack that has none is taken for V6's.
 */
export function exactLayoutOf(pack: ByteSource): FsLayout | undefined {
  const layout = layoutOf(pack);
  if (layout !== V6) return layout;
  const kernels = filesOn(new Volume(pack, V6), '/')
    .filter(({ size }) => size < LARGEST_KERNEL)
    .map((file) => parseSymbols(readOrEmpty(file)).map(({ name }) => name))
    .filter((names) => names.includes('_bmap'));
  return kernels.length > 0 && !kernels.flat().includes('_setrun') ? V5 : V6;
}
