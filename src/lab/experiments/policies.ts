// Experiments on choices that V6 did not make: another replacement policy, deeper read-ahead, larger blocks.
import { READ_AHEAD_NAMES, REPLACEMENT_NAMES } from '../../block/policy-names.ts';
import { DEFAULT_NBUF } from '../../block/settings.ts';
import { type Claim, type Evidence, forEach } from '../claims.ts';
import type { Experiment } from '../experiment.ts';
import { allLeast, exceeds, least, listed, ms, percent, rate } from './wording.ts';

const BSD_HITS = '4.2BSD, measured';
const BSD_AHEAD = '4.2BSD, at the least';
const PERFORMANCE_1985 =
  'McKusick, Leffler, Karels and Cabrera, "Measuring and Improving the Performance of Berkeley UNIX" (1985)';

/** The rows for V6's 15 buffers, or else for the number nearest to it. */
const atUsualSize = (rows: Evidence): Evidence =>
  rows.where({ nbuf: least(rows.values('nbuf'), (nbuf) => Math.abs(nbuf - DEFAULT_NBUF)) });

/** Which of the policies that a kernel could use reads least, beside lru and the bound. */
function ranking(rows: Evidence): string {
  const reads = (replace: string): number => rows.get('diskReads', { replace });
  const all = rows.values('replace');
  const usable = all.filter((name) => name !== 'opt');
  const best = usable.length > 0 ? allLeast(usable, reads) : [];
  const parts = usable.includes('lru') && !best.includes('lru') ? [`lru reads ${reads('lru')}`] : [];
  if (best.length > 1 && best.length === usable.length) parts.push(`every policy reads ${reads(best[0])}`);
  else if (best.length > 0)
    parts.push(
      `${listed(best)} read${best.length > 1 ? '' : 's'} ${reads(best[0])}${usable.length > 1 ? ', the fewest' : ''}`,
    );
  if (all.includes('opt')) parts.push(`Belady's bound is ${reads('opt')}`);
  return `With ${rows.setting('nbuf')} buffers ${parts.join('; ')}.`;
}

/** At the usual size, and at the largest. */
export const RANKINGS: readonly Claim[] = [
  (rows) => ranking(atUsualSize(rows)),
  (rows) => {
    const largest = rows.where({ nbuf: rows.range('nbuf')[1] });
    return largest.setting('nbuf') !== atUsualSize(rows).setting('nbuf') && ranking(largest);
  },
];

export const replacement: Experiment = {
  version: 1,
  name: 'replacement',
  question: 'Would another replacement policy have saved disk reads in a V6 compile, and how many could any save?',
  method:
    "The real V6 kernel runs cc -O ed.c, and every block that its file system asks of the cache is noted. That list is replayed through a cache of each size under each policy, with no read-ahead. opt is Belady's policy, which knows the future, so no other can read less.",
  source: `${PERFORMANCE_1985}: 85% of block reads hit, at 250 requests a second. Thompson, "UNIX Implementation": caches have 10 to 70 buffers, and reuse the least recently used. No measured hit rate of a PDP-11 Unix is known to us, nor any comparison of policies on one.`,
  workload: { type: 'compile-replay' },
  sweep: { replace: [...REPLACEMENT_NAMES, 'opt'], nbuf: [15, 70, 120, 200] },
  measures: ['diskReads', 'hitRate', 'diskWrites', 'references'],
  chart: { x: 'replace', y: 'diskReads', series: ['nbuf'] },
  references: [{ label: BSD_HITS, values: { hitRate: 85 }, when: { type: 'any', nbuf: 'any', raflg: 'any' } }],
  claims: [
    ...RANKINGS,
    (rows) => {
      const usual = atUsualSize(rows).where({ replace: 'lru' });
      return `Under lru with ${usual.setting('nbuf')} buffers ${percent(usual.get('hitRate'))} of reads hit, beside ${percent(rows.reference(BSD_HITS, 'hitRate'))} under 4.2BSD. That was a whole system's work, and this is one job${usual.setting('raflg') ? '' : ', replayed with no read-ahead'}.`;
    },
  ],
};

export const isReferencesFile = (name: string): boolean => /\.(csv|tsv|jsonl|trace)$/i.test(name);

/** The same comparison on a file of the user's. It is plain data, as an experiment's file would have it. */
export function replayOf(file: string): Experiment {
  const { version, measures } = replacement;
  const sweep = { ...replacement.sweep, nbuf: [6, 10, 15, 25, 40, 70, 120, 200] };
  const chart = { x: 'nbuf', y: 'diskReads', series: ['replace'], logX: true };
  const question = 'How many disk reads does each replacement policy need for these references?';
  return { version, name: file, question, workload: { file }, sweep, measures, chart };
}

/** The share of the blocks that were read ahead which were then used. */
const used = (rows: Evidence, readahead: string): number => rows.get('usedAhead', { readahead });

export const readAheadDepth: Experiment = {
  version: 1,
  name: 'read-ahead-depth',
  question: 'When does reading more than one block ahead pay, and when does it hurt?',
  method:
    'A process reads a fresh file of 192 blocks, and computes for 4 ms on each block. It reads a block at a time; or 8 at a time with 10 ms of work on each, so that it pauses for 80 ms; or while a second reads another file; or in runs of 4 blocks with a jump after each.',
  source: `UNIX Program Description, PG-1C300 Issue 2 (1976), section BIO01, which leaves room for other strategies than one block ahead, and gives no figure. ${PERFORMANCE_1985}: over 90% of the blocks that 4.2BSD read ahead, one at a time, were used.`,
  kernel: { nbuf: 30 },
  workload: { blocks: 192, work: 4 },
  cases: {
    steady: {},
    'in bursts': { size: 4096, work: 10 },
    'two readers': { processes: 2 },
    'short runs': { pattern: 'random', run: 4 },
  },
  sweep: { readahead: READ_AHEAD_NAMES },
  measures: ['msPerBlock', 'readAheads', 'usedAhead', 'meanSeek'],
  chart: { x: 'readahead', y: 'msPerBlock' },
  references: [
    { label: BSD_AHEAD, values: { usedAhead: 90 }, when: { nbuf: 'any', blocks: 'any', work: 'any', model: 'any' } },
  ],
  claims: [
    forEach('case', (rows) => {
      const time = (readahead: string): number => rows.get('msPerBlock', { readahead });
      const [best, worst] = [1, -1].map((way) => least(rows.values('readahead'), (name) => way * time(name)));
      const subject = `${rows.setting('case')[0].toUpperCase()}${rows.setting('case').slice(1)}: a block takes ${ms(time('next'))} under next`;
      const others = [
        ...(exceeds(time('next'), time(best)) ? [`only ${ms(time(best))} under ${best}`] : []),
        ...(exceeds(time(worst), time('next')) ? [`as much as ${ms(time(worst))} under ${worst}`] : []),
      ];
      const same = rows.values('readahead').length > 1 && others.length === 0;
      return `${listed([subject, ...others])}${same ? ', and about the same under the rest' : ''}.`;
    }),
    (rows) => {
      const [steady, jumping] = ['steady', 'short runs'].map((name) => used(rows.where({ case: name }), 'next'));
      const published = rows.reference(BSD_AHEAD, 'usedAhead');
      const agreement = steady > published && jumping < published ? ' Only reading in order comes up to that.' : '';
      return `Of the blocks that next reads ahead, ${percent(steady)} are used in steady reading and ${percent(jumping)} in short runs, beside over ${percent(published)} under 4.2BSD.${agreement}`;
    },
  ],
};

/** How many times the throughput of 512-byte blocks that of 1 KB blocks is. */
const gainOf = (rows: Evidence, name: string): number =>
  rows.get('throughput', { case: name, bsize: 1024 }) / rows.get('throughput', { case: name, bsize: 512 });

export const blockSize: Experiment = {
  version: 1,
  name: 'block-size',
  question: 'Do blocks of 1 KB double the throughput of blocks of 512 bytes, as Berkeley said?',
  method:
    'A program reads a file of 240 KB in order, one block to a call, and computes for 2 ms on each 512 bytes. It reads through a cache of that block size. The blocks lie 2 or 3 apart within each cylinder, as on a fresh pack, or are scattered over the pack, as on an old one.',
  source:
    'The 2.9BSD installation guide: blocks of 1 KB double the bandwidth of the file system; it gives no data. McKusick, Joy, Leffler and Fabry, "A Fast File System for UNIX" (1984): on the VAX they more than doubled it, since each transfer moved twice as much and most files no longer needed an indirect block.',
  assumptions: [
    "V6's file system has only blocks of 512 bytes, so the file is a list of blocks that the lab lays out. Its indirect blocks take the time of a cache hit, and are never read from the disk.",
  ],
  workload: { type: 'large-blocks', blocks: 480, work: 2 },
  cases: { '2 apart': { interleave: 2 }, '3 apart': { interleave: 3 }, scattered: { pattern: 'random' } },
  sweep: { bsize: [512, 1024, 2048, 4096] },
  measures: ['throughput', 'diskReads', 'meanSeek', 'meanRotation'],
  chart: { x: 'bsize', y: 'throughput', logX: true },
  claims: [
    (rows) => {
      const gain = gainOf(rows, 'scattered');
      const [small, large] = [512, 1024].map((bsize) => rate(rows.get('throughput', { case: 'scattered', bsize })));
      const verdict =
        gain > 1.8 && gain <= 2
          ? ': nearly the doubling that Berkeley gave, since each block costs a seek and a wait whatever its size. They also credit a saving of indirect blocks, which are left out here'
          : '';
      return `Scattered blocks give ${small} at 512 bytes and ${large} at 1 KB, ${gain.toFixed(2)} times as much${verdict}.`;
    },
    (rows) => {
      const [small, large] = [512, 1024].map((bsize) => {
        const of = (name: string): number => rows.get('throughput', { case: name, bsize });
        const name = least(
          rows
            .values('case')
            .filter((each) => each !== 'scattered')
            .concat('3 apart'),
          (each) => -of(each),
        );
        return { name, value: of(name) };
      });
      const gain = large.value / small.value;
      const why =
        small.name === large.name
          ? 'at one distance apart, blocks fill the same share of each turn whatever their size'
          : 'the larger blocks only let the processor keep up with a closer layout';
      const explained = small.name === large.name ? !exceeds(gain, 1) : large.name === '2 apart' && exceeds(gain, 1);
      const verdict = explained && gain < 1.8 && !exceeds(1, gain) ? ` That is no doubling: ${why}.` : '';
      return `On a fresh pack the better layout gives ${rate(small.value)} at 512 bytes (${small.name}) and ${rate(large.value)} at 1 KB (${large.name}), ${gain.toFixed(2)} times as much.${verdict}`;
    },
  ],
};
