// The built-in policies for replacement and read-ahead, by the names that their settings take.
import type { Buf } from './buf.ts';
import type { ReadAheadName, ReplacementName } from './policy-names.ts';
import { Clock, Fifo, LRU, MRU, RandomChoice, type Replacement } from './replacement.ts';
import { Arc, TwoQueues } from './replacement-ghosts.ts';

/** Each makes a policy for one cache. */
export const REPLACEMENTS: Readonly<Record<ReplacementName, (buffers: readonly Buf[]) => Replacement>> = {
  lru: () => LRU,
  fifo: () => new Fifo(),
  clock: () => new Clock(),
  mru: () => MRU,
  random: (buffers) => new RandomChoice(buffers),
  '2q': (buffers) => new TwoQueues(buffers.length),
  arc: (buffers) => new Arc(buffers.length),
};

/** One read of a file, as a read-ahead policy sees it. The numbers are of the file's blocks, not the disk's. */
export interface FileRead {
  /** The block that is wanted. */
  readonly block: number;
  /** The one that was wanted before. */
  readonly last: number;
  /** How many blocks in a row, with this one, have each followed the one before. 0 after a jump. */
  readonly run: number;
}

export interface ReadAheadPolicy {
  readonly name: string;
  /** Returns the blocks of the file to start reading. Those that are in the cache already are passed over. */
  plan(read: FileRead): readonly number[];
}

const DEEPEST_RAMP = 8;
const NOTHING: readonly number[] = [];

const following = (block: number, count: number): number[] => {
  const blocks: number[] = [];
  while (blocks.length < count) blocks.push(block + blocks.length + 1);
  return blocks;
};

/** Reads `depth(run)` blocks ahead while reading is sequential. */
const sequential = (name: string, depth: (run: number) => number): ReadAheadPolicy => ({
  name,
  plan: ({ block, last, run }) => (block === last + 1 ? following(block, depth(run)) : NOTHING),
});

export const READ_AHEADS: Readonly<Record<ReadAheadName, ReadAheadPolicy>> = {
  /** V6's. */
  next: sequential('next', () => 1),
  depth2: sequential('depth2', () => 2),
  depth4: sequential('depth4', () => 4),
  depth8: sequential('depth8', () => 8),
  /** 1, 2, 4 and then 8 blocks, as the run goes on, so that a short run wastes little. */
  ramp: sequential('ramp', (run) => Math.min(DEEPEST_RAMP, 2 ** (run - 1))),
  /** The next block, after a jump too. */
  always: { name: 'always', plan: ({ block }) => [block + 1] },
};
