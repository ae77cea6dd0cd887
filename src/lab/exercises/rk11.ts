// The checker of the exercise `rk11`.
import { BSIZE } from '../../block/buf.ts';
import { SECTOR_FAULTS } from '../../devices/unit.ts';
import { PACK_BLOCKS } from '../../formats/pack-image.ts';
import { Machine } from '../../machine/machine.ts';
import type { Random } from '../random.ts';
import { type RkPlan, type RkRequest, RkRun } from './rk11-run.ts';
import type { Checker } from './trial.ts';

/** Where requests have their data: below 64 KB, and in each further 64 KB that the Unibus reaches. */
const LOW = 0o160000;
const [SECOND_64K, THIRD_64K, FOURTH_64K] = [0o200000, 0o400000, 0o600000];
/** The tries that the task asks for. */
const TRIES = 10;

type Details = Partial<RkRequest>;

const read = (block: number, details: Details = {}): RkRequest => ({
  read: true,
  drive: 0,
  block,
  bytes: BSIZE,
  address: LOW,
  ...details,
});
const write = (block: number, details: Details = {}): RkRequest => read(block, { ...details, read: false });
const [B, C]: Details[] = [{ address: LOW + BSIZE }, { address: LOW + 2 * BSIZE }];

/** A request that must fail, and then a good one, to see that the driver goes on. */
const refused = (name: string, asks: string, request: RkRequest, fails: string): RkPlan => ({
  name,
  setup: `Process A asks ${asks}, and then reads block 5.`,
  processes: [[{ ...request, fails }, read(5)]],
});

const PLANS: readonly RkPlan[] = [
  { name: 'one read', setup: 'Process A reads block 5.', processes: [[read(5)]] },
  { name: 'a write', setup: 'Process A writes block 7, and reads it back.', processes: [[write(7), read(7)]] },
  {
    name: 'other tracks',
    setup: `Process A reads blocks 12, 100 and ${PACK_BLOCKS - 1}, which is the last.`,
    processes: [[read(12), read(100), read(PACK_BLOCKS - 1)]],
  },
  {
    name: 'two processes',
    setup: 'Process A reads block 5, and B asks for block 9 meanwhile.',
    processes: [[read(5)], [read(9, B)]],
  },
  {
    name: 'two drives',
    setup: 'Three processes use drives 0 and 1 at the same time.',
    processes: [[read(5), write(6, { drive: 1 })], [read(30, { ...B, drive: 1 })], [write(9, C)]],
  },
  {
    name: 'the first block of the last drive',
    setup: 'Process A reads block 0 of drive 7.',
    processes: [[read(0, { drive: 7 })]],
  },
  {
    name: 'memory above 64 KB',
    setup: 'Process A moves blocks to and from addresses that need more than 16 bits.',
    processes: [[read(5, { address: SECOND_64K }), write(6, { address: THIRD_64K }), read(7, { address: FOURTH_64K })]],
  },
  {
    name: 'raw transfers',
    setup: 'Process A reads 100 bytes, and then writes 130 blocks at once, from memory that crosses a 64 KB boundary.',
    processes: [[read(5, { bytes: 100 }), write(20, { bytes: 130 * BSIZE, address: THIRD_64K - 2 * BSIZE })]],
  },
  {
    name: 'a soft error',
    setup: 'Process A reads block 5, which has a bad checksum the first time.',
    faults: [[5, 'checksum', 1]],
    processes: [[read(5)]],
  },
  {
    name: 'a hard error',
    setup: 'Process A writes block 5, whose header cannot be read the first time, and B reads block 9 meanwhile.',
    faults: [[5, 'header', 1]],
    processes: [[write(5)], [read(9, B)]],
  },
  {
    name: 'an error part of the way',
    setup: 'Process A reads four blocks at once from block 10 on, and block 12 fails the first time.',
    faults: [[12, 'late', 1]],
    processes: [[read(10, { bytes: 4 * BSIZE, address: SECOND_64K })]],
  },
  {
    name: 'ten tries for each',
    setup: `Process A reads blocks 5 and 6, each of which fails ${TRIES - 1} times before it is read well.`,
    faults: [
      [5, 'checksum', TRIES - 1],
      [6, 'timing', TRIES - 1],
    ],
    processes: [[read(5), read(6)]],
  },
  {
    name: 'a bad block',
    setup: 'Process A reads block 5, which always fails, and B reads block 9, which fails twice.',
    faults: [
      [5, 'header', Number.POSITIVE_INFINITY],
      [9, 'checksum', 2],
    ],
    processes: [[read(5, { fails: 'the block could not be read' })], [read(9, B)]],
  },
  refused('an empty drive', 'for a block of drive 2, which has no pack', read(5, { drive: 2 }), 'there is no pack'),
  refused('far beyond the end', 'to write block 6200', write(6200), `a pack has only ${PACK_BLOCKS} blocks`),
  refused(
    'across the end',
    'for two blocks, of which the first is the last on the pack',
    read(PACK_BLOCKS - 1, { bytes: 2 * BSIZE }),
    'it does not lie wholly on the pack',
  ),
  refused('an odd count', 'for 101 bytes', read(5, { bytes: 101 }), 'the controller moves only whole words'),
  refused(
    'an odd address',
    'for a block at an odd address',
    read(5, { address: LOW + 1 }),
    'the controller moves only whole words',
  ),
  refused('no such drive', 'for a block of minor device 8', read(5, { drive: 8 }), 'there are only eight drives'),
  {
    name: 'nothing to move',
    setup: 'Process A asks for 0 bytes while B reads block 9.',
    processes: [[read(5, { bytes: 0 })], [read(9, B)]],
  },
  {
    name: 'a bad request among good ones',
    setup: 'Process A reads block 5, B asks for block 6200, which is not on the pack, and C reads block 9.',
    processes: [[read(5)], [read(6200, { ...B, fails: `a pack has only ${PACK_BLOCKS} blocks` })], [read(9, C)]],
  },
];

/** The blocks that each random process has to itself. */
const BLOCKS_APART = 100;

function randomPlan(random: Random): RkPlan {
  const processes = [SECOND_64K, THIRD_64K, FOURTH_64K].map((address, index) =>
    Array.from({ length: 1 + random.below(3) }, () =>
      read(index * BLOCKS_APART + random.below(30), {
        read: random.below(2) === 0,
        drive: random.below(2),
        bytes: (1 + random.below(3)) * BSIZE,
        address,
      }),
    ),
  );
  const { block } = processes[random.below(processes.length)][0];
  return {
    name: 'random work',
    setup: `Three processes read and write two drives at random, and block ${block} of drive 0 may fail for a while.`,
    faults: [[block, SECTOR_FAULTS[random.below(SECTOR_FAULTS.length)], 1 + random.below(3)]],
    processes,
  };
}

export function rk11Checker(): Checker {
  // Making a machine takes ten times as long as a run, so all share one.
  const machine = new Machine();
  const scenario = (plan: RkPlan): Checker['scenarios'][number] => ({
    name: plan.name,
    setup: plan.setup,
    run: (trial) => new RkRun(trial, machine, plan).run(),
  });
  return {
    scenarios: PLANS.map(scenario),
    interleavings: 60,
    randomScenario: (random) => scenario(randomPlan(random)),
    randomRuns: 60,
  };
}
