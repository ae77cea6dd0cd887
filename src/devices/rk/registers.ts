// The RK11-D's registers, field by field. The controller, its driver, `show rk` and the page all read this.
import type { RegisterLayout } from '../../unibus/registers.ts';

export const RK11_VECTOR = 0o220;
export const RK11_LEVEL = 5;
export const RK11_DRIVES = 8;
export const ALL_DRIVES: readonly number[] = Array.from({ length: RK11_DRIVES }, (_, unit) => unit);

export const RkAddress = {
  RKDS: 0o777400,
  RKER: 0o777402,
  RKCS: 0o777404,
  RKWC: 0o777406,
  RKBA: 0o777410,
  RKDA: 0o777412,
  RKMR: 0o777414,
  RKDB: 0o777416,
} as const;

export const Rkds = {
  ID: 0o160000,
  DPL: 0o010000,
  RK05: 0o004000,
  DRU: 0o002000,
  SIN: 0o001000,
  SOK: 0o000400,
  DRY: 0o000200,
  RWS: 0o000100,
  WPS: 0o000040,
  SCSA: 0o000020,
  SC: 0o000017,
} as const;

export const Rker = {
  DRE: 0o100000,
  OVR: 0o040000,
  WLO: 0o020000,
  SKE: 0o010000,
  PGE: 0o004000,
  NXM: 0o002000,
  DLT: 0o001000,
  TE: 0o000400,
  NXD: 0o000200,
  NXC: 0o000100,
  NXS: 0o000040,
  CSE: 0o000002,
  WCE: 0o000001,
} as const;

export const SOFT_ERRORS: number = Rker.CSE | Rker.WCE;

export const Rkcs = {
  ERR: 0o100000,
  HE: 0o040000,
  SCP: 0o020000,
  IBA: 0o004000,
  FMT: 0o002000,
  EXB: 0o001000,
  SSE: 0o000400,
  RDY: 0o000200,
  IDE: 0o000100,
  MEX: 0o000060,
  FUNC: 0o000016,
  GO: 0o000001,
} as const;

export const Rkda = { DRIVE: 0o160000, CYL: 0o017740, SUR: 0o000020, SA: 0o000017 } as const;

/** Where RKDA's drive and RKDS's ID begin. */
export const DRIVE_SHIFT = 13;
export const CYLINDER_SHIFT = 5;
/** From bus address bits 17-16 down to MEX. */
export const MEX_SHIFT = 12;

/** In the order of their codes. */
export const RK_FUNCTIONS = [
  'control-reset',
  'write',
  'read',
  'write-check',
  'seek',
  'read-check',
  'drive-reset',
  'write-lock',
] as const;
export type RkFunction = (typeof RK_FUNCTIONS)[number];

/** The RKCS bits that select a function. */
export function functionBits(name: RkFunction): number {
  return RK_FUNCTIONS.indexOf(name) << 1;
}

const SECTORS_IN_TRACK = 12;
const TRACK_SHIFT = 4;

export function diskAddress(drive: number, block: number): number {
  return (drive << DRIVE_SHIFT) | (Math.floor(block / SECTORS_IN_TRACK) << TRACK_SHIFT) | (block % SECTORS_IN_TRACK);
}

export function blockAt(rkda: number): number {
  return ((rkda & (Rkda.CYL | Rkda.SUR)) >> TRACK_SHIFT) * SECTORS_IN_TRACK + (rkda & Rkda.SA);
}

const WORD = 0o177777;

export const RK11_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'RKDS',
    address: RkAddress.RKDS,
    title: 'drive status',
    fields: [
      { name: 'ID', mask: Rkds.ID, meaning: 'drive whose seek has finished' },
      { name: 'DPL', mask: Rkds.DPL, meaning: 'drive power low' },
      { name: 'RK05', mask: Rkds.RK05, meaning: 'the drive is an RK05' },
      { name: 'DRU', mask: Rkds.DRU, meaning: 'drive unsafe' },
      { name: 'SIN', mask: Rkds.SIN, meaning: 'seek incomplete' },
      { name: 'SOK', mask: Rkds.SOK, meaning: 'sector counter is steady', followsPlatter: true },
      { name: 'DRY', mask: Rkds.DRY, meaning: 'drive ready: pack loaded and up to speed' },
      { name: 'R/W/S RDY', mask: Rkds.RWS, meaning: 'arm at rest: ready to read, write or seek' },
      { name: 'WPS', mask: Rkds.WPS, meaning: 'write-protected' },
      { name: 'SC=SA', mask: Rkds.SCSA, meaning: 'the addressed sector is under the heads', followsPlatter: true },
      { name: 'SC', mask: Rkds.SC, meaning: 'sector under the heads', followsPlatter: true },
    ],
  },
  {
    name: 'RKER',
    address: RkAddress.RKER,
    title: 'errors',
    fields: [
      { name: 'DRE', mask: Rker.DRE, meaning: 'drive not ready, or at fault' },
      { name: 'OVR', mask: Rker.OVR, meaning: 'ran past the end of the pack' },
      { name: 'WLO', mask: Rker.WLO, meaning: 'write to a protected drive' },
      { name: 'SKE', mask: Rker.SKE, meaning: 'header shows the wrong cylinder' },
      { name: 'PGE', mask: Rker.PGE, meaning: 'format mode without read or write' },
      { name: 'NXM', mask: Rker.NXM, meaning: 'no memory at the bus address' },
      { name: 'DLT', mask: Rker.DLT, meaning: 'data late' },
      { name: 'TE', mask: Rker.TE, meaning: 'timing pulses lost' },
      { name: 'NXD', mask: Rker.NXD, meaning: 'no such drive' },
      { name: 'NXC', mask: Rker.NXC, meaning: 'no such cylinder' },
      { name: 'NXS', mask: Rker.NXS, meaning: 'no such sector' },
      { name: 'CSE', mask: Rker.CSE, meaning: 'checksum error (soft)' },
      { name: 'WCE', mask: Rker.WCE, meaning: 'write check found a difference (soft)' },
    ],
  },
  {
    name: 'RKCS',
    address: RkAddress.RKCS,
    title: 'control and status',
    writable: true,
    fields: [
      { name: 'ERR', mask: Rkcs.ERR, meaning: 'some error' },
      { name: 'HE', mask: Rkcs.HE, meaning: 'hard error' },
      { name: 'SCP', mask: Rkcs.SCP, meaning: 'the interrupt is for a finished seek' },
      { name: 'IBA', mask: Rkcs.IBA, meaning: 'bus address does not advance' },
      { name: 'FMT', mask: Rkcs.FMT, meaning: 'format mode' },
      { name: 'EXB', mask: Rkcs.EXB, meaning: 'spare bit' },
      { name: 'SSE', mask: Rkcs.SSE, meaning: 'stop on a soft error' },
      { name: 'RDY', mask: Rkcs.RDY, meaning: 'controller ready' },
      { name: 'IDE', mask: Rkcs.IDE, meaning: 'interrupt when done' },
      { name: 'MEX', mask: Rkcs.MEX, meaning: 'bus address bits 17-16' },
      { name: 'FUNC', mask: Rkcs.FUNC, meaning: 'function', values: RK_FUNCTIONS },
      { name: 'GO', mask: Rkcs.GO, meaning: 'starts the function' },
    ],
  },
  {
    name: 'RKWC',
    address: RkAddress.RKWC,
    title: 'word count',
    writable: true,
    fields: [{ name: 'WC', mask: WORD, meaning: 'minus the words still to move', notation: 'negative' }],
  },
  {
    name: 'RKBA',
    address: RkAddress.RKBA,
    title: 'bus address',
    writable: true,
    fields: [{ name: 'BA', mask: WORD, meaning: 'memory address of the next word', notation: 'octal' }],
  },
  {
    name: 'RKDA',
    address: RkAddress.RKDA,
    title: 'disk address',
    writable: true,
    fields: [
      { name: 'DRIVE', mask: Rkda.DRIVE, meaning: 'drive' },
      { name: 'CYL', mask: Rkda.CYL, meaning: 'cylinder, 0 to 202' },
      { name: 'SUR', mask: Rkda.SUR, meaning: 'surface: 0 upper, 1 lower' },
      { name: 'SA', mask: Rkda.SA, meaning: 'sector, 0 to 11' },
    ],
  },
  {
    name: 'RKDB',
    address: RkAddress.RKDB,
    title: 'data buffer',
    fields: [{ name: 'DB', mask: WORD, meaning: 'last word moved', notation: 'octal' }],
  },
];
