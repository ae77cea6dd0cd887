// Reads a Unix file system from a pack's bytes. Damage causes an InputError, never an endless loop.
import type { ByteSource } from '../../common/bytes.ts';
import { InputError, quote } from '../../common/errors.ts';
import { textOfBytes } from '../../common/text.ts';
import type { Slot } from './directory.ts';
import {
  type DiskInode,
  type FileKind,
  type FsLayout,
  firstDataBlock,
  inodeCount,
  inodePlace,
  isDevice,
  SUPER_BLOCK,
  type Summary,
  type SuperBlock,
  V5,
  V6,
  V6Mode,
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

/** BSD's limit on the symbolic links in one path. */
const MOST_LINKS_FOLLOWED = 8;

export class Volume<Bytes extends ByteSource = ByteSource> {
  readonly superBlock: SuperBlock;
  readonly summary: Summary | undefined;
  readonly firstDataBlock: number;
  readonly inodeCount: number;

  constructor(
    readonly bytes: Bytes,
    readonly layout: FsLayout,
  ) {
    this.superBlock = layout.superBlock.read(this.block(SUPER_BLOCK));
    this.summary = layout.summary?.read(this.block(SUPER_BLOCK), layout.superBlock.bytes);
    this.firstDataBlock = firstDataBlock(layout, this.superBlock);
    // A directory entry has 16 bits for the number.
    this.inodeCount = Math.min(inodeCount(layout, this.superBlock), 0o177777);
  }

  /** A block's bytes, as a view: writing to it changes the volume. */
  block(block: number): Uint8Array {
    const { blockBytes } = this.layout;
    return this.bytes.subarray(block * blockBytes, (block + 1) * blockBytes);
  }

  /** How many bytes of the pack the file system takes. */
  get length(): number {
    return this.superBlock.fsize * this.layout.blockBytes;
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

  /**
   * For each of a file's addresses, how many indirect blocks lie below it. V5 and V6 differ in the last, and either may
   * have written to the other's pack. So this goes by where the file's last block is to be found.
   */
  depthsOf({ mode, size, addr }: FileInode): readonly number[] {
    const { layout } = this;
    if (layout.inode !== V6.inode || !(mode & V6Mode.large) || !this.isData(addr[7])) return layout.depths(mode);
    const below = (block: number): number[] => layout.indirect.read(this.block(block)).blocks;
    const blocks = below(addr[7]);
    const last = Math.ceil(size / layout.blockBytes) - 1 - 7 * blocks.length;
    if (last !== 0) return (blocks[last] ? V5 : V6).depths(mode);
    // With one block there, V6 has a block that holds nothing but its number. Two bytes of data may look the same.
    if (layout === V5 && (size - 1) % layout.blockBytes < 2) return V5.depths(mode);
    const [first, ...rest] = this.isData(blocks[0]) ? below(blocks[0]) : [0];
    return (this.isData(first) && !rest.some(Boolean) ? V6 : V5).depths(mode);
  }

  /** Calls `visit` for each data block and indirect block of a file. */
  visitBlocks(inode: FileInode, visit: BlockVisitor): void {
    const { layout } = this;
    const { kind, addr } = inode;
    const fanOut = layout.blockBytes / layout.addressWidth;
    const descend = (block: number, depth: number, first: number): void => {
      if (block === 0 || !visit(block, depth === 0 ? first : undefined) || depth === 0) return;
      for (const [index, below] of layout.indirect.read(this.block(block)).blocks.entries()) {
        descend(below, depth - 1, first + index * fanOut ** (depth - 1));
      }
    };
    if (isDevice(kind)) return;
    let first = 0;
    for (const [index, depth] of this.depthsOf(inode).entries()) {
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

  /** A file's bytes, up to a whole number of pieces. Holes read as zeros. */
  contents(inode: FileInode, pieceBytes = 1): Uint8Array {
    const { blockBytes } = this.layout;
    const { number, size, kind } = inode;
    const blocks = this.blocksOf(inode);
    // A file may be far longer than its blocks, but it never ends with a hole.
    if (size > V6.largestFile && (size >= 2 ** 31 || ![...blocks.values()].includes(Math.ceil(size / blockBytes) - 1)))
      throw new InputError(`damaged: inode ${number} claims ${size} bytes`);
    const contents = new Uint8Array(isDevice(kind) ? 0 : Math.ceil(size / pieceBytes) * pieceBytes);
    for (const [block, logicalBlock] of blocks) {
      const offset = (logicalBlock ?? Number.POSITIVE_INFINITY) * blockBytes;
      if (offset < contents.length) contents.set(this.block(block).subarray(0, contents.length - offset), offset);
    }
    return contents;
  }

  /** The path in a symbolic link. */
  target(link: FileInode): string {
    if (link.size > this.layout.blockBytes)
      throw new InputError(`damaged: link ${link.number} claims ${link.size} bytes`);
    return textOfBytes(this.contents(link));
  }

  /** A directory's bytes, as its format reads them. */
  directoryBytes(directory: FileInode): Uint8Array {
    const room = this.blocksOf(directory).size * this.layout.blockBytes;
    if (directory.size > room) throw new InputError(`damaged: directory ${directory.number} is larger than its blocks`);
    return this.contents(directory, this.layout.directory.pieceBytes);
  }

  /** A directory's entries, the empty ones too. */
  slots(directory: FileInode): Slot[] {
    return this.layout.directory.slots(this.directoryBytes(directory), (offset) => {
      throw new InputError(`damaged: directory ${directory.number} has a malformed entry at byte ${offset}`);
    });
  }

  /** A directory's entries, without the empty ones, `.` and `..`. */
  children(directory: FileInode): Slot[] {
    return this.slots(directory).filter(({ number, name }) => number !== 0 && name !== '.' && name !== '..');
  }

  /** Symbolic links are followed within this file system. With `follow` false, one at the end of the path is not. */
  find(path: string, follow = true): FileInode | undefined {
    const root = this.inode(this.layout.root);
    const names = namesIn(path);
    let inode = root;
    for (let followed = 0; names.length > 0; ) {
      const name = names.shift();
      const entry = inode.kind === 'directory' && this.slots(inode).find((each) => each.number && each.name === name);
      if (!entry) return undefined;
      const next = this.inode(entry.number);
      if (next.kind !== 'link' || (names.length === 0 && !follow)) inode = next;
      else {
        if (++followed > MOST_LINKS_FOLLOWED) throw new InputError(`${quote(path)}: too many symbolic links`);
        const target = this.target(next);
        names.unshift(...namesIn(target));
        if (target.startsWith('/')) inode = root;
      }
    }
    return inode;
  }

  lookup(path: string, follow = true): FileInode {
    const inode = this.find(path, follow);
    if (inode) return inode;
    const link = this.find(path, false);
    const cause = link ? `a symbolic link to ${quote(this.target(link))}, and there is ` : '';
    throw new InputError(`${quote(path)}: ${cause}no such file on the pack`);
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
