// Experiments on where blocks lie, and on how many one command moves.
import type { Experiment } from '../experiment.ts';
import { pick } from '../result.ts';
import { least, ms, rate, times, valuesOf } from './wording.ts';

const PREDICTED = 'predicted from the geometry';

export const rawIo: Experiment = {
  version: 1,
  name: 'raw-io',
  question: 'How does physio compare with the cache, by the size of a transfer and by minphys?',
  method:
    'One process reads 960 consecutive blocks of a pack: through the block device, through the raw device, and through the raw device with each read cut into pieces of 4,096 bytes.',
  source:
    "V6's rk(IV): a raw read is one disk operation, and much more efficient for large counts. NetBSD's physio(9): minphys sets the size of each piece. Neither gives a figure.",
  workload: { blocks: 960 },
  cases: {
    'through the cache': { via: 'block' },
    raw: { via: 'raw' },
    'raw in 4 KB pieces': { via: 'raw', profile: 'netbsd', maxphys: 4096 },
  },
  sweep: { size: [512, 2048, 4096, 12_288, 49_152], kernel: ['hosted', 'native'] },
  measures: ['msPerBlock', 'throughput', 'diskReads'],
  chart: { x: 'size', y: 'msPerBlock', logX: true },
  references: [
    { label: 'Predicted: a turn for each block', values: { msPerBlock: 43.33 } },
    { label: 'Predicted: one long transfer', values: { msPerBlock: 5 } },
  ],
  finding(rows) {
    const size = Math.max(...valuesOf<number>(rows, 'size'));
    const time = (name: string, bytes: number): number => pick(rows, { case: name, size: bytes }, 'msPerBlock');
    return `In reads of ${size} bytes a block takes ${ms(time('raw', size))} raw and ${ms(time('through the cache', size))} through the cache, ${times(time('through the cache', size) / time('raw', size))} as long: the cache gives a command for each block, and it comes too late for the very next sector. In reads of 512 bytes raw takes ${ms(time('raw', 512))}. Cutting the long read into 4 KB pieces makes it ${ms(time('raw in 4 KB pieces', size))}.`;
  },
};

export const interleave: Experiment = {
  version: 1,
  name: 'interleave',
  question: 'Why did mkfs lay blocks three apart?',
  method:
    'A file of 240 blocks is laid out with each block a set distance from the last, within a cylinder. One process reads it in order, and computes for 2 ms on each block.',
  source:
    "V6's mkfs hands out the blocks of an RK pack 3 apart in groups of 24. The predictions take the next request to be waiting already, and leave out indirect blocks and the processor.",
  workload: { blocks: 240, work: 2 },
  sweep: { model: ['11/40', '11/45', '11/70'], interleave: [1, 2, 3, 4, 6], kernel: ['hosted', 'native'] },
  measures: ['msPerBlock', 'throughput'],
  chart: { x: 'interleave', y: 'msPerBlock', series: ['model'] },
  references: Object.entries({ 1: 43.33, 2: 8.33, 3: 11.67, 4: 15, 6: 21.67 }).map(([apart, msPerBlock]) => ({
    label: PREDICTED,
    values: { interleave: Number(apart), msPerBlock },
  })),
  finding(rows) {
    const time = (model: string, apart: number): number => pick(rows, { model, interleave: apart }, 'msPerBlock');
    const best = valuesOf<string>(rows, 'model').map((model) => {
      const apart = least(valuesOf<number>(rows, 'interleave'), (each) => time(model, each));
      return `${apart} on the ${model} (${ms(time(model, apart))} a block)`;
    });
    return `The best distance is ${best.join(', ')}. Each block further apart gives the processor 3.3 ms more, and a processor that is late waits a whole turn: on the 11/45, consecutive blocks take ${ms(time('11/45', 1))}, and blocks 2 apart ${ms(time('11/45', 2))}.`;
  },
};

export const aging: Experiment = {
  version: 1,
  name: 'aging',
  question: 'How far does throughput fall as use scrambles the free list?',
  method:
    "Files of 1 to 64 blocks are made two at a time until the pack is 90% full, and removed at random until it is half full, over and over, by V6's rule that the block freed last is used first. That is done to the pack directly. Then a file of 400 blocks is made, and one process reads it in order.",
  source:
    'McKusick, Joy, Leffler and Fabry, "A Fast File System for UNIX" (1984): a new file system gave up to 175 KB/s, and after a few weeks of use 30 KB/s, 5.8 times less. Their disk was a faster one, so only the ratio carries over.',
  assumptions: ['The sizes and lifetimes of the files are made up.'],
  workload: { blocks: 400 },
  sweep: { age: [0, 300, 1000, 3000, 10_000, 30_000] },
  measures: ['throughput', 'msPerBlock', 'meanSeek', 'meanRotation'],
  chart: { x: 'age', y: 'throughput', logX: true },
  references: [
    { label: 'Predicted: fresh', values: { throughput: 43.9 } },
    { label: 'Predicted: wholly random', values: { throughput: 7 } },
  ],
  finding(rows) {
    const age = Math.max(...valuesOf<number>(rows, 'age'));
    const [fresh, old] = [0, age].map((each) => pick(rows, { age: each }, 'throughput'));
    return `A fresh pack gives ${rate(fresh)}, and one that has seen ${age} files ${rate(old)}: ${times(fresh / old)} less, beside Berkeley's 5.8. The mean seek grows from ${ms(pick(rows, { age: 0 }, 'meanSeek'))} to ${ms(pick(rows, { age }, 'meanSeek'))}.`;
  },
};
