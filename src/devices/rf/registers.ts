// The RF11's eight registers, field by field. DEC calls them DCS, WC, CMA, DAR, DAE, DBR, MA and ADS.
import type { RegisterLayout } from '../../unibus/registers.ts';

export const RF11_VECTOR = 0o204;
export const RF11_LEVEL = 5;

export const RfAddress = {
  RFDCS: 0o777460,
  RFWC: 0o777462,
  RFCMA: 0o777464,
  RFDAR: 0o777466,
  RFDAE: 0o777470,
  RFDBR: 0o777472,
  RFMA: 0o777474,
  RFADS: 0o777476,
} as const;

export const Dcs = {
  ERR: 0o100000,
  FRZ: 0o040000,
  WCE: 0o020000,
  DPE: 0o010000,
  NED: 0o004000,
  WLO: 0o002000,
  MXF: 0o001000,
  CLEAR: 0o000400,
  RDY: 0o000200,
  IE: 0o000100,
  XM: 0o000060,
  MA: 0o000010,
  FUNC: 0o000006,
  GO: 0o000001,
} as const;
export const DCS_ERRORS: number = Dcs.FRZ | Dcs.WCE | Dcs.DPE | Dcs.NED | Dcs.WLO | Dcs.MXF;

export const Dae = {
  APE: 0o100000,
  ATER: 0o040000,
  BTER: 0o020000,
  CTER: 0o010000,
  NEM: 0o002000,
  INHIBIT: 0o000400,
  DRL: 0o000200,
  OVERFLOW: 0o000040,
  DISK: 0o000034,
  TRACK: 0o000003,
} as const;
/** These show in DCS as FRZ. */
export const DAE_ERRORS: number = Dae.APE | Dae.ATER | Dae.BTER | Dae.CTER | Dae.NEM;
/** Above the 16 bits of DAR, these make the number of a word. */
export const DAE_ADDRESS: number = Dae.OVERFLOW | Dae.DISK | Dae.TRACK;

/** From bus address bits 17-16 down to XM. */
export const XM_SHIFT = 12;

/** In the order of their codes. */
export const RF_FUNCTIONS = ['no-op', 'write', 'read', 'write-check'] as const;
export type RfFunction = (typeof RF_FUNCTIONS)[number];

export const RF11_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'RFDCS',
    address: RfAddress.RFDCS,
    title: 'control and status',
    writable: true,
    fields: [
      { name: 'ERR', mask: Dcs.ERR, meaning: 'some error' },
      { name: 'FRZ', mask: Dcs.FRZ, meaning: 'an error in RFDAE' },
      { name: 'WCE', mask: Dcs.WCE, meaning: 'write check failed' },
      { name: 'DPE', mask: Dcs.DPE, meaning: 'bad data parity' },
      { name: 'NED', mask: Dcs.NED, meaning: 'no such disk' },
      { name: 'WLO', mask: Dcs.WLO, meaning: 'write to a locked disk' },
      { name: 'MXF', mask: Dcs.MXF, meaning: 'missed transfer' },
      { name: 'CLEAR', mask: Dcs.CLEAR, meaning: 'reset the controller; reads as 0' },
      { name: 'RDY', mask: Dcs.RDY, meaning: 'controller ready' },
      { name: 'IE', mask: Dcs.IE, meaning: 'interrupt when done' },
      { name: 'XM', mask: Dcs.XM, meaning: 'bus address bits 17-16' },
      { name: 'MA', mask: Dcs.MA, meaning: 'maintenance mode' },
      { name: 'FUNC', mask: Dcs.FUNC, meaning: 'function', values: RF_FUNCTIONS },
      { name: 'GO', mask: Dcs.GO, meaning: 'start the function; reads as 0' },
    ],
  },
  {
    name: 'RFWC',
    address: RfAddress.RFWC,
    title: 'word count',
    writable: true,
    fields: [{ name: 'WC', mask: 0o177777, meaning: 'minus the words to move', notation: 'negative' }],
  },
  {
    name: 'RFCMA',
    address: RfAddress.RFCMA,
    title: 'current memory address',
    writable: true,
    fields: [{ name: 'CMA', mask: 0o177777, meaning: 'memory address of the next word', notation: 'octal' }],
  },
  {
    name: 'RFDAR',
    address: RfAddress.RFDAR,
    title: 'disk address',
    writable: true,
    fields: [
      { name: 'TA', mask: 0o174000, meaning: 'track, bits 4-0' },
      { name: 'WA', mask: 0o003777, meaning: 'word on the track' },
    ],
  },
  {
    name: 'RFDAE',
    address: RfAddress.RFDAE,
    title: 'disk address extension and error',
    writable: true,
    fields: [
      { name: 'APE', mask: Dae.APE, meaning: 'bad parity on the address track' },
      { name: 'ATER', mask: Dae.ATER, meaning: 'error on timing track A' },
      { name: 'BTER', mask: Dae.BTER, meaning: 'error on timing track B' },
      { name: 'CTER', mask: Dae.CTER, meaning: 'error on timing track C' },
      { name: 'NEM', mask: Dae.NEM, meaning: 'no memory at the bus address' },
      { name: 'CMA INH', mask: Dae.INHIBIT, meaning: 'do not step the memory address' },
      { name: 'DRL', mask: Dae.DRL, meaning: 'data request late' },
      { name: 'DAO', mask: Dae.OVERFLOW, meaning: 'the address has run past the eighth disk' },
      { name: 'DA', mask: Dae.DISK, meaning: 'disk' },
      { name: 'TA', mask: Dae.TRACK, meaning: 'track, bits 6-5' },
    ],
  },
  {
    name: 'RFDBR',
    address: RfAddress.RFDBR,
    title: 'data buffer',
    writable: true,
    fields: [{ name: 'DB', mask: 0o177777, meaning: 'the word that was moved last', notation: 'octal' }],
  },
  {
    name: 'RFMA',
    address: RfAddress.RFMA,
    title: 'maintenance',
    fields: [{ name: 'MA', mask: 0o177777, meaning: 'signals for maintenance mode; reads as 0', notation: 'octal' }],
  },
  {
    name: 'RFADS',
    address: RfAddress.RFADS,
    title: 'address of disk segment, for look-ahead',
    fields: [{ name: 'ADS', mask: 0o003777, meaning: 'word under the heads', followsPlatter: true }],
  },
];
