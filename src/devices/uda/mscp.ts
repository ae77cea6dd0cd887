// The vocabulary of the Mass Storage Control Protocol: opcodes, the fields of a packet, flags and status codes.

export const Connection = { disk: 0, diagnostic: 2 } as const;

const OPCODES = {
  abort: 0o001,
  'get-command-status': 0o002,
  'get-unit-status': 0o003,
  'set-controller-characteristics': 0o004,
  available: 0o010,
  online: 0o011,
  'set-unit-characteristics': 0o012,
  'determine-access-paths': 0o013,
  access: 0o020,
  'compare-controller-data': 0o021,
  erase: 0o022,
  flush: 0o023,
  replace: 0o024,
  compare: 0o040,
  read: 0o041,
  write: 0o042,
} as const;

export type MscpFunction = keyof typeof OPCODES | 'invalid';
const NAMES = Object.keys(OPCODES) as (keyof typeof OPCODES)[];
export const MSCP_FUNCTIONS: readonly MscpFunction[] = [...NAMES, 'invalid'];

export const functionOf = (opcode: number): MscpFunction => NAMES.find((name) => OPCODES[name] === opcode) ?? 'invalid';

/** An end message has its command's opcode and this bit. The bit alone answers a command that is not known. */
export const END = 0o200;
export const AVAILABLE_ATTENTION = 0o100;

/**
 * When a command is carried out: an immediate one at once; a sequential one after all of its unit's earlier commands
 * and before all later ones; and transfers in whatever order suits the arm.
 */
export type Category = 'immediate' | 'sequential' | 'transfer';

export const CATEGORIES: Readonly<Record<MscpFunction, Category>> = {
  abort: 'immediate',
  'get-command-status': 'immediate',
  'get-unit-status': 'immediate',
  'set-controller-characteristics': 'immediate',
  invalid: 'immediate',
  available: 'sequential',
  online: 'sequential',
  'set-unit-characteristics': 'sequential',
  'determine-access-paths': 'sequential',
  'compare-controller-data': 'sequential',
  flush: 'sequential',
  replace: 'sequential',
  access: 'transfer',
  erase: 'transfer',
  compare: 'transfer',
  read: 'transfer',
  write: 'transfer',
};

/** All that the controller needs of any command. */
export const COMMAND_WORDS = 16;

/** Offsets in bytes. Those from 12 on depend on the opcode. A field of 32 bits has its low word first. */
export const Field = {
  reference: 0,
  unit: 4,
  opcode: 8,
  modifiers: 10,
  byteCount: 12,
  buffer: 16,
  block: 28,
  outstandingReference: 12,
  version: 12,
  controllerFlags: 14,
  unitFlags: 14,
} as const;

export const isEndMessage = (words: readonly number[]): boolean => (words[Field.opcode / 2] & END) !== 0;

export const Modifier = {
  express: 0o100000,
  compare: 0o040000,
  setWriteProtect: 0o000004,
  nextUnit: 0o000001,
} as const;

export const ControllerFlag = {
  /** The controller replaces bad blocks by itself, so the host need not look at the replacement table. */
  replacesBlocks: 0o100000,
  attention: 0o000200,
  errorLogs: 0o000160,
} as const;

export const UnitFlag = {
  replacesBlocks: 0o100000,
  hardwareProtected: 0o020000,
  softwareProtected: 0o010000,
  removable: 0o000200,
  compareWrites: 0o000002,
  compareReads: 0o000001,
} as const;

const status = (code: number, subcode = 0): number => code | (subcode << 5);
/** The subcode gives the offset of the field at fault. */
const invalid = (field: number): number => 1 | (field << 8);

export const Status = {
  success: status(0),
  alreadyOnline: status(0, 8),
  invalidOpcode: invalid(Field.opcode),
  invalidVersion: invalid(Field.version),
  invalidByteCount: invalid(Field.byteCount),
  invalidBlock: invalid(Field.block),
  aborted: status(2),
  unknownUnit: status(3),
  noVolume: status(3, 1),
  inoperative: status(3, 2),
  available: status(4),
  softwareProtected: status(6, 128),
  hardwareProtected: status(6, 256),
  compareError: status(7),
  invalidHeader: status(8, 2),
  syncTimeOut: status(8, 3),
  uncorrectable: status(8, 7),
  oddAddress: status(9, 1),
  oddByteCount: status(9, 2),
  noMemory: status(9, 3),
  dataLate: status(10, 1),
  positionerError: status(11, 3),
} as const;
