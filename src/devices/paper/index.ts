// The LP11, and the PC11's reader and punch, as the registry has them.
import * as bootstrap from '../../../roms/pc-boot.s';
import type { DeviceType } from '../device-type.ts';
import { Lp11 } from './lp11.ts';
import { TapePunch } from './punch.ts';
import { TapeReader } from './reader.ts';
import { PRINTER_REGISTERS, PUNCH_REGISTERS, READER_REGISTERS } from './registers.ts';

export const TAPE_READER: DeviceType<TapeReader> = {
  name: 'ptr',
  title: 'PC11',
  description: 'paper-tape reader',
  units: 1,
  medium: 'paper',
  registers: READER_REGISTERS,
  bootstrap,
  make: (bus) => new TapeReader(bus),
};

export const TAPE_PUNCH: DeviceType<TapePunch> = {
  name: 'ptp',
  title: 'PC11',
  description: 'paper-tape punch',
  units: 1,
  medium: 'paper',
  registers: PUNCH_REGISTERS,
  make: (bus) => new TapePunch(bus),
};

export const LP11: DeviceType<Lp11> = {
  name: 'lpt',
  title: 'LP11',
  description: 'line printer',
  units: 1,
  medium: 'paper',
  prints: true,
  registers: PRINTER_REGISTERS,
  make: (bus) => new Lp11(bus),
};
