import { describe, expect, test } from 'vitest';
import { Dae, Dcs, RF_FUNCTIONS } from '../../src/devices/rf/registers.ts';
import { assemble } from '../../src/isa/assemble.ts';
import { MILLISECOND } from '../../src/unibus/clock.ts';
import { mediumOf, numberedPack, Rig } from '../support/rig.ts';
import { wholeState } from '../support/state.ts';
import { opened } from '../time/support.ts';

const BUFFER = 0o10000;
const PLATTER_WORDS = 262_144;
const TURN = 1000 / 30;

class Controller extends Rig {
  constructor(platters = 1) {
    super();
    this.machine.attach('rf0', numberedPack({ size: 2 * platters * PLATTER_WORDS }));
  }

  start(name, { word = 0, words = 256, RFCMA = BUFFER, bits = 0, extension = 0 } = {}) {
    const RFDCS = (RF_FUNCTIONS.indexOf(name) << 1) | bits | 1;
    this.set({ RFCMA, RFDAR: word, RFDAE: (word >> 16) | extension, RFWC: -words, RFDCS });
  }

  /** Gives the error bits of DCS, and the milliseconds taken. */
  perform(name, options = {}) {
    const { clock } = this.bus;
    const began = clock.now;
    this.start(name, options);
    while (!(this.get('RFDCS') & Dcs.RDY)) this.wait((clock.nextEvent - clock.now) / MILLISECOND);
    return { error: this.get('RFDCS') & 0o077000, took: (clock.now - began) / MILLISECOND };
  }
}

describe('the RF11', () => {
  test('writes any words, across platters, and leaves their neighbours alone', () => {
    const rf = new Controller(2);
    rf.poke(BUFFER, 7, 8, 9);
    expect(rf.perform('write', { word: PLATTER_WORDS - 1, words: 3 }).error).toBe(0);
    expect(['RFDAE', 'RFDAR', 'RFDBR'].map((name) => rf.get(name))).toEqual([4, 2, 9]);
    rf.perform('read', { word: PLATTER_WORDS - 2, words: 5 });
    expect([0, 2, 4, 6, 8].map((offset) => rf.word(BUFFER + offset))).toEqual([1023 + 254, 7, 8, 9, 1024 + 2]);
    rf.poke(BUFFER + 4, 0);
    const check = rf.perform('write-check', { word: PLATTER_WORDS - 2, words: 5 });
    expect([check.error, rf.get('RFWC')]).toEqual([Dcs.WCE, 0o177776]);
  });

  test('reports a missing disk when it is named or run into, but not after the very last word', async () => {
    const rf = new Controller();
    expect([rf.perform('read', { word: PLATTER_WORDS - 256 }).error, rf.get('RFDAE')]).toEqual([0, 4]);
    expect(rf.perform('read', { word: PLATTER_WORDS - 255 }).error).toBe(Dcs.NED);
    await rf.do('detach rf', 'set rf 3p');
    rf.machine.attach('rf0', mediumOf(undefined, { size: 6 * PLATTER_WORDS }));
    const missing = [0, 1, 2, 3].map((disk) => rf.set({ RFDAE: disk << 2 }) ?? rf.get('RFDCS') >> 15);
    expect(missing).toEqual([0, 0, 0, 1]);
  });

  test('turns at 1800 rpm, moves a word in 16 microseconds, and shows in ADS which word comes next', () => {
    const rf = new Controller();
    rf.perform('read', { word: 1000, words: 1 });
    expect(rf.get('RFADS')).toBe(1001);
    expect(rf.perform('read', { word: 1000, words: 1 }).took).toBeCloseTo(TURN, 2);
    expect(rf.perform('read', { word: 1021, words: 980 }).took).toBeCloseTo(16, 2);
    expect(rf.perform('read', { word: 2006, words: 1 }).took).toBeGreaterThan(TURN);
    expect(rf.perform('read', { word: 2047, words: 2 * 2048 }).took).toBeCloseTo(2 * TURN + 0.64, 2);
  });

  test('can hold the memory address still, and interrupts once', () => {
    const rf = new Controller();
    rf.perform('read', { words: 10, extension: Dae.INHIBIT, bits: Dcs.IE });
    expect([rf.word(BUFFER), rf.word(BUFFER + 2), rf.get('RFCMA')]).toEqual([9, 0, BUFFER]);
    expect(rf.bus.interrupts.grant()).toBe(0o204);
    rf.set({ RFDCS: Dcs.IE });
    expect(rf.bus.interrupts.level).toBe(0);
  });

  test('each fault has its error', async () => {
    const rf = new Controller();
    const outcome = (name, options = {}) => [rf.perform(name, options).error, rf.get('RFDAE')];
    expect(outcome('read', { RFCMA: 0o160000, bits: Dcs.XM })).toEqual([Dcs.FRZ, Dae.NEM]);
    await rf.do('set rf0 locked');
    expect(outcome('write')).toEqual([Dcs.WLO, 0]);
    const faults = {
      'checksum 0': [Dcs.DPE, 0],
      'header 0': [Dcs.FRZ, Dae.APE],
      'timing 0': [Dcs.FRZ, Dae.ATER],
      'late 0': [Dcs.MXF, Dae.DRL],
      offline: [Dcs.NED, 0],
      power: [Dcs.NED, 0],
      unsafe: [Dcs.FRZ, Dae.BTER],
      seek: [Dcs.FRZ, Dae.CTER],
    };
    for (const [fault, errors] of Object.entries(faults)) {
      await rf.do(`fault rf0 ${fault}`);
      expect(outcome('read'), fault).toEqual(errors);
    }
    rf.set({ RFDCS: Dcs.CLEAR });
    expect(outcome('read', { word: 256 })).toEqual([0, 0]);
  });

  test('a program that watches a transfer sees the same under both engines, and after a snapshot', async () => {
    const watch = `mov #20000, @#177464 | mov #-3000, @#177462 | mov #100, @#177466 | mov #5, @#177460
      1$: add @#21000, r0 | inc @#21002 | add @#177462, r1 | tstb @#177460 | bpl 1$ | halt`;
    const rigs = [new Controller(), new Controller()];
    await rigs[1].do('set cpu engine=interpret');
    for (const rig of rigs) rig.load(watch);
    for (const rig of rigs) await rig.do('step 2500', 'save s');
    expect(rigs[0].get('RFCMA')).toBeGreaterThan(0o20000);
    rigs.push(await opened(rigs[0], 'restore s'));
    for (const rig of rigs) await rig.do('go');
    const [translated, interpreted, restored] = rigs.map(wholeState);
    expect([interpreted, restored, rigs[2].get('RFWC')]).toEqual([translated, translated, 0]);
  });

  test('the bootstrap starts block 0 with R0 and R1 set', async () => {
    const rig = new Rig();
    const [{ bytes }] = assemble('mov #123, r3\n halt', { origin: 0 }).segments;
    rig.machine.attach('rf0', mediumOf(bytes, { size: 2 * PLATTER_WORDS }));
    await rig.do('boot rf');
    expect(['r0', 'r1', 'r3'].map((name) => rig.get(name))).toEqual([0, 0o177460, 0o123]);
  });
});
