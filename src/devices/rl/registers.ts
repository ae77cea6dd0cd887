// The RL11's four registers, field by field, and the status word that a drive sends back.
import type { RegisterLayout } from '../../unibus/registers.ts';
import { SECTORS } from './drives.ts';

export const RL11_VECTOR = 0o160;
export const RL11_LEVEL = 5;
export const RL11_DRIVES = 4;

export const RlAddress = { RLCS: 0o774400, RLBA: 0o774402, RLDA: 0o774404, RLMP: 0o774406 } as const;

export const Rlcs = {
  ERR: 0o100000,
  DE: 0o040000,
  NXM: 0o020000,
  DLT: 0o010000,
  DCRC: 0o004000,
  OPI: 0o002000,
  DS: 0o001400,
  CRDY: 0o000200,
  IE: 0o000100,
  BAE: 0o000060,
  FUNC: 0o000016,
  DRDY: 0o000001,
} as const;

/** Together with OPI, two of the error bits are about the header and not the data. */
export const HEADER_NOT_FOUND: number = Rlcs.OPI | Rlcs.DLT;
export const HEADER_CRC: number = Rlcs.OPI | Rlcs.DCRC;
export const CONTROLLER_ERRORS: number = Rlcs.NXM | Rlcs.DLT | Rlcs.DCRC | Rlcs.OPI;

/** RLDA for a transfer, which is also the form of a sector's header. */
export const Rlda = { CYL: 0o177600, HS: 0o000100, SA: 0o000077 } as const;
/** RLDA for a request for status, or for a seek, which has its distance in place of CYL. */
export const DriveCommand = {
  HEAD: 0o000020,
  RESET: 0o000010,
  INWARD: 0o000004,
  GET_STATUS: 0o000002,
  MARKER: 0o000001,
} as const;

/** RLMP after `get-status`. */
export const DriveStatus = {
  currentInHead: 0o040000,
  writeLocked: 0o020000,
  seekTimeOut: 0o010000,
  spinError: 0o004000,
  writeGateError: 0o002000,
  volumeCheck: 0o001000,
  rl02: 0o000200,
  lowerHead: 0o000100,
  coverOpen: 0o000040,
  headsOut: 0o000020,
  brushHome: 0o000010,
} as const;
/** The low three bits of that word. */
export const DriveState = { unloaded: 0, seeking: 4, lockedOn: 5 } as const;

export const DRIVE_SHIFT = 8;
export const CYLINDER_SHIFT = 7;
export const HEAD_SHIFT = 6;
/** From bus address bits 17-16 down to BAE. */
export const BAE_SHIFT = 12;

/** In the order of their codes. */
export const RL_FUNCTIONS = [
  'no-op',
  'write-check',
  'get-status',
  'seek',
  'read-header',
  'write',
  'read',
  'read-no-header',
] as const;
export type RlFunction = (typeof RL_FUNCTIONS)[number];

/** The place in the image of the sector at a disk address, counted in sectors. */
export const sectorNumber = (address: number): number => (address >> HEAD_SHIFT) * SECTORS + (address & Rlda.SA);

/** Two sectors make a block. */
export const blockAt = (address: number): number => sectorNumber(address) >> 1;

export const RL11_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'RLCS',
    address: RlAddress.RLCS,
    title: 'control and status',
    writable: true,
    fields: [
      { name: 'ERR', mask: Rlcs.ERR, meaning: 'some error' },
      { name: 'DE', mask: Rlcs.DE, meaning: 'drive error, or a new pack; get-status says which' },
      { name: 'NXM', mask: Rlcs.NXM, meaning: 'no memory at the bus address' },
      { name: 'DLT/HNF', mask: Rlcs.DLT, meaning: 'data late; with OPI, header not found' },
      { name: 'DCRC/HCRC', mask: Rlcs.DCRC, meaning: 'bad data CRC, or write check failed; with OPI, bad header CRC' },
      { name: 'OPI', mask: Rlcs.OPI, meaning: 'operation incomplete' },
      { name: 'DS', mask: Rlcs.DS, meaning: 'drive' },
      { name: 'CRDY', mask: Rlcs.CRDY, meaning: 'controller ready; clearing it starts the function' },
      { name: 'IE', mask: Rlcs.IE, meaning: 'interrupt when done' },
      { name: 'BAE', mask: Rlcs.BAE, meaning: 'bus address bits 17-16' },
      { name: 'FUNC', mask: Rlcs.FUNC, meaning: 'function', values: RL_FUNCTIONS },
      { name: 'DRDY', mask: Rlcs.DRDY, meaning: 'drive ready: pack up to speed and arm at rest' },
    ],
  },
  {
    name: 'RLBA',
    address: RlAddress.RLBA,
    title: 'bus address',
    writable: true,
    fields: [{ name: 'BA', mask: 0o177777, meaning: 'memory address of the next word', notation: 'octal' }],
  },
  {
    name: 'RLDA',
    address: RlAddress.RLDA,
    title: 'disk address',
    writable: true,
    fields: [
      { name: 'CYL', mask: Rlda.CYL, meaning: 'cylinder; for a seek, how many to move' },
      { name: 'HS', mask: Rlda.HS, meaning: 'surface: 0 upper, 1 lower' },
      { name: 'SA', mask: Rlda.SA, meaning: 'sector, 0 to 39; for a seek, its head and direction' },
    ],
  },
  {
    name: 'RLMP',
    address: RlAddress.RLMP,
    title: 'multipurpose',
    writable: true,
    fields: [
      {
        name: 'MP',
        mask: 0o177777,
        meaning: "minus the words to move; or the drive's status, or a header",
        notation: 'octal',
      },
    ],
  },
];
