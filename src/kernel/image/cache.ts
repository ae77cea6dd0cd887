// The stored state of the buffer cache. It is declared here so that bio.ts need know nothing of snapshots. A cache is
// rebuilt by its own operations: getblk gives each buffer its block, and brelse puts the free ones in order.

import { B_BUSY, type Buf } from '../../block/buf.ts';
import type { BlockLayer } from '../../block/checked.ts';
import type { BlockCounts } from '../../block/events.ts';
import {
  among,
  COUNT,
  type Codec,
  listOf,
  NUMBER,
  optional,
  record,
  type State,
  wrongState,
} from '../../common/state.ts';
import { KernelThread } from '../core/thread.ts';

type StoredBuffer = Pick<
  Buf,
  'b_flags' | 'b_dev' | 'b_blkno' | 'b_lblkno' | 'b_bcount' | 'b_resid' | 'b_error' | 'b_request'
> & { readonly pid: number | undefined };

const BUFFER = record<StoredBuffer>({
  b_flags: ['flags', COUNT],
  b_dev: ['dev', NUMBER],
  b_blkno: ['block', NUMBER],
  b_lblkno: ['logicalBlock', NUMBER],
  b_bcount: ['bytes', COUNT],
  b_resid: ['resid', COUNT],
  b_error: ['error', COUNT],
  b_request: ['request', COUNT],
  pid: ['pid', optional(COUNT)],
});

const COUNTS = record<BlockCounts>({
  'bio.hit': ['hits', COUNT],
  'bio.miss': ['misses', COUNT],
  'bio.readahead': ['readAheads', COUNT],
  'bio.evict': ['evictions', COUNT],
  'bio.delay': ['delays', COUNT],
  reads: ['reads', COUNT],
  writes: ['writes', COUNT],
  errors: ['errors', COUNT],
});

/** One save or one load of a cache. For a load the cache must be new, and time must stand still. */
export class CacheState {
  private rebuilt = false;
  private readonly driverViews = new Map<Buf, Buf>();

  constructor(private readonly bio: BlockLayer) {}

  /** The codec for a buffer in a driver's queue. Loading one calls strategy again, to get the driver's view of it. */
  readonly queued: Codec<Buf> = {
    write: ({ name }) => this.bio.buffers.findIndex((bp) => bp.name === name),
    read: (plain) => {
      const bp = among(this.bio.buffers).read(plain);
      if (!this.driverViews.has(bp)) this.bio.strategy(bp, (view) => this.driverViews.set(bp, view));
      return this.driverViews.get(bp) ?? wrongState();
    },
  };

  declareState(state: State): void {
    const { bio } = this;
    const { buffers } = bio;
    const version = state.version(2);
    const headers = buffers.map((bp): StoredBuffer => ({ ...bp, pid: bp.b_proc?.pid }));
    const stored = state.field('buffers', listOf(BUFFER, buffers.length), headers);
    const free = state.field('freeList', listOf(among(buffers)), bio.freeList);
    const counts = state.field('counts', COUNTS, bio.counts);
    if (state.loading) this.load(stored, free, counts);
    if (version >= 2) state.part('replacement', (part) => bio.replacement.declareState?.(part, among(buffers)));
  }

  private load(stored: readonly StoredBuffer[], free: readonly Buf[], counts: BlockCounts): void {
    const { bio } = this;
    const { buffers } = bio;
    if (!this.rebuilt) {
      // A new cache hands its buffers out in order.
      for (const [index, { b_dev, b_blkno }] of stored.entries()) {
        if (bio.getblk(b_dev, b_blkno).next().value !== buffers[index]) wrongState();
      }
      for (const bp of free) bio.brelse(bp);
      this.rebuilt = true;
    }
    for (const [index, { pid, ...header }] of stored.entries()) {
      if (Boolean(header.b_flags & B_BUSY) === free.includes(buffers[index])) wrongState();
      // Only the pid of a buffer's last owner is ever used, so a dummy thread will do.
      Object.assign(buffers[index], header, { b_proc: pid === undefined ? null : new KernelThread(pid, '') });
    }
    Object.assign(bio.counts, counts);
  }
}
