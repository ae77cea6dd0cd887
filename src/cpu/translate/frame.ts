// The state of translated code: what it keeps in WebAssembly locals, and what it shares with the interpreter.
//
// The condition codes are three numbers, each cheap to make from a result. NZ is negative if N is set, and has a low
// word of zero if Z is. V is negative when set. C is 0 or 1.
import type { Cpu } from '../cpu.ts';
import { C, N, V, Z } from '../status.ts';
import {
  and,
  type Code,
  get,
  I32,
  I64,
  i64,
  isZero,
  type Label,
  load,
  or,
  set,
  shiftLeft,
  shiftRightUnsigned,
  store,
  xor,
} from './wasm.ts';

/** Indexes of the locals. R0 to SP are the seven from `registers` on. */
export const Local = {
  /** The function's argument: the number of the block to go to plus one, or 0 once that block has been reached. */
  targetBlock: 0,
  registers: 1,
  pc: 8,
  nz: 9,
  v: 10,
  c: 11,
  /** The Outcome, and the fuel to give back on exit, as `refund` packs them. */
  refund: 12,
  source: 13,
  destination: 14,
  result: 15,
  physical: 16,
  /** 64 bits: the nanoseconds left in the upper half, and an instruction countdown in the lower. */
  fuel: 17,
} as const;

export const LOCALS = [
  [Local.fuel - 1, I32],
  [1, I64],
] as const;

/** Indexes of the 32-bit words shared with the interpreter. The first two are the halves of the fuel. */
export const Shared = {
  countdown: 0,
  timeLeft: 1,
  nz: 2,
  v: 3,
  c: 4,
  /** The PSW without its condition codes. */
  status: 5,
  /** The lowest priority, as PSW bits, that lets no interrupt in. */
  lowestPriority: 6,
  yellowZone: 7,
  /** The address of the last instruction run, for an 11/40's MMR2. It is stored wherever the next fetch could abort. */
  lastInstruction: 8,
  /** Set by a read that has an effect on its device, so that a polling loop is not skipped. */
  readHadEffect: 9,
  /** The address of the table of instruction times. */
  times: 10,
  /** The stepper bails out when an instruction's heat has none of these bits: it has just become warm. */
  warmMask: 11,
  floatStatus: 12,
  length: 13,
} as const;

/** Why a region or the stepper returned. */
export const Outcome = {
  /** PC is outside the region. */
  exited: 0,
  /** The instruction at PC needs the interpreter this time, and has had no effect. */
  bailedOut: 1,
  /** Too little fuel is left for the block at PC. */
  outOfTime: 2,
} as const;

export const OUTCOME_BITS = 0o3;
export const COUNT_SHIFT = 2;
export const TIME_SHIFT = 10;

/**
 * A block is charged for all of its instructions as it begins. This packs an Outcome with the time and count to give
 * back for those that did not run.
 */
export const refund = (outcome: number, time: number, count: number): number =>
  (time << TIME_SHIFT) | (count << COUNT_SHIFT) | outcome;

/** The label that every exit from a region branches to. Branching here part way through an instruction bails out. */
export const EXIT: Label = {};

/** What the translation of an instruction depends on, besides its words. */
export interface TranslationContext {
  readonly cpu: Cpu;
  readonly mode: number;
  /** Nanoseconds, by instruction word. */
  readonly times: Uint16Array;
  /** The address of the shared words. */
  readonly shared: number;
  /** Whether the immediate operand at this address has been seen to change. */
  isVariable(address: number): boolean;
}

/** Each condition code as 0 or 1. */
export const Flag = {
  n: shiftRightUnsigned(get(Local.nz), 31),
  z: isZero(and(get(Local.nz), 0o177777)),
  v: shiftRightUnsigned(get(Local.v), 31),
  c: get(Local.c),
} as const;

/** The condition codes as the PSW's low four bits. */
export const PACKED_FLAGS: Code = or(or(shiftLeft(Flag.n, 3), shiftLeft(Flag.z, 2)), or(shiftLeft(Flag.v, 1), Flag.c));

/** These three make the locals' values from the PSW's bits. Given a constant, they return a constant. */
export const nzOf = (flags: Code): Code => or(shiftLeft(and(flags, N), 28), xor(and(flags, Z), Z));
export const vOf = (flags: Code): Code => shiftLeft(and(flags, V), 30);
export const cOf = (flags: Code): Code => and(flags, C);

export const unpackFlags = (flags: Code): Code => [
  set(Local.nz, nzOf(flags)),
  set(Local.v, vOf(flags)),
  set(Local.c, cOf(flags)),
];

const FLAG_LOCALS = ['nz', 'v', 'c'] as const;

/** Loads the condition codes and the fuel from the shared words into their locals. */
export const fetchState = (shared: number): Code => [
  FLAG_LOCALS.map((flag) => set(Local[flag], load(32, shared + 4 * Shared[flag]))),
  set(Local.fuel, i64.load(shared)),
];

export const putStateBack = (shared: number, fuel: Code): Code => [
  FLAG_LOCALS.map((flag) => store(32, shared + 4 * Shared[flag], 0, get(Local[flag]))),
  i64.store(shared, fuel),
];
