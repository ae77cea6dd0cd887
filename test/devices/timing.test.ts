// A program inside the machine times each type of drive with the KW11-P, using nothing but reads.
// TEST_TIMINGS=show prints what it measures.
import { expect, test } from 'vitest';
import { CONTROLLER_TYPES, DISK_TYPES } from '../../src/devices/registry.ts';
import { DRIVERS, withDriver } from './drivers.ts';
import { runToEnd, tapeImage, withMedium } from './support.ts';

/**
 * Turns and seeks are in milliseconds, `word` in microseconds, and `sustained` in KB/s. `average` is over all pairs of
 * cylinders. A drive that is `assumed` has no published figures.
 */
const RL = { turn: 25, one: 15, average: 55, full: 100, word: 3.9 };
const RP04 = { turn: 16.67, one: 7, average: 28, full: 50, word: 2.48 };
const PUBLISHED = {
  rk05: { turn: 40, one: 10, average: 50, full: 85, word: 11.1, sustained: 102.4 },
  rl01: RL,
  rl02: RL,
  rp03: { turn: 25, one: 7.5, average: 29, full: 55, word: 7.5 },
  rp04: RP04,
  rp05: RP04,
  rp06: { turn: 16.67, one: 10, average: 30, full: 55, word: 2.48 },
  '1p': { turn: 33.33, word: 16, sustained: 123 },
  // A program sees only the rate at which the controller's buffer empties on to the Unibus.
  ra81: { turn: 16.67, one: 6, average: 28, full: 52, word: 2.3 },
};
/** Those of docs/fidelity.md, for the drives that have none published. */
const ASSUMED = {
  rp02: { turn: 25, one: 20, average: 50, full: 80, word: 7.5 },
  ra60: { turn: 16.67, one: 7, average: 41.7, full: 75, word: 2.3 },
  ra80: { turn: 16.67, one: 6, average: 25, full: 50, word: 2.3 },
  ra82: { turn: 16.67, one: 6, average: 24, full: 45, word: 2.3 },
};
const TOLERANCE = 0.03;
const TICKS_IN_MILLISECOND = 100;

/** Each routine leaves a count of the clock's ticks in `ticks`. */
const STOPWATCH = `
  begin: clr @#172540 | clr @#172542 | mov #21, @#172540 | rts pc
  lap: mov @#172544, ticks | rts pc
  whole: jsr pc, read | jmp await
  ticks: .word 0`;

/** From the end of one read of a sector to the end of the next. */
const TURN = 'jsr pc, whole | jsr pc, begin | jsr pc, whole | jsr pc, lap | halt';

/**
 * The least time that a read on cylinder FAR can take with the arm on cylinder 0. The program finds, by halving, the
 * delay before the read that leaves no wait for the sector.
 */
const LEAST_TIME = `clr r4 | jsr pc, try | mov ticks, best | mov #4000, r5
  1$: add r5, r4 | jsr pc, try | cmp ticks, best | blo 2$ | sub r5, r4 | br 3$
  2$: mov ticks, best
  3$: asr r5 | bne 1$ | mov best, ticks | halt
  try: clr cyl | mov #100, words | jsr pc, whole | jsr pc, begin | mov #FAR, cyl | mov #LENGTH, words
  1$: cmp @#172544, r4 | blo 1$
  jsr pc, begin | jsr pc, whole | jmp lap
  best: .word 0`;

/** From the arrival in memory of a read's first word to that of the word SPAN later. The medium has no word of all ones. */
const BURST = `mov #LENGTH, words | mov #20000, r4 | mov #SPAN*2+20000, r5 | mov #-1, (r4) | mov #-1, (r5)
  jsr pc, begin | jsr pc, read
  1$: tst (r4) | bmi 1$ | mov @#172544, r4
  2$: tst (r5) | bmi 2$ | mov @#172544, r5
  sub r4, r5 | mov r5, ticks | jsr pc, await | halt`;

/** Gives a function that runs a program with those constants, and gives its time in milliseconds. */
async function stopwatch(driver, type, tape?) {
  const rig = await withMedium(`${driver.device}0`, type, tape);
  await rig.do('set pclk enabled');
  return (program: string, constants = {}) => {
    const definitions = Object.entries(constants).map(([name, value]) => `${name} = ${value}.`);
    // It ends on cylinder 0, where the next program's driver takes the arm to be.
    const park = type ? 'park: clr cyl | mov #100, words | jsr pc, whole | halt' : 'park: halt';
    const source = [...definitions, 'jsr pc, setup', program, park, STOPWATCH].join('\n');
    const symbols = rig.load(withDriver(source, driver, type));
    runToEnd(rig, symbols);
    rig.machine.jump(symbols.park);
    runToEnd(rig, symbols);
    return rig.word(symbols.ticks) / TICKS_IN_MILLISECOND;
  };
}

function check(name: string, measured, figures) {
  if (process.env.TEST_TIMINGS === 'show') {
    const each = Object.entries(measured).map(([key, value]) => `${key} ${value.toFixed(2)} (${figures[key] ?? '-'})`);
    process.stdout.write(`${name}: ${each.join(', ')}\n`);
  }
  for (const [key, figure] of Object.entries(figures))
    expect(Math.abs(measured[key] / figure - 1), `${key} is ${measured[key]}, not ${figure}`).toBeLessThan(TOLERANCE);
}

test('every controller has a driver, and every type of drive its figures', () => {
  expect(DRIVERS.map(({ device }) => device)).toEqual(CONTROLLER_TYPES.map(({ name }) => name));
  // Further platters of an RS11 are the same drive.
  const types = DISK_TYPES.flatMap(({ driveTypes }) => driveTypes).filter(({ name }) => !/^[2-8]p$/.test(name));
  expect(Object.keys({ ...PUBLISHED, ...ASSUMED }).sort()).toEqual(types.map(({ name }) => name).sort());
});

const DRIVES = DRIVERS.flatMap((driver) => driver.types.map((type) => [type.name, driver, type]));

test.each(DRIVES)('%s', async (name, driver, type) => {
  const figures = PUBLISHED[name] ?? ASSUMED[name];
  const time = await stopwatch(driver, type);
  const { cylinders, heads, sectors, sectorBytes } = type;
  // The UDA50 delivers whole sectors.
  const span = driver.device === 'rq' ? 10 * 256 : sectorBytes / 2 - 1;
  const measured = {
    turn: time(TURN),
    word: (1000 * time(BURST, { SPAN: span, LENGTH: span + sectorBytes / 2 })) / span,
  };
  if (cylinders > 1) {
    const still = time(LEAST_TIME, { FAR: 0, LENGTH: 64 });
    const seek = (distance: number) => time(LEAST_TIME, { FAR: Math.round(distance), LENGTH: 64 }) - still;
    // Of all pairs of cylinders, an eighth are about each of these distances apart.
    const octiles = Array.from({ length: 8 }, (_, index) => cylinders * (1 - Math.sqrt((index + 0.5) / 8)));
    Object.assign(measured, {
      one: seek(1),
      average: octiles.map(seek).reduce((sum, each) => sum + each) / octiles.length,
      full: seek(cylinders - 1),
    });
  }
  if (figures.sustained) {
    // What one more cylinder adds to a transfer; or with fixed heads, one more track.
    const bytes = (cylinders > 1 ? heads : 1) * sectors * sectorBytes;
    const [one, two] = [bytes / 2, bytes].map((words) => time(LEAST_TIME, { FAR: 0, LENGTH: words }));
    Object.assign(measured, { sustained: bytes / (two - one) });
  }
  check(name, measured, figures);
});

test('tu10', async () => {
  const driver = DRIVERS.find(({ device }) => device === 'tm');
  const tapeOf = (bytes: number, records: number) =>
    stopwatch(driver, undefined, tapeImage(...Array(records).fill(bytes)));
  const blocked = async (bytes: number, records: number) => {
    const program = `mov #BYTES/2, words | jsr pc, whole | jsr pc, begin | mov #RECORDS, r4
      1$: jsr pc, whole | sob r4, 1$ | jsr pc, lap | halt`;
    return (bytes * records) / (await tapeOf(bytes, records + 1))(program, { BYTES: bytes, RECORDS: records });
  };
  // A record of 9,600 bytes and its gap are 12.6 inches.
  const rewind = async (records: number) => {
    const program = `mov #11300, words | mov #RECORDS, r4 | 1$: jsr pc, whole | sob r4, 1$
      jsr pc, begin | jsr pc, home | 2$: bit #1, @#172520 | beq 2$ | jsr pc, lap | halt`;
    return (await tapeOf(9600, records))(program, { RECORDS: records });
  };
  const measured = {
    'KB/s in a record': 8000 / (await tapeOf(8002, 1))(BURST, { SPAN: 4000, LENGTH: 4001 }),
    'KB/s in records of 512': await blocked(512, 20),
    'KB/s in records of 10,240': await blocked(10_240, 2),
    'rewind in in/s': (1000 * 3 * 12.6) / ((await rewind(4)) - (await rewind(1))),
  };
  const figures = [36, 18.6, 34.4, 150];
  check('tu10', measured, Object.fromEntries(Object.keys(measured).map((key, index) => [key, figures[index]])));
});
