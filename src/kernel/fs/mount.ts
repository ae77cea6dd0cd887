// One mounted file system: its super-block, and the free blocks and free inodes that hang from that.

import { B_ERROR, BSIZE, type Buf, deviceName, NODEV } from '../../block/buf.ts';
import type { Task } from '../../block/host.ts';
import { COUNT, type Codec, FLAG, listOf, NUMBER, record, type State } from '../../common/state.ts';
import { wordAt } from '../../common/words.ts';
import {
  FIRST_INODE_BLOCK,
  firstDataBlock,
  INODES_REMEMBERED,
  inodeCount,
  SUPER_BLOCK,
  type SuperBlock,
  V6,
} from '../../formats/unix-fs/layout.ts';
import type { Core } from '../core/core.ts';
import { Errno } from '../errno.ts';
import { Lock } from './lock.ts';

/** The buffer that a read gave, if it worked. If not, the buffer is released and the error thrown. */
export function sound(core: Core, bp: Buf): Buf {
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
    private readonly held: Buf,
  ) {
    this.superBlock = V6.superBlock.read(held.b_data);
    this.blockList = new Lock(core, `the free list of dev ${deviceName(dev)}`);
    this.inodeList = new Lock(core, `the free inodes of dev ${deviceName(dev)}`);
  }

  static *open(core: Core, dev: number, readOnly: boolean): Task<Mount> {
    const bp = sound(core, yield* core.bio.bread(dev, SUPER_BLOCK));
    const held = yield* core.bio.getblk(NODEV);
    held.b_data.set(bp.b_data);
    core.bio.brelse(bp);
    const mount = new Mount(core, dev, readOnly, held);
    mount.checkCounts();
    return mount;
  }

  static fromState(core: Core, state: State, buffer: Codec<Buf>): Mount {
    return new Mount(core, state.read('dev', COUNT), state.read('readOnly', FLAG), state.read('held', buffer));
  }

  /** Also while its drive is protected or its pack is away, so that no write is accepted that would be lost. */
  get readOnly(): boolean {
    return this.mountedReadOnly || !this.present || this.core.drives.isWriteLocked(this.dev);
  }

  /** Throws unless its pack is in the drive. */
  checkPresent(): void {
    if (!this.present) throw new Errno('EIO');
  }

  close(): void {
    this.core.bio.brelse(this.held);
  }

  *read(block: number): Task<Buf> {
    this.checkPresent();
    return sound(this.core, yield* this.core.bio.bread(this.dev, block));
  }

  /** Gives the block number back, unless a damaged file has it pointing outside the data area. */
  checked(block: number): number {
    if (!this.isData(block)) throw new Errno('EIO');
    return block;
  }

  checkInodeNumber(number: number): void {
    if (number >= 1 && number <= inodeCount(V6, this.superBlock)) return;
    this.complain('bad inode');
    throw new Errno('EIO');
  }

  /** A buffer of zeros for a block taken off the free list. */
  *allocateBlock(): Task<Buf> {
    const { superBlock, core } = this;
    core.charge('allocBlock');
    yield* this.blockList.untilFree();
    let block: number;
    do {
      block = superBlock.nfree > 0 ? superBlock.free[--superBlock.nfree] : 0;
      if (block === 0) {
        superBlock.nfree = 0;
        this.complain('no space');
        throw new Errno('ENOSPC');
      }
    } while (!this.isData(block));
    this.modified = true;
    if (superBlock.nfree === 0) yield* this.blockList.around(this.loadFreeList(block));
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
    if (superBlock.nfree === V6.freeInChain) yield* this.blockList.around(this.spillFreeList(block));
    superBlock.free[superBlock.nfree++] = block;
    this.modified = true;
  }

  /** An inode that was free when last seen. One that is `inCore` may be in use though the disk says not. */
  *inodeCandidate(inCore: (number: number) => boolean): Task<number> {
    const { superBlock } = this;
    yield* this.inodeList.untilFree();
    if (superBlock.ninode === 0) yield* this.inodeList.around(this.findFreeInodes(inCore));
    if (superBlock.ninode === 0) {
      this.complain('Out of inodes');
      throw new Errno('ENOSPC');
    }
    this.modified = true;
    return superBlock.inode[--superBlock.ninode];
  }

  /** If there is no room to remember it, a later search will find it. */
  freeInode(number: number): void {
    const { superBlock } = this;
    if (this.inodeList.holder || superBlock.ninode === INODES_REMEMBERED) return;
    superBlock.inode[superBlock.ninode++] = number;
    this.modified = true;
  }

  /** Writes the super-block if it has changed, unless a list is being changed now. */
  *sync(): Task {
    const { core, held } = this;
    if (!this.modified || this.readOnly || this.blockList.holder || this.inodeList.holder) return;
    const bp = yield* core.bio.getblk(this.dev, SUPER_BLOCK);
    this.modified = false;
    this.copyTo(held.b_data);
    bp.b_data.set(held.b_data);
    yield* core.bio.bwrite(bp);
  }

  /** Puts the super-block, as it would go to the disk now, in a block's bytes. */
  copyTo(block: Uint8Array): void {
    V6.superBlock.write(block, 0, { ...this.superBlock, flags: [], time: this.core.clock.time });
  }

  declareState(state: State, buffer: Codec<Buf>): void {
    state.version(1);
    state.field('dev', COUNT, this.dev);
    state.field('readOnly', FLAG, this.mountedReadOnly);
    state.field('held', buffer, this.held);
    this.superBlock = state.field('superBlock', SUPER, this.superBlock);
    this.modified = state.field('modified', FLAG, this.modified);
    this.stale = state.field('stale', FLAG, this.stale);
  }

  private get present(): boolean {
    return !this.stale && this.core.drives.isPresent(this.dev);
  }

  private *loadFreeList(block: number): Task {
    const bp = yield* this.read(block);
    Object.assign(this.superBlock, V6.freeChain.read(bp.b_data));
    this.core.bio.brelse(bp);
    this.checkCounts();
  }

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
    for (let block = FIRST_INODE_BLOCK; block < end && superBlock.ninode < INODES_REMEMBERED; block++) {
      const bp = yield* this.read(block);
      for (
        let offset = 0;
        offset < BSIZE && superBlock.ninode < INODES_REMEMBERED;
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
    if (!inside) this.complain('bad block');
    return inside;
  }

  private checkCounts(): void {
    const { superBlock } = this;
    if (superBlock.nfree <= V6.freeInChain && superBlock.ninode <= INODES_REMEMBERED) return;
    this.complain('bad count');
    superBlock.nfree = superBlock.ninode = 0;
  }

  private complain(text: string): void {
    this.core.print(`${text} on dev ${deviceName(this.dev)}\n`);
  }
}
