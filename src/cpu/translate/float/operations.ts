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
  type Code,
  choose,
  get,
  goIf,
  isZero,
  load,
  or,
  set,
  shiftDown,
  shiftLeft,
  shiftRight,
  store,
  subtract,
  when,
  wide,
} from '../wasm.ts';
import * as real from './real.ts';
import { ACCUMULATOR, exponentOf, OPERAND, signBit, signOf, sizeOf, Unit } from './real.ts';

/** What an operand is: a number of the present precision or of the other, an integer as L says, or one word. */
export type Kind = 'float' | 'other' | 'integer' | 'word';

export interface Shape {
  readonly kind: Kind;
  readonly access: 'read' | 'modify' | 'write';
}

/** The unit's argument is the low 12 bits of the instruction, over its operand or that operand's virtual address. */
export const WORD_SHIFT = 19;
export const WORD: Code = shiftDown(get(Unit.argument), WORD_SHIFT);
export const RESULT: Code = get(Unit.result);

export const isNumber = (kind: Kind): boolean => kind === 'float' || kind === 'other';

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
    return this.setStatus(or(and(this.status, ~FLAGS), or(choose(negative, N, 0), choose(zero, Z, 0))));
  }

  bytesOf(kind: Kind): Code {
    if (kind === 'word') return 2;
    if (kind === 'integer') return choose(and(this.status, Fps.long), 4, 2);
    return choose(and(this.status, Fps.double), kind === 'float' ? 8 : 4, kind === 'float' ? 4 : 8);
  }

  /** Only as many of the first words as an operand of this kind has. */
  trimmed(packed: Code, kind: Kind): Code {
    return real.cut(packed, subtract(64, shiftLeft(this.bytesOf(kind), 3)));
  }

  accumulator(number: Code, kind: Kind): Code {
    return this.trimmed(wide.load(this.accumulatorsAt, shiftLeft(number, 3)), kind);
  }

  setAccumulator(number: Code, kind: Kind, packed: Code): Code {
    return [
      store(32, this.accumulatorsAt + 4, shiftLeft(number, 3), wide.upperHalf(packed)),
      when(and(this.bytesOf(kind), 8), store(32, this.accumulatorsAt, shiftLeft(number, 3), wide.lowerHalf(packed))),
    ];
  }
}

export interface Operation extends Shape {
  /** Whatever can decline comes before its first effect. It leaves what is to be written in `result`. */
  readonly code: (registers: FloatRegisters) => Code;
}

export const AC: Code = and(shiftDown(WORD, 6), 3);
const NOUGHT = wide.constant(0);

const precisionOf = (registers: FloatRegisters, kind: Kind): Code =>
  choose(and(registers.bytesOf(kind), 8), DOUBLE, SINGLE);
const integerBits = (registers: FloatRegisters): Code => shiftLeft(registers.bytesOf('integer'), 3);
const finish = (registers: FloatRegisters, kind: Kind = 'float'): Code =>
  real.finish(precisionOf(registers, kind), isZero(and(registers.status, Fps.chop)));
const tellOf = (registers: FloatRegisters, packed: Code): Code =>
  registers.setFlags(signOf(packed), isZero(exponentOf(packed)));
const keep = (registers: FloatRegisters, packed: Code): Code => [
  registers.setAccumulator(AC, 'float', packed),
  tellOf(registers, packed),
];
const withSign = (packed: Code, sign: Code): Code =>
  choose(exponentOf(packed), wide.or(sizeOf(packed), signBit(sign)), NOUGHT);
const signedSize = (packed: Code): Code =>
  choose(signOf(packed), wide.subtract(NOUGHT, sizeOf(packed)), sizeOf(packed));
const asFirstWord = (word: Code): Code => real.up(wide.from(word), 48);

const reading = (code: Operation['code'], kind: Kind = 'float'): Operation => ({ kind, access: 'read', code });
const delivering = (kind: Kind, work: Operation['code']): Operation =>
  reading((registers) => [work(registers), finish(registers), keep(registers, RESULT)], kind);
const storing = (access: Shape['access'], packed: Code): Operation => ({
  kind: 'float',
  access,
  code: (registers) => [set(Unit.result, packed), tellOf(registers, RESULT)],
});
const storingInteger = (kind: Kind, work: Operation['code']): Operation => ({
  kind,
  access: 'write',
  code: (registers) => [work(registers), registers.setFlags(signOf(RESULT), wide.isZero(RESULT))],
});

export const OPERATIONS: Partial<Record<Mnemonic, Operation>> = {
  LDFPS: reading((registers) => registers.setStatus(and(shiftDown(wide.upperHalf(OPERAND), 16), Fps.present)), 'word'),
  STFPS: { kind: 'word', access: 'write', code: ({ status }) => set(Unit.result, asFirstWord(status)) },
  CLRF: storing('write', NOUGHT),
  TSTF: reading((registers) => tellOf(registers, OPERAND)),
  ABSF: storing('modify', sizeOf(OPERAND)),
  NEGF: storing('modify', withSign(OPERAND, isZero(signOf(OPERAND)))),
  LDF: reading((registers) => keep(registers, OPERAND)),
  STF: { kind: 'float', access: 'write', code: () => set(Unit.result, ACCUMULATOR) },

  ADDF: delivering('float', () => real.SUM),
  SUBF: delivering('float', () => [set(Unit.operand, wide.add(OPERAND, signBit(1))), real.SUM]),
  MULF: delivering('float', () => real.PRODUCT),
  DIVF: delivering('float', () => [goIf(isZero(exponentOf(OPERAND)), EXIT), real.QUOTIENT]),
  MODF: reading((registers) => [
    real.PRODUCT,
    real.splitOffWhole(precisionOf(registers, 'float'), finish(registers)),
    finish(registers),
    registers.setAccumulator(or(AC, 1), 'float', get(Unit.spare)),
    keep(registers, RESULT),
  ]),
  CMPF: reading((registers) => {
    const [source, value] = [signedSize(OPERAND), signedSize(ACCUMULATOR)];
    return [
      when(isZero(or(exponentOf(OPERAND), exponentOf(ACCUMULATOR))), registers.setAccumulator(AC, 'float', NOUGHT)),
      registers.setFlags(wide.less(source, value), wide.isZero(wide.subtract(source, value))),
    ];
  }),

  LDCDF: delivering('other', () => real.unpack(OPERAND)),
  STCFD: {
    kind: 'other',
    access: 'write',
    code: (registers) => [real.unpack(ACCUMULATOR), finish(registers, 'other'), tellOf(registers, RESULT)],
  },
  LDCIF: delivering('integer', (registers) => real.fromInteger(OPERAND, integerBits(registers))),
  STCFI: storingInteger('integer', (registers) => real.toInteger(ACCUMULATOR, integerBits(registers))),
  LDEXP: delivering('word', () => real.withExponent(ACCUMULATOR, add(shiftRight(wide.upperHalf(OPERAND), 16), BIAS))),
  STEXP: storingInteger('word', () => set(Unit.result, asFirstWord(subtract(exponentOf(ACCUMULATOR), BIAS)))),
};
