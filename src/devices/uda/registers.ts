// The UDA50's two registers. They only start the controller up; commands and their answers go through rings in memory.
import type { RegisterLayout } from '../../unibus/registers.ts';

export const UDA50_LEVEL = 5;
export const UDA50_DRIVES = 4;
/** The UDA50-A's number among MSCP's controllers, and the version of its microcode. */
export const UDA50_MODEL = 6;
export const UDA50_VERSION = 3;

export const UdaAddress = { UDAIP: 0o772150, UDASA: 0o772152 } as const;

/** UDASA as it is read. */
export const Udasa = {
  ERR: 0o100000,
  S4: 0o040000,
  S3: 0o020000,
  S2: 0o010000,
  S1: 0o004000,
  DATA: 0o003777,
  /** In step 1: the port can do the wrap test and the purge-and-poll test. */
  DIAGNOSTICS: 0o000400,
} as const;

/** What the host writes to UDASA in each step. The rings' sizes are powers of two. */
export const Step1 = {
  WRAP: 0o040000,
  COMMAND_RING: 0o034000,
  RESPONSE_RING: 0o003400,
  IE: 0o000200,
  VECTOR: 0o000177,
} as const;
export const Step2 = { RING_BASE_LOW: 0o177776 } as const;
export const Step3 = { PURGE_AND_POLL: 0o100000, RING_BASE_HIGH: 0o000003 } as const;
export const Step4 = { GO: 0o000001 } as const;

export const COMMAND_RING_SHIFT = 11;
export const RESPONSE_RING_SHIFT = 8;

/** The code that UDASA shows beside ERR once the port has stopped. */
export const FatalError = {
  packetRead: 1,
  packetWrite: 2,
  ringRead: 6,
  ringWrite: 7,
  connection: 14,
  interruptWrite: 15,
  protocol: 20,
  purgeAndPoll: 21,
} as const;

export const UDA50_REGISTERS: readonly RegisterLayout[] = [
  {
    name: 'UDAIP',
    address: UdaAddress.UDAIP,
    title: 'initialise and poll',
    writable: true,
    fields: [
      {
        name: 'IP',
        mask: 0o177777,
        meaning: 'a write resets the controller; a read sends it to the command ring',
        notation: 'octal',
      },
    ],
  },
  {
    name: 'UDASA',
    address: UdaAddress.UDASA,
    title: 'status and address',
    writable: true,
    fields: [
      { name: 'ERR', mask: Udasa.ERR, meaning: 'fatal error; only a reset cures it' },
      { name: 'S4', mask: Udasa.S4, meaning: 'step 4: waiting for GO' },
      { name: 'S3', mask: Udasa.S3, meaning: "step 3: waiting for the high bits of the rings' address" },
      { name: 'S2', mask: Udasa.S2, meaning: "step 2: waiting for the low bits of the rings' address" },
      { name: 'S1', mask: Udasa.S1, meaning: "step 1: waiting for the rings' sizes and the vector" },
      {
        name: 'DATA',
        mask: Udasa.DATA,
        meaning: "an echo of step 1; in step 4, model and version; with ERR, the error's code",
        notation: 'octal',
      },
    ],
  },
];
