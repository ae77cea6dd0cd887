// Every type of device that a machine can have. The monitor, the page, snapshots, pacing and the trace all work from this.
import { alternatives, InputError, quote } from '../common/errors.ts';
import type { ControllerType } from './controller.ts';
import type { DeviceType, MediumKind } from './device-type.ts';
import type { DiskControllerType } from './disk/controller.ts';
import { CONSOLE } from './dl11.ts';
import { LINE_CLOCK } from './kw11.ts';
import { PROGRAMMABLE_CLOCK } from './kw11p.ts';
import { LP11, TAPE_PUNCH, TAPE_READER } from './paper/index.ts';
import { RF11 } from './rf/index.ts';
import { RH } from './rh/index.ts';
import { RK11 } from './rk/index.ts';
import { RL11 } from './rl/index.ts';
import { RP11 } from './rp11/index.ts';
import { DC11, DL11_LINES, DZ11 } from './serial/index.ts';
import { TM11 } from './tm/index.ts';
import { UDA50 } from './uda/index.ts';

/** In their order on the bus: at one interrupt level, the earlier device wins. */
export const DEVICE_TYPES: readonly DeviceType[] = [
  LINE_CLOCK,
  PROGRAMMABLE_CLOCK,
  CONSOLE,
  RK11,
  RL11,
  RH,
  RP11,
  RF11,
  UDA50,
  TM11,
  TAPE_READER,
  TAPE_PUNCH,
  LP11,
  DC11,
  DL11_LINES,
  DZ11,
];

/** Those of disks and of tapes. */
export const CONTROLLER_TYPES: readonly ControllerType[] = DEVICE_TYPES.filter(
  (type): type is ControllerType => 'functions' in type,
);

export const DISK_TYPES: readonly DiskControllerType[] = CONTROLLER_TYPES.filter(
  (type): type is DiskControllerType => 'driveTypes' in type,
);

/** A reader, a punch and a printer have their device's name, with no number. */
export const unitsOf = ({ name, units = 0, medium }: DeviceType): string[] =>
  Array.from({ length: units }, (_, number) => (medium === 'paper' ? name : `${name}${number}`));

/** The name of everything that can hold a medium. */
export const UNITS: readonly string[] = DEVICE_TYPES.flatMap(unitsOf);

const rangeOf = (units: readonly string[]): string[] =>
  units.length > 1 ? [`${units[0]} to ${units.at(-1)}`] : [...units];

/** The first and last unit of each device, for messages. */
export const UNIT_RANGES: string = alternatives(DEVICE_TYPES.map(unitsOf).flatMap(rangeOf));

const BY_NAME: ReadonlyMap<string, DeviceType> = new Map(
  DEVICE_TYPES.flatMap((type) => [type.name, ...(type.aliases ?? [])].map((name) => [name, type])),
);

/** By its name or by an alias. */
export const deviceTypeNamed = (name: string): DeviceType | undefined => BY_NAME.get(name);

export const controllerTypeNamed = (name: string): ControllerType | undefined =>
  CONTROLLER_TYPES.find((type) => type.name === name);

export const diskTypeNamed = (name: string): DiskControllerType | undefined =>
  DISK_TYPES.find((type) => type.name === name);

/** The type of a unit's device. Throws an InputError that lists the units if there is no such one. */
export function deviceTypeOf(unit: string): DeviceType {
  const type = UNITS.includes(unit) ? deviceTypeNamed(unit.replace(/\d+$/, '')) : undefined;
  if (!type) throw new InputError(`${quote(String(unit))} is not a drive; a drive is ${UNIT_RANGES}`);
  return type;
}

/** The same for a unit that must be a disk drive. */
export function diskTypeOf(unit: string): DiskControllerType {
  const { name, description } = deviceTypeOf(unit);
  const type = diskTypeNamed(name);
  if (!type) throw new InputError(`${unit} is for ${description}, and is not a disk drive`);
  return type;
}

export const mediumKindOf = (unit: string): MediumKind => deviceTypeOf(unit).medium ?? 'disk';
