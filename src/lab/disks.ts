// The disks that the parameters `disk` and `swap` name, and the drives that the lab puts them in.
import { BLOCK_BYTES } from '../common/bytes.ts';
import { capacity, type DriveType } from '../devices/disk/drive-type.ts';
import { RF_DRIVE_TYPES } from '../devices/rf/drives.ts';
import { RP04, RP06 } from '../devices/rh/drives.ts';
import { RK05 } from '../devices/rk/rk05.ts';
import { RL01, RL02 } from '../devices/rl/drives.ts';
import { RP02, RP03 } from '../devices/rp11/drives.ts';
import { diskFormat } from '../formats/partitions.ts';
import { type DiskNumbers, type DrivenController, diskNumbers } from '../kernel/drivers/device-numbers.ts';
import { MILLISECOND } from '../unibus/clock.ts';

export const DISKS: Readonly<Record<string, DriveType>> = {
  rk05: RK05,
  rl01: RL01,
  rl02: RL02,
  rp02: RP02,
  rp03: RP03,
  rp04: RP04,
  rp06: RP06,
  /** With all eight platters, so that any workload fits. */
  rs11: RF_DRIVE_TYPES[RF_DRIVE_TYPES.length - 1],
};

const CONTROLLERS: Readonly<Record<string, DrivenController>> = {
  rk05: 'rk',
  rl01: 'rl',
  rl02: 'rl',
  rp02: 'rr',
  rp03: 'rr',
  rp04: 'rp',
  rp06: 'rp',
  rs11: 'rf',
};

/** The root is in drive 0, and a workload's data in drives 1 and 2. */
const SWAP_DRIVE = 3;

/** A drive, and the devices for all of its pack. */
export interface LabDrive extends DiskNumbers {
  readonly unit: string;
  /** Of the pack, in bytes. */
  readonly size: number;
}

/** The drive of that number, with that disk in it. The RF11 has only drive 0. */
export function driveFor(disk: string, number: number): LabDrive {
  const unit = `${CONTROLLERS[disk]}${CONTROLLERS[disk] === 'rf' ? 0 : number}`;
  return { ...diskNumbers(unit, DISKS[disk].name), unit, size: capacity(DISKS[disk]) };
}

/** Undefined if swapping is to the root. */
export const swapDriveFor = (swap: string): LabDrive | undefined =>
  swap === 'root' ? undefined : driveFor(swap, SWAP_DRIVE);

/** Why one machine cannot have that disk and another to swap to, if it cannot. */
export function clashOf(disk: string, swap: string): string | undefined {
  const controllers = [CONTROLLERS[disk], CONTROLLERS[swap]];
  if (controllers.every((name) => name === 'rf')) return 'the RF11 has one unit, so disk and swap cannot both be rs11';
  if (controllers.includes('rr') && controllers.includes('rp'))
    return `disk=${disk} does not go with swap=${swap}, because their controllers have the same addresses`;
  return undefined;
}

/** mkfs's m and n for that disk. */
export function usualLayout(disk: string): { readonly interleave: number; readonly period: number } {
  const { interleave, period } = diskFormat(DISKS[disk].name);
  return { interleave, period };
}

export const turnMs = (disk: string): number => DISKS[disk].turn / MILLISECOND;

/** The time that a block of that size takes to pass under the head. */
export const passingMs = (disk: string, bytes: number = BLOCK_BYTES): number =>
  (turnMs(disk) * bytes) / (DISKS[disk].sectors * DISKS[disk].sectorBytes);
