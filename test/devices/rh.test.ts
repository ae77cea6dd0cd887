import { describe, expect, test } from 'vitest';
import { capacity, seekTime } from '../../src/devices/disk/drive-type.ts';
import { RP04, RP06 } from '../../src/devices/rh/drives.ts';
import { CS2_ERRORS, Cs1, Cs2, Ds, Er1, Er3, FUNCTION_CODES, Of } from '../../src/devices/rh/registers.ts';
import { MILLISECOND } from '../../src/unibus/clock.ts';
import { mediumOf, numberedPack, ofType, Rig } from '../support/rig.ts';
import { wholeState } from '../support/state.ts';
import { opened } from '../time/support.ts';

const BUFFER = 0o10000;
const CYLINDER_BLOCKS = 19 * 22;
const IDLE = Ds.MOL | Ds.DPR | Ds.DRY | Ds.VV;
const TURN = 1000 / 60;

class Massbus extends Rig {
  events = this.record();

  constructor(
    model = '11/45',
    readonly pack = numberedPack({ size: capacity(RP06) }),
  ) {
    super(model);
    this.machine.attach('rp0', this.pack);
    this.give('pack-acknowledge');
  }

  give(name, bits = 0) {
    this.set({ RPCS1: FUNCTION_CODES[name] | Cs1.GO | bits });
  }

  start(name, { block = 0, words = 256, RPBA = BUFFER, bits = 0 } = {}) {
    const RPDA = (Math.floor((block % CYLINDER_BLOCKS) / 22) << 8) | (block % 22);
    this.set({ RPDC: Math.floor(block / CYLINDER_BLOCKS), RPDA, RPBA, RPWC: -words });
    this.give(name, bits);
  }

  /** Gives the milliseconds until the controller and the selected drive are both ready. */
  untilReady() {
    const { clock } = this.bus;
    const began = clock.now;
    while (!(this.get('RPCS1') & Cs1.RDY && this.get('RPDS') & Ds.DRY)) {
      expect(clock.pendingCount).toBeGreaterThan(0);
      clock.skipTo(clock.nextEvent);
      clock.fireDue();
    }
    return (clock.now - began) / MILLISECOND;
  }

  perform(name, options = {}) {
    this.start(name, options);
    return this.untilReady();
  }

  get errors() {
    return { drive: this.get('RPER1'), controller: this.get('RPCS2') & CS2_ERRORS };
  }

  get interrupting() {
    return this.bus.interrupts.requests.includes('rp');
  }

  all(...names: string[]) {
    return names.map((name) => this.get(name));
  }

  onPack(block: number) {
    return new Uint16Array(this.pack.block(block).buffer);
  }
}

const NONE = { drive: 0, controller: 0 };

describe('the RH11 and RH70', () => {
  test('only an RH70 answers at 776750', async () => {
    const rp = new Massbus();
    const answers = async (command: string) => {
      await rp.do(command);
      return rp.bus.peek(0o776750) >= 0;
    };
    expect(await answers('set cpu 11/40')).toBe(false);
    expect(await answers('set cpu 11/70')).toBe(true);
    expect(await answers('set rp adapter=rh11')).toBe(false);
  });

  test('an RH70 reaches memory above 256 KB, and an RH11 stops at the top of its own', async () => {
    const rh70 = new Massbus('11/70');
    await rh70.do('set cpu 1m');
    rh70.set({ RPBAE: 4 });
    rh70.perform('read', { block: 5, RPBA: 0o177400 });
    expect([rh70.word(0o1177400), rh70.word(0o1200000), ...rh70.all('RPBAE', 'RPBA')]).toEqual([5, 133, 5, 0o400]);
    const rh11 = new Massbus();
    rh11.perform('read', { RPBA: 0o157770, bits: Cs1.BAE });
    expect([rh11.errors.controller, rh11.get('RPWC')]).toEqual([Cs2.NEM, 0o177404]);
  });

  test('a transfer seeks by itself, and loses one turn on the way to the next cylinder', () => {
    const rp = new Massbus();
    const block = 301 * CYLINDER_BLOCKS - 1;
    rp.perform('read', { block, words: 512 });
    expect([rp.errors, rp.word(BUFFER), rp.word(BUFFER + 512)]).toEqual([NONE, block & 0xffff, (block + 1) & 0xffff]);
    expect(rp.all('RPDC', 'RPCC', 'RPDA', 'RPWC', 'RPAS')).toEqual([301, 301, 1, 0, 0]);
    const { cylinders, seek, rotate, transfer } = ofType(rp.events, 'rp.done').at(-1);
    expect([cylinders, Math.round(seek / 1000), Math.round(transfer / 100)]).toEqual([301, 42, 14]);
    expect(rotate).toBeGreaterThan(6000);
  });

  test('whole tracks pass at one a turn', () => {
    const rp = new Massbus();
    rp.perform('read', { block: 21 });
    expect(rp.perform('read', { block: 22, words: 3 * 22 * 256 })).toBeCloseTo(3 * TURN, 1);
  });

  test('the last sector sets LST, and going beyond it is an overflow', () => {
    const rp = new Massbus();
    const block = 815 * CYLINDER_BLOCKS - 1;
    rp.perform('read', { block });
    expect([rp.errors, rp.get('RPDS')]).toEqual([NONE, IDLE | Ds.LST]);
    rp.perform('read', { block, words: 257 });
    expect([rp.errors.drive, rp.get('RPWC')]).toEqual([Er1.AOE, 0o177777]);
    rp.give('drive-clear');
    rp.perform('read', { block: block + 1 });
    expect(rp.errors.drive).toBe(Er1.IAE);
  });

  test('a short write is filled with zeros, and write check stops at the first word that differs', () => {
    const rp = new Massbus();
    rp.poke(BUFFER, 7, 8, 9, 10);
    rp.perform('write', { block: 3, words: 2 });
    expect([...rp.onPack(3).subarray(0, 3), rp.onPack(4)[0]]).toEqual([7, 8, 0, 4]);
    rp.perform('write-check', { block: 3, words: 2 });
    expect(rp.errors).toEqual(NONE);
    rp.poke(BUFFER + 2, 99);
    rp.perform('write-check', { block: 3, words: 4 });
    expect([rp.errors.controller, ...rp.all('RPDB', 'RPWC')]).toEqual([Cs2.WCE, 8, 0o177776]);
  });

  test('a header is four words before the data', () => {
    const rp = new Massbus();
    const block = 2 * CYLINDER_BLOCKS + 22 + 3;
    rp.poke(BUFFER, Of.FMT22 | 2, 0o403, 0, 0, 55);
    rp.perform('write-header', { block, words: 260 });
    rp.perform('read-header', { block, words: 265, RPBA: 2 * BUFFER });
    const words = [0, 1, 4, 260, 261, 264].map((index) => rp.word(2 * BUFFER + 2 * index));
    expect([rp.onPack(block)[0], words]).toEqual([55, [Of.FMT22 | 2, 0o403, 55, Of.FMT22 | 2, 0o404, block + 1]]);
  });

  test('with BAI every word goes to one address', () => {
    const rp = new Massbus();
    rp.set({ RPCS2: Cs2.BAI });
    rp.perform('read', { block: 1, words: 10 });
    expect([rp.word(BUFFER), rp.word(BUFFER + 2), rp.get('RPBA')]).toEqual([10, 0, BUFFER]);
  });

  test('the data buffer is a queue, and reading it when empty is data late', () => {
    const rp = new Massbus();
    for (const RPDB of [1, 2]) rp.set({ RPDB });
    expect([rp.get('RPCS2'), rp.bus.read(0o776722), rp.bus.read(0o776722)]).toEqual([Cs2.OR | Cs2.IR, 1, 2]);
    rp.bus.read(0o776722);
    expect(rp.get('RPCS2')).toBe(Cs2.DLT | Cs2.IR);
  });

  test('a drive that has had neither a pack nor a type is not there', async () => {
    const rp = new Massbus();
    rp.set({ RPCS2: 1, RPDC: 0 });
    rp.set({ RPCS2: 0 });
    expect(rp.errors.controller).toBe(Cs2.NED);
    await rp.do('set rp1 rp05');
    rp.set({ RPCS1: Cs1.TRE, RPCS2: 1 });
    expect([rp.errors, ...rp.all('RPDT', 'RPDS')]).toEqual([NONE, 0o20021, Ds.DPR | Ds.DRY]);
  });

  test('it refuses a second transfer, and a busy drive refuses a new address', () => {
    const rp = new Massbus();
    rp.start('read', { block: 9 });
    rp.give('write');
    rp.untilReady();
    expect([rp.errors.controller, rp.word(BUFFER)]).toEqual([Cs2.PGE, 9]);
    rp.start('seek', { block: 7 * CYLINDER_BLOCKS });
    rp.set({ RPDC: 1 });
    rp.untilReady();
    expect(rp.all('RPER1', 'RPDC', 'RPCC')).toEqual([Er1.RMR, 7, 7]);
    rp.perform('read');
    expect(rp.errors.controller).toBe(Cs2.MXF);
  });

  test('the bootstrap starts block 0 with the drive in R0 and RPCS1 in R1', async () => {
    const rig = new Rig();
    rig.machine.attach('rp3', mediumOf(new Uint8Array([0o240, 0, 0, 0]), { size: capacity(RP04) }));
    await rig.do('boot rp3');
    expect([rig.cpu.r[0], rig.cpu.r[1], rig.cpu.r[7], rig.get('RPDS')]).toEqual([3, 0o176700, 4, IDLE]);
  });
});

describe('an RP drive', () => {
  test.each([
    [RP04, [7, 28, 50]],
    [RP06, [10, 30, 55]],
  ])("seeks in a little less than DEC's times", (type, limits) => {
    const { cylinders } = type;
    let total = 0;
    for (let distance = 1; distance < cylinders; distance++)
      total += 2 * (cylinders - distance) * seekTime(type, distance);
    const times = [seekTime(type, 1), total / cylinders ** 2, seekTime(type, cylinders - 1)];
    for (const [index, time] of times.entries()) {
      expect(time / MILLISECOND).toBeLessThan(limits[index]);
      expect(time / MILLISECOND).toBeGreaterThan(0.975 * limits[index]);
    }
  });

  test('seeks while another transfers, and is heard only once the controller is ready', () => {
    const rp = new Massbus();
    rp.machine.attach('rp1', numberedPack({ size: capacity(RP04) }));
    rp.start('read', { words: 3 * 22 * 256, bits: Cs1.IE });
    rp.set({ RPCS2: 1, RPDC: 100 });
    rp.give('seek', Cs1.IE);
    rp.wait(10);
    expect([rp.get('RPDS') & (Ds.PIP | Ds.DRY), rp.get('RPCC')]).toEqual([Ds.PIP, 39]);
    rp.wait(20);
    expect([...rp.all('RPAS', 'RPCC'), rp.interrupting]).toEqual([2, 100, false]);
    rp.untilReady();
    expect([rp.errors, rp.interrupting]).toEqual([NONE, true]);
  });

  test('a search ends as its sector begins, and look-ahead follows the platter', () => {
    const rp = new Massbus();
    rp.perform('search', { block: 5 * CYLINDER_BLOCKS + 13 });
    expect(rp.all('RPLA', 'RPCC', 'RPDS')).toEqual([13 << 6, 5, IDLE | Ds.ATA]);
    rp.wait((2.6 * TURN) / 22);
    expect(rp.get('RPLA')).toBe((15 << 6) | (2 << 4));
    expect(rp.perform('search', { block: 5 * CYLINDER_BLOCKS + 13 })).toBeCloseTo((19.4 * TURN) / 22, 2);
  });

  test('attention interrupts until it is cleared, but only once each time that IE is set', () => {
    const rp = new Massbus();
    rp.perform('seek', { bits: Cs1.IE });
    expect([rp.bus.interrupts.grant(), rp.interrupting]).toEqual([0o254, false]);
    rp.set({ RPCS1: Cs1.IE });
    expect(rp.interrupting).toBe(true);
    rp.set({ RPAS: 1 });
    expect(rp.interrupting).toBe(false);
    expect(ofType(rp.events, 'rp.interrupt')).toMatchObject([{ cause: 'seek', drive: 0 }]);
  });

  test('writing RDY and IE together interrupts, even if IE is then cleared', () => {
    const rp = new Massbus();
    rp.set({ RPCS1: Cs1.RDY | Cs1.IE });
    rp.set({ RPCS1: 0 });
    expect(rp.interrupting).toBe(true);
  });

  test('unload lasts until a pack is attached, which must then be acknowledged', () => {
    const rp = new Massbus();
    rp.give('unload');
    rp.wait(1000);
    expect(rp.get('RPDS')).toBe(Ds.PIP | Ds.DPR);
    rp.machine.attach('rp0', numberedPack({ size: capacity(RP06) }));
    expect(rp.get('RPDS')).toBe((IDLE & ~Ds.VV) | Ds.ATA);
    rp.set({ RPDC: 4, RPDA: 5, RPOF: Of.FMT22 });
    rp.give('preset');
    expect(rp.all('RPDS', 'RPDC', 'RPDA', 'RPOF')).toEqual([IDLE, 0, 0, Of.SCG]);
  });

  test('offset and return to centre each take time and raise attention', () => {
    const rp = new Massbus();
    rp.set({ RPOF: 0o20 });
    expect([rp.perform('offset'), ...rp.all('RPAS', 'RPOF')]).toEqual([7, 1, Of.SCG | 0o20]);
    expect([rp.perform('return-to-centre'), ...rp.all('RPAS', 'RPOF')]).toEqual([7, 1, Of.SCG]);
  });

  test.each([
    ['fault rp0 checksum 3', { drive: Er1.DCK | Er1.ECH }],
    ['fault rp0 header 3', { drive: Er1.HCRC }],
    ['fault rp0 timing 3', { drive: Er1.DTE }],
    ['fault rp0 late 3', { controller: Cs2.DLT }],
    ['fault rp0 offline', { drive: Er1.UNS }],
    ['fault rp0 unsafe', { drive: Er1.UNS, controller: Cs2.MXF }],
    ['fault rp0 power', { drive: Er1.UNS, controller: Cs2.MXF }],
  ])('%s', async (fault, errors) => {
    const rp = new Massbus();
    await rp.do(fault);
    rp.perform('read', { block: 2, words: 1024 });
    expect([rp.errors, rp.get('RPCS1') & Cs1.TRE]).toEqual([{ ...NONE, ...errors }, Cs1.TRE]);
    await rp.do('fault rp0 none');
    rp.give('drive-clear');
    rp.perform('read', { block: 2, words: 1024 });
    expect([rp.errors, rp.get('RPCS1') & Cs1.SC]).toEqual([NONE, 0]);
  });

  test('a seek fault lasts until a recalibrate', async () => {
    const rp = new Massbus();
    rp.perform('seek', { block: 9 * CYLINDER_BLOCKS });
    await rp.do('fault rp0 seek');
    rp.perform('read');
    expect([rp.get('RPER3'), rp.get('RPCS1') & Cs1.TRE]).toEqual([Er3.SKI, Cs1.TRE]);
    rp.give('drive-clear');
    rp.perform('recalibrate');
    expect(rp.all('RPCC', 'RPDS')).toEqual([0, IDLE | Ds.ATA]);
    rp.perform('read', { block: 6 });
    expect(rp.word(BUFFER)).toBe(6);
  });

  test.each([
    ['set rp0 locked', Er1.WLE],
    ['fault rp0 offline', Er1.UNS],
    ['detach rp0', Er1.UNS],
  ])('%s in the middle of a sector ends a write, and leaves the sector as it was', async (command, error) => {
    const rp = new Massbus();
    rp.start('write', { block: 1, bits: Cs1.IE });
    while (rp.get('RPBA') === BUFFER) rp.wait(0.1);
    await rp.do(command);
    rp.untilReady();
    expect([rp.errors.drive, rp.interrupting, rp.pack.revision]).toEqual([error, true, 0]);
  });
});

describe.each(['11/45', '11/70'])('on an %s, a long transfer that the program watches', (model) => {
  const shortPack = () => mediumOf(numberedPack().base.image.subarray(0, 500_000), { size: capacity(RP04) });
  const PROGRAM = `mov #1, @#176734 | mov #11020, @#176706 | mov #${BUFFER.toString(8)}, @#176704 | mov #-6000, @#176702
    mov #73, @#176700 | 1$: add @#176702, r0 | add @#14000, r1 | tstb @#176700 | bpl 1$
    mov #31, @#176700 | 2$: tstb @#176712 | bpl 2$ | mov @#176720, r2`;

  test('is the same under both engines', () => {
    const [translated, interpreted] = ['translate', 'interpret'].map((engine) => {
      const rp = new Massbus(model, shortPack());
      rp.machine.interpreter.engine = engine;
      rp.run(PROGRAM);
      return [wholeState(rp), rp.events];
    });
    expect(translated).toEqual(interpreted);
  });

  test('goes on alike from a snapshot in the middle of a sector', async () => {
    const rp = new Massbus(model, shortPack());
    rp.load(`${PROGRAM} | halt`);
    while (rp.get('RPBA') < BUFFER + 700) await rp.do('step 50');
    await rp.do('save s');
    const copy = await opened(rp, 'restore s');
    for (const each of [rp, copy]) await each.do('go');
    expect([copy.get('RPWC'), wholeState(copy)]).toEqual([0, wholeState(rp)]);
  });
});
