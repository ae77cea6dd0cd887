// The TM11 as the registry has it.
import * as bootstrap from '../../../roms/tm-boot.s';
import * as oldBootstrap from '../../../roms/tm-old-boot.s';
import type { ControllerType } from '../controller.ts';
import type { DiskEventFields } from '../disk/events.ts';
import { TM_FUNCTIONS, TM11_DRIVES, TM11_REGISTERS, type TmFunction } from './registers.ts';
import { Tm11 } from './tm11.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields extends DiskEventFields<'tm', TmFunction> {}
}

export const TM11: ControllerType<Tm11> = {
  name: 'tm',
  title: 'TM11',
  description: 'magnetic tape',
  units: TM11_DRIVES,
  medium: 'tape',
  registers: TM11_REGISTERS,
  functions: TM_FUNCTIONS,
  bootstrap,
  oldBootstrap,
  make: (bus) => new Tm11(bus),
};
