// How V6 and V7 lay a file system out on disk. The hosted kernel and the `disk` command both work from this.
//
// Block 0 is the boot program and block 1 the super-block. The inodes follow, and the rest is data.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { type FieldWidth, RecordLayout } from '../record.ts';

export const SUPER_BLOCK = 1;
export const FIRST_INODE_BLOCK = 2;
export const NAME_BYTES = 14;
/** The super-block caches this many free inode numbers. A kernel finds the others by searching. */
export const CACHED_FREE_INODES = 100;

export interface SuperBlock {
  /** V6: the number of inode blocks. V7: the first block after them. */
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
  /** V7 only. */
  ctime?: number;
}

export type FileKind = 'file' | 'directory' | 'character' | 'block';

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
  readonly name: 'V6' | 'V7';
  readonly root: number;
  readonly superBlock: RecordLayout<SuperBlock>;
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
  readonly kindBits: Readonly<Record<FileKind, number>>;
  kind(mode: number): FileKind;
  /** For each of an inode's addresses, how many indirect blocks lie between it and the data. */
  depths(mode: number): readonly number[];
  /** The mode bits that a file of so many blocks must have. */
  sizeBits(blocks: number): number;
}

/** The parts of a layout that depend only on the size of a block number and the length of the free array. */
function layoutsByAddressWidth(addressWidth: FieldWidth, freeInChain: number) {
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
    addressWidth,
    freeInChain,
    superBlock,
    freeChain: new RecordLayout<Pick<SuperBlock, 'nfree' | 'free'>>({ nfree: 2, free }),
    indirect: new RecordLayout<{ blocks: number[] }>({ blocks: [addressWidth, BLOCK_BYTES / addressWidth] }),
  } satisfies Partial<FsLayout>;
}

/** V6 and V7 keep the kind in the same two bits. */
const KINDS: readonly FileKind[] = ['file', 'character', 'directory', 'block'];
const kind = (mode: number): FileKind => KINDS[(mode & V6Mode.kind) >> 13];

export const SMALL_FILE_BLOCKS = 8;
const SMALL = [0, 0, 0, 0, 0, 0, 0, 0];
/** In a large file, seven addresses are indirect and the last is doubly indirect. V6 calls a file that uses it huge. */
const LARGE = [1, 1, 1, 1, 1, 1, 1, 2];

export const V6: FsLayout = {
  ...layoutsByAddressWidth(2, 100),
  name: 'V6',
  root: 1,
  inode: new RecordLayout<DiskInode>({ mode: 2, nlink: 1, uid: 1, gid: 1, size: 3, addr: [2, 8], atime: 4, mtime: 4 }),
  largestFile: 2 ** 24 - 1,
  isizeBias: FIRST_INODE_BLOCK,
  kindBits: { file: 0o100000, character: 0o120000, directory: 0o140000, block: 0o160000 },
  kind,
  depths: (mode) => (mode & V6Mode.large ? LARGE : SMALL),
  sizeBits: (blocks) => (blocks > SMALL_FILE_BLOCKS ? V6Mode.large : 0),
};

const V7_DEPTHS = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3];

export const V7: FsLayout = {
  ...layoutsByAddressWidth(4, 50),
  name: 'V7',
  root: 2,
  inode: new RecordLayout<Required<DiskInode> & { spare: number }>({
    mode: 2,
    nlink: 2,
    uid: 2,
    gid: 2,
    size: 4,
    addr: [3, 13],
    spare: 1,
    atime: 4,
    mtime: 4,
    ctime: 4,
  }) as unknown as RecordLayout<DiskInode>,
  largestFile: 2 ** 30,
  isizeBias: 0,
  kindBits: { file: 0o100000, character: 0o020000, directory: 0o040000, block: 0o060000 },
  kind,
  depths: () => V7_DEPTHS,
  sizeBits: () => 0,
};

export const isDevice = (fileKind: FileKind): boolean => fileKind === 'character' || fileKind === 'block';

export function firstDataBlock(layout: FsLayout, { isize }: SuperBlock): number {
  return isize + layout.isizeBias;
}

export function inodeCount(layout: FsLayout, superBlock: SuperBlock): number {
  return ((firstDataBlock(layout, superBlock) - FIRST_INODE_BLOCK) * BLOCK_BYTES) / layout.inode.bytes;
}

/** Where on the disk an inode is. Inodes are numbered from 1. */
export function inodePlace(layout: FsLayout, number: number): { block: number; offset: number } {
  const byte = (number - 1) * layout.inode.bytes;
  return { block: FIRST_INODE_BLOCK + Math.floor(byte / BLOCK_BYTES), offset: byte % BLOCK_BYTES };
}

/**
 * The path to a file's logical block: an index into the inode's addresses, then one into each indirect block. Empty if
 * the block is beyond what the inode can address.
 */
export function pathToBlock(layout: FsLayout, mode: number, logicalBlock: number): number[] {
  const fanOut = BLOCK_BYTES / layout.addressWidth;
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

/** A name has one character for each byte. An inode number of 0 marks an empty entry. */
export interface DirectoryEntry {
  readonly number: number;
  readonly name: string;
}

const ENTRY = new RecordLayout<{ number: number; name: number[] }>({ number: 2, name: [1, NAME_BYTES] });
export const ENTRY_BYTES: number = ENTRY.bytes;

export function readEntry(bytes: Uint8Array, offset: number): DirectoryEntry {
  const { number, name } = ENTRY.read(bytes, offset);
  const end = name.indexOf(0);
  return { number, name: String.fromCharCode(...(end < 0 ? name : name.slice(0, end))) };
}

export function entryBytes({ number, name }: DirectoryEntry): Uint8Array {
  const bytes = new Uint8Array(ENTRY_BYTES);
  ENTRY.write(bytes, 0, { number, name: [...name].map((character) => character.charCodeAt(0)) });
  return bytes;
}
