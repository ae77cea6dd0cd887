// The four registers of a DL11-E, field by field. The other models lack the modem's bits, and some the error bits too.
import { LOW_BYTE, type RegisterLayout } from '../../unibus/registers.ts';
import { DONE, ENABLE, ERROR } from './channel.ts';
import { RECEIVED_ERROR_FIELDS } from './port.ts';

/** Of the first line. */
export const DlLineAddress = { RCSR: 0o776500, RBUF: 0o776502, XCSR: 0o776504, XBUF: 0o776506 } as const;

export const DlRcsr = {
  DSC: 0o100000,
  RING: 0o040000,
  CTS: 0o020000,
  CAR: 0o010000,
  ACT: 0o004000,
  SRD: 0o002000,
  DSIE: 0o000040,
  STD: 0o000010,
  RTS: 0o000004,
  DTR: 0o000002,
  RDR: 0o000001,
} as const;

export const DlXcsr = { MAINT: 0o000004, BREAK: 0o000001 } as const;

export const DL_LINE_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'DLRCSR',
    address: DlLineAddress.RCSR,
    title: 'receiver status',
    fields: [
      { name: 'DSC', mask: DlRcsr.DSC, meaning: "the modem's signals have changed since this was last read" },
      { name: 'RING', mask: DlRcsr.RING, meaning: 'the telephone is ringing' },
      { name: 'CTS', mask: DlRcsr.CTS, meaning: 'clear to send' },
      { name: 'CAR', mask: DlRcsr.CAR, meaning: 'carrier: a terminal is connected' },
      { name: 'ACT', mask: DlRcsr.ACT, meaning: 'a character is arriving' },
      { name: 'SRD', mask: DlRcsr.SRD, meaning: "data from the modem's secondary channel" },
      { name: 'DONE', mask: DONE, meaning: 'a character has come' },
      { name: 'IE', mask: ENABLE, meaning: 'interrupt when done' },
      { name: 'DSIE', mask: DlRcsr.DSIE, meaning: "interrupt when the modem's signals change" },
      { name: 'STD', mask: DlRcsr.STD, meaning: "data for the modem's secondary channel" },
      { name: 'RTS', mask: DlRcsr.RTS, meaning: 'request to send' },
      { name: 'DTR', mask: DlRcsr.DTR, meaning: 'data terminal ready' },
      { name: 'RDR', mask: DlRcsr.RDR, meaning: "written to step a Teletype's tape reader; clears done" },
    ],
  },
  {
    name: 'DLRBUF',
    address: DlLineAddress.RBUF,
    title: 'receiver buffer',
    fields: [
      { name: 'ERR', mask: ERROR, meaning: 'any of the three errors' },
      ...RECEIVED_ERROR_FIELDS,
      { name: 'DATA', mask: LOW_BYTE, meaning: 'the character', notation: 'octal' },
    ],
  },
  {
    name: 'DLXCSR',
    address: DlLineAddress.XCSR,
    title: 'transmitter status',
    fields: [
      { name: 'RDY', mask: DONE, meaning: 'ready for a character' },
      { name: 'IE', mask: ENABLE, meaning: 'interrupt when ready' },
      { name: 'MAINT', mask: DlXcsr.MAINT, meaning: 'feed output back to the receiver' },
      { name: 'BREAK', mask: DlXcsr.BREAK, meaning: 'hold the line at space' },
    ],
  },
  {
    name: 'DLXBUF',
    address: DlLineAddress.XBUF,
    title: 'transmitter buffer',
    fields: [{ name: 'DATA', mask: LOW_BYTE, meaning: 'the character to send; write only', notation: 'octal' }],
  },
];
