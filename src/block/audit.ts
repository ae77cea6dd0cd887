// The rules for a user's own routines (own-routines.ts). Such a routine can set any flag, so the audit keeps its own
// record of which buffers are valid, dirty and owned, and holds the routine to that.
import { RunFailure } from '../common/errors.ts';
import type { BareBlockLayer } from './bio.ts';
import {
  B_ASYNC,
  B_BUSY,
  B_DELWRI,
  B_DONE,
  B_ERROR,
  B_READ,
  type BlockProcess,
  Buf,
  type Direction,
  NODEV,
} from './buf.ts';
import type { BlockEvents } from './events.ts';
import type { Task } from './host.ts';
import type { FreeList, HashChains } from './lists.ts';
import { describeValue } from './own-policies.ts';
import type { Uio } from './physio.ts';
import { PriorityAudit } from './priority-audit.ts';
import { RawAudit } from './raw-audit.ts';
import type { BlockName } from './replacement.ts';
import { BrokenRule } from './rules.ts';

/** The inside of a block layer. */
export interface CacheParts {
  readonly bio: BareBlockLayer;
  readonly free: FreeList;
  readonly chains: HashChains;
  readonly inProgress: ReadonlySet<Buf>;
  note(event: keyof BlockEvents, bp: Buf): void;
  victim(dev: number, blkno: number): Buf | null;
  reuse(bp: Buf, dev: number, blkno: number): void;
}

const nameOf = ({ b_dev, b_blkno }: Buf): BlockName => ({ dev: b_dev, blkno: b_blkno });
const holds = (bp: Buf, block: BlockName | undefined): boolean => bp.b_dev === block?.dev && bp.b_blkno === block.blkno;

export class Audit {
  /** The block whose data each buffer really has. */
  private readonly valid = new Map<Buf, BlockName>();
  private readonly dirty = new Set<Buf>();
  /** Taken off the free list by the user's code, and not yet handed on. */
  private readonly claimed = new Map<Buf, BlockProcess>();
  /** Given to the user's code by getblk, and not yet handed on. */
  private readonly borrowed = new Set<Buf>();
  /** A copy of each buffer's data, from its release until it has an owner or other data again. */
  private readonly copies = new Map<Buf, Uint8Array>();
  private readonly reused = new Set<Buf>();
  private readonly raw = new Map<BlockProcess, RawAudit>();
  readonly priority: PriorityAudit = new PriorityAudit(() => this.level());

  constructor(private readonly cache: CacheParts) {}

  noted(event: keyof BlockEvents, bp: Buf): void {
    if (!bp.inCache) return;
    const reading = (bp.b_flags & B_READ) !== 0;
    const failed = (bp.b_flags & B_ERROR) !== 0 || bp.b_resid !== 0;
    if (event === 'bio.evict' || event === 'bio.queue') this.copies.delete(bp);
    if (event === 'bio.evict' || (event === 'bio.queue' && reading)) this.valid.delete(bp);
    else if (event === 'bio.queue') {
      this.valid.set(bp, nameOf(bp));
      this.dirty.delete(bp);
      this.claimed.delete(bp);
    } else if (event === 'bio.done' && reading && !failed) this.valid.set(bp, nameOf(bp));
    else if (event === 'bio.delay' && !failed) {
      this.valid.set(bp, nameOf(bp));
      this.dirty.add(bp);
    }
  }

  /** Once a routine has been stopped: puts right whether each buffer is to be written, where, and with what. */
  restore(): void {
    for (const bp of this.cache.bio.buffers) {
      const block = this.valid.get(bp);
      const copy = this.copies.get(bp);
      if (copy && (bp.onFreeList || this.claimed.has(bp))) bp.b_data.set(copy);
      bp.b_flags &= ~B_DELWRI;
      if (block && this.dirty.has(bp)) Object.assign(bp, { b_dev: block.dev, b_blkno: block.blkno, b_flags: B_DELWRI });
      else if (!holds(bp, block)) bp.b_flags |= B_ERROR;
    }
  }

  /** The user's code has called getblk. */
  *borrowing(getblk: Task<Buf>): Task<Buf> {
    const bp = yield* getblk;
    this.borrowed.add(bp);
    return bp;
  }

  /** Whether the user's code has the buffer, and has not put its block's data in it. */
  isUnfilled(bp: Buf): boolean {
    return (this.claimed.has(bp) || this.borrowed.has(bp)) && !holds(bp, this.valid.get(bp));
  }

  checkBuf(routine: string, bp: unknown): Buf {
    if (bp instanceof Buf) return bp;
    throw new RunFailure(`${routine} needs a buf, and was given ${describeValue(bp)}`);
  }

  /** The processor's priority. Finding it out lets no interrupt in, since the priority does not fall. */
  private level(): number {
    const { host } = this.cache.bio;
    const level = host.splbio();
    host.splx(level);
    return level;
  }

  leavingFreeList(bp: Buf): Buf {
    if (!this.checkBuf('free.remove', bp).onFreeList) throw new BrokenRule('not free', bp);
    this.claimed.set(bp, this.cache.bio.host.curproc);
    return bp;
  }

  joiningFreeList(bp: Buf): Buf {
    if (!this.checkBuf('the free list', bp).inCache) throw new BrokenRule('not a cache buffer', bp);
    if (bp.onFreeList) throw new BrokenRule('released twice', bp);
    if (this.cache.inProgress.has(bp)) throw new BrokenRule('transfer in progress', bp);
    this.claimed.delete(bp);
    return bp;
  }

  rehashing(bp: Buf, dev: number, blkno: number): 'reused' | 'emptied' {
    const { bio, chains, inProgress } = this.cache;
    if (!this.checkBuf('rehash', bp).inCache) throw new BrokenRule('not a cache buffer', bp);
    if (inProgress.has(bp)) throw new BrokenRule('transfer in progress', bp);
    if (this.dirty.has(bp)) throw new BrokenRule('dirty data lost', bp);
    if (bp.b_dev !== NODEV && chains.find(bp.b_dev, bp.b_blkno) !== bp) throw new BrokenRule('block changed', bp);
    const other = chains.find(dev, blkno);
    if (other && other !== bp) throw new BrokenRule('two buffers', other);
    const taking = this.claimed.get(bp) === bio.host.curproc || (bp.onFreeList && dev !== NODEV);
    if (!taking && dev !== NODEV) throw new BrokenRule('two owners', bp);
    this.valid.delete(bp);
    if (taking) this.reused.add(bp);
    return taking ? 'reused' : 'emptied';
  }

  /** The user's getblk has returned. */
  gotten(bp: Buf, dev: number, blkno: number): 'found' | 'reused' {
    this.checkReturned('getblk', bp, dev, blkno);
    if (this.claimed.get(bp) !== this.cache.bio.host.curproc) throw new BrokenRule('two owners', bp);
    if (bp.b_flags & B_DONE && !holds(bp, this.valid.get(bp))) throw new BrokenRule('stale data', bp);
    const reused = this.reused.delete(bp);
    if (bp.b_flags & (B_ERROR | B_ASYNC | (this.dirty.has(bp) ? 0 : B_DELWRI))) throw new BrokenRule('stale data', bp);
    if (bp.b_flags & B_DONE) this.checkData(bp);
    this.copies.delete(bp);
    this.claimed.delete(bp);
    return reused ? 'reused' : 'found';
  }

  /** The user's bread or breada has returned. */
  read(routine: string, bp: Buf, dev: number, blkno: number): void {
    this.waited(bp);
    this.checkReturned(routine, bp, dev, blkno);
    if (bp.b_proc !== this.cache.bio.host.curproc) throw new BrokenRule('two owners', bp);
    const failed = bp.b_flags & B_ERROR || bp.b_resid !== 0;
    if (!failed && !holds(bp, this.valid.get(bp))) throw new BrokenRule('not read', bp);
  }

  /** The user's biowait has returned. */
  waited(bp: Buf): void {
    if (this.cache.inProgress.has(bp)) throw new BrokenRule('not waited for', bp);
  }

  /** Either brelse is about to run. */
  releasing(bp: Buf): void {
    this.copies.set(bp, bp.b_data.slice());
    this.claimed.delete(bp);
    this.borrowed.delete(bp);
  }

  /** The user's brelse has returned. An interrupt cannot have taken the buffer again, since only getblk takes one. */
  released(bp: Buf): void {
    if (!bp.onFreeList || bp.b_flags & (B_BUSY | B_ASYNC)) throw new BrokenRule('not released', bp);
    if (bp.b_flags & B_DELWRI && !this.dirty.has(bp)) throw new BrokenRule('stray write', bp);
    this.checkStillDirty(bp);
    if (bp.b_dev !== NODEV && bp.b_flags & B_DONE) this.checkData(bp);
  }

  writing(bp: Buf): Buf {
    if (this.checkBuf('bawrite', bp).onFreeList) throw new BrokenRule('not taken', bp);
    if (!holds(bp, this.valid.get(bp))) throw new BrokenRule('stray write', bp);
    if (this.claimed.has(bp)) this.checkData(bp);
    return bp;
  }

  /** The user's code hands a buf to a driver. */
  starting(bp: Buf): void {
    const { bio } = this.cache;
    if (this.checkBuf('strategy', bp).inCache) {
      if (!(bp.b_flags & B_READ)) throw new BrokenRule('stray write', bp);
      if (bp.onFreeList || !(bp.b_flags & B_BUSY)) throw new BrokenRule('not taken', bp);
      if (this.dirty.has(bp)) throw new BrokenRule('dirty data lost', bp);
      if (bp.b_bcount !== bio.bsize) throw new BrokenRule('whole block', bp);
      return;
    }
    const request = this.raw.get(bio.host.curproc);
    if (!request) throw new BrokenRule('raw request', bp);
    request.starting(bp, bio.bsize);
  }

  beginRaw(dev: number, rw: Direction, uio: Uio): RawAudit {
    const { bio, inProgress } = this.cache;
    const request = new RawAudit(bio.host.curproc, dev, rw, uio, inProgress);
    this.raw.set(bio.host.curproc, request);
    return request;
  }

  endRaw(request: RawAudit, error: unknown): void {
    this.raw.delete(this.cache.bio.host.curproc);
    request.ended(error);
  }

  private checkReturned(routine: string, bp: Buf, dev: number, blkno: number): void {
    const { chains } = this.cache;
    if (!(bp instanceof Buf && bp.inCache))
      throw new RunFailure(`${routine} must return a buffer, and returned ${describeValue(bp)}`);
    if (dev === NODEV ? bp.b_dev !== NODEV : !holds(bp, { dev, blkno })) throw new BrokenRule('wrong block', bp);
    if (dev !== NODEV && chains.find(dev, blkno) !== bp) throw new BrokenRule('block changed', bp);
    if (bp.onFreeList || !(bp.b_flags & B_BUSY)) throw new BrokenRule('not taken', bp);
    this.checkStillDirty(bp);
  }

  private checkData(bp: Buf): void {
    const { b_data } = bp;
    if (this.copies.get(bp)?.some((byte, index) => byte !== b_data[index])) throw new BrokenRule('data changed', bp);
  }

  private checkStillDirty(bp: Buf): void {
    const kept = B_DELWRI | B_DONE;
    if (this.dirty.has(bp) && (bp.b_flags & kept) !== kept) throw new BrokenRule('dirty data lost', bp);
  }
}
