// The RP11-C's registers, field by field.
import type { RegisterLayout } from '../../unibus/registers.ts';
import { HEADS, SECTORS } from './drives.ts';

export const RP11_VECTOR = 0o254;
export const RP11_LEVEL = 5;
export const RP11_DRIVES = 8;

export const RpAddress = {
  RPDS: 0o776710,
  RPER: 0o776712,
  RPCS: 0o776714,
  RPWC: 0o776716,
  RPBA: 0o776720,
  RPCA: 0o776722,
  RPDA: 0o776724,
  SUCA: 0o776734,
} as const;

/** These answer too, with zeros: four words that are not used, the three maintenance registers, and the silo. */
export const BLANK_ADDRESSES: readonly number[] = [
  0o776700, 0o776702, 0o776704, 0o776706, 0o776726, 0o776730, 0o776732, 0o776736,
];

export const Rpds = {
  SURDY: 0o100000,
  SUOL: 0o040000,
  SURP03: 0o020000,
  HNF: 0o010000,
  SUSI: 0o004000,
  SUSU: 0o002000,
  SUFU: 0o001000,
  SUWP: 0o000400,
  ATTN: 0o000377,
} as const;

export const Rper = {
  WPV: 0o100000,
  FUV: 0o040000,
  NXC: 0o020000,
  NXT: 0o010000,
  NXS: 0o004000,
  PROG: 0o002000,
  FMTE: 0o001000,
  MODE: 0o000400,
  LPE: 0o000200,
  WPE: 0o000100,
  CSME: 0o000040,
  TIMEE: 0o000020,
  WCE: 0o000010,
  NXME: 0o000004,
  EOP: 0o000002,
  DSKERR: 0o000001,
} as const;
export const HARD_ERRORS: number =
  Rper.WPV | Rper.FUV | Rper.NXC | Rper.NXT | Rper.NXS | Rper.PROG | Rper.MODE | Rper.NXME | Rper.DSKERR;

export const Rpcs = {
  ERR: 0o100000,
  HE: 0o040000,
  AIE: 0o020000,
  MODE: 0o010000,
  HDR: 0o004000,
  DRV: 0o003400,
  RDY: 0o000200,
  IDE: 0o000100,
  MEX: 0o000060,
  FUNC: 0o000016,
  GO: 0o000001,
} as const;

export const Rpda = { TA: 0o017400, SOT: 0o000360, SA: 0o000017 } as const;
export const CYLINDER_BITS = 0o000777;

export const DRIVE_SHIFT = 8;
export const TRACK_SHIFT = 8;
export const SOT_SHIFT = 4;
/** From bus address bits 17-16 down to MEX. */
export const MEX_SHIFT = 12;

/** In the order of their codes. */
export const RP11_FUNCTIONS = [
  'reset',
  'write',
  'read',
  'write-check',
  'seek',
  'write-no-seek',
  'home-seek',
  'read-no-seek',
] as const;
export type Rp11Function = (typeof RP11_FUNCTIONS)[number];

export const blockAt = (cylinder: number, rpda: number): number =>
  (cylinder * HEADS + (rpda >> TRACK_SHIFT)) * SECTORS + (rpda & Rpda.SA);

export const RP11_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'RPDS',
    address: RpAddress.RPDS,
    title: 'drive status',
    writable: true,
    fields: [
      { name: 'SURDY', mask: Rpds.SURDY, meaning: 'selected drive is ready: pack up to speed and arm at rest' },
      { name: 'SUOL', mask: Rpds.SUOL, meaning: 'selected drive is on line' },
      { name: 'SURP03', mask: Rpds.SURP03, meaning: 'selected drive is an RP03' },
      { name: 'HNF', mask: Rpds.HNF, meaning: 'header not found' },
      { name: 'SUSI', mask: Rpds.SUSI, meaning: 'seek incomplete; a home seek cures it' },
      { name: 'SUSU', mask: Rpds.SUSU, meaning: 'seek under way' },
      { name: 'SUFU', mask: Rpds.SUFU, meaning: 'file unsafe' },
      { name: 'SUWP', mask: Rpds.SUWP, meaning: 'write-protected' },
      {
        name: 'ATTN',
        mask: Rpds.ATTN,
        meaning: 'a bit for each drive whose seek has ended; writing 1 clears it',
        notation: 'octal',
      },
    ],
  },
  {
    name: 'RPER',
    address: RpAddress.RPER,
    title: 'error',
    fields: [
      { name: 'WPV', mask: Rper.WPV, meaning: 'write to a protected drive' },
      { name: 'FUV', mask: Rper.FUV, meaning: 'function for an unsafe drive' },
      { name: 'NXC', mask: Rper.NXC, meaning: 'no such cylinder' },
      { name: 'NXT', mask: Rper.NXT, meaning: 'no such track' },
      { name: 'NXS', mask: Rper.NXS, meaning: 'no such sector' },
      { name: 'PROG', mask: Rper.PROG, meaning: 'function for a drive that is off line, or given while busy' },
      { name: 'FMTE', mask: Rper.FMTE, meaning: 'bad parity in a header' },
      { name: 'MODE', mask: Rper.MODE, meaning: 'wrong mode for the function or the sector' },
      { name: 'LPE', mask: Rper.LPE, meaning: 'bad longitudinal parity' },
      { name: 'WPE', mask: Rper.WPE, meaning: 'bad word parity' },
      { name: 'CSME', mask: Rper.CSME, meaning: 'bad checksum' },
      { name: 'TIMEE', mask: Rper.TIMEE, meaning: 'data late' },
      { name: 'WCE', mask: Rper.WCE, meaning: 'write check failed' },
      { name: 'NXME', mask: Rper.NXME, meaning: 'no memory at the bus address' },
      { name: 'EOP', mask: Rper.EOP, meaning: 'transfer ran past the end of the pack' },
      { name: 'DSKERR', mask: Rper.DSKERR, meaning: 'header not found, or seek incomplete' },
    ],
  },
  {
    name: 'RPCS',
    address: RpAddress.RPCS,
    title: 'control and status',
    writable: true,
    fields: [
      { name: 'ERR', mask: Rpcs.ERR, meaning: 'some error' },
      { name: 'HE', mask: Rpcs.HE, meaning: 'an error that is not in the data' },
      { name: 'AIE', mask: Rpcs.AIE, meaning: 'interrupt on attention; the interrupt clears it' },
      { name: 'MODE', mask: Rpcs.MODE, meaning: 'words of 36 bits, as headers have' },
      { name: 'HDR', mask: Rpcs.HDR, meaning: 'read or write headers, and not data' },
      { name: 'DRV', mask: Rpcs.DRV, meaning: 'drive' },
      { name: 'RDY', mask: Rpcs.RDY, meaning: 'controller ready' },
      { name: 'IDE', mask: Rpcs.IDE, meaning: 'interrupt when done' },
      { name: 'MEX', mask: Rpcs.MEX, meaning: 'bus address bits 17-16' },
      { name: 'FUNC', mask: Rpcs.FUNC, meaning: 'function', values: RP11_FUNCTIONS },
      { name: 'GO', mask: Rpcs.GO, meaning: 'start the function; reads as 0' },
    ],
  },
  {
    name: 'RPWC',
    address: RpAddress.RPWC,
    title: 'word count',
    writable: true,
    fields: [{ name: 'WC', mask: 0o177777, meaning: 'minus the words to move', notation: 'negative' }],
  },
  {
    name: 'RPBA',
    address: RpAddress.RPBA,
    title: 'bus address',
    writable: true,
    fields: [{ name: 'BA', mask: 0o177777, meaning: 'memory address of the next word', notation: 'octal' }],
  },
  {
    name: 'RPCA',
    address: RpAddress.RPCA,
    title: 'cylinder address',
    writable: true,
    fields: [{ name: 'CYL', mask: CYLINDER_BITS, meaning: 'cylinder' }],
  },
  {
    name: 'RPDA',
    address: RpAddress.RPDA,
    title: 'disk address',
    writable: true,
    fields: [
      { name: 'TA', mask: Rpda.TA, meaning: 'track, 0 to 19' },
      { name: 'SOT', mask: Rpda.SOT, meaning: "sector under the selected drive's heads", followsPlatter: true },
      { name: 'SA', mask: Rpda.SA, meaning: 'sector, 0 to 9' },
    ],
  },
  {
    name: 'SUCA',
    address: RpAddress.SUCA,
    title: "selected drive's cylinder",
    fields: [{ name: 'CYL', mask: CYLINDER_BITS, meaning: 'where its arm is, or is going' }],
  },
];
