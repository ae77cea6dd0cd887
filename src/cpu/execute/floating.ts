// The FP11's instructions. The status register's D and L bits choose the lengths of their operands.
import { signedWord } from '../../common/words.ts';
import type { Cpu } from '../cpu.ts';
import { FloatErrors, Fps } from '../float/fp11.ts';
import * as real from '../float/real.ts';
import { C, FLAGS, N, V, Z } from '../status.ts';
import {
  accumulator,
  finish,
  flagsOf,
  floatPlace,
  floatSource,
  integerPlace,
  precisionOf,
  report,
  reportsUndefined,
  reportsUndefinedMove,
  setAccumulator,
  setFloatFlags,
} from './float-operands.ts';
import { type Handler, read, WORD } from './operands.ts';

const acNumber = (word: number): number => (word >> 6) & 3;
const acBits = (cpu: Cpu, word: number): bigint => accumulator(cpu, acNumber(word), precisionOf(cpu));
const acValue = (cpu: Cpu, word: number): real.Real => real.unpack(acBits(cpu, word));
const integerWords = (cpu: Cpu): number => (cpu.fp11.status & Fps.long ? 2 : 1);
const otherPrecision = (cpu: Cpu): real.Precision => (precisionOf(cpu) === real.DOUBLE ? real.SINGLE : real.DOUBLE);

function deliver(cpu: Cpu, word: number, result: real.Real): void {
  const precision = precisionOf(cpu);
  setAccumulator(cpu, acNumber(word), precision, finish(cpu, result, precision));
}

/** An instruction that works on its accumulator and a source, unless fetching the source ends it. */
function withSource(cpu: Cpu, work: (word: number, source: real.Real) => void): Handler {
  return (word) => {
    const bits = floatSource(cpu, word, precisionOf(cpu));
    if (bits !== undefined) work(word, real.unpack(bits));
  };
}

function arithmetic(cpu: Cpu, operation: (a: real.Real, b: real.Real) => real.Real): Handler {
  return withSource(cpu, (word, source) => deliver(cpu, word, operation(acValue(cpu, word), source)));
}

/** ABSF and NEGF, which an FP11-C carries out even on the undefined variable. */
function changeSign(cpu: Cpu, change: (bits: bigint) => bigint): Handler {
  return (word) => {
    const place = floatPlace(cpu, word, precisionOf(cpu), true);
    if (!place) return;
    const bits = place.read();
    if (cpu.fp11.unit === 'fp11b' && reportsUndefinedMove(cpu, word, bits)) return;
    const result = real.exponentOf(bits) === 0 ? 0n : change(bits);
    place.write(result);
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

/** Stores an integer and tells of it in both sets of condition codes. */
function storeInteger(cpu: Cpu, word: number, words: number, integer: number, carry: number): void {
  integerPlace(cpu, word, words, true).write(BigInt(integer) << BigInt(64 - 16 * words));
  cpu.flags = (integer < 0 ? N : 0) | (integer === 0 ? Z : 0) | carry;
  setFloatFlags(cpu, cpu.flags);
}

export const floatingOn = (cpu: Cpu) =>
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
      cpu.fp11.status = read(cpu, word, WORD) & Fps.present;
    },
    STFPS: (word) => integerPlace(cpu, word, 1, true).write(BigInt(cpu.fp11.status) << 48n),
    STST: (word) => {
      const { errorCode, errorAddress } = cpu.fp11;
      integerPlace(cpu, word, 2, true).write((BigInt(errorCode) << 48n) | (BigInt(errorAddress) << 32n));
    },

    CLRF: (word) => {
      const place = floatPlace(cpu, word, precisionOf(cpu), true);
      if (!place) return;
      place.write(0n);
      setFloatFlags(cpu, Z);
    },
    TSTF: (word) => {
      const bits = floatPlace(cpu, word, precisionOf(cpu), false)?.read();
      if (bits === undefined) return;
      setFloatFlags(cpu, flagsOf(bits));
      reportsUndefined(cpu, word, bits);
    },
    ABSF: changeSign(cpu, (bits) => bits & ~real.SIGN_BIT),
    NEGF: changeSign(cpu, (bits) => bits ^ real.SIGN_BIT),
    LDF: (word) => {
      const bits = floatSource(cpu, word, precisionOf(cpu), reportsUndefinedMove);
      if (bits === undefined) return;
      setAccumulator(cpu, acNumber(word), precisionOf(cpu), bits);
      setFloatFlags(cpu, flagsOf(bits));
    },
    STF: (word) => floatPlace(cpu, word, precisionOf(cpu), true)?.write(acBits(cpu, word)),

    ADDF: arithmetic(cpu, real.sum),
    SUBF: arithmetic(cpu, real.difference),
    MULF: arithmetic(cpu, real.product),
    DIVF: withSource(cpu, (word, source) => {
      if (source === real.ZERO) report(cpu, FloatErrors.divideByZero);
      else deliver(cpu, word, real.quotient(acValue(cpu, word), source));
    }),
    MODF: withSource(cpu, (word, source) => {
      const precision = precisionOf(cpu);
      const { whole, rest } = real.split(real.product(acValue(cpu, word), source), precision);
      setAccumulator(cpu, acNumber(word) | 1, precision, finish(cpu, whole, precision));
      const overflow = cpu.fp11.status & V;
      deliver(cpu, word, rest);
      cpu.fp11.status |= overflow;
    }),
    CMPF: withSource(cpu, (word, source) => {
      const value = acValue(cpu, word);
      const order = real.compare(source, value);
      // Two zeros leave a true zero in the accumulator, whatever its sign and fraction were.
      if (order === 0 && value === real.ZERO) deliver(cpu, word, real.ZERO);
      setFloatFlags(cpu, (order < 0 ? N : 0) | (order === 0 ? Z : 0));
    }),

    LDCDF: (word) => {
      const bits = floatSource(cpu, word, otherPrecision(cpu), reportsUndefinedMove);
      if (bits !== undefined) deliver(cpu, word, real.unpack(bits));
    },
    STCFD: (word) => {
      const precision = otherPrecision(cpu);
      floatPlace(cpu, word, precision, true)?.write(finish(cpu, acValue(cpu, word), precision));
    },
    LDCIF: (word) => {
      const words = integerWords(cpu);
      const bits = BigInt.asIntN(64, integerPlace(cpu, word, words, false).read());
      deliver(cpu, word, real.fromInteger(Number(bits >> BigInt(64 - 16 * words))));
    },
    STCFI: (word) => {
      const words = integerWords(cpu);
      const integer = real.toInteger(acValue(cpu, word), 16 * words);
      storeInteger(cpu, word, words, integer ?? 0, integer === undefined ? C : 0);
      if (integer === undefined) report(cpu, FloatErrors.conversion);
    },
    LDEXP: (word) => {
      const exponent = signedWord(read(cpu, word, WORD)) + real.BIAS;
      deliver(cpu, word, real.withExponent(acBits(cpu, word), exponent));
    },
    STEXP: (word) => storeInteger(cpu, word, 1, real.exponentOf(acBits(cpu, word)) - real.BIAS, 0),
  }) satisfies Record<string, Handler>;
