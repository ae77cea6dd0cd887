// Experiments on reading through the cache.

import { PROFILES, type ProfileName } from '../../block/profiles.ts';
import { DEFAULT_NBUF } from '../../block/settings.ts';
import { counted } from '../../common/text.ts';
import { type Evidence, forEach } from '../claims.ts';
import { turnMs } from '../disks.ts';
import type { Experiment } from '../experiment.ts';
import { IN_ORDER } from './predictions.ts';
import { alike, exceeds, least, ms, percent, seconds, times } from './wording.ts';

const USG = 'UNIX Program Description, PG-1C300 Issue 2 (1976), section BIO01.';

/** How many times as long a block takes without read-ahead as with it. */
const gain = (rows: Evidence, work: number): number =>
  rows.get('msPerBlock', { raflg: 0, work }) / rows.get('msPerBlock', { raflg: 1, work });
const bestWork = (rows: Evidence): number => least(rows.values('work'), (work) => -gain(rows, work));

export const readAhead: Experiment = {
  version: 1,
  name: 'read-ahead',
  question: 'What does raflg buy, as the work on each block grows, for sequential and random reading?',
  method:
    'One process reads a fresh file of 200 blocks, a block at a time, in order or shuffled. After each block it computes for a set time.',
  source: `${USG} It says that a read-ahead which is finished in time spares the reader the seek, the rotation and the queue, and that it stops when reading is not sequential. It gives no figure.`,
  sweep: { pattern: ['sequential', 'random'], raflg: [1, 0], work: [0, 2, 4, 6, 10, 15, 20, 30, 40] },
  measures: ['msPerBlock', 'throughput', 'readAheads', 'meanRotation'],
  chart: { x: 'work', y: 'msPerBlock', series: ['pattern', 'raflg'] },
  references: [{ label: 'Predicted for blocks 3 apart', values: { msPerBlock: 11.67 }, when: IN_ORDER }],
  claims: [
    forEach(
      'pattern',
      (rows) => {
        const reading = `${rows.setting('pattern')} reading`;
        const works = rows.values('work');
        const work = bestWork(rows);
        const change = Math.max(...works.map((each) => Math.abs(1 / gain(rows, each) - 1)));
        if (change === 0) return `For ${reading}, read-ahead makes no difference.`;
        if (!exceeds(gain(rows, work), 1))
          return `For ${reading}, read-ahead changes the time by no more than ${Math.ceil(100 * change)}%.`;
        const [on, off] = [1, 0].map((raflg) => ms(rows.get('msPerBlock', { raflg, work })));
        return `For ${reading}, read-ahead helps ${works.length > 1 ? 'most ' : ''}at ${work} ms of work: a block takes ${on} with it and ${off} without, ${times(gain(rows, work))} as long.`;
      },
      (rows) => {
        const work = bestWork(rows);
        const [on, off] = [1, 0].map((raflg) => rows.get('meanRotation', { raflg, work }));
        return (
          exceeds(gain(rows, work), 1) &&
          off - on > turnMs(rows.setting('disk')) / 2 &&
          `Without it a block has gone by before it is asked for, and the wait for it to come round is ${ms(off)} in place of ${ms(on)}.`
        );
      },
    ),
  ],
};

/** A case's rows at the longest run. */
const inLongRuns = (rows: Evidence, name: string): Evidence => rows.where({ case: name, run: rows.range('run')[1] });
const servedIn = (rows: Evidence, name: string): number => inLongRuns(rows, name).get('servedAhead');
/** Whether the first case starts fewer read-aheads than the second, which is what a jump does. */
const seesMoreJumps = (rows: Evidence, name: string, other: string): boolean =>
  exceeds(inLongRuns(rows, other).get('readAheads'), inLongRuns(rows, name).get('readAheads'));

export const twoReaders: Experiment = {
  version: 1,
  name: 'two-readers',
  question: 'What happens to read-ahead when reading jumps, or two processes share a file?',
  method:
    'Each process reads 192 blocks in runs of a set length, with a jump after each run, and computes for 4 ms on each block. Two processes have a file each, or each half of one file. Slow readers compute for 60 ms.',
  source: `${USG} Read-ahead stops at the first jump and starts again when reading is sequential. V6 keeps the last block read in the inode, and not for each reader.`,
  workload: { pattern: 'random', blocks: 192, work: 4 },
  cases: {
    'one reader': {},
    'two readers of two files': { processes: 2 },
    'two readers of one file': { processes: 2, files: 'shared' },
    'two slow readers of one file': { processes: 2, files: 'shared', work: 60 },
  },
  sweep: { run: [1, 2, 4, 8, 16, 48, 192] },
  measures: ['servedAhead', 'msPerBlock', 'readAheads', 'wasted'],
  chart: { x: 'run', y: 'servedAhead', logX: true },
  claims: [
    (rows) => {
      const alone = inLongRuns(rows, 'one reader');
      return `Alone and in runs of ${alone.setting('run')}, a block takes ${ms(alone.get('msPerBlock'))}, and ${percent(alone.get('servedAhead'))} of blocks have been read ahead.`;
    },
    (rows) => {
      const alone = rows.where({ case: 'one reader' });
      const run = least(alone.values('run'), (each) => -alone.get('wasted', { run: each }));
      const worst = alone.where({ run });
      return (
        worst.get('wasted') > 0 &&
        run < rows.range('run')[1] &&
        `Most is wasted in runs of ${run}: ${worst.get('wasted')} of ${worst.get('readAheads')} read-aheads are in vain, and a block takes ${ms(worst.get('msPerBlock'))}.`
      );
    },
    (rows) =>
      `In runs of ${rows.range('run')[1]}, two readers of one file have ${percent(servedIn(rows, 'two readers of one file'))} of their blocks read ahead.`,
    (rows) => {
      const [shared, separate] = ['one file', 'two files'].map((what) => servedIn(rows, `two readers of ${what}`));
      if (exceeds(separate, shared) && seesMoreJumps(rows, 'two readers of one file', 'two readers of two files'))
        return `Readers of two files have ${percent(separate)}: in one file, each reader's blocks look like jumps to the other.`;
      return (
        shared > 50 &&
        alike(shared, separate) &&
        'That is about as many as with a file each, though the inode remembers only one last block: a reader notes its block when it wakes, and asks for the next before the other has woken.'
      );
    },
    (rows) => {
      const [quick, slow] = ['two readers', 'two slow readers'].map((who) => servedIn(rows, `${who} of one file`));
      const overtaken =
        exceeds(quick, slow) && seesMoreJumps(rows, 'two slow readers of one file', 'two readers of one file');
      return `Slow readers of one file ${overtaken ? 'are overtaken between one block and the next, and ' : ''}have ${percent(slow)}.`;
    },
  ],
};

/** V6's 15 buffers if they were tried, or else the fewest; and the most. */
function cacheSizes(rows: Evidence): number[] {
  const [fewest, most] = rows.range('nbuf');
  return [
    ...new Set([rows.values('nbuf').includes(DEFAULT_NBUF) && most > DEFAULT_NBUF ? DEFAULT_NBUF : fewest, most]),
  ];
}

export const cacheSize: Experiment = {
  version: 1,
  name: 'cache-size',
  question: 'How do hits and elapsed time change with the number of buffers?',
  method:
    "The starter pack's shell runs the commands of a short session twice over: listing, copying, comparing and counting files of 1 and 40 blocks.",
  source:
    'Thompson, "UNIX Implementation": caches have 10 to 70 buffers, and save much physical I/O. Ousterhout and others (SOSP 1985): caches of the size then usual remove about half of the disk traffic, and very large ones 90% or more.',
  assumptions: ["This session is small beside Berkeley's traces, so only the trend carries over."],
  workload: {
    commands: [1, 2].flatMap(() => [
      'ls -l /bin >/tmp/list; wc /tmp/list',
      'mkdir work; cp medium small work; cd work',
      'cmp medium /medium; sum medium; cat small small >two',
      'ls -l /dev | wc; wc medium two',
      'cd /; rm work/*; rmdir work; sync',
    ]),
  },
  sweep: { nbuf: [6, 10, 15, 20, 30, 45, 70, 100, 150, 250] },
  measures: ['seconds', 'hitRate', 'diskReads', 'diskWrites'],
  chart: { x: 'nbuf', y: 'diskReads', logX: true },
  claims: [
    (rows) =>
      cacheSizes(rows)
        .map((nbuf) => {
          const at = rows.where({ nbuf });
          return `With ${nbuf} buffers ${percent(at.get('hitRate'))} of reads hit, the disk does ${counted(at.get('diskReads'), 'read')} and ${counted(at.get('diskWrites'), 'write')}, and the session takes ${seconds(at.get('seconds'))}.`;
        })
        .join(' '),
    (rows) => {
      const [small, large] = cacheSizes(rows).map((nbuf) => rows.get('diskWrites', { nbuf }));
      const { inodeWrite, fullBlockWrite } = PROFILES[rows.setting('profile') as ProfileName];
      const atOnce = rows.setting('writes') === 'profile' && inodeWrite === 'bwrite' && fullBlockWrite === 'bawrite';
      return (
        large !== undefined &&
        atOnce &&
        alike(small, large) &&
        "The larger cache saves next to no writes, because by V6's rules inodes and full blocks are written at once."
      );
    },
  ],
};
