// The RL11 as the registry has it.
import * as bootstrap from '../../../roms/rl-boot.s';
import type { DiskControllerType } from '../disk/controller.ts';
import type { DiskEventFields } from '../disk/events.ts';
import { RL_DRIVE_TYPES } from './drives.ts';
import { RL_FUNCTIONS, RL11_DRIVES, RL11_REGISTERS, type RlFunction } from './registers.ts';
import { Rl11 } from './rl11.ts';

declare module '../../unibus/trace.ts' {
  interface TraceFields extends DiskEventFields<'rl', RlFunction> {}
}

export const RL11: DiskControllerType<Rl11> = {
  name: 'rl',
  title: 'RL11',
  description: 'RL01 and RL02 disks',
  units: RL11_DRIVES,
  driveTypes: RL_DRIVE_TYPES,
  registers: RL11_REGISTERS,
  functions: RL_FUNCTIONS,
  bootstrap,
  diskAddress: 'RLDA',
  // Only this function reads whatever is under the head, so it needs no seek.
  readByHand: [['RLBA'], ['RLMP', 0o177600], ['RLCS', 0o16]],
  make: (bus) => new Rl11(bus),
};
