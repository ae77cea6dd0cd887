// The TM11 and its TU10s. timing.test.ts measures their rates, and tape-image.test.ts tries the file's format.
import { describe, expect, test } from 'vitest';
import { Mtc, Mts, TM_FUNCTIONS, TmAddress } from '../../src/devices/tm/registers.ts';
import { framed, surveyOf } from '../../src/formats/tape-image.ts';
import { assemble } from '../../src/isa/assemble.ts';
import { MILLISECOND, SECOND } from '../../src/unibus/clock.ts';
import { scratch } from '../support/command.ts';
import { ofType, Rig } from '../support/rig.ts';
import { streamOf, tapeImage } from './support.ts';

const BUFFER = 0o20000;
const ERRORS = 0o177600;

class Controller extends Rig {
  events = this.record();

  constructor(image?: Uint8Array, readOnly = false) {
    super();
    this.machine.attach('tm0', streamOf('tape', image, readOnly));
  }

  get tape() {
    return Buffer.from(this.machine.mediumIn('tm0').toBytes());
  }

  start(name: string, count = 0, { unit = 0, address = BUFFER } = {}) {
    const MTC = (unit << 8) | ((address >> 12) & Mtc.XBA) | (TM_FUNCTIONS.indexOf(name) << 1) | Mtc.GO;
    for (const [register, value] of Object.entries({ MTBRC: -count, MTCMA: address, MTC }))
      this.bus.write(TmAddress[register], value & 0o177777);
  }

  /** Waits until the controller is ready, and gives the error bits. */
  finish() {
    const { clock } = this.bus;
    while (!(this.bus.read(TmAddress.MTC) & Mtc.CUR)) {
      clock.skipTo(clock.nextEvent);
      clock.fireDue();
    }
    return this.bus.read(TmAddress.MTS) & ERRORS;
  }

  perform(name: string, count = 0, options = {}) {
    this.start(name, count, options);
    return this.finish();
  }

  /** Gives the error bits, how many bytes came, and the first of them. */
  read(most = 10_000) {
    const errors = this.perform('read', most);
    return [errors, this.get('MTCMA') - BUFFER, this.word(BUFFER) & 0o377];
  }

  write(length: number, byte: number) {
    this.bus.memory.writeBytes(BUFFER, new Uint8Array(length).fill(byte));
    return this.perform('write', length);
  }
}

describe('reading', () => {
  test('gives each record with its length, odd or even, then the tape mark, and then bad tape', () => {
    const tm = new Controller(tapeImage(512, 81, 1, 0));
    expect([tm.read(), tm.read(), tm.read()]).toEqual([
      [0, 512, 1],
      [0, 81, 2],
      [0, 1, 3],
    ]);
    expect([tm.read()[0], tm.read()[0]]).toEqual([Mts.EOF, Mts.BTE]);
  });

  test('an odd length at an odd address touches no byte beside it', () => {
    const tm = new Controller(tapeImage(4));
    tm.poke(BUFFER, 0o177777, 0o177777, 0o177777);
    tm.perform('read', 100, { address: BUFFER + 1 });
    expect([...tm.bus.memory.bytes.subarray(BUFFER, BUFFER + 6)]).toEqual([0o377, 1, 1, 1, 1, 0o377]);
  });

  test('a record that is longer than the count is an error, and the rest of it is passed over', () => {
    const tm = new Controller(tapeImage(100, 6));
    expect([tm.read(10), tm.read()]).toEqual([
      [Mts.RLE, 10, 1],
      [0, 6, 2],
    ]);
  });

  test('a bad record comes with a parity error, and erased tape is not seen', () => {
    const bad = framed(Uint8Array.of(7, 7), 8);
    for (const at of [3, 9]) bad[at] = 0x80;
    const tm = new Controller(Buffer.concat([bad, tapeImage(4)]));
    expect([tm.read(), tm.read()]).toEqual([
      [Mts.PAE, 2, 7],
      [0, 4, 1],
    ]);
    expect([tm.perform('space-reverse', 2), tm.read()]).toEqual([0, [Mts.PAE, 2, 7]]);
  });

  test('stops at the end of memory', () => {
    const tm = new Controller(tapeImage(100, 6));
    expect([tm.perform('read', 100, { address: 0o757770 }), tm.get('MTBRC')]).toEqual([Mts.NXM, 0o200000 - 92]);
    expect(tm.read()).toEqual([0, 6, 2]);
  });

  const SOUND = tapeImage(10, 0, 20);
  test.each([
    ['a torn record', tapeImage(100).subarray(0, 50), 'the file ends within a record of 100 bytes'],
    ['lengths that disagree', tapeImage(100, 8).fill(99, 104, 105), "a record's two lengths disagree, 100 and 99"],
  ])('a tape with %s is read as far as it is sound, and attach names the place', async (_, rest, flaw) => {
    const image = Buffer.concat([SOUND, rest]);
    const tm = new Controller(image);
    expect([0, 1, 2, 3, 4].map(() => tm.read()[0])).toEqual([0, Mts.EOF, 0, Mts.BTE, Mts.BTE]);
    expect([tm.perform('space-reverse', 1), tm.read()]).toEqual([0, [0, 20, 3]]);
    const { status, stdout, stderr } = await scratch({ 'a.tap': image }).script('attach tm0 a.tap');
    expect([status, stdout + stderr]).toEqual([0, expect.stringContaining(`byte 50 (file 1, record 1): ${flaw}`)]);
  });
});

describe('spacing', () => {
  test('counts records, and stops after a tape mark in either direction', () => {
    const tm = new Controller(tapeImage(2, 2, 2, 0, 2, 2));
    expect([tm.perform('space-forward', 2), tm.read()]).toEqual([0, [0, 2, 3]]);
    expect([tm.perform('space-forward', 9), tm.get('MTBRC')]).toEqual([Mts.EOF, 0o200000 - 8]);
    expect([tm.read(), tm.perform('space-reverse', 9), tm.read()[0]]).toEqual([[0, 2, 5], Mts.EOF, Mts.EOF]);
  });

  test('back over the first record is short of the load point, which the next backspace reaches', () => {
    const tm = new Controller(tapeImage(2));
    tm.read();
    const atLoadPoint = () => [tm.perform('space-reverse', 1), tm.get('MTS') & Mts.BOT];
    expect([atLoadPoint(), atLoadPoint(), tm.read()]).toEqual([
      [0, 0],
      [0, Mts.BOT],
      [0, 2, 1],
    ]);
  });
});

describe('writing', () => {
  test("makes SIMH's file", () => {
    const tm = new Controller();
    expect([tm.write(3, 9), tm.perform('write-mark')]).toEqual([0, Mts.EOF]);
    expect([...tm.tape]).toEqual([3, 0, 0, 0, 9, 9, 9, 0, 3, 0, 0, 0, 0, 0, 0, 0]);
  });

  test.each([
    ['the same length', 100, [3, 4]],
    ['a shorter one', 31, [3, 4]],
    ['a longer one', 130, [4]],
    ['one that covers the rest', 400, []],
  ])('a record in the middle with %s erases only those that it touches', (_, length, left) => {
    const tm = new Controller(tapeImage(100, 100, 100, 100));
    tm.read();
    tm.write(length, 9);
    tm.perform('rewind');
    const records = [[0, 100, 1], [0, length, 9], ...left.map((byte) => [0, 100, byte])];
    expect(records.map(() => tm.read())).toEqual(records);
    expect([tm.read()[0], surveyOf(tm.tape).flaw]).toEqual([Mts.BTE, undefined]);
  });

  test('over a torn record makes the tape sound again', () => {
    const tm = new Controller(tapeImage(10, 100).subarray(0, 90));
    tm.read();
    tm.write(4, 2);
    expect(tm.tape).toEqual(tapeImage(10, 4));
  });

  test('is illegal on a locked tape, and with no tape', () => {
    const tm = new Controller(tapeImage(10), true);
    expect([tm.write(2, 9), tm.perform('write-mark'), tm.perform('read', 2, { unit: 1 })]).toEqual(
      Array(3).fill(Mts.ILC),
    );
    expect(tm.tape).toEqual(tapeImage(10));
  });

  test('goes on past the end-of-tape marker, which `capacity` places, with an error each time', async () => {
    const tm = new Controller();
    await tm.do('set tm0 capacity=1');
    const errors = Array.from({ length: 22 }, () => tm.write(50_000, 1));
    expect([errors.indexOf(Mts.EOT), errors.at(-1), tm.get('MTC') & Mtc.ERR]).toEqual([19, Mts.EOT, Mtc.ERR]);
    expect(surveyOf(tm.tape).records).toBe(22);
    expect([tm.perform('space-reverse', 1), tm.get('MTC') & Mtc.ERR]).toEqual([Mts.EOT, 0]);
    expect(tm.perform('space-reverse', 2)).toBe(0);
  });

  test.each([
    [512, 11.9],
    [10_240, 22.0],
  ])('a reel holds records of %i bytes up to %f MB, and rewinds in 192 s', (length, megabytes) => {
    const tm = new Controller();
    let records = 1;
    while (tm.perform('write', length) === 0) records++;
    expect((records * length) / 1e6 / megabytes).toBeCloseTo(1, 1.3);
    tm.perform('rewind');
    tm.wait(200_000);
    expect(ofType(tm.events, 'tm.done').at(-1).seek / 192e6).toBeCloseTo(1, 2);
  });
});

describe('a rewind', () => {
  const wound = () => {
    const tm = new Controller(tapeImage(...Array(10).fill(9000)));
    tm.perform('space-forward', 10);
    return tm;
  };

  test('interrupts at once with the tape moving, and again at the load point', () => {
    const tm = wound();
    tm.load(`mov #note, @#224 | mov #240, @#226 | mov #2000, r0 | mov #117, @#172522 | 1$: wait | br 1$
      note: mov @#172520, (r0)+ | rti`);
    const start = tm.bus.clock.now;
    tm.machine.run(start + 10 * SECOND);
    expect([0, 2, 4].map((at) => tm.word(0o2000 + at))).toEqual([Mts.SELR | Mts.RWS, Mts.SELR | Mts.BOT | Mts.TUR, 0]);
    const tenths = ofType(tm.events, 'tm.interrupt').map(({ t }) =>
      Math.round((1000 * t - start) / (100 * MILLISECOND)),
    );
    expect(tenths).toEqual([0, 10]);
  });

  test('holds a command until it is over', () => {
    const tm = wound();
    tm.perform('rewind');
    tm.start('read', 9000);
    tm.wait(900);
    expect([tm.get('MTC') & Mtc.CUR, tm.get('MTS')]).toEqual([0, Mts.SELR | Mts.RWS]);
    expect([tm.finish(), tm.word(BUFFER) & 0o377]).toEqual([0, 1]);
  });

  test('ends the held command with an error if the tape is taken away', () => {
    const tm = wound();
    tm.perform('rewind');
    tm.start('read', 9000);
    tm.wait(100);
    tm.machine.detach('tm0');
    expect([tm.finish(), tm.machine.busy]).toEqual([Mts.ILC, false]);
  });

  test('leaves the controller free for another drive', () => {
    const tm = wound();
    tm.machine.attach('tm1', streamOf('tape', tapeImage(2)));
    tm.perform('rewind');
    expect([tm.perform('read', 2, { unit: 1 }), tm.machine.unit('tm0').state]).toEqual([0, 'rewinding']);
  });
});

test('a program that gives a rewind and at once waits for the drive finds the load point', () => {
  const tm = new Controller(tapeImage(512, 512));
  tm.read();
  tm.wait(50);
  tm.run('mov #17, @#172522 | 1$: bit #1, @#172520 | beq 1$ | mov @#172520, r0');
  expect(tm.get('R0') & (Mts.BOT | Mts.RWS)).toBe(Mts.BOT);
});

test('a drive settles down before it is ready', () => {
  const tm = new Controller(tapeImage(2));
  tm.read();
  expect(tm.get('MTS')).toBe(Mts.SELR | Mts.SDWN);
  tm.wait(20);
  expect(tm.get('MTS')).toBe(Mts.SELR | Mts.TUR);
});

test.each([
  ['boot tm2', 2],
  ['boot -o tm2', 1],
])('%s starts record %i, with the unit in R0, wherever the tape was', async (command, record) => {
  const rig = new Rig();
  const programs = [1, 2, 3].map((number) => framed(assemble(`mov #${number}, r5\nhalt`).segments[0].bytes));
  rig.machine.attach('tm2', streamOf('tape', Buffer.concat(programs)));
  for (let time = 0; time < 2; time++) {
    expect(await rig.do('deposit r5 0', command)).toContain('HALT instruction, PC: 000006');
    expect([rig.get('R0'), rig.get('R5')]).toEqual([2, record]);
  }
});
