// What the floating-point unit does for each instruction, between fetching its operand and storing it.
import type { Mnemonic } from '../../../isa/instructions.ts';
import type { Cpu } from '../../cpu.ts';
import { Fps } from '../../float/fp11.ts';
import { BIAS, DOUBLE, SINGLE } from '../../float/real.ts';
import { FLAGS, N, Z } from '../../status.ts';
import { EXIT, Shared } from '../frame.ts';
import {
  add,
  and,
  brIf,
  type Code,
  get,
  i64,
  isZero,
  load,
  or,
  select,
  set,
  shiftLeft,
  shiftRightSigned,
  shiftRightUnsigned,
  store,
  subtract,
  when,
} from '../wasm.ts';
import * as real from './real.ts';
import { ACCUMULATOR, exponentOf, FloatLocal, magnitudeOf, OPERAND, signBit, signOf } from './real.ts';

/**
 * An operand's type: a number of the present precision or of the other, an integer as long as the L bit says, or one
 * word.
 */
export type FloatOperandKind = 'float' | 'other' | 'integer' | 'word';

export interface OperandShape {
  readonly kind: FloatOperandKind;
  readonly access: 'read' | 'modify' | 'write';
}

/**
 * The unit's argument has the instruction's low 12 bits from this bit up, and the operand or its virtual address below.
 */
export const INSTRUCTION_SHIFT = 19;
export const INSTRUCTION: Code = shiftRightUnsigned(get(FloatLocal.argument), INSTRUCTION_SHIFT);
export const RESULT: Code = get(FloatLocal.result);

export const isNumber = (kind: FloatOperandKind): boolean => kind === 'float' || kind === 'other';

/** The FP11's registers, as translated code reaches them. */
export class FloatRegisters {
  readonly status: Code;
  private readonly statusAt: number;
  private readonly accumulatorsAt: number;

  constructor(cpu: Cpu, shared: number) {
    this.statusAt = shared + 4 * Shared.floatStatus;
    this.accumulatorsAt = cpu.fp11.accumulators.byteOffset;
    this.status = load(32, this.statusAt);
  }

  setStatus(value: Code): Code {
    return store(32, this.statusAt, 0, value);
  }

  setFlags(negative: Code, zero: Code): Code {
    return this.setStatus(or(and(this.status, ~FLAGS), or(select(negative, N, 0), select(zero, Z, 0))));
  }

  bytesOf(kind: FloatOperandKind): Code {
    if (kind === 'word') return 2;
    if (kind === 'integer') return select(and(this.status, Fps.long), 4, 2);
    return select(and(this.status, Fps.double), kind === 'float' ? 8 : 4, kind === 'float' ? 4 : 8);
  }

  /** Clears the words of a packed number beyond the length of an operand of this kind. */
  trimmed(packed: Code, kind: FloatOperandKind): Code {
    return real.cut(packed, subtract(64, shiftLeft(this.bytesOf(kind), 3)));
  }

  accumulator(number: Code, kind: FloatOperandKind): Code {
    return this.trimmed(i64.load(this.accumulatorsAt, shiftLeft(number, 3)), kind);
  }

  setAccumulator(number: Code, kind: FloatOperandKind, packed: Code): Code {
    return [
      store(32, this.accumulatorsAt + 4, shiftLeft(number, 3), i64.upperHalf(packed)),
      when(and(this.bytesOf(kind), 8), store(32, this.accumulatorsAt, shiftLeft(number, 3), i64.lowerHalf(packed))),
    ];
  }
}

export interface Operation extends OperandShape {
  /** Leaves any value to be stored in `FloatLocal.result`. It must bail out, if at all, before its first effect. */
  readonly code: (registers: FloatRegisters) => Code;
}

export const AC: Code = and(shiftRightUnsigned(INSTRUCTION, 6), 3);
const ZERO = i64.constant(0);

const precisionOf = (registers: FloatRegisters, kind: FloatOperandKind): Code =>
  select(and(registers.bytesOf(kind), 8), DOUBLE, SINGLE);
const integerBits = (registers: FloatRegisters): Code => shiftLeft(registers.bytesOf('integer'), 3);
const roundAndPack = (registers: FloatRegisters, kind: FloatOperandKind = 'float'): Code =>
  real.roundAndPack(precisionOf(registers, kind), isZero(and(registers.status, Fps.chop)));
const setFlagsFrom = (registers: FloatRegisters, packed: Code): Code =>
  registers.setFlags(signOf(packed), isZero(exponentOf(packed)));
const storeInAccumulator = (registers: FloatRegisters, packed: Code): Code => [
  registers.setAccumulator(AC, 'float', packed),
  setFlagsFrom(registers, packed),
];
const withSign = (packed: Code, sign: Code): Code =>
  select(exponentOf(packed), i64.or(magnitudeOf(packed), signBit(sign)), ZERO);
const signedMagnitude = (packed: Code): Code =>
  select(signOf(packed), i64.subtract(ZERO, magnitudeOf(packed)), magnitudeOf(packed));
const asFirstWord = (word: Code): Code => real.up(i64.from(word), 48);

const reading = (code: Operation['code'], kind: FloatOperandKind = 'float'): Operation => ({
  kind,
  access: 'read',
  code,
});
const computing = (kind: FloatOperandKind, work: Operation['code']): Operation =>
  reading((registers) => [work(registers), roundAndPack(registers), storeInAccumulator(registers, RESULT)], kind);
const storing = (access: OperandShape['access'], packed: Code): Operation => ({
  kind: 'float',
  access,
  code: (registers) => [set(FloatLocal.result, packed), setFlagsFrom(registers, RESULT)],
});
const storingInteger = (kind: FloatOperandKind, work: Operation['code']): Operation => ({
  kind,
  access: 'write',
  code: (registers) => [work(registers), registers.setFlags(signOf(RESULT), i64.isZero(RESULT))],
});

export const OPERATIONS: Partial<Record<Mnemonic, Operation>> = {
  LDFPS: reading(
    (registers) => registers.setStatus(and(shiftRightUnsigned(i64.upperHalf(OPERAND), 16), Fps.present)),
    'word',
  ),
  STFPS: { kind: 'word', access: 'write', code: ({ status }) => set(FloatLocal.result, asFirstWord(status)) },
  CLRF: storing('write', ZERO),
  TSTF: reading((registers) => setFlagsFrom(registers, OPERAND)),
  ABSF: storing('modify', magnitudeOf(OPERAND)),
  NEGF: storing('modify', withSign(OPERAND, isZero(signOf(OPERAND)))),
  LDF: reading((registers) => storeInAccumulator(registers, OPERAND)),
  STF: { kind: 'float', access: 'write', code: () => set(FloatLocal.result, ACCUMULATOR) },

  ADDF: computing('float', () => real.SUM),
  SUBF: computing('float', () => [set(FloatLocal.operand, i64.add(OPERAND, signBit(1))), real.SUM]),
  MULF: computing('float', () => real.PRODUCT),
  DIVF: computing('float', () => [brIf(isZero(exponentOf(OPERAND)), EXIT), real.QUOTIENT]),
  MODF: reading((registers) => [
    real.PRODUCT,
    real.splitOffWhole(precisionOf(registers, 'float'), roundAndPack(registers)),
    roundAndPack(registers),
    registers.setAccumulator(or(AC, 1), 'float', get(FloatLocal.spare)),
    storeInAccumulator(registers, RESULT),
  ]),
  CMPF: reading((registers) => {
    const [source, value] = [signedMagnitude(OPERAND), signedMagnitude(ACCUMULATOR)];
    return [
      when(isZero(or(exponentOf(OPERAND), exponentOf(ACCUMULATOR))), registers.setAccumulator(AC, 'float', ZERO)),
      registers.setFlags(i64.less(source, value), i64.isZero(i64.subtract(source, value))),
    ];
  }),

  LDCDF: computing('other', () => real.unpack(OPERAND)),
  STCFD: {
    kind: 'other',
    access: 'write',
    code: (registers) => [real.unpack(ACCUMULATOR), roundAndPack(registers, 'other'), setFlagsFrom(registers, RESULT)],
  },
  LDCIF: computing('integer', (registers) => real.fromInteger(OPERAND, integerBits(registers))),
  STCFI: storingInteger('integer', (registers) => real.toInteger(ACCUMULATOR, integerBits(registers))),
  LDEXP: computing('word', () =>
    real.withExponent(ACCUMULATOR, add(shiftRightSigned(i64.upperHalf(OPERAND), 16), BIAS)),
  ),
  STEXP: storingInteger('word', () => set(FloatLocal.result, asFirstWord(subtract(exponentOf(ACCUMULATOR), BIAS)))),
};
