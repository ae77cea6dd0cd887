/** The user's input is at fault. The message is one line, fit to be shown with no stack trace. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** The input was valid but the run did not do what was asked of it. The message is one line. */
export class RunFailure extends Error {
  override readonly name: string = 'RunFailure';
}

/** The wall time that was allowed for the run is up. */
export class TimedOut extends RunFailure {}

/** Runs `work`, and names `place` in front of any InputError that comes out of it. */
export function blaming<Result>(place: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
  }
}

const LONGEST_QUOTE = 60;

/** A piece of user input for a message: quoted, short and free of control characters. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}...` : text);
}

/** "a, b or c" */
export function alternatives(choices: readonly string[]): string {
  return choices.length < 2 ? choices.join('') : `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`;
}
