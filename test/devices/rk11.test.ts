import { describe, expect, test } from 'vitest';
import { seekTime } from '../../src/devices/disk/drive-type.ts';
import { diskAddress, functionBits, Rkcs, Rkds, Rker } from '../../src/devices/rk/registers.ts';
import { RK05 } from '../../src/devices/rk/rk05.ts';
import { assemble } from '../../src/index.ts';
import { MILLISECOND } from '../../src/unibus/clock.ts';
import { mediumOf, numberedPack, ofType, Rig } from '../support/rig.ts';

const BUFFER = 0o10000;

class Controller extends Rig {
  events = this.record();
  pack = numberedPack();

  constructor() {
    super();
    this.machine.attach('rk0', this.pack);
    this.machine.attach('rk1', numberedPack());
  }

  start(name, { drive = 0, block = 0, words = 256, bits = 0, RKBA = BUFFER, RKDA = diskAddress(drive, block) } = {}) {
    this.set({ RKDA, RKBA, RKWC: -words, RKCS: functionBits(name) | bits | Rkcs.GO });
  }

  /** Gives the command's `rk.done`, at the moment when the controller is ready again. */
  perform(name, options = {}) {
    this.start(name, options);
    while (!(this.get('RKCS') & Rkcs.RDY)) this.wait(0.01);
    return ofType(this.events, 'rk.done').at(-1);
  }

  diskWord(block: number, index: number) {
    return new Uint16Array(this.pack.block(block).buffer)[index];
  }
}

describe('transfers', () => {
  test('a read runs on over surfaces and cylinders, and leaves the registers just past it', () => {
    const rk = new Controller();
    rk.perform('read', { block: 22, words: 3 * 256 });
    expect([0, 512, 1024, 1534].map((offset) => rk.word(BUFFER + offset))).toEqual([22, 23, 24, 24 + 255]);
    expect(['RKWC', 'RKBA', 'RKDA', 'RKER'].map((name) => rk.get(name))).toEqual([0, BUFFER + 1536, 0o41, 0]);
  });

  test('a short read stops in memory, and a short write fills its sector with zeros', () => {
    const rk = new Controller();
    rk.perform('read', { block: 5, words: 2 });
    expect([rk.word(BUFFER + 2), rk.word(BUFFER + 4)]).toEqual([6, 0]);
    rk.perform('write', { block: 9, words: 2 });
    expect([rk.diskWord(9, 1), rk.diskWord(9, 2), rk.diskWord(10, 0)]).toEqual([6, 0, 10]);
  });

  test('the registers show progress while it goes on', () => {
    const rk = new Controller();
    rk.start('read', { block: 1 });
    rk.wait(5);
    const left = 0o200000 - rk.get('RKWC');
    expect(left).toBeGreaterThan(50);
    expect(left).toBeLessThan(200);
    expect([rk.get('RKBA'), rk.get('RKCS') & Rkcs.RDY]).toEqual([BUFFER + 2 * (256 - left), 0]);
  });

  test('the bus address carries into MEX, or stands still with IBA', () => {
    const rk = new Controller();
    rk.perform('read', { block: 7, words: 2, RKBA: 0o177776 });
    expect([rk.word(0o200000), rk.get('RKCS') & Rkcs.MEX]).toEqual([8, 0o20]);
    rk.perform('read', { block: 7, bits: Rkcs.IBA });
    expect([rk.word(BUFFER), rk.word(BUFFER + 2), rk.get('RKBA')]).toEqual([7 + 255, 0, BUFFER]);
  });

  test('write check finds a difference, and read check touches no memory', () => {
    const rk = new Controller();
    rk.perform('read', { block: 3 });
    expect(rk.perform('write-check', { block: 3 }).error).toBe(0);
    expect(rk.perform('write-check', { block: 4 }).error).toBe(Rker.WCE);
    expect(rk.perform('read-check', { block: 8 }).error).toBe(0);
    expect(rk.word(BUFFER)).toBe(3);
  });

  test('a read in format mode gives one header for each sector', () => {
    const rk = new Controller();
    rk.perform('read', { block: 47, words: 2, bits: Rkcs.FMT });
    expect([rk.word(BUFFER), rk.word(BUFFER + 2)]).toEqual([0o40, 0o100]);
  });
});

describe('errors', () => {
  test.each([
    ['NXS', 'read', { RKDA: 0o14 }, []],
    ['NXC', 'seek', { RKDA: 203 << 5 }, []],
    ['NXD', 'read', { drive: 5 }, ['set rk5 disabled']],
    ['DRE', 'read', {}, ['fault rk0 offline']],
    ['WLO', 'write', {}, ['set rk0 locked']],
    ['PGE', 'seek', { bits: Rkcs.FMT }, []],
    ['OVR', 'read', { block: 4871, words: 257 }, []],
    ['NXM', 'read', { RKBA: 0o177000, words: 512 }, ['set cpu 64k']],
    ['SKE', 'read', {}, ['fault rk0 header 0']],
    ['TE', 'read', {}, ['fault rk0 timing 0']],
    ['DLT', 'read', {}, ['fault rk0 late 0']],
  ])('%s is hard, and a control reset clears it', async (error, name, options, commands) => {
    const rk = new Controller();
    await rk.do(...commands);
    rk.perform(name, options);
    expect([rk.get('RKER'), rk.get('RKCS') & (Rkcs.ERR | Rkcs.HE)]).toEqual([Rker[error], Rkcs.ERR | Rkcs.HE]);
    rk.perform('control-reset');
    expect([rk.get('RKER'), rk.get('RKCS')]).toEqual([0, Rkcs.RDY]);
  });

  test('a drive with no pack is one that does not exist', () => {
    const rk = new Controller();
    rk.perform('drive-reset', { drive: 5 });
    expect(rk.get('RKER')).toBe(Rker.NXD | Rker.DRE);
  });

  test('the zeros that fill out a short write are left in RKDB', () => {
    const rk = new Controller();
    rk.poke(0o2000, 0o123);
    rk.perform('write', { RKBA: 0o2000, words: 1 });
    expect(rk.get('RKDB')).toBe(0);
  });

  test('a transfer that stops part way shows how far it got', async () => {
    const rk = new Controller();
    await rk.do('set cpu 64k');
    rk.perform('read', { RKBA: 0o177000, words: 300 });
    expect([0o200000 - rk.get('RKWC'), rk.get('RKBA'), rk.get('RKDA')]).toEqual([44, 0, 1]);
  });

  test('a checksum error is soft, and stops the transfer only with SSE', async () => {
    const rk = new Controller();
    await rk.do('fault rk0 checksum 0');
    rk.perform('read', { words: 512 });
    expect([rk.get('RKER'), rk.get('RKCS') & Rkcs.HE, rk.get('RKWC')]).toEqual([Rker.CSE, 0, 0]);
    rk.perform('read', { words: 512, bits: Rkcs.SSE });
    expect(0o200000 - rk.get('RKWC')).toBe(256);
  });

  test('write lock protects the pack', () => {
    const rk = new Controller();
    rk.perform('write-lock');
    expect(rk.get('RKDS') & Rkds.WPS).toBe(Rkds.WPS);
    expect([rk.perform('write', { block: 1 }).error, rk.diskWord(1, 0)]).toEqual([Rker.WLO, 1]);
  });
});

describe('time', () => {
  test("seeks meet DEC's figures: 10 ms for one cylinder, 50 on average, 85 for the stroke", () => {
    let total = 0;
    for (let from = 0; from < 203; from++)
      for (let to = 0; to < 203; to++) total += seekTime(RK05, Math.abs(from - to));
    expect([seekTime(RK05, 1), seekTime(RK05, 200)]).toEqual([10 * MILLISECOND, 85 * MILLISECOND]);
    expect(Math.round(total / 203 ** 2 / MILLISECOND)).toBe(50);
  });

  test('the wait for a sector depends on where the platter is', () => {
    const rk = new Controller();
    const first = rk.perform('read', { block: 2 });
    expect(rk.perform('read', { block: 2 }).t - first.t).toBeCloseTo(40_000, 0);
    expect(rk.perform('read', { block: 5 }).t - first.t).toBeCloseTo(50_000, 0);
  });

  test('a separate command for the very next sector costs a turn, unless it is set to be caught', async () => {
    const rk = new Controller();
    rk.perform('read', { block: 2 });
    expect(rk.perform('read', { block: 3 }).rotate).toBeGreaterThan(40_000);
    await rk.do('set rk nextsector=caught');
    expect(rk.perform('read', { block: 4 }).rotate).toBeLessThan(500);
  });

  test('the sector counter goes round in 40 ms', () => {
    const rk = new Controller();
    rk.wait(1);
    const seen = Array.from({ length: 13 }, () => {
      const sector = rk.get('RKDS') & Rkds.SC;
      rk.wait(40 / 12);
      return sector;
    });
    expect(seen).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 0]);
  });

  test('drive reset brings the arm home', () => {
    const rk = new Controller();
    rk.perform('read', { block: 2400 });
    rk.perform('drive-reset');
    expect(rk.get('RKDS') & Rkds.RWS).toBe(0);
    rk.wait(100);
    expect([rk.get('RKDS') & Rkds.RWS, rk.machine.drive('rk0').cylinder]).toEqual([Rkds.RWS, 0]);
  });
});

test('two seeks overlap, and each interrupts once when accepted and again when its arm settles', () => {
  const rk = new Controller();
  rk.load(`mov #note, @#220 | mov #240, @#222 | mov #2000, r0
    mov #200.*40, @#177412 | mov #111, @#177404 | wait
    mov #20040, @#177412 | mov #111, @#177404
    1$: wait | br 1$
    note: mov @#177404, (r0)+ | mov @#177400, (r0)+ | rti`);
  rk.machine.run(200 * MILLISECOND);
  const seen = [0, 1, 2, 3].map((n) => [rk.word(0o2000 + 4 * n) & Rkcs.SCP, rk.word(0o2002 + 4 * n) >> 13].join());
  expect(seen).toEqual(['0,0', '0,0', `${Rkcs.SCP},1`, `${Rkcs.SCP},0`]);
  expect(ofType(rk.events, 'rk.interrupt').map(({ t }) => Math.round(t / 1000))).toEqual([0, 0, 10, 85]);
});

test('the bootstrap runs block 0 of any drive, with the unit in R0', async () => {
  const rig = new Rig();
  rig.machine.attach('rk3', mediumOf(assemble('nop\nmov #1170, r5\nhalt').segments[0].bytes));
  expect(await rig.do('boot rk3')).toContain('HALT instruction, PC: 000010');
  expect([rig.get('R0'), rig.get('R5')]).toEqual([3, 0o1170]);
});
