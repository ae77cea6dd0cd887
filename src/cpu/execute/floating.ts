// The FP11's instructions. The status register's D and L bits choose the lengths of their operands.
import { signedWord } from '../../common/words.ts';
import type { Cpu } from '../cpu.ts';
import { FloatErrors, Fps } from '../float/fp11.ts';
import { exponentOf, isNegative, PACKED_ZERO, type Packed, withSign } from '../float/packed.ts';
import * as real from '../float/real.ts';
import { C, FLAGS, N, V, Z } from '../status.ts';
import {
  accumulator,
  flagsOf,
  floatSource,
  locateFloat,
  precisionOf,
  readFloat,
  readInteger,
  reportFloatError,
  reportsUndefined,
  reportsUndefinedMove,
  roundAndPack,
  setAccumulator,
  setFloatFlags,
  writeFloat,
  writeInteger,
} from './float-operands.ts';
import { type Handler, readDestination, WORD } from './operands.ts';

const acNumber = (word: number): number => (word >> 6) & 3;
const acBits = (cpu: Cpu, word: number): Packed => accumulator(cpu, acNumber(word), precisionOf(cpu));
const acValue = (cpu: Cpu, word: number): real.Real => real.unpack(acBits(cpu, word));
const integerWords = (cpu: Cpu): number => (cpu.fp11.status & Fps.long ? 2 : 1);
const otherPrecision = (cpu: Cpu): real.Precision => (precisionOf(cpu) === real.DOUBLE ? real.SINGLE : real.DOUBLE);

function storeInAccumulator(cpu: Cpu, word: number, result: real.Real): void {
  const precision = precisionOf(cpu);
  setAccumulator(cpu, acNumber(word), precision, roundAndPack(cpu, result, precision));
}

/** An instruction that works on its accumulator and a source, unless fetching the source ends it. */
function withSource(cpu: Cpu, work: (word: number, source: real.Real) => void): Handler {
  return (word) => {
    const bits = floatSource(cpu, word, precisionOf(cpu));
    if (bits !== undefined) work(word, real.unpack(bits));
  };
}

function arithmetic(cpu: Cpu, operation: (a: real.Real, b: real.Real) => real.Real): Handler {
  return withSource(cpu, (word, source) => storeInAccumulator(cpu, word, operation(acValue(cpu, word), source)));
}

/** ABSF and NEGF, which an FP11-C carries out even on the undefined variable. */
function changeSign(cpu: Cpu, negative: (bits: Packed) => boolean): Handler {
  return (word) => {
    const precision = precisionOf(cpu);
    const place = locateFloat(cpu, word, precision, true);
    if (place === undefined) return;
    const bits = readFloat(cpu, word, precision, place);
    if (cpu.fp11.unit === 'fp11b' && reportsUndefinedMove(cpu, word, bits)) return;
    const result = exponentOf(bits) === 0 ? PACKED_ZERO : withSign(bits, negative(bits));
    writeFloat(cpu, word, precision, place, result);
    setFloatFlags(cpu, flagsOf(result));
    reportsUndefined(cpu, word, bits);
  };
}

function setMode(cpu: Cpu, bit: number, on: boolean): Handler {
  const { fp11 } = cpu;
  return () => {
    fp11.status = on ? fp11.status | bit : fp11.status & ~bit;
  };
}

/** Stores an integer, and sets both the processor's and the FP11's condition codes from it. */
function storeInteger(cpu: Cpu, word: number, words: number, integer: number, carry: number): void {
  writeInteger(cpu, word, words, integer);
  cpu.flags = (integer < 0 ? N : 0) | (integer === 0 ? Z : 0) | carry;
  setFloatFlags(cpu, cpu.flags);
}

export const floatingHandlers = (cpu: Cpu) =>
  ({
    CFCC: () => {
      cpu.flags = cpu.fp11.status & FLAGS;
    },
    SETF: setMode(cpu, Fps.double, false),
    SETD: setMode(cpu, Fps.double, true),
    SETI: setMode(cpu, Fps.long, false),
    SETL: setMode(cpu, Fps.long, true),
    // Loads the microprogram break register, and there is no microprogram here to stop.
    LDUB: () => undefined,
    LDFPS: (word) => {
      cpu.fp11.status = readDestination(cpu, word, WORD) & Fps.present;
    },
    STFPS: (word) => writeInteger(cpu, word, 1, cpu.fp11.status),
    STST: (word) => {
      const { errorCode, errorAddress } = cpu.fp11;
      writeInteger(cpu, word, 2, (errorCode << 16) | errorAddress);
    },

    CLRF: (word) => {
      const place = locateFloat(cpu, word, precisionOf(cpu), true);
      if (place === undefined) return;
      writeFloat(cpu, word, precisionOf(cpu), place, PACKED_ZERO);
      setFloatFlags(cpu, Z);
    },
    TSTF: (word) => {
      const place = locateFloat(cpu, word, precisionOf(cpu), false);
      if (place === undefined) return;
      const bits = readFloat(cpu, word, precisionOf(cpu), place);
      setFloatFlags(cpu, flagsOf(bits));
      reportsUndefined(cpu, word, bits);
    },
    ABSF: changeSign(cpu, () => false),
    NEGF: changeSign(cpu, (bits) => !isNegative(bits)),
    LDF: (word) => {
      const bits = floatSource(cpu, word, precisionOf(cpu), reportsUndefinedMove);
      if (bits === undefined) return;
      setAccumulator(cpu, acNumber(word), precisionOf(cpu), bits);
      setFloatFlags(cpu, flagsOf(bits));
    },
    STF: (word) => {
      const place = locateFloat(cpu, word, precisionOf(cpu), true);
      if (place !== undefined) writeFloat(cpu, word, precisionOf(cpu), place, acBits(cpu, word));
    },

    ADDF: arithmetic(cpu, real.sum),
    SUBF: arithmetic(cpu, real.difference),
    MULF: arithmetic(cpu, real.product),
    DIVF: withSource(cpu, (word, source) => {
      if (source === real.ZERO) reportFloatError(cpu, FloatErrors.divideByZero);
      else storeInAccumulator(cpu, word, real.quotient(acValue(cpu, word), source));
    }),
    MODF: withSource(cpu, (word, source) => {
      const precision = precisionOf(cpu);
      const { whole, rest } = real.split(real.product(acValue(cpu, word), source), precision);
      setAccumulator(cpu, acNumber(word) | 1, precision, roundAndPack(cpu, whole, precision));
      const overflow = cpu.fp11.status & V;
      storeInAccumulator(cpu, word, rest);
      cpu.fp11.status |= overflow;
    }),
    CMPF: withSource(cpu, (word, source) => {
      const value = acValue(cpu, word);
      const order = real.compare(source, value);
      // Two zeros leave a true zero in the accumulator, whatever its sign and fraction were.
      if (order === 0 && value === real.ZERO) storeInAccumulator(cpu, word, real.ZERO);
      setFloatFlags(cpu, (order < 0 ? N : 0) | (order === 0 ? Z : 0));
    }),

    LDCDF: (word) => {
      const bits = floatSource(cpu, word, otherPrecision(cpu), reportsUndefinedMove);
      if (bits !== undefined) storeInAccumulator(cpu, word, real.unpack(bits));
    },
    STCFD: (word) => {
      const precision = otherPrecision(cpu);
      const place = locateFloat(cpu, word, precision, true);
      if (place !== undefined)
        writeFloat(cpu, word, precision, place, roundAndPack(cpu, acValue(cpu, word), precision));
    },
    LDCIF: (word) => storeInAccumulator(cpu, word, real.fromInteger(readInteger(cpu, word, integerWords(cpu)))),
    STCFI: (word) => {
      const words = integerWords(cpu);
      const integer = real.toInteger(acValue(cpu, word), 16 * words);
      storeInteger(cpu, word, words, integer ?? 0, integer === undefined ? C : 0);
      if (integer === undefined) reportFloatError(cpu, FloatErrors.conversion);
    },
    LDEXP: (word) => {
      const exponent = signedWord(readDestination(cpu, word, WORD)) + real.BIAS;
      storeInAccumulator(cpu, word, real.withExponent(acBits(cpu, word), exponent));
    },
    STEXP: (word) => storeInteger(cpu, word, 1, exponentOf(acBits(cpu, word)) - real.BIAS, 0),
  }) satisfies Record<string, Handler>;
