// How each Unix lays a file system out on disk. The hosted kernel and the `disk` command both work from this.
//
// Block 0 is the boot program and block 1 the super-block. The inodes follow, and the rest is data.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { type DateRange, EARLY_UNIX_DATES, UNIX_DATES } from '../dates.ts';
import { type FieldWidth, RecordLayout } from '../record.ts';
import { type DirectoryFormat, LONG_NAMES, SHORT_NAMES } from './directory.ts';

export const SUPER_BLOCK = 1;
export const FIRST_INODE_BLOCK = 2;
/** The super-block caches this many free inode numbers. A kernel finds the others by searching. */
export const CACHED_FREE_INODES = 100;

export interface SuperBlock {
  /** Up to V6: the number of inode blocks. Later: the first block after them. */
  isize: number;
  fsize: number;
  /** The head of the free list. free[0] is 0 or a block that holds the next part. */
  nfree: number;
  free: number[];
  ninode: number;
  inode: number[];
  /** Locks and flags, which mean something only in a kernel's copy in memory. */
  flags: number[];
  time: number;
}

/** What follows in a BSD's super-block: the totals of free blocks and inodes, and mkfs's m and n. */
export interface Summary {
  tfree: number;
  tinode: number;
  step: number;
  cylinder: number;
}

export interface DiskInode {
  mode: number;
  nlink: number;
  uid: number;
  gid: number;
  size: number;
  /** Block numbers, with 0 for none. A device file keeps its device number in the first. */
  addr: number[];
  atime: number;
  mtime: number;
  /** From V7 on. */
  ctime?: number;
}

export type FileKind = 'file' | 'directory' | 'character' | 'block' | 'link' | 'socket';

export const Mode = {
  setUid: 0o4000,
  setGid: 0o2000,
  /** The program's shared text stays on the swap device when nobody is running it. */
  sticky: 0o1000,
  read: 0o400,
  write: 0o200,
  execute: 0o100,
  anyExecute: 0o111,
  permissions: 0o7777,
} as const;

export const V6Mode = { allocated: 0o100000, kind: 0o060000, large: 0o010000 } as const;

export interface FsLayout {
  /** For messages, such as "Unix V6" or "2.9BSD". */
  readonly title: string;
  readonly blockBytes: number;
  readonly directory: DirectoryFormat;
  readonly dates: DateRange;
  readonly mostLinks: number;
  readonly root: number;
  readonly superBlock: RecordLayout<SuperBlock>;
  /** Only where the kernel keeps it up to date. */
  readonly summary?: RecordLayout<Summary>;
  readonly inode: RecordLayout<DiskInode>;
  /** A block of the free list's chain, which continues the list in the super-block. */
  readonly freeChain: RecordLayout<Pick<SuperBlock, 'nfree' | 'free'>>;
  /** How many block numbers the super-block, and each block of the chain, can hold. */
  readonly freeInChain: number;
  readonly indirect: RecordLayout<{ blocks: number[] }>;
  readonly addressWidth: FieldWidth;
  readonly largestFile: number;
  /** Add this to isize to get the number of the first data block. */
  readonly isizeBias: number;
  readonly kindBits: Readonly<Record<Exclude<FileKind, 'socket'>, number>>;
  kind(mode: number): FileKind;
  /** For each of an inode's addresses, how many indirect blocks lie between it and the data. */
  depths(mode: number): readonly number[];
  /** The mode bits that a file of so many blocks must have. */
  sizeBits(blocks: number): number;
}

/** The parts of a layout that depend only on the sizes of a block and its number, and the length of the free array. */
function layoutsByAddressWidth(addressWidth: FieldWidth, freeInChain: number, blockBytes = BLOCK_BYTES) {
  const free = [addressWidth, freeInChain] as const;
  const superBlock = new RecordLayout<SuperBlock>({
    isize: 2,
    fsize: addressWidth,
    nfree: 2,
    free,
    ninode: 2,
    inode: [2, CACHED_FREE_INODES],
    flags: [1, 4],
    time: 4,
  });
  return {
    blockBytes,
    addressWidth,
    freeInChain,
    superBlock,
    freeChain: new RecordLayout<Pick<SuperBlock, 'nfree' | 'free'>>({ nfree: 2, free }),
    indirect: new RecordLayout<{ blocks: number[] }>({ blocks: [addressWidth, blockBytes / addressWidth] }),
  } satisfies Partial<FsLayout>;
}

/** Every Unix keeps these four kinds in the same two bits. */
const KINDS: readonly FileKind[] = ['file', 'character', 'directory', 'block'];
const kind = (mode: number): FileKind => KINDS[(mode & V6Mode.kind) >> 13];

export const SMALL_FILE_BLOCKS = 8;
const SMALL = [0, 0, 0, 0, 0, 0, 0, 0];
/** In a large file, seven addresses are indirect and the last is doubly indirect. V6 calls a file that uses it huge. */
const LARGE = [1, 1, 1, 1, 1, 1, 1, 2];

export const V6: FsLayout = {
  ...layoutsByAddressWidth(2, 100),
  title: 'Unix V6',
  directory: SHORT_NAMES,
  dates: EARLY_UNIX_DATES,
  // The count is a signed byte.
  mostLinks: 0o177,
  root: 1,
  inode: new RecordLayout<DiskInode>({ mode: 2, nlink: 1, uid: 1, gid: 1, size: 3, addr: [2, 8], atime: 4, mtime: 4 }),
  largestFile: 2 ** 24 - 1,
  isizeBias: FIRST_INODE_BLOCK,
  kindBits: { file: 0o100000, character: 0o120000, directory: 0o140000, block: 0o160000, link: 0 },
  kind,
  depths: (mode) => (mode & V6Mode.large ? LARGE : SMALL),
  sizeBits: (blocks) => (blocks > SMALL_FILE_BLOCKS ? V6Mode.large : 0),
};

const EARLY_LARGE = [1, 1, 1, 1, 1, 1, 1, 1];

/** V4's and V5's. They have no huge files: the last address of a large file is like the other seven. */
export const V5: FsLayout = {
  ...V6,
  title: 'Unix V4 or V5',
  largestFile: 2 ** 20,
  depths: (mode) => (mode & V6Mode.large ? EARLY_LARGE : SMALL),
};

/** An inode of V7 or later. Its addresses and the spare bytes after them take 40 bytes. */
const laterInode = (width: FieldWidth, addresses: number): RecordLayout<DiskInode> =>
  new RecordLayout<Required<DiskInode> & { spare: number[] }>({
    mode: 2,
    nlink: 2,
    uid: 2,
    gid: 2,
    size: 4,
    addr: [width, addresses],
    spare: [1, 40 - width * addresses],
    atime: 4,
    mtime: 4,
    ctime: 4,
  }) as unknown as RecordLayout<DiskInode>;

const V7_DEPTHS = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3];

export const V7: FsLayout = {
  ...layoutsByAddressWidth(4, 50),
  title: 'Unix V7',
  directory: SHORT_NAMES,
  dates: UNIX_DATES,
  mostLinks: 0o77777,
  root: 2,
  inode: laterInode(3, V7_DEPTHS.length),
  largestFile: 2 ** 30,
  isizeBias: 0,
  kindBits: { file: 0o100000, character: 0o020000, directory: 0o040000, block: 0o060000, link: 0o120000 },
  kind,
  depths: () => V7_DEPTHS,
  sizeBits: () => 0,
};

const BSD_DEPTHS = [0, 0, 0, 0, 1, 2, 3];
const BsdMode = { kind: 0o170000, link: 0o120000, socket: 0o140000 } as const;

export const BSD_2_9: FsLayout = {
  ...V7,
  ...layoutsByAddressWidth(4, 50, 2 * BLOCK_BYTES),
  title: '2.9BSD',
  summary: new RecordLayout<Summary>({ tfree: 4, tinode: 2, step: 2, cylinder: 2 }),
  inode: laterInode(3, BSD_DEPTHS.length),
  kind: (mode) => (['link', 'socket'] as const).find((each) => (mode & BsdMode.kind) === BsdMode[each]) ?? kind(mode),
  depths: () => BSD_DEPTHS,
};

export const BSD_2_11: FsLayout = {
  ...BSD_2_9,
  title: '2.11BSD',
  directory: LONG_NAMES,
  inode: laterInode(4, BSD_DEPTHS.length),
};

export const isDevice = (fileKind: FileKind): boolean => fileKind === 'character' || fileKind === 'block';

export function firstDataBlock(layout: FsLayout, { isize }: SuperBlock): number {
  return isize + layout.isizeBias;
}

export function inodeCount(layout: FsLayout, superBlock: SuperBlock): number {
  return ((firstDataBlock(layout, superBlock) - FIRST_INODE_BLOCK) * layout.blockBytes) / layout.inode.bytes;
}

/** Where on the disk an inode is. Inodes are numbered from 1. */
export function inodePlace(layout: FsLayout, number: number): { block: number; offset: number } {
  const byte = (number - 1) * layout.inode.bytes;
  return { block: FIRST_INODE_BLOCK + Math.floor(byte / layout.blockBytes), offset: byte % layout.blockBytes };
}

/**
 * The path to a file's logical block: an index into the inode's addresses, then one into each indirect block. Empty if
 * the block is beyond what the inode can address.
 */
export function pathToBlock(layout: FsLayout, mode: number, logicalBlock: number): number[] {
  const fanOut = layout.blockBytes / layout.addressWidth;
  let rest = logicalBlock;
  for (const [first, depth] of layout.depths(mode).entries()) {
    if (rest < fanOut ** depth) {
      const path = [first];
      for (let level = depth - 1; level >= 0; level--) path.push(Math.floor(rest / fanOut ** level) % fanOut);
      return path;
    }
    rest -= fanOut ** depth;
  }
  return [];
}
