// The Massbus disks' registers, field by field, for `show rp` and the page.
import type { RegisterField, RegisterLayout } from '../../unibus/registers.ts';
import {
  BAE_BITS,
  Cs1,
  Cs2,
  Cs3,
  CYLINDER_BITS,
  Da,
  Ds,
  Er1,
  Er2,
  Er3,
  functionIn,
  La,
  Mr,
  Of,
  RpAddress,
  type RpRegister,
} from './registers.ts';

const WORD = 0o177777;
const FUNCTION_NAMES = Array.from({ length: (Cs1.FUNC >> 1) + 1 }, (_, code) => functionIn(code << 1));

type Meaning = string | Omit<RegisterField, 'name' | 'mask'>;

/** A field for each of the masks. */
const fieldsOf = <Name extends string>(masks: Record<Name, number>, meanings: Record<Name, Meaning>): RegisterField[] =>
  (Object.keys(masks) as Name[]).map((name) => {
    const meaning: Meaning = meanings[name];
    return { name, mask: masks[name], ...(typeof meaning === 'string' ? { meaning } : meaning) };
  });

const octal = (meaning: string): Meaning => ({ meaning, notation: 'octal' });

const readOnly = (name: RpRegister, title: string, fields: RegisterField[]): RegisterLayout => ({
  name,
  address: RpAddress[name],
  title,
  fields,
});

const writable: typeof readOnly = (...layout) => ({ ...readOnly(...layout), writable: true });

const CONTROL_1 = fieldsOf(Cs1, {
  SC: 'special condition: TRE, or a drive wants attention',
  TRE: 'transfer error; writing 1 clears the errors in RPCS2',
  MCPE: 'parity error on the Massbus control lines',
  DVA: 'the drive is available',
  PSEL: "use an RH11's second Unibus",
  BAE: 'bus address bits 17-16',
  RDY: 'the controller is ready for a transfer',
  IE: 'interrupt when ready, or for attention; the interrupt clears it',
  FUNC: { meaning: "the drive's function", values: FUNCTION_NAMES },
  GO: 'the drive is carrying it out',
});

const CONTROL_2 = fieldsOf(Cs2, {
  DLT: 'data late',
  WCE: 'write check failed; RPDB has the word from the disk',
  UPE: 'parity error in memory',
  NED: 'no such drive',
  NEM: 'no memory at the bus address',
  PGE: 'a transfer was started during another',
  MXF: 'the drive did not take up the transfer',
  MDPE: 'parity error on the Massbus data lines',
  OR: 'RPDB has a word to be read',
  IR: 'RPDB has room for a word',
  CLR: 'writing 1 clears the controller and every drive',
  PAT: 'send the wrong parity, as a test',
  BAI: 'do not step the bus address',
  UNIT: 'drive',
});

const CONTROL_3 = fieldsOf(Cs3, {
  APE: 'address parity error',
  DPE: 'data parity error, in the odd or the even word',
  WCEO: 'write check failed at an odd word',
  WCEE: 'write check failed at an even word',
  DBL: 'the last memory cycle moved two words',
  IE: 'the same bit as in RPCS1',
  IPCK: 'invert the parity check of each byte, as a test',
});

const STATUS = fieldsOf(Ds, {
  ATA: 'attention: a seek or search has ended, or something is wrong',
  ERR: 'some error in RPER1, RPER2 or RPER3',
  PIP: 'positioning in progress',
  MOL: 'a pack is up to speed',
  WRL: 'write-locked',
  LST: "the pack's last sector has been transferred",
  PGM: 'shared between two controllers',
  DPR: 'the drive is present',
  DRY: 'the drive is ready for a function',
  VV: 'volume valid: the pack has been acknowledged',
});

const ERRORS_1 = fieldsOf(Er1, {
  DCK: 'data check',
  UNS: 'unsafe, or no pack',
  OPI: 'operation incomplete',
  DTE: 'drive timing error',
  WLE: 'write to a locked drive',
  IAE: 'no such cylinder, track or sector',
  AOE: 'the transfer ran off the end of the pack',
  HCRC: 'bad header CRC',
  HCE: 'wrong header',
  ECH: 'the data check cannot be corrected',
  WCF: 'write clock failed',
  FER: 'wrong format',
  PAR: 'parity error on the Massbus',
  RMR: 'a register was written while the drive was busy',
  ILR: 'no such register',
  ILF: 'no such function',
});

const ERRORS_2 = fieldsOf(
  { OTHERS: WORD & ~Er2.WCU, ...Er2 },
  { OTHERS: octal('other faults of the heads and their circuits'), WCU: 'write current unsafe' },
);

const ERRORS_3 = fieldsOf(Er3, {
  OCYL: 'off cylinder',
  SKI: 'seek incomplete',
  DCL: 'DC power low',
  ACL: 'AC power low',
});

const LOOK_AHEAD = fieldsOf(La, {
  SC: { meaning: 'the sector under the heads', followsPlatter: true },
  EXT: { meaning: 'which quarter of it', followsPlatter: true },
});

const MAINTENANCE = fieldsOf(Mr, {
  ZD: 'the ECC register holds zeros',
  SIGNALS: 'clock, index, sector and data pulses, for diagnostic mode',
  DMD: 'diagnostic mode: the logic is cut off from the arm',
});

const OFFSET = fieldsOf(Of, {
  SCG: "sign change: the heads have reached the track's centre line",
  FMT22: '22 sectors of 16-bit words',
  ECI: 'do not try to correct a data check',
  HCI: 'do not check headers',
  OFS: octal('direction and distance for offset'),
});

export const RH_REGISTERS: readonly RegisterLayout[] = [
  writable('RPCS1', 'control and status 1', CONTROL_1),
  writable('RPWC', 'word count', fieldsOf({ WC: WORD }, { WC: { meaning: 'words to move', notation: 'negative' } })),
  writable('RPBA', 'bus address', fieldsOf({ BA: WORD }, { BA: octal('memory address of the next word') })),
  writable('RPDA', 'desired track and sector', fieldsOf(Da, { TA: 'track, 0 to 18', SA: 'sector, 0 to 21' })),
  writable('RPCS2', 'control and status 2', CONTROL_2),
  readOnly('RPDS', 'drive status', STATUS),
  writable('RPER1', 'errors 1', ERRORS_1),
  writable('RPAS', 'attention summary', fieldsOf({ ATA: 0o377 }, { ATA: octal('a bit a drive; writing 1 clears it') })),
  readOnly('RPLA', 'look-ahead', LOOK_AHEAD),
  writable('RPDB', 'data buffer', fieldsOf({ DB: WORD }, { DB: octal("the oldest word in the controller's silo") })),
  writable('RPMR', 'maintenance', MAINTENANCE),
  readOnly('RPDT', 'drive type', fieldsOf({ MOH: 0o020000, DT: 0o777 }, { MOH: 'moving heads', DT: octal('type') })),
  readOnly('RPSN', 'serial number', fieldsOf({ SN: WORD }, { SN: 'its last four digits, in BCD' })),
  writable('RPOF', 'offset', OFFSET),
  writable('RPDC', 'desired cylinder', fieldsOf({ DC: CYLINDER_BITS }, { DC: 'cylinder' })),
  readOnly('RPCC', 'current cylinder', fieldsOf({ CC: CYLINDER_BITS }, { CC: 'where the arm is' })),
  writable('RPER2', 'errors 2', ERRORS_2),
  writable('RPER3', 'errors 3', ERRORS_3),
  readOnly('RPEC1', 'ECC position', fieldsOf({ POS: 0o017777 }, { POS: 'the first bit of a burst of errors' })),
  readOnly('RPEC2', 'ECC pattern', fieldsOf({ PAT: 0o003777 }, { PAT: octal('the bits to invert there') })),
  writable('RPBAE', 'bus address extension (RH70)', fieldsOf({ BAE: BAE_BITS }, { BAE: octal('address bits 21-16') })),
  writable('RPCS3', 'control and status 3 (RH70)', CONTROL_3),
];
