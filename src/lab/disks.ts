// The disks that the parameter `disk` names.
import type { DriveType } from '../devices/disk/drive-type.ts';
import { RF_DRIVE_TYPES } from '../devices/rf/drives.ts';
import { RP04, RP06 } from '../devices/rh/drives.ts';
import { RK05 } from '../devices/rk/rk05.ts';
import { RL01, RL02 } from '../devices/rl/drives.ts';
import { RP02, RP03 } from '../devices/rp11/drives.ts';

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
