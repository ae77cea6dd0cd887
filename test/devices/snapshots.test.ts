// A snapshot in mid-transfer, and going back over writes, on every controller and on the printer.
import { crc32 } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { writeAbsoluteLoader } from '../../src/formats/absolute-loader.ts';
import { assemble } from '../../src/isa/assemble.ts';
import { stateOf } from '../../src/machine/state.ts';
import { MICROSECOND, SECOND } from '../../src/unibus/clock.ts';
import { scratch } from '../support/command.ts';
import { ofType, Rig } from '../support/rig.ts';
import { opened } from '../time/support.ts';
import { DRIVERS, withDriver } from './drivers.ts';
import { runToEnd, streamOf, withMedium } from './support.ts';

/** The workload writes nothing beyond this. */
const USED_BYTES = 1 << 20;

/** Three times over, writes three places and then reads them. Each write is of a new length, and differs in every word. */
const WORKLOAD = `jsr pc, setup | mov #3, r5
  pass: mov #fill, doing | jsr pc, places | mov #sum, doing | jsr pc, places | sob r5, pass
  halt
  places: mov #3, r4
  1$: mov r4, cyl | dec cyl | mov r4, head | bic #-2, head | mov r4, sector
  mov r5, r1 | mul r4, r1 | mul #333, r1 | bic #-2000, r1 | add #400, r1 | mov r1, words | mov #20000, r0
  jsr pc, @doing | sob r4, 1$ | jmp home
  fill: add #12345, seed | mov seed, (r0)+ | sob r1, fill | jsr pc, write | jmp await
  sum: jsr pc, read | jsr pc, await | mov words, r1 | mov #20000, r0 | 1$: add (r0)+, seed | sob r1, 1$ | rts pc
  doing: .word 0 | seed: .word 0`;

const PRINTING = `mov #1000, r5
  1$: tstb @#177514 | bpl 1$ | mov r5, r0 | bic #-40, r0 | add #12, r0 | mov r0, @#177516 | sob r5, 1$
  halt | failed: halt`.replaceAll(' | ', '\n');

function outcomeOf({ machine, bus: { memory } }: Rig) {
  const media = machine.media.map((medium) => [medium.length, crc32(medium.subarray(0, USED_BYTES))]);
  return { ...stateOf(machine), memory: crc32(memory.bytes.subarray(0, memory.size)), media };
}

describe.each(DRIVERS.map((driver) => [driver.device, driver]))('%s', (device, driver) => {
  test.each(['write', 'read'])('a snapshot in the middle of a %s goes on to the same result', async (name) => {
    const started = async () => {
      const rig = await withMedium(`${device}0`, driver.types[0], undefined, name === 'read' ? '11/45' : '11/70');
      return [rig, rig.load(withDriver(WORKLOAD, driver)), rig.record()];
    };
    const [whole, symbols, events] = await started();
    runToEnd(whole, symbols);
    // On a tape, the fifth write is over old records.
    const { t, transfer } = ofType(events, `${device}.done`).filter((event) => event.function === name)[4];
    const [rig] = await started();
    rig.machine.run((t - transfer / 2) * MICROSECOND);
    expect(rig.machine.slot(device).device.command).toMatchObject({ name, activity: 'transfer' });
    await rig.do('save s');
    const copy = await opened(rig, 'restore s');
    const later = copy.record();
    runToEnd(copy, symbols);
    expect(later).toEqual(events.filter((event) => event.t * MICROSECOND > rig.bus.clock.now));
    expect(outcomeOf(copy)).toEqual(outcomeOf(whole));
  });
});

const WRITERS = [
  ...DRIVERS.map((driver) => [`${driver.device}0`, driver.types[0], withDriver(WORKLOAD, driver)]),
  ['lpt', undefined, PRINTING],
];

test.each(WRITERS)(
  "going back over writes to %s leaves the host's file right",
  { tags: ['long'] },
  async (unit, type, source) => {
    // What the medium holds partway through the run, and at its end.
    const started = async () => {
      const rig = unit === 'lpt' ? new Rig() : await withMedium(unit, type);
      if (unit === 'lpt') rig.machine.attach(unit, streamOf('paper'));
      return [rig, rig.load(source)];
    };
    const contentsOf = ({ machine }: Rig) => Buffer.from(machine.mediumIn(unit).subarray(0, USED_BYTES));
    const [[whole, symbols], [part]] = [await started(), await started()];
    runToEnd(whole, symbols);
    const steps = Math.round(0.45 * whole.machine.interpreter.instructions);
    part.machine.run(Number.POSITIVE_INFINITY, steps);
    const [early, final] = [part, whole].map(contentsOf);
    expect(early.equals(final)).toBe(false);

    const back = `back ${whole.machine.interpreter.instructions - steps}`;
    const travel = `travel ${(part.bus.clock.now / SECOND).toFixed(9)}`;
    const journeys = [
      [[back, 'travel here'], early],
      [[travel, 'travel here'], early],
      [[travel], final],
      [[back, 'travel here', 'continue'], final],
      [[travel, 'continue'], final],
    ];
    const program = writeAbsoluteLoader({ ...assemble(source, { origin: 0o1000 }), start: 0o1000 });
    for (const [commands, expected] of journeys) {
      const folder = scratch({ program, file: '' });
      const setting = type ? [`set ${unit} ${type.name}`] : [];
      const script = [...setting, `attach ${unit} file`, 'load program', 'deposit sp 1000', 'go', ...commands];
      expect(await folder.script(script.join('\n'))).toMatchObject({ status: 0 });
      // A disk's file may be short.
      const file = type ? Buffer.concat([folder.read('file')], expected.length) : folder.read('file');
      expect([file.length, crc32(file)], commands.join('; ')).toEqual([expected.length, crc32(expected)]);
    }
  },
);
