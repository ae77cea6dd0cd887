// How a run ends: one line for whatever went wrong, and an exit status.
import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { InputError, RunFailure } from '../common/errors.ts';
import { OutputFailure, printError, TERMINALS } from './output.ts';

export const Status = { done: 0, runFailed: 1, badInput: 2 } as const;

/** One line on stderr, whatever characters a file name has put in it. */
export function complain(text: string): void {
  const line = text.replace(/\p{Cc}/gu, (character) => JSON.stringify(character).slice(1, -1));
  printError(`pdp11-lab: ${line}\n`);
}

/** Tells the user what went wrong and gives the exit status. */
export function report(error: unknown): number {
  if (error instanceof OutputFailure && error.unwanted) return Status.done;
  if (error instanceof InputError || error instanceof RunFailure || error instanceof OutputFailure)
    complain(error.message);
  else if (process.env.PDP11_LAB_DEBUG) printError(`${(error as Error)?.stack ?? error}\n`);
  else complain(`internal error: ${error}. Set PDP11_LAB_DEBUG=1 to see where`);
  return error instanceof InputError ? Status.badInput : Status.runFailed;
}

/** For the whole process. */
export function endCleanly(): void {
  process.on('uncaughtException', (error) => process.exit(report(error)));
  // On its way out Node puts a terminal's modes back, and crashes if the terminal has gone.
  process.on('exit', () => {
    for (const descriptor of TERMINALS) if (!isatty(descriptor)) closeSync(descriptor);
  });
}
