import { describe, expect, test } from 'vitest';
import { capacity } from '../../src/devices/disk/drive-type.ts';
import { RP02, RP03 } from '../../src/devices/rp11/drives.ts';
import { RP11_FUNCTIONS, Rpcs, Rpds, Rper } from '../../src/devices/rp11/registers.ts';
import { assemble } from '../../src/isa/assemble.ts';
import { MILLISECOND } from '../../src/unibus/clock.ts';
import { mediumOf, numberedPack, ofType, Rig } from '../support/rig.ts';
import { wholeState } from '../support/state.ts';
import { opened } from '../time/support.ts';

const BUFFER = 0o10000;
const place = (track: number, sector: number) => (track << 8) | sector;

class Controller extends Rig {
  events = this.record();

  constructor(type = RP03) {
    super();
    for (const unit of ['rr0', 'rr1']) this.machine.attach(unit, numberedPack({ size: capacity(type) }));
  }

  start(name, { drive = 0, words = 256, RPBA = BUFFER, RPCA = 0, RPDA = 0, bits = 0 } = {}) {
    this.set({ RPBA, RPCA, RPDA, RPWC: -words, RPCS: (drive << 8) | (RP11_FUNCTIONS.indexOf(name) << 1) | bits | 1 });
  }

  /** Gives the milliseconds until the register has one of those bits. */
  until(register: string, bits: number) {
    const { clock } = this.bus;
    const began = clock.now;
    while (!(this.get(register) & bits)) this.wait((clock.nextEvent - clock.now) / MILLISECOND);
    return (clock.now - began) / MILLISECOND;
  }

  /** Gives RPER. */
  perform(name, options = {}) {
    this.start(name, options);
    this.until('RPCS', Rpcs.RDY);
    return this.get('RPER');
  }

  takeInterrupt() {
    return this.bus.interrupts.level === 5 && this.bus.interrupts.grant() === 0o254;
  }
}

describe('the RP11', () => {
  test('a transfer seeks by itself and goes on across cylinders, to the end of the pack', () => {
    const rp = new Controller();
    expect(rp.perform('read', { RPCA: 100, RPDA: place(19, 9), words: 300 })).toBe(0);
    expect([0, 512, 598, 600].map((offset) => rp.word(BUFFER + offset))).toEqual([20199, 20200, 20243, 0]);
    expect([rp.get('RPCA'), rp.get('SUCA'), rp.get('RPDA') & 0o17417, rp.get('RPBA')]).toEqual([
      101,
      101,
      1,
      BUFFER + 600,
    ]);
    expect(rp.perform('read', { RPCA: 405, RPDA: place(19, 9) })).toBe(0);
    expect([rp.perform('read', { RPCA: 405, RPDA: place(19, 9), words: 258 }), rp.get('RPWC')]).toEqual([
      Rper.EOP,
      0o177776,
    ]);
  });

  test('a short write ends in zeros, and a write check finds a difference', () => {
    const rp = new Controller();
    rp.poke(BUFFER, 5, 6, 7);
    expect([rp.perform('write', { RPDA: 3, words: 2 }), rp.perform('write-check', { RPDA: 3, words: 2 })]).toEqual([
      0, 0,
    ]);
    expect([...rp.machine.drive('rr0').medium.block(3).subarray(0, 8)]).toEqual([5, 0, 6, 0, 0, 0, 0, 0]);
    expect([rp.perform('write-check', { RPDA: 3, words: 4 }), rp.get('RPCS') >> 14]).toEqual([Rper.WCE, 2]);
  });

  test('seeks overlap, and each attention gives one interrupt', () => {
    const rp = new Controller();
    rp.perform('seek', { RPCA: 405 });
    rp.perform('seek', { RPCA: 1, drive: 1, bits: Rpcs.AIE });
    expect([rp.get('RPDS') & (Rpds.SUSU | Rpds.SURDY), rp.takeInterrupt()]).toEqual([Rpds.SUSU, false]);
    for (const attention of [2, 1]) {
      rp.until('RPDS', Rpds.ATTN);
      expect([rp.get('RPDS') & Rpds.ATTN, rp.takeInterrupt(), rp.takeInterrupt()]).toEqual([attention, true, false]);
      rp.set({ RPDS: attention, RPCS: Rpcs.AIE });
      expect(rp.takeInterrupt()).toBe(false);
    }
    expect(rp.session.now).toBeLessThan(55_100);
    expect(ofType(rp.events, 'rr.interrupt').map(({ cause, drive }) => `${cause} ${drive}`)).toEqual([
      'seek 1',
      'seek 0',
    ]);
  });

  test('without a seek it finds a header anywhere, but data only on its own cylinder', () => {
    const rp = new Controller();
    rp.perform('seek', { RPCA: 300 });
    expect(rp.perform('read-no-seek', { RPDA: place(7, 4), words: 3, bits: Rpcs.HDR | Rpcs.MODE })).toBe(0);
    expect([0, 2, 4].map((offset) => rp.word(BUFFER + offset))).toEqual([0, (300 << 6) | (7 << 1), 4]);
    expect([rp.perform('read-no-seek'), rp.get('RPDS') & Rpds.HNF]).toEqual([Rper.DSKERR, Rpds.HNF]);
    expect([rp.perform('read-no-seek', { RPCA: 300 }), rp.word(BUFFER)]).toEqual([0, 60000]);
  });

  test('a reset is taken while it is busy, and interrupts if IDE is set; any other function is an error', () => {
    const rp = new Controller();
    rp.start('read', { RPCA: 200 });
    rp.start('write', { RPCA: 200 });
    expect(rp.get('RPER')).toBe(Rper.PROG);
    expect([rp.perform('reset', { bits: Rpcs.IDE }), rp.takeInterrupt(), rp.takeInterrupt()]).toEqual([0, true, false]);
    rp.wait(100);
    expect([rp.word(BUFFER + 2), rp.takeInterrupt()]).toEqual([0, false]);
  });

  test('each mistake and each fault has its error', async () => {
    const rp = new Controller(RP02);
    const mistakes = [{ RPCA: 203 }, { RPDA: place(20, 0) }, { RPDA: 10 }, { drive: 5 }, { bits: Rpcs.HDR }];
    expect(mistakes.map((options) => rp.perform('read', options))).toEqual([
      Rper.NXC,
      Rper.NXT,
      Rper.NXS,
      Rper.PROG,
      Rper.MODE,
    ]);
    expect(rp.perform('read', { RPBA: 0o160000, bits: Rpcs.MEX })).toBe(Rper.NXME);
    const errors = { checksum: Rper.CSME, header: Rper.FMTE, timing: Rper.DSKERR, late: Rper.TIMEE };
    for (const [fault, error] of Object.entries(errors)) {
      await rp.do(`fault rr0 ${fault} 1`);
      expect([rp.perform('read', { words: 1024 }), rp.get('RPDA') & 15], fault).toEqual([error, 2]);
    }
    await rp.do('set rr0 locked', 'fault rr1 seek');
    expect(rp.perform('write')).toBe(Rper.WPV);
    expect([rp.perform('read', { drive: 1 }), rp.get('RPDS')]).toEqual([Rper.DSKERR, Rpds.SUOL | Rpds.SUSI]);
    expect([rp.perform('home-seek', { drive: 1 }), rp.perform('read', { drive: 1 })]).toEqual([0, 0]);
    for (const [fault, error] of Object.entries({ offline: Rper.PROG, unsafe: Rper.FUV, power: Rper.FUV })) {
      await rp.do(`fault rr0 ${fault}`);
      expect(rp.perform('read'), fault).toBe(error);
    }
  });

  test('an RP03 has its published seeks, turn and word time', () => {
    const rp = new Controller();
    const seekTo = (RPCA: number) => {
      rp.set({ RPDS: Rpds.ATTN });
      rp.start('seek', { RPCA });
      return rp.until('RPDS', Rpds.ATTN);
    };
    expect([seekTo(405), seekTo(404)]).toEqual([55, 7.5]);
    expect(seekTo(404 - 135)).toBeCloseTo(30.4, 1);
    const counter = Array.from({ length: 11 }, () => rp.wait(2.5) ?? (rp.get('RPDA') >> 4) & 15);
    expect(counter).toEqual(counter.map((_, index) => (counter[0] + index) % 10));
    rp.start('read');
    while (rp.word(BUFFER + 2) === 0) rp.wait(0.001);
    const before = rp.get('RPWC');
    rp.wait(1.5);
    expect(rp.get('RPWC') - before).toBe(200);
  });

  test('a snapshot in mid-write goes on alike', async () => {
    const rp = new Controller(RP02);
    await rp.do('detach rr1');
    rp.machine.attach('rr0', mediumOf(undefined, { size: capacity(RP02) }));
    rp.poke(BUFFER + 600, 1, 2, 3);
    rp.start('write', { RPCA: 3, RPDA: place(19, 8), words: 2000 });
    while (rp.get('RPBA') < BUFFER + 700) rp.wait(0.1);
    await rp.do('save s');
    const copy = await opened(rp, 'restore s');
    for (const rig of [rp, copy]) rig.wait(100);
    expect([copy.get('RPWC'), wholeState(copy)]).toEqual([0, wholeState(rp)]);
  });

  test('the bootstrap starts block 0 with R0 and R1 set', async () => {
    const rig = new Rig();
    const [{ bytes }] = assemble('mov #123, r3\n halt', { origin: 0 }).segments;
    rig.machine.attach('rr6', mediumOf(bytes, { size: capacity(RP03) }));
    await rig.do('boot rr6');
    expect(['r0', 'r1', 'r3'].map((name) => rig.get(name))).toEqual([6, 0o176714, 0o123]);
  });
});
