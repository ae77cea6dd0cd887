import { capacity } from '../../src/devices/disk/drive-type.ts';
import { LONGEST } from '../../src/devices/images.ts';
import { framed } from '../../src/formats/tape-image.ts';
import { Medium } from '../../src/media/medium.ts';
import { SECOND } from '../../src/unibus/clock.ts';
import { mediumOf, Rig } from '../support/rig.ts';

/** A tape, or paper, that holds these bytes. */
export const streamOf = (kind: 'tape' | 'paper', image: Uint8Array = new Uint8Array(), readOnly = false) =>
  new Medium({ base: { name: kind, size: LONGEST[kind], readOnly, image }, end: image.length });

/** The file of a tape with records of these lengths; 0 is a tape mark. Each record is filled with its number plus 1. */
export const tapeImage = (...lengths: number[]) =>
  Buffer.concat(lengths.map((length, index) => framed(new Uint8Array(length).fill(index + 1))));

/** A machine with an empty pack of that type in the unit. With no type, it has the tape. */
export async function withMedium(unit: string, type, tape?: Uint8Array, model = '11/45') {
  const rig = new Rig(model);
  if (type) await rig.do(`set ${unit} ${type.name}`);
  rig.machine.attach(unit, type ? mediumOf(undefined, { size: capacity(type) }) : streamOf('tape', tape));
  return rig;
}

/** Runs a program with a driver to its own HALT, and throws if the driver's comes first. */
export function runToEnd(rig: Rig, { failed }: Record<string, number>) {
  const end = rig.machine.run(rig.bus.clock.now + 600 * SECOND);
  if (end !== 'halt' || rig.trapped || rig.cpu.r[7] === failed + 2)
    throw new Error(`the program ended with ${end} at ${rig.cpu.r[7].toString(8)}`);
}
