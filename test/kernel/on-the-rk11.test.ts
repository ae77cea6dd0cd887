// Kernel processes, the block layer and the RK driver, on the emulated controller.

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  B_BUSY,
  B_ERROR,
  B_READ,
  B_WRITE,
  DISCIPLINES,
  EIO,
  ENXIO,
  makedev,
  makeUio,
  PROFILES,
  Simulation,
} from '../../src/block/index.ts';
import { wordAt } from '../../src/common/words.ts';
import { Core } from '../../src/kernel/core/core.ts';
import { RAM_BLOCKS, RAM_MAJOR } from '../../src/kernel/drivers/ram-disk.ts';
import { SECOND } from '../../src/unibus/clock.ts';
import { mediumOf, numberedPack, ofType, Rig } from '../support/rig.ts';

const IMAGE = numberedPack().toBytes();
const USER = 0o400000;

class Kernel extends Rig {
  core: Core;
  events = this.record();

  constructor(settings = {}) {
    super();
    for (const unit of [0, 1]) this.machine.attach(`rk${unit}`, mediumOf(IMAGE));
    this.core = new Core(this.machine, settings);
  }

  /** Gives what each process returned. */
  processes(...bodies) {
    const results = [];
    for (const [index, body] of bodies.entries()) {
      const { core } = this;
      core.spawn(`p${index}`, function* () {
        results[index] = yield* body(core);
      });
    }
    expect(this.machine.run(this.bus.clock.now + 600 * SECOND)).toBe('halt');
    return results;
  }

  get commands() {
    return ofType(this.events, 'rk.command').map((each) => `${each.function} ${each.drive}:${each.block}`);
  }
}

/** Gives the block's first word, or the error. */
const reads = (dev: number, block: number) =>
  function* ({ bio, curproc }) {
    const bp = yield* bio.bread(dev, block);
    const word = wordAt(bp.b_data, 0);
    bio.brelse(bp);
    return curproc.u_error ? `error ${curproc.u_error}` : word;
  };

const userSpace = (base = USER) => new Simulation(0).userSpace(base, 0o40000);

const raw = (dev: number, rw, block: number, bytes: number, base = USER) =>
  function* (core) {
    const uio = makeUio(userSpace(base), block * 512, [0, bytes]);
    return [yield* core.raw.transfer(dev, rw, uio), bytes - uio.uio_resid];
  };

test('for each transfer the trace shows queueing, command, interrupt, biodone and wakeup, in that order', () => {
  const kernel = new Kernel();
  const results = kernel.processes(
    reads(0, 100),
    function* ({ bio }) {
      const bp = yield* bio.breada(1, 2000, 2003);
      bp.b_data[0] = 0o77;
      return yield* bio.bwrite(bp);
    },
    raw(0, B_READ, 300, 2048),
    raw(1, B_WRITE, 50, 512, USER + 0o40000),
  );
  expect(results).toEqual([100, 0, [0, 2048], [0, 512]]);
  expect([kernel.word(USER + 1536), kernel.machine.drive('rk1').medium.block(2000)[0]]).toEqual([303, 0o77]);
  const queued = ofType(kernel.events, 'bio.queue');
  expect(queued.length).toBe(6);
  for (const { request, async, pid, block } of queued) {
    const from = kernel.events.slice(
      kernel.events.findIndex((each) => each.type === 'bio.start' && each.request === request),
    );
    const story = from.filter(
      (each) => /^rk|bio.done/.test(each.type) || (each.type === 'proc.wakeup' && each.pid === pid),
    );
    const expected = [
      { type: 'rk.command', block },
      { type: 'rk.done' },
      { type: 'rk.interrupt' },
      { type: 'bio.done', request },
      { type: 'proc.wakeup' },
    ];
    expect(story.slice(0, async ? 4 : 5)).toMatchObject(expected.slice(0, async ? 4 : 5));
  }
});

test('an interrupt waits while the priority is raised', () => {
  const kernel = new Kernel();
  const [flags] = kernel.processes(function* ({ bio, processor }) {
    const bp = yield* bio.getblk(0, 1);
    const level = processor.spl(5);
    bio.bawrite(bp);
    processor.spend(SECOND);
    const held = bp.b_flags & B_BUSY;
    processor.splx(level);
    return [held, bp.b_flags & B_BUSY];
  });
  expect(flags).toEqual([B_BUSY, 0]);
});

describe('errors', () => {
  test('a passing checksum error is retried after a control reset, and the process never knows', async () => {
    const kernel = new Kernel();
    await kernel.do('fault rk1 checksum 100 2');
    expect(kernel.processes(reads(1, 100))).toEqual([100]);
    expect(kernel.commands.map((text) => text.split(' ')[0])).toEqual([
      'read',
      'control-reset',
      'read',
      'control-reset',
      'read',
    ]);
  });

  test.each([
    ['a bad sector', 'fault rk1 header 100', 'er10000'],
    ['a drive that is off line', 'fault rk1 offline', 'er100000'],
  ])("%s is tried eleven times, with V6's message, and is then EIO", async (_, fault, rker) => {
    const kernel = new Kernel();
    await kernel.do(fault);
    expect(kernel.processes(reads(1, 100), reads(0, 7))).toEqual([`error ${EIO}`, 7]);
    expect(kernel.printed.match(new RegExp(`err on dev 0/1\r\nbn100 ${rker} [0-7]+\r\n`, 'g')).length).toBe(11);
  });

  test('write lock is an error like any other', async () => {
    const kernel = new Kernel();
    await kernel.do('set rk0 locked');
    expect(kernel.processes(raw(0, B_WRITE, 1, 512))).toEqual([[EIO, 0]]);
    expect(kernel.printed).toContain('bn1 er20000');
  });

  test('a transfer whose interrupt never comes is a deadlock that names the sleeper', () => {
    const kernel = new Kernel();
    kernel.core.spawn('reader', () => reads(0, 4000)(kernel.core));
    kernel.machine.run(SECOND / 50);
    kernel.set({ RKCS: 1 });
    expect(() => kernel.machine.run()).toThrow(
      'process 1 (reader) waits for buffer 0 (dev 0/0, block 4000) in biowait',
    );
  });
});

test.each([
  [
    'v6',
    0,
    4872,
    [
      [EIO, 0],
      [EIO, 0],
      [EIO, 0],
      [EIO, 0],
    ],
  ],
  [
    'solaris',
    0,
    4872,
    [
      [0, 512],
      [0, 0],
      [ENXIO, 0],
      [ENXIO, 0],
    ],
  ],
  [
    'v6',
    makedev(RAM_MAJOR, 0),
    RAM_BLOCKS,
    [
      [0, 512],
      [0, 0],
      [ENXIO, 0],
      [ENXIO, 0],
    ],
  ],
])('under %s, device %i: reads across, at and past its end, and a write at it', (profile, dev, end, results) => {
  const requests = [
    raw(dev, B_READ, end - 1, 1024),
    raw(dev, B_READ, end, 512),
    raw(dev, B_READ, end + 1, 512),
    raw(dev, B_WRITE, end, 512),
  ];
  expect(new Kernel({ profile }).processes(...requests)).toEqual(results);
});

test('minor 9 deals blocks to drives 0 and 1 in turn', () => {
  const kernel = new Kernel();
  expect(kernel.processes(reads(9, 10), reads(9, 11), reads(9, 9743), reads(9, 9744))).toEqual([
    5,
    5,
    4871,
    `error ${EIO}`,
  ]);
  expect(kernel.commands).toEqual(['read 0:5', 'read 1:5', 'read 1:4871']);
});

test('fifo serves all drives in the order of arrival, and scan really goes to the edge', () => {
  const requests = [reads(0, 2400), reads(1, 24), reads(0, 48), reads(0, 3000)];
  const [fifo, scan] = [new Kernel(), new Kernel({ queue: 'scan' })];
  for (const kernel of [fifo, scan]) kernel.processes(...requests);
  expect(fifo.commands).toEqual(['read 0:2400', 'read 1:24', 'read 0:48', 'read 0:3000']);
  expect(scan.commands).toEqual(['read 0:2400', 'read 1:24', 'read 0:3000', 'seek 0:4848', 'read 0:48']);
});

test('overlapped seeks make two busy drives much faster', () => {
  const thrash = (dev: number) =>
    function* (core) {
      for (let count = 0; count < 20; count++) yield* reads(dev, (count % 2) * 4000 + count)(core);
    };
  const [plain, overlapped] = [0, 1].map((overlap) => {
    const kernel = new Kernel({ overlap });
    kernel.processes(thrash(0), thrash(1));
    return kernel.bus.clock.now;
  });
  expect(overlapped / plain).toBeLessThan(0.7);
});

describe('random processes, held against a plain array of blocks', () => {
  const BLOCKS = 12;
  const spread = (index: number) => ({ dev: index % 2, block: 1 + index * 397 });
  const step = fc.record({
    kind: fc.constantFrom('bread', 'breada', 'bwrite', 'bawrite', 'bdwrite', 'bflush', 'raw', 'compute'),
    index: fc.nat(BLOCKS - 1),
    hold: fc.nat(2),
  });
  const fault = fc.record({
    index: fc.nat(BLOCKS - 1),
    fault: fc.constantFrom('checksum', 'header', 'late'),
    times: fc.constantFrom(1, 3, 11, 25),
  });
  const scenario = fc.record({
    processes: fc.array(fc.array(step, { minLength: 5, maxLength: 25 }), { minLength: 1, maxLength: 5 }),
    faults: fc.array(fault, { maxLength: 2 }),
    settings: fc.record({
      nbuf: fc.integer({ min: 6, max: 10 }),
      profile: fc.constantFrom(...Object.keys(PROFILES)),
      queue: fc.constantFrom(...Object.keys(DISCIPLINES)),
      raflg: fc.constantFrom(0, 1),
      overlap: fc.constantFrom(0, 1),
      maxphys: fc.constant(512),
    }),
  });

  function checkBuffers({ buffers, freeList }) {
    const held = buffers.filter((bp) => bp.b_dev >= 0).map((bp) => `${bp.b_dev} ${bp.b_blkno}`);
    expect(new Set(held).size, 'one buffer for a block').toBe(held.length);
    for (const bp of buffers) expect(freeList.includes(bp), 'either free or busy').toBe(!(bp.b_flags & B_BUSY));
  }

  function play({ processes, faults, settings }) {
    const kernel = new Kernel(settings);
    const { bio } = kernel.core;
    const onDisk = (index: number) =>
      wordAt(kernel.machine.drive(`rk${spread(index).dev}`).medium.block(spread(index).block), 0);
    const model = Array.from({ length: BLOCKS }, (_, index) => onDisk(index));
    for (const { index, ...rest } of faults)
      kernel.machine.drive(`rk${spread(index).dev}`).sectorFaults.set(spread(index).block, rest);
    // A write that the driver gives up on is lost, and the block is what the disk has.
    kernel.bus.trace.listen((event) => {
      const index = (event.block - 1) / 397;
      if (event.type === 'bio.done' && event.error && Number.isInteger(index)) model[index] = onDisk(index);
    });
    let stamp = 5000;

    function* act(core, { kind, index, hold }, process: number) {
      const { dev, block } = spread(index);
      if (kind === 'bflush') return bio.bflush();
      if (kind === 'compute') return yield* core.compute(hold * 3e6);
      if (kind === 'raw') {
        const base = USER + process * 0o40000;
        expect(yield* raw(dev, B_READ, block + 1, 1024, base)(core)).toEqual([0, 1024]);
        return expect(kernel.word(base + 512)).toBe(block + 2);
      }
      const bp = yield* kind === 'breada' && index + 2 < BLOCKS
        ? bio.breada(dev, block, spread(index + 2).block)
        : bio.bread(dev, block);
      if (bp.b_flags & B_ERROR) return bio.brelse(bp);
      if (hold === 2) yield* core.delay(1);
      expect(wordAt(bp.b_data, 0), 'no stale read').toBe(model[index]);
      if (!kind.endsWith('write')) return bio.brelse(bp);
      model[index] = ++stamp;
      bp.b_data.set([stamp, stamp >> 8]);
      yield* bio[kind](bp) ?? [];
    }

    // The machine halts only when every process has ended, so a lost wakeup would be a Deadlock.
    kernel.processes(
      ...processes.map(
        (steps, process) =>
          function* (core) {
            for (const each of steps) {
              yield* act(core, each, process);
              checkBuffers(bio);
            }
            bio.bflush();
          },
      ),
    );
    expect(bio.freeList.length).toBe(settings.nbuf);
    expect(model.map((_, index) => onDisk(index))).toEqual(model);
  }

  test('no stale read, one buffer for a block, every buffer free or busy, no lost wakeup', () => {
    fc.assert(fc.property(scenario, play), { seed: 1170, numRuns: 150 });
  });
});
