import { describe, expect, test } from 'vitest';
import { Clock, SECOND } from '../src/unibus/clock.ts';
import { TIMEOUT } from '../src/unibus/unibus.ts';
import { Rig } from './support/rig.ts';

describe('the Unibus', () => {
  test('a byte write leaves the other half of a register alone', () => {
    const rig = new Rig();
    rig.run('mov #1234, @#177406 | movb #377, @#177407');
    expect(rig.get('RKWC')).toBe(0o177634);
  });

  test('an address where nothing answers times out', () => {
    const { bus, machine } = new Rig();
    machine.setMemory(64 * 1024);
    expect([bus.read(0o200000), bus.read(0o764000), bus.write(0o200000, 1)]).toEqual([TIMEOUT, TIMEOUT, false]);
  });

  test('the highest level wins, and within a level the nearest device', () => {
    const { interrupts } = new Rig().bus;
    const lines = [4, 5, 5].map((level, index) =>
      interrupts.connect({ name: 'test', level, vector: 0o300 + 4 * index }),
    );
    for (const line of lines.toReversed()) interrupts.request(line);
    expect(lines.map(() => interrupts.grant())).toEqual([0o304, 0o310, 0o300]);
  });

  test('RESET clears the devices', () => {
    const rig = new Rig();
    rig.run('spl 7 | mov #100, @#177564 | mov #100, @#177404 | mov #5, @#177412 | reset');
    expect(['XCSR', 'RKCS', 'RKDA'].map((name) => rig.get(name))).toEqual([0o200, 0o200, 0]);
  });

  test('events fire in order of time, each seeing its own', () => {
    const clock = new Clock();
    const fired = [];
    for (const [name, at] of Object.entries({ c: 30, a: 10, b: 10 })) {
      clock.schedule(
        clock.timer(name, () => fired.push(name + clock.now)),
        at,
      );
    }
    clock.skipTo(100);
    clock.fireDue();
    expect(fired).toEqual(['a10', 'b10', 'c30']);
  });
});

test('the line clock interrupts 60 times a second, and WAIT skips to each', () => {
  const rig = new Rig();
  rig.load('mov #tick, @#100 | mov #100, @#177546 | 1$: wait | br 1$ | tick: inc r0 | rti');
  rig.machine.run(10 * SECOND + 1e6);
  expect(rig.get('R0')).toBe(600);
  expect(rig.machine.interpreter.instructions).toBeLessThan(3000);
});

describe('the console', () => {
  const ECHO = '1$: tstb @#177560 | bpl 1$ | 2$: tstb @#177564 | bpl 2$ | movb @#177562, @#177566 | br 1$';

  test('loses no key, however many are sent at once', async () => {
    const rig = new Rig();
    rig.load(ECHO);
    const text = `${'abcdefghij'.repeat(30)}.`;
    expect(await rig.type(text, '.')).toBe(text);
  });

  test('clears bit 7 unless told to keep it', async () => {
    const rig = new Rig();
    rig.load(ECHO);
    expect(await rig.type('\xc1.', '.')).toBe('A.');
    await rig.do('set tto 8b');
    expect(await rig.type('\xc1.', '.')).toBe('\xc1.');
  });

  test('keeps its key when the monitor looks at it', () => {
    const rig = new Rig();
    rig.machine.console.type([0o101]);
    rig.wait(5);
    expect([rig.get('RBUF'), rig.get('RCSR')]).toEqual([0o101, 0o200]);
  });
});

test('a program reads the switches and writes the lamps', () => {
  const rig = new Rig();
  rig.set({ SR: 0o173030 });
  rig.run('mov @#177570, r0 | mov #5, @#177570');
  expect(['R0', 'DR', 'SR'].map((name) => rig.get(name))).toEqual([0o173030, 5, 0o173030]);
});
