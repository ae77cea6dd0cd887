// The drivers of the RL, RP, RF and tape, on their emulated controllers, under kernel threads.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { B_READ, B_WRITE, DISCIPLINES, EIO, ENXIO, makedev, makeUio, Simulation } from '../../src/block/index.ts';
import { wordAt } from '../../src/common/words.ts';
import { blocksOn, cylinderBytes } from '../../src/devices/disk/drive-type.ts';
import { isCommand, isDone } from '../../src/devices/disk/events.ts';
import { DISK_TYPES } from '../../src/devices/registry.ts';
import { SECTOR_FAULTS } from '../../src/devices/unit.ts';
import { DISK_FORMATS, diskFormat } from '../../src/formats/partitions.ts';
import { Core } from '../../src/kernel/core/core.ts';
import { diskNumbers, hasDriver, tapeNumbers } from '../../src/kernel/drivers/device-numbers.ts';
import { mediumFor } from '../../src/session/media-control.ts';
import { SECOND } from '../../src/unibus/clock.ts';
import { numberedPack, ofType, Rig } from '../support/rig.ts';
import { rounds } from '../support/rounds.ts';

const DISKS = [
  ['rl0', 'rl01'],
  ['rl1', 'rl02'],
  ['rr0', 'rp02'],
  ['rr3', 'rp03'],
  ['rp0', 'rp04'],
  ['rp7', 'rp06'],
  ['rf0', '1p'],
  ['rf0', '8p'],
];
const USER = 0o200000;
const SPACE = 0o100000;

class Kernel extends Rig {
  core: Core;
  events = this.record();

  constructor(disks: string[][], settings = {}, large = false) {
    super(large ? '11/70' : '11/45');
    if (large) this.machine.setMemory(2 << 20);
    for (const [unit, type] of disks) this.insert(unit, type);
    this.core = new Core(this.machine, settings);
  }

  insert(unit: string, type?: string) {
    const { machine } = this;
    const blank = () => mediumFor(machine.unit(unit), 'tape', new Uint8Array());
    machine.attach(unit, type ? numberedPack({ size: diskFormat(type).blocks * 512 }) : blank());
  }

  /** Gives what each thread returned. */
  threads(...bodies) {
    const { core } = this;
    const results = [];
    for (const [index, body] of bodies.entries()) {
      core.spawn(`p${index}`, function* () {
        results[index] = yield* body(core);
      });
    }
    core.processor.park('resume');
    expect(this.machine.run(this.bus.clock.now + 3000 * SECOND)).toBe('halt');
    return results;
  }

  get transfers() {
    return this.events.filter(isCommand).filter(({ words }) => words > 0);
  }
}

/** Gives the block's first word, or the error. */
const reads = (dev: number, block: number) =>
  function* ({ bio, curproc }) {
    curproc.u_error = 0;
    const bp = yield* bio.bread(dev, block);
    const word = bp.b_resid > 0 ? 'end' : wordAt(bp.b_data, 0);
    bio.brelse(bp);
    return curproc.u_error ? `error ${curproc.u_error}` : word;
  };

/** Gives the error and the bytes moved. */
const raw = (dev: number, rw, block: number, bytes: number, base = USER) =>
  function* (core) {
    const uio = makeUio(new Simulation(0).userSpace(base, SPACE + 2), block * 512, [0, bytes]);
    return [yield* core.raw.transfer(dev, rw, uio), bytes - uio.uio_resid];
  };

test('mkfs knows the size of every drive that has a driver, and its partitions begin on cylinders', () => {
  const types = DISK_TYPES.filter(({ name }) => hasDriver(name)).flatMap(({ driveTypes }) => driveTypes);
  expect(DISK_FORMATS.map(({ name }) => name).sort()).toEqual(types.map(({ name }) => name).sort());
  for (const type of types) {
    const { blocks, partitions } = diskFormat(type.name);
    expect(blocks).toBe(blocksOn(type));
    for (const { start } of partitions) expect((start * 512) % cylinderBytes(type)).toBe(0);
  }
});

describe.each(DISKS)('%s as an %s', (unit, type) => {
  const { block: dev, blocks } = diskNumbers(unit, type);

  test('ends where its pack does', () => {
    const kernel = new Kernel([[unit, type]]);
    const last = (blocks - 1) & 0o177777;
    expect(kernel.threads(reads(dev, blocks - 1), reads(dev, blocks), reads(dev, 0))).toEqual([last, 'error 5', 0]);
    expect(kernel.threads(raw(dev, B_READ, blocks - 2, 4096))).toEqual([[0, 1024]]);
    kernel.core.configure({ profile: 'solaris' });
    expect(kernel.threads(reads(dev, blocks), reads(dev, blocks + 1))).toEqual(['end', `error ${ENXIO}`]);
    expect(kernel.printed).toBe('');
  });

  test('is ENXIO until it is attached, which may be after the boot', () => {
    const kernel = new Kernel([]);
    expect(kernel.threads(reads(dev, 7))).toEqual([`error ${ENXIO}`]);
    expect(kernel.machine.controllers.length).toBe(1);
    kernel.insert(unit, type);
    expect(kernel.threads(reads(dev, 7))).toEqual([7]);
  });

  test('tries a bad block eleven times, and says so each time', async () => {
    const kernel = new Kernel([[unit, type]]);
    await kernel.do(`fault ${unit} checksum 700 10`, `fault ${unit} header 900`);
    expect(kernel.threads(reads(dev, 700), reads(dev, 900), reads(dev, 901))).toEqual([700, `error ${EIO}`, 901]);
    const messages = (block) => kernel.printed.match(new RegExp(`err on dev \\d/\\d+\\s+bn${block} er\\d+ \\d+`, 'g'));
    expect([messages(700).length, messages(900).length]).toEqual([10, 11]);
  });

  test.each([0, 1])(
    'outlives a failed seek, a lock, and a drive that fails or is empty (overlap=%d)',
    async (overlap) => {
      const kernel = new Kernel([[unit, type]], { overlap, queue: overlap ? 'scan' : 'fifo' });
      expect(kernel.threads(reads(dev, 1))).toEqual([1]);
      await kernel.do(`fault ${unit} seek`);
      expect(kernel.threads(reads(dev, 1000))).toEqual([1000]);
      for (const [index, fault] of ['offline', 'unsafe', 'power'].entries()) {
        await kernel.do(`fault ${unit} ${fault}`);
        expect(kernel.threads(reads(dev, 5), reads(dev, 990)), fault).toEqual(['error 5', 'error 5']);
        await kernel.do(`fault ${unit} none`);
        expect(kernel.threads(reads(dev, 600 + index)), fault).toEqual([600 + index]);
      }
      await kernel.do(`set ${unit} locked`);
      expect(kernel.threads(raw(dev, B_WRITE, 9, 512), reads(dev, 9))).toEqual([[EIO, 0], 9]);
      kernel.machine.detach(unit);
      expect(kernel.threads(reads(dev, 1001), reads(dev, 2))).toEqual(['error 5', 'error 5']);
      kernel.insert(unit, type);
      kernel.printed = '';
      expect([kernel.threads(reads(dev, 1002)), kernel.printed]).toEqual([[1002], '']);
    },
  );

  test('serves a queue sooner if it is told the sector under the head', () => {
    const { sectors, sectorBytes } = new Kernel([[unit, type]]).machine.drive(unit).type;
    const inTrack = (sectors * sectorBytes) / 512;
    const [fifo, sptf] = ['fifo', 'sptf'].map((queue) => {
      const kernel = new Kernel([[unit, type]], { queue });
      const backwards = Array.from({ length: 8 }, (_, index) => inTrack - 1 - index);
      expect(kernel.threads(...backwards.map((block) => reads(dev, block)))).toEqual(backwards);
      return kernel.events.filter(isDone).reduce((sum, { rotate }) => sum + rotate, 0);
    });
    expect(sptf).toBeLessThan(0.6 * fifo);
  });
});

test("a partition begins where V6's table says, and a transfer does not leave it", () => {
  for (const [unit, type, partition, dev, start, blocks] of [
    ['rp1', 'rp04', 3, makedev(6, 11), 358 * 418, 20900],
    ['rr0', 'rp03', 3, makedev(1, 3), 360 * 200, 9200],
    ['rr0', 'rp02', 5, makedev(1, 5), 78 * 200, 25000],
  ] as const) {
    const kernel = new Kernel([[unit, type]]);
    expect(diskNumbers(unit, type, partition)).toMatchObject({ block: dev, start, blocks });
    const results = kernel.threads(reads(dev, 5), reads(dev, blocks), raw(dev, B_READ, blocks - 1, 2048));
    expect(results).toEqual([(start + 5) & 0o177777, 'error 5', [0, 512]]);
  }
});

test('the RP11 and the RH are not taken for each other', () => {
  const [hp, rp] = [makedev(6, 0), makedev(1, 0)];
  expect(new Kernel([['rp0', 'rp04']]).threads(reads(hp, 3), reads(rp, 3))).toEqual([3, 'error 6']);
  expect(new Kernel([['rr0', 'rp03']]).threads(reads(hp, 3), reads(rp, 3))).toEqual(['error 6', 3]);
});

test.each([
  ['rl', 'rl02'],
  ['rr', 'rp03'],
  ['rp', 'rp06'],
])('with overlap, two %s drives seek at once', (name, type) => {
  const units = [`${name}0`, `${name}1`];
  const [serial, overlapped] = [0, 1].map((overlap) => {
    const kernel = new Kernel(
      units.map((unit) => [unit, type]),
      { overlap },
    );
    const bodies = Array.from({ length: 12 }, (_, step) => {
      const { block: dev, blocks } = diskNumbers(units[step % 2], type);
      return reads(dev, step & 2 ? step : blocks - 1 - step);
    });
    kernel.threads(...bodies);
    expect(kernel.printed).toBe('');
    return kernel.bus.clock.now;
  });
  expect(overlapped).toBeLessThan(0.7 * serial);
});

test.each([
  ['rp0', 'rp06', 'auto', 1],
  ['rp0', 'rp06', 'rh11', 2],
  ['rr0', 'rp03', 'auto', 2],
])(
  'on a large 11/70, five controllers transfer at once (%s as %s, adapter %s)',
  async (unit, type, adapter, pieces) => {
    const disks = [
      ['rk0', 'rk05'],
      ['rl0', 'rl02'],
      ['rf0', '2p'],
      [unit, type],
    ];
    const kernel = new Kernel([...disks, ['tm0']], {}, true);
    if (adapter === 'rh11') kernel.machine.slot('rp').setOption('adapter', adapter);
    const base = (index: number) => 0o2000100 + index * 0o1000000;
    const record = Uint8Array.from({ length: SPACE }, (_, at) => at % 251);
    kernel.bus.memory.writeBytes(base(4), record);
    const results = kernel.threads(
      ...disks.map(([name, kind], index) =>
        raw(diskNumbers(name, kind).block, B_READ, 100 * index + 3, SPACE, base(index)),
      ),
      raw(tapeNumbers('tm0').block, B_WRITE, 0, SPACE, base(4)),
    );
    expect(results).toEqual(Array(5).fill([0, SPACE]));
    for (const [index, [name]] of disks.entries()) {
      const from = (100 * index + 3) * 512;
      const inMemory = kernel.bus.memory.bytes.subarray(base(index), base(index) + SPACE);
      expect(Buffer.compare(inMemory, kernel.machine.mediumIn(name).subarray(from, from + SPACE)), name).toBe(0);
    }
    expect(Buffer.compare(kernel.machine.mediumIn('tm0').subarray(4, 4 + SPACE), record)).toBe(0);
    expect(kernel.transfers.filter((event) => event.type.startsWith(unit.slice(0, 2))).length).toBe(pieces);
    const lastStart = kernel.transfers[4].t;
    expect(ofType(kernel.events, 'bio.done').every(({ t }) => t > lastStart)).toBe(true);
  },
);

test('random requests from several threads, with faults, leave the disks as a model has them', () => {
  const families = [
    [
      ['rl0', 'rl02'],
      ['rl2', 'rl01'],
      ['rf0', '3p'],
    ],
    [
      ['rr0', 'rp03'],
      ['rr1', 'rp02'],
      ['rl3', 'rl01'],
    ],
    [
      ['rp0', 'rp04'],
      ['rp1', 'rp06'],
      ['rp5', 'rp05'],
    ],
  ];
  const request = fc.record({
    disk: fc.nat(2),
    zone: fc.nat(7),
    offset: fc.nat(30),
    blocks: fc.option(fc.integer({ min: 1, max: 32 }), { freq: 2 }),
    write: fc.boolean(),
    fault: fc.option(fc.tuple(fc.constantFrom(...SECTOR_FAULTS, 'seek'), fc.integer({ min: 1, max: 2 })), { freq: 2 }),
  });
  const settings = fc.record({
    queue: fc.constantFrom(...Object.keys(DISCIPLINES)),
    overlap: fc.constantFrom(0, 1),
    profile: fc.constantFrom('v6', 'netbsd', 'dragonfly', 'solaris'),
    maxphys: fc.constantFrom(4096, 65536),
  });
  const lists = fc.array(fc.array(request, { maxLength: 8 }), { minLength: 2, maxLength: 4 });
  const property = fc.property(
    fc.constantFrom(...families),
    settings,
    fc.boolean(),
    lists,
    (disks, chosen, large, work) => {
      const kernel = new Kernel(disks, chosen, large);
      const { machine, bus } = kernel;
      const models = disks.map(([, type]) => numberedPack({ size: diskFormat(type).blocks * 512 }));
      const touched = [];
      let stamp = 0;
      // Each thread has blocks of its own, 64 in each eighth of a disk, so the order of the threads does not matter.
      const thread = (requests, index) =>
        function* (core) {
          const base = (large ? 0o5000000 : USER) + index * SPACE;
          for (const { disk, zone, offset, blocks, write, fault } of requests) {
            const [unit, type] = disks[disk];
            const { block: dev, blocks: size } = diskNumbers(unit, type);
            const block = Math.floor(size / 8) * zone + 64 * index + offset;
            const bytes = 512 * (blocks ?? 1);
            const drive = machine.drive(unit);
            if (fault?.[0] === 'seek') drive.fault = 'seek';
            else if (fault) drive.sectorFaults.set(block + bytes / 512 - 1, { fault: fault[0], times: fault[1] });
            const data = Uint8Array.from({ length: write ? bytes : 0 }, (_, at) => at + (at >> 9) + stamp);
            stamp++;
            models[disk].write(block * 512, data);
            touched.push([disk, block - 1, block + bytes / 512 + 1]);
            let got: Uint8Array;
            if (blocks) {
              bus.memory.writeBytes(base, data);
              expect(yield* raw(dev, write ? B_WRITE : B_READ, block, bytes, base)(core)).toEqual([0, bytes]);
              got = bus.memory.bytes.slice(base, base + bytes);
            } else {
              core.bio.binval(dev);
              const bp = yield* write ? core.bio.getblk(dev, block) : core.bio.bread(dev, block);
              bp.b_data.set(data);
              got = bp.b_data.slice();
              if (write) yield* core.bio.bwrite(bp);
              else core.bio.brelse(bp);
            }
            expect(core.curproc.u_error).toBe(0);
            expect(Buffer.compare(got, models[disk].subarray(block * 512, block * 512 + bytes))).toBe(0);
          }
        };
      kernel.threads(...work.map(thread));
      expect(kernel.core.driversIdle).toBe(true);
      for (const [disk, first, end] of touched) {
        const [real, model] = [machine.mediumIn(disks[disk][0]), models[disk]].map((pack) =>
          pack.subarray(Math.max(0, first) * 512, end * 512),
        );
        expect(Buffer.compare(real, model)).toBe(0);
      }
    },
  );
  fc.assert(property, { seed: 17, numRuns: rounds(120) });
});

test('random files of random records, with faults, come back from a tape as they were written', () => {
  const dev = tapeNumbers('tm2', false).block;
  const [stays, rewinds] = [dev & 0o377, 2];
  const fault = fc.option(fc.tuple(fc.constantFrom('checksum', 'late', 'header'), fc.integer({ min: 1, max: 3 })));
  const record = fc.record({ words: fc.integer({ min: 8, max: 6000 }), writing: fault, reading: fault });
  const files = fc.array(fc.array(record, { minLength: 1, maxLength: 5 }), { minLength: 1, maxLength: 3 });
  const property = fc.property(files, fc.constantFrom('v6', 'netbsd', 'dragonfly'), (all, profile) => {
    const kernel = new Kernel([['tm2']], { profile, maxphys: 512 });
    const { memory } = kernel.bus;
    const drive = kernel.machine.unit('tm2');
    const inject = (kind) => kind && drive.sectorFaults.set(drive.index, { fault: kind[0], times: kind[1] });
    const contents = (words) => Uint8Array.from({ length: 2 * words }, (_, at) => at * words + (at >> 8));
    kernel.threads(function* (core) {
      for (const file of all) {
        core.tape.open(stays, false, true);
        for (const { words, writing } of file) {
          inject(writing);
          memory.writeBytes(USER, contents(words));
          expect(yield* raw(dev, B_WRITE, 0, 2 * words)(core)).toEqual([0, 2 * words]);
        }
        yield* core.tape.close(file === all.at(-1) ? rewinds : stays);
      }
      for (const file of [...all, []]) {
        core.tape.open(stays, true, false);
        for (const { words, reading } of file) {
          inject(reading);
          expect(yield* raw(dev, B_READ, 0, 16000)(core)).toEqual([0, 2 * words]);
          expect(Buffer.compare(memory.bytes.subarray(USER, USER + 2 * words), contents(words))).toBe(0);
        }
        expect(yield* raw(dev, B_READ, 0, 16000)(core)).toEqual([0, 0]);
        yield* core.tape.close(stays);
      }
    });
  });
  fc.assert(property, { seed: 18, numRuns: rounds(40) });
});

test('the block tape spaces to whichever record is wanted, and knows where its file ends', () => {
  const dev = tapeNumbers('tm0').block;
  const kernel = new Kernel([['tm0']], { nbuf: 6 });
  const order = [19, 3, 25, 4, 20, 0, 12];
  const [found] = kernel.threads(function* (core) {
    const { bio, tape } = core;
    tape.open(0, false, true);
    for (let block = 0; block < 20; block++) {
      const bp = yield* bio.getblk(dev, block);
      bp.b_data.fill(0)[0] = block + 100;
      bio.bdwrite(bp);
    }
    yield* tape.close(0);
    tape.open(0, true, false);
    const words = [];
    for (const block of order) words.push(yield* reads(dev, block)(core));
    yield* tape.close(0);
    return words;
  });
  expect(found).toEqual(order.map((block) => (block < 20 ? block + 100 : 'end')));
  expect([ofType(kernel.events, 'bio.delay'), kernel.printed]).toEqual([[], '']);
});
