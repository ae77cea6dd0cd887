// The addresses and bits of the Massbus disks' registers, and their functions. layout.ts says what each field means.
export const RH_VECTOR = 0o254;
export const RH_LEVEL = 5;
export const RH_DRIVES = 8;

export const RpAddress = {
  RPCS1: 0o776700,
  RPWC: 0o776702,
  RPBA: 0o776704,
  RPDA: 0o776706,
  RPCS2: 0o776710,
  RPDS: 0o776712,
  RPER1: 0o776714,
  RPAS: 0o776716,
  RPLA: 0o776720,
  RPDB: 0o776722,
  RPMR: 0o776724,
  RPDT: 0o776726,
  RPSN: 0o776730,
  RPOF: 0o776732,
  RPDC: 0o776734,
  RPCC: 0o776736,
  RPER2: 0o776740,
  RPER3: 0o776742,
  RPEC1: 0o776744,
  RPEC2: 0o776746,
  RPBAE: 0o776750,
  RPCS3: 0o776752,
} as const;
export type RpRegister = keyof typeof RpAddress;

/** Each drive has its own of these, and the controller passes an access on to the one that RPCS2 selects. */
export const DRIVE_REGISTERS = [
  'RPDA',
  'RPDS',
  'RPER1',
  'RPLA',
  'RPMR',
  'RPDT',
  'RPSN',
  'RPOF',
  'RPDC',
  'RPCC',
  'RPER2',
  'RPER3',
  'RPEC1',
  'RPEC2',
] as const;
/** The drive also has part of RPCS1: DVA, FUNC and GO. */
export type DriveRegister = (typeof DRIVE_REGISTERS)[number] | 'RPCS1';

export const Cs1 = {
  SC: 0o100000,
  TRE: 0o040000,
  MCPE: 0o020000,
  DVA: 0o004000,
  PSEL: 0o002000,
  BAE: 0o001400,
  RDY: 0o000200,
  IE: 0o000100,
  FUNC: 0o000076,
  GO: 0o000001,
} as const;

export const Cs2 = {
  DLT: 0o100000,
  WCE: 0o040000,
  UPE: 0o020000,
  NED: 0o010000,
  NEM: 0o004000,
  PGE: 0o002000,
  MXF: 0o001000,
  MDPE: 0o000400,
  OR: 0o000200,
  IR: 0o000100,
  CLR: 0o000040,
  PAT: 0o000020,
  BAI: 0o000010,
  UNIT: 0o000007,
} as const;
export const CS2_ERRORS = 0o177400;

export const Cs3 = {
  APE: 0o100000,
  DPE: 0o060000,
  WCEO: 0o010000,
  WCEE: 0o004000,
  DBL: 0o002000,
  IE: 0o000100,
  IPCK: 0o000017,
} as const;

export const Ds = {
  ATA: 0o100000,
  ERR: 0o040000,
  PIP: 0o020000,
  MOL: 0o010000,
  WRL: 0o004000,
  LST: 0o002000,
  PGM: 0o001000,
  DPR: 0o000400,
  DRY: 0o000200,
  VV: 0o000100,
} as const;

export const Er1 = {
  DCK: 0o100000,
  UNS: 0o040000,
  OPI: 0o020000,
  DTE: 0o010000,
  WLE: 0o004000,
  IAE: 0o002000,
  AOE: 0o001000,
  HCRC: 0o000400,
  HCE: 0o000200,
  ECH: 0o000100,
  WCF: 0o000040,
  FER: 0o000020,
  PAR: 0o000010,
  RMR: 0o000004,
  ILR: 0o000002,
  ILF: 0o000001,
} as const;

export const Er2 = { WCU: 0o000001 } as const;
export const Er3 = { OCYL: 0o100000, SKI: 0o040000, DCL: 0o000100, ACL: 0o000040 } as const;
export const Da = { TA: 0o017400, SA: 0o000037 } as const;
export const La = { SC: 0o003700, EXT: 0o000060 } as const;
export const Mr = { ZD: 0o000400, SIGNALS: 0o000036, DMD: 0o000001 } as const;
export const Of = { SCG: 0o100000, FMT22: 0o010000, ECI: 0o004000, HCI: 0o002000, OFS: 0o000377 } as const;
export const CYLINDER_BITS = 0o001777;
export const BAE_BITS = 0o000077;
export const TRACK_SHIFT = 8;

/** What RPCS1 has in FUNC for each. */
export const FUNCTION_CODES = {
  'no-op': 0o00,
  unload: 0o02,
  seek: 0o04,
  recalibrate: 0o06,
  'drive-clear': 0o10,
  release: 0o12,
  offset: 0o14,
  'return-to-centre': 0o16,
  preset: 0o20,
  'pack-acknowledge': 0o22,
  search: 0o30,
  'write-check': 0o50,
  'write-check-header': 0o52,
  write: 0o60,
  'write-header': 0o62,
  read: 0o70,
  'read-header': 0o72,
} as const;

type LegalFunction = keyof typeof FUNCTION_CODES;
export type RpFunction = LegalFunction | 'illegal';

const LEGAL_FUNCTIONS = Object.keys(FUNCTION_CODES) as LegalFunction[];
export const RP_FUNCTIONS: readonly RpFunction[] = [...LEGAL_FUNCTIONS, 'illegal'];

export const functionIn = (cs1: number): RpFunction =>
  LEGAL_FUNCTIONS.find((name) => FUNCTION_CODES[name] === (cs1 & Cs1.FUNC)) ?? 'illegal';

/** The controller knows no more of a function than this: from code 50 up, it moves data. */
export const movesData = (cs1: number): boolean => (cs1 & Cs1.FUNC) >= 0o50;
