// Two policies that one long read cannot flush. Both keep blocks that have been wanted once apart from those that have
// been wanted again, and both remember the names of evicted blocks, which are called ghosts.
import { type Codec, NUMBER, type State } from '../common/state.ts';
import { type Buf, NODEV } from './buf.ts';
import { OrderedSet } from './ordered-set.ts';
import {
  type BlockName,
  bufferQueue,
  declareQueue,
  type FreeBuffers,
  oldestFree,
  type Replacement,
} from './replacement.ts';

/** One number for a device and a block. */
const ghostOf = (dev: number, blkno: number): number => (dev === NODEV ? NODEV : dev * 2 ** 32 + blkno);

const ghostQueue = (): OrderedSet<number> => new OrderedSet((ghost) => ghost);

function trim(ghosts: OrderedSet<number>, most: number): void {
  while (ghosts.size > Math.max(0, most)) ghosts.delete(ghosts.oldest);
}

/**
 * 2Q, of Johnson and Shasha (1994), with the sizes that they advise. A new block waits in a FIFO queue. Only if it is
 * wanted again after it has been evicted from there does it join the main queue, which is LRU.
 */
export class TwoQueues implements Replacement {
  readonly name: string = '2q';
  private readonly newcomers = bufferQueue();
  private readonly main = bufferQueue();
  private readonly ghosts = ghostQueue();

  constructor(private readonly size: number) {}

  victim(free: FreeBuffers): Buf | undefined {
    const { newcomers, main } = this;
    const crowded = newcomers.size > Math.floor(this.size / 4);
    return oldestFree(crowded ? newcomers : main) ?? oldestFree(crowded ? main : newcomers) ?? free.at(0);
  }

  found(bp: Buf): void {
    if (this.main.has(bp)) this.main.add(bp);
  }

  filled(bp: Buf, evicted: BlockName | undefined): void {
    const { newcomers, main, ghosts } = this;
    const wantedAgain = ghosts.delete(ghostOf(bp.b_dev, bp.b_blkno));
    if (newcomers.delete(bp) && evicted) ghosts.add(ghostOf(evicted.dev, evicted.blkno));
    main.delete(bp);
    trim(ghosts, Math.ceil(this.size / 2));
    (wantedAgain ? main : newcomers).add(bp);
  }

  declareState(state: State, buffer: Codec<Buf>): void {
    state.version(1);
    declareQueue(state, 'newcomers', buffer, this.newcomers);
    declareQueue(state, 'main', buffer, this.main);
    declareQueue(state, 'ghosts', NUMBER, this.ghosts);
  }
}

/**
 * The adaptive replacement cache of Megiddo and Modha (2003). There are two LRU queues, of blocks wanted once and of
 * blocks wanted again. A miss on a ghost of either shows that it was too short, and moves the boundary between them.
 */
export class Arc implements Replacement {
  readonly name: string = 'arc';
  private readonly once = bufferQueue();
  private readonly again = bufferQueue();
  private readonly ghostsOfOnce = ghostQueue();
  private readonly ghostsOfAgain = ghostQueue();
  /** The length that `once` should have. */
  private target = 0;

  constructor(private readonly size: number) {}

  victim(free: FreeBuffers, { dev, blkno }: BlockName): Buf | undefined {
    const { once, again } = this;
    const ghost = ghostOf(dev, blkno);
    const target = this.targetAfter(ghost);
    const tooLong = once.size > target || (once.size === target && this.ghostsOfAgain.has(ghost));
    return oldestFree(tooLong ? once : again) ?? oldestFree(tooLong ? again : once) ?? free.at(0);
  }

  found(bp: Buf): void {
    this.once.delete(bp);
    this.again.add(bp);
  }

  filled(bp: Buf, evicted: BlockName | undefined): void {
    const { once, again, ghostsOfOnce, ghostsOfAgain, size } = this;
    const ghost = ghostOf(bp.b_dev, bp.b_blkno);
    this.target = this.targetAfter(ghost);
    const wantedAgain = ghostsOfOnce.delete(ghost) || ghostsOfAgain.delete(ghost);
    const ghosts = again.delete(bp) ? ghostsOfAgain : ghostsOfOnce;
    once.delete(bp);
    if (evicted) ghosts.add(ghostOf(evicted.dev, evicted.blkno));
    (wantedAgain ? again : once).add(bp);
    trim(ghostsOfOnce, size - once.size);
    trim(ghostsOfAgain, 2 * size - once.size - again.size - ghostsOfOnce.size);
  }

  declareState(state: State, buffer: Codec<Buf>): void {
    state.version(1);
    this.target = state.field('target', NUMBER, this.target);
    declareQueue(state, 'once', buffer, this.once);
    declareQueue(state, 'again', buffer, this.again);
    declareQueue(state, 'ghostsOfOnce', NUMBER, this.ghostsOfOnce);
    declareQueue(state, 'ghostsOfAgain', NUMBER, this.ghostsOfAgain);
  }

  /** The target after a miss on this block. The step is longer when the ghost is one of few. */
  private targetAfter(ghost: number): number {
    const { ghostsOfOnce: ofOnce, ghostsOfAgain: ofAgain, target } = this;
    if (ofOnce.has(ghost)) return Math.min(this.size, target + Math.max(1, ofAgain.size / ofOnce.size));
    if (ofAgain.has(ghost)) return Math.max(0, target - Math.max(1, ofOnce.size / ofAgain.size));
    return target;
  }
}
