// The processor status word, and the names of registers, modes and vectors.

export const SP = 6;
export const PC = 7;

export const C = 0o1;
export const V = 0o2;
export const Z = 0o4;
export const N = 0o10;
export const FLAGS = 0o17;
export const TRACE_BIT = 0o20;
export const PRIORITY = 0o340;
export const PRIORITY_SHIFT = 5;
export const REGISTER_SET = 0o4000;
export const PREVIOUS_MODE = 0o30000;
export const PREVIOUS_MODE_SHIFT = 12;
export const MODE = 0o140000;
export const MODE_SHIFT = 14;

export const KERNEL = 0;
export const SUPERVISOR = 1;
export const USER = 3;

export const Vector = {
  busError: 0o4,
  reserved: 0o10,
  trace: 0o14,
  iot: 0o20,
  emt: 0o30,
  trap: 0o34,
  programmed: 0o240,
  floating: 0o244,
  management: 0o250,
} as const;

/** Bits of the 11/70's CPU error register, which tells the causes of a trap to 4 apart. */
export const CpuError = {
  illegalHalt: 0o200,
  oddAddress: 0o100,
  noMemory: 0o40,
  timeout: 0o20,
  yellowStack: 0o10,
  redStack: 0o4,
} as const;

/** Thrown to abandon an instruction part way. It does not extend Error, whose stack trace would only cost time. */
export class Abort {
  constructor(
    readonly vector: number,
    readonly cpuError: number,
  ) {}
}

export const ODD_ADDRESS: Abort = new Abort(Vector.busError, CpuError.oddAddress);
export const NO_MEMORY: Abort = new Abort(Vector.busError, CpuError.noMemory);
export const BUS_TIMEOUT: Abort = new Abort(Vector.busError, CpuError.timeout);
export const RED_STACK: Abort = new Abort(Vector.busError, CpuError.redStack);
export const MANAGEMENT_ABORT: Abort = new Abort(Vector.management, 0);
