// The buffer cache. It keeps recently used blocks in memory, and it is also a lock: a block has at most one buffer,
// and a buffer at most one owner.
//
//   To get a buffer                              To give it back
//     getblk   its contents do not matter          brelse    unchanged
//     bread    with the block in it                bwrite    write it, and wait
//     breada   likewise, and start on the next     bawrite   start writing it
//                                                  bdwrite   write it some day
//
// Whoever gets a buffer gives it back exactly once, even after an error, and does not touch it afterwards.
// A function that returns a Task may sleep, and anything may have changed when it wakes.
import {
  B_AGE,
  B_ASYNC,
  B_BUSY,
  B_DELWRI,
  B_DONE,
  B_ERROR,
  B_READ,
  B_TAPE,
  B_WANTED,
  BSIZE,
  Buf,
  major,
  NODEV,
} from './buf.ts';
import { type BlockHost, PRIBIO, type Task } from './host.ts';
import { FreeList, HashChains } from './lists.ts';
import { BrokenRule, Loan } from './rules.ts';
import { type BlockSettings, checkBufferCount, DEFAULT_NBUF, FEWEST_BUFFERS } from './settings.ts';
import { Transfers } from './transfers.ts';

export interface BlockOptions extends Partial<BlockSettings> {
  readonly nbuf?: number;
  /** Where the buffers begin in the host's memory. */
  readonly base?: number;
}

export class BlockLayer extends Transfers {
  readonly buffers: readonly Buf[];
  private readonly free = new FreeList();
  private readonly chains: HashChains;

  constructor(host: BlockHost, { nbuf = DEFAULT_NBUF, base = 0, ...settings }: BlockOptions = {}) {
    super(host);
    const { bytes } = host.memory;
    this.configure(settings);
    checkBufferCount(nbuf, FEWEST_BUFFERS, Math.floor((bytes.length - base) / BSIZE));
    this.chains = new HashChains(nbuf);
    this.buffers = Array.from({ length: nbuf }, (_, index) => {
      const address = base + index * BSIZE;
      const bp = new Buf(`buffer ${index}`, bytes.subarray(address, address + BSIZE));
      bp.b_addr = address;
      this.free.addNewest(bp);
      return bp;
    });
  }

  /** The free buffers, the next to be reused first. */
  get freeList(): Buf[] {
    return [...this.free];
  }

  /** Whether the block has a buffer, be it free, busy or still waiting in a device's queue. */
  incore(dev: number, blkno: number): boolean {
    this.host.charge('incore');
    return this.chains.find(dev, blkno) !== null;
  }

  /** The block's buffer, busy. Its data is valid only if B_DONE is set. With NODEV, a buffer for scratch use. */
  *getblk(dev: number, blkno = 0): Task<Buf> {
    const { host, free, chains } = this;
    for (;;) {
      host.charge('getblk');
      // biodone releases buffers from an interrupt, so the lists may be looked at only with those held off.
      const level = host.splbio();
      const found = chains.find(dev, blkno);
      const victim = free.oldest;
      let taken: Buf | undefined;
      if (found && !(found.b_flags & B_BUSY)) {
        // 1. The block is here and nobody is using it.
        taken = this.claim(found);
      } else if (found) {
        // 2. The block is here but busy. By the time we wake, its buffer may hold some other block.
        found.b_flags |= B_WANTED;
        yield* host.sleep(found, PRIBIO + this.profile.busyPenalty, 'getblk');
      } else if (!victim) {
        // 3. The block is not here and no buffer is free. While we sleep, somebody else may bring it in.
        free.wanted = true;
        yield* host.sleep(free, PRIBIO + this.profile.busyPenalty, 'a free buffer');
      } else if (victim.b_flags & B_DELWRI) {
        // 4. The oldest buffer is dirty. Send it on its way, and try the next.
        this.bawrite(this.claim(victim));
      } else {
        // 5. The oldest buffer is clean, and becomes this block's.
        if (victim.b_dev !== NODEV) this.note('bio.evict', victim);
        taken = this.claim(victim);
        taken.b_flags = B_BUSY;
        taken.b_iodone = null;
        chains.rename(taken, dev, blkno);
      }
      host.splx(level);
      if (taken) return taken;
    }
  }

  /** The block's buffer, busy and with the block in it. If the read fails, it has B_ERROR and u_error is set. */
  *bread(dev: number, blkno: number): Task<Buf> {
    this.host.charge('bread');
    const bp = yield* this.getblk(dev, blkno);
    if (this.demand(bp)) yield* this.biowait(bp);
    return bp;
  }

  /**
   * As bread, but first it also starts to read `rablkno`, which nobody waits for. If that read fails, nobody hears.
   * With a `rablkno` of 0, or with raflg off, nothing is read ahead.
   */
  *breada(dev: number, blkno: number, rablkno: number): Task<Buf> {
    if (!this.settings.raflg) return yield* this.bread(dev, blkno);
    this.host.charge('breada');
    // The wanted block joins the device's queue first. If it is here already, claiming it can wait: it may be
    // an earlier read-ahead that is still on its way, and the next one should be queued behind it in time.
    const bp = this.incore(dev, blkno) ? undefined : yield* this.getblk(dev, blkno);
    if (bp) this.demand(bp);

    if (rablkno !== 0 && !this.incore(dev, rablkno)) {
      const ahead = yield* this.getblk(dev, rablkno);
      if (ahead.b_flags & B_DONE) this.brelse(ahead);
      else {
        this.note('bio.readahead', ahead);
        this.startRead(ahead, B_ASYNC);
      }
    }

    if (!bp) return yield* this.bread(dev, blkno);
    yield* this.biowait(bp);
    return bp;
  }

  /** Writes the buffer, waits, and releases it. Gives the error or 0, and sets u_error. */
  *bwrite(bp: Buf): Task<number> {
    const waits = !(bp.b_flags & B_ASYNC);
    this.startWrite(bp, 0);
    if (!waits) return 0;
    const error = yield* this.biowait(bp);
    this.brelse(bp);
    return error;
  }

  /** Starts to write the buffer, which biodone will release. Only a refusal by the strategy routine is reported. */
  bawrite(bp: Buf): void {
    const delayed = bp.b_flags & B_DELWRI;
    this.startWrite(bp, B_ASYNC | (delayed && this.profile.agesWrittenBuffers ? B_AGE : 0));
    // Whoever happens to push out a delayed write is not to blame for it.
    if (!delayed) this.geterror(bp);
  }

  /** Releases the buffer as dirty. It is written when it is the oldest, or by bflush; if that fails, the data is lost. */
  bdwrite(bp: Buf): void {
    this.checkOwned(bp);
    this.host.charge('bdwrite');
    if ((this.bdevsw[major(bp.b_dev)]?.flags ?? 0) & B_TAPE) this.bawrite(bp);
    else {
      bp.b_flags |= B_DELWRI | B_DONE;
      this.note('bio.delay', bp);
      this.brelse(bp);
    }
  }

  /** Puts the buffer on the free list, where it still holds its block, and wakes whoever wants it or any other. */
  brelse(bp: Buf): void {
    const { host, free } = this;
    this.checkOwned(bp);
    host.charge('brelse');
    const level = host.splbio();
    const flags = bp.b_flags;
    bp.b_flags &= ~(B_BUSY | B_WANTED | B_ASYNC | B_AGE);
    // After an error or an end of file the data is not the block's, and must not be found again.
    if (flags & B_ERROR || bp.b_resid !== 0) this.forget(bp);
    if (flags & B_AGE) free.addOldest(bp);
    else free.addNewest(bp);
    if (flags & B_WANTED) host.wakeup(bp);
    if (free.wanted) {
      free.wanted = false;
      host.wakeup(free);
    }
    host.splx(level);
  }

  /** Starts to write every free dirty buffer of a device, or of all, oldest first. It does not wait. */
  bflush(dev: number = NODEV): void {
    const { host } = this;
    host.charge('bflush');
    const level = host.splbio();
    for (const bp of this.freeList) {
      if (bp.b_flags & B_DELWRI && (dev === NODEV || dev === bp.b_dev)) this.bawrite(this.claim(bp));
    }
    host.splx(level);
  }

  /** Forgets the clean free blocks of a device whose medium has been changed. */
  binval(dev: number): void {
    for (const bp of this.freeList) if (bp.b_dev === dev && !(bp.b_flags & B_DELWRI)) this.forget(bp);
  }

  clrbuf(bp: Buf): void {
    this.host.charge('clrbuf');
    bp.b_data.fill(0);
  }

  private claim(bp: Buf): Buf {
    this.free.remove(bp);
    bp.b_flags |= B_BUSY;
    bp.b_proc = this.host.curproc;
    return bp;
  }

  private forget(bp: Buf): void {
    bp.b_flags &= ~B_DELWRI;
    bp.b_resid = 0;
    this.chains.rename(bp, NODEV, 0);
  }

  /** Starts a read unless the data is valid already. True if it did. */
  private demand(bp: Buf): boolean {
    const missing = !(bp.b_flags & B_DONE);
    this.note(missing ? 'bio.miss' : 'bio.hit', bp);
    if (missing) this.startRead(bp, 0);
    return missing;
  }

  private startRead(bp: Buf, flags: number): void {
    bp.b_flags |= B_READ | flags;
    bp.b_bcount = BSIZE;
    this.strategy(bp);
  }

  private startWrite(bp: Buf, flags: number): void {
    this.checkOwned(bp);
    this.host.charge('bwrite');
    bp.b_flags = (bp.b_flags & ~(B_READ | B_DELWRI)) | flags;
    bp.b_bcount = BSIZE;
    this.strategy(bp);
  }

  private checkOwned(bp: Buf): void {
    if (!bp.inCache) throw new BrokenRule('not a cache buffer', bp);
    if (!(bp.b_flags & B_BUSY)) throw new BrokenRule('released twice', bp);
    // Only a buffer whose data is not valid can be with a driver, which keeps this lookup off the path of a hit.
    if (!(bp.b_flags & B_DONE) && this.inProgress.has(Loan.of(bp)?.buf ?? bp)) {
      throw new BrokenRule('transfer in progress', bp);
    }
  }
}
