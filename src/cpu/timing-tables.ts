// Instruction times in nanoseconds. docs/fidelity.md says which are DEC's and which are assumed.
import type { TimingClass } from '../isa/instructions.ts';

/** One time for each addressing mode. */
type ByMode = readonly [number, number, number, number, number, number, number, number];
/** Execute and fetch time: registers only, memory source, memory destination. */
type ByOperands = readonly [number, number, number];

export type ModeTimedClass = 'jump' | 'call' | 'moveTo';
export type OperandTimedClass = 'combine' | 'compare' | 'modify' | 'negate' | 'test';
export type FlatClass = Exclude<TimingClass, ModeTimedClass | OperandTimedClass | 'move' | 'moveByte'>;

export interface Timing {
  /** To reach and read an operand. */
  readonly operand: ByMode;
  /** MOV from a register and from memory, by destination mode. The destination's operand time is included. */
  readonly moveRegister: ByMode;
  readonly moveMemory: ByMode;
  /** Whether MOVB is timed as MOV is, or else as ADD is. */
  readonly byteMoveLikeMove: boolean;
  /** The time of the whole instruction, by destination mode. */
  readonly byMode: Readonly<Record<ModeTimedClass, ByMode>>;
  readonly byOperands: Readonly<Record<OperandTimedClass, ByOperands>>;
  /** Times to which operand time is added. They assume that a branch or SOB is not taken, and leave out `trapEntry`. */
  readonly flat: Readonly<Record<FlatClass, number>>;
  /** These five are added only when the instruction does what they name. `shiftPlace` is for each place shifted. */
  readonly branchTaken: number;
  readonly loopTaken: number;
  readonly shiftPlace: number;
  readonly pcDestination: number;
  readonly trapEntry: number;
  /** How long RESET holds the processor. */
  readonly busInit: number;
  /** Added to each memory cycle while memory management is on. */
  readonly relocation: number;
}

/** With core memory. */
export const TIMING_11_40: Timing = {
  operand: [0, 780, 840, 1740, 840, 1740, 1460, 2360],
  moveRegister: [900, 2420, 2420, 3180, 2420, 3180, 2840, 3680],
  moveMemory: [1460, 2420, 2420, 3180, 2420, 3180, 2840, 3680],
  byteMoveLikeMove: true,
  byMode: {
    jump: [900, 1800, 2100, 2300, 1900, 2300, 2360, 2920],
    call: [900, 2940, 3240, 3440, 3040, 3440, 3500, 4060],
    moveTo: [3680, 4460, 4520, 5420, 4520, 5420, 5140, 6040],
  },
  byOperands: {
    combine: [990, 1600, 1760],
    compare: [990, 1600, 1760],
    modify: [990, 990, 1770],
    negate: [990, 990, 1770],
    test: [990, 990, 1770],
  },
  flat: {
    moveFrom: 3740,
    multiply: 8880,
    divide: 11300,
    shift: 2700,
    branch: 1400,
    loop: 2040,
    return: 2420,
    returnFromTrap: 2920,
    mark: 2560,
    trap: 380,
    control: 1500,
    reset: 1500,
    floatMove: 0,
    floatConvert: 0,
    floatAdd: 19000,
    floatMultiply: 29000,
    floatDivide: 46000,
  },
  branchTaken: 360,
  loopTaken: 320,
  shiftPlace: 300,
  pcDestination: 0,
  trapEntry: 5420,
  busInit: 80_000_000,
  relocation: 150,
};

/** With core memory, as at Bell Labs. Where no figure is known, it is the 11/70's time plus 550 for each read. */
export const TIMING_11_45: Timing = {
  operand: [0, 830, 830, 1810, 980, 1960, 1730, 2710],
  moveRegister: [900, 1750, 1750, 2750, 1900, 2900, 2600, 3600],
  moveMemory: [1050, 1750, 1750, 2750, 1900, 2900, 2750, 3750],
  byteMoveLikeMove: false,
  byMode: {
    jump: [900, 1450, 1450, 2300, 1450, 2450, 2150, 3150],
    call: [900, 2500, 2500, 3350, 2500, 3500, 3200, 4200],
    moveTo: [2000, 2750, 2750, 3750, 2900, 3900, 3750, 4750],
  },
  byOperands: {
    combine: [900, 1050, 1820],
    compare: [900, 1050, 1050],
    modify: [900, 900, 1820],
    negate: [1300, 1300, 2050],
    test: [900, 900, 1050],
  },
  flat: {
    moveFrom: 2050,
    multiply: 3850,
    divide: 8350,
    shift: 1300,
    branch: 850,
    loop: 1300,
    return: 2150,
    returnFromTrap: 3150,
    mark: 2000,
    trap: 550,
    control: 1150,
    reset: 1150,
    floatMove: 3000,
    floatConvert: 5000,
    floatAdd: 5500,
    floatMultiply: 8000,
    floatDivide: 10000,
  },
  branchTaken: 300,
  loopTaken: -150,
  shiftPlace: 150,
  pcDestination: 300,
  trapEntry: 4400,
  busInit: 10_000_000,
  relocation: 90,
};

/** With every read a cache hit. */
export const TIMING_11_70: Timing = {
  operand: [0, 300, 300, 750, 450, 900, 600, 1050],
  moveRegister: [300, 1200, 1200, 1650, 1350, 1800, 1500, 1950],
  moveMemory: [450, 1200, 1200, 1650, 1350, 1800, 1650, 2100],
  byteMoveLikeMove: false,
  byMode: {
    jump: [300, 900, 900, 1200, 900, 1350, 1050, 1500],
    call: [300, 1950, 1950, 2250, 1950, 2400, 2100, 2550],
    moveTo: [900, 1650, 1650, 2100, 1800, 2250, 2100, 2550],
  },
  byOperands: {
    combine: [300, 450, 1200],
    compare: [300, 450, 450],
    modify: [300, 300, 1200],
    negate: [750, 750, 1500],
    test: [300, 300, 450],
  },
  flat: {
    moveFrom: 1500,
    multiply: 3300,
    divide: 7800,
    shift: 750,
    branch: 300,
    loop: 750,
    return: 1050,
    returnFromTrap: 1500,
    mark: 900,
    trap: 0,
    control: 600,
    reset: 600,
    floatMove: 1500,
    floatConvert: 2500,
    floatAdd: 2500,
    floatMultiply: 4500,
    floatDivide: 5500,
  },
  branchTaken: 300,
  loopTaken: -150,
  shiftPlace: 150,
  pcDestination: 300,
  trapEntry: 3300,
  busInit: 10_000_000,
  relocation: 0,
};
