// One mounted file system: its super-block, and the allocation of blocks and inodes. Follows V6's alloc.c.
//
// The super-block lists up to 100 free blocks. The last of them to be allocated holds the next such list, and so on in
// a chain. It also remembers up to 100 free inodes; when those run out, the inode blocks are searched for more.

import { B_ERROR, BSIZE, type Buf, deviceName, NODEV } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { COUNT, type Codec, FLAG, listOf, NUMBER, record, type State } from '../../common/state.ts';
import { wordAt } from '../../common/words.ts';
import {
  CACHED_FREE_INODES,
  FIRST_INODE_BLOCK,
  firstDataBlock,
  inodeCount,
  SUPER_BLOCK,
  type SuperBlock,
  V6,
} from '../../formats/unix-fs/layout.ts';
import type { Core } from '../core/core.ts';
import { Errno } from '../errno.ts';
import { Lock } from './lock.ts';

/** Returns the buffer if its read succeeded. If not, releases the buffer and throws the error. */
function checkRead(core: Core, bp: Buf): Buf {
  if (!(bp.b_flags & B_ERROR)) return bp;
  const error = core.bio.geterror(bp);
  core.bio.brelse(bp);
  throw new Errno(error);
}

const NUMBERS = listOf(NUMBER);
const SUPER = record<SuperBlock>({
  isize: ['isize', COUNT],
  fsize: ['fsize', COUNT],
  nfree: ['nfree', COUNT],
  free: ['free', NUMBERS],
  ninode: ['ninode', COUNT],
  inode: ['inode', NUMBERS],
  flags: ['flags', NUMBERS],
  time: ['time', NUMBER],
});

export class Mount {
  superBlock: SuperBlock;
  modified = false;
  /** Its pack has been replaced by another, so nothing of it can be read or written any more. */
  stale = false;
  private readonly blockList: Lock;
  private readonly inodeList: Lock;

  /** The super-block has a buffer for as long as it is mounted, so the cache is that much smaller. */
  private constructor(
    private readonly core: Core,
    readonly dev: number,
    readonly mountedReadOnly: boolean,
    private readonly superBuf: Buf,
  ) {
    this.superBlock = V6.superBlock.read(superBuf.b_data);
    this.blockList = new Lock(core, `the free list of dev ${deviceName(dev)}`);
    this.inodeList = new Lock(core, `the free inodes of dev ${deviceName(dev)}`);
  }

  static *open(core: Core, dev: number, readOnly: boolean): Task<Mount> {
    const bp = checkRead(core, yield* core.bio.bread(dev, SUPER_BLOCK));
    const superBuf = yield* core.bio.getblk(NODEV);
    superBuf.b_data.set(bp.b_data);
    core.bio.brelse(bp);
    const mount = new Mount(core, dev, readOnly, superBuf);
    mount.checkCounts();
    return mount;
  }

  static fromState(core: Core, state: State, buffer: Codec<Buf>): Mount {
    return new Mount(core, state.read('dev', COUNT), state.read('readOnly', FLAG), state.read('held', buffer));
  }

  /** True also while its drive is write-locked or empty, so that no write is accepted that would then be lost. */
  get readOnly(): boolean {
    return this.mountedReadOnly || !this.present || this.core.drives.isWriteLocked(this.dev);
  }

  /** Throws unless its pack is in the drive. */
  checkPresent(): void {
    if (!this.present) throw new Errno('EIO');
  }

  close(): void {
    this.core.bio.brelse(this.superBuf);
  }

  /** Reads a block of this file system with bread, and throws if that fails. */
  *read(block: number): Task<Buf> {
    this.checkPresent();
    return checkRead(this.core, yield* this.core.bio.bread(this.dev, block));
  }

  /** Returns `block`, or throws EIO if it is outside the data area, as an address in a damaged file may be. */
  checkedBlock(block: number): number {
    if (!this.isData(block)) throw new Errno('EIO');
    return block;
  }

  checkInodeNumber(number: number): void {
    if (number >= 1 && number <= inodeCount(V6, this.superBlock)) return;
    this.printError('bad inode');
    throw new Errno('EIO');
  }

  /** Takes a block off the free list, and returns a busy buffer of zeros for it. */
  *allocateBlock(): Task<Buf> {
    const { superBlock, core } = this;
    core.charge('allocBlock');
    yield* this.blockList.untilFree();
    let block: number;
    do {
      block = superBlock.nfree > 0 ? superBlock.free[--superBlock.nfree] : 0;
      if (block === 0) {
        superBlock.nfree = 0;
        this.printError('no space');
        throw new Errno('ENOSPC');
      }
    } while (!this.isData(block));
    this.modified = true;
    if (superBlock.nfree === 0) yield* this.blockList.whileHolding(this.loadFreeList(block));
    const bp = yield* core.bio.getblk(this.dev, block);
    core.bio.clrbuf(bp);
    return bp;
  }

  *freeBlock(block: number): Task {
    const { superBlock } = this;
    this.core.charge('freeBlock');
    yield* this.blockList.untilFree();
    if (!this.isData(block)) return;
    if (superBlock.nfree === 0) superBlock.free[superBlock.nfree++] = 0;
    if (superBlock.nfree === V6.freeInChain) yield* this.blockList.whileHolding(this.spillFreeList(block));
    superBlock.free[superBlock.nfree++] = block;
    this.modified = true;
  }

  /**
   * Returns the number of an inode that was free when last seen; the caller must check that it still is. The search
   * passes over inodes that are `inCore`, which may be in use although they are free on the disk.
   */
  *inodeCandidate(inCore: (number: number) => boolean): Task<number> {
    const { superBlock } = this;
    yield* this.inodeList.untilFree();
    if (superBlock.ninode === 0) yield* this.inodeList.whileHolding(this.findFreeInodes(inCore));
    if (superBlock.ninode === 0) {
      this.printError('Out of inodes');
      throw new Errno('ENOSPC');
    }
    this.modified = true;
    return superBlock.inode[--superBlock.ninode];
  }

  /** Remembers a free inode. If the list is full or locked it does nothing, and a later search will find the inode. */
  freeInode(number: number): void {
    const { superBlock } = this;
    if (this.inodeList.holder || superBlock.ninode === CACHED_FREE_INODES) return;
    superBlock.inode[superBlock.ninode++] = number;
    this.modified = true;
  }

  /** Writes the super-block if it has changed, unless a list is being changed now. */
  *sync(): Task {
    const { core, superBuf } = this;
    if (!this.modified || this.readOnly || this.blockList.holder || this.inodeList.holder) return;
    const bp = yield* core.bio.getblk(this.dev, SUPER_BLOCK);
    this.modified = false;
    this.copyTo(superBuf.b_data);
    bp.b_data.set(superBuf.b_data);
    yield* core.bio.bwrite(bp);
  }

  /** Copies the super-block into a block's bytes, as a sync would write it now. */
  copyTo(block: Uint8Array): void {
    V6.superBlock.write(block, 0, { ...this.superBlock, flags: [], time: this.core.clock.time });
  }

  declareState(state: State, buffer: Codec<Buf>): void {
    state.version(1);
    state.field('dev', COUNT, this.dev);
    state.field('readOnly', FLAG, this.mountedReadOnly);
    state.field('held', buffer, this.superBuf);
    this.superBlock = state.field('superBlock', SUPER, this.superBlock);
    this.modified = state.field('modified', FLAG, this.modified);
    this.stale = state.field('stale', FLAG, this.stale);
  }

  private get present(): boolean {
    return !this.stale && this.core.drives.isPresent(this.dev);
  }

  /** Refills the super-block's empty list of free blocks from the next block of the chain. */
  private *loadFreeList(block: number): Task {
    const bp = yield* this.read(block);
    Object.assign(this.superBlock, V6.freeChain.read(bp.b_data));
    this.core.bio.brelse(bp);
    this.checkCounts();
  }

  /** Moves the super-block's full list of free blocks into `block`, which becomes the head of the chain. */
  private *spillFreeList(block: number): Task {
    const bp = yield* this.core.bio.getblk(this.dev, block);
    V6.freeChain.write(bp.b_data, 0, this.superBlock);
    this.superBlock.nfree = 0;
    yield* this.core.bio.bwrite(bp);
  }

  private *findFreeInodes(inCore: (number: number) => boolean): Task {
    const { superBlock, core } = this;
    const end = firstDataBlock(V6, superBlock);
    let number = 1;
    for (let block = FIRST_INODE_BLOCK; block < end && superBlock.ninode < CACHED_FREE_INODES; block++) {
      const bp = yield* this.read(block);
      for (
        let offset = 0;
        offset < BSIZE && superBlock.ninode < CACHED_FREE_INODES;
        offset += V6.inode.bytes, number++
      ) {
        core.charge('inodeSlot');
        if (wordAt(bp.b_data, offset) !== 0) continue;
        core.charge('freeInodeSlot');
        if (!inCore(number)) superBlock.inode[superBlock.ninode++] = number;
      }
      core.bio.brelse(bp);
    }
  }

  private isData(block: number): boolean {
    const inside = block >= firstDataBlock(V6, this.superBlock) && block < this.superBlock.fsize;
    if (!inside) this.printError('bad block');
    return inside;
  }

  /** Empties both lists if a damaged super-block has impossible counts. */
  private checkCounts(): void {
    const { superBlock } = this;
    if (superBlock.nfree <= V6.freeInChain && superBlock.ninode <= CACHED_FREE_INODES) return;
    this.printError('bad count');
    superBlock.nfree = superBlock.ninode = 0;
  }

  private printError(text: string): void {
    this.core.print(`${text} on dev ${deviceName(this.dev)}\n`);
  }
}
