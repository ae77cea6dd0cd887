// The tour. Each step is done by the user, and is over when the trace shows that it has been.
import type { ProgramRecord } from '../../src/inspect/trace-summary.ts';

export interface TourStep {
  readonly title: string;
  readonly ask: string;
  /** What to type. A step without it is done by turning read-ahead off. */
  readonly line?: string;
  readonly tab: string;
  /** Whether a program that has just ended was the one asked for, and did what the step is about. */
  readonly done?: (program: ProgramRecord) => boolean;
  readonly lesson: string;
}

export const TOUR: readonly TourStep[] = [
  {
    title: 'A miss',
    ask: 'Unix keeps 15 disk blocks in memory: the buffers in the Cache tab. Read a file that is not among them.',
    line: 'cat small',
    tab: 'cache',
    done: ({ name, misses }) => name === 'cat' && misses > 0,
    lesson:
      'The block was not there, so cat slept while the arm moved and the platter turned. Now a buffer holds /small.',
  },
  {
    title: 'A hit',
    ask: 'Read it again.',
    line: 'cat small',
    tab: 'cache',
    done: ({ name, hits, misses }) => name === 'cat' && hits > 0 && misses === 0,
    lesson: 'This time the block was found in its buffer, and the read did not touch the disk.',
  },
  {
    title: 'Read-ahead',
    ask: 'When a file is read in order, Unix asks for each next block before it is wanted. Add up a file of 40 blocks.',
    line: 'sum medium',
    tab: 'timeline',
    done: ({ name, readAheads }) => name === 'sum' && readAheads > 0,
    lesson:
      'In the timeline, each request is in the queue while sum still works on the block before, so the disk catches it as it comes by. Half the hits are on the indirect block.',
  },
  {
    title: 'Turn it off',
    ask: 'In the Cache tab, set Read-ahead to off.',
    tab: 'cache',
    lesson: 'That is the switch raflg of 1976.',
  },
  {
    title: 'Without read-ahead',
    ask: 'Add up the same file again.',
    line: 'sum medium',
    tab: 'timeline',
    done: ({ name, misses, readAheads }) => name === 'sum' && misses > 1 && readAheads === 0,
    lesson:
      'Each block is asked for just after it has gone by, and the platter must go all the way round: see the Rotation lane.',
  },
  {
    title: 'A delayed write',
    ask: 'Write a few bytes to a file.',
    line: 'echo hello >note',
    tab: 'cache',
    done: ({ name, delayed }) => name === 'echo' && delayed > 0,
    lesson: 'The bytes are only in a buffer, marked dirty. If the power failed now, they would be lost.',
  },
  {
    title: 'Sync',
    ask: 'Send the dirty buffers to the disk.',
    line: 'sync',
    tab: 'cache',
    done: ({ name, written }) => name === 'sync' && written > 0,
    lesson: 'No buffer is dirty now. A real system did this every 30 seconds.',
  },
  {
    title: 'A raw read',
    ask: 'Read 24 blocks through the raw device, which goes past the cache.',
    line: 'dd if=/dev/rrk0 of=/dev/null bs=24b count=1',
    tab: 'controller',
    done: ({ name, raw }) => name === 'dd' && raw > 0,
    lesson:
      "One command moved a whole cylinder straight into dd's memory, in two turns of the platter: find the 80 ms transfer among the latest commands.",
  },
];
