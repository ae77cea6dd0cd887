// The error numbers of system calls, as in V6's user.h, and the exception that carries one.
import { EFAULT, EINVAL, EIO, ENXIO } from '../block/errno.ts';

export const ERRORS = {
  EPERM: 1,
  ENOENT: 2,
  ESRCH: 3,
  EINTR: 4,
  EIO,
  ENXIO,
  E2BIG: 7,
  ENOEXEC: 8,
  EBADF: 9,
  ECHILD: 10,
  EAGAIN: 11,
  ENOMEM: 12,
  EACCES: 13,
  EFAULT,
  ENOTBLK: 15,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENODEV: 19,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL,
  ENFILE: 23,
  EMFILE: 24,
  ENOTTY: 25,
  ETXTBSY: 26,
  EFBIG: 27,
  ENOSPC: 28,
  ESPIPE: 29,
  EROFS: 30,
  EMLINK: 31,
  EPIPE: 32,
  /** From here up, the process gets a signal in place of an error return. */
  ENOSYS: 100,
} as const;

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

/** The name of an error number. The one number not in the table is 106, V6's own number for EFAULT. */
export function errorName(code: number): string {
  return Object.entries(ERRORS).find(([, value]) => value === code)?.[0] ?? 'EFAULT';
}
