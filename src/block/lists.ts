// The two lists that a cache buffer is on. The hash chains find a buffer by its block. The free list holds the
// buffers that may be reused, and the replacement policy chooses among them.
import { hashOf } from '../common/hash.ts';
import { Buf, NODEV } from './buf.ts';
import type { FreeBuffers } from './replacement.ts';

/** Every buffer that is not busy, least recently used first. A free buffer still holds its block. */
export class FreeList implements FreeBuffers {
  /** A process is asleep until the list is no longer empty. */
  wanted = false;
  length = 0;
  /** A dummy buf that closes the list into a ring, as V6's bfreelist does. */
  private readonly head = new Buf('the free list');

  constructor() {
    this.head.av_forw = this.head.av_back = this.head;
  }

  get oldest(): Buf | null {
    return this.head.av_forw === this.head ? null : this.head.av_forw;
  }

  /** As an array's `at`. The two ends take no search. */
  at(index: number): Buf | undefined {
    if (this.length === 0 || (index !== 0 && index !== -1)) return [...this].at(index);
    return (index === 0 ? this.head.av_forw : this.head.av_back) as Buf;
  }

  addOldest(bp: Buf): void {
    this.linkBetween(this.head, bp, this.head.av_forw as Buf);
  }

  addNewest(bp: Buf): void {
    this.linkBetween(this.head.av_back as Buf, bp, this.head);
  }

  remove(bp: Buf): void {
    (bp.av_back as Buf).av_forw = bp.av_forw;
    (bp.av_forw as Buf).av_back = bp.av_back;
    bp.av_forw = bp.av_back = null;
    bp.onFreeList = false;
    this.length--;
  }

  *[Symbol.iterator](): Iterator<Buf> {
    for (let bp = this.head.av_forw; bp && bp !== this.head; bp = bp.av_forw) yield bp;
  }

  private linkBetween(before: Buf, bp: Buf, after: Buf): void {
    bp.av_back = before;
    bp.av_forw = after;
    before.av_forw = after.av_back = bp;
    bp.onFreeList = true;
    this.length++;
  }
}

/** Every buffer that holds a block, busy or free. There are as many chains as buffers, so each is short. */
export class HashChains {
  private readonly chains: (Buf | null)[];
  private readonly shift: number;

  constructor(buffers: number) {
    this.shift = Math.clz32(buffers);
    this.chains = new Array<Buf | null>(2 ** (32 - this.shift)).fill(null);
  }

  find(dev: number, blkno: number): Buf | null {
    let bp = this.chains[this.chainOf(dev, blkno)];
    while (bp && (bp.b_blkno !== blkno || bp.b_dev !== dev)) bp = bp.b_forw;
    return bp;
  }

  /** Gives the buffer a new device and block number, and moves it to their chain. With NODEV it is on no chain. */
  rehash(bp: Buf, dev: number, blkno: number): void {
    if (bp.b_forw) bp.b_forw.b_back = bp.b_back;
    if (bp.b_back) bp.b_back.b_forw = bp.b_forw;
    else if (bp.b_dev !== NODEV) this.chains[this.chainOf(bp.b_dev, bp.b_blkno)] = bp.b_forw;
    bp.b_dev = dev;
    bp.b_blkno = bp.b_lblkno = blkno;
    bp.b_forw = bp.b_back = null;
    if (dev === NODEV) return;
    const chain = this.chainOf(dev, blkno);
    bp.b_forw = this.chains[chain];
    if (bp.b_forw) bp.b_forw.b_back = bp;
    this.chains[chain] = bp;
  }

  private chainOf(dev: number, blkno: number): number {
    return hashOf(dev, blkno) >>> this.shift;
  }
}
