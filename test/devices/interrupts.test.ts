// Each event is seen exactly once, however it falls against the handler of an earlier one.
//
// A program holds still, at priority 7, at one of three places: before it lets interrupts in, on entering its first
// handler, or on leaving that. It is let go at each moment from well before each thing that the device does until just
// after, so that the thing falls between every two instructions. The handler counts what it finds.
import { describe, expect, test } from 'vitest';
import { capacity } from '../../src/devices/disk/drive-type.ts';
import { DEVICE_TYPES } from '../../src/devices/registry.ts';
import { MICROSECOND, MILLISECOND, SECOND } from '../../src/unibus/clock.ts';
import { mediumOf, Rig } from '../support/rig.ts';
import { rounds } from '../support/rounds.ts';
import { CASES, PLACES } from './interrupt-cases.ts';
import { streamOf } from './support.ts';

/** The shortest instruction in a handler takes longer than this. */
const STEP = Math.ceil(900 / rounds(1));
/** Longer than the way into a handler and out again. */
const LEAD = 70 * MICROSECOND;

const hold = (place: string) => `cmp place, #${PLACES.indexOf(place) + 1} | bne .+10 | clr place | wait`;

const programOf = ({ vectors, prepare = '', begin, handler, again = '', data = '' }) => `
  ${vectors.map((vector) => `mov #handle, @#${vector.toString(8)} | mov #340, @#${vector.toString(8)}+2`).join('\n')}
  ${prepare} | halt
  begin: ${begin} | ${hold('before')}
  clr @#177776
  idle: wait | br idle
  handle: inc taken | ${hold('entering')}
  ${handler} | ${hold('leaving')} | rti
  more: tst wanted | beq nomore | clr wanted | ${again}
  nomore: rts pc
  ${data}
  place: .word 0 | wanted: .word 0
  taken: .word 0 | active: .word 0 | ends: .word 0 | first: .word 0 | second: .word 0 | last:`;

async function trials(each, again: boolean) {
  const { device, units = [], settings = [], keys = () => {}, lasts = 150, expected } = each;
  const rig = new Rig();
  const { machine, bus, cpu } = rig;
  const { clock } = bus;
  const { type, device: peripheral } = machine.slot(device);
  if (!type.standard) await rig.do(`set ${device} enabled`, ...settings);
  const driveType = type.driveTypes?.[0];
  const symbols = rig.load(programOf(each));

  /** Gives the time at which the case begins, with every platter and clock at the same point as last time. */
  const begin = (place: string) => {
    for (const unit of units) {
      const stream = () => streamOf(type.medium, each.image);
      machine.attach(unit, driveType ? mediumOf(undefined, { size: capacity(driveType) }) : stream());
    }
    cpu.reset();
    rig.set({ PSW: 0o340, SP: 0o1000 });
    machine.jump(0o1000);
    if (machine.run(clock.now + 10 * SECOND) !== 'halt' || cpu.r[7] !== symbols.begin) throw new Error('not prepared');
    for (let at = symbols.taken; at < symbols.last; at += 2) rig.poke(at, 0);
    rig.poke(symbols.place, PLACES.indexOf(place) + 1, Number(again));
    const period = driveType?.turn ?? SECOND;
    clock.skipTo((Math.ceil(clock.now / period) + 1) * period);
    clock.fireDue();
    keys(peripheral, machine);
    return clock.now;
  };
  const runUntil = (time: number) => {
    if (machine.run(time) === 'halt') throw new Error(`halted at ${cpu.r[7].toString(8)}`);
    clock.skipTo(time);
  };
  const held = () => cpu.waiting && cpu.r[7] !== symbols.idle + 2;
  const letGoUntil = (end: number) => {
    // It may be between deciding to hold and doing so.
    rig.poke(symbols.place, 0);
    for (let step = 0; step < 3 && !cpu.waiting; step++) machine.run(end, 1);
    if (held()) cpu.waiting = false;
    runUntil(end);
  };

  /** When the device does something while the program is held there. */
  const momentsAt = (place: string) => {
    const start = begin(place);
    const moments = [];
    for (const end = start + (each.heldAtMost ?? lasts) * MILLISECOND; clock.now < end; ) {
      const next = clock.nextEvent;
      const isEvent = cpu.waiting && next < end;
      runUntil(isEvent ? next : cpu.waiting ? end : clock.now + 1);
      if (isEvent && held()) moments.push(next - start);
    }
    letGoUntil(clock.now + lasts * MILLISECOND);
    return moments;
  };

  const wanted = { ends: 0, first: 0, second: 0, ...expected };
  if (again) wanted.ends++;
  const events = wanted.ends + wanted.first + wanted.second;
  let count = 0;
  for (const place of each.places ?? PLACES) {
    const releases = new Set([LEAD]);
    for (const moment of momentsAt(place))
      for (let step = Math.floor((moment - LEAD) / STEP); step * STEP < moment + 2 * STEP; step++)
        if (step > 0) releases.add(step * STEP);
    for (const release of releases) {
      const start = begin(place);
      runUntil(start + release);
      letGoUntil(start + lasts * MILLISECOND);
      const [taken, , ends, first, second] = [0, 2, 4, 6, 8].map((offset) => rig.word(symbols.taken + offset));
      count++;
      if (ends === wanted.ends && first === wanted.first && second === wanted.second && taken <= events) continue;
      const where = `held ${place} until ${release} ns`;
      expect({ ends, first, second }, where).toEqual(wanted);
      expect(taken, `interrupts, ${where}`).toBeLessThanOrEqual(events);
    }
  }
  expect(count).toBeGreaterThan(LEAD / STEP);
}

test('every device has a case', () => {
  expect(new Set(CASES.map(({ device }) => device))).toEqual(new Set(DEVICE_TYPES.map(({ name }) => name)));
});

describe.each(CASES.map((each) => [each.device, each.title, each]))('%s: %s', (_device, _title, each) => {
  test('with a handler that only counts', () => trials(each, false));
  if (each.again) test('with one that starts a new command', () => trials(each, true));
});
