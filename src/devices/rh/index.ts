// The RH11 and RH70 as the registry has them.
import * as bootstrap from '../../../roms/rh-boot.s';
import type { DiskControllerType } from '../disk/controller.ts';
import type { DiskEventFields } from '../disk/events.ts';
import { RP_DRIVE_TYPES } from './drives.ts';
import { RH_REGISTERS } from './layout.ts';
import { RH_DRIVES, RP_FUNCTIONS, type RpFunction } from './registers.ts';
import { ADAPTERS, Rh } from './rh.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields extends DiskEventFields<'rp', RpFunction> {}
}

export const RH: DiskControllerType<Rh> = {
  name: 'rp',
  title: 'RH11/RH70',
  description: 'RP04, RP05 and RP06 disks',
  units: RH_DRIVES,
  driveTypes: RP_DRIVE_TYPES,
  registers: RH_REGISTERS,
  functions: RP_FUNCTIONS,
  options: { adapter: ADAPTERS },
  bootstrap,
  diskAddress: 'RPDA',
  readByHand: [['RPBA'], ['RPWC', 0o177400], ['RPCS1', 0o71]],
  make: (bus) => new Rh(bus),
};
