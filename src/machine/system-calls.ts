// How the trace tells of a system call, for the hosted kernel and the real ones alike.
import { EFAULT, EFAULT_V6, EINVAL, EIO, ENXIO } from '../block/errno.ts';
import { octal, signedWord } from '../common/words.ts';

declare module '../unibus/trace.ts' {
  interface TraceFields {
    /** `text` is the call as C would write it. */
    'sys.call': { pid: number; name: string; args: number[]; text: string };
    /** `result` is R0. On failure it is -1, and `error` has the name. */
    'sys.return': { pid: number; name: string; result: number; error?: string };
  }
}

/** How the trace shows an argument: `int` is signed decimal, `count` unsigned, and `path` the string pointed to. */
export type ArgumentFormat = 'int' | 'count' | 'octal' | 'path';

/** The call as C would write it. `stringAt` gives undefined for an address that the program cannot read. */
export function callText(
  name: string,
  formats: readonly ArgumentFormat[],
  args: readonly number[],
  stringAt: (address: number) => string | undefined,
): string {
  const show = (value: number, index: number): string => {
    const format = formats[index];
    if (format === 'int' || format === 'count') return `${format === 'int' ? signedWord(value) : value}`;
    const path = format === 'path' ? stringAt(value) : undefined;
    return path === undefined ? `0${octal(value, 1)}` : JSON.stringify(path);
  };
  return `${name}(${args.map(show).join(', ')})`;
}

/** V6's error numbers, which later systems kept. */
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

/** The name of an error number, or else the number. */
export function errorName(code: number): string {
  if (code === EFAULT_V6) return 'EFAULT';
  return Object.entries(ERRORS).find(([, value]) => value === code)?.[0] ?? `error ${code}`;
}
