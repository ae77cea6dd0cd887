// Experiments on writing, and on what can go wrong.
import { DEFAULT_NBUF } from '../../block/settings.ts';
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { type Evidence, forEach } from '../claims.ts';
import type { Experiment } from '../experiment.ts';
import { SITUATIONS } from '../parameters.ts';
import { exceeds, least, ms, percent, seconds } from './wording.ts';

const THOMPSON = 'Thompson, "UNIX Implementation"';

/** NBUF in the param.h of the V7 distribution. */
const V7_NBUF = 29;
/** V6's update syncs this often, in seconds. */
const USUAL_SYNC = 30;

/** What each case costs in calls of one size. */
function costs(rows: Evidence, size: number): string {
  const parts = rows.values('case').map((name) => {
    const at = rows.where({ case: name, size });
    return `${ms(at.get('msPerBlock'))} and ${at.get('diskWrites')} (${name})`;
  });
  return `In calls of ${size} bytes, the time for a block and the number of disk writes are ${parts.join(', ')}.`;
}

export const writePolicy: Experiment = {
  version: 1,
  name: 'write-policy',
  question: 'What do synchronous, asynchronous and delayed writes cost, and how does V6 compare with V7?',
  method:
    "One process writes a new file of 120 blocks, in calls of a set size, and computes for 4 ms on each block. Then it syncs. The elapsed time, the time for a block and the disk writes run until the last block is on the disk. The program's own time ends when its last write returns.",
  source: `${THOMPSON}: the cache saves much physical I/O. V6 writes a block asynchronously when a write reaches its end, and delays any other; V7 delays them all.`,
  workload: { operation: 'write', blocks: 120, work: 4 },
  cases: {
    synchronous: { writes: 'synchronous' },
    asynchronous: { writes: 'asynchronous' },
    'V6: delayed until full': {},
    'V7: all delayed': { profile: 'v7' },
  },
  sweep: { size: [128, 256, 512, 2048] },
  measures: ['msPerBlock', 'diskWrites', 'seconds', 'programSeconds'],
  chart: { x: 'size', y: 'msPerBlock', logX: true },
  claims: [
    (rows) => costs(rows, rows.range('size')[0]),
    (rows) => {
      const size = rows.range('size')[0];
      const [eager, delayed] = ['asynchronous', 'V6: delayed until full'].map((name) =>
        rows.where({ case: name, size }),
      );
      return (
        size < BLOCK_BYTES &&
        exceeds(eager.get('diskWrites'), delayed.get('diskWrites')) &&
        exceeds(eager.get('msPerBlock'), delayed.get('msPerBlock')) &&
        'Asynchronous writing sends a block to the disk for every call that adds to it, and the next call waits for that buffer.'
      );
    },
    (rows) => rows.values('size').length > 1 && costs(rows, rows.range('size')[1]),
    (rows) => {
      const large = rows.where({ size: rows.range('size')[1] });
      const timesOf = (name: string): number[] =>
        (['programSeconds', 'seconds'] as const).map((measure) => large.get(measure, { case: name }));
      const name = least(large.values('case'), (each) => timesOf(each)[0] - timesOf(each)[1]);
      const [own, whole] = timesOf(name);
      return (
        exceeds(whole, own) &&
        `At that size no case leaves more to the flush than "${name}": its last write returns after ${seconds(own)}, and everything is on the disk after ${seconds(whole)}.`
      );
    },
  ],
};

/** Two of the intervals tried: the usual one or else the longest, and the shortest. No sync at all is longest. */
function syncTimes(rows: Evidence): number[] {
  const tried = rows.values('sync').toSorted((a, b) => (a || Number.MAX_VALUE) - (b || Number.MAX_VALUE));
  return [...new Set([tried.indexOf(USUAL_SYNC) > 0 ? USUAL_SYNC : tried[tried.length - 1], tried[0]])];
}

function losses(rows: Evidence, sync: number): string {
  const parts = rows.values('profile').map((profile) => {
    const at = rows.where({ profile, sync });
    return `under ${profile} with ${at.setting('nbuf')} buffers a cut loses ${at.get('meanLost').toFixed(1)} finished files on average and ${at.get('worstLost')} at worst, and ${percent(at.get('damaged'))} of cuts leave damage`;
  });
  return `With ${sync === 0 ? 'no sync' : `a sync every ${sync} s`}, ${parts.join('; ')}.`;
}

export const powerCut: Experiment = {
  version: 1,
  name: 'power-cut',
  question: 'If the power fails at any moment, what is lost or damaged, by the time between syncs?',
  method:
    'A program makes a file of 700 bytes each second for two minutes, and removes each after 40 more. A cut is as likely at one moment as at another: the pack is examined after every write that reaches it and every close, and each state counts for as long as it lasts. V6 has its own 15 buffers and V7 its 29, unless nbuf is set. A file is lost if it was closed and cannot be read back. The pack is damaged if a check finds more than leaks, such as a block that is in a file and also free.',
  source: `${THOMPSON}: a sudden stop loses finished writes, a periodic sync only lessens that, and the cache changes the order of writes, so the disk can be inconsistent. V6's update(VIII) syncs every 30 s.`,
  assumptions: [
    'A sector is written whole or not at all.',
    "The v7 profile has V7's rules for writing, on V6's file system.",
  ],
  derived: { nbuf: ({ profile }) => (profile === 'v7' ? V7_NBUF : DEFAULT_NBUF) },
  workload: { type: 'power-cut' },
  sweep: { profile: ['v6', 'v7'], sync: [1, 2, 5, 10, 30, 60] },
  measures: ['meanLost', 'worstLost', 'damaged', 'cuts'],
  chart: { x: 'sync', y: 'meanLost', series: ['profile', 'nbuf'], logX: true },
  claims: [
    (rows) => losses(rows, syncTimes(rows)[0]),
    (rows) => syncTimes(rows).length > 1 && losses(rows, syncTimes(rows)[1]),
    (rows) =>
      rows.values('sync').length > 1 &&
      rows
        .values('profile')
        .every((profile) => rows.values('sync').every((sync) => rows.get('damaged', { profile, sync }) > 0)) &&
      'At none of the intervals tried is the pack safe from damage at every moment.',
  ],
};

export const errors: Experiment = {
  version: 1,
  name: 'errors',
  question: 'Who hears of a failed read, read-ahead or delayed write, and what happens at the end of the device?',
  method:
    "A program makes one call that meets the trouble, then syncs and closes the device. A failure is a spoilt sector header. The chart shows what the program was told; the table also counts the driver's messages on the console.",
  source: `${THOMPSON}: asynchronous I/O makes it nearly impossible to report errors to the user. Solaris's biodone(9F): a read at the end of a device is end of file, and a write there is ENXIO. physio(9): a bad address is EFAULT.`,
  assumptions: ['With raflg=0 no read-ahead is made to fail, and with writes=synchronous no delayed write.'],
  workload: { type: 'fault' },
  sweep: { situation: SITUATIONS, profile: ['v6', 'v7', 'netbsd', 'dragonfly', 'solaris', 'tru64'] },
  measures: ['outcome', 'messages'],
  chart: { kind: 'grid', x: 'profile', y: 'outcome', series: ['situation'] },
  claims: [
    forEach('situation', (rows) => {
      const situation = rows.setting('situation');
      const profiles = rows.values('profile');
      const outcomeOf = (profile: string): string => rows.text('outcome', { profile });
      const outcomes = [...new Set(profiles.map(outcomeOf))];
      const when = situation.endsWith('fails') ? `When a ${situation}` : `For a ${situation}`;
      if (outcomes.length > 1) {
        const parts = outcomes.map(
          (outcome) => `${outcome} under ${profiles.filter((each) => outcomeOf(each) === outcome).join(', ')}`,
        );
        return `${when}, the program gets ${parts.join('; ')}.`;
      }
      if (outcomes[0] !== 'no error') return `${when}, the program gets ${outcomes[0]}.`;
      return (
        profiles.every((profile) => rows.get('messages', { profile }) > 0) &&
        `${when}, the program gets no error, and only the console hears of it.`
      );
    }),
  ],
};
