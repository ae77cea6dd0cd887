import { InputError, RunFailure } from '../common/errors.ts';

export const Status = { done: 0, runFailed: 1, badInput: 2 } as const;

/** One line on stderr, whatever characters a file name has put in it. */
export function complain(text: string): void {
  const line = text.replace(/\p{Cc}/gu, (character) => JSON.stringify(character).slice(1, -1));
  process.stderr.write(`pdp11-lab: ${line}\n`);
}

/** Tells the user what went wrong and gives the exit status. A defect of ours is thrown on. */
export function report(error: unknown): number {
  // The reader of our output has gone, as `head` does.
  if ((error as NodeJS.ErrnoException).code === 'EPIPE') return Status.done;
  if (!(error instanceof InputError || error instanceof RunFailure)) throw error;
  complain(error.message);
  return error instanceof InputError ? Status.badInput : Status.runFailed;
}
