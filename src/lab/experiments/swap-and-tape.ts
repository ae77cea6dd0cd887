// Experiments on long transfers that bypass the cache: whole processes to a swap device, and records to a tape.
import { BLOCK_BYTES } from '../../common/bytes.ts';
import { FRAMES_IN_INCH } from '../../devices/tm/motion.ts';
import { KERNEL_BYTES } from '../../kernel/settings.ts';
import { KILOBYTE } from '../../machine/machine.ts';
import { type Claim, type Evidence, forEach, statedClaims } from '../claims.ts';
import { turnMs } from '../disks.ts';
import type { Experiment } from '../experiment.ts';
import { PARAMETERS, type Point } from '../parameters.ts';
import { atLeastWork, exceeds, listed, ms, percent, rate } from './wording.ts';

const MOST_PROCESSES = PARAMETERS.processes.range?.[1] ?? 0;
const SUSTAINED = 'Predicted: the RK05 over whole cylinders';
const ANY_SWAPPING = {
  type: 'swapping',
  model: 'any',
  memory: 'any',
  nbuf: 'any',
  processes: 'any',
  processSize: 'any',
};

/** Enough to fill the free core one and a half times. */
function tooManyForCore({ memory, processSize, nbuf }: Point): number {
  const free = memory * KILOBYTE - KERNEL_BYTES - nbuf * BLOCK_BYTES;
  return Math.max(2, Math.min(MOST_PROCESSES, Math.ceil((1.5 * free) / processSize)));
}

const deviceName = (swap: string): string => (swap === 'root' ? "the root's RK05" : `the ${swap.toUpperCase()}`);
/** The least and the greatest size, or the only one. */
const endSizes = (rows: Evidence): number[] => [...new Set(rows.range('processSize'))];
const rkOf = (rows: Evidence): string => (rows.values('swap').includes('rk05') ? 'rk05' : 'root');

/** The sizes at which the first device is noticeably faster than the second. */
const sizesWon = (rows: Evidence, swap: string, other: string): number[] =>
  rows
    .values('processSize')
    .filter((processSize) =>
      exceeds(rows.get('meanWait', { swap: other, processSize }), rows.get('meanWait', { swap, processSize })),
    );

export const swapDevice: Experiment = {
  version: 1,
  name: 'swap-device',
  question: 'Was Bell Labs right to swap to the RK05, and not to the fixed-head disk?',
  method:
    'Processes of one size take turns in a ring: each signals the next and sleeps. There are half as many again as fit in core, so a turn often means swapping one out and another in. The swap device is a drive of its own, an RK05 or the fixed-head RS11 of an RF11, and nothing else uses a disk.',
  source:
    "V6's \"Setting up UNIX\": Bell Labs swapped to the RK and not to the RF, because its higher transfer rate counts for more in swapping than the RF's short access time. It gives no measurement. V7's iostat has 11.1 µs a word for the RK and 16 for the RF.",
  assumptions: [
    'The RK05 loses a whole turn whenever a transfer goes on to the next cylinder, and the RS11 goes on to its next track without losing one. Both follow from the emulated geometry, and no measurement of real drives confirms them.',
    'The turns are regular, so the wait for a sector is not random. It depends on the size and the processor, and that can decide between the disks at a small size.',
    'On the 11/70 the RF driver has two pages of the Unibus map, so it swaps in pieces of 16,384 bytes.',
    "Bell Labs had the root and /tmp on the fixed-head disk, so swapping there would have competed with them. That is left out, and so is any traffic that would take the RK05's arm away from the swap area.",
  ],
  machine: { memory: 96 },
  workload: { type: 'swapping' },
  sweep: { swap: ['rk05', 'rs11'], processSize: [3200, 4800, 8000, 12_800, 19_200, 32_000, 48_000] },
  derived: { processes: tooManyForCore },
  measures: ['throughput', 'meanWait', 'meanSeek', 'meanRotation', 'meanTransfer', 'swaps', 'msPerTurn'],
  chart: { x: 'processSize', y: 'throughput', series: ['swap'], logX: true },
  references: [
    { label: SUSTAINED, values: { throughput: 102 }, when: { ...ANY_SWAPPING, swap: ['root', 'rk05'] } },
    {
      label: 'Predicted: the RS11 over whole tracks',
      values: { throughput: 123 },
      when: { ...ANY_SWAPPING, swap: 'rs11' },
    },
  ],
  claims: [
    (rows) =>
      endSizes(rows)
        .map((processSize) => rows.where({ processSize }))
        .map((at) => {
          const devices = at.values('swap');
          if (devices.every((swap) => at.get('swaps', { swap }) === 0))
            return `${at.setting('processes')} processes of ${at.setting('processSize')} bytes fit in core, and none is swapped.`;
          const waits = devices.map((swap) => `${ms(at.get('meanWait', { swap }))} on ${deviceName(swap)}`);
          return `Swapping a process of ${at.setting('processSize')} bytes in or out takes ${listed(waits)}.`;
        })
        .join(' '),
    (all) => {
      const rows = all.having('meanWait');
      const sizes = rows.values('processSize');
      const [rf, rk] = [sizesWon(rows, 'rs11', rkOf(rows)), sizesWon(rows, rkOf(rows), 'rs11')];
      const at = (won: number[]): string =>
        won.length > 1 && won.length === sizes.length ? 'every size that was swapped' : `${listed(won)} bytes`;
      if (rk.length > 0)
        return `The RK05 is the faster at ${at(rk)}, as Bell Labs held${rf.length > 0 ? `, and the RS11 at ${at(rf)}` : ''}.`;
      if (rf.length === 0) return 'Neither the RK05 nor the RS11 is noticeably the faster.';
      return `Against the advice of Bell Labs, the RS11 is the faster at ${at(rf)}${rf.length < sizes.length ? `, and at ${at(sizes.filter((size) => !rf.includes(size)))} they are alike` : ''}.`;
    },
    (rows) => {
      const processSize = rows.range('processSize')[1];
      const [rk, rf] = [rkOf(rows), 'rs11'].map((swap) => rows.where({ swap, processSize }));
      const waiting = (row: Evidence): number => row.get('meanSeek') + row.get('meanRotation');
      return (
        exceeds(rf.get('meanTransfer'), rk.get('meanTransfer')) &&
        exceeds(rk.get('meanWait'), rf.get('meanWait')) &&
        `The RK05 does move the data sooner, in ${ms(rk.get('meanTransfer'))} against ${ms(rf.get('meanTransfer'))} for ${processSize} bytes. But it waits ${ms(waiting(rk))} against ${ms(waiting(rf))}, for the arm and the sector${rk.get('meanRotation') > turnMs('rk05') ? ', at the start and again at each new cylinder' : ''}.`
      );
    },
  ],
};

const PREDICTED = 'Predicted from a gap of 0.6 in';
/** V7 was shipped in records of this size. */
const V7_RECORD = 10_240;
const ANY_TAPE = { type: 'tape', model: 'any', operation: 'any', blocks: 'any' };

const megabytes = (value: number): string => `${value.toFixed(1)} MB`;
/** Milliseconds from the end of one record's request until the next is made. */
const pauseOf = (row: Evidence): number => row.setting('size') / row.get('throughput') - row.get('meanWait');
const predicted = (row: Evidence, measure: 'throughput' | 'reelHolds'): number =>
  row.reference(PREDICTED, measure, { size: row.setting('size') });

const OF_ONE_SIZE: readonly Claim[] = [
  (row) => {
    const [size, between] = [row.setting('size'), row.get('gap') * FRAMES_IN_INCH];
    return `Records of ${size} bytes go at ${rate(row.get('throughput'))}, and a reel holds ${megabytes(row.get('reelHolds'))}, with ${percent((100 * between) / (between + size))} of its length between records.`;
  },
  (row) => `The prediction is ${rate(predicted(row, 'throughput'))} and ${megabytes(predicted(row, 'reelHolds'))}.`,
  (row) =>
    exceeds(predicted(row, 'throughput'), row.get('throughput')) &&
    pauseOf(row) > 0 &&
    `That speed is missed because physio has one record under way at a time: the next is asked for ${ms(pauseOf(row))} after the last has ended, and meanwhile the tape slows.`,
];

export const tapeBlocking: Experiment = {
  version: 1,
  name: 'tape-blocking',
  question: 'What do short records cost on tape, in time and in length?',
  method:
    'One process writes 60 KB to the raw tape in records of one size, so each call goes through physio and makes one record. It does that with no work between calls, and with 10 ms on each 512 bytes. What a reel of 2,400 feet holds is worked out from the length of tape that the records took.',
  source:
    "V6's tm(IV) warns that small writes waste tape on gaps, and V7 was shipped in records of 10,240 bytes. No measurement is known to us. The predictions are for a tape that never slows: 45 inches a second, 800 bytes an inch, and a gap of 0.6 inch.",
  assumptions: [
    'The gap of 0.6 inch is unconfirmed. The speed, and the times to start and stop, are those published for the TU16, and are unconfirmed for the TU10.',
    'Each record ends with 0.01 inch for its check characters, which the predictions leave out.',
  ],
  workload: { type: 'tape', operation: 'write', blocks: 120 },
  sweep: { work: [0, 10], size: [80, 256, 512, 1024, 2048, 4096, V7_RECORD, 30_720] },
  measures: ['throughput', 'reelHolds', 'gap', 'meanWait'],
  chart: { x: 'size', y: 'throughput', series: ['work'], logX: true },
  references: [
    { label: PREDICTED, values: { size: 512, throughput: 18.6, reelHolds: 11.9 }, when: { ...ANY_TAPE, size: 512 } },
    {
      label: PREDICTED,
      values: { size: V7_RECORD, throughput: 34.4, reelHolds: 22 },
      when: { ...ANY_TAPE, size: V7_RECORD },
    },
    { label: 'Within a record', values: { throughput: 36 }, when: { ...ANY_TAPE, size: 'any', work: 'any' } },
  ],
  claims: [
    (all) => {
      const rows = atLeastWork(all);
      const [shortest, longest] = rows.range('size');
      const told = [shortest, BLOCK_BYTES, rows.values('size').includes(V7_RECORD) ? V7_RECORD : longest];
      const ofSize: Claim = (row) => told.includes(row.setting('size')) && statedClaims(OF_ONE_SIZE, row);
      return forEach('size', ofSize)(rows);
    },
    (rows) => {
      const size = rows.range('size')[1];
      const [idle, busy] = rows.range('work').map((work) => rows.where({ work, size }));
      const added = ((busy.setting('work') - idle.setting('work')) * size) / BLOCK_BYTES;
      return (
        exceeds(idle.get('throughput'), busy.get('throughput')) &&
        pauseOf(busy) - pauseOf(idle) > 0.9 * added &&
        `Work is not overlapped with a raw transfer, so with ${busy.setting('work')} ms on each 512 bytes, records of ${size} bytes fall from ${rate(idle.get('throughput'))} to ${rate(busy.get('throughput'))}.`
      );
    },
  ],
};
