// The registers of the FP11 floating-point processor, and its errors.
import { BIG_NUMBER, NUMBER, oneOf, type State } from '../../common/state.ts';

/** Bits of the floating-point status register. The low four are N, Z, V and C. */
export const Fps = {
  error: 0o100000,
  interruptsOff: 0o040000,
  onUndefined: 0o004000,
  onUnderflow: 0o002000,
  onOverflow: 0o001000,
  onConversion: 0o000400,
  double: 0o000200,
  long: 0o000100,
  chop: 0o000040,
  present: 0o147777,
} as const;

export interface FloatError {
  /** What the exception code register shows. */
  readonly code: number;
  /** The status bit that enables reporting of the error; 0 if it is always reported. */
  readonly enable: number;
}

export const FloatErrors = {
  opcode: { code: 0o2, enable: 0 },
  divideByZero: { code: 0o4, enable: 0 },
  conversion: { code: 0o6, enable: Fps.onConversion },
  overflow: { code: 0o10, enable: Fps.onOverflow },
  underflow: { code: 0o12, enable: Fps.onUnderflow },
  undefinedVariable: { code: 0o14, enable: Fps.onUndefined },
} as const satisfies Record<string, FloatError>;

/**
 * The FP11-B came with the 11/45, and the FP11-C later. On an overflow that is not reported, the B keeps the fraction
 * under a wrapped exponent, where the C gives zero. On reading minus zero, the B abandons the instruction at once.
 */
export type FloatUnit = 'fp11b' | 'fp11c';

export const ACCUMULATORS = 6;

export class Fp11 {
  unit: FloatUnit = 'fp11b';
  /** Each is a packed number (see packed.ts), with its first word in the top bits. */
  readonly accumulators: BigUint64Array;
  status = 0;
  errorCode = 0;
  errorAddress = 0;

  constructor(accumulators: BigUint64Array = new BigUint64Array(ACCUMULATORS)) {
    this.accumulators = accumulators;
  }

  copy(other: Fp11): void {
    this.accumulators.set(other.accumulators);
    this.status = other.status;
    this.errorCode = other.errorCode;
    this.errorAddress = other.errorAddress;
  }

  declareState(state: State): void {
    state.version(1);
    this.unit = state.field('unit', oneOf(['fp11b', 'fp11c']), this.unit);
    state.array('accumulators', BIG_NUMBER, this.accumulators);
    this.status = state.field('status', NUMBER, this.status);
    this.errorCode = state.field('errorCode', NUMBER, this.errorCode);
    this.errorAddress = state.field('errorAddress', NUMBER, this.errorAddress);
  }
}
