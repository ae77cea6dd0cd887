// The 11/40's floating instruction set (FIS). A register points at a stack that holds B, with A above it in memory.
// The instruction pops both and pushes A op B.
import type { Cpu } from '../cpu.ts';
import { LARGEST_EXPONENT } from '../float/packed.ts';
import * as real from '../float/real.ts';
import { C, KERNEL, N, PC, SP, V, Vector } from '../status.ts';
import { takeTrap } from '../traps.ts';
import { addressAfter, flagsOf, readWords, writeWords } from './float-operands.ts';
import type { Handler } from './operands.ts';

/** Traps with the error's cause in the condition codes. The operands and the register are left unchanged. */
function fail(cpu: Cpu, cause: number): void {
  cpu.flags = cause;
  takeTrap(cpu, Vector.floating);
}

const OVERFLOW = V;
const UNDERFLOW = N | V;
const DIVIDE_BY_ZERO = N | V | C;

function onStack(cpu: Cpu, operation: (a: real.Real, b: real.Real) => real.Real | undefined): Handler {
  return (word) => {
    if (cpu.interruptedMeanwhile()) {
      // FIS instructions are slow, so an interrupt cancels one, and it starts again afterwards.
      cpu.r[PC] -= 2;
      cpu.traceDeferred = true;
      return;
    }
    const top = cpu.dataSpace | cpu.r[word & 7];
    const b = real.unpack(readWords(cpu, top, 2));
    const exact = operation(real.unpack(readWords(cpu, addressAfter(top, 2), 2)), b);
    const result = exact && real.rounded(exact, real.SINGLE, false);
    if (!result) fail(cpu, DIVIDE_BY_ZERO);
    else if (result.exponent > LARGEST_EXPONENT) fail(cpu, OVERFLOW);
    else if (result.exponent <= 0 && result !== real.ZERO) fail(cpu, UNDERFLOW);
    else {
      const bits = real.pack(result);
      if ((word & 7) === SP && cpu.mode === KERNEL) cpu.checkStack(addressAfter(top, 2) & 0o177777);
      writeWords(cpu, addressAfter(top, 2), 2, bits);
      cpu.r[word & 7] += 4;
      cpu.flags = flagsOf(bits);
    }
  };
}

export const fisHandlers = (cpu: Cpu) =>
  ({
    FADD: onStack(cpu, real.sum),
    FSUB: onStack(cpu, real.difference),
    FMUL: onStack(cpu, real.product),
    FDIV: onStack(cpu, (a, b) => (b === real.ZERO ? undefined : real.quotient(a, b))),
  }) satisfies Record<string, Handler>;
