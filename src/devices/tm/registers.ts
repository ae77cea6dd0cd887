// The TM11's six registers, field by field.
import type { RegisterLayout } from '../../unibus/registers.ts';

export const TM11_VECTOR = 0o224;
export const TM11_LEVEL = 5;
export const TM11_DRIVES = 8;

export const TmAddress = {
  MTS: 0o772520,
  MTC: 0o772522,
  MTBRC: 0o772524,
  MTCMA: 0o772526,
  MTD: 0o772530,
  MTRD: 0o772532,
} as const;

export const Mts = {
  ILC: 0o100000,
  EOF: 0o040000,
  CRE: 0o020000,
  PAE: 0o010000,
  BGL: 0o004000,
  EOT: 0o002000,
  RLE: 0o001000,
  BTE: 0o000400,
  NXM: 0o000200,
  SELR: 0o000100,
  BOT: 0o000040,
  CH7: 0o000020,
  SDWN: 0o000010,
  WRL: 0o000004,
  RWS: 0o000002,
  TUR: 0o000001,
} as const;

export const Mtc = {
  ERR: 0o100000,
  DEN: 0o060000,
  PCLR: 0o010000,
  PEVN: 0o004000,
  UNIT: 0o003400,
  CUR: 0o000200,
  IE: 0o000100,
  XBA: 0o000060,
  FUNC: 0o000016,
  GO: 0o000001,
} as const;

export const Mtrd = { TIMER: 0o100000, LPCC: 0o040000, BTEG: 0o020000, GSD: 0o010000, LINES: 0o000777 } as const;

export const UNIT_SHIFT = 8;
/** From bus address bits 17-16 down to XBA. */
export const XBA_SHIFT = 12;

/** In the order of their codes. */
export const TM_FUNCTIONS = [
  'off-line',
  'read',
  'write',
  'write-mark',
  'space-forward',
  'space-reverse',
  'write-long-gap',
  'rewind',
] as const;
export type TmFunction = (typeof TM_FUNCTIONS)[number];

export const writesData = (name: TmFunction): boolean => name === 'write' || name === 'write-long-gap';
export const writes = (name: TmFunction): boolean => writesData(name) || name === 'write-mark';

export const TM11_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'MTS',
    address: TmAddress.MTS,
    title: 'status',
    fields: [
      { name: 'ILC', mask: Mts.ILC, meaning: 'illegal command: controller busy, drive off line, or tape write-locked' },
      { name: 'EOF', mask: Mts.EOF, meaning: 'a tape mark has gone by' },
      { name: 'CRE', mask: Mts.CRE, meaning: 'bad check character' },
      { name: 'PAE', mask: Mts.PAE, meaning: 'parity error' },
      { name: 'BGL', mask: Mts.BGL, meaning: 'bus grant late' },
      { name: 'EOT', mask: Mts.EOT, meaning: 'past the end-of-tape marker' },
      { name: 'RLE', mask: Mts.RLE, meaning: 'the record is longer than the byte count' },
      { name: 'BTE', mask: Mts.BTE, meaning: 'bad tape, or nothing more on it' },
      { name: 'NXM', mask: Mts.NXM, meaning: 'no memory at the bus address' },
      { name: 'SELR', mask: Mts.SELR, meaning: 'the drive is on line' },
      { name: 'BOT', mask: Mts.BOT, meaning: 'at the load point' },
      { name: '7CH', mask: Mts.CH7, meaning: 'a drive of seven tracks; these have nine' },
      { name: 'SDWN', mask: Mts.SDWN, meaning: 'the tape is settling down' },
      { name: 'WRL', mask: Mts.WRL, meaning: 'write-locked' },
      { name: 'RWS', mask: Mts.RWS, meaning: 'rewinding' },
      { name: 'TUR', mask: Mts.TUR, meaning: 'drive ready: the tape is at rest' },
    ],
  },
  {
    name: 'MTC',
    address: TmAddress.MTC,
    title: 'command',
    writable: true,
    fields: [
      { name: 'ERR', mask: Mtc.ERR, meaning: 'one of bits 15 to 7 of MTS' },
      { name: 'DEN', mask: Mtc.DEN, meaning: 'density; nine tracks are always 800 to the inch' },
      { name: 'PCLR', mask: Mtc.PCLR, meaning: 'write 1 to clear the controller' },
      { name: 'PEVN', mask: Mtc.PEVN, meaning: 'even parity' },
      { name: 'UNIT', mask: Mtc.UNIT, meaning: 'drive' },
      { name: 'CUR', mask: Mtc.CUR, meaning: 'controller ready' },
      { name: 'IE', mask: Mtc.IE, meaning: 'interrupt when done, and when a rewind ends' },
      { name: 'XBA', mask: Mtc.XBA, meaning: 'bus address bits 17-16' },
      { name: 'FUNC', mask: Mtc.FUNC, meaning: 'function', values: TM_FUNCTIONS },
      { name: 'GO', mask: Mtc.GO, meaning: 'write 1 to start the function' },
    ],
  },
  {
    name: 'MTBRC',
    address: TmAddress.MTBRC,
    title: 'byte or record count',
    writable: true,
    fields: [
      { name: 'BRC', mask: 0o177777, meaning: 'minus the bytes to move, or the records to pass', notation: 'negative' },
    ],
  },
  {
    name: 'MTCMA',
    address: TmAddress.MTCMA,
    title: 'bus address',
    writable: true,
    fields: [{ name: 'CMA', mask: 0o177777, meaning: 'memory address of the next byte', notation: 'octal' }],
  },
  {
    name: 'MTD',
    address: TmAddress.MTD,
    title: 'data buffer',
    fields: [
      {
        name: 'DATA',
        mask: Mtrd.LINES,
        meaning: 'the last character; after a read, a check character',
        notation: 'octal',
      },
    ],
  },
  {
    name: 'MTRD',
    address: TmAddress.MTRD,
    title: 'read lines',
    fields: [
      { name: 'TIMER', mask: Mtrd.TIMER, meaning: 'a square wave of 10 kHz', followsPlatter: true },
      {
        name: 'LPCC',
        mask: Mtrd.LPCC,
        meaning: 'which check character a read leaves in MTD: 0 cyclic, 1 longitudinal',
      },
      { name: 'BTEG', mask: Mtrd.BTEG, meaning: 'write 1 to make a bad tape error' },
      {
        name: 'GSD',
        mask: Mtrd.GSD,
        meaning: 'gap shutdown: the block has ended, and the tape is not yet told to stop',
      },
    ],
  },
];
