// Experiments on what the arms do.
import { counted } from '../../common/text.ts';
import type { Evidence } from '../claims.ts';
import type { Experiment } from '../experiment.ts';
import { AT_RANDOM } from './predictions.ts';
import { alike, allLeast, exceeds, listed, ms, percent, rate, seconds } from './wording.ts';

const busiest = (rows: Evidence): Evidence => rows.where({ processes: rows.range('processes')[1] });
const load = (rows: Evidence): string => counted(rows.range('processes')[1], 'process', 'processes');

/** The queues with the least and with the most of a measure under the heaviest load, and those two figures. */
function extremes(rows: Evidence, measure: 'throughput' | 'worstWait'): { names: string; value: number }[] {
  const of = (queue: string): number => busiest(rows).get(measure, { queue });
  return [1, -1]
    .map((way) => allLeast(rows.values('queue'), (queue) => way * of(queue)))
    .map((queues) => ({ names: listed(queues), value: of(queues[0]) }));
}

export const armScheduling: Experiment = {
  version: 1,
  name: 'arm-scheduling',
  question: 'What throughput, and what mean and worst wait, do the queues give as the load grows?',
  method:
    'Each process reads 80 blocks from random places on one pack, through the block device, and asks for the next as soon as it has one. A wait runs from the strategy routine to biodone.',
  source:
    'Denning, "Effects of Scheduling on File Memory Operations" (1967), which brings in SCAN beside first-come and shortest-seek-first; Teorey and Pinkerton (CACM, 1972), who compare five policies by mean seek, mean wait and its variance. No figure of theirs is quoted here.',
  kernel: { nbuf: 30 },
  workload: { via: 'block', pattern: 'random', blocks: 80 },
  sweep: { queue: ['fifo', 'disksort', 'sstf', 'scan', 'look', 'clook', 'sptf'], processes: [1, 2, 4, 8, 16] },
  measures: ['throughput', 'meanWait', 'worstWait', 'meanSeek'],
  chart: { x: 'processes', y: 'throughput', series: ['queue'], logX: true },
  references: [{ label: 'Predicted: random blocks, first come', values: { throughput: 7 }, when: AT_RANDOM }],
  claims: [
    (rows) => {
      const [worst, best] = extremes(rows, 'throughput');
      if (rows.values('queue').length === 1) return `With ${load(rows)} ${best.names} gives ${rate(best.value)}.`;
      if (alike(best.value, worst.value))
        return `With ${load(rows)} the queues are alike, at ${rate(worst.value)} to ${rate(best.value)}.`;
      return `With ${load(rows)} throughput is highest under ${best.names}, at ${rate(best.value)}. That is ${percent(100 * (best.value / worst.value - 1))} more than the lowest, under ${worst.names}.`;
    },
    (rows) => {
      const [shortest, longest] = extremes(rows, 'worstWait');
      return (
        exceeds(longest.value, shortest.value) &&
        `The worst wait is shortest under ${shortest.names}, at ${seconds(shortest.value / 1000)}, and longest under ${longest.names}, at ${seconds(longest.value / 1000)}.`
      );
    },
    (rows) => {
      const [scan, fifo] = ['scan', 'fifo'].map((queue) => rows.where({ queue, processes: 1 }));
      return (
        exceeds(fifo.get('throughput'), scan.get('throughput')) &&
        exceeds(scan.get('meanSeek'), fifo.get('meanSeek')) &&
        `With one process scan's trips to the edge are wasted: it seeks for ${ms(scan.get('meanSeek'))} a transfer against fifo's ${ms(fifo.get('meanSeek'))}, and gives ${rate(scan.get('throughput'))} against ${rate(fifo.get('throughput'))}.`
      );
    },
  ],
};

export const twoDrives: Experiment = {
  version: 1,
  name: 'two-drives',
  question: 'Do striping and overlapped seeks help?',
  method:
    'Each process reads 100 blocks from random places, through the block device. With two drives, every other process uses the second. Striped, each uses both, by way of minor device 9.',
  source:
    "V6's rk(IV) offers striping, and claims no speed for it. Lions, chapter 16: the RK11 can seek on one drive while another transfers, and Unix does not use that.",
  kernel: { nbuf: 20 },
  workload: { via: 'block', pattern: 'random', blocks: 100 },
  cases: {
    'one drive': {},
    'two drives': { drives: 'two' },
    striped: { drives: 'striped' },
    'two overlapped': { drives: 'two', overlap: 1 },
    'striped and overlapped': { drives: 'striped', overlap: 1 },
  },
  sweep: { processes: [1, 2, 4, 8] },
  measures: ['throughput', 'meanWait'],
  chart: { x: 'processes', y: 'throughput', logX: true },
  claims: [
    (rows) => {
      const rates = rows
        .values('case')
        .map((name) => `${name}, ${rate(busiest(rows).get('throughput', { case: name }))}`);
      return `With ${load(rows)}: ${rates.join('; ')}.`;
    },
    (rows) => {
      const of = (name: string): number => busiest(rows).get('throughput', { case: name });
      return (
        !exceeds(of('two drives'), of('one drive')) &&
        exceeds(of('two overlapped'), of('two drives')) &&
        `At that load a second drive adds nothing under V6's driver, which gives one command at a time. With overlapped seeks two drives give ${percent(100 * (of('two overlapped') / of('two drives') - 1))} more.`
      );
    },
  ],
};
