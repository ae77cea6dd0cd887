// The RP11 as the registry has it. SIMH calls it rr, and keeps rp for the RH11.
import * as bootstrap from '../../../roms/rp11-boot.s';
import type { DiskControllerType } from '../disk/controller.ts';
import type { DiskEventFields } from '../disk/events.ts';
import { RP11_DRIVE_TYPES } from './drives.ts';
import { RP11_DRIVES, RP11_FUNCTIONS, RP11_REGISTERS, type Rp11Function } from './registers.ts';
import { Rp11 } from './rp11.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields extends DiskEventFields<'rr', Rp11Function> {}
}

export const RP11: DiskControllerType<Rp11> = {
  name: 'rr',
  title: 'RP11',
  description: 'RP02 and RP03 disks',
  units: RP11_DRIVES,
  driveTypes: RP11_DRIVE_TYPES,
  registers: RP11_REGISTERS,
  functions: RP11_FUNCTIONS,
  bootstrap,
  diskAddress: 'RPDA',
  readByHand: [['RPBA'], ['RPWC', 0o177400], ['RPCA', 0], ['RPDA', 0], ['RPCS', 0o5]],
  make: (bus) => new Rp11(bus),
};
