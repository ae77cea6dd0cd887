// `show` for a device of the registry, and `show devices`.
import { table } from '../common/text.ts';
import { octal } from '../common/words.ts';
import type { DeviceType } from '../devices/device-type.ts';
import { titleOf } from '../devices/disk/drive-type.ts';
import { MEDIUM_NOUNS } from '../devices/images.ts';
import { diskTypeNamed } from '../devices/registry.ts';
import {
  controllerView,
  type DriveView,
  type PaperView,
  type TapeDriveView,
  type UnitView,
} from '../inspect/devices.ts';
import type { Machine } from '../machine/machine.ts';
import { decodeRegister } from '../unibus/registers.ts';

const describeUnit = ({ unit, pack, faults }: UnitView, facts: readonly string[]): string =>
  `${unit}: ${[pack, ...facts, ...faults.map((fault) => `fault: ${fault}`)].join(', ')}`;

const lockOf = ({ locked }: UnitView): string => (locked ? 'write-locked' : 'writable');

function describeDrive(drive: DriveView, typed: boolean): string {
  const { type, cylinder, sector, seeking } = drive;
  const arm = type.cylinders === 1 ? 'fixed heads' : `arm ${seeking ? 'moving to' : 'on'} cylinder ${cylinder}`;
  return describeUnit(drive, [
    ...(typed ? [titleOf(type)] : []),
    arm,
    `sector ${sector} under the heads`,
    lockOf(drive),
  ]);
}

function describeTape(tape: TapeDriveView): string {
  const { feet, file, block, state, atLoadPoint, pastEnd } = tape;
  const place = atLoadPoint
    ? 'at the load point'
    : `${feet.toFixed(1)} ft along, in file ${file} before block ${block}`;
  return describeUnit(tape, [state, place, ...(pastEnd ? ['past the end-of-tape marker'] : []), lockOf(tape)]);
}

const describePaper = (paper: PaperView): string =>
  describeUnit(paper, [
    paper.direction === 'reads' ? `${paper.position} of ${paper.length} bytes read` : `${paper.length} bytes`,
  ]);

export function showDevice(machine: Machine, type: DeviceType): string[] {
  const { words, block, activity, interruptPending, drives, tapes, paper, details } = controllerView(machine, type);
  const disk = diskTypeNamed(type.name);
  const registers = type.registers.flatMap((layout, index) => [
    `${layout.name} ${octal(words[index])}  ${layout.title}${layout.name === disk?.diskAddress ? `: block ${block}` : ''}`,
    ...decodeRegister(layout, words[index]).map(
      ({ bits, name, text, meaning }) => `  ${bits.padStart(5)}  ${name.padEnd(9)}  ${text.padEnd(13)}  ${meaning}`,
    ),
  ]);
  if (type.standard && !disk) return [...registers, ...details];
  const units = [
    ...drives.map((drive) => describeDrive(drive, disk?.driveTypes.length !== 1)),
    ...tapes.map(describeTape),
    ...paper.map(describePaper),
  ];
  const none =
    type.medium === 'paper' ? 'No file is attached.' : `No drive holds a ${MEDIUM_NOUNS[type.medium ?? 'disk']}.`;
  return [
    ...registers,
    `Controller: ${activity}${interruptPending ? '; interrupt pending' : ''}`,
    ...(type.units && units.length === 0 ? [none] : units),
    ...details,
  ];
}

export function showDevices({ slots }: Machine): string[] {
  return table(
    ['name', 'device', 'for', 'address', 'vector', 'state'],
    slots.map(({ type, address, vector, fitted, enabled }) => [
      type.name,
      type.title,
      type.description,
      octal(address),
      vector === 0 || (type.floating && !enabled) ? '' : octal(vector, 3),
      enabled ? 'fitted' : fitted ? 'disabled' : '',
    ]),
  );
}
