// Changes a file system in memory. After an InputError the bytes may be half changed, so work on a copy.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { InputError, quote } from '../../common/errors.ts';
import { setNumberAt } from '../record.ts';
import {
  CACHED_FREE_INODES,
  type DirectoryEntry,
  type DiskInode,
  entryBytes,
  type FileKind,
  inodePlace,
  Mode,
  NAME_BYTES,
  pathToBlock,
  SUPER_BLOCK,
  V6,
  V6Mode,
} from './layout.ts';
import { type FileInode, namesIn, Volume } from './volume.ts';

/** V6 counts links in a signed byte. */
const MOST_LINKS = 127;

export class VolumeEditor extends Volume<Uint8Array> {
  /** The time stamp for files that are changed, in seconds since 1970. */
  time: number = this.superBlock.time;

  /** Creates a file, or replaces the contents of an existing one, which keeps its permissions. */
  writeFile(path: string, contents: Uint8Array, permissions = 0o666): void {
    const existing = this.find(path);
    if (existing && existing.kind !== 'file') throw new InputError(`${quote(path)} on the pack is not a plain file`);
    this.store(existing ?? this.create(path, 'file', permissions), contents);
  }

  makeDirectory(path: string, permissions = 0o777): void {
    const parent = this.parentOf(path).directory;
    if (parent.nlink >= MOST_LINKS)
      throw new InputError(`${quote(path)}: a directory holds ${MOST_LINKS - 2} others at most`);
    this.startDirectory(this.create(path, 'directory', permissions), parent.number);
    this.update(parent.number, { nlink: parent.nlink + 1 });
  }

  makeDevice(path: string, kind: 'character' | 'block', dev: number, permissions = 0o666): void {
    this.update(this.create(path, kind, permissions).number, { addr: [dev] });
  }

  /** Removes a name, and frees the inode if that was its last link. A directory must be empty. */
  remove(path: string): void {
    const inode = this.lookup(path);
    const { directory, name } = this.parentOf(path);
    const isDirectory = inode.kind === 'directory';
    if (isDirectory && this.children(inode).length > 0)
      throw new InputError(`${quote(path)}: the directory is not empty`);
    this.setEntry(directory, { number: 0, name }, (entry) => entry.number !== 0 && entry.name === name);
    if (isDirectory) this.update(directory.number, { nlink: directory.nlink - 1 });
    const nlink = inode.nlink - (isDirectory ? 2 : 1);
    if (nlink > 0) this.update(inode.number, { nlink });
    else this.freeInode(inode);
  }

  /** Frees an inode and its blocks. */
  freeInode(inode: FileInode): void {
    const { superBlock } = this;
    this.release(inode);
    this.update(inode.number, { mode: 0, nlink: 0, size: 0, addr: [] });
    if (superBlock.ninode < CACHED_FREE_INODES) superBlock.inode[superBlock.ninode++] = inode.number;
    this.saveSuperBlock();
  }

  /** Adds a directory entry for an inode, without changing its link count. */
  link(path: string, number: number): void {
    const { directory, name } = this.parentOf(path);
    this.setEntry(directory, { number, name }, (entry) => entry.number === 0);
  }

  /** Undoes every change since `earlier` was copied from `bytes`. */
  revertTo(earlier: Uint8Array): void {
    this.bytes.set(earlier);
    Object.assign(this.superBlock, this.layout.superBlock.read(this.block(SUPER_BLOCK)));
  }

  /** Puts a block on the free list, which is last in, first out. */
  freeBlock(block: number): void {
    const { superBlock, layout } = this;
    this.checkFreeCount();
    if (superBlock.nfree === 0) superBlock.free[superBlock.nfree++] = 0;
    if (superBlock.nfree === layout.freeInChain) {
      layout.freeChain.write(this.block(block), 0, superBlock);
      superBlock.nfree = 0;
    }
    superBlock.free[superBlock.nfree++] = block;
  }

  /** Takes every block off the free list, and returns them in the order of allocation. */
  drainFreeList(): number[] {
    const blocks: number[] = [];
    while (this.superBlock.nfree > 0 && this.superBlock.free[this.superBlock.nfree - 1] !== 0)
      blocks.push(this.allocateBlock());
    return blocks;
  }

  saveSuperBlock(): void {
    this.layout.superBlock.write(this.block(1), 0, this.superBlock);
  }

  /** Gives an inode its mode, one link and nothing else. */
  initialise(number: number, kind: FileKind, permissions: number): FileInode {
    const mode = this.layout.kindBits[kind] | (permissions & Mode.permissions);
    const { time } = this;
    this.update(number, { mode, nlink: 1, uid: 0, gid: 0, size: 0, addr: [], atime: time, mtime: time, ctime: time });
    return this.inode(number);
  }

  /** Writes a new directory's `.` and `..` entries. */
  startDirectory(inode: FileInode, parent: number): void {
    const entries = [entryBytes({ number: inode.number, name: '.' }), entryBytes({ number: parent, name: '..' })];
    this.store(inode, Uint8Array.from(entries.flatMap((bytes) => [...bytes])));
    this.update(inode.number, { nlink: 2 });
  }

  update(number: number, changes: Partial<DiskInode>): void {
    const { block, offset } = inodePlace(this.layout, number);
    this.layout.inode.write(this.block(block), offset, changes);
  }

  private parentOf(path: string): { directory: FileInode; name: string } {
    const names = namesIn(path);
    const name = names.pop() ?? '.';
    if (name === '.' || name === '..') throw new InputError(`${quote(path)} does not end in a name`);
    if (!/^[ -~]+$/.test(name) && !this.find(path)) throw new InputError(`${quote(name)}: a name must be plain ASCII`);
    if (name.length > NAME_BYTES) throw new InputError(`${quote(name)}: a name has ${NAME_BYTES} characters at most`);
    const directory = this.lookup(`/${names.join('/')}`);
    if (directory.kind !== 'directory')
      throw new InputError(`${quote(names.join('/'))} on the pack is not a directory`);
    return { directory, name };
  }

  private create(path: string, kind: FileKind, permissions: number): FileInode {
    const { directory, name } = this.parentOf(path);
    if (this.find(path)) throw new InputError(`${quote(path)} is on the pack already`);
    const inode = this.initialise(this.allocateInode(), kind, permissions);
    this.setEntry(directory, { number: inode.number, name }, (entry) => entry.number === 0);
    return inode;
  }

  /** Puts the entry in the first slot that fits, or else at the end. */
  private setEntry(directory: FileInode, entry: DirectoryEntry, fits: (old: DirectoryEntry) => boolean): void {
    const slots = this.slots(directory);
    const bytes = entryBytes(entry);
    const offset = (slots.some(fits) ? slots.findIndex(fits) : slots.length) * bytes.length;
    const contents = new Uint8Array(Math.max(directory.size, offset + bytes.length));
    contents.set(this.contents(directory));
    contents.set(bytes, offset);
    this.store(directory, contents);
  }

  /** Frees the file's blocks, last first, so that they come back off the list in their old order. */
  private release(inode: FileInode): void {
    for (const block of [...this.blocksOf(inode).keys()].reverse()) this.freeBlock(block);
  }

  private store(inode: FileInode, contents: Uint8Array): void {
    const { layout, time } = this;
    if (contents.length > layout.largestFile) throw this.full();
    this.release(inode);
    const blocks = Math.ceil(contents.length / BLOCK_BYTES);
    const mode = (layout === V6 ? inode.mode & ~V6Mode.large : inode.mode) | layout.sizeBits(blocks);
    const addr = inode.addr.map(() => 0);
    for (let logicalBlock = 0; logicalBlock < blocks; logicalBlock++) {
      const [first, ...indexes] = pathToBlock(layout, mode, logicalBlock);
      addr[first] ||= this.allocateBlock();
      const block = indexes.reduce((indirect, index) => this.follow(indirect, index), addr[first]);
      this.block(block).set(contents.subarray(logicalBlock * BLOCK_BYTES, (logicalBlock + 1) * BLOCK_BYTES));
    }
    this.update(inode.number, { mode, addr, size: contents.length, mtime: time, ctime: time });
    this.saveSuperBlock();
  }

  /** The block at `index` in an indirect block, allocated if there is none yet. */
  private follow(indirect: number, index: number): number {
    const { layout } = this;
    const block = layout.indirect.read(this.block(indirect)).blocks[index] || this.allocateBlock();
    setNumberAt(this.block(indirect), index * layout.addressWidth, layout.addressWidth, block);
    return block;
  }

  private allocateBlock(): number {
    const { superBlock } = this;
    this.checkFreeCount();
    const block = superBlock.nfree > 0 ? superBlock.free[--superBlock.nfree] : 0;
    if (block === 0) throw this.full();
    if (!this.isData(block)) throw new InputError(`damaged: the free list has block ${block}`);
    if (superBlock.nfree === 0) Object.assign(superBlock, this.layout.freeChain.read(this.block(block)));
    this.block(block).fill(0);
    return block;
  }

  /**
   * Finds a free inode by searching. The super-block may still list it as free, which is harmless: a kernel checks each
   * listed inode before using it.
   */
  private allocateInode(): number {
    for (let number = this.layout.root; number <= this.inodeCount; number++) {
      if (this.inode(number).mode === 0) return number;
    }
    throw new InputError(`the pack is full: all of its ${this.inodeCount} inodes are in use`);
  }

  private checkFreeCount(): void {
    const { nfree } = this.superBlock;
    if (nfree > this.layout.freeInChain)
      throw new InputError(`damaged: a part of the free list claims ${nfree} blocks`);
  }

  private full(): InputError {
    return new InputError('the pack is full: it has too few free blocks');
  }
}
