// The checker of the exercise `getblk`.
import { borrows, type CachePlan, cacheScenario, changes, holds, randomPlan, reads, writes } from './cache-scenario.ts';
import { DISK_BLOCKS } from './model-disk.ts';
import type { Checker } from './trial.ts';

const ROUTINES = ['getblk', 'brelse'] as const;

/** Fails the run if the block has been read more than once. */
const readOnce =
  (block: number, why: string): CachePlan['atEnd'] =>
  ({ reads, trial }) => {
    if (reads.indexOf(block) === reads.lastIndexOf(block)) return;
    trial.fail(`finds that block ${block} was read twice`, `Block ${block} was read from the disk twice. ${why}`);
  };

/** What any getblk and brelse must get right. */
export const CACHE_PLANS: readonly CachePlan[] = [
  { name: 'one read', setup: 'Process A reads block 5 into an empty cache.', nbuf: 2, processes: [[reads(5)]] },
  {
    name: 'a cache hit',
    setup: 'Process A reads block 5, releases it, and reads it again.',
    nbuf: 2,
    processes: [[reads(5), reads(5)]],
    atEnd: readOnce(5, 'A free buffer still holds its block, so that getblk can find it there.'),
  },
  {
    name: 'reusing a buffer',
    setup: 'Process A reads blocks 5, 6 and 7 through two buffers.',
    nbuf: 2,
    processes: [[reads(5), reads(6), reads(7)]],
  },
  {
    name: 'least recently used',
    setup: 'Process A reads blocks 5, 6, 5, 7 and 5 through two buffers.',
    nbuf: 2,
    processes: [[reads(5), reads(6), reads(5), reads(7), reads(5)]],
    atEnd: readOnce(5, 'The buffer to reuse is the one that has been free longest, so a released one goes last.'),
  },
  {
    name: 'a busy buffer',
    setup: 'Processes A and B both read block 5.',
    nbuf: 2,
    processes: [[reads(5)], [reads(5)]],
  },
  {
    name: 'no free buffer',
    setup: 'Processes A, B and C each read a block, and there are only two buffers.',
    nbuf: 2,
    processes: [[reads(5)], [reads(6)], [reads(7)]],
  },
  {
    name: 'a dirty block is wanted',
    setup: 'Process A changes block 5 with a delayed write, and reads it again.',
    nbuf: 2,
    processes: [[writes(5, 'bdwrite'), reads(5)]],
  },
  {
    name: 'a dirty victim',
    setup: 'Process A changes block 5 with a delayed write, and then reads blocks 6, 7 and 5 through two buffers.',
    nbuf: 2,
    processes: [[writes(5, 'bdwrite'), reads(6), reads(7), reads(5)]],
  },
  {
    name: 'a write under way',
    setup: 'Process A starts a write of block 5 without waiting, and then reads that block.',
    nbuf: 2,
    processes: [[writes(5, 'bawrite'), reads(5)]],
  },
  {
    name: 'every buffer is being written',
    setup: 'Process A starts writes from both buffers without waiting, and then reads block 7.',
    nbuf: 2,
    processes: [[writes(5, 'bawrite'), writes(6, 'bawrite'), reads(7)]],
    slow: 6,
  },
  {
    name: 'every buffer is dirty',
    setup: 'Process A makes both buffers dirty, and then reads block 7.',
    nbuf: 2,
    processes: [[writes(5, 'bdwrite'), writes(6, 'bdwrite'), reads(7)]],
  },
  {
    name: 'a failed read',
    setup: 'Process A reads block 5 twice, and the disk fails the first time.',
    nbuf: 2,
    failing: [5],
    processes: [[reads(5), reads(5)]],
  },
  {
    name: 'the end of the disk',
    setup: 'Process A reads just past the end of the disk, and then writes two blocks.',
    nbuf: 2,
    processes: [[reads(DISK_BLOCKS), writes(5, 'bdwrite'), writes(6, 'bdwrite')]],
  },
  {
    name: 'three want one block',
    setup: 'Processes A, B and C all want block 5, and each keeps it for a while.',
    nbuf: 2,
    processes: [[holds(5)], [holds(5)], [holds(5)]],
  },
  {
    name: 'two wait for the same new block',
    setup: 'Processes A and B have both buffers when C and D ask for block 7.',
    nbuf: 2,
    processes: [[reads(5)], [reads(6)], [changes(7, 'bdwrite')], [changes(7, 'bdwrite')]],
  },
  {
    name: 'a buffer changes its block',
    setup: 'Process B waits for block 5, but A releases it and at once reads two other blocks, through two buffers.',
    nbuf: 2,
    processes: [[reads(5), writes(6, 'bawrite'), writes(7, 'bdwrite')], [reads(5)]],
  },
  {
    name: 'scratch buffers',
    setup: 'Process A reads block 5, and then it and B each borrow a buffer with NODEV.',
    nbuf: 2,
    processes: [
      [reads(5), borrows, reads(5)],
      [borrows, borrows],
    ],
  },
  {
    name: 'a disk that answers at once',
    setup: 'Process A makes both buffers dirty and reads block 7, on a disk that finishes before bawrite returns.',
    nbuf: 2,
    instant: true,
    processes: [[writes(5, 'bdwrite'), writes(6, 'bdwrite'), reads(7)]],
  },
];

export const getblkChecker = (): Checker => ({
  scenarios: CACHE_PLANS.map((plan) => cacheScenario(ROUTINES, plan)),
  interleavings: 200,
  randomScenario: (random) => cacheScenario(ROUTINES, randomPlan(random, false)),
  randomRuns: 500,
});
