// The steps of the tour, and the places in the guide that open in the page.
//
// Each has a script for the monitor, which is run on a starter pack that has just been booted. So a step is the same
// however it is reached, and its figures are the same every time.
import { duration } from '../src/common/text.ts';
import type { Story } from '../src/inspect/story.ts';
import type { MachineView } from './protocol.ts';

export interface TourStep {
  /** As a link has it. */
  readonly name: string;
  readonly title: string;
  readonly tab: string;
  readonly script: readonly string[];
  /** The script leaves the machine stopped. */
  readonly pause?: boolean;
  readonly speed?: string;
  readonly ask: string;
  /** What to type. The step is done when that command has ended. */
  readonly line?: string;
  /** When else it is done. A place in the guide has neither this nor a line. */
  readonly done?: (view: MachineView) => boolean;
  /** `before` is the story of the script's last command. */
  readonly lesson?: (story: Story, before: Story) => string;
}

const AT_PROMPT = ['send delay=0', 'go until "# "'];
const run = (line: string): string[] => [`send "${line}\\r"`, 'go until "\\n"', 'go until "# "'];
/** Types a command, and stops once its program has been loaded. */
const begin = (line: string): string[] => [`send "${line}\\r"`, 'step proc.exec'];

const ONE_BLOCK = 'dd if=medium skip=5 count=1';
const RAW_READ = 'dd if=/dev/rrk0 of=/dev/null bs=24b count=1';
/** The first miss of that read is for the block that lists the file's blocks. The second is for the data. */
const AT_MISS = [...AT_PROMPT, ...begin(ONE_BLOCK), 'step read()', 'step bio.miss', 'step bio.miss'];

/** Of the calls that read its first file. */
const readTime = ({ files }: Story): string => duration(files[0]?.time ?? 0);

export const TOUR: readonly TourStep[] = [
  {
    name: 'miss',
    title: 'A miss',
    tab: 'path',
    script: AT_PROMPT,
    ask: 'The disk is slow, so Unix keeps copies of 15 blocks in memory. That is the buffer cache. Read a file that is not in it.',
    line: 'cat small',
    lesson: (story) =>
      `The read itself took ${readTime(story)}. Its block was not in the cache, which is called a miss, so cat slept until the disk had fetched it.`,
  },
  {
    name: 'hit',
    title: 'A hit',
    tab: 'path',
    script: [...AT_PROMPT, ...run('cat small')],
    ask: 'The file has been read once, so a buffer holds its block. Read it again.',
    line: 'cat small',
    lesson: (story, before) =>
      `The read took ${readTime(story)}, against ${readTime(before)} the first time. It found the block in the cache, which is a hit, and never touched the disk.`,
  },
  {
    name: 'slow',
    title: 'Slow motion',
    tab: 'path',
    script: [...AT_PROMPT, ...begin('sum small'), 'step read()'],
    pause: true,
    speed: '1/100',
    ask: 'sum is stopped as it begins to read, and the speed is now a hundred times slower. Press Continue, and watch the miss go to the platter and back.',
    done: ({ journeys }) => journeys.some(({ kind, call, at }) => kind === 'miss' && call === 'read' && !at),
    lesson: () =>
      'Nearly all of the time went on moving the arm, and waiting for the sector to come round. The data itself passed the head in 3 ms. The list of speeds is above the console.',
  },
  {
    name: 'code',
    title: "The kernel's own code",
    tab: 'kernel',
    script: AT_MISS,
    pause: true,
    ask: 'The machine is stopped at a miss, in the function bread. Press Sleep to see the process give way, and then Interrupt to see the disk answer.',
    done: ({ stop }) => stop?.kind === 'interrupt',
    lesson: () =>
      'The disk has interrupted, and its driver runs on top of whatever was there. Press Call twice more to reach biodone, which wakes the process.',
  },
  {
    name: 'back',
    title: 'Going back',
    tab: 'kernel',
    script: [...AT_MISS, 'step biodone()'],
    pause: true,
    ask: 'The block has arrived, and the kernel is in biodone. Press the ◂ beside Sleep, to go back to when the process fell asleep.',
    done: ({ present }) => present !== undefined,
    lesson: () =>
      'This is the past, with every buffer and register as it was. Any ◂ goes back, and Continue replays what happened.',
  },
  {
    name: 'read-ahead',
    title: 'Read-ahead',
    tab: 'timeline',
    script: AT_PROMPT,
    ask: 'When a file is read in order, Unix asks the disk for each next block before it is wanted. Add up a file of 40 blocks.',
    line: 'sum medium',
    lesson: (story) =>
      `${story.own.readAheads} blocks were read ahead, and the reads took ${readTime(story)}. Each request is in the Queue lane early, so the disk catches its block as it comes by. Half of the hits are on the block that lists the file's blocks.`,
  },
  {
    name: 'no-read-ahead',
    title: 'Without read-ahead',
    tab: 'timeline',
    script: [...AT_PROMPT, ...run('sum medium'), 'set kernel raflg=0'],
    ask: 'Read-ahead has now been turned off, with the switch that the Cache tab has. Add up the same file again.',
    line: 'sum medium',
    lesson: (story, before) =>
      `The reads took ${readTime(story)}, against ${readTime(before)}. Each block is asked for just after it has gone by, so the platter must go all the way round: see the Rotation lane.`,
  },
  {
    name: 'queue',
    title: 'The queue',
    tab: 'path',
    script: [...AT_PROMPT, ...run('cp small copy')],
    speed: '1/10',
    ask: 'The disk does one thing at a time, so its driver keeps the other requests in a queue. Copy a file, ten times slower, and watch them wait.',
    line: 'cp medium copy',
    done: ({ queue }) => queue.length >= 3,
    lesson: ({ mostQueued }) =>
      `${mostQueued} requests have been in the queue at once. Nobody waits for a write or a read-ahead, so they pile up, and a read that is needed waits behind them.`,
  },
  {
    name: 'delayed-write',
    title: 'A delayed write',
    tab: 'cache',
    script: AT_PROMPT,
    ask: 'Write a few bytes to a file.',
    line: 'echo hello >note',
    lesson: () => 'The bytes are only in a buffer, which is marked dirty. If the power failed now, they would be lost.',
  },
  {
    name: 'sync',
    title: 'Sync',
    tab: 'cache',
    script: [...AT_PROMPT, ...run('echo hello >note')],
    ask: 'Some buffers are dirty: they have changes that the disk lacks. Send them to the disk.',
    line: 'sync',
    lesson: ({ own }) =>
      `${own.written} blocks were written, and no buffer is dirty now. A real system did this every 30 seconds.`,
  },
  {
    name: 'raw',
    title: 'A raw read',
    tab: 'path',
    script: AT_PROMPT,
    ask: 'A raw device goes past the cache: the function physio has the disk put data straight into the program. Read 24 blocks that way.',
    line: RAW_READ,
    lesson: (story) =>
      `One command moved a whole cylinder, and the read took ${readTime(story)}. No buffer was used for it.`,
  },
  {
    name: 'pieces',
    title: "physio's pieces",
    tab: 'timeline',
    script: [...AT_PROMPT, ...run(RAW_READ), 'set kernel profile=netbsd', 'set kernel maxphys=4096'],
    ask: 'Later systems cut a long raw transfer into pieces, and wait for each. The kernel now does as NetBSD does, with pieces of 4 KB. Read the same blocks.',
    line: RAW_READ,
    lesson: (story, before) =>
      `It went as ${story.own.raw} transfers and took ${readTime(story)}, against ${readTime(before)} in one. After each piece the next sector has just been missed: see the Rotation lane.`,
  },
];

/** docs/guide.md links to each of these, and has its figures. */
export const GUIDE: readonly TourStep[] = [
  {
    name: 'guide-read',
    title: 'One read',
    tab: 'kernel',
    script: AT_MISS,
    pause: true,
    ask: 'bread has just found that its block is not in the cache. Press Call to follow it into the driver, Sleep to see the process wait, and Interrupt to see the disk answer.',
  },
  {
    name: 'guide-read-ahead',
    title: 'One read-ahead',
    tab: 'kernel',
    script: [...AT_PROMPT, ...begin('sum medium'), 'step read()', 'step bio.readahead'],
    pause: true,
    ask: 'breada has started the block that sum wants, and is about to start the next one too. Press Sleep, and open the Path tab to see both in the queue.',
  },
  {
    // The first delay is of the empty block that the file has just been given.
    name: 'guide-delayed-write',
    title: 'One delayed write',
    tab: 'kernel',
    script: [...AT_PROMPT, ...begin('echo hello >note'), 'step writei()', 'step bio.delay', 'step bio.delay'],
    pause: true,
    ask: 'bdwrite has marked the buffer dirty, and will release it without writing. Press Continue, and type sync to send it to the disk.',
  },
  {
    name: 'guide-raw',
    title: 'One raw transfer',
    tab: 'kernel',
    script: [...AT_PROMPT, ...begin(RAW_READ), 'step read()', 'step bio.queue'],
    pause: true,
    ask: "physio is handing the driver a header that points into dd's own memory. Press Sleep and then Interrupt: the one command takes two turns of the platter.",
  },
];
