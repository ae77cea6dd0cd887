// Experiments on where blocks lie, and on how many one command moves.
import { type Evidence, forEach } from '../claims.ts';
import { passingMs, turnMs } from '../disks.ts';
import type { Experiment } from '../experiment.ts';
import { ANY_SYSTEM, IN_ORDER } from './predictions.ts';
import { alike, allLeast, exceeds, listed, ms, percent, rate, times } from './wording.ts';

const PREDICTED = 'predicted from the geometry';

/** A case's rows at the largest size. */
const inLongCalls = (rows: Evidence, name: string): Evidence => rows.where({ case: name, size: rows.range('size')[1] });
const CONSECUTIVE = { ...ANY_SYSTEM, operation: 'any', via: ['block', 'raw'] };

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
  measures: ['msPerBlock', 'throughput', 'diskReads', 'meanRotation'],
  chart: { x: 'size', y: 'msPerBlock', logX: true },
  references: [
    {
      label: 'Predicted: a turn for each block',
      values: { msPerBlock: 43.33 },
      when: { ...CONSECUTIVE, operation: 'read', via: 'block', size: 'any' },
    },
    {
      label: 'Predicted: one long transfer',
      values: { msPerBlock: 5 },
      when: { ...CONSECUTIVE, via: 'raw', size: { least: 12_288 } },
    },
  ],
  claims: [
    (rows) => {
      const [raw, cached] = ['raw', 'through the cache'].map((name) => inLongCalls(rows, name).get('msPerBlock'));
      return `In calls of ${rows.range('size')[1]} bytes a block takes ${ms(raw)} raw and ${ms(cached)} through the cache${exceeds(cached, raw) ? `, ${times(cached / raw)} as long` : ''}.`;
    },
    (rows) => {
      const [raw, cached] = ['raw', 'through the cache'].map((name) => inLongCalls(rows, name));
      return (
        exceeds(cached.get('msPerBlock'), raw.get('msPerBlock')) &&
        cached.get('meanRotation') > 0.75 * turnMs(rows.setting('disk')) &&
        `The cache gives a command for each block, which comes too late for the very next sector and waits ${ms(cached.get('meanRotation'))} for it.`
      );
    },
    (rows) => {
      const [size, largest] = rows.range('size');
      return (
        size < largest && `In calls of ${size} bytes raw takes ${ms(rows.get('msPerBlock', { case: 'raw', size }))}.`
      );
    },
    (rows) => {
      const cut = inLongCalls(rows, 'raw in 4 KB pieces');
      return (
        cut.setting('size') > cut.setting('maxphys') &&
        `With a raw call of ${cut.setting('size')} bytes cut into 4 KB pieces, a block takes ${ms(cut.get('msPerBlock'))}.`
      );
    },
  ],
};

const bestDistances = (rows: Evidence): number[] =>
  allLeast(rows.values('interleave'), (apart) => rows.get('msPerBlock', { interleave: apart }));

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
  measures: ['msPerBlock', 'throughput', 'meanRotation'],
  chart: { x: 'interleave', y: 'msPerBlock', series: ['model'] },
  references: Object.entries({ 1: 43.33, 2: 8.33, 3: 11.67, 4: 15, 6: 21.67 }).map(([apart, msPerBlock]) => ({
    label: PREDICTED,
    values: { interleave: Number(apart), msPerBlock },
    when: { ...IN_ORDER, interleave: Number(apart) },
  })),
  claims: [
    forEach('model', (rows) => {
      const [best, ...tied] = bestDistances(rows);
      const time = (apart: number): number => rows.get('msPerBlock', { interleave: apart });
      const [model, tried] = [rows.setting('model'), rows.values('interleave')];
      if (tried.length === 1) return `On the ${model} blocks ${best} apart take ${ms(time(best))} each.`;
      if (tried.every((apart) => alike(time(apart), time(best))))
        return `On the ${model} the distance hardly matters: a block takes ${ms(time(best))} to ${ms(Math.max(...tried.map(time)))}.`;
      const closer = tried.findLast((apart) => apart < best);
      const beside = closer === undefined ? '' : `, against ${ms(time(closer))} at ${closer}`;
      return `On the ${model} the best distance tried is ${[best, ...tied].join(' or ')}, at ${ms(time(best))} a block${beside}.`;
    }),
    (rows) => {
      const disk = rows.setting('disk');
      // On every model, some closer layout must lose most of a turn that the best one does not.
      const losesTurns = rows.values('model').every((model) => {
        const wait = (apart: number): number => rows.get('meanRotation', { model, interleave: apart });
        const [best] = bestDistances(rows.where({ model }));
        return rows.values('interleave').some((apart) => apart < best && wait(apart) - wait(best) > turnMs(disk) / 2);
      });
      return (
        losesTurns &&
        rows.setting('pattern') === 'sequential' &&
        `Blocks that lie too close have gone by when they are asked for, and cost a turn of ${turnMs(disk).toFixed(0)} ms. Each block further apart gives the processor ${ms(passingMs(disk))} more.`
      );
    },
  ],
};

export const aging: Experiment = {
  version: 1,
  name: 'aging',
  question: 'How far does throughput fall as use scrambles the free list?',
  method:
    "Files of 1 to 64 blocks are made two at a time until the pack is 90% full, and removed at random until it is half full, over and over, by V6's rule that the block freed last is used first. That is done to the pack directly. Then a file of 400 blocks is made, and one process reads it in order.",
  source:
    'McKusick, Joy, Leffler and Fabry, "A Fast File System for UNIX" (1984): a new file system gave up to 175 KB/s, and after a few weeks of use 30 KB/s, because its free list had become random.',
  assumptions: [
    'The sizes and lifetimes of the files are made up, so no age here stands for a number of weeks.',
    "Berkeley's file system had blocks of 1,024 bytes, a faster disk and real users. Here blocks are of 512 bytes, and how far throughput can fall is set by the RK05's geometry. Only the trend can be compared.",
  ],
  workload: { blocks: 400 },
  sweep: { age: [0, 300, 1000, 3000, 10_000, 30_000] },
  measures: ['throughput', 'msPerBlock', 'meanSeek', 'meanRotation'],
  chart: { x: 'age', y: 'throughput', logX: true },
  references: [
    { label: 'Predicted: fresh', values: { throughput: 43.9 }, when: IN_ORDER },
    {
      label: 'Predicted: wholly random',
      values: { throughput: 7 },
      when: { ...IN_ORDER, operation: 'read', interleave: 'any', age: { least: 1 } },
    },
  ],
  claims: [
    (rows) => `A fresh pack gives ${rate(rows.get('throughput', { age: 0 }))}.`,
    (rows) => {
      const ages = rows.values('age').filter((age) => age > 0);
      const curve = ages.map((age) => `${rate(rows.get('throughput', { age }))} after ${age}`);
      return ages.length > 0 && `As files are made and removed, a pack gives ${listed(curve)}.`;
    },
    (rows) => {
      const [young, old] = rows.range('age').map((age) => rows.where({ age }));
      return (
        exceeds(young.get('throughput'), old.get('throughput')) &&
        old.get('meanSeek') > young.get('meanSeek') &&
        `From age ${young.setting('age')} to ${old.setting('age')} the mean seek goes from ${ms(young.get('meanSeek'))} to ${ms(old.get('meanSeek'))}, and the wait for the sector from ${ms(young.get('meanRotation'))} to ${ms(old.get('meanRotation'))}.`
      );
    },
    (rows) => {
      const [before, last] = rows
        .values('age')
        .slice(-2)
        .map((age) => rows.get('throughput', { age }));
      return (
        last !== undefined &&
        exceeds(before, last) &&
        `The last step still loses ${percent(100 * (1 - last / before))}, so the ratio of fresh to old depends on the age at which one stops.`
      );
    },
    (rows) =>
      `Blocks from all over the pack would give ${rate(rows.reference('Predicted: wholly random', 'throughput'))}.`,
  ],
};
