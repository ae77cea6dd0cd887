// Experiments on what the arms do.
import type { Experiment } from '../experiment.ts';
import { pick } from '../result.ts';
import { least, percent, rate, valuesOf } from './wording.ts';

export const armScheduling: Experiment = {
  version: 1,
  name: 'arm-scheduling',
  question: 'What throughput, and what mean and worst wait, do the six queues give as the load grows?',
  method:
    'Each process reads 80 blocks from random places on one pack, through the block device, and asks for the next as soon as it has one. A wait runs from the strategy routine to biodone.',
  source:
    'Denning, "Effects of Scheduling on File Memory Operations" (1967), which brings in SCAN beside first-come and shortest-seek-first; Teorey and Pinkerton (CACM, 1972), who compare five policies by mean seek, mean wait and its variance. No figure of theirs is quoted here.',
  kernel: { nbuf: 30 },
  workload: { via: 'block', pattern: 'random', blocks: 80 },
  sweep: { queue: ['fifo', 'disksort', 'sstf', 'scan', 'look', 'clook'], processes: [1, 2, 4, 8, 16] },
  measures: ['throughput', 'meanWait', 'worstWait', 'meanSeek'],
  chart: { x: 'processes', y: 'throughput', series: ['queue'], logX: true },
  references: [{ label: 'Predicted: random blocks, first come', values: { throughput: 7 } }],
  finding(rows) {
    const processes = Math.max(...valuesOf<number>(rows, 'processes'));
    const queues = valuesOf<string>(rows, 'queue');
    const of = (queue: string, measure: 'throughput' | 'worstWait'): number =>
      pick(rows, { queue, processes }, measure);
    const seconds = (queue: string): string => `${(of(queue, 'worstWait') / 1000).toFixed(1)} s`;
    const fastest = least(queues, (queue) => -of(queue, 'throughput'));
    const [fairest, harshest] = [1, -1].map((way) => least(queues, (queue) => way * of(queue, 'worstWait')));
    return `With ${processes} processes ${fastest} moves the most: ${rate(of(fastest, 'throughput'))}, ${percent(100 * (of(fastest, 'throughput') / of('fifo', 'throughput') - 1))} more than fifo. The worst wait is shortest under ${fairest}, at ${seconds(fairest)}, and longest under ${harshest}, at ${seconds(harshest)}. With one process there is nothing to sort, and scan only wastes trips to the edge: ${rate(pick(rows, { queue: 'scan', processes: 1 }, 'throughput'))} against ${rate(pick(rows, { queue: 'fifo', processes: 1 }, 'throughput'))}.`;
  },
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
  finding(rows) {
    const processes = Math.max(...valuesOf<number>(rows, 'processes'));
    const of = (name: string): number => pick(rows, { case: name, processes }, 'throughput');
    return `With ${processes} processes one drive gives ${rate(of('one drive'))}. Under V6's driver, which gives one command at a time, two give ${rate(of('two drives'))} and a striped pair ${rate(of('striped'))}. With overlapped seeks they give ${rate(of('two overlapped'))} and ${rate(of('striped and overlapped'))}.`;
  },
};
