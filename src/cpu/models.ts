// What a program can tell the three processors apart by.
import { LARGEST_MEMORY } from '../unibus/memory.ts';
import { IO_PAGE } from '../unibus/unibus.ts';
import { KERNEL, SUPERVISOR, USER, Vector } from './status.ts';
import { TIMING_11_40, TIMING_11_45, TIMING_11_70, type Timing } from './timing-tables.ts';

export type ModelName = '11/40' | '11/45' | '11/70';

/** The floating-point hardware that can be fitted. */
export type FloatOption = 'fis' | 'fpp';

export interface Model {
  readonly name: ModelName;
  readonly timing: Timing;
  readonly largestMemory: number;
  readonly floatOption: FloatOption;
  readonly floatFittedByDefault: boolean;
  /** SPL and the programmed interrupt register. */
  readonly programmedInterrupts: boolean;
  readonly stackLimitRegister: boolean;
  /** The Unibus map, and the CPU error, memory size and cache registers. */
  readonly systemRegisters: boolean;
  readonly modes: readonly number[];
  /** Data space, MMR1 and MMR3. */
  readonly separateSpaces: boolean;
  /** The bits that exist in each register. */
  readonly pswBits: number;
  readonly parBits: number;
  readonly pdrBits: number;
  readonly mmr0Bits: number;
  readonly mmr3Bits: number;
  /** A bit for each addressing mode in which a write through the kernel's SP is held to the stack limit. */
  readonly stackCheckedModes: number;
  /** Where HALT traps outside kernel mode. */
  readonly illegalHaltVector: number;
  /** Where JMP and JSR to a register trap. */
  readonly illegalJumpVector: number;
  /** A source register is read after the destination's address is formed, so MOV R0,-(R0) stores the new R0. */
  readonly lateRegisterSource: boolean;
  readonly traceBeforeInterrupts: boolean;
}

const modeBits = (...modes: number[]): number => modes.reduce((bits, mode) => bits | (1 << mode), 0);

const PDP_11_40: Model = {
  name: '11/40',
  timing: TIMING_11_40,
  largestMemory: IO_PAGE,
  floatOption: 'fis',
  floatFittedByDefault: false,
  programmedInterrupts: false,
  stackLimitRegister: false,
  systemRegisters: false,
  modes: [KERNEL, USER],
  separateSpaces: false,
  pswBits: 0o170377,
  parBits: 0o007777,
  pdrBits: 0o077516,
  mmr0Bits: 0o160557,
  mmr3Bits: 0,
  stackCheckedModes: modeBits(4, 5),
  illegalHaltVector: Vector.reserved,
  illegalJumpVector: Vector.busError,
  lateRegisterSource: true,
  traceBeforeInterrupts: true,
};

const PDP_11_45: Model = {
  name: '11/45',
  timing: TIMING_11_45,
  largestMemory: IO_PAGE,
  floatOption: 'fpp',
  floatFittedByDefault: true,
  programmedInterrupts: true,
  stackLimitRegister: true,
  systemRegisters: false,
  modes: [KERNEL, SUPERVISOR, USER],
  separateSpaces: true,
  pswBits: 0o174377,
  parBits: 0o007777,
  pdrBits: 0o077717,
  mmr0Bits: 0o171777,
  mmr3Bits: 0o007,
  stackCheckedModes: modeBits(1, 2, 4, 6),
  illegalHaltVector: Vector.busError,
  illegalJumpVector: Vector.reserved,
  lateRegisterSource: false,
  traceBeforeInterrupts: false,
};

const PDP_11_70: Model = {
  ...PDP_11_45,
  name: '11/70',
  timing: TIMING_11_70,
  largestMemory: LARGEST_MEMORY,
  systemRegisters: true,
  parBits: 0o177777,
  mmr3Bits: 0o067,
};

export const MODELS: Readonly<Record<ModelName, Model>> = {
  '11/40': PDP_11_40,
  '11/45': PDP_11_45,
  '11/70': PDP_11_70,
};

export const MODEL_NAMES = Object.keys(MODELS) as readonly ModelName[];
