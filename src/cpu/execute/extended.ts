// The extended instruction set: multiply, divide and the long shifts.
import { signedWord } from '../../common/words.ts';
import type { Cpu } from '../cpu.ts';
import { C, N, V, Z } from '../status.ts';
import { type Handler, readDestination, WORD } from './operands.ts';

const MOST_NEGATIVE = -(2 ** 31);

const signAndZeroOf = (value: number): number => (value < 0 ? N : 0) | (value === 0 ? Z : 0);

/** A register and the next, as 32 signed bits. An odd register is both halves. */
function pair(cpu: Cpu, register: number): number {
  return (cpu.r[register] << 16) | cpu.r[register | 1];
}

function setPair(cpu: Cpu, register: number, value: number): void {
  cpu.r[register] = value >> 16;
  cpu.r[register | 1] = value;
}

/** Shifts a signed value of `width` bits by the low six bits of `count`, sets the flags, and gives the result. */
function shift(cpu: Cpu, value: number, width: number, count: number): number {
  const places = (count << 26) >> 26;
  const unused = 32 - width;
  let result = value;
  let flags = 0;
  if (places > 0) {
    result = ((value << places) << unused) >> unused;
    // V is set if the sign changed at any step of the shift.
    flags = (result >> places === value ? 0 : V) | (((value << (places - 1)) >> (width - 1)) & C);
  } else if (places < 0) {
    const allButLast = value >> (-places - 1);
    result = allButLast >> 1;
    flags = allButLast & C;
  }
  cpu.flags = flags | signAndZeroOf(result);
  cpu.spend(Math.abs(places) * cpu.model.timing.shiftPlace);
  return result;
}

/** DIV's overflow. DEC's handbooks leave the registers, N and Z unspecified, but the 11/70's diagnostic tests them. */
function overflow(cpu: Cpu, register: number, dividend: number, divisor: number): void {
  cpu.flags = V | (dividend < 0 !== divisor < 0 ? N : 0);
  if (!cpu.model.dividesInPlace) return;
  if (dividend === MOST_NEGATIVE) cpu.flags = N | Z | V;
  else if (Math.abs(dividend) >> 16 < Math.abs(divisor)) cpu.flags = V;
  else setPair(cpu, register, Math.abs(dividend));
}

export const extendedHandlers = (cpu: Cpu) =>
  ({
    MUL: (word) => {
      const register = (word >> 6) & 7;
      const product = Math.imul(signedWord(readDestination(cpu, word, WORD)), signedWord(cpu.r[register]));
      setPair(cpu, register, product);
      cpu.flags = signAndZeroOf(product) | (product === signedWord(product) ? 0 : C);
    },
    DIV: (word) => {
      const register = (word >> 6) & 7;
      const divisor = signedWord(readDestination(cpu, word, WORD));
      const dividend = pair(cpu, register);
      if (divisor === 0) {
        cpu.flags = Z | V | C;
        return;
      }
      const quotient = Math.trunc(dividend / divisor);
      if (quotient > 0o77777 || quotient < -0o100000) {
        overflow(cpu, register, dividend, divisor);
        return;
      }
      cpu.r[register] = quotient;
      cpu.r[register | 1] = dividend - quotient * divisor;
      cpu.flags = signAndZeroOf(quotient);
    },
    ASH: (word) => {
      const register = (word >> 6) & 7;
      const count = readDestination(cpu, word, WORD);
      cpu.r[register] = shift(cpu, signedWord(cpu.r[register]), 16, count);
    },
    ASHC: (word) => {
      const register = (word >> 6) & 7;
      const count = readDestination(cpu, word, WORD);
      setPair(cpu, register, shift(cpu, pair(cpu, register), 32, count));
    },
  }) satisfies Record<string, Handler>;
