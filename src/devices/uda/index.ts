// The UDA50 as the registry has it.
import * as bootstrap from '../../../roms/uda-boot.s';
import type { DiskControllerType } from '../disk/controller.ts';
import type { DiskEventFields } from '../disk/events.ts';
import { RA_DRIVE_TYPES } from './drives.ts';
import { MSCP_FUNCTIONS, type MscpFunction } from './mscp.ts';
import { UDA50_DRIVES, UDA50_REGISTERS } from './registers.ts';
import { Uda50 } from './uda50.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields extends DiskEventFields<'rq', MscpFunction> {}
}

export const UDA50: DiskControllerType<Uda50> = {
  name: 'rq',
  title: 'UDA50',
  description: 'RA60, RA80, RA81 and RA82 disks',
  units: UDA50_DRIVES,
  driveTypes: RA_DRIVE_TYPES,
  registers: UDA50_REGISTERS,
  functions: MSCP_FUNCTIONS,
  bootstrap,
  make: (bus) => new Uda50(bus),
};
