// Replacement: which free buffer getblk reuses, when the wanted block is not in the cache.
//
// Each built-in policy takes the same time for any number of buffers. 2Q and ARC are in replacement-ghosts.ts.
import { nextSeed } from '../common/seed.ts';
import { COUNT, type Codec, listOf, type State } from '../common/state.ts';
import { B_BUSY, BSIZE, type Buf } from './buf.ts';
import { OrderedSet } from './ordered-set.ts';

export interface BlockName {
  readonly dev: number;
  readonly blkno: number;
}

/** The buffers that may be reused, the longest unused first. There is at least one. */
export interface FreeBuffers<Buffer = Buf> extends Iterable<Buffer> {
  readonly length: number;
  at(index: number): Buffer | undefined;
}

export interface Replacement<Buffer = Buf, Free = FreeBuffers<Buffer>> {
  readonly name: string;
  /** Returns one of `free`. If that is dirty, getblk starts to write it, and asks again without it. */
  victim(free: Free, wanted: BlockName): Buffer | undefined;
  /** getblk has found the wanted block in this buffer. */
  found?(bp: Buffer): void;
  /** getblk has given this buffer to a new block. `evicted` is the block that it held, if any. */
  filled?(bp: Buffer, evicted: BlockName | undefined): void;
  /** @internal */
  declareState?(state: State, buffer: Codec<Buffer>): void;
}

export const bufferQueue = (): OrderedSet<Buf> => new OrderedSet((bp) => bp.b_addr / BSIZE);

/** The oldest of the queue that is not busy. Busy ones go to the back, so that no search passes them twice. */
export function oldestFree(queue: OrderedSet<Buf>): Buf | undefined {
  for (let left = queue.size; left > 0; left--) {
    if (!(queue.oldest.b_flags & B_BUSY)) return queue.oldest;
    queue.add(queue.oldest);
  }
  return undefined;
}

/** Stores or loads a policy's queue. */
export function declareQueue<Item>(state: State, name: string, item: Codec<Item>, queue: OrderedSet<Item>): void {
  const items = state.field(name, listOf(item), [...queue]);
  if (!state.loading) return;
  while (queue.size > 0) queue.delete(queue.oldest);
  for (const each of items) queue.add(each);
}

/** Least recently used, as in V6: the free list is in that order already. */
export const LRU: Replacement = { name: 'lru', victim: (free) => free.at(0) };

/** Most recently used. It suits a loop over more blocks than the cache holds, where LRU never hits. */
export const MRU: Replacement = { name: 'mru', victim: (free) => free.at(-1) };

/** First in, first out: the block that came into the cache first, however much it has been used since. */
export class Fifo implements Replacement {
  readonly name: string = 'fifo';
  protected readonly queue: OrderedSet<Buf> = bufferQueue();

  victim(free: FreeBuffers): Buf | undefined {
    return oldestFree(this.queue) ?? free.at(0);
  }

  filled(bp: Buf): void {
    this.queue.add(bp);
  }

  declareState(state: State, buffer: Codec<Buf>): void {
    state.version(1);
    declareQueue(state, 'queue', buffer, this.queue);
  }
}

/** FIFO with a second chance: a buffer that has been used since its last turn goes to the back once more. */
export class Clock extends Fifo {
  override readonly name: string = 'clock';
  private readonly referenced = bufferQueue();

  override victim(free: FreeBuffers): Buf | undefined {
    for (;;) {
      const bp = super.victim(free);
      if (!bp || !this.referenced.delete(bp)) return bp;
      this.queue.add(bp);
    }
  }

  found(bp: Buf): void {
    this.referenced.add(bp);
  }

  override filled(bp: Buf): void {
    super.filled(bp);
    this.referenced.add(bp);
  }

  override declareState(state: State, buffer: Codec<Buf>): void {
    super.declareState(state, buffer);
    declareQueue(state, 'referenced', buffer, this.referenced);
  }
}

/** After this many draws have all been of busy buffers, the oldest free one is taken. */
const MOST_DRAWS = 16;

/** Any free buffer. The draws are the same in every run. */
export class RandomChoice implements Replacement {
  readonly name: string = 'random';
  private seed = 1;

  constructor(private readonly buffers: readonly Buf[]) {}

  victim(free: FreeBuffers): Buf | undefined {
    for (let draws = 0; draws < MOST_DRAWS; draws++) {
      this.seed = nextSeed(this.seed);
      const bp = this.buffers[Math.floor((this.seed / 2 ** 32) * this.buffers.length)];
      if (!(bp.b_flags & B_BUSY)) return bp;
    }
    return free.at(0);
  }

  declareState(state: State): void {
    state.version(1);
    this.seed = state.field('seed', COUNT, this.seed);
  }
}
