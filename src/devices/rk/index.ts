// The RK11 as the registry has it.
import * as bootstrap from '../../../roms/rk-boot.s';
import type { DiskControllerType } from '../disk/controller.ts';
import type { DiskEventFields } from '../disk/events.ts';
import { RK_FUNCTIONS, RK11_DRIVES, RK11_REGISTERS, type RkFunction } from './registers.ts';
import { RK05 } from './rk05.ts';
import { Rk11 } from './rk11.ts';
import { NEXT_SECTOR } from './transfer.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields extends DiskEventFields<'rk', RkFunction> {}
}

export const RK11: DiskControllerType<Rk11> = {
  name: 'rk',
  title: 'RK11',
  description: 'RK05 disks',
  standard: true,
  units: RK11_DRIVES,
  driveTypes: [RK05],
  registers: RK11_REGISTERS,
  functions: RK_FUNCTIONS,
  options: { nextsector: NEXT_SECTOR },
  bootstrap,
  diskAddress: 'RKDA',
  readByHand: [['RKDA', 1], ['RKBA'], ['RKWC', 0o177400], ['RKCS', 0o5]],
  make: (bus) => new Rk11(bus),
};
