// How a command has ended, by SIMH's names and numbers. `on` chooses by them, and %STATUS% and %TSTATUS% show them.
import { InputError, RunFailure } from '../common/errors.ts';

export interface Status {
  readonly name: string;
  readonly code: number;
  readonly text: string;
}

/** The stops of the processor, which SIMH numbers but does not name. */
const STOPS = { OK: 0, HALT: 0o20, BREAK: 0o21, WAIT: 0o22, ABORT: 0o24 };
const FIRST_ERROR = 0o100;
/** In the order of their numbers. Those that no command here ends with may still be named by a script. */
const ERRORS =
  `NXM UNATT IOERR CSUM FMT NOATT OPENERR MEM ARG STEP UNK RO INCOMP STOP EXIT TTIERR TTOERR EOF REL NOPARAM
  ALATT TIMER SIGERR TTYERR SUB NOFNC UDIS NORO INVSW MISVAL 2FARG 2MARG NXDEV NXUN NXREG NXPAR NEST IERR MTRLNT LOST TTMO
  STALL AFAIL INVREM EXPECT AMBREG REMOTE INVEXPR SIGTERM FSSIZE RUNTIME INCOMPDSK`.split(/\s+/);

/** Scripts compare %TSTATUS% with these very words. */
const TEXTS = {
  OK: 'No Error',
  HALT: 'HALT instruction',
  BREAK: 'Breakpoint',
  WAIT: 'Wait state',
  ABORT: 'Trap stack push abort',
  NXM: 'Address space exceeded',
  UNATT: 'Unit not attached',
  OPENERR: 'File open error',
  ARG: 'Invalid argument',
  STEP: 'Step expired',
  UNK: 'Unknown command',
  STOP: 'Simulation stopped',
  INVSW: 'Invalid switch',
  '2FARG': 'Too few arguments',
  '2MARG': 'Too many arguments',
  NXDEV: 'Non-existent device',
  NXREG: 'Non-existent register',
  NXPAR: 'Non-existent parameter',
  NEST: 'Nested DO command limit exceeded',
  AFAIL: 'Assertion failed',
  RUNTIME: 'Run time limit exhausted',
} as const;

export type StatusName = keyof typeof TEXTS;

const STATUSES: readonly Status[] = [
  ...Object.entries(STOPS),
  ...ERRORS.map((name, index): [string, number] => [name, FIRST_ERROR + index]),
].map(([name, code]) => ({ name, code, text: TEXTS[name as StatusName] ?? name }));

export const statusOf = (name: StatusName): Status => STATUSES.find((each) => each.name === name) as Status;

export const OK: Status = statusOf('OK');

export const statusNumbered = (code: number): Status =>
  STATUSES.find((each) => each.code === code) ?? { name: String(code), code, text: `Status ${code}` };

/** By a name such as `OPENERR` or `SCPE_OPENERR`, or by a number. */
export function statusNamed(word: string): Status | undefined {
  if (/^(\d{1,9}|0x[\da-f]{1,8})$/i.test(word)) return statusNumbered(Number(word));
  const name = word.toUpperCase().replace(/^SCPE_/, '');
  return STATUSES.find((each) => each.name === name);
}

const statuses = new WeakMap<Error, Status>();

export function withStatus<Failure extends Error>(name: StatusName, error: Failure): Failure {
  if (!statuses.has(error)) statuses.set(error, statusOf(name));
  return error;
}

export const failure = (name: StatusName, message: string): InputError => withStatus(name, new InputError(message));

/** Does `work`, and gives that status to any InputError of its that has none. */
export function failingAs<Result>(name: StatusName, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? withStatus(name, error) : error;
  }
}

/** Undefined for an error that no script may pass over, such as a time-out or a pack that cannot be written. */
export function statusOfError(error: unknown): Status | undefined {
  if (error instanceof InputError) return statuses.get(error) ?? statusOf('ARG');
  return error instanceof RunFailure ? statuses.get(error) : undefined;
}
