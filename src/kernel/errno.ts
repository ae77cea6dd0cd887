// The exception that carries a system call's error number.
import { ERRORS } from '../machine/system-calls.ts';

export { ERRORS, errorName } from '../machine/system-calls.ts';

export type ErrorName = keyof typeof ERRORS;

/** Thrown to abandon a system call. It does not extend Error: it is thrown often, and needs no stack trace. */
export class Errno {
  readonly code: number;

  constructor(error: ErrorName | number) {
    this.code = typeof error === 'number' ? error : ERRORS[error];
  }
}

/** For a `catch` that handles only an Errno: returns its number, and throws anything else again. */
export function errorCode(thrown: unknown): number {
  if (thrown instanceof Errno) return thrown.code;
  throw thrown;
}
