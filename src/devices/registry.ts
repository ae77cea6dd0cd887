// Every type of device that a machine can have. The monitor, the page, snapshots, pacing and the trace all work from this.
import { alternatives, InputError, quote } from '../common/errors.ts';
import type { DeviceType } from './device-type.ts';
import type { DiskControllerType } from './disk/controller.ts';
import { CONSOLE } from './dl11.ts';
import { LINE_CLOCK } from './kw11.ts';
import { RK11 } from './rk/index.ts';
import { RL11 } from './rl/index.ts';

/** In their order on the bus: at one interrupt level, the earlier device wins. */
export const DEVICE_TYPES: readonly DeviceType[] = [LINE_CLOCK, CONSOLE, RK11, RL11];

export const DISK_TYPES: readonly DiskControllerType[] = DEVICE_TYPES.filter(
  (type): type is DiskControllerType => 'driveTypes' in type,
);

export const unitsOf = ({ name, units }: DiskControllerType): string[] =>
  Array.from({ length: units }, (_, number) => `${name}${number}`);

/** The name of every drive. */
export const UNITS: readonly string[] = DISK_TYPES.flatMap(unitsOf);

/** The first and last drive of each controller, for messages. */
export const UNIT_RANGES: string = alternatives(DISK_TYPES.map(({ name, units }) => `${name}0 to ${name}${units - 1}`));

export const diskTypeNamed = (name: string): DiskControllerType | undefined =>
  DISK_TYPES.find((type) => type.name === name);

/** The type of a drive's controller. Throws an InputError that lists the drives if there is no such one. */
export function diskTypeOf(unit: string): DiskControllerType {
  const type = UNITS.includes(unit) ? diskTypeNamed(unit.replace(/\d+$/, '')) : undefined;
  if (!type) throw new InputError(`${quote(String(unit))} is not a drive; a drive is ${UNIT_RANGES}`);
  return type;
}
