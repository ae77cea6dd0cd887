// Reads a V6 or V7 file system from a pack's bytes. Damage causes an InputError, never an endless loop.
import type { ByteSource } from '../../common/bytes.ts';
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError, quote } from '../../common/errors.ts';
import {
  type DirectoryEntry,
  type DiskInode,
  ENTRY_BYTES,
  FIRST_INODE_BLOCK,
  type FileKind,
  type FsLayout,
  firstDataBlock,
  inodeCount,
  inodePlace,
  isDevice,
  readEntry,
  SUPER_BLOCK,
  type SuperBlock,
  V6,
  V7,
} from './layout.ts';

export interface FileInode extends DiskInode {
  readonly number: number;
  readonly kind: FileKind;
}

export interface FoundFile {
  readonly path: string;
  /** The path's components from where the walk began. They are kept apart because a damaged name may hold a slash. */
  readonly names: readonly string[];
  readonly inode: FileInode;
}

/**
 * Called for each block of a file; `logicalBlock` is undefined for an indirect block. Returning false skips the blocks
 * below an indirect one.
 */
export type BlockVisitor = (block: number, logicalBlock: number | undefined) => boolean;

/** The names in a path, which is taken from the root with or without a leading slash. */
export const namesIn = (path: string): string[] => path.split('/').filter((name) => name !== '');

/**
 * Recognises a V6 or V7 file system.
 * Neither has a magic number, so this looks for plausible sizes and a root that is a directory.
 */
export function layoutOf(pack: ByteSource): FsLayout | undefined {
  const bytes = pack.subarray(0, (FIRST_INODE_BLOCK + 1) * BLOCK_BYTES);
  if (bytes.length < (FIRST_INODE_BLOCK + 1) * BLOCK_BYTES) return undefined;
  return [V6, V7].find((layout) => {
    const superBlock = layout.superBlock.read(bytes, SUPER_BLOCK * BLOCK_BYTES);
    const first = firstDataBlock(layout, superBlock);
    const root = layout.inode.read(bytes, FIRST_INODE_BLOCK * BLOCK_BYTES + inodePlace(layout, layout.root).offset);
    const sized =
      first > FIRST_INODE_BLOCK && first < superBlock.fsize && superBlock.fsize * BLOCK_BYTES <= pack.length;
    const { directory, block } = layout.kindBits;
    return sized && (root.mode & (block | V6.kindBits.file)) === directory;
  });
}

export class Volume<Bytes extends ByteSource = ByteSource> {
  readonly superBlock: SuperBlock;
  readonly firstDataBlock: number;
  readonly inodeCount: number;

  constructor(
    readonly bytes: Bytes,
    readonly layout: FsLayout,
  ) {
    this.superBlock = layout.superBlock.read(this.block(SUPER_BLOCK));
    this.firstDataBlock = firstDataBlock(layout, this.superBlock);
    // A directory entry has 16 bits for the number.
    this.inodeCount = Math.min(inodeCount(layout, this.superBlock), 0o177777);
  }

  /** A block's bytes, as a view: writing to it changes the volume. */
  block(block: number): Uint8Array {
    return this.bytes.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES);
  }

  isData(block: number): boolean {
    return block >= this.firstDataBlock && block < this.superBlock.fsize;
  }

  inode(number: number): FileInode {
    if (number < 1 || number > this.inodeCount) throw new InputError(`damaged: there is no inode ${number}`);
    const { block, offset } = inodePlace(this.layout, number);
    const stored = this.layout.inode.read(this.block(block), offset);
    return { ...stored, number, kind: this.layout.kind(stored.mode) };
  }

  /** The inodes that are in use. */
  *inodes(): Generator<FileInode> {
    for (let number = 1; number <= this.inodeCount; number++) {
      const inode = this.inode(number);
      if (inode.mode !== 0) yield inode;
    }
  }

  /** Calls `visit` for each data block and indirect block of a file. */
  visitBlocks({ kind, mode, addr }: FileInode, visit: BlockVisitor): void {
    const { layout } = this;
    const fanOut = BLOCK_BYTES / layout.addressWidth;
    const descend = (block: number, depth: number, first: number): void => {
      if (block === 0 || !visit(block, depth === 0 ? first : undefined) || depth === 0) return;
      for (const [index, below] of layout.indirect.read(this.block(block)).blocks.entries()) {
        descend(below, depth - 1, first + index * fanOut ** (depth - 1));
      }
    };
    if (isDevice(kind)) return;
    let first = 0;
    for (const [index, depth] of layout.depths(mode).entries()) {
      descend(addr[index], depth, first);
      first += fanOut ** depth;
    }
  }

  /** Maps each block of a file to its logical block number. Throws if one is repeated or outside the data area. */
  blocksOf(inode: FileInode): Map<number, number | undefined> {
    const blocks = new Map<number, number | undefined>();
    this.visitBlocks(inode, (block, logicalBlock) => {
      const fault = blocks.has(block) ? 'twice' : this.isData(block) ? '' : 'outside the data area';
      if (fault) throw new InputError(`damaged: inode ${inode.number} has block ${block} ${fault}`);
      blocks.set(block, logicalBlock);
      return true;
    });
    return blocks;
  }

  /** A file's bytes. Holes read as zeros. */
  contents(inode: FileInode): Uint8Array {
    if (inode.size > V6.largestFile) throw new InputError(`damaged: inode ${inode.number} claims ${inode.size} bytes`);
    const contents = new Uint8Array(isDevice(inode.kind) ? 0 : inode.size);
    for (const [block, logicalBlock] of this.blocksOf(inode)) {
      const offset = (logicalBlock ?? Number.POSITIVE_INFINITY) * BLOCK_BYTES;
      if (offset < contents.length) contents.set(this.block(block).subarray(0, contents.length - offset), offset);
    }
    return contents;
  }

  /** A directory's entries by slot, the empty ones too. */
  slots(directory: FileInode): DirectoryEntry[] {
    const room = this.blocksOf(directory).size * BLOCK_BYTES;
    if (directory.size > room) throw new InputError(`damaged: directory ${directory.number} is larger than its blocks`);
    const bytes = this.contents(directory);
    return Array.from({ length: Math.floor(bytes.length / ENTRY_BYTES) }, (_, slot) =>
      readEntry(bytes, slot * ENTRY_BYTES),
    );
  }

  /** A directory's entries, without the empty ones, `.` and `..`. */
  children(directory: FileInode): DirectoryEntry[] {
    return this.slots(directory).filter(({ number, name }) => number !== 0 && name !== '.' && name !== '..');
  }

  find(path: string): FileInode | undefined {
    let inode = this.inode(this.layout.root);
    for (const name of namesIn(path)) {
      const entry = inode.kind === 'directory' && this.slots(inode).find((each) => each.number && each.name === name);
      if (!entry) return undefined;
      inode = this.inode(entry.number);
    }
    return inode;
  }

  lookup(path: string): FileInode {
    const inode = this.find(path);
    if (!inode) throw new InputError(`${quote(path)}: no such file on the pack`);
    return inode;
  }

  /** Everything at and below `path`, parents first. With `onDamage` it goes on past what it cannot read. */
  *walk(path = '/', onDamage?: (problem: string) => void): Generator<FoundFile> {
    const entered = new Set<number>();
    const pending = [{ path: `/${namesIn(path).join('/')}`, names: [] as string[], number: this.lookup(path).number }];
    for (let next = pending.pop(); next; next = pending.pop()) {
      try {
        const inode = this.inode(next.number);
        if (entered.has(inode.number)) throw new InputError(`damaged: directory ${inode.number} is reached twice`);
        yield { path: next.path, names: next.names, inode };
        if (inode.kind !== 'directory') continue;
        entered.add(inode.number);
        const prefix = next.path === '/' ? '' : next.path;
        for (const { name, number } of this.children(inode).reverse())
          pending.push({ path: `${prefix}/${name}`, names: [...next.names, name], number });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const problem = `${quote(next.path)}: ${error.message}`;
        if (!onDamage) throw new InputError(problem);
        onDamage(problem);
      }
    }
  }
}
