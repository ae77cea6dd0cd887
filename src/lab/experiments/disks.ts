// Experiments that compare one disk with another.

import { BLOCK_BYTES } from '../../common/bytes.ts';
import { counted } from '../../common/text.ts';
import { BSD_BLOCK_BYTES } from '../bsd-interleave.ts';
import { type Evidence, forEach, statedClaims } from '../claims.ts';
import { passingMs, turnMs } from '../disks.ts';
import type { Experiment, Reference } from '../experiment.ts';
import { ANY_SYSTEM } from './predictions.ts';
import { alike, atLeastWork, exceeds, least, listed, ms, percent, rate, span, times } from './wording.ts';

const [FILE, RAW, SCATTERED] = ['a file', 'raw', 'scattered blocks'];
const PEAK = 'Published peak rate';
const ACCESS = 'Predicted from the published seek';
/** A processor that is busy for this share of the time is what sets the pace. */
const SATURATED = 0.85;

/** The average seek in milliseconds, and the microseconds for a word. */
const PUBLISHED: Readonly<Record<string, readonly [seek: number, word: number]>> = {
  rk05: [50, 11.1],
  rl01: [55, 3.9],
  rl02: [55, 3.9],
  rp03: [29, 7.5],
  rp04: [28, 2.48],
  rp06: [30, 2.48],
  rs11: [0, 16],
};

const referencesOf = ([disk, [meanSeek, word]]: [string, readonly [number, number]]): Reference[] => [
  {
    label: PEAK,
    values: { disk, throughput: Math.round(2000 / word) },
    when: { ...ANY_SYSTEM, disk, via: 'raw', size: 'any', work: 'any', operation: 'any' },
  },
  {
    label: ACCESS,
    values: { disk, meanSeek, throughput: +(BLOCK_BYTES / (meanSeek + turnMs(disk) / 2 + passingMs(disk))).toFixed(1) },
    when: { ...ANY_SYSTEM, disk, type: 'large-blocks', pattern: 'random', work: { most: 4 } },
  },
];

const named = (disk: string): string => disk.toUpperCase();
const throughputOf = (rows: Evidence, disk: string): number => rows.get('throughput', { disk });
const slowestFirst = (rows: Evidence): string[] =>
  rows.values('disk').sort((a, b) => throughputOf(rows, a) - throughputOf(rows, b));

/** "7.0 KB/s on the RK05 to 24.6 KB/s on the RS11, 3.5 times as much" */
function spread(rows: Evidence): string {
  const disks = slowestFirst(rows);
  const [slowest, fastest] = [disks[0], disks[disks.length - 1]];
  const on = (disk: string): string => {
    const tied = disks.filter((other) => rate(throughputOf(rows, other)) === rate(throughputOf(rows, disk)));
    return `${rate(throughputOf(rows, disk))} on the ${listed(tied.map(named))}`;
  };
  if (on(slowest) === on(fastest)) return on(slowest);
  return `from ${on(slowest)} to ${on(fastest)}, ${times(throughputOf(rows, fastest) / throughputOf(rows, slowest))} as much`;
}

/** The share of the time that the processor is busy, in the one row of a search for the best interleave. */
const busyShare = (row: Evidence): number => (row.get('processorTime') * row.get('throughput')) / row.setting('bsize');

export const disks: Experiment = {
  version: 1,
  name: 'disks',
  question: 'How much faster is the same work on each disk?',
  method:
    "One process reads from each disk in three ways: a file in order, a block at a time, at the interleave that is found to be best for that disk; consecutive blocks raw, in calls of 48 KB; and a file whose blocks are scattered over the whole pack. The root is on an RK05. The prediction for scattered blocks is the published average seek, half a turn and one block's time.",
  source:
    "The times for a word are those of the iostat programs of V7 and ULTRIX-11. The average seeks are DEC's, at second hand but for the RK05. The emulated drives are built to those figures, so agreement checks the drivers and the measuring, and is no evidence about real drives. No measurement of one Unix workload on these disks is known to us.",
  assumptions: [
    'The two files are lists of blocks that the lab lays out. Their indirect blocks take the time of a cache hit.',
    "The hosted kernel has no driver for the RA81. Each of its other drivers is charged the time of V6's RK driver.",
    'On the 11/70 a driver may make a long raw read in pieces, to fit its share of the Unibus map.',
  ],
  cases: {
    [RAW]: { via: 'raw', size: 49_152, blocks: 1920 },
    [FILE]: { type: 'interleave-search', blocks: 120 },
    [SCATTERED]: { type: 'large-blocks', pattern: 'random', blocks: 400 },
  },
  sweep: { disk: ['rk05', 'rl02', 'rp03', 'rp04', 'rp06', 'rs11'] },
  measures: ['throughput', 'diskReads', 'meanSeek', 'meanRotation', 'bestInterleave', 'processorTime'],
  chart: { x: 'disk', y: 'throughput', logY: true },
  references: Object.entries(PUBLISHED).flatMap(referencesOf),
  claims: [
    (rows) => `Long raw ${rows.where({ case: RAW }).setting('operation')}s give ${spread(rows.where({ case: RAW }))}.`,
    (all) => {
      const rows = all.where({ case: RAW });
      const share = (disk: string): number => throughputOf(rows, disk) / rows.reference(PEAK, 'throughput', { disk });
      const tried = rows.values('disk').filter((disk) => disk in PUBLISHED);
      if (tried.length === 0) return false;
      const furthest = rows.where({ disk: least(tried, share) });
      const waiting = furthest.get('diskReads') * (furthest.get('meanSeek') + furthest.get('meanRotation'));
      const waits = (waiting * furthest.get('throughput')) / (furthest.setting('blocks') * BLOCK_BYTES);
      const whom = tried.length === rows.values('disk').length ? 'disks' : listed(tried.map(named));
      const subject = tried.length > 1 ? `The ${whom} reach` : `The ${named(tried[0])} reaches`;
      const shares = `${subject} ${span(tried.map(share), (each) => percent(100 * each))} of the published peak rate, which counts only the time in which words pass under the head.`;
      return tried.length > 1 && waits > 0.25
        ? `${shares} The ${named(furthest.setting('disk'))} falls furthest short, and spends ${percent(100 * waits)} of the time waiting for the arm or for a sector.`
        : shares;
    },
    (rows) => `A file at its best interleave gives ${spread(rows.where({ case: FILE }))}.`,
    (all) => {
      const disk = slowestFirst(all.where({ case: RAW })).at(-1) as string;
      const [file, raw] = [FILE, RAW].map((name) => all.where({ case: name, disk }));
      return (
        busyShare(file) > SATURATED &&
        exceeds(raw.get('throughput'), file.get('throughput')) &&
        `On the ${named(disk)} a file comes at ${percent((100 * file.get('throughput')) / raw.get('throughput'))} of the raw rate, because the ${file.setting('model')} spends ${ms(file.get('processorTime'))} on each block and is busy ${percent(100 * busyShare(file))} of the time.`
      );
    },
    (rows) => `Scattered blocks give ${spread(rows.where({ case: SCATTERED }))}.`,
    (all) => {
      const rows = all.where({ case: SCATTERED });
      const seeks = rows
        .values('disk')
        .filter((disk) => PUBLISHED[disk]?.[0] > 0)
        .map(
          (disk) =>
            `${ms(rows.get('meanSeek', { disk }))} (${rows.reference(ACCESS, 'meanSeek', { disk })}) on the ${named(disk)}`,
        );
      return seeks.length > 0 && `The mean seek, with the published average after it, is ${listed(seeks)}.`;
    },
  ],
};

/** A row for each disk and processor that BSD gives a value for. */
const withPublished = (rows: Evidence): Evidence[] => rows.each().filter((row) => row.has('bsdInterleave'));
const widerBy = (row: Evidence): number => row.get('bsdInterleave') - row.get('bestInterleave');
const lossOf = (row: Evidence, measure: 'bsdThroughput' | 'closerThroughput'): number =>
  100 * (1 - row.get(measure) / row.get('throughput'));
const withWork = (work: number): string => (work === 0 ? 'With no work' : `With ${work} ms of work on each 512 bytes`);

const isAsGood = (row: Evidence): boolean => alike(row.get('bsdThroughput'), row.get('throughput'));

/** A wider value than the best may still be too close, if the processor is so slow that the best waits a turn on purpose. */
const isTooWide = (row: Evidence): boolean =>
  !isAsGood(row) &&
  widerBy(row) > 0 &&
  row.get('bsdInterleave') * passingMs(row.setting('disk'), BSD_BLOCK_BYTES) >= row.get('processorTime');

/** "With no work, BSD's value is within 5% of the best in 1 of 11 places and is too wide by 1 to 2 in 10." */
function agreement(rows: Evidence): string | false {
  const places = withPublished(rows);
  const [good, wide] = [places.filter(isAsGood), places.filter(isTooWide)];
  const close = places.length - good.length - wide.length;
  const misses = [
    ...(wide.length > 0 ? [`is too wide by ${span(wide.map(widerBy), String)} in ${wide.length}`] : []),
    ...(close > 0 ? [`is too close in ${close}`] : []),
  ];
  const hits = `BSD's value is within 5% of the best in ${good.length} of ${counted(places.length, 'place')}`;
  return places.length > 0 && `${withWork(rows.setting('work'))}, ${listed([hits, ...misses])}.`;
}

/** The table in words, as "RK05 2, 2, 2 (BSD 3, 3, 2); RL02 ...". */
function table(rows: Evidence): string {
  const models = rows.values('model');
  const lines = rows.values('disk').map((disk) => {
    const cells = models.map((model) => rows.where({ disk, model }));
    const published = cells.map((cell) => (cell.has('bsdInterleave') ? cell.get('bsdInterleave') : 'none'));
    const beside = rows.has('bsdInterleave') ? ` (BSD ${published.join(', ')})` : '';
    return `${named(disk)} ${cells.map((cell) => cell.get('bestInterleave')).join(', ')}${beside}`;
  });
  return `${withWork(rows.setting('work'))}, the best interleave on the ${listed(models)} is: ${lines.join('; ')}.`;
}

/** What it costs to err on either side of the best, where BSD's value is too wide. */
function costOfErring(rows: Evidence): string | false {
  const wider = withPublished(rows).filter(isTooWide);
  const lost = wider.map((row) => lossOf(row, 'bsdThroughput'));
  const closer = wider.filter((row) => row.has('closerThroughput')).map((row) => lossOf(row, 'closerThroughput'));
  const risk = closer.length > 0 ? `, while one closer than the best would lose ${span(closer, percent)}` : '';
  return wider.length > 0 && `Where it is too wide it loses ${span(lost, percent)} of the throughput${risk}.`;
}

export const bestInterleave: Experiment = {
  version: 1,
  name: 'best-interleave',
  question: "Is BSD's table of the best interleave for each disk and processor right?",
  method:
    "A program reads a file of 60 KB in order, in blocks of 1 KB as BSD had, with read-ahead. The file is laid out as mkfs would, with BSD's group size for that disk, at one distance apart after another, and the fastest is kept. That is done with no work between reads, and with 1.5 ms on each 512 bytes, a figure that was chosen because it brings the results near to BSD's.",
  source:
    "The installation guides of 2.9BSD and 2.10BSD, and 2BSD's newfs. They do not say how the values were found. For the RK05 these are newfs's: the 2.9BSD guide has 2 for the 11/40 and the 11/45. There is none for the RP03 on an 11/70.",
  assumptions: [
    "The kernel's work takes V6's times, and every driver that of V6's RK driver. BSD's kernel is another, and has not been timed.",
    'The file is a list of blocks that the lab lays out. Its indirect blocks take the time of a cache hit.',
    "BSD's table has the RA81 too, for which the hosted kernel has no driver.",
  ],
  kernel: { bsize: BSD_BLOCK_BYTES },
  workload: { type: 'interleave-search', blocks: 120 },
  sweep: { work: [0, 1.5], disk: ['rk05', 'rl02', 'rp03', 'rp06'], model: ['11/40', '11/45', '11/70'] },
  measures: [
    'bestInterleave',
    'bsdInterleave',
    'throughput',
    'bsdThroughput',
    'closerThroughput',
    'spacing',
    'processorTime',
  ],
  chart: { kind: 'grid', x: 'model', y: 'bestInterleave', beside: 'bsdInterleave', series: ['work', 'disk'] },
  claims: [
    (rows) => statedClaims([table, agreement, costOfErring], atLeastWork(rows)),
    (rows) => forEach('work', (at) => at.setting('work') > rows.range('work')[0] && agreement(at))(rows),
    (rows) => {
      const [idle, busy] = rows.range('work').map((work) => withPublished(rows.where({ work })));
      return (
        idle.filter(isAsGood).length < idle.length / 2 &&
        busy.filter((row) => isAsGood(row) && Math.abs(widerBy(row)) <= 1).length > busy.length / 2 &&
        'So the table fits a processor that spends more on each block than bare reading takes here, whether in the program or in the kernel.'
      );
    },
  ],
};
