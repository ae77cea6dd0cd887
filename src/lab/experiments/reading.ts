// Experiments on reading through the cache.
import type { Experiment } from '../experiment.ts';
import { pick } from '../result.ts';
import { least, ms, percent, times, valuesOf } from './wording.ts';

const USG = 'UNIX Program Description, PG-1C300 Issue 2 (1976), section BIO01.';

export const readAhead: Experiment = {
  version: 1,
  name: 'read-ahead',
  question: 'What does raflg buy, as the work on each block grows, for sequential and random reading?',
  method:
    'One process reads a fresh file of 200 blocks, a block at a time, in order or shuffled. After each block it computes for a set time.',
  source: `${USG} It says that a read-ahead which is finished in time spares the reader the seek, the rotation and the queue, and that it stops when reading is not sequential. It gives no figure.`,
  sweep: { pattern: ['sequential', 'random'], raflg: [1, 0], work: [0, 2, 4, 6, 10, 15, 20, 30, 40] },
  measures: ['msPerBlock', 'throughput', 'readAheads'],
  chart: { x: 'work', y: 'msPerBlock', series: ['pattern', 'raflg'] },
  references: [{ label: 'Predicted for blocks 3 apart', values: { msPerBlock: 11.67 } }],
  finding(rows) {
    const time = (pattern: string, raflg: number, work: number): number =>
      pick(rows, { pattern, raflg, work }, 'msPerBlock');
    const works = valuesOf<number>(rows, 'work');
    const gain = (pattern: string, work: number): number => time(pattern, 0, work) / time(pattern, 1, work);
    const best = least(works, (work) => -gain('sequential', work));
    const random = Math.max(...works.map((work) => Math.abs(gain('random', work) - 1)));
    return `Read-ahead helps most at ${best} ms of work: a block takes ${ms(time('sequential', 1, best))} with it and ${ms(time('sequential', 0, best))} without, ${times(gain('sequential', best))} as long. Without it, a block that is asked for after it has gone by costs a whole turn of 40 ms. For random reading it changes the time by no more than ${Math.ceil(100 * random + 1e-9)}%.`;
  },
};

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
  finding(rows) {
    const longest = Math.max(...valuesOf<number>(rows, 'run'));
    const alone = (run: number, measure: 'msPerBlock' | 'readAheads' | 'wasted'): number =>
      pick(rows, { case: 'one reader', run }, measure);
    const served = (name: string): string => percent(pick(rows, { case: name, run: longest }, 'servedAhead'));
    return `Alone, a block takes ${ms(alone(longest, 'msPerBlock'))} in runs of ${longest}, and ${ms(alone(2, 'msPerBlock'))} in runs of 2, where ${alone(2, 'wasted')} of ${alone(2, 'readAheads')} read-aheads are in vain. One might expect two readers of one file to look like jumps to each other, yet ${served('two readers of one file')} of their blocks are read ahead: a reader notes its block when it wakes, and asks for the next before the other has woken. Slow readers are overtaken in between, and get ${served('two slow readers of one file')}.`;
  },
};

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
  finding(rows) {
    const most = Math.max(...valuesOf<number>(rows, 'nbuf'));
    const at = (nbuf: number): string =>
      `${percent(pick(rows, { nbuf }, 'hitRate'))} of reads hit, ${pick(rows, { nbuf }, 'diskReads')} go to the disk, and the session takes ${pick(rows, { nbuf }, 'seconds').toFixed(0)} s`;
    return `With V6's 15 buffers ${at(15)}. With ${most}, ${at(most)}. There are ${pick(rows, { nbuf: 15 }, 'diskWrites')} disk writes with 15 and ${pick(rows, { nbuf: most }, 'diskWrites')} with ${most}: V6 writes inodes and full blocks at once however large the cache is.`;
  },
};
