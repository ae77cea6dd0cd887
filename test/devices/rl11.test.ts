import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seekTime } from '../../src/devices/disk/drive-type.ts';
import { RL01, RL02 } from '../../src/devices/rl/drives.ts';
import { DriveStatus, RL_FUNCTIONS, Rlcs } from '../../src/devices/rl/registers.ts';
import { timelineOf } from '../../src/inspect/timeline.ts';
import { MILLISECOND } from '../../src/unibus/clock.ts';
import { numberedPack, ofType, Rig } from '../support/rig.ts';
import { wholeState } from '../support/state.ts';
import { opened } from '../time/support.ts';

const BUFFER = 0o10000;
const RL02_BYTES = 10_485_760;
const ERRORS = Rlcs.ERR | Rlcs.DE | Rlcs.NXM | Rlcs.DLT | Rlcs.DCRC | Rlcs.OPI;
const address = (cylinder: number, head: number, sector: number) => (cylinder << 7) | (head << 6) | sector;

class Controller extends Rig {
  events = this.record();
  pack = numberedPack({ size: RL02_BYTES });

  constructor() {
    super();
    this.machine.attach('rl0', this.pack);
    this.status(0o13);
  }

  start(name, { drive = 0, words = 256, RLBA = BUFFER, RLDA = 0, bits = 0 } = {}) {
    this.set({ RLBA, RLDA, RLMP: -words, RLCS: (drive << 8) | (RL_FUNCTIONS.indexOf(name) << 1) | bits });
  }

  /** Gives the error bits, and the milliseconds until the controller was ready again. */
  perform(name, options = {}) {
    const began = this.bus.clock.now;
    this.start(name, options);
    while (!(this.get('RLCS') & Rlcs.CRDY)) this.wait(0.01);
    return { error: this.get('RLCS') & ERRORS, took: (this.bus.clock.now - began) / MILLISECOND };
  }

  status(RLDA = 3, drive = 0) {
    this.perform('get-status', { RLDA, drive });
    return this.get('RLMP');
  }

  seek(distance: number, head = 0) {
    return this.perform('seek', { RLDA: (Math.abs(distance) << 7) | (head << 4) | (distance > 0 ? 4 : 0) | 1 });
  }

  header() {
    this.perform('read-header');
    return this.get('RLMP');
  }
}

describe('the RL11', () => {
  test('answers only once it has been named, and never at 774410', async () => {
    const rig = new Rig();
    const answers = () => [0o774400, 0o773200, 0o774410].map((at) => rig.bus.peek(at) >= 0);
    await rig.do('show rl', 'detach rl0', 'break rl');
    expect(answers()).toEqual([false, false, false]);
    await rig.do('step', 'set rl1 rl01');
    expect(answers()).toEqual([true, true, false]);
    await rig.do('step', 'back 2');
    expect(answers()).toEqual([false, false, false]);
    await rig.do('travel now');
    expect([answers(), rig.machine.drive('rl1').type]).toEqual([[true, true, false], RL01]);
  });

  test('a transfer waits for the arm, and does not go on to the next track', () => {
    const rl = new Controller();
    expect(rl.seek(300, 1).took).toBeLessThan(0.1);
    expect(rl.get('RLCS') & Rlcs.DRDY).toBe(0);
    const { error, took } = rl.perform('read', { RLDA: address(300, 1, 38), words: 512 });
    const block = 300 * 40 + 20 + 19;
    expect([error, Math.round(took)]).toEqual([Rlcs.ERR | Rlcs.OPI | Rlcs.DLT, 200]);
    expect([0, 510, 512].map((offset) => rl.word(BUFFER + offset))).toEqual([block, block + 255, 0]);
    expect(['RLDA', 'RLBA', 'RLMP'].map((name) => rl.get(name))).toEqual([address(300, 1, 40), BUFFER + 512, 0o177400]);
  });

  test('there is no implied seek', () => {
    const rl = new Controller();
    expect(rl.perform('read', { RLDA: address(1, 0, 0) }).error).toBe(Rlcs.ERR | Rlcs.OPI | Rlcs.DLT);
    expect([rl.word(BUFFER + 2), rl.header() >> 6]).toEqual([0, 0]);
  });

  test('a short write fills its sector with zeros, and leaves the other half of the block', () => {
    const rl = new Controller();
    rl.poke(BUFFER, 7, 8, 9);
    rl.perform('write', { RLDA: 4, words: 2 });
    const words = new Uint16Array(rl.pack.block(2).buffer);
    expect([words[1], words[2], words[127], words[128]]).toEqual([8, 0, 0, 2 + 128]);
    expect(rl.perform('write-check', { RLDA: 4, words: 2 }).error).toBe(0);
    expect(rl.perform('write-check', { RLDA: 4, words: 3 }).error).toBe(Rlcs.ERR | Rlcs.DCRC);
  });

  test('read header gives the sector that is really passing, so a turn takes 25 ms', () => {
    const rl = new Controller();
    const first = rl.header();
    const began = rl.bus.clock.now;
    const sectors = Array.from({ length: 40 }, () => rl.header());
    expect(sectors).toEqual(sectors.map((_, index) => (first + index + 1) % 40));
    expect((rl.bus.clock.now - began) / MILLISECOND).toBeCloseTo(25, 1);
  });

  test('an arm that runs into a guard band comes back to the nearest even cylinder', () => {
    const rl = new Controller();
    const reached = (distance: number) => rl.seek(distance) && rl.header() >> 7;
    expect([reached(511), reached(1), reached(-511), reached(-1)]).toEqual([511, 510, 0, 0]);
  });

  test.each([RL01, RL02])("an $name's seeks take 15, 55 and 100 ms", (type) => {
    const { cylinders } = type;
    let total = 0;
    for (let distance = 1; distance < cylinders; distance++)
      total += 2 * (cylinders - distance) * seekTime(type, distance);
    const times = [seekTime(type, 1), total / cylinders ** 2, seekTime(type, cylinders - 1)];
    expect(times.map((time) => Math.round(time / MILLISECOND))).toEqual([15, 55, 100]);
  });

  test('status tells of the type, a new pack, an empty drive and a write to a protected one', async () => {
    const rl = new Controller();
    rl.machine.attach('rl1', numberedPack({ size: RL02_BYTES / 2 }));
    expect([rl.status(), rl.status(3, 1), rl.status(0o13, 1), rl.status(3, 2)]).toEqual([0o235, 0o1035, 0o35, 0o250]);
    await rl.do('set rl0 locked');
    expect(rl.perform('write').error).toBe(Rlcs.ERR | Rlcs.DE);
    expect([rl.status() & ~0o235, rl.pack.revision]).toEqual([DriveStatus.writeLocked | DriveStatus.writeGateError, 0]);
  });

  test.each([
    ['checksum 3', Rlcs.DCRC],
    ['header 3', Rlcs.OPI | Rlcs.DCRC],
    ['timing 3', Rlcs.OPI | Rlcs.DLT],
    ['late 3', Rlcs.DLT],
    ['offline', Rlcs.OPI],
    ['unsafe', Rlcs.OPI | Rlcs.DE],
    ['power', Rlcs.OPI | Rlcs.DE],
    ['seek', Rlcs.OPI | Rlcs.DE],
  ])('fault rl0 %s', async (fault, bits) => {
    const rl = new Controller();
    await rl.do(`fault rl0 ${fault}`);
    expect(rl.perform('read', { RLDA: 4, words: 1024 }).error).toBe(Rlcs.ERR | bits);
    await rl.do('fault rl0 none');
    expect(rl.perform('read', { RLDA: 4, words: 1024 }).error).toBe(0);
  });

  test('at the top of memory a transfer stops, with the words that are left in its count', () => {
    const rl = new Controller();
    expect(rl.perform('read', { RLBA: 0o157770, bits: Rlcs.BAE }).error).toBe(Rlcs.ERR | Rlcs.NXM);
    expect(rl.get('RLMP')).toBe(0o177400 + 4);
  });

  test('has breakpoints, an inspector, a timeline and a way back', async () => {
    const rl = new Controller();
    rl.load(
      'mov #done, @#160 | mov #205, @#174404 | mov #6, @#174400 | 1$: tstb @#174400 | bpl 1$ | mov #210, @#174404 | mov #10000, @#174402 | mov #-400, @#174406 | mov #114, @#174400 | wait | done: halt',
    );
    expect(await rl.do('break rl read 44', 'break rk', 'go')).toContain('RL11 begins read of block 44 on rl0');
    expect(await rl.do('step rl', 'show rl')).toMatch(
      /RL11 ends seek.*RLDA 000210 +disk address: block 44.*rl0: pack, RL02, arm on cylinder 1/s,
    );
    expect(await rl.do('step rl', 'step disk', 'go')).toMatch(/RL11 ends read of block 44.*RL11 interrupt.*HALT/s);
    const { spans } = timelineOf(rl.events, rl.session.now);
    expect(new Set(spans.map(({ lane }) => lane))).toEqual(
      new Set(['queue', 'seek', 'rotation', 'transfer', 'interrupt']),
    );
    expect([rl.word(BUFFER), await rl.do('back break'), rl.word(BUFFER)]).toEqual([
      44,
      expect.stringContaining('begins read'),
      0,
    ]);
  });

  test('whatever is written to its registers, a snapshot at any moment goes on alike', async () => {
    const write = fc.tuple(fc.constantFrom('rlcs', 'rlcs', 'rlba', 'rlda', 'rlmp'), fc.nat(0o177777), fc.nat(3000));
    const TAMED = {
      rlcs: (word) => word & 0o416,
      rlba: (word) => 0o10000 + (word & 0o7776),
      rlda: (word) => word & 0o237,
      rlmp: (word) => word | 0o177000,
    };
    const property = fc.asyncProperty(fc.array(write, { minLength: 8, maxLength: 20 }), async (writes) => {
      const rig = new Rig();
      rig.machine.attach('rl0', numberedPack({ size: RL02_BYTES / 2 }));
      rig.load('1$: add @#10100, r0 | add @#174402, r1 | br 1$');
      for (const [name, word, steps] of writes)
        await rig.do(`deposit ${name} ${TAMED[name](word).toString(8)}`, `step ${steps + 1}`);
      await rig.do('save s');
      const copy = await opened(rig, 'restore s');
      for (const each of [rig, copy]) await each.do('step 100000');
      expect([copy.get('RLCS') & Rlcs.CRDY, wholeState(copy)]).toEqual([Rlcs.CRDY, wholeState(rig)]);
    });
    await fc.assert(property, { seed: 14, numRuns: 5 });
  });
});

describe('two controllers at once', () => {
  /** Reads a track from each disk, over and over, while it adds up both buffers and both bus addresses. */
  const both = (rlBuffer: string) => `mov #14, r5
    again: clr @#177412 | mov #20000, @#177410 | mov #-6000, @#177406 | mov #5, @#177404
    clr @#174404 | mov #${rlBuffer}, @#174402 | mov #-12000, @#174406 | mov #14, @#174400
    1$: add @#23000, r0 | add @#${rlBuffer}+4000, r1 | inc @#23000 | inc r2 | bit #77, r2 | bne 1$
    add @#177410, r3 | add @#174402, r3 | tstb @#177404 | bpl 1$ | tstb @#174400 | bpl 1$
    mov @#33776, r4 | sob r5, again`;

  function run(engine, rlBuffer: string, deferring = true) {
    const rig = new Controller();
    rig.machine.attach('rk0', numberedPack());
    rig.machine.interpreter.engine = engine;
    // A stretch of memory that is taken already cannot be deferred, so each word then has an event of its own.
    if (!deferring)
      for (const { device } of rig.machine.slots) if (device.transfer) device.transfer.mayDefer = () => false;
    rig.run(both(rlBuffer));
    return rig;
  }

  test('an RK05 and an RL02 transfer at the same moment, and both deliver every word', () => {
    const rig = run('translate', '40000');
    const during = (type) =>
      ofType(rig.events, type)
        .filter(({ transfer }) => transfer > 0)
        .map(({ t, transfer }) => [t - transfer, t]);
    const overlaps = during('rk.done').flatMap(([from, to]) =>
      during('rl.done').map(([start, end]) => Math.min(to, end) - Math.max(from, start)),
    );
    // For longer than a sector of either takes to pass.
    expect(Math.max(...overlaps)).toBeGreaterThan(40_000 / 12);
    const wrong = (buffer: number, words: number) =>
      Array.from({ length: words }, (_, index) => buffer + 2 * index).filter(
        (at, index) => at !== 0o23000 && rig.word(at) !== (index >> 8) + (index & 255),
      );
    expect([wrong(0o20000, 0o6000), wrong(0o40000, 0o12000)]).toEqual([[], []]);
  });

  test.each([
    ['buffers of their own', '40000'],
    ['one buffer', '20100'],
  ])(
    'into %s, both engines give the same state and trace, and the same words as DMA without deferring',
    (_, buffer) => {
      const [translated, interpreted, plain] = [
        run('translate', buffer),
        run('interpret', buffer),
        run('interpret', buffer, false),
      ];
      expect([wholeState(translated), translated.events]).toEqual([wholeState(interpreted), interpreted.events]);
      const data = (rig) => Buffer.from(rig.bus.memory.bytes.subarray(0o23002, 0o70000));
      expect([data(plain).equals(data(interpreted)), plain.events]).toEqual([true, interpreted.events]);
    },
  );
});
