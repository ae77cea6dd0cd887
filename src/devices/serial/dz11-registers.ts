// The DZ11's registers, field by field. Two of its four addresses are one register to read and another to write.
import { HIGH_BYTE, LOW_BYTE, type RegisterLayout } from '../../unibus/registers.ts';
import type { LineFormat } from './line-format.ts';
import { RECEIVED_ERROR_FIELDS } from './port.ts';

export const DZ11_LEVEL = 5;
export const DZ11_LINES = 8;
/** Of the first DZ11. LPR is written at RBUF's address, and TDR at MSR's. */
export const DzAddress = { CSR: 0o760100, RBUF: 0o760102, TCR: 0o760104, MSR: 0o760106 } as const;

export const DzCsr = {
  TRDY: 0o100000,
  TIE: 0o040000,
  SA: 0o020000,
  SAE: 0o010000,
  TLINE: 0o003400,
  RDONE: 0o000200,
  RIE: 0o000100,
  MSE: 0o000040,
  CLR: 0o000020,
  MAINT: 0o000010,
} as const;

export const DzRbuf = { VALID: 0o100000, LINE: 0o003400 } as const;

/** The line parameter register, which sets up the line that its low bits name. */
export const DzLpr = {
  RECEIVER_ON: 0o010000,
  SPEED: 0o007400,
  ODD: 0o000200,
  PARITY: 0o000100,
  LONG_STOP: 0o000040,
  LENGTH: 0o000030,
  LINE: 0o000007,
} as const;

/** To a line's number in CSR and RBUF, and to the high byte's bit for each line in TCR, MSR and TDR. */
export const DZ_LINE_SHIFT = 8;
const SPEED_SHIFT = 8;
const LENGTH_SHIFT = 3;
const SHORTEST_CHARACTER = 5;
const SPEEDS = [50, 75, 110, 134.5, 150, 300, 600, 1200, 1800, 2000, 2400, 3600, 4800, 7200, 9600, 19200];

/** The format that a word written to LPR selects. */
export function formatOfParameters(lpr: number): LineFormat {
  const dataBits = SHORTEST_CHARACTER + ((lpr & DzLpr.LENGTH) >> LENGTH_SHIFT);
  const parity = lpr & DzLpr.ODD ? 'odd' : 'even';
  const longStop = dataBits === SHORTEST_CHARACTER ? 1.5 : 2;
  return {
    baud: SPEEDS[(lpr & DzLpr.SPEED) >> SPEED_SHIFT],
    dataBits,
    parity: lpr & DzLpr.PARITY ? parity : 'none',
    stopBits: lpr & DzLpr.LONG_STOP ? longStop : 1,
  };
}

/** Those that can be read. */
export const DZ11_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'DZCSR',
    address: DzAddress.CSR,
    title: 'control and status',
    fields: [
      { name: 'TRDY', mask: DzCsr.TRDY, meaning: 'the scanner has found a line that can take a character' },
      { name: 'TIE', mask: DzCsr.TIE, meaning: 'interrupt when it has' },
      { name: 'SA', mask: DzCsr.SA, meaning: 'silo alarm: 16 characters have come since one was read' },
      { name: 'SAE', mask: DzCsr.SAE, meaning: 'interrupt for the alarm, and not for each character' },
      { name: 'TLINE', mask: DzCsr.TLINE, meaning: 'the line that the scanner found' },
      { name: 'RDONE', mask: DzCsr.RDONE, meaning: 'the silo holds a character' },
      { name: 'RIE', mask: DzCsr.RIE, meaning: 'let the receiver interrupt' },
      { name: 'MSE', mask: DzCsr.MSE, meaning: 'run the scanner and the silo' },
      { name: 'CLR', mask: DzCsr.CLR, meaning: 'clear the DZ11; set while that lasts' },
      { name: 'MAINT', mask: DzCsr.MAINT, meaning: "feed each line's output back to its receiver" },
    ],
  },
  {
    name: 'DZRBUF',
    address: DzAddress.RBUF,
    title: 'receiver buffer; a write sets line parameters',
    fields: [
      { name: 'VALID', mask: DzRbuf.VALID, meaning: 'this is a character; the silo is not empty' },
      ...RECEIVED_ERROR_FIELDS,
      { name: 'LINE', mask: DzRbuf.LINE, meaning: 'the line that it came from' },
      { name: 'DATA', mask: LOW_BYTE, meaning: 'the oldest character in the silo', notation: 'octal' },
    ],
  },
  {
    name: 'DZTCR',
    address: DzAddress.TCR,
    title: 'transmit control',
    fields: [
      { name: 'DTR', mask: HIGH_BYTE, meaning: 'data terminal ready, a bit for each line', notation: 'octal' },
      { name: 'LINES', mask: LOW_BYTE, meaning: 'the lines that have something to send', notation: 'octal' },
    ],
  },
  {
    name: 'DZMSR',
    address: DzAddress.MSR,
    title: 'modem status; a write sends a character or breaks',
    fields: [
      { name: 'CO', mask: HIGH_BYTE, meaning: 'carrier, a bit for each line', notation: 'octal' },
      { name: 'RING', mask: LOW_BYTE, meaning: 'the lines that are ringing', notation: 'octal' },
    ],
  },
];
