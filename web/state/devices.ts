// The registry, as the machine's worker has described it. The page itself loads none of the devices' code.
import { type Signal, signal } from '@preact/signals';
import type { DeviceFacts } from '../protocol.ts';

/** There are none until the worker has started, which is before any machine is opened. */
export const devices: Signal<readonly DeviceFacts[]> = signal([]);

export const deviceNamed = (name: string): DeviceFacts | undefined => devices.value.find((each) => each.name === name);

export const deviceWith = (unit: string): DeviceFacts | undefined =>
  devices.value.find(({ units }) => units.includes(unit));

/** Drive 0 of the disk controller that every machine has. */
export const standardUnit = (): string => devices.value.flatMap(({ units }) => units)[0] ?? '';

/** Whether it is the first unit of a device that has a bootstrap. */
export const isBootUnit = (unit: string): boolean =>
  devices.value.some(({ bootable, units }) => bootable && units[0] === unit);
