// The monitor's own settings. They change nothing in the machine, so no snapshot or recording has them.
import type { Moment } from '../session/moment.ts';

/** So many instructions, or microseconds. */
export interface Delay {
  readonly clock: Moment['clock'];
  readonly amount: number;
}

/** The control characters that a `7p` console shows, a bit for each: BEL, BS, HT, LF, CR and ESC. */
const PRINTABLE = 0o1000023600;

export class Modes {
  /** As in SIMH, a script goes on after a command has failed, and after the user has stopped the machine. */
  standIn = false;
  /** The script is taken to have been written for SIMH, whose disks and tapes take no time. */
  expectsQuickDevices = false;
  /** `set quiet` leaves out the news of what has gone well. */
  quiet = false;
  /** `set nomessage` leaves out the reason for each stop. */
  messages = true;
  prompt = 'pdp11> ';
  /** Of the contents of memory. */
  radix = 8;
  /** The model that `set cpu` has named, which may be one that another stands for. */
  model: string | undefined = undefined;
  /** For each guest that is booted, as `parseDate` takes it. */
  date: string | undefined = undefined;
  printable: number = PRINTABLE;
  /** `send delay=0` has asked for keys with no wait at all. */
  keysAtOnce = false;
  /** For each `send` and `expect` that gives none of its own, by line. */
  readonly sendAfter = new Map<string, Delay>();
  readonly haltAfter = new Map<string, Delay>();
  /** The address that was last examined or changed, and the value that was last shown: `.` and `$`. */
  last = { address: 0, value: 0 };
  /** What `quit` gives if it names no status. */
  endStatus = 0;
}
