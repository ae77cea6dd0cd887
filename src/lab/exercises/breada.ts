// The checker of the exercise `breada`.
import { type CachePlan, type CacheRun, cacheScenario, changes, randomPlan, reads, writes } from './cache-scenario.ts';
import type { Checker } from './trial.ts';

const ROUTINES = ['breada'] as const;

const listed = (blocks: readonly number[]): string =>
  blocks.length === 0 ? 'no block' : blocks.map((block) => `block ${block}`).join(', then ');

/** Fails the run unless the disk has been asked to read just these blocks, in this order. */
const hasRead =
  (why: string, ...blocks: number[]) =>
  ({ reads, trial }: CacheRun): void => {
    if (reads.join() === blocks.join()) return;
    const story = `The disk was asked for ${listed(reads)}, but should have been asked for ${listed(blocks)}. ${why}`;
    trial.fail(`finds that the disk has read ${listed(reads)}`, story);
  };

/** For when the wanted block is slow. */
const hasStarted =
  (ahead: number, wanted: number) =>
  ({ reads, trial }: CacheRun): void => {
    if (reads.includes(ahead)) return;
    const story = `When block ${wanted} arrived, the read of block ${ahead} had not been started. It must be in the disk's queue before breada sleeps for block ${wanted}, or the disk stands idle between the two.`;
    trial.fail(`has no request for block ${ahead} waiting`, story, { actor: 'disk', line: undefined });
  };

/** For when the block ahead is slow. */
const isNotWaitingFor =
  (ahead: number, wanted: number) =>
  (run: CacheRun): void => {
    const [name] = [...run.reading].find(([, block]) => block === wanted) ?? [];
    if (!name) return;
    const story = `Block ${wanted} was ready, but breada went on sleeping until block ${ahead} had come too. The caller waits only for the block that it wants.`;
    run.trial.fail(`has been kept waiting for block ${ahead}`, story, { actor: name, line: run.sleepLine(name) });
  };

const PLANS: readonly CachePlan[] = [
  {
    name: 'one block ahead',
    setup: 'Process A reads block 5 into an empty cache, with block 6 as rablkno.',
    nbuf: 3,
    processes: [[reads(5, 6)]],
    atEnd: hasRead('The wanted block goes first, since a process is waiting for it, and the other follows.', 5, 6),
  },
  {
    name: 'nothing ahead',
    setup: 'Process A reads block 5, with 0 as rablkno.',
    nbuf: 3,
    processes: [[reads(5, 0)]],
    atEnd: hasRead('A rablkno of 0 means that nothing is to be read ahead.', 5),
  },
  {
    name: 'the wanted block is slow',
    setup: 'Process A reads block 5 with block 6 ahead, and block 5 is slow to come.',
    nbuf: 3,
    slow: 5,
    processes: [[reads(5, 6)]],
    beforeSlowEnds: hasStarted(6, 5),
  },
  {
    name: 'the block ahead is slow',
    setup: 'Process A reads block 5 with block 6 ahead, and block 6 is slow to come.',
    nbuf: 3,
    slow: 6,
    processes: [[reads(5, 6)]],
    beforeSlowEnds: isNotWaitingFor(6, 5),
  },
  {
    name: 'reading on',
    setup: 'Process A reads blocks 5, 6 and 7 in turn, each with the next one ahead.',
    nbuf: 4,
    processes: [[reads(5, 6), reads(6, 7), reads(7, 8)]],
    atEnd: hasRead('Each call reads ahead, even if its own block is in the cache.', 5, 6, 7, 8),
  },
  {
    name: 'the block ahead is in the cache',
    setup: 'Process A reads block 6, and then block 5 with block 6 ahead.',
    nbuf: 3,
    processes: [[reads(6), reads(5, 6)]],
  },
  {
    name: 'the wanted block is dirty',
    setup: 'Process A changes block 5 with a delayed write, and then reads it with block 6 ahead.',
    nbuf: 3,
    processes: [[writes(5, 'bdwrite'), reads(5, 6)]],
  },
  {
    name: 'several blocks ahead',
    setup: 'Process A reads block 7, and then block 5 with blocks 6, 7 and 8 ahead.',
    nbuf: 5,
    processes: [[reads(7), reads(5, 6, 7, 8)]],
    atEnd: hasRead('Each further block is treated as rablkno is.', 7, 5, 6, 8),
  },
  {
    name: 'the block ahead is busy',
    setup: 'Process A is reading block 6, which is slow to come, when B reads block 5 with block 6 ahead.',
    nbuf: 3,
    slow: 6,
    processes: [[reads(6)], [reads(5, 6)]],
    beforeSlowEnds: isNotWaitingFor(6, 5),
  },
  {
    name: 'the wanted block is on its way',
    setup: 'Process A reads block 5 with block 6 ahead, and asks for 6 with 7 ahead while 6 is still on its way.',
    nbuf: 4,
    slow: 6,
    processes: [[reads(5, 6), reads(6, 7)]],
    beforeSlowEnds: hasStarted(7, 6),
  },
  {
    name: 'the wanted block fails',
    setup: 'Process A reads block 5 with block 6 ahead, and the read of block 5 fails.',
    nbuf: 3,
    failing: [5],
    processes: [[reads(5, 6)]],
  },
  {
    name: 'the block ahead fails',
    setup: 'Process A reads block 5 with block 6 ahead, which fails the first time, and then reads block 6.',
    nbuf: 3,
    failing: [6],
    processes: [[reads(5, 6), reads(6, 7)]],
  },
  {
    name: 'a disk that answers at once',
    setup: 'Process A reads blocks 5 and 6, each with the next ahead, on a disk that finishes before strategy returns.',
    nbuf: 3,
    instant: true,
    processes: [[reads(5, 6), reads(6, 7)]],
  },
  {
    name: 'the block ahead comes meanwhile',
    setup: 'Buffers are scarce, and process B reads block 5 with block 6 ahead while C reads and changes block 6.',
    nbuf: 2,
    processes: [[reads(1)], [reads(5, 6)], [writes(6, 'bdwrite')]],
  },
  {
    name: 'the wanted block comes meanwhile',
    setup: 'Processes A and B have both buffers when C asks for block 5 with block 6 ahead, and D changes block 5.',
    nbuf: 2,
    processes: [[reads(1)], [reads(2)], [reads(5, 6)], [changes(5, 'bdwrite')]],
  },
];

export const breadaChecker = (): Checker => ({
  scenarios: PLANS.map((plan) => cacheScenario(ROUTINES, plan)),
  interleavings: 200,
  randomScenario: (random) => cacheScenario(ROUTINES, randomPlan(random, true)),
  randomRuns: 400,
});
