// The DC11's four registers, field by field.
import { LOW_BYTE, type RegisterLayout } from '../../unibus/registers.ts';
import { DONE, ENABLE, ERROR } from './channel.ts';

export const DC11_LEVEL = 5;
/** Of the first line. */
export const DcAddress = { RCSR: 0o774000, RBUF: 0o774002, TCSR: 0o774004, TBUF: 0o774006 } as const;

export const DcRcsr = {
  CTRANS: 0o040000,
  RING: 0o020000,
  OVRN: 0o010000,
  LENGTH: 0o003000,
  STD: 0o000400,
  PARITY: 0o000040,
  SPEED: 0o000030,
  CAR: 0o000004,
  BREAK: 0o000002,
  DTR: 0o000001,
} as const;

export const DcTcsr = {
  SRD: 0o100000,
  STOP1: 0o000400,
  SPEED: 0o000030,
  MAINT: 0o000004,
  CTS: 0o000002,
  RTS: 0o000001,
} as const;

export const DC_LENGTH_SHIFT = 9;
export const DC_SPEED_SHIFT = 3;
/** By their codes. A DC11 was ordered with four speeds, and these are the four that Unix expects. */
export const DC_SPEEDS: readonly number[] = [134.5, 150, 300, 1200];
export const DC_LENGTHS: readonly number[] = [8, 7, 6, 5];

const SPEED_NAMES = DC_SPEEDS.map((baud) => `${baud} baud`);

export const DC11_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'DCRCSR',
    address: DcAddress.RCSR,
    title: 'receiver status',
    fields: [
      { name: 'ERR', mask: ERROR, meaning: 'any of the next three; reading this register clears them' },
      { name: 'CTRANS', mask: DcRcsr.CTRANS, meaning: 'carrier has come or gone' },
      { name: 'RING', mask: DcRcsr.RING, meaning: 'the telephone has rung' },
      { name: 'OVRN', mask: DcRcsr.OVRN, meaning: 'a character was lost' },
      { name: 'LENGTH', mask: DcRcsr.LENGTH, meaning: 'of a character', values: DC_LENGTHS.map((n) => `${n} bits`) },
      { name: 'STD', mask: DcRcsr.STD, meaning: "data for the modem's supervisory channel" },
      { name: 'DONE', mask: DONE, meaning: 'a character has come' },
      { name: 'IE', mask: ENABLE, meaning: 'interrupt when done, or on an error' },
      { name: 'PARITY', mask: DcRcsr.PARITY, meaning: 'of the last character', values: ['even', 'odd'] },
      { name: 'SPEED', mask: DcRcsr.SPEED, meaning: 'of the receiver', values: SPEED_NAMES },
      { name: 'CAR', mask: DcRcsr.CAR, meaning: 'carrier: a terminal is connected' },
      { name: 'BREAK', mask: DcRcsr.BREAK, meaning: 'hold the line at space' },
      { name: 'DTR', mask: DcRcsr.DTR, meaning: 'data terminal ready' },
    ],
  },
  {
    name: 'DCRBUF',
    address: DcAddress.RBUF,
    title: 'receiver buffer',
    fields: [{ name: 'DATA', mask: LOW_BYTE, meaning: 'the character', notation: 'octal' }],
  },
  {
    name: 'DCTCSR',
    address: DcAddress.TCSR,
    title: 'transmitter status',
    fields: [
      { name: 'SRD', mask: DcTcsr.SRD, meaning: "data from the modem's supervisory channel" },
      { name: 'STOP', mask: DcTcsr.STOP1, meaning: 'stop bits', values: ['two', 'one'] },
      { name: 'RDY', mask: DONE, meaning: 'ready for a character' },
      { name: 'IE', mask: ENABLE, meaning: 'interrupt when ready' },
      { name: 'SPEED', mask: DcTcsr.SPEED, meaning: 'of the transmitter', values: SPEED_NAMES },
      { name: 'MAINT', mask: DcTcsr.MAINT, meaning: 'feed output back to the receiver' },
      { name: 'CTS', mask: DcTcsr.CTS, meaning: 'clear to send' },
      { name: 'RTS', mask: DcTcsr.RTS, meaning: 'request to send' },
    ],
  },
  {
    name: 'DCTBUF',
    address: DcAddress.TBUF,
    title: 'transmitter buffer',
    fields: [{ name: 'DATA', mask: LOW_BYTE, meaning: 'the character to send; write only', notation: 'octal' }],
  },
];
