// What a checker says of a solution. It is plain data, so that it can be sent to another thread.

export interface TimelineStep {
  /** Who did it, such as "process A" or "interrupt". */
  readonly actor: string;
  readonly text: string;
  /** The line of the user's file that was running. */
  readonly line?: number;
  /** Emulated time, where the exercise has any. */
  readonly ms?: number;
}

export interface Solved {
  readonly solved: true;
  readonly summary: string;
}

export interface Unsolved {
  readonly solved: false;
  /** The name of the first scenario that went wrong. */
  readonly scenario: string;
  /** What was set up, what happened, and why that is wrong. */
  readonly story: string;
  readonly line?: number;
  /** The steps that led to the failure, which is the last of them. It is empty if the file could not be run. */
  readonly timeline: readonly TimelineStep[];
}

export type Verdict = Solved | Unsolved;

/** For a file that does not compile, or fails as it is loaded. `message` may begin with `file:line: `. */
export function notLoaded(file: string, message: string): Unsolved {
  const [, line, cause] =
    /^(?::(\d+))?(?:: )?(.*)$/s.exec(message.slice(message.startsWith(`${file}:`) ? file.length : 0)) ?? [];
  const story = `The file could not be loaded, so nothing has been tried. ${line ? `At line ${line}` : 'The cause'}: ${cause}.`;
  return { solved: false, scenario: 'loading the file', story, ...(line ? { line: Number(line) } : {}), timeline: [] };
}
