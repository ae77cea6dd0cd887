// The RF11 as the registry has it.
import * as bootstrap from '../../../roms/rf-boot.s';
import type { DiskControllerType } from '../disk/controller.ts';
import type { DiskEventFields } from '../disk/events.ts';
import { RF_DRIVE_TYPES } from './drives.ts';
import { RF_FUNCTIONS, RF11_REGISTERS, type RfFunction } from './registers.ts';
import { Rf11 } from './rf11.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields extends DiskEventFields<'rf', RfFunction> {}
}

export const RF11: DiskControllerType<Rf11> = {
  name: 'rf',
  title: 'RF11',
  description: 'RS11 fixed-head disks',
  units: 1,
  driveTypes: RF_DRIVE_TYPES,
  registers: RF11_REGISTERS,
  functions: RF_FUNCTIONS,
  bootstrap,
  diskAddress: 'RFDAR',
  readByHand: [['RFCMA'], ['RFWC', 0o177400], ['RFDAR', 0], ['RFDAE', 0], ['RFDCS', 0o5]],
  make: (bus) => new Rf11(bus),
};
