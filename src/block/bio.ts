// The buffer cache, after V6's bio.c. It keeps recently used blocks in memory, and it is also a lock: a block has at
// most one buffer, and a buffer at most one owner.
//
//   To get a buffer                              To give it back
//     getblk   its contents do not matter          brelse    unchanged
//     bread    with the block in it                bwrite    write it, and wait
//     breada   likewise, and start on the next     bawrite   start writing it
//                                                  bdwrite   mark it dirty, to be written later
//
// Whoever gets a buffer gives it back exactly once, even after an error, and does not touch it afterwards.
// A function that returns a Task may sleep, and anything may have changed when it wakes.
//
// Every transfer goes the same way: `strategy` hands the buffer to its driver, the driver calls `biodone` when the
// device has finished, and the owner sleeps in `biowait` until then. With B_ASYNC nobody waits.
//
// Two kinds of line are not part of the algorithm: `charge` lets emulated time pass, and `note` marks an event for the
// trace. Subclasses add the tracing (traced.ts), a user's own routines (replaceable.ts) and the checking of rules
// (checked.ts).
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
  errorOf,
  major,
  NODEV,
} from './buf.ts';
import { checkChoice } from './checks.ts';
import { readAheadFor, replacementFor } from './chosen-policies.ts';
import type { BlockEvents } from './events.ts';
import { type BlockHost, type Driver, PRIBIO, type Strategy, type Task } from './host.ts';
import { FreeList, HashChains } from './lists.ts';
import { READ_AHEADS, type ReadAheadPolicy } from './policies.ts';
import { PROFILES, type Profile } from './profiles.ts';
import { LRU, type Replacement } from './replacement.ts';
import {
  BLOCK_SIZES,
  type BlockSettings,
  changedSettings,
  checkBufferCount,
  DEFAULT_BLOCK_SETTINGS,
  DEFAULT_NBUF,
  FEWEST_BUFFERS,
} from './settings.ts';

export interface BlockOptions extends Partial<BlockSettings> {
  readonly nbuf?: number;
  /** The bytes in a block. Every block number, a driver's too, counts blocks of this size. */
  readonly bsize?: number;
  /** Where the buffers begin in the host's memory. */
  readonly base?: number;
}

export class BareBlockLayer {
  /** The block device switch: a driver for each major number. */
  readonly bdevsw: (Driver | undefined)[] = [];
  readonly buffers: readonly Buf[];
  readonly bsize: number;
  /** @internal The policies that the settings name. */
  replacement: Replacement = LRU;
  /** @internal */
  readAhead: ReadAheadPolicy = READ_AHEADS.next;
  protected readonly free: FreeList = new FreeList();
  protected readonly chains: HashChains;
  private currentSettings: BlockSettings = DEFAULT_BLOCK_SETTINGS;

  constructor(
    readonly host: BlockHost,
    { nbuf = DEFAULT_NBUF, bsize = BSIZE, base = 0, ...settings }: BlockOptions = {},
  ) {
    const { bytes } = host.memory;
    checkChoice('bsize', bsize, BLOCK_SIZES);
    checkBufferCount(nbuf, FEWEST_BUFFERS, Math.floor((bytes.length - base) / bsize));
    this.bsize = bsize;
    this.chains = new HashChains(nbuf);
    this.buffers = Array.from({ length: nbuf }, (_, index) => {
      const address = base + index * bsize;
      const bp = new Buf(`buffer ${index}`, bytes.subarray(address, address + bsize));
      bp.b_addr = address;
      this.free.addNewest(bp);
      return bp;
    });
    this.configure(settings);
  }

  get settings(): BlockSettings {
    return this.currentSettings;
  }

  /** Which system's behaviour is followed, where systems differ. */
  get profile(): Profile {
    return PROFILES[this.currentSettings.profile];
  }

  /** Changes settings at once. A value that is not allowed is an InputError, and changes nothing. */
  configure(changes: Partial<BlockSettings>): void {
    const old = this.currentSettings;
    const settings = changedSettings(old, changes);
    this.currentSettings = settings;
    this.readAhead = readAheadFor(settings);
    if (settings.replace !== old.replace) this.replacement = replacementFor(settings, this.buffers, this.free);
  }

  /** The free buffers, the longest unused first. */
  get freeList(): Buf[] {
    return [...this.free];
  }

  /** Whether the block has a buffer, be it free, busy or still waiting in a device's queue. As V6's incore. */
  incore(dev: number, blkno: number): boolean {
    this.host.charge('incore');
    return this.chains.find(dev, blkno) !== null;
  }

  /**
   * Returns the block's buffer, busy, without reading it: its data is valid only if B_DONE is set. With NODEV, returns
   * a buffer for scratch use. Follows the five cases of V6's getblk, but finds the block by hashing, as BSD does.
   */
  *getblk(dev: number, blkno = 0): Task<Buf> {
    const { host, free, chains } = this;
    for (;;) {
      host.charge('getblk');
      // Hold interrupts off while looking at the lists, because biodone changes them from an interrupt.
      const level = host.splbio();
      const found = chains.find(dev, blkno);
      const victim = found ? null : this.victim(dev, blkno);
      let taken: Buf | undefined;
      if (found && !(found.b_flags & B_BUSY)) {
        // 1. The block is here and nobody is using it.
        taken = this.claim(found);
        this.replacement.found?.(found);
      } else if (found) {
        // 2. The block is here but busy. By the time we wake, its buffer may hold some other block.
        found.b_flags |= B_WANTED;
        yield* host.sleep(found, PRIBIO + this.profile.busyPenalty, 'getblk');
      } else if (!victim) {
        // 3. The block is not here and no buffer is free. While we sleep, somebody else may bring it in.
        free.wanted = true;
        yield* host.sleep(free, PRIBIO + this.profile.busyPenalty, 'a free buffer');
      } else if (victim.b_flags & B_DELWRI) {
        // 4. The buffer to be reused is dirty. Start writing it, and try again with another.
        this.bawrite(this.claim(victim));
      } else {
        // 5. It is clean. Reuse it for this block.
        taken = this.claim(victim);
        taken.b_flags = B_BUSY;
        this.reuse(taken, dev, blkno);
      }
      host.splx(level);
      if (taken) return taken;
    }
  }

  /**
   * Returns the block's buffer, busy and with the block in it. If the read fails, the buffer has B_ERROR and u_error is
   * set. Follows V6's bread.
   */
  *bread(dev: number, blkno: number): Task<Buf> {
    this.host.charge('bread');
    const bp = yield* this.getblk(dev, blkno);
    if (this.readUnlessValid(bp)) yield* this.biowait(bp);
    return bp;
  }

  /**
   * As bread, but it also starts to read block `rablkno`, and does not wait for that or report its failure. With a
   * `rablkno` of 0, or with raflg off, nothing is read ahead. With raflg on, it follows V6's breada branch for branch,
   * except that V6 takes no `further` blocks to read ahead.
   */
  *breada(dev: number, blkno: number, rablkno: number, ...further: number[]): Task<Buf> {
    if (!this.settings.raflg) return yield* this.bread(dev, blkno);
    this.host.charge('breada');
    // Start the wanted block first, so that it is first in the device's queue. If it has a buffer already, leave it
    // until the end: that buffer may be busy with an earlier read-ahead, and sleeping for it now would delay this one.
    const bp = this.incore(dev, blkno) ? undefined : yield* this.getblk(dev, blkno);
    if (bp) this.readUnlessValid(bp);

    for (const next of [rablkno, ...further]) {
      if (next === 0 || this.incore(dev, next)) continue;
      const ahead = yield* this.getblk(dev, next);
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

  /** Writes the buffer, waits, and releases it. Returns the error or 0, and sets u_error. Follows V6's bwrite. */
  *bwrite(bp: Buf): Task<number> {
    const waits = !(bp.b_flags & B_ASYNC);
    this.startWrite(bp, 0);
    if (!waits) return 0;
    const error = yield* this.biowait(bp);
    this.brelse(bp);
    return error;
  }

  /**
   * Starts to write the buffer and does not wait; biodone will release it. An error is reported only if the strategy
   * routine finds it at once. Follows V6's bawrite.
   */
  bawrite(bp: Buf): void {
    const delayed = bp.b_flags & B_DELWRI;
    this.startWrite(bp, B_ASYNC | (delayed && this.profile.agesWrittenBuffers ? B_AGE : 0));
    // A delayed write holds some other process's data, so its error is not reported to the running process.
    if (!delayed) this.geterror(bp);
  }

  /**
   * Marks the buffer dirty and releases it. It is written when getblk wants to reuse it, or by bflush; if that write
   * fails, the data is lost. A tape's blocks must stay in order, so they are written at once. Follows V6's bdwrite.
   */
  bdwrite(bp: Buf): void {
    this.host.charge('bdwrite');
    if ((this.bdevsw[major(bp.b_dev)]?.flags ?? 0) & B_TAPE) this.bawrite(bp);
    else {
      bp.b_flags |= B_DELWRI | B_DONE;
      this.note('bio.delay', bp);
      this.brelse(bp);
    }
  }

  /**
   * Puts the buffer on the free list, where it still holds its block. Wakes the processes that wait for this buffer,
   * and those that wait for any free one. Follows V6's brelse, with V7's B_AGE.
   */
  brelse(bp: Buf): void {
    const { host, free } = this;
    host.charge('brelse');
    const level = host.splbio();
    const flags = bp.b_flags;
    bp.b_flags &= ~(B_BUSY | B_WANTED | B_ASYNC | B_AGE);
    // After an error or an end of file the data is not the block's, and must not be found again.
    if (flags & B_ERROR || bp.b_resid !== 0) this.invalidate(bp);
    if (flags & B_AGE) free.addOldest(bp);
    else free.addNewest(bp);
    if (flags & B_WANTED) host.wakeup(bp);
    if (free.wanted) {
      free.wanted = false;
      host.wakeup(free);
    }
    host.splx(level);
  }

  /**
   * Starts to write every free dirty buffer of a device, or of all, oldest first, and does not wait. As V6's bflush.
   */
  bflush(dev: number = NODEV): void {
    const { host } = this;
    host.charge('bflush');
    const level = host.splbio();
    for (const bp of this.freeList) {
      if (bp.b_flags & B_DELWRI && (dev === NODEV || dev === bp.b_dev)) this.bawrite(this.claim(bp));
    }
    host.splx(level);
  }

  /** Drops a device's clean free blocks from the cache, when its medium has been changed. The name is BSD's. */
  binval(dev: number): void {
    for (const bp of this.freeList) if (bp.b_dev === dev && !(bp.b_flags & B_DELWRI)) this.invalidate(bp);
  }

  /** Fills the buffer with zeros. */
  clrbuf(bp: Buf): void {
    this.host.charge('clrbuf');
    bp.b_data.fill(0);
  }

  /**
   * Starts a transfer, by handing a busy buf to the strategy routine of its device, or to `routine`. The transfer may
   * be over before this returns. A driver that sits on top of another passes its buf down the same way.
   */
  strategy(bp: Buf, routine?: Strategy): void {
    bp.b_flags &= ~(B_DONE | B_ERROR);
    bp.b_error = bp.b_resid = 0;
    this.note('bio.queue', bp);
    if (routine) routine(bp);
    else this.bdevsw[major(bp.b_dev)]?.strategy(bp);
  }

  /**
   * The driver calls this when a transfer is over, usually from its interrupt. Follows V6's iodone: set B_DONE, then
   * release the buffer if nobody waits for it, or else wake whoever does. b_iodone comes from later systems.
   */
  biodone(bp: Buf): void {
    this.host.charge('biodone');
    const routine = bp.b_iodone;
    if (routine) {
      if (this.profile.clearsIodone) bp.b_iodone = null;
      this.callIodone(routine, bp);
      return;
    }
    this.note('bio.done', bp);
    bp.b_flags |= B_DONE;
    if (bp.b_flags & B_ASYNC && bp.inCache) this.brelse(bp);
    else {
      bp.b_flags &= ~B_WANTED;
      this.host.wakeup(bp);
    }
  }

  /** Sleeps until the transfer is over, and returns its error or 0. The caller keeps the buf. Follows V6's iowait. */
  *biowait(bp: Buf, message = 'biowait', priority: number = PRIBIO): Task<number> {
    const { host } = this;
    host.charge('biowait');
    // Hold interrupts off. If biodone ran between the test and the sleep, its wakeup would be lost.
    const level = host.splbio();
    while (!(bp.b_flags & B_DONE)) yield* host.sleep(bp, priority, message);
    host.splx(level);
    return this.geterror(bp);
  }

  /** Returns the buf's error or 0. Like V6's geterror, it also puts an error in the running process's u_error. */
  geterror(bp: Buf): number {
    const error = errorOf(bp);
    if (error) this.host.curproc.u_error = error;
    return error;
  }

  /** V6's name for biodone. */
  iodone(bp: Buf): void {
    this.biodone(bp);
  }

  /** V6's name for biowait. */
  iowait(bp: Buf): Task<number> {
    return this.biowait(bp);
  }

  /** Calls a buf's b_iodone routine. It is a method so that checked.ts can see the buf change hands. */
  protected callIodone(routine: (bp: Buf) => void, bp: Buf): void {
    routine(bp);
  }

  /** Marks an event. It does nothing here; traced.ts counts and traces it. */
  protected note(_event: keyof BlockEvents, _bp: Buf): void {}

  /** The free buffer to reuse, if any is free. The policy is not asked while the oldest holds no block. */
  protected victim(dev: number, blkno: number): Buf | null {
    const { oldest } = this.free;
    if (!oldest || oldest.b_dev === NODEV) return oldest;
    return this.replacement.victim(this.free, { dev, blkno }) as Buf;
  }

  /** Gives a buffer to another block. */
  protected reuse(bp: Buf, dev: number, blkno: number): void {
    const evicted = bp.b_dev === NODEV ? undefined : { dev: bp.b_dev, blkno: bp.b_blkno };
    if (evicted) this.note('bio.evict', bp);
    bp.b_iodone = null;
    this.chains.rehash(bp, dev, blkno);
    this.replacement.filled?.(bp, evicted);
  }

  /** Takes a buffer off the free list and makes it busy, as V6's notavail does. */
  private claim(bp: Buf): Buf {
    this.free.remove(bp);
    bp.b_flags |= B_BUSY;
    bp.b_proc = this.host.curproc;
    return bp;
  }

  /** Makes the buffer hold no block, so that getblk cannot find its data again. */
  private invalidate(bp: Buf): void {
    bp.b_flags &= ~B_DELWRI;
    bp.b_resid = 0;
    this.chains.rehash(bp, NODEV, 0);
  }

  /** Starts a read unless the buffer's data is valid already, which is a cache hit. True if it started one. */
  private readUnlessValid(bp: Buf): boolean {
    const missing = !(bp.b_flags & B_DONE);
    this.note(missing ? 'bio.miss' : 'bio.hit', bp);
    if (missing) this.startRead(bp, 0);
    return missing;
  }

  private startRead(bp: Buf, flags: number): void {
    bp.b_flags |= B_READ | flags;
    bp.b_bcount = this.bsize;
    this.strategy(bp);
  }

  private startWrite(bp: Buf, flags: number): void {
    this.host.charge('bwrite');
    bp.b_flags = (bp.b_flags & ~(B_READ | B_DELWRI)) | flags;
    bp.b_bcount = this.bsize;
    this.strategy(bp);
  }
}
