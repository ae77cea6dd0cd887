// Changes a file system in memory. After an InputError the bytes may be half changed, so work on a copy.
import { InputError, quote } from '../../common/errors.ts';
import { printableTime } from '../dates.ts';
import { numberAt, setNumberAt } from '../record.ts';
import type { DirectoryEntry } from './directory.ts';
import {
  CACHED_FREE_INODES,
  type DiskInode,
  type FsLayout,
  inodePlace,
  Mode,
  pathToBlock,
  SUPER_BLOCK,
  V5,
} from './layout.ts';
import { type FileInode, namesIn, Volume } from './volume.ts';

type NewKind = keyof FsLayout['kindBits'];

export class VolumeEditor extends Volume<Uint8Array> {
  /** The time stamp for files that are changed, in seconds since 1970. */
  private time = 0;
  /** No inode below this is free. */
  private firstFreeInode: number = this.layout.root;

  constructor(bytes: Uint8Array, layout: FsLayout) {
    super(bytes, layout);
    this.setTime(this.superBlock.time);
    // A Unix sets its clock from this, so it too must be one that can be printed.
    this.superBlock.time = this.time;
  }

  /** What is changed from now on gets this time, or the nearest that its Unix can print. 0 stands for no time. */
  setTime(time: number): void {
    this.time = time && printableTime(time, this.layout.dates);
  }

  /** Creates a file, or replaces the contents of an existing one, which keeps its permissions. */
  writeFile(path: string, contents: Uint8Array, permissions = 0o666): void {
    const existing = this.find(path, false) && this.lookup(path);
    if (existing && existing.kind !== 'file') throw new InputError(`${quote(path)} on the pack is not a plain file`);
    this.store(existing ?? this.create(path, 'file', permissions), contents);
  }

  makeDirectory(path: string, permissions = 0o777): void {
    const parent = this.parentOf(path).directory;
    const { mostLinks } = this.layout;
    if (parent.nlink >= mostLinks)
      throw new InputError(`${quote(path)}: a directory holds ${mostLinks - 2} others at most`);
    this.startDirectory(this.create(path, 'directory', permissions), parent.number);
    this.update(parent.number, { nlink: parent.nlink + 1 });
  }

  makeDevice(path: string, kind: 'character' | 'block', dev: number, permissions = 0o666): void {
    this.update(this.create(path, kind, permissions).number, { addr: [dev] });
  }

  /** Removes a name, and frees the inode if that was its last link. A directory must be empty. */
  remove(path: string): void {
    const inode = this.lookup(path, false);
    const { directory, name } = this.parentOf(path);
    const isDirectory = inode.kind === 'directory';
    if (isDirectory && this.children(inode).length > 0)
      throw new InputError(`${quote(path)}: the directory is not empty`);
    const bytes = this.directoryBytes(directory);
    const [slot] = this.children(directory).filter((entry) => entry.name === name);
    this.layout.directory.remove(bytes, slot);
    this.store(directory, bytes);
    if (isDirectory) this.update(directory.number, { nlink: directory.nlink - 1 });
    const nlink = inode.nlink - (isDirectory ? 2 : 1);
    if (nlink > 0) this.update(inode.number, { nlink });
    else this.freeInode(inode);
  }

  /** Frees an inode and its blocks. */
  freeInode(inode: FileInode): void {
    const { superBlock, summary } = this;
    this.release(inode);
    this.firstFreeInode = Math.max(this.layout.root, Math.min(this.firstFreeInode, inode.number));
    if (summary) summary.tinode++;
    this.update(inode.number, { mode: 0, nlink: 0, size: 0, addr: [] });
    if (superBlock.ninode < CACHED_FREE_INODES) superBlock.inode[superBlock.ninode++] = inode.number;
    this.saveSuperBlock();
  }

  /** Adds a directory entry for an inode, without changing its link count. */
  link(path: string, number: number): void {
    const { directory, name } = this.parentOf(path);
    this.addEntry(directory, { number, name });
  }

  /** Undoes every change since `earlier` was copied from `bytes`. */
  revertTo(earlier: Uint8Array): void {
    this.bytes.set(earlier);
    const { superBlock, summary } = new Volume(earlier, this.layout);
    Object.assign(this.superBlock, superBlock);
    if (this.summary) Object.assign(this.summary, summary);
    this.firstFreeInode = this.layout.root;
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
    if (this.summary) this.summary.tfree++;
  }

  /** Takes every block off the free list, and returns them in the order of allocation. */
  drainFreeList(): number[] {
    const blocks: number[] = [];
    while (this.superBlock.nfree > 0 && this.superBlock.free[this.superBlock.nfree - 1] !== 0)
      blocks.push(this.allocateBlock());
    return blocks;
  }

  /** Takes the others out of the super-block's list of free inodes. */
  keepCachedInodes(keep: (number: number) => boolean): void {
    const { superBlock } = this;
    superBlock.inode = superBlock.inode.slice(0, superBlock.ninode).filter(keep);
    superBlock.ninode = superBlock.inode.length;
  }

  saveSuperBlock(): void {
    const { layout, superBlock, summary } = this;
    layout.superBlock.write(this.block(SUPER_BLOCK), 0, superBlock);
    if (summary) layout.summary?.write(this.block(SUPER_BLOCK), layout.superBlock.bytes, summary);
  }

  /** Gives an inode its mode, one link and nothing else. */
  initialise(number: number, kind: NewKind, permissions: number): FileInode {
    const mode = this.layout.kindBits[kind] | (permissions & Mode.permissions);
    const { time, layout } = this;
    const { block, offset } = inodePlace(layout, number);
    this.block(block).fill(0, offset, offset + layout.inode.bytes);
    this.update(number, { mode, nlink: 1, atime: time, mtime: time, ctime: time });
    return this.inode(number);
  }

  /** Writes a new directory's `.` and `..` entries. */
  startDirectory(inode: FileInode, parent: number): void {
    const { directory } = this.layout;
    const withDot = directory.add(new Uint8Array(), { number: inode.number, name: '.' });
    this.store(inode, directory.add(withDot, { number: parent, name: '..' }));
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
    if (!/^[ -~]+$/.test(name) && !this.find(path, false))
      throw new InputError(`${quote(name)}: a name must be plain ASCII`);
    const { longestName } = this.layout.directory;
    if (name.length > longestName) throw new InputError(`${quote(name)}: a name has ${longestName} characters at most`);
    const directory = this.lookup(`/${names.join('/')}`);
    if (directory.kind !== 'directory')
      throw new InputError(`${quote(names.join('/'))} on the pack is not a directory`);
    return { directory, name };
  }

  /** Makes an inode with one name and no contents. */
  create(path: string, kind: NewKind, permissions: number): FileInode {
    const { directory, name } = this.parentOf(path);
    if (this.find(path, false)) throw new InputError(`${quote(path)} is on the pack already`);
    const inode = this.initialise(this.allocateInode(), kind, permissions);
    this.addEntry(directory, { number: inode.number, name });
    return inode;
  }

  addEntry(directory: FileInode, entry: DirectoryEntry): void {
    this.store(directory, this.layout.directory.add(this.directoryBytes(directory), entry));
  }

  /** Frees the file's blocks, last first, so that they come back off the list in their old order. */
  private release(inode: FileInode): void {
    for (const block of [...this.blocksOf(inode).keys()].reverse()) this.freeBlock(block);
  }

  /** Replaces an inode's contents. */
  store(inode: FileInode, contents: Uint8Array): void {
    const { layout, time } = this;
    const { blockBytes, largestFile } = layout;
    if (contents.length > largestFile)
      throw new InputError(`a file of ${layout.title} has ${largestFile} bytes at most`);
    this.release(inode);
    const blocks = Math.ceil(contents.length / blockBytes);
    const mode = (inode.mode & ~layout.sizeBits(Number.POSITIVE_INFINITY)) | layout.sizeBits(blocks);
    const addr = inode.addr.map(() => 0);
    for (let logicalBlock = 0; logicalBlock < blocks; logicalBlock++) {
      const [first, ...indexes] = pathToBlock(layout, mode, logicalBlock);
      addr[first] ||= this.allocateBlock();
      const block = indexes.reduce((indirect, index) => this.follow(indirect, index), addr[first]);
      this.block(block).set(contents.subarray(logicalBlock * blockBytes, (logicalBlock + 1) * blockBytes));
    }
    this.update(inode.number, { mode, addr, size: contents.length, mtime: time, ctime: time });
    this.saveSuperBlock();
  }

  /** The block at `index` in an indirect block, allocated if there is none yet. */
  private follow(indirect: number, index: number): number {
    const { layout } = this;
    const block =
      numberAt(this.block(indirect), index * layout.addressWidth, layout.addressWidth) || this.allocateBlock();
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
    if (this.summary) this.summary.tfree--;
    return block;
  }

  /**
   * Finds a free inode by searching. V6 and V7 pass over one in use that the super-block still lists as free. The
   * kernels of V4 and V5 complain of it, and so does a BSD's fsck.
   */
  private allocateInode(): number {
    const { summary } = this;
    for (; this.firstFreeInode <= this.inodeCount; this.firstFreeInode++) {
      const number = this.firstFreeInode;
      if (this.inode(number).mode !== 0) continue;
      if (summary) summary.tinode--;
      if (summary || this.layout === V5) this.keepCachedInodes((each) => each !== number);
      return number;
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
