// Lets Ctrl-C end long synchronous work. Node calls a signal's handler only once such work is over.
import { runInNewContext } from 'node:vm';
import { InputError } from '../common/errors.ts';

/** `boot` and `do` do, so that they can sync their packs. The other commands are ended by a signal at once. */
export const handlesSignals = (): boolean => process.listenerCount('SIGINT') > 0;

/**
 * Ctrl-C ends `work` wherever it is, without its `finally` blocks, so `tidy` is called however it has ended. The run then
 * ends as it does at any SIGINT; but if the monitor has the terminal, only the command fails. Such a terminal sends no
 * signal until `work` calls `takesLong`.
 */
export function interruptibly<Result>(work: (takesLong: () => void) => Result, tidy: () => void): Result {
  const terminal = handlesSignals() && process.stdin.isRaw ? process.stdin : undefined;
  const run = (): Result => work(() => terminal?.setRawMode(false));
  try {
    return handlesSignals() ? runInNewContext('run()', { run }, { breakOnSigint: true }) : run();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
  } finally {
    terminal?.setRawMode(true);
    tidy();
  }
  if (!terminal) process.emit('SIGINT', 'SIGINT');
  throw new InputError('unpacking was interrupted');
}
