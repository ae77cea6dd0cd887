// The DC11, further DL11s and the DZ11 as the registry has them.
import type { DeviceType } from '../device-type.ts';
import { Dc11 } from './dc11.ts';
import { DC11_REGISTERS, DcAddress } from './dc11-registers.ts';
import { Dl11Line } from './dl11-line.ts';
import { DL_LINE_REGISTERS, DlLineAddress } from './dl11-registers.ts';
import { Dz11 } from './dz11.ts';
import { DZ11_LINES, DZ11_REGISTERS, DzAddress } from './dz11-registers.ts';
import { LineGroup } from './line-group.ts';

const MOST_SINGLE_LINES = 16;
const MOST_DZ11S = 4;

export const DC11: DeviceType<LineGroup> = {
  name: 'dci',
  aliases: ['dco'],
  title: 'DC11',
  description: 'dial-up terminal lines',
  floating: true,
  registers: DC11_REGISTERS,
  options: { lines: { least: 1, most: MOST_SINGLE_LINES } },
  make: (bus) =>
    new LineGroup({
      address: DcAddress.RCSR,
      mostInterfaces: MOST_SINGLE_LINES,
      defaultLines: MOST_SINGLE_LINES,
      make: (placement) => new Dc11(bus, placement),
    }),
};

export const DL11_LINES: DeviceType<LineGroup> = {
  name: 'dli',
  aliases: ['dlo'],
  title: 'DL11',
  description: 'further terminal lines',
  floating: true,
  registers: DL_LINE_REGISTERS,
  options: { lines: { least: 1, most: MOST_SINGLE_LINES } },
  make: (bus) =>
    new LineGroup({
      address: DlLineAddress.RCSR,
      mostInterfaces: MOST_SINGLE_LINES,
      defaultLines: 1,
      make: (placement) => new Dl11Line(bus, placement),
    }),
};

export const DZ11: DeviceType<LineGroup> = {
  name: 'dz',
  title: 'DZ11',
  description: 'terminal multiplexer',
  floating: true,
  registers: DZ11_REGISTERS,
  options: { lines: { least: DZ11_LINES, most: MOST_DZ11S * DZ11_LINES, step: DZ11_LINES } },
  make: (bus) =>
    new LineGroup({
      address: DzAddress.CSR,
      mostInterfaces: MOST_DZ11S,
      defaultLines: DZ11_LINES,
      make: (placement) => new Dz11(bus, placement),
    }),
};
