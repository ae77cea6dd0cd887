// The three processor models, as a table of every difference that a program can detect.

import { IO_PAGE } from '../unibus/io-page.ts';
import { LARGEST_MEMORY } from '../unibus/memory.ts';
import type { FloatUnit } from './float/fp11.ts';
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
  /** The Unibus map, and the CPU error, memory size and cache registers. */
  readonly systemRegisters: boolean;
  readonly modes: readonly number[];
  /** Data space, MMR1 and MMR3. */
  readonly separateSpaces: boolean;
  /**
   * MMR0 and MMR2 are kept as on the 11/45, so that anything can be restarted after an abort. MMR2 takes an
   * instruction's address before the fetch, and the vector of a trap taken between instructions. MMR0's page field
   * ignores accesses to the MMU's own registers.
   */
  readonly fullRestart: boolean;
  /**
   * A trap loads the new PC and PSW, and lowers SP by both words, before it pushes the old ones. If a push then fails,
   * only a memory-management abort restores the old PC and PSW.
   */
  readonly trapLoadsFirst: boolean;
  /** PC has moved on even if the fetch of an instruction aborts. */
  readonly pcStepsFirst: boolean;
  /** The bits that exist in each register. */
  readonly pswBits: number;
  readonly parBits: number;
  readonly pdrBits: number;
  readonly mmr0Bits: number;
  readonly mmr3Bits: number;
  /** Besides the red zone, a kernel stack may not reach these, which are the processor's own registers. */
  readonly forbiddenToStack: readonly number[];
  /** Where HALT traps outside kernel mode. */
  readonly illegalHaltVector: number;
  /** Where JMP and JSR to a register trap. */
  readonly illegalJumpVector: number;
  /** A source register is read after the destination's address is formed, so MOV R0,-(R0) stores the new R0. */
  readonly lateRegisterSource: boolean;
  /** DIV negates a negative dividend in its registers, and leaves it so if it finds an overflow before dividing. */
  readonly dividesInPlace: boolean;
  readonly traceBeforeInterrupts: boolean;
  /** A vector that sets the T bit gives a trace trap before its handler's first instruction. */
  readonly tracesVector: boolean;
  /** Requests are sampled before each bus cycle, so an interrupt that a write brings about waits one more instruction. */
  readonly earlyRequestSampling: boolean;
  /** The FP11 that `set cpu fpp` fits. */
  readonly floatUnit: FloatUnit;
}

const PDP_11_40: Model = {
  name: '11/40',
  timing: TIMING_11_40,
  largestMemory: IO_PAGE,
  floatOption: 'fis',
  floatFittedByDefault: false,
  programmedInterrupts: false,
  systemRegisters: false,
  modes: [KERNEL, USER],
  separateSpaces: false,
  fullRestart: false,
  trapLoadsFirst: false,
  pcStepsFirst: false,
  pswBits: 0o170377,
  parBits: 0o007777,
  pdrBits: 0o077516,
  mmr0Bits: 0o160557,
  mmr3Bits: 0,
  forbiddenToStack: [0o177570, 0o177774, 0o177776],
  illegalHaltVector: Vector.reserved,
  illegalJumpVector: Vector.busError,
  lateRegisterSource: true,
  dividesInPlace: false,
  traceBeforeInterrupts: true,
  tracesVector: false,
  earlyRequestSampling: true,
  floatUnit: 'fp11b',
};

const PDP_11_45: Model = {
  name: '11/45',
  timing: TIMING_11_45,
  largestMemory: IO_PAGE,
  floatOption: 'fpp',
  floatFittedByDefault: true,
  programmedInterrupts: true,
  systemRegisters: false,
  modes: [KERNEL, SUPERVISOR, USER],
  separateSpaces: true,
  fullRestart: true,
  trapLoadsFirst: true,
  pcStepsFirst: true,
  pswBits: 0o174377,
  parBits: 0o007777,
  pdrBits: 0o077717,
  mmr0Bits: 0o175777,
  mmr3Bits: 0o007,
  forbiddenToStack: [0o177776],
  illegalHaltVector: Vector.busError,
  illegalJumpVector: Vector.reserved,
  lateRegisterSource: false,
  dividesInPlace: true,
  traceBeforeInterrupts: false,
  tracesVector: false,
  earlyRequestSampling: false,
  floatUnit: 'fp11b',
};

const PDP_11_70: Model = {
  ...PDP_11_45,
  name: '11/70',
  timing: TIMING_11_70,
  largestMemory: LARGEST_MEMORY,
  systemRegisters: true,
  tracesVector: true,
  floatUnit: 'fp11c',
  mmr0Bits: 0o171777,
  parBits: 0o177777,
  mmr3Bits: 0o067,
};

export const MODELS: Readonly<Record<ModelName, Model>> = {
  '11/40': PDP_11_40,
  '11/45': PDP_11_45,
  '11/70': PDP_11_70,
};

export const MODEL_NAMES = Object.keys(MODELS) as readonly ModelName[];
