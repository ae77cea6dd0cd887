// Lets Ctrl-C end long synchronous work, during which Node neither calls a signal's handler nor reads the keyboard.
import { closeSync, constants, openSync, readSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { CONTROL_C } from './keyboard.ts';

const INTERRUPTED_STATUS = 130;
const KEYS_AT_ONCE = 4096;

/** Node sets SIGINT's handlers aside while `endingAtSigint` is at work. */
let handlersSetAside = false;

/** Whether a signal lets the process tidy up, as in `boot` and `do`. The other commands are ended by one at once. */
export const handlesSignals = (): boolean => handlersSetAside || process.listenerCount('SIGINT') > 0;

/**
 * SIGINT ends `work` wherever it is, without its `finally` blocks, and then ends the process through its signal and exit
 * handlers. `tidy` is called first, however the work has ended.
 */
export function endingAtSigint<Result>(work: () => Result, tidy?: () => void): Result {
  handlersSetAside = handlesSignals();
  try {
    return runInNewContext('work()', { work }, { breakOnSigint: true });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
  } finally {
    handlersSetAside = false;
    tidy?.();
  }
  process.emit('SIGINT', 'SIGINT');
  process.exit(INTERRUPTED_STATUS);
}

/** What has been typed and not yet read. It does not wait, and gives nothing on a host that has no /dev/tty. */
function waitingKeys(): Buffer {
  const keys = Buffer.alloc(KEYS_AT_ONCE);
  let terminal: number | undefined;
  try {
    terminal = openSync('/dev/tty', constants.O_RDONLY | constants.O_NONBLOCK);
    return keys.subarray(0, readSync(terminal, keys));
  } catch {
    return keys.subarray(0, 0);
  } finally {
    if (terminal !== undefined) closeSync(terminal);
  }
}

let stopMonitor: (() => void) | undefined;

/** For when the monitor has the keyboard. Ctrl-C is then a key, which sends no signal and is to call `stop`. */
export function onControlC(stop: () => void): void {
  stopMonitor = stop;
}

/** True if Ctrl-C has been typed and has stopped the monitor. Other keys are passed on when the work is over. */
export function heedControlC(): boolean {
  if (!stopMonitor || !process.stdin.isRaw) return false;
  const keys = waitingKeys();
  const typed = keys.includes(CONTROL_C);
  if (typed) stopMonitor();
  else if (keys.length > 0) process.nextTick(() => process.stdin.emit('data', keys));
  return typed;
}
