// Each measure, at random points, against what the RK05's geometry allows.
// SEED and POINTS in the environment try other points, and more.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seekTime } from '../../src/devices/disk/drive-type.ts';
import { RK05 } from '../../src/devices/rk/rk05.ts';
import { Meter } from '../../src/lab/meter.ts';
import { ASSEMBLED, INITIAL_POINT } from '../../src/lab/parameters.ts';
import { runJob } from '../../src/lab/run-job.ts';
import { checkAccess } from '../../src/lab/workloads/access.ts';
import { rowOf, withV6 } from './support.ts';

const TURN = RK05.turn / 1e6;
const SECTOR = TURN / RK05.sectors;
const CYLINDER = RK05.sectors * RK05.heads;
const BLOCK_TRANSFER = (256 * RK05.wordTime) / 1e6;
const LONGEST_SEEK = seekTime(RK05, RK05.cylinders - 1) / 1e6;
/** The controller's lead time may come on top of a whole turn. */
const LONGEST_ROTATION = TURN + 0.49;
const SEED = Number(process.env.SEED ?? 1170);

const of = fc.constantFrom;
const machine = { model: of('11/40', '11/45', '11/70'), nextSector: of('missed', 'caught') };
const kernel = {
  profile: of('v6', 'v7', 'netbsd', 'dragonfly'),
  nbuf: of(10, 15, 60, 250),
  raflg: of(1, 0),
  queue: of('fifo', 'disksort', 'sstf', 'scan', 'look', 'clook'),
  overlap: of(0, 1),
  writes: of('profile', 'synchronous', 'asynchronous', 'delayed'),
  sync: of(0, 0, 1, 7),
};
const access = {
  operation: of('read', 'write'),
  via: of('file', 'file', 'block', 'raw'),
  pattern: of('sequential', 'random'),
  run: of(1, 4, 8),
  blocks: fc.integer({ min: 1, max: 48 }),
  size: of(128, 300, 512, 512, 2048, 16_384),
  work: of(0, 0, 3, 25),
  processes: of(1, 1, 2, 5),
  files: of('separate', 'shared'),
  drives: of('one', 'one', 'two', 'striped'),
  interleave: of(1, 2, 3, 5),
  age: of(0, 0, 500),
  seed: fc.nat(1000),
};

const within = (readings, name, least, most = Number.POSITIVE_INFINITY) => {
  expect(readings[name], name).toBeGreaterThanOrEqual(least - 1e-6);
  expect(readings[name], name).toBeLessThanOrEqual(most + 1e-6);
};

function forPoints(parameters, numRuns, check, images = {}) {
  const property = fc.property(fc.record(parameters), ({ commands, ...values }) => {
    const point = { ...INITIAL_POINT, ...values };
    try {
      checkAccess(point);
    } catch {
      fc.pre(false);
    }
    const { status, readings } = runJob({ point, commands }, images);
    expect(status).toBe('ok');
    check(readings, point);
  });
  fc.assert(property, { seed: SEED, numRuns, endOnFailure: true });
}

/** `cylinders` is the most that one transfer can touch. */
function checkTransfers(readings, point, cylinders = 1) {
  const { seconds, diskReads, diskWrites, readAheads, meanWait, meanSeek, meanRotation } = readings;
  within(readings, 'programSeconds', 0, seconds);
  // SCAN may go to the edge and back for one request.
  within(readings, 'meanSeek', 0, (point.queue === 'scan' ? 3 : 1) * LONGEST_SEEK + (cylinders - 1) * 10);
  within(readings, 'meanRotation', 0, cylinders * LONGEST_ROTATION);
  within(readings, 'meanWait', BLOCK_TRANSFER + meanRotation + (point.queue === 'scan' ? 0 : meanSeek));
  within(readings, 'worstWait', meanWait, (diskReads + diskWrites + 10) * cylinders * (3 * LONGEST_SEEK + 2 * TURN));
  within(readings, 'readAheads', 0, point.raflg ? diskReads : 0);
  within(readings, 'wasted', 0, readAheads);
  if (readings.hitRate !== undefined) within(readings, 'hitRate', 0, 100);
}

function checkAccessReadings(readings, point) {
  const { operation, via, pattern, size, processes, work, interleave } = point;
  const bytes = processes * Math.ceil((point.blocks * 512) / size) * size;
  const blocks = bytes / 512;
  checkTransfers(readings, point, via === 'raw' ? Math.ceil((size / 512 - 1) / CYLINDER) + 1 : 1);
  expect(readings.throughput * readings.msPerBlock).toBeCloseTo(512);
  expect(readings.throughput * readings.seconds * 1000).toBeCloseTo(bytes);
  within(readings, 'servedAhead', 0, 100);
  within(readings, 'programSeconds', (0.97 * blocks * work) / 1000);
  expect(readings.hitRate === undefined).toBe(
    via === 'raw' || (via === 'block' && operation === 'write' && size % 512 === 0),
  );
  // At random on the block device, a block may come up twice.
  if (via === 'block' && pattern === 'random') return;
  within(readings, operation === 'read' ? 'diskReads' : 'diskWrites', via === 'raw' ? bytes / size : blocks);
  within(readings, 'msPerBlock', BLOCK_TRANSFER);
  const inOrder = via === 'file' && pattern === 'sequential' && processes === 1 && point.age === 0;
  if (inOrder && (operation === 'read' || point.queue === 'fifo'))
    within(readings, 'seconds', ((blocks - 1) * interleave * SECTOR * 0.9) / 1000);
}

test('reading and writing', () =>
  forPoints({ ...machine, ...kernel, ...access }, Number(process.env.POINTS ?? 60), checkAccessReadings));

test('reading and writing under the real kernel', (context) =>
  forPoints({ ...machine, ...access, kernel: of('native') }, 6, checkAccessReadings, withV6(context)));

test('shell commands', () => {
  const commands = fc
    .subarray(['cp medium a', 'sum medium &', 'ls -l /bin | wc', 'sync'])
    .map((some) => [...some, 'wc medium']);
  forPoints({ ...machine, ...kernel, commands, type: of('shell') }, 12, (readings, point) => {
    // The whole of a process may be swapped in one transfer.
    checkTransfers(readings, point, 2);
    within(readings, 'diskReads', 40);
    within(readings, 'seconds', ((readings.diskReads + readings.diskWrites) * BLOCK_TRANSFER) / 1000);
  });
});

test('power cuts', { tags: 'long' }, () =>
  forPoints({ ...machine, ...kernel, sync: of(0, 2, 9), type: of('power-cut') }, 5, (readings, { sync }) => {
    within(readings, 'damaged', 0, 100);
    within(readings, 'meanLost', 0, readings.worstLost);
    // A file is made each second, and a sync takes some of the next.
    within(readings, 'worstLost', 0, sync === 0 ? 40 : sync + 2);
  }),
);

test('assemblies', { tags: 'long' }, (context) =>
  forPoints(
    { ...machine, program: of(...ASSEMBLED), kernel: of('native', 'hosted'), type: of('assembly') },
    4,
    (readings) => {
      for (const share of ['user', 'system', 'diskWait']) within(readings, share, 5, 90);
      expect(readings.rate * readings.seconds).toBeCloseTo(readings.lines);
    },
    withV6(context),
  ),
);

test('blocks 3 apart are written no faster than one in 10 ms, however large the cache', async () => {
  const row = await rowOf({ kernel: { profile: 'v7', nbuf: 250 }, workload: { operation: 'write', blocks: 100 } });
  expect(row.throughput).toBeLessThanOrEqual(51.2);
  expect(row.programSeconds).toBeLessThan(row.seconds / 2);
});

test('with cuts uniform in time, about half of the files of one interval are lost', async () => {
  const row = await rowOf({ kernel: { profile: 'v7', nbuf: 200, sync: 10 }, workload: { type: 'power-cut' } });
  expect(Math.abs(row.meanLost - 5.5)).toBeLessThan(1);
});

test("the meter counts any disk or tape, and an RL's seek once", () => {
  const meter = new Meter(0);
  const command = (device, name) => ({ t: 0, type: `${device}.command`, function: name, drive: 0, words: 256 });
  const done = (device, name, t, seek, rotate, transfer) => ({
    t,
    type: `${device}.done`,
    function: name,
    drive: 0,
    seek,
    rotate,
    transfer,
  });
  const events = [
    done('rk', 'read', 500, 9000, 9000, 3000),
    command('rl', 'seek'),
    command('rl', 'read'),
    done('rl', 'seek', 30_000, 30_000, 0, 0),
    done('rl', 'read', 41_000, 29_000, 10_000, 1000),
    command('tm', 'write'),
    done('tm', 'write', 70_000, 0, 6000, 14_000),
  ];
  for (const event of events) meter.add(event);
  expect(meter.readings()).toMatchObject({ diskReads: 1, diskWrites: 1, meanSeek: 15, meanRotation: 8, seconds: 0.07 });
});
