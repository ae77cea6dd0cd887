// The registers of the LP11 line printer and of the PC11's reader and punch, field by field.
import { LOW_BYTE, type RegisterLayout } from '../../unibus/registers.ts';
import { DONE, ENABLE, ERROR } from '../serial/channel.ts';

export const PAPER_LEVEL = 4;
export const PaperVector = { reader: 0o70, punch: 0o74, printer: 0o200 } as const;
export const LpAddress = { LPS: 0o777514, LPB: 0o777516 } as const;
export const PcAddress = { PRS: 0o777550, PRB: 0o777552, PPS: 0o777554, PPB: 0o777556 } as const;

export const Lpb = { DATA: 0o000177 } as const;
export const Prs = { BUSY: 0o004000, GO: 0o000001 } as const;

export const PRINTER_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'LPS',
    address: LpAddress.LPS,
    title: 'printer status',
    fields: [
      { name: 'ERR', mask: ERROR, meaning: 'it is out of paper, or off line' },
      { name: 'RDY', mask: DONE, meaning: 'ready for a character' },
      { name: 'IE', mask: ENABLE, meaning: 'interrupt when ready, or on an error' },
    ],
  },
  {
    name: 'LPB',
    address: LpAddress.LPB,
    title: 'printer buffer',
    fields: [{ name: 'DATA', mask: Lpb.DATA, meaning: 'the character to print; write only', notation: 'octal' }],
  },
];

export const READER_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'PRS',
    address: PcAddress.PRS,
    title: 'reader status',
    fields: [
      { name: 'ERR', mask: ERROR, meaning: 'it is out of tape, or off line' },
      { name: 'BUSY', mask: Prs.BUSY, meaning: 'the tape is moving' },
      { name: 'DONE', mask: DONE, meaning: 'a character has been read' },
      { name: 'IE', mask: ENABLE, meaning: 'interrupt when done, or on an error' },
      { name: 'GO', mask: Prs.GO, meaning: 'read one character; write only' },
    ],
  },
  {
    name: 'PRB',
    address: PcAddress.PRB,
    title: 'reader buffer',
    fields: [{ name: 'DATA', mask: LOW_BYTE, meaning: 'the character', notation: 'octal' }],
  },
];

export const PUNCH_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'PPS',
    address: PcAddress.PPS,
    title: 'punch status',
    fields: [
      { name: 'ERR', mask: ERROR, meaning: 'it is out of tape, or off line' },
      { name: 'RDY', mask: DONE, meaning: 'ready for a character' },
      { name: 'IE', mask: ENABLE, meaning: 'interrupt when ready, or on an error' },
    ],
  },
  {
    name: 'PPB',
    address: PcAddress.PPB,
    title: 'punch buffer',
    fields: [{ name: 'DATA', mask: LOW_BYTE, meaning: 'the character to punch; write only', notation: 'octal' }],
  },
];
