// What a command is, and what it is given to work with.
import type { Session } from '../session/session.ts';
import type { CommandLine } from './command-line.ts';
import type { Frame, Script } from './frame.ts';
import type { MonitorFiles } from './host.ts';
import type { Modes } from './modes.ts';
import type { Runs } from './runs.ts';
import type { Status } from './status.ts';
import type { Variables } from './variables.ts';

export interface CommandContext {
  readonly session: Session;
  readonly files: MonitorFiles;
  readonly modes: Modes;
  readonly variables: Variables;
  readonly runs: Runs;
  /** The script that is running, or the prompt. */
  readonly frame: Frame;
  /** Set by `quit`. No command runs after it. */
  exitStatus: number | undefined;
  /** Runs a script within the present one, once `prepare` has set its frame up. */
  enter(script: Script, args: readonly string[], prepare?: (frame: Frame) => void): Promise<Status>;
  /** Whether a line begins with a command. */
  isCommand(text: string): boolean;
}

// biome-ignore lint/suspicious/noConfusingVoidType: most commands give nothing, which stands for OK
export type Outcome = Status | void;

export interface Command {
  readonly name: string;
  readonly usage: string;
  /** Absent from a second name for another command, and from one that `help` does not list. */
  readonly summary?: string;
  /** It runs the machine, or moves it in time. */
  readonly starts?: boolean;
  /** It leaves %STATUS% as it was. */
  readonly keepsStatus?: boolean;
  /** Its strings are the guest's text. */
  readonly types?: boolean;
  readonly run: (monitor: CommandContext, line: CommandLine) => Outcome | Promise<Outcome>;
}

/** Tells the user of a line of SIMH's that has nothing to act on here. */
export function passOver({ session }: Pick<CommandContext, 'session'>, what: string, advice?: string): void {
  session.host.notice(`${what} means nothing here${advice ? `; ${advice}` : ''}`);
}
