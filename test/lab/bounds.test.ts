// Each measure, at random points, against what the geometry of its disk or tape allows.
// SEED and POINTS in the environment try other points, and more.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seekTime } from '../../src/devices/disk/drive-type.ts';
import { DISKS, passingMs, turnMs } from '../../src/lab/disks.ts';
import { Meter } from '../../src/lab/meter.ts';
import { ASSEMBLED, INITIAL_POINT } from '../../src/lab/parameters.ts';
import { runJob } from '../../src/lab/run-job.ts';
import { workloadOf } from '../../src/lab/workloads/index.ts';
import { rowOf, withV6 } from './support.ts';

const SEED = Number(process.env.SEED ?? 1170);

/** In milliseconds. */
function geometryOf(disk) {
  const type = DISKS[disk];
  const track = (type.sectors * type.sectorBytes) / 512;
  return {
    turn: turnMs(disk),
    passing: passingMs(disk),
    blockTransfer: (256 * type.wordTime) / 1e6,
    shortestSeek: seekTime(type, Math.min(1, type.cylinders - 1)) / 1e6,
    longestSeek: seekTime(type, type.cylinders - 1) / 1e6,
    /** A transfer waits again after so many blocks. */
    stretch: disk.startsWith('rl') ? track : track * type.heads,
    /** The controller's lead time may come on top of a whole turn, and the RS11 has a gap after each track. */
    longestRotation: turnMs(disk) + (disk === 'rs11' ? 3 : 0.7),
  };
}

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
      workloadOf(point).check?.({ point, commands });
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
  const { turn, blockTransfer, shortestSeek, longestSeek, longestRotation } = geometryOf(point.disk);
  within(readings, 'programSeconds', 0, seconds);
  // SCAN may go to the edge and back for one request.
  within(readings, 'meanSeek', 0, (point.queue === 'scan' ? 3 : 1) * longestSeek + (cylinders - 1) * shortestSeek);
  within(readings, 'meanRotation', 0, cylinders * longestRotation);
  within(readings, 'meanTransfer', blockTransfer);
  within(readings, 'meanWait', readings.meanTransfer + meanRotation + (point.queue === 'scan' ? 0 : meanSeek));
  within(readings, 'worstWait', meanWait, (diskReads + diskWrites + 10) * cylinders * (3 * longestSeek + 2 * turn));
  within(readings, 'readAheads', 0, point.raflg ? diskReads : 0);
  within(readings, 'wasted', 0, readAheads);
  if (readings.hitRate !== undefined) within(readings, 'hitRate', 0, 100);
}

function checkAccessReadings(readings, point) {
  const { operation, via, pattern, size, processes, work, interleave } = point;
  const bytes = processes * Math.ceil((point.blocks * 512) / size) * size;
  const blocks = bytes / 512;
  const { passing, blockTransfer, stretch } = geometryOf(point.disk);
  checkTransfers(readings, point, via === 'raw' ? Math.ceil((size / 512 - 1) / stretch) + 1 : 1);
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
  within(readings, 'msPerBlock', blockTransfer);
  const inOrder = via === 'file' && pattern === 'sequential' && processes === 1 && point.age === 0;
  if (inOrder && (operation === 'read' || point.queue === 'fifo'))
    within(readings, 'seconds', ((blocks - 1) * interleave * passing * 0.9) / 1000);
}

test('reading and writing', () =>
  forPoints({ ...machine, ...kernel, ...access }, Number(process.env.POINTS ?? 60), checkAccessReadings));

test('reading and writing under the real kernel', (context) =>
  forPoints({ ...machine, ...access, kernel: of('native') }, 6, checkAccessReadings, withV6(context)));

describe.for(Object.keys(DISKS))('on the %s', (disk) => {
  const { turn, passing, blockTransfer, longestSeek, stretch } = geometryOf(disk);
  const RUNS = Number(process.env.POINTS ?? 3);

  test('reading and writing', () =>
    forPoints({ ...machine, ...kernel, ...access, disk: of(disk) }, RUNS, checkAccessReadings));

  test("one process's raw calls are counted, and their waits are all seek, rotation and transfer", () => {
    const calls = { via: of('raw'), operation: access.operation, pattern: access.pattern, overlap: kernel.overlap };
    forPoints({ ...machine, ...calls, disk: of(disk), blocks: of(288), size: of(49_152) }, 1, (readings, { model }) => {
      const { diskReads, diskWrites, meanSeek, meanRotation, meanTransfer, meanWait } = readings;
      const pieces = (diskReads + diskWrites) / 3;
      // The RL11 takes a track at a time. On the 11/70 a driver may have as little as 16 KB of the Unibus map.
      const tracks = Math.ceil(96 / stretch);
      const [fewest, most] = disk.startsWith('rl') ? [tracks, tracks + 1] : [1, model === '11/70' ? 3 : 1];
      within({ pieces }, 'pieces', fewest, most);
      within({ moving: pieces * meanTransfer }, 'moving', 96 * blockTransfer, 96 * passing + pieces);
      // The rest is the driver's time, and its first look at where an RL's arm is.
      const rest = meanWait - pieces * (meanSeek + meanRotation + meanTransfer);
      within({ rest }, 'rest', 0, 1.5 * pieces);
    });
  });

  test('the best interleave', () => {
    const search = { type: of('interleave-search'), bsize: of(512, 1024, 2048), blocks: of(48), work: of(0, 2) };
    forPoints({ ...machine, ...search, disk: of(disk), raflg: kernel.raflg }, 1, (readings, { bsize, work }) => {
      const blockTime = bsize / readings.throughput;
      const slot = (passing * bsize) / 512;
      expect(readings.spacing).toBeCloseTo(readings.bestInterleave * slot);
      within(readings, 'spacing', slot, turn + slot / 2);
      within({ blockTime }, 'blockTime', 0.9 * readings.spacing, 1.01 * (turn + slot + longestSeek));
      within(readings, 'processorTime', (0.97 * work * bsize) / 512, blockTime);
      for (const other of ['bsdThroughput', 'closerThroughput'].filter((name) => readings[name] !== undefined))
        within(readings, other, bsize / (2 * turn + longestSeek), readings.throughput);
    });
  });

  test('swapping', () => {
    const ring = { type: of('swapping'), memory: of(80), processes: of(4, 5), processSize: of(12_800, 25_600) };
    forPoints({ ...machine, ...ring, swap: of(disk) }, 1, (readings, { processSize }) => {
      const { swaps, seconds, throughput, meanWait, msPerTurn } = readings;
      expect(throughput * seconds * 1000).toBeCloseTo(swaps * processSize);
      // At least one process in five is out of core, and a turn swaps at most one out and one in.
      within(readings, 'swaps', 24, 120);
      within(readings, 'meanWait', (processSize / 512) * blockTransfer, (1000 * seconds) / swaps);
      within(readings, 'meanTransfer', (processSize / 512) * blockTransfer);
      within({ rest: meanWait - readings.meanSeek - readings.meanRotation - readings.meanTransfer }, 'rest', 0, 4);
      within(readings, 'throughput', 0, 512 / passing);
      within({ msPerTurn }, 'msPerTurn', (swaps * meanWait) / 60);
    });
  });
});

test('tape', () => {
  const records = { size: of(80, 512, 3000, 10_240), blocks: of(8, 40), work: access.work };
  forPoints({ model: machine.model, type: of('tape'), operation: access.operation, ...records }, 6, (readings, at) => {
    // At 800 bytes an inch, the gap of 0.6 inch is as long as 480 bytes. The tape moves 36 bytes in a millisecond.
    const share = at.size / (at.size + 480);
    within(readings, 'gap', 0.6, 0.62);
    within(readings, 'reelHolds', 0.98 * 23.04 * share, 23.04 * share);
    within(readings, 'meanWait', at.size / 36, (at.size + 480) / 36 + 17);
    within(readings, 'throughput', at.size / (readings.meanWait + (1.05 * at.work * at.size) / 512 + 6), 36 * share);
  });
});

test('shell commands', () => {
  const commands = fc
    .subarray(['cp medium a', 'sum medium &', 'ls -l /bin | wc', 'sync'])
    .map((some) => [...some, 'wc medium']);
  forPoints(
    { ...machine, ...kernel, commands, type: of('shell'), disk: of('rk05', ...Object.keys(DISKS)) },
    12,
    (readings, point) => {
      // The whole of a process may be swapped in one transfer.
      checkTransfers(readings, point, 2);
      within(readings, 'diskReads', 40);
      within(
        readings,
        'seconds',
        ((readings.diskReads + readings.diskWrites) * geometryOf(point.disk).blockTransfer) / 1000,
      );
    },
  );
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
