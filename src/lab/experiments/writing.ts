// Experiments on writing, and on what can go wrong.
import type { Experiment, Row } from '../experiment.ts';
import { SITUATIONS } from '../parameters.ts';
import { pick } from '../result.ts';
import { ms, percent, valuesOf } from './wording.ts';

const THOMPSON = 'Thompson, "UNIX Implementation"';

export const writePolicy: Experiment = {
  version: 1,
  name: 'write-policy',
  question: 'What do synchronous, asynchronous and delayed writes cost, and how does V6 compare with V7?',
  method:
    "One process writes a new file of 120 blocks, in calls of a set size, and computes for 4 ms on each block. The time is the program's own, until its last write returns. Disk writes are counted until a sync after that is over.",
  source: `${THOMPSON}: the cache saves much physical I/O. V6 writes a block asynchronously when a write reaches its end, and delays any other; V7 delays them all.`,
  workload: { operation: 'write', blocks: 120, work: 4 },
  cases: {
    synchronous: { writes: 'synchronous' },
    asynchronous: { writes: 'asynchronous' },
    'V6: delayed until full': {},
    'V7: all delayed': { profile: 'v7' },
  },
  sweep: { size: [128, 256, 512, 2048] },
  measures: ['msPerBlock', 'diskWrites'],
  chart: { x: 'size', y: 'msPerBlock', logX: true },
  finding(rows) {
    const sizes = valuesOf<number>(rows, 'size');
    const of = (name: string, size: number): string =>
      `${ms(pick(rows, { case: name, size }, 'msPerBlock'))} a block and ${pick(rows, { case: name, size }, 'diskWrites')} disk writes`;
    const [small, large] = [Math.min(...sizes), Math.max(...sizes)];
    return `In calls of ${small} bytes, synchronous writing costs ${of('synchronous', small)}. Asynchronous writing costs ${of('asynchronous', small)}, since each call must wait for the buffer that the last one is writing. V6 costs ${of('V6: delayed until full', small)}, and V7 ${of('V7: all delayed', small)}. In calls of ${large} bytes, V6 costs ${of('V6: delayed until full', large)}, and V7 ${of('V7: all delayed', large)}.`;
  },
};

export const powerCut: Experiment = {
  version: 1,
  name: 'power-cut',
  question: 'If the power fails after any write, what is lost or damaged, by the time between syncs?',
  method:
    'A program makes a file of 700 bytes each second for two minutes, and removes each after 40 more. After every write that reaches the platter, the pack is examined as it stands. A file is lost if it was closed and cannot be read back. The pack is damaged if a check finds more than leaks, such as a block that is in a file and also free.',
  source: `${THOMPSON}: a sudden stop loses finished writes, a periodic sync only lessens that, and the cache changes the order of writes, so the disk can be inconsistent. V6's update(VIII) syncs every 30 s.`,
  assumptions: [
    'A sector is written whole or not at all.',
    'Each write counts as one chance of a cut, so busy moments weigh more than idle ones.',
  ],
  kernel: { nbuf: 60 },
  workload: { type: 'power-cut' },
  sweep: { profile: ['v6', 'v7'], sync: [1, 2, 5, 10, 30, 60] },
  measures: ['meanLost', 'worstLost', 'damaged', 'cuts'],
  chart: { x: 'sync', y: 'meanLost', series: ['profile'], logX: true },
  finding(rows) {
    const shortest = Math.min(...valuesOf<number>(rows, 'sync'));
    const of = (profile: string, sync: number): string =>
      `loses ${pick(rows, { profile, sync }, 'meanLost').toFixed(1)} finished files on average and ${pick(rows, { profile, sync }, 'worstLost')} at worst, and ${percent(pick(rows, { profile, sync }, 'damaged'))} of cuts leave damage`;
    return `With a sync every 30 s, V6 ${of('v6', 30)}. V7 ${of('v7', 30)}. With a sync every ${shortest} s, V6 ${of('v6', shortest)}: files and the free list reach the disk at different times, however often it syncs.`;
  },
};

export const errors: Experiment = {
  version: 1,
  name: 'errors',
  question: 'Who hears of a failed read, read-ahead or delayed write, and what happens at the end of the device?',
  method:
    "A program makes one call that meets the trouble, then syncs and closes the device. A failure is a spoilt sector header. The chart shows what the program was told; the table also counts the driver's messages on the console.",
  source: `${THOMPSON}: asynchronous I/O makes it nearly impossible to report errors to the user. Solaris's biodone(9F): a read at the end of a device is end of file, and a write there is ENXIO. physio(9): a bad address is EFAULT.`,
  workload: { type: 'fault' },
  sweep: { situation: SITUATIONS, profile: ['v6', 'v7', 'netbsd', 'dragonfly', 'solaris', 'tru64'] },
  measures: ['outcome', 'messages'],
  chart: { kind: 'grid', x: 'profile', y: 'outcome', series: ['situation'] },
  finding(rows) {
    const situations = valuesOf<string>(rows, 'situation');
    const of = (situation: string): Row[] => rows.filter((row) => row.situation === situation);
    const unheard = situations.filter((each) =>
      of(each).every(({ outcome, messages }) => outcome === 'no error' && Number(messages) > 0),
    );
    const disputed = situations
      .filter((each) => valuesOf(of(each), 'outcome').length > 1)
      .map((each) => {
        const outcomes = valuesOf<string>(of(each), 'outcome').map(
          (outcome) =>
            `${outcome} under ${valuesOf(
              of(each).filter((row) => row.outcome === outcome),
              'profile',
            ).join(', ')}`,
        );
        return ` A ${each} gives ${outcomes.join('; ')}.`;
      });
    if (unheard.length === 0) throw new RangeError('the rows do not have that point');
    return `When a ${unheard.join(' or a ')}, no program hears of it under any of these profiles: only the console does.${disputed.join('')}`;
  },
};
